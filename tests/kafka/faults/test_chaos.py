"""`make chaos`: about two hundred seeded faults.

TWOECB_CHAOS_SEED picks another sequence. With TWOECB_CHAOS_SECONDS, each test strikes for that long instead.
"""

import os
import random
import time

import pytest

from tests.kafka.faults.chaos import SESSION_SECONDS, Chaos, steady_input
from tests.kafka.faults.cluster import three_brokers
from tests.kafka.faults.scenario import KEY_SHARDING
from tests.kafka.faults.workload import Churn
from tests.support.kafka_brokers import KAFKA_THAT_LOSES_MARKERS, private_broker
from tests.support.kafka_client import Kafka

SEED = int(os.environ.get("TWOECB_CHAOS_SEED", "1"))
SECONDS = int(os.environ.get("TWOECB_CHAOS_SECONDS", "0"))

pytestmark = [pytest.mark.chaos, pytest.mark.timeout(1500 + SECONDS)]

GRAPHS = [f"graph {number}" for number in range(8)]
SETTINGS = {"session.timeout.ms": SESSION_SECONDS * 1000, "transaction.timeout.ms": 10_000}
# Of each run.
FAULTS = {
    "kill_at_a_step": 12,
    "error_at_a_step": 9,
    "freeze_at_a_step": 7,
    "kill_at_any_moment": 6,
    "kill_while_taking_over": 3,
    "freeze_at_any_moment": 4,
    "terminate": 5,
    "abort_input": 3,
    "cut_off_an_instance": 8,
    "cut_off_everybody": 3,
    "kill_a_broker": 1,
    "freeze_a_broker": 2,
    "stop_heirs_during_an_outage": 2,
}
SNAPSHOT_FAULTS = {"kill_inside_a_snapshot": 6, "freeze_inside_a_snapshot": 4}


def shuffled_faults(counts, rng):
    faults = [fault for fault, count in counts.items() for _ in range(count)]
    deadline = time.monotonic() + SECONDS
    while True:
        for fault in rng.sample(faults, len(faults)):
            if SECONDS and time.monotonic() > deadline:
                return
            yield fault
        if not SECONDS:
            return


@pytest.fixture
def new_app(scenario_on):
    def new_app(broker, *flags, **options):
        flags = (*flags, "--broker-wait", 600)
        common = {"address": broker.proxy.address, "settings": SETTINGS, "graphs": GRAPHS, "seed": SEED}
        return scenario_on(Kafka(broker.address), flags=flags, **common, **options)

    return new_app


@pytest.fixture
def run_chaos(capsys, request):
    """Strikes an app with the faults in a seeded order, and compares its output with an undisturbed run's."""

    def run_chaos(app, broker, instances, counts):
        rng = random.Random(f"{SEED} {request.node.name}")
        chaos = Chaos(app, broker, instances, rng)
        started = time.monotonic()
        with steady_input(app):
            for number, fault in enumerate(shuffled_faults(counts, rng), 1):
                print(f"{time.monotonic() - started:5.1f} s: fault {number}, {fault}")
                chaos.strike(fault)
        app.advance()
        app.check_against_undisturbed_run()
        events, aborted = len(app.kafka.read(app.names.output)), app.uncommitted_events()
        assert aborted > 0, "no fault met an open transaction"
        with capsys.disabled():
            print(f"\nseed {SEED}: {number} faults, {events} events as in an undisturbed run, {aborted} aborted")

    return run_chaos


def test_owner_and_standby_on_one_broker(new_app, run_chaos):
    with private_broker(version=KAFKA_THAT_LOSES_MARKERS, proxied=True) as broker:
        app = new_app(broker, "--bridge-events", partitions=4)
        run_chaos(app, broker, 2, FAULTS)
        app.check_output()


def test_three_shards_on_three_brokers(new_app, run_chaos):
    with three_brokers(proxied=True) as broker:
        app = new_app(broker, *KEY_SHARDING, "--snapshot-bytes", 256, partitions=4)
        # With one replica, the output loses its leader while the coordinators go on.
        app.kafka.create_topic(app.names.output, 2, config={"min.insync.replicas": "1"}, only_on=3)
        run_chaos(app, broker, 3, FAULTS)
        app.check_output()


def test_removals_expiry_and_snapshots(new_app, run_chaos):
    # A task that reads several partitions has a clock that depends on when their records arrive.
    flags, partitions = (KEY_SHARDING, 2) if SEED % 2 == 0 else ((), 1)
    with private_broker(proxied=True) as broker:
        app = new_app(broker, *Churn.FLAGS, "--bridge-events", *flags, partitions=partitions, workload=Churn)
        run_chaos(app, broker, 2, FAULTS | SNAPSHOT_FAULTS)
        app.check_dead_letters()
        causes = {event.get("cause") for events in app.whole_events().values() for event in events}
        assert causes >= {"removed", "expired"}

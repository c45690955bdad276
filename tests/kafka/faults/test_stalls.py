"""What could keep the service from its work for ever, or cost it a restore for nothing."""

import random

import pytest
from confluent_kafka.admin import AlterConfigOpType, ConfigEntry, ConfigResource

from tests.kafka.faults.scenario import LONG_SESSION, recoveries, times_logged
from tests.kafka.faults.workload import UNDECODABLE
from tests.support.kafka_brokers import private_broker
from tests.support.kafka_client import Kafka
from tests.support.kafka_waiting import PATIENCE, wait_until
from twoecb_service.kafka.cluster import Cluster
from twoecb_service.kafka.connection import Connection


def incompressible(size):
    return UNDECODABLE + random.Random(size).randbytes(size)


def test_dead_letters_near_the_size_limit_survive_the_brokers_recompression(app):
    limit = 500_000
    app.kafka.create_topic(app.names.dead_letters, config={"compression.type": "gzip", "max.message.bytes": limit})
    instance = app.start(settings=LONG_SESSION)
    sizes = range(limit - 800, limit, 40)
    app.send([incompressible(size) for size in sizes])
    app.catch_up()
    assert (len(app.kafka.read(app.names.dead_letters)), recoveries(instance)) == (len(sizes), 0)


@pytest.mark.parametrize("letters", [[20_000], pytest.param([4000] * 5, marks=pytest.mark.slow)])
def test_records_that_the_broker_will_never_take_stop_the_service_with_the_cause(app, letters):
    instance = app.start()
    app.advance()
    lower = ConfigEntry("max.message.bytes", "10000", incremental_operation=AlterConfigOpType.SET)
    topic = ConfigResource("topic", app.names.dead_letters, incremental_configs=[lower])
    app.kafka.admin.incremental_alter_configs([topic])[topic].result(PATIENCE)

    def has_ended():
        app.send([incompressible(size) for size in letters])
        return not instance.running

    wait_until(has_ended, "the service to stop", pause=0.5)
    assert f"rejects our records for topic {app.names.dead_letters} (MessageSizeTooLargeError)" in instance.refusal()


@pytest.mark.slow
def test_a_transaction_log_with_more_replicas_than_brokers_is_named(services, names):
    with private_broker(properties={"transaction.state.log.replication.factor": 3}) as broker:
        service = services.start(broker.address, names, ready=False)
        setting = "transaction.state.log.replication.factor"
        service.wait_for_log(setting)
        service.wait_until(lambda: setting in service.get("/readyz")[1], "the setting in /readyz")


@pytest.mark.slow
def test_a_transactional_id_that_expires_while_idle_costs_no_restore(scenario_on):
    properties = {
        "transactional.id.expiration.ms": 3000,
        "transaction.remove.expired.transaction.cleanup.interval.ms": 300,
    }
    with private_broker(properties=properties) as broker:
        app = scenario_on(Kafka(broker.address), settings=LONG_SESSION)
        instance = app.start()
        app.advance()
        cluster = Cluster(Connection(broker.address))
        wait_until(lambda: cluster.last_transaction(f"{app.names.app_id}:0").has_expired, "the id to expire")
        cluster.close()
        app.check()
        assert (times_logged(instance, "restored"), recoveries(instance)) == (1, 0)
        assert times_logged(instance, "renewed the producer") > 0


@pytest.mark.slow
def test_a_reader_that_hangs_shows_in_the_lag_and_the_waiting_work(app):
    instance = app.start(settings=LONG_SESSION)
    app.advance()
    trap = app.arm("fetch", "hold")
    trap.wait()
    sent = app.send()
    instance.wait_until(lambda: instance.metric("twoecb_consumer_lag") == len(sent), "the lag")
    instance.wait_until(lambda: instance.metric("twoecb_work_waiting_seconds") > 0, "the waiting work")
    trap.release()
    app.check()


@pytest.mark.slow
def test_a_takeover_that_hangs_is_logged_with_its_place_and_tried_again(app):
    app.arm("fence", "hold")
    instance = app.start(settings=LONG_SESSION)
    (stuck,) = [line for line in instance.logged() if line["message"] == "a takeover is stuck"]
    assert "in fence" in stuck["stack"]
    app.check()

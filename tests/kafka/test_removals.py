"""Removals, expiry, snapshots and capped retention, on a real broker."""

import json
import signal
import sys
import time

import pytest

from tests.kafka import snapshot_crashes
from tests.support.changelogs import start_of
from tests.support.command_line import invoke
from tests.support.kafka_client import Record
from tests.support.kafka_waiting import PATIENCE, wait_until
from tests.support.processing import events_of, finish, processor
from tests.support.secured_cluster import secured_cluster
from tests.support.windows import churn, value
from twoecb._embedding import Fields

# Snapshots come all the time, and take several transactions each.
EXPIRY = ("--expire-after", "150s", "--time", "at", "--bridge-events", "--snapshot-bytes", 64)
DOUBLE_LINK = [["a", "b"], ["b", "a"], ["a", "b", "2"], ["b", "a", "2"]]


def timed_values(count):
    """`at` is in seconds."""
    return [value(**json.loads(data), at=when) for when, data in churn(count, vertices=12, start=1_700_000_000)]


def expected_events(stored):
    """For records that all lay in the topic at once, or lie in one partition."""
    task = processor(expire_after=150_000, bridge_events=True, fields=Fields(time="at"))
    for record in stored:
        task.add_record(record.partition, record.offset, 0, None, record.value)
    return by_graph(events_of(finish(task).drain()))


def by_graph(events):
    return sorted(events, key=lambda event: event["graph"])


def test_a_backlog_on_three_partitions_expires_in_time_order_and_goes_on_from_a_snapshot(kafka, names, start_service):
    kafka.create_topic(names.input, 3)
    values = timed_values(900)
    records = [Record(data, partition=at % 3) for at, data in enumerate(values[:600])]
    stored = kafka.produce(names.input, sorted(records, key=lambda record: record.partition))
    # A fetch holds only one partition's batch, so the others' come later.
    first = start_service(*EXPIRY, settings={"fetch.max.bytes": 1, "max.partition.fetch.bytes": 1})
    kafka.wait_until_consumed(names)
    expected = expected_events(stored)
    assert by_graph(kafka.events(names.output)) == expected
    assert {event.get("cause") for event in expected if event["type"] == "block_split"} == {"removed", "expired"}
    first.wait_until(lambda: start_of(kafka, names.changelog) > 0, "a trim")
    assert first.stop() == 0

    start_service(*EXPIRY)
    later = [value(**json.loads(data) | {"at": json.loads(data)["at"] + 210}) for data in values[600:]]
    stored += kafka.produce(names.input, [Record(data, partition=0) for data in later])
    kafka.wait_until_consumed(names)
    assert by_graph(kafka.events(names.output)) == expected_events(stored)
    tailed = invoke("tail", "-e", "-b", kafka.address, "--output-topic", names.output)
    assert [json.loads(line) for line in tailed.stdout.splitlines()] == kafka.events(names.output)


def test_the_flags_are_refused_for_an_application_that_began_without_them(kafka, names, start_service):
    first = start_service()
    kafka.produce(names.input, [value(edges=DOUBLE_LINK)])
    kafka.wait_until_consumed(names)
    assert first.stop() == 0
    refusal = start_service("--removals", ready=False).refusal()
    assert "edges inside blocks were dropped" in refusal
    assert "twoecb reset" in refusal


@pytest.mark.slow
def test_a_crash_at_each_step_of_a_snapshot_and_a_trim_loses_nothing(kafka, names, start_service):
    kafka.create_topic(names.input)
    values, stored, producer = iter(timed_values(100_000)), [], kafka.producer()
    for step in snapshot_crashes.STEPS:
        launcher = [sys.executable, snapshot_crashes.__file__, step]
        service = start_service(*EXPIRY, launcher=launcher, ready=False)
        deadline = time.monotonic() + PATIENCE
        while service.running:
            assert time.monotonic() < deadline, f"no crash at {step}"
            stored += kafka.produce(names.input, [next(values) for _ in range(20)], producer=producer)
            time.sleep(0.1)
        assert service.process.returncode == -signal.SIGKILL
    start_service(*EXPIRY)
    kafka.wait_until_consumed(names)
    assert by_graph(kafka.events(names.output)) == expected_events(stored)


@pytest.mark.slow
def test_a_standby_follows_through_snapshots_and_trims_even_if_they_overtake_it(kafka, names, start_service):
    session = {"session.timeout.ms": 600_000}
    owner, standby = start_service(*EXPIRY, settings=session), start_service(*EXPIRY, settings=session)
    values, stored, producer = iter(timed_values(100_000)), [], kafka.producer()

    def send_until_trimmed_past(offset):
        def is_trimmed():
            stored.extend(kafka.produce(names.input, [next(values) for _ in range(30)], producer=producer))
            return start_of(kafka, names.changelog) > offset

        wait_until(is_trimmed, "a trim")

    def catch_up():
        kafka.wait_until_consumed(names)
        end = kafka.end_offsets(names.changelog)[0]
        standby.wait_until(lambda: standby.metric("twoecb_restore_offset") >= end, "the standby to catch up")

    send_until_trimmed_past(20)
    catch_up()
    standby.freeze()
    send_until_trimmed_past(kafka.end_offsets(names.changelog)[0] + 30)
    standby.thaw()
    standby.wait_for_log("trimmed ahead of us")
    catch_up()
    assert owner.stop() == 0
    send_until_trimmed_past(kafka.end_offsets(names.changelog)[0])
    kafka.wait_until_consumed(names)
    assert by_graph(kafka.events(names.output)) == expected_events(stored)


@pytest.mark.slow
def test_under_capped_retention_an_idle_service_renews_its_snapshot_or_says_that_it_expired(
    kafka, names, start_service
):
    kafka.create_topic(names.changelog, config={"retention.ms": "3600000"})
    assert "--changelog-retention 3600s" in start_service(ready=False).refusal()
    flags = ("--changelog-retention", "2s")
    first = start_service(*flags)
    kafka.produce(names.input, [value(edges=DOUBLE_LINK[:3])])
    kafka.wait_until_consumed(names)
    for _ in range(2):
        end = kafka.end_offsets(names.changelog)[0]
        first.wait_until(lambda end=end: start_of(kafka, names.changelog) >= end, "a renewed snapshot")
    assert first.stop() == 0

    second = start_service(*flags)
    kafka.produce(names.input, [value(edges=DOUBLE_LINK[3:])])
    kafka.wait_until_consumed(names)
    assert [(event["seq"], event["moved"]) for event in kafka.events(names.output)] == [(1, ["b"])]
    assert second.stop() == 0
    kafka.read(names.changelog)  # Waits out any transaction that it left open.
    kafka.delete_records(names.changelog, kafka.end_offsets(names.changelog)[0])
    assert f"The last snapshot in {names.changelog} has expired" in start_service(*flags, ready=False).refusal()


@pytest.mark.slow
def test_without_the_right_to_delete_it_warns_and_goes_on(names, services, tmp_path):
    topics = (names.input, names.output, names.dead_letters, names.changelog)
    rights = [("TOPIC", topic, right) for topic in topics for right in ("READ", "WRITE", "CREATE", "DESCRIBE_CONFIGS")]
    with secured_cluster(tmp_path) as cluster:
        kafka, address = cluster.kafka, cluster.address_of("LOGIN")
        cluster.grant([*rights, ("GROUP", names.app_id, "READ"), ("TRANSACTIONAL_ID", names.app_id, "WRITE")])
        service = services.start(address, names, *EXPIRY, settings=cluster.login("limited"))
        values = timed_values(600)
        stored = kafka.produce(names.input, values[:300])
        service.wait_for_log("grant Delete")
        stored += kafka.produce(names.input, values[300:])
        kafka.wait_until_consumed(names)
        assert by_graph(kafka.events(names.output)) == expected_events(stored)
        assert (start_of(kafka, names.changelog), service.log.count("grant Delete"), service.stop()) == (0, 1, 0)

        cluster.grant([("TOPIC", names.changelog, "DELETE")])
        service = services.start(address, names, *EXPIRY, settings=cluster.login("limited"))
        service.wait_until(lambda: start_of(kafka, names.changelog) > 0, "the trim that was due")

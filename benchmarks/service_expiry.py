"""Measures the service with removals on a broker of its own: its speed, its state over time, and a large snapshot.

python -m benchmarks.service_expiry [--data DIR] [--runs N] [--only speed level snapshot]
"""

import argparse
import random
import time
from itertools import islice
from pathlib import Path
from statistics import median

from benchmarks.public_graphs import FOLDER
from benchmarks.removal_streams import Window, drifting_edges, read_stream
from benchmarks.service_rig import (
    EDGES_IN_A_LIST,
    LONGEST_SECONDS,
    Figures,
    Rig,
    Topic,
    app_on,
    require,
    time_of_running,
)
from benchmarks.service_throughput import plain_loop
from benchmarks.tables import print_heading, print_row
from tests.support.changelogs import start_of, values_of
from tests.support.kafka_client import Names
from tests.support.processing import restored
from tests.support.service_process import Service, Services
from twoecb_service.formats.input.encoding import encode_value
from twoecb_service.formats.packed_edges import ADD
from twoecb_service.local_broker import new_broker
from twoecb_service.processor.replayer import Replayer

PARTS = ("speed", "level", "snapshot")
_WINDOWS = 20
_LOOKS_PER_WINDOW = 4
_DAY = 86_400_000
_FIRST_DAY = 18_000
# The service's own default, which the tests' helper would shorten.
_SESSION = {"session.timeout.ms": 10_000}


class ExpiryRig:
    def __init__(self, rig: Rig, services: Services) -> None:
        self._rig = rig
        self._services = services
        self._mathoverflow: Topic | None = None

    def speed(self) -> Figures:
        """mathoverflow, one edge per record, in edges per second."""
        rig = self._rig
        topic = self._mathoverflow = self._mathoverflow or self._fill_with_mathoverflow()
        names = app_on(topic)
        service = self._start(names, "--expire-after", "90d", "--time", "time")
        started = time_of_running(service)
        ended = rig.time_of_last_commit(names, topic, lambda: require(service.get("/metrics")[0] == 200, service.log))
        require(service.stop() == 0, service.log)
        require(len(rig.kafka.read(names.output)) == topic.events, "the service and replay differ in their events")
        rate, plain = topic.edges / (ended - started), plain_loop(rig, topic)
        return {"events": topic.events, "plain_loop": plain, "service": rate, "service_to_plain": rate / plain}

    def level(self, window: int) -> Figures:
        """A stream whose ids never come back, with `window` live edges. Each figure is the largest in its windows."""
        rig, names, edges = self._rig, Names.unique(), drifting_edges(window, _WINDOWS)
        service = self._start(names, "--expire-after", "1d", "--time", "time")
        time_of_running(service)
        memory, sizes, step = [], [], window // _LOOKS_PER_WINDOW
        changelog: list[bytes] = []
        for start in range(0, _WINDOWS * window, step):
            timed = ((edge[:2], int(_DAY * (_FIRST_DAY + edge[2]))) for edge in islice(edges, step))
            rig.produce(names.input, (encode_value([edge], time=when) for edge, when in timed))
            rig.kafka.wait_until_consumed(names, LONGEST_SECONDS)
            memory.append(service.metric("process_resident_memory_bytes"))
            values = values_of(rig.kafka, names.changelog)
            sizes.append(sum(map(len, values)))
            if start >= window and sizes[-1] == max(sizes[_LOOKS_PER_WINDOW:]):
                changelog = values
        require(service.stop() == 0, service.log)
        early, late = slice(_LOOKS_PER_WINDOW, 4 * _LOOKS_PER_WINDOW), slice(-3 * _LOOKS_PER_WINDOW, None)
        return {
            "memory_2_to_4_mb": max(memory[early]) / 1e6,
            "memory_18_to_20_mb": max(memory[late]) / 1e6,
            "changelog_2_to_4_mb": max(sizes[early]) / 1e6,
            "changelog_18_to_20_mb": max(sizes[late]) / 1e6,
            **_against_a_snapshot(changelog, _DAY),
        }

    def snapshot(self, edges: int) -> Figures:
        """A cold restore of a random graph with that many edges, and then one whole snapshot of it."""
        rig, names, pick = self._rig, Names.unique(), random.Random(1)
        rig.kafka.create_topic(names.input)
        lists = (
            [(pick.randrange(edges // 8), pick.randrange(edges // 8)) for _ in range(EDGES_IN_A_LIST)]
            for _ in range(edges // EDGES_IN_A_LIST)
        )
        rig.produce(names.input, map(encode_value, lists))
        first = self._start(names, "--removals")
        rig.kafka.wait_until_consumed(names, LONGEST_SECONDS)
        require(first.metric("twoecb_recoveries_total") == 0 and first.stop() == 0, first.log)
        end, launched = rig.kafka.end_offsets(names.changelog)[0], time.time()
        second = self._start(names, "--removals", "--changelog-retention", "1s")
        started = time_of_running(second)
        second.wait_until(lambda: start_of(rig.kafka, names.changelog) >= end, "a new snapshot", LONGEST_SECONDS)
        ended = time.time()
        require(second.metric("twoecb_recoveries_total") == 0 and "task is closed" not in second.log, second.log)
        buckets = second.samples("twoecb_commit_duration_seconds_bucket")
        commits = max(bucket.value for bucket in buckets)
        second.stop()
        return {
            "edges": edges,
            "cold_restore_s": started - launched,
            "snapshot_s": ended - started,
            "transactions": commits,
            "every_commit_under_s": min(float(each.labels["le"]) for each in buckets if each.value == commits),
        }

    def _start(self, names: Names, *flags: str) -> Service:
        return self._services.start(self._rig.address, names, *flags, settings=_SESSION, ready=False)

    def _fill_with_mathoverflow(self) -> Topic:
        stream = read_stream(self._rig.data, "sx-mathoverflow.txt.gz", 0)
        assert isinstance(stream, Window)
        edges = [(source, target, int(1000 * when)) for source, target, when in stream.edges[: self._rig.most_edges]]
        replayer = Replayer(int(1000 * stream.seconds))
        events = sum(
            len(replayer.apply("default", ADD, source, target, None, when, 0)) for source, target, when in edges
        )
        return self._rig.fill(edges, 1, events, lambda one: encode_value([one[0][:2]], time=one[0][2]))


def _against_a_snapshot(changelog: list[bytes], duration: int) -> Figures:
    """Sets a changelog against one that holds only the live graph: in size, and in the CPU time of a restore."""

    def restore(values: list[bytes]) -> float:
        started = time.process_time()
        restored(values, expire_after=duration)
        return time.process_time() - started

    task, snapshot = restored(changelog, expire_after=duration), []
    task.store.checkpoints.request_snapshot()
    while task.needs_checkpoint:
        snapshot += task.checkpoint()
    return {
        "size_to_live": sum(map(len, changelog)) / sum(map(len, snapshot)),
        "restore_to_live": median(restore(changelog) / restore(snapshot) for _ in range(3)),
    }


def main(words: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--data", type=Path, default=FOLDER, help="the folder of the public graphs")
    parser.add_argument("--runs", type=int, default=3, help="of the speed part")
    parser.add_argument("--only", nargs="+", choices=PARTS, default=PARTS)
    parser.add_argument("--edges", type=int, help="take only the first so many edges of mathoverflow, for a trial")
    parser.add_argument("--window", type=int, default=50_000, help="live edges in the level part")
    parser.add_argument("--snapshot-edges", type=int, default=10**7)
    arguments = parser.parse_args(words)
    with new_broker() as broker, Services() as services:
        rig = ExpiryRig(Rig(broker.address, services, arguments.data, arguments.edges), services)
        measurements = {
            "speed": lambda: [rig.speed() for _ in range(arguments.runs)],
            "level": lambda: [rig.level(arguments.window)],
            "snapshot": lambda: [rig.snapshot(arguments.snapshot_edges)],
        }
        for part in arguments.only:
            runs = measurements[part]()
            medians = {name: median(run[name] for run in runs) for name in runs[0]}
            print_heading("", *medians)
            print_row(part, *(f"{figure:,.{0 if figure >= 100 else 2}f}" for figure in medians.values()))


if __name__ == "__main__":
    main()

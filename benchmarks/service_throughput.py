"""How fast the service works off a backlog, beside programs that do no graph work, and what its metrics cost."""

import subprocess
import sys
import time
from pathlib import Path

import twoecb
from benchmarks.service_rig import LONGEST_SECONDS, Figures, Rig, Topic, app_on, require, time_of_running
from twoecb_service.formats.changelog import Origin
from twoecb_service.formats.input.encoding import encode_value
from twoecb_service.local_broker import Tether
from twoecb_service.processor.processor import Processor, Settings

_QUIX = "quixstreams==3.28.1"
# Its cost for a record does not depend on how many came before, so a part of a long topic gives its rate.
_MOST_PLAIN_RECORDS = 1_000_000
_SCRAPES = 50


def plain_loop(rig: Rig, topic: Topic, client: str = "kafka-python", encoding: str = "msgpack") -> float:
    """Edges a second."""
    records = min(topic.records, _MOST_PLAIN_RECORDS)
    words = [rig.address, topic.name, str(records), client, encoding]
    command = [sys.executable, "-m", "benchmarks.service_plain_loop", *words]
    rate = float(subprocess.check_output(command, cwd=Path(__file__).parents[1], timeout=LONGEST_SECONDS))
    return rate * topic.edges / topic.records


def _service(rig: Rig, topic: Topic) -> float:
    return topic.edges / rig.work_off(topic)[1]


def _library(edges: list[tuple[str, ...]]) -> float:
    started = time.perf_counter()
    twoecb.Graph().add_edges_from(edges)
    return len(edges) / (time.perf_counter() - started)


def throughput(rig: Rig, graph: str) -> Figures:
    """Edges a second, and their ratios. A loop reads the same topic as the service that it is set against."""
    topics = rig.input(graph)
    single, lists, uuids = (_service(rig, topic) for topic in (topics.single, topics.lists, topics.json_uuids))
    plain = plain_loop(rig, topics.single)
    return {
        "edges": topics.single.edges,
        "events": topics.single.events,
        "plain_loop": plain,
        "librdkafka_loop": (librdkafka := plain_loop(rig, topics.single, client="librdkafka")),
        "service_1": single,
        "service_1_to_plain": single / plain,
        "service_1_to_librdkafka": single / librdkafka,
        "json_uuids_to_plain": uuids / plain_loop(rig, topics.json_uuids, encoding="json"),
        "service_1000": lists,
        "service_1000_to_plain": lists / plain_loop(rig, topics.lists),
        "service_1000_to_library": lists / _library(rig.edges(graph)),
    }


def install_quix(folder: Path) -> Path:
    python = folder / "bin" / "python"
    if not python.exists():
        subprocess.run([sys.executable, "-m", "venv", folder], check=True)
    subprocess.run([python, "-m", "pip", "install", "-q", "--disable-pip-version-check", _QUIX, "msgpack"], check=True)
    return python


def quix(rig: Rig, graph: str, python: Path) -> Figures:
    topic = rig.input(graph).single
    names = app_on(topic)
    rig.kafka.create_topic(names.output)
    script = Path(__file__).with_name("service_quix.py")
    command = [python.absolute(), "-I", script, rig.address, names.app_id, names.input, names.output, topic.records]
    with Tether() as tether:
        process = tether.start(list(map(str, command)), stdout=subprocess.PIPE, cwd=tether.folder)
        started = float(process.stdout.readline())
        ended = rig.time_of_last_commit(names, topic, lambda: require(not process.poll(), "Quix Streams failed"))
        process.wait(LONGEST_SECONDS)
    require(len(rig.kafka.read(names.output)) == topic.records // 20, "Quix Streams published another count")
    return {"quix_to_plain": topic.records / (ended - started) / plain_loop(rig, topic)}


def metrics_cost(rig: Rig, graph: str) -> Figures:
    """The share of the service's time that goes to timing each update and to one scrape a second.

    The timing is taken in this process, where it is not lost in a broker's noise: two processors, one with the clock
    and one without, take the same records in turns. The counters cannot be switched off, so both have them.
    """
    edges = rig.edges(graph)
    processors = [Processor(Settings(), Origin(""), twoecb.Meter(timed=timed)) for timed in (False, True)]
    seconds = [0.0, 0.0]
    for offset, at in enumerate(range(0, len(edges), 10_000)):
        value = encode_value(edges[at : at + 10_000])
        for turn in (offset % 2, 1 - offset % 2):
            processors[turn].add_record(0, offset, 0, None, value)
            started = time.thread_time()
            processors[turn].work(LONGEST_SECONDS)
            seconds[turn] += time.thread_time() - started
            processors[turn].drain()

    names, service_seconds = rig.work_off(rig.input(graph).lists)
    service = rig.start(names)
    time_of_running(service)
    started = time.perf_counter()
    for _ in range(_SCRAPES):
        require(service.get("/metrics")[0] == 200, service.log)
    scrape_seconds = (time.perf_counter() - started) / _SCRAPES
    service.stop()
    clock_share = (seconds[1] - seconds[0]) / service_seconds
    return {
        "clock_percent": 100 * clock_share,
        "scrape_ms": 1000 * scrape_seconds,
        "total_percent": 100 * (clock_share + scrape_seconds),
    }

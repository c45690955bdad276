"""What the service's benchmarks share: a broker, topics filled with public graphs, and timed runs of the service."""

import json
import time
import uuid
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from datetime import datetime
from functools import cache
from itertools import islice
from pathlib import Path
from statistics import quantiles

from confluent_kafka import ConsumerGroupTopicPartitions, TopicPartition

import twoecb
from benchmarks.public_graphs import PUBLIC_GRAPHS
from tests.support.kafka_client import Kafka, Names
from tests.support.kafka_waiting import wait_until
from tests.support.service_process import Service, Services
from twoecb_service.formats.input.encoding import encode_value

SLASHDOT = "soc-Slashdot0902.txt.gz"
CNR = "cnr-2000.txt.gz"
EDGES_IN_A_LIST = 1000
LONGEST_SECONDS = 600
_DEFAULT_SESSION_SECONDS = 10
_SECONDS_BETWEEN_LOOKS = 0.015
_SECONDS_BETWEEN_SCRAPES = 1.0

Figures = dict[str, float]


@dataclass(frozen=True)
class Topic:
    """One partition, uncompressed."""

    name: str
    records: int
    edges: int
    events: int


@dataclass(frozen=True)
class Input:
    single: Topic  # MessagePack, like `lists`
    lists: Topic
    json_uuids: Topic
    first_edge: tuple[str, str]
    as_text: bytes  # a plain edge list


class Rig:
    def __init__(self, address: str, services: Services, data: Path, most_edges: int | None) -> None:
        self.address = address
        self.kafka = Kafka(address)
        self.data = data
        self.most_edges = most_edges
        self._services = services
        self._inputs: dict[str, Input] = {}
        self._latest_apps: dict[Topic, Names] = {}

    def edges(self, graph: str) -> list[tuple[str, ...]]:
        return list(islice(twoecb.read_edges(self.data / graph, **PUBLIC_GRAPHS[graph]), self.most_edges))

    def input(self, graph: str) -> Input:
        """The graph's topics, filled when first asked for."""
        if graph not in self._inputs:
            edges = self.edges(graph)
            events = sum(len(change.merges) for change in twoecb.Graph().add_edges_from(edges))
            single, lists = (self.fill(edges, size, events) for size in (1, EDGES_IN_A_LIST))
            json_uuids = self.fill(edges, 1, events, _as_json_with_uuids)
            as_text = "".join(f"{edge[0]} {edge[1]}\n" for edge in edges).encode()
            self._inputs[graph] = Input(single, lists, json_uuids, (edges[0][0], edges[0][1]), as_text)
        return self._inputs[graph]

    def fill(
        self, edges: list[tuple[str, ...]], size: int, events: int, encode: Callable[..., bytes] = encode_value
    ) -> Topic:
        starts = range(0, len(edges), size)
        name = Names.unique().input
        self.kafka.create_topic(name)
        self.produce(name, (encode(edges[at : at + size]) for at in starts))
        require(self.kafka.end_offsets(name) == {0: len(starts)}, "the input topic lacks records")
        return Topic(name, len(starts), len(edges), events)

    def produce(self, topic: str, values: Iterable[bytes]) -> None:
        producer = self.kafka.producer({"linger.ms": 20, "queue.buffering.max.messages": 0})
        for value in values:
            producer.produce(topic, value, partition=0)
        require(producer.flush(LONGEST_SECONDS) == 0, "the broker did not take the input")

    def start(self, names: Names, session_seconds: int = _DEFAULT_SESSION_SECONDS) -> Service:
        settings = {"session.timeout.ms": session_seconds * 1000}
        return self._services.start(self.address, names, settings=settings, ready=False)

    def committed(self, names: Names) -> int:
        """The app's committed input offset. One request, since it is asked often while the clock runs."""
        asked = ConsumerGroupTopicPartitions(names.app_id, [TopicPartition(names.input, 0)])
        [answer] = self.kafka.admin.list_consumer_group_offsets([asked]).values()
        return int(answer.result().topic_partitions[0].offset)

    def time_of_last_commit(self, names: Names, topic: Topic, meanwhile: Callable[[], object]) -> float:
        """Waits until the whole topic is committed, and calls `meanwhile` once a second."""
        started = last_call = time.time()
        while self.committed(names) < topic.records:
            require(time.time() - started < LONGEST_SECONDS, "the input was not worked off in time")
            if time.time() - last_call >= _SECONDS_BETWEEN_SCRAPES:
                last_call = time.time()
                meanwhile()
            time.sleep(_SECONDS_BETWEEN_LOOKS)
        return time.time()

    def work_off(self, topic: Topic) -> tuple[Names, float]:
        """Runs a new app over the topic, scraped once a second. Gives the seconds from joined to all committed."""
        names = app_on(topic)
        service = self.start(names)
        started = time_of_running(service)
        ended = self.time_of_last_commit(names, topic, lambda: require(service.get("/metrics")[0] == 200, service.log))
        require(service.stop() == 0, service.log)
        events = len(self.kafka.read(names.output))
        require(events == topic.events, f"the service committed {events} events, the library has {topic.events}")
        self._latest_apps[topic] = names
        return names, ended - started

    def finished_app(self, topic: Topic) -> Names:
        """An app that has committed the whole topic, and is not running."""
        return self._latest_apps.get(topic) or self.work_off(topic)[0]


@cache
def _uuid_of(vertex: str) -> str:
    return str(uuid.uuid5(uuid.NAMESPACE_OID, vertex))


def _as_json_with_uuids(edges: list[tuple[str, ...]]) -> bytes:
    [(source, target)] = edges
    return json.dumps({"source": _uuid_of(source), "target": _uuid_of(target)}).encode()


def app_on(topic: Topic) -> Names:
    return Names.unique()._replace(input=topic.name)


def time_of_running(service: Service) -> float:
    """When the instance had joined, restored and turned to its input, by its own log."""

    def logged() -> list[str]:
        require(service.running, service.log)
        return [line["time"] for line in service.logged() if line["message"] == "task is running"]

    return datetime.fromisoformat(wait_until(logged, "the task to run", LONGEST_SECONDS, pause=0.02)[0]).timestamp()


def in_milliseconds(seconds: list[float]) -> Figures:
    cuts = quantiles(seconds, n=100, method="inclusive")
    return {
        "samples": len(seconds),
        "p50_ms": 1000 * cuts[49],
        "p99_ms": 1000 * cuts[98],
        "max_ms": 1000 * max(seconds),
    }


def require(condition: bool, fault: str) -> None:
    if not condition:
        raise SystemExit(f"The benchmark cannot go on: {fault}")

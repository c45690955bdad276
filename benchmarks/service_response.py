"""How soon the service responds to an edge when lightly loaded."""

import random
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

from confluent_kafka import OFFSET_BEGINNING, Consumer, TopicPartition

from benchmarks.service_rig import Figures, Rig, in_milliseconds, require, time_of_running
from tests.support.kafka_client import Names
from twoecb_service.formats.events import decode_event
from twoecb_service.formats.input.encoding import encode_value

_EDGES_A_SECOND = 30
_WARM_UP = 20


def latency(rig: Rig, samples: int) -> Figures:
    """From just before an edge is sent until a `read_committed` consumer has its event. Edges come at random times."""
    names = Names.unique()
    service = rig.start(names)
    time_of_running(service)
    spokes = [str(number) for number in range(_WARM_UP + samples)]
    # Each spoke then lacks one edge to share the hub's block.
    rig.produce(names.input, [encode_value([("hub", v), (v, "hub"), ("hub", v, "2")]) for v in spokes])
    producer = rig.kafka.producer({"linger.ms": 0, "socket.nagle.disable": True})
    pauses = random.Random(1)
    sent = {}
    with ThreadPoolExecutor(1) as thread:
        arrivals = thread.submit(_times_of_arrival, rig, names.output, len(spokes))
        for spoke in spokes:
            time.sleep(pauses.expovariate(_EDGES_A_SECOND) + (0.05 if len(sent) < _WARM_UP else 0))
            sent[spoke] = time.perf_counter()
            producer.produce(names.input, encode_value([(spoke, "hub", "2")]), partition=0)
        arrived = arrivals.result()
    service.stop()
    return in_milliseconds([arrived[spoke] - sent[spoke] for spoke in spokes[_WARM_UP:]])


def _times_of_arrival(rig: Rig, topic: str, count: int) -> dict[str, float]:
    settings = {"group.id": "never-joined", "enable.auto.commit": False, "isolation.level": "read_committed"}
    arrived: dict[str, float] = {}
    with closing(Consumer(rig.kafka.settings | settings)) as consumer:
        consumer.assign([TopicPartition(topic, 0, OFFSET_BEGINNING)])
        while len(arrived) < count:
            message = consumer.poll(60)
            require(message is not None and not message.error(), "an event did not come")
            arrived[decode_event(message.value())["edge"]["source"]] = time.perf_counter()
    return arrived

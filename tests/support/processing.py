"""Drives the service's record processor without a broker."""

import random

from twoecb_service.formats.changelog import Origin
from twoecb_service.formats.events import decode_event
from twoecb_service.processor.processor import Processor, Settings

ORIGIN = Origin("an-input-topic-id")


def processor(origin=ORIGIN, meter=None, **settings):
    return Processor(Settings(**settings), origin, meter)


def finish(task):
    while task.work(1.0):
        pass
    return task


def feed(task, values, partition=0, key=None, headers=()):
    """Gives the values the next offsets, works them off and returns the output."""
    for offset, value in enumerate(values, task.positions.get(partition, 0)):
        task.add_record(partition, offset, 1000 + offset, key, value, headers)
    return finish(task).drain()


def give(task, records, partition=0):
    """Queues (timestamp, value) pairs from the partition's position on."""
    for offset, (timestamp, data) in enumerate(records, task.positions.get(partition, 0)):
        task.add_record(partition, offset, timestamp, None, data)
    return task


def apply(task, records):
    return finish(give(task, records)).drain()


def restored(changelog, **settings):
    task = processor(**settings)
    for offset, value in enumerate(changelog):
        task.restore(value, offset)
    task.require_whole_changelog()
    return finish(task)


def events_of(output):
    return [decode_event(value) for _, value in output.events]


def error_of(letter):
    """The dead letter's own headers, by the last word of their names."""
    prefix = "twoecb.error."
    return {name.removeprefix(prefix): text.decode() for name, text in letter.headers if name.startswith(prefix)}


def state_of(task):
    graphs = {
        name: (named.seq, list(named.graph.snapshot().edges()), named.graph.blocks(), named.graph.strong_bridges())
        for name, named in task.graphs.items()
    }
    return graphs, task.positions, task.vertex_count


def random_edges(count, vertices, seed=1):
    pick = random.Random(seed).randrange
    return [(f"v{pick(vertices)}", f"v{pick(vertices)}", None if pick(5) else f"k{pick(2)}") for _ in range(count)]


def one_large_merge(size, name=str):
    """Two rings, of which only the last edge closes the second: it merges `size` single vertices at once."""
    ring = [(name(at), name((at + 1) % size)) for at in range(size)]
    return [*ring, *[(source, target, "spare") for source, target in ring]]

"""Seeded input in which every edge counts, and what the library says that it must cause."""

import json
import random
from collections import Counter, defaultdict
from itertools import count, islice

import twoecb
from tests.support.kafka_client import Record, decode, edge_values

UNDECODABLE = b"\xc1 is no MessagePack"
_PENDING_EDGES = 24


def needed_edges(rng):
    """An endless stream. Each vertex gets just the four edges that it needs to join the one large block.

    So an edge that is lost costs an event. They are shuffled, so half-joined vertices span every commit.
    """
    yield from [("v0", "v1"), ("v1", "v0"), ("v0", "v1", "spare"), ("v1", "v0", "spare")]
    joined, pending = ["v0", "v1"], []
    for vertex in map("v{}".format, count(2)):
        pending += [(vertex, (other, vertex)) for other in rng.sample(joined, 2)]
        pending += [(vertex, (vertex, other)) for other in rng.sample(joined, 2)]
        while len(pending) > _PENDING_EDGES:
            joining, edge = pending.pop(rng.randrange(len(pending)))
            if all(other != joining for other, _ in pending):
                joined.append(joining)
            yield edge


class Workload:
    """Records for some graphs, keyed by graph, in several input forms and with a few bad ones among them."""

    def __init__(self, graphs, seed=0):
        self._rng = random.Random(seed)
        self._edges = {graph: needed_edges(random.Random(f"{seed} {graph}")) for graph in graphs}

    def records(self, rounds):
        """One record a round for each graph."""
        return [Record(self._value(graph), graph.encode()) for _ in range(rounds) for graph in self._edges]

    def bulk(self, records, edges_each):
        return [
            Record({"edges": list(islice(edges, edges_each)), "graph": graph}, graph.encode())
            for _ in range(records)
            for graph, edges in self._edges.items()
        ]

    def _value(self, graph):
        edges, draw = self._edges[graph], self._rng.random()
        if draw < 0.08:
            return UNDECODABLE
        if draw < 0.4:
            return {"edges": list(islice(edges, self._rng.randint(2, 9))), "graph": graph}
        (value,) = edge_values([next(edges)], graph=graph)
        return json.dumps(value).encode() if draw < 0.6 else value


class Churn(Workload):
    """Small graphs whose edges come, go and expire. With `FLAGS` they need a snapshot every few commits."""

    FLAGS = ("--expire-after", "30s", "--time", "at", "--snapshot-bytes", "256")
    _VERTICES = 10

    def __init__(self, graphs, seed=0):
        super().__init__(graphs, seed)
        self._time = 1_700_000_000

    def records(self, rounds):
        records = []
        for _ in range(rounds):
            self._time += 1
            records += super().records(1)
        return records

    def _value(self, graph):
        rng, draw = self._rng, self._rng.random()
        if draw < 0.05:
            return UNDECODABLE
        common = {"graph": graph, "at": self._time}
        if draw < 0.08:
            return common | {"op": "remove", "vertex": f"v{rng.randrange(self._VERTICES)}"}
        edges = [[f"v{end}" for end in rng.sample(range(self._VERTICES), 2)] for _ in range(rng.randint(1, 4))]
        return common | {"edges": edges} | ({"op": "remove"} if draw < 0.4 else {})


def is_bad(record):
    return record.value is None or record.value.startswith(UNDECODABLE)


def expected_events(records, bridge_events=False):
    """Graph name to its events, uncut and without `seq`. Uses the library alone, none of the service's code."""
    graphs = defaultdict(lambda: twoecb.Graph(track_bridges=bridge_events))
    events = defaultdict(list)
    for record in records:
        if is_bad(record):
            continue
        value = decode(record)
        name = value.get("graph", "default")
        edges = value["edges"] if "edges" in value else [(value["source"], value["target"], value.get("key"))]
        place = {"partition": record.partition, "offset": record.offset}
        for change in graphs[name].add_edges_from(map(tuple, edges)):
            common = {"version": 1, "graph": name, "edge": change.edge._asdict(), "input": place}
            events[name] += [common | fields for fields in _event_fields(change)]
    return dict(events)


def _event_fields(change):
    for block, size, absorbed, moved in change.merges:
        yield {"type": "blocks_merged", "block": block, "size": size, "absorbed": [*absorbed], "moved": [*moved]}
    for kind in ("bridges_added", "bridges_removed"):
        if bridges := getattr(change, kind):
            yield {"type": kind, "bridges": [bridge._asdict() for bridge in bridges]}


def whole_events(records):
    """The same shape as `expected_events`, from output records. Checks keys, `seq` and parts on the way."""
    events, last_seq, parts_due = defaultdict(list), Counter(), defaultdict(list)
    for record in records:
        event = decode(record)
        name, seq, part, parts = event["graph"], event.pop("seq"), event.pop("part"), event.pop("parts")
        assert record.key == name.encode(), f"an event of {name} has the key {record.key}"
        assert seq == last_seq[name] + 1, f"in graph {name}, seq {seq} follows seq {last_seq[name]}"
        last_seq[name] = seq
        due = parts_due[name] = parts_due[name] or list(range(1, parts + 1))
        assert (part, parts) == (due[0], due[-1]), f"seq {seq} of {name} is part {part} of {parts}, but {due} are due"
        del due[0]
        if part == 1:
            events[name].append(event)
            continue
        for field, whole in events[name][-1].items():
            if isinstance(whole, list):
                whole += event[field]
            else:
                assert event[field] == whole, f"the parts of an event differ in {field} at seq {seq} of {name}"
    assert not any(parts_due.values()), "the last parts of an event are missing"
    return dict(events)

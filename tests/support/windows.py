"""Streams with removals and times, a plain model of what stays live, and a consumer's copy made from events."""

import json
import random

import twoecb


def value(**fields):
    return json.dumps(fields).encode()


def churn(count, seed=1, vertices=9, graphs=("g", "h"), start=1000):
    """(timestamp, value) pairs: insertions, repeats, removals of edges and vertices, and times that go back."""
    pick, records, added = random.Random(seed), [], []
    for at in range(count):
        when = start + at - pick.choice([0] * 12 + [5, 100, 200])
        ends = {"source": f"v{pick.randrange(vertices)}", "target": f"v{pick.randrange(vertices)}"}
        edge = {"graph": pick.choice(graphs), **ends, **({} if pick.randrange(4) else {"key": "k"})}
        chance = pick.random()
        if chance < 0.02:
            records.append((when, value(op="remove", graph=edge["graph"], vertex=edge["source"])))
        elif chance < 0.3 and added:
            records.append((when, value(op="remove", **pick.choice(added[-8 * vertices :]))))
        else:
            added.append(edge)
            records.append((when, value(**edge)))
    return records


class Window:
    """The live edges of each graph, with their times."""

    def __init__(self, duration=None):
        self.graphs = {}
        self._duration = duration or float("inf")
        self._cutoff = -float("inf")

    def apply(self, when, data):
        record = json.loads(data)
        self._cutoff = max(self._cutoff, when - self._duration)
        edges = self.graphs.setdefault(record["graph"], {})
        edge = record.get("source"), record.get("target"), record.get("key")
        if "op" not in record:
            edges[edge] = max(when, edges.get(edge, when))
        else:
            for gone in [each for each in edges if each == edge or record.get("vertex") in each[:2]]:
                del edges[gone]
        for name, edges in self.graphs.items():
            self.graphs[name] = {edge: seen for edge, seen in edges.items() if seen >= self._cutoff}

    def check(self, copies):
        for name, edges in self.graphs.items():
            check_copy(copies.get(name), edges)


def check_copy(copy, live_edges):
    """Compares what `follow` has built with a graph that only ever had the live edges."""
    fresh = twoecb.Graph()
    fresh.add_edges_from(live_edges)
    block_of, bridges, _ = copy or ({}, set(), [])
    blocks = {}
    for vertex, block in block_of.items():
        blocks.setdefault(block, {block}).add(vertex)
    assert _of_two_or_more(blocks.values()) == _of_two_or_more(fresh.blocks())
    assert bridges == set(map(tuple, fresh.strong_bridges()))


def _of_two_or_more(blocks):
    return {frozenset(block) for block in blocks if len(block) > 1}


def follow(copies, events):
    """Keeps each graph's `block_of`, strong bridges and numbers in `copies`, as a consumer would."""
    for event in events:
        block_of, bridges, numbers = copies.setdefault(event["graph"], ({}, set(), []))
        numbers.append(event["seq"])
        assert event["seq"] == len(numbers)
        named = {tuple(bridge.values()) for bridge in event.get("bridges", ())}
        if event["type"] == "bridges_added":
            bridges |= named
        elif event["type"] == "bridges_removed":
            bridges -= named
        else:
            block_of.update(dict.fromkeys(event["moved"], event["block"]))
    return copies

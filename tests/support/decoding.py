"""Decodes input values without a processor."""

from twoecb._records.fields import Fields
from twoecb_service.batches.records import OneRecord
from twoecb_service.formats.input.decoder import Decoder
from twoecb_service.formats.packed_edges import ADD, NO_TIME, REMOVE, REMOVE_VERTEX, unpack_edges

_SIGNS = {ADD: "+", REMOVE: "-", REMOVE_VERTEX: "x"}


def record_of(data, key=None, headers=(), partition=0):
    return OneRecord(partition, 0, 0, key, data, headers)


def contents(value):
    steps = [(step.kind, step.graph, step.time, unpack_edges(step.edges), step.edge_count) for step in value.steps]
    assert all(len(edges) == count for *_, edges, count in steps)
    return steps, value.doubt


def decoded(data):
    """The graph's name, if the value has one, and its edges."""
    [(kind, graph, _, edges, _)], _ = contents(Decoder().decode(record_of(data)))
    assert kind == ADD
    return graph, edges


def spelt(value):
    """`+a>b` adds an edge, `-a>b#key` removes one and `xa>a` a vertex; ` in graph` and ` @time` may follow."""
    return [
        f"{_SIGNS[kind]}{source}>{target}"
        + ("" if key is None else f"#{key}")
        + ("" if graph is None else f" in {graph}")
        + ("" if time == NO_TIME else f" @{time}")
        for kind, graph, time, edges, _ in contents(value)[0]
        for source, target, key in edges
    ]


def decoder_with(schemas=None, **flags):
    return Decoder(Fields(**flags), True, schemas)

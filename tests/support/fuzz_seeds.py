"""Valid inputs for each fuzz target, from which mutation starts."""

import json

import msgpack

from tests.support.processing import feed, processor
from tests.support.record_batches import CODECS, CONTROL, batch_of_values, record

DOCUMENTS = [
    {"source": "a", "target": "b"},
    {"to": -70000, "from": 7, "key": "é", "graph": "g", "op": "add", "weight": 1.5, "seen": True, "note": None},
    {"edges": [["a", "b"], ["b", "a", "k"], [1, 2], ["a", "b", "x" * 70], ["b", "a"]], "graph": "net"},
    {"src": "a", "dst": "b", "meta": {"tags": [1, [2, {}]]}},
    {"x": "a", "to": "b", "action": "delete", "time": 1700000000, "type": "call", "key": None},
    {"op": "remove", "vertex": "a", "time": "2024-01-01T00:00:00Z"},
    {"schema": {}, "payload": {"op": "u", "before": {"src": 1, "dst": 2}, "after": {"src": 1, "to": {"id": 3}}}},
    {"specversion": "1.0", "type": "link.added", "data": [{"SOURCE": "a", "TARGET": "b", "__deleted": "true"}]},
    {"database": "d", "type": "update", "data": {"src": "a", "dst": "b"}, "old": {"dst": "c"}},
    [{"edges": [{"src": "a", "dst": "b", "op_type": "D"}, ["a", "c", None]]}],
]
VALUES = [
    *[msgpack.packb(document) for document in DOCUMENTS],
    *[json.dumps(document, ensure_ascii=False).encode() for document in DOCUMENTS],
    b'\xef\xbb\xbf {"source":"\\u00e9","target":-0}\n',
    b'\0\0\0\0\1{"source":"a","target":"b"}',
]
BATCHES = [batch_of_values(VALUES[:3], codec) for codec in CODECS]

_RECORDS = record(0, VALUES[0]) + record(1, b"junk", b"key", [("trace", b"1"), ("none", None)]) + record(2, None)
BATCH_PAYLOADS = [
    *[bytes([number, 3]) + compress(_RECORDS) for number, compress in CODECS.values()],
    bytes([CONTROL, 1]) + record(0, bytes(6), bytes(4)),
]


def changelogs():
    task = processor()
    feed(task, VALUES)
    [value] = task.checkpoint()
    return [value, value[18:]]

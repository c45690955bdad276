"""Events have the documented fields in order, count without a gap, and fit their topic."""

import json

import msgpack
import pytest
from hypothesis import given
from hypothesis import strategies as st
from kafka.record.default_records import DefaultRecordBatchBuilder

from twoecb import Change, Edge, Merge
from twoecb_service.errors import Refusal
from twoecb_service.formats.events import EventEncoder, decode_event

both_formats = pytest.mark.parametrize("format", ["msgpack", "json"])
EDGE = Edge("d", "a", None)


def test_an_event_has_the_documented_bytes():
    change = Change(EDGE, (Merge("a", 5, ("c", "e"), ("c", "e", "d")),), (), ())
    expected = (
        b'{"version":1,"type":"blocks_merged","graph":"default","seq":17,"block":"a","size":5,"absorbed":["c","e"],'
        b'"moved":["c","e","d"],"edge":{"source":"d","target":"a","key":null},"part":1,"parts":1,'
        b'"input":{"partition":0,"offset":4711}}'
    )
    assert EventEncoder("json").encode(change, "default", 16, 0, 4711) == [expected]
    assert EventEncoder().encode(change, "default", 16, 0, 4711) == [msgpack.packb(json.loads(expected))]
    assert EventEncoder("json").headers == [("content-type", b"application/json")]
    assert EventEncoder().headers == [("content-type", b"application/msgpack")]


TEXT = st.text(min_size=1) | st.sampled_from([31, 32, 255, 256, 1024]).map(lambda size: "x" * size)
COUNT = st.integers(0, 2**62) | st.sampled_from([127, 128, 255, 256, 2**15, 2**16 - 1, 2**16, 2**31, 2**32 - 1, 2**32])
EDGES = st.builds(Edge, TEXT, TEXT, st.none() | TEXT)


@pytest.mark.heavy
@given(TEXT, st.lists(TEXT, min_size=1, max_size=20), EDGES, EDGES, COUNT)
def test_any_ids_and_numbers_come_out_as_the_libraries_write_them(graph, moved, edge, bridge, count):
    change = Change(edge, (Merge(graph, count + 2, tuple(moved[:1]), tuple(moved)),), (bridge, edge), (bridge,))
    bodies = [
        ("blocks_merged", {"block": graph, "size": count + 2, "absorbed": moved[:1], "moved": moved}),
        ("bridges_added", {"bridges": [bridge._asdict(), edge._asdict()]}),
        ("bridges_removed", {"bridges": [bridge._asdict()]}),
    ]
    ending = {"edge": edge._asdict(), "part": 1, "parts": 1, "input": {"partition": 3, "offset": count}}
    expected = [
        {"version": 1, "type": name, "graph": graph, "seq": seq} | body | ending
        for seq, (name, body) in enumerate(bodies, count + 1)
    ]
    assert EventEncoder().encode(change, graph, count, 3, count) == [msgpack.packb(event) for event in expected]
    assert [json.loads(value) for value in EventEncoder("json").encode(change, graph, count, 3, count)] == expected


def test_no_id_acts_on_a_terminal_or_breaks_a_json_line():
    name = "\x1b[2J\x7f\x9b\n\u2028é"
    [value] = EventEncoder("json").encode(Change(EDGE, (Merge(name, 2, ("b",), ("b",)),), (), ()), "g", 0, 0, 0)
    assert value.decode().isprintable() and "é" in value.decode()
    assert decode_event(value)["block"] == name


@pytest.mark.heavy
@both_formats
@pytest.mark.parametrize(("count", "limit"), [(300, 700), (5000, 9000), (70_000, 1_048_588)])
def test_a_large_event_is_cut_into_parts_that_fit_and_add_up(format, count, limit):
    moved = tuple(f"vértex {number}" for number in range(count))
    bridges = tuple(Edge(vertex, "b", "k") for vertex in moved)
    encoder = EventEncoder(format, limit)
    values = encoder.encode(Change(EDGE, (Merge("a", count + 1, moved[::2], moved),), (), bridges), "g", 9, 0, 0)
    sizes = [DefaultRecordBatchBuilder.estimate_size_in_bytes(b"g", value, encoder.headers) for value in values]
    assert limit * 0.7 < max(sizes) <= limit
    events = [decode_event(value) for value in values]
    assert [event["seq"] for event in events] == list(range(10, 10 + len(events)))
    merged = events[: events[0]["parts"]]
    removed = events[len(merged) :]
    for parts in (merged, removed):
        assert len(parts) > 1
        assert [(each["part"], each["parts"]) for each in parts] == [(at + 1, len(parts)) for at in range(len(parts))]
    assert {(part["block"], part["size"]) for part in merged} == {("a", count + 1)}
    assert tuple(vertex for part in merged for vertex in part["absorbed"]) == moved[::2]
    assert tuple(vertex for part in merged for vertex in part["moved"]) == moved
    assert tuple(Edge(**bridge) for part in removed for bridge in part["bridges"]) == bridges
    counts = {name: count for name, count in encoder.take_counts().items() if count}
    assert counts == {
        "blocks_merged": len(merged),
        "bridges_removed": len(removed),
    }


def test_a_topic_too_small_for_one_item_is_refused_with_a_size_that_is_enough():
    worst = "\x01" * 1024
    edge = Edge(worst, worst, worst)
    change = Change(edge, (Merge(worst, 9, (worst,) * 8, (worst,) * 8),), (edge,) * 3, ())
    with pytest.raises(Refusal, match=r"max\.message\.bytes.*65536"):
        EventEncoder("json", 20_000).encode(change, worst, 0, 0, 0)
    assert max(map(len, EventEncoder("json", 65536).encode(change, worst, 0, 0, 0))) < 65536


@pytest.mark.parametrize("value", [b"", b"\xc1", b"\x01", b"{", b"\x81\x90\x01", b'{"a":' + b"[" * 10**5], ids=range(6))
def test_a_foreign_value_is_no_event(value):
    with pytest.raises(ValueError):
        decode_event(value)

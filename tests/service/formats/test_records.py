"""Records as other programs write them give the right edges, and no deletion is silently taken for an insertion."""

import json
from datetime import UTC, datetime
from pathlib import Path

import msgpack
import pytest

import twoecb
from tests.support import record_batches as build
from tests.support.decoding import decoder_with, record_of, spelt
from tests.support.fuzz_targets import check_value
from twoecb._records import fields
from twoecb_service.batches.reader import BatchRecords, split_batches
from twoecb_service.formats.errors import BadRecord
from twoecb_service.formats.input.decoder import Decoder
from twoecb_service.formats.input.encoding import encode_value

CASES = Path(__file__).parents[2] / "fixtures" / "records"
AB, AC = {"source": "a", "target": "b"}, {"source": "a", "target": "c"}
UPPER_AB = {"SRC": "a", "DST": "b"}
ORIGIN = {"connector": "postgresql", "table": "links", "ts_ms": 1700000000123}
EVENT = {"specversion": "1.0", "id": "1", "source": "/inventory"}


def as_json(document):
    return json.dumps(document).encode()


def change(op, before, after):
    return {"before": before, "after": after, "source": ORIGIN, "op": op}


def maxwell(kind, data, **others):
    return {"database": "net", "table": "links", "type": kind, "data": data, **others}


def read(document, headers=(), **flags):
    """The edges and the doubt, which are the same in both formats."""
    results = []
    for data in (as_json(document), msgpack.packb(document)):
        value = decoder_with(**flags).decode(record_of(data, headers=headers))
        results.append((", ".join(spelt(value)), value.doubt))
    assert results[0] == results[1]
    return results[0]


@pytest.mark.parametrize(
    ("name", "flags", "expected"),
    [
        ("connect-envelope", {}, "+a>b +b>c"),
        ("cloudevents", {}, "+a>b"),
        ("debezium-envelope", {}, "+a>b +b>a -b>a"),
        ("debezium-flat", {}, "+a>b +b>c +c>a +a>c -a>c +b>a +c>b"),
        ("null-fields", {}, "+a>b +b>a +b>c +c>b +a>c"),
        ("shipper-source", {"source": "caller"}, "+a>b +b>c +c>a +b>a +c>b +a>c"),
        ("event-key-field", {"no_key": True}, "+a>b +b>a +a>b +b>a"),
        ("event-key-field", {}, "+a>b#evt-0 +b>a#evt-1 +a>b#evt-2 +b>a#evt-3"),
        ("neo4j-cud", {"source": "from.ids.name", "target": "to.ids.name"}, "+web>db"),
    ],
)
def test_each_reported_case_gives_its_edges_and_no_warning(name, flags, expected, caplog):
    decoder, edges = decoder_with(**flags), []
    for line in (CASES / f"{name}.jsonl").read_bytes().splitlines():
        check_value(line)
        edges += spelt(decoder.decode(record_of(line)))
    assert (" ".join(edges), caplog.records) == (expected, [])


@pytest.mark.parametrize(
    ("document", "flags", "expected"),
    [
        (change("u", AB, AC), {}, "-a>b, +a>c"),
        (change("u", AB | {"km": 1}, AB | {"km": 2}), {}, "+a>b"),
        (change("u", AB | {"id": 1}, AB | {"id": 2}), {"key": "id"}, "-a>b#1, +a>b#2"),
        (change("u", AB | {"graph": "g"}, AB | {"graph": "h"}), {}, "-a>b in g, +a>b in h"),
        (change("c", None, AB | {"type": "fibre", "op": "delete"}), {}, "+a>b"),
        (change("d", AB, None), {"source": "after.source", "target": "after.target"}, "-a>b"),
        (change("c", None, AB), {"graph_from": "source.table", "time": "source.ts_ms"}, "+a>b in links @1700000000123"),
        (change("u", AB | {"deleted": False}, AB | {"deleted": True}), {"op": "deleted"}, "-a>b"),
        (change("d", AB, None), {"op": "op"}, "-a>b"),
        ({"schema": {}, "payload": change("d", AB, None)}, {}, "-a>b"),
        ({"schema": None, "payload": AB}, {"source": "payload.source", "target": "payload.target"}, "+a>b"),
        ({"before": AB, "after": None}, {}, "-a>b"),
        (EVENT | {"type": "x.DataChangeEvent", "iodebeziumop": "d", "data": {"before": AB}}, {}, "-a>b"),
        (EVENT | {"type": "com.example.link.removed.v1", "data": AB}, {"op": "type"}, "-a>b"),
        (EVENT | {"type": "LinkCreated", "time": "1970-01-01T00:00:01Z", "data": AB}, {"time": "time"}, "+a>b @1000"),
        ({"table": "N.L", "op_type": "U", "before": UPPER_AB, "after": UPPER_AB | {"DST": "c"}}, {}, "-a>b, +a>c"),
        ({"table": "N.L", "op_type": "D", "before": UPPER_AB}, {}, "-a>b"),
        ({"OP": "d", "BEFORE": UPPER_AB, "AFTER": None}, {}, "-a>b"),
        (maxwell("update", AC, old={"target": "b"}), {}, "-a>b, +a>c"),
        (maxwell("delete", AB), {}, "-a>b"),
        (maxwell("bootstrap-insert", AB), {}, "+a>b"),
        (maxwell("bootstrap-start", {}), {}, ""),
        (maxwell("UPDATE", [AB, AC], old=[{"km": "1"}, {"source": "z"}]), {}, "+a>b, -z>c, +a>c"),
        *[(AB | mark, {}, "-a>b") for mark in ({"__deleted": True}, {"__op": "d"}, {"op_type": "D"}, {"Op": "Delete"})],
        (AB | {"op": "add", "__deleted": "true"}, {}, "-a>b"),
        (AB | {"op": "remove", "action": "add"}, {"op": "action"}, "-a>b"),
        (AB | {"op": "GET", "action": "add"}, {"op": "action"}, "+a>b"),
        (AB | {"diff": -1}, {"op": "diff"}, "-a>b"),
        (AB | {"deleted_at": "2024-01-01"}, {"op": "deleted_at"}, "-a>b"),
        (AB | {"deleted": False, "deleted_at": None, "type": None}, {}, "+a>b"),
        (UPPER_AB | {"KEY": 7, "GRAPH": "g", "OP": "DELETE"}, {}, "-a>b#7 in g"),
        (UPPER_AB | {"__deleted": "true"}, {}, "-a>b"),
        ({"CALLER": "a", "TARGET": "b"}, {"source": "caller"}, "+a>b"),
        (AB | {"KEY": "k", "GRAPH": "g", "data": AC, "specversion": "1.0", "schema": 1, "payload": AC}, {}, "+a>b"),
        ([AB, AC | {"op": "remove", "graph": "g"}, {"edges": [[1, 2]]}], {}, "+a>b, -a>c in g, +1>2"),
        ({"edges": [AB, ["x", "y", None], AC | {"op": "delete"}], "graph": "g"}, {}, "+a>b in g, +x>y in g, -a>c in g"),
        ({"edges": [AB, ["x", "y", "k"]], "op": "remove"}, {"no_key": True}, "-a>b, -x>y"),
        ({"edges": [AB | {"at": 1}, AC], "at": 2}, {"time": "at"}, "+a>b @1000, +a>c @2000"),
        ({"source": None, "target": None, "edges": [["a", "b"]]}, {}, "+a>b"),
        ([AB | {"op": "remove"}, *[{"op": "delete", "vertex": v} for v in "cd"]], {}, "-a>b, xc>c, xd>d"),
        (AB | {"vertex": "c"}, {}, "+a>b"),
        ({"source.ip": "a", "hops": ["x", "b"]}, {"source": "source.ip", "target": "hops.1"}, "+a>b"),
        ({"source": "a", "target": "b"}, {"source": "target", "target": "source"}, "+b>a"),
        ({"key": "a", "to": "b"}, {"source": "key"}, "+a>b"),
        ({"u": 2**64 - 1, "v": {"id": 1}}, {"source": "u", "target": "v.id"}, f"+{2**64 - 1}>1"),
    ],
)
def test_each_shape_gives_its_edges_and_no_doubt(document, flags, expected):
    assert read(document, **flags) == (expected, None)


@pytest.mark.parametrize(
    ("document", "flags", "named"),
    [
        *[(AB | {name: "delete"}, {}, f"--op {name.lower()}") for name in ("action", "operation", "Type", "diff")],
        (AB | {"action": "delete"}, {"op": "acton"}, "--op action"),
        (AB | {"op": "purge"}, {"op": "action"}, "--op op"),
        (AB | {"op": "add", "is_deleted": 1}, {}, "--op is_deleted"),
        (change("c", None, AB | {"deleted_at": 17}), {}, "--op deleted_at"),
        (EVENT | {"type": "link.down", "data": AB}, {}, "--op type"),
        ({"edges": [["a", "b"]], "action": "drop"}, {}, "--op action"),
        ({"r": AB, "meta": {"operation": "delete"}}, {"source": "r.source", "target": "r.target"}, "meta.operation"),
        *[(AB | {name: "transfer"}, {}, f"--op {name}") for name in ("op_type", "OP", "__op", "__deleted")],
        (AB | {"op": "add", "op_type": 7}, {}, "--op op_type"),
        (AB | {"__op": "u"}, {}, "lack the old row"),
        (AB, {"key": "id"}, "--key"),
        (AB, {"graph_from": "net"}, "--graph-from"),
    ],
)
def test_a_doubtful_record_is_applied_with_a_warning(document, flags, named):
    edges, doubt = read(document, **flags)
    assert edges == "+a>b" and named in doubt


def test_a_mark_is_noticed_among_more_names_than_are_remembered():
    names = {f"field {number}": 1 for number in range(5000)}
    assert read(AB | names | {"oP_tYpE": "D"}) == ("-a>b", None)
    assert len(fields._SIGN_BY_SPELLING) < len(names)


def test_an_unknown_word_in_a_header_is_a_doubt():
    edges, doubt = read(AB, [("__op", b"x")])
    assert edges == "+a>b" and "--op __op" in doubt


def test_a_file_may_have_a_key_beside_its_edges(tmp_path):
    path = tmp_path / "links.jsonl"
    path.write_bytes(as_json({"edges": [["a", "b"]], "key": "evt-1"}) + b"\n")
    assert list(twoecb.read_edges(path)) == [("a", "b")]


def test_a_doubt_is_logged_once(caplog):
    decoder = Decoder()
    assert all(decoder.decode(record_of(as_json(AB | {"action": word}))).doubt for word in ("add", "delete", "drop"))
    assert ["--op action" in record.message for record in caplog.records] == [True]


@pytest.mark.parametrize(
    ("document", "flags", "reason", "named"),
    [
        *[
            (document, {}, "missing_field", "REPLICA IDENTITY FULL")
            for document in (
                change("d", {"id": 3}, None),
                change("d", {"id": 3, "source": "", "target": ""}, None),
                change("d", {"id": 3, "source": 0, "target": 0}, None),
                change("d", None, None),
                change("u", None, AB),
                {"id": 3, "src": None, "dst": None, "__deleted": "true"},
            )
        ],
        (change("t", None, None), {}, "unsupported_op", "truncated"),
        (AB | {"op": "purge"}, {}, "unsupported_op", "--op"),
        ({"op_type": "purge", "after": AB}, {}, "unsupported_op", "op_type is 'purge'"),
        (AB | {"is_deleted": "perhaps"}, {"op": "is_deleted"}, "unsupported_op", "true or false"),
        (AB | {"action": "drop"}, {"op": "action"}, "unsupported_op", "action is 'drop'"),
        (EVENT | {"type": "link.removed", "data": AB}, {}, "unsupported_op", "--op type"),
        (EVENT | {"type": "link.added", "data": {"target": "b"}}, {}, "missing_field", "no source"),
        ({"caller": "a", "callee": "b"}, {}, "missing_field", "'caller', 'callee'; --source and --target"),
        ({"from": {"id": 1}, "to": 2}, {"source": "from.name"}, "missing_field", "no from.name"),
        ([AB, {"source": "a"}], {}, "missing_field", "item 1"),
        ([AB, 7], {}, "unknown_format", "item 1"),
        (AB | {"op": "remove", "vertex": "a"}, {}, "conflicting_fields", "vertex and source"),
        (AB, {"time": "at"}, "missing_time", "no at"),
        (AB | {"at": None}, {"time": "at"}, "missing_time", "no at"),
        *[(AB | {"at": at}, {"time": "at"}, "bad_time", "at is") for at in ("noon", "", True, [1], float("nan"))],
        (AB | {"at": 1700000000123456}, {"time": "at"}, "bad_time", "past the year 9999"),
    ],
)
def test_what_cannot_be_read_is_refused_with_its_cause(document, flags, reason, named):
    for data in (as_json(document), msgpack.packb(document)):
        with pytest.raises(BadRecord) as refused:
            decoder_with(**flags).decode(record_of(data))
        assert refused.value.reason == reason and named in refused.value.message


@pytest.mark.parametrize("document", [AB | {"__deleted": "true"}, change("u", AB, AC), [AB, AB | {"op": "d"}]])
def test_without_the_flag_a_removal_is_refused_whole(document):
    with pytest.raises(BadRecord, match="--removals"):
        Decoder().decode(record_of(as_json(document)))


@pytest.mark.parametrize(
    "time", [1700000000.5, "1700000000.5", 1700000000500, "2023-11-14T23:13:20.5+01:00", "2023-11-14 22:13:20.500"]
)
def test_each_form_of_a_time_is_read(time):
    assert read(AB | {"at": time}, time="at") == ("+a>b @1700000000500", None)


def test_a_messagepack_timestamp_is_a_time():
    data = msgpack.packb(AB | {"at": datetime.fromtimestamp(5, UTC)}, datetime=True)
    assert spelt(decoder_with(time="at").decode(record_of(data))) == ["+a>b @5000"]


@pytest.mark.parametrize("format", ["json", "msgpack"])
@pytest.mark.parametrize("time", [0, 1500, -(10**12), 1700000000123])
def test_removals_and_times_are_read_as_they_were_written(format, time):
    decoder = decoder_with(time="time")
    edges = encode_value([("a", "b", "k")], "g", format, remove=True, time=time)
    assert spelt(decoder.decode_usual(edges, 0, len(edges))) == [f"-a>b#k in g @{time}"]
    assert spelt(decoder.decode(record_of(encode_value([], None, format, vertex="a", time=time)))) == [f"xa>a @{time}"]


@pytest.mark.parametrize(
    ("header", "flags", "expected"),
    [
        (("__op", b"d"), {}, "-a>b"),
        (("__op", b'"d"'), {}, "-a>b"),
        (("__op", b"c"), {}, "+a>b"),
        (("__op", None), {}, "+a>b"),
        (("__deleted", b"true"), {}, "-a>b"),
        (("ce_type", b"link.deleted"), {"op": "ce_type"}, "-a>b"),
    ],
)
def test_a_header_can_mark_a_deletion(header, flags, expected):
    headers = [("traceparent", b"00-1"), header]
    assert read(AB, headers, **flags) == (expected, None)
    [batch] = split_batches(build.batch_of_records([build.record(0, as_json(AB), None, headers)], "none"))
    records = BatchRecords(0, batch, 0)
    records.advance()
    assert spelt(decoder_with(**flags).decode(records)) == [expected]


@pytest.mark.parametrize("removals", [True, False])
@pytest.mark.parametrize("tombstone", [None, b'{"schema": null, "payload": null}'])
def test_only_the_tombstone_that_follows_a_deletion_is_no_fault(tombstone, removals):
    decoder = Decoder(removals=removals)

    def verdict(data, key=b"1", partition=0):
        try:
            return len(decoder.decode(record_of(data, key, partition=partition)).steps)
        except BadRecord as refused:
            return refused.reason

    deletion = as_json(change("d", AB, None))
    verdict(deletion)
    assert [verdict(tombstone, partition=1), verdict(tombstone), verdict(tombstone)] == ["tombstone", 0, "tombstone"]
    verdict(deletion)
    assert verdict(tombstone, key=b"2") == "tombstone"
    verdict(deletion)
    assert [verdict(as_json(AB)), verdict(tombstone)] == [1, "tombstone"]


def test_a_repeated_field_inside_an_envelope_never_hides_a_deletion():
    data = b'{"schema": {}, "payload": {"op": "delete", "source": "a", "target": "b", "op": "add"}}'
    assert spelt(decoder_with().decode(record_of(data))) == ["-a>b"]

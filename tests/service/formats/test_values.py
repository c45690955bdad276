"""Every form of input value is read as documented, and every other is refused with its cause."""

import json

import msgpack
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support.decoding import decoded
from tests.support.fuzz_targets import check_value
from twoecb_service.formats.errors import BadRecord
from twoecb_service.formats.input.decoder import Decoder
from twoecb_service.formats.input.encoding import encode_value
from twoecb_service.formats.limits import MAX_VALUE_BYTES

AB = {"source": "a", "target": "b"}
JUST_AB = (None, [("a", "b", None)])


def as_json(document, **options):
    return json.dumps(document, **options).encode()


both_formats = pytest.mark.parametrize("encode", [msgpack.packb, as_json], ids=["msgpack", "json"])


def nested(depth):
    return [nested(depth - 1)] if depth > 1 else []


def pairs_as_msgpack(pairs):
    return msgpack.Packer().pack_map_pairs(pairs)


def pairs_as_json(pairs, **options):
    return b"{%s}" % b", ".join(as_json(name) + b": " + as_json(content, **options) for name, content in pairs)


def refusal(data):
    check_value(data)
    with pytest.raises(BadRecord) as caught:
        decoded(data)
    return caught.value


@both_formats
@pytest.mark.parametrize(
    ("document", "expected"),
    [
        (AB, JUST_AB),
        ({"src": "a", "dst": "b"}, JUST_AB),
        ({"to": "b", "from": "a"}, JUST_AB),
        (AB | {"op": "insert"}, JUST_AB),
        (AB | {"op": "add", "weight": float("nan"), "at": {"x": [1, None]}, "Source": 3}, JUST_AB),
        (AB | {"src": "a"}, JUST_AB),
        (AB | {"deep": nested(31), "text": "[{" * 40}, JUST_AB),
        (AB | {"key": "fibre-2", "graph": "backbone"}, ("backbone", [("a", "b", "fibre-2")])),
        ({"source": 7, "target": "007", "key": 0, "graph": -1}, ("-1", [("7", "007", "0")])),
        ({"source": 2**64 - 1, "target": -(2**63)}, (None, [(str(2**64 - 1), str(-(2**63)), None)])),
        ({"source": 'é"\\\n\0', "target": "🙂" * 256}, (None, [('é"\\\n\0', "🙂" * 256, None)])),
        ({"edges": [["a", "b"], ["b", 1, "k"]], "graph": "g"}, ("g", [("a", "b", None), ("b", "1", "k")])),
        ({"edges": []}, (None, [])),
    ],
)
def test_each_documented_form_is_read(encode, document, expected):
    check_value(encode(document))
    assert decoded(encode(document)) == expected


@pytest.mark.parametrize(
    ("data", "source"),
    [
        (b'\xef\xbb\xbf \r\n\t{ "source" : "a" , "target" : "b" }\n', "a"),
        (b'{"s\\u006furce": "\\ud83d\\ude42", "target": "b"}', "🙂"),
        (b'{"source": -0, "target": "b"}', "0"),
        (b'{"source": %s, "target": "b"}' % (b"9" * 1024), "9" * 1024),
        (b'{"source": "a", "target": "b", "n": %s, "s": "\\ud800", "\\udc00": 1e999}' % (b"9" * 5000), "a"),
        (msgpack.packb({b"source": "é".encode(), "target": b"b"}), "é"),
        (pairs_as_msgpack([(1, b"\xff"), ([2], msgpack.ExtType(1, b"x")), *AB.items()]), "a"),
        (b"\xdf\0\0\0\x02\xdb\0\0\0\x06source\xd3\0\0\0\0\0\0\0\x07\xa6target\xc5\0\x01b", "7"),
    ],
    ids=range(8),
)
def test_each_spelling_of_a_format_is_read(data, source):
    check_value(data)
    assert decoded(data) == (None, [(source, "b", None)])


@both_formats
@pytest.mark.parametrize(
    ("document", "reason", "named"),
    [
        ({}, "missing_field", "no source and no target"),
        ({"source": "a", "key": "k"}, "missing_field", "no target"),
        (AB | {"source": 1.0}, "bad_id", "source is a float"),
        (AB | {"target": True}, "bad_id", "target is a boolean"),
        (AB | {"source": None}, "bad_id", "source is null"),
        (AB | {"graph": ""}, "bad_id", "graph is the empty string"),
        (AB | {"source": ["a"]}, "bad_id", "source is a list"),
        (AB | {"source": {"id": 1}}, "bad_id", "source is a map"),
        (AB | {"key": "é" * 513}, "id_too_long", "key has 1026 bytes"),
        (AB | {"graph": "g" * 1025}, "id_too_long", "graph has 1025 bytes"),
        (AB | {"op": "delete"}, "unsupported_op", "--removals"),
        (AB | {"op": "\x1b[2J" * 500}, "unsupported_op", "\\x1b[2J"),
        ({"edges": [["a", "b"]], "op": "remove"}, "unsupported_op", "--removals"),
        (AB | {"from": "c"}, "conflicting_fields", "source and another from"),
        (AB | {"edges": [["c", "d"]]}, "conflicting_fields", "edges and source"),
        ({"edges": [["c", "d"]], "key": "k"}, "conflicting_fields", "edges and key"),
        ({"edges": "ab"}, "bad_edges", "edges is 'ab'"),
        ({"edges": ["ab"]}, "bad_edges", "edges[0] is 'ab'"),
        ({"edges": [AB, {"source": "a"}]}, "missing_field", "in edges[1], the value has no target"),
        ({"edges": [["a", "b"], ["a"]]}, "bad_edges", "edges[1] has fewer"),
        ({"edges": [["a", "b", "c", "d"]]}, "bad_edges", "edges[0] has more"),
        ({"edges": [["a", "b"], ["a", 2.5]]}, "bad_id", "edges[1][1] is a float"),
        (AB | {"deep": nested(32)}, "too_deep", "32"),
        ([["a", "b"]], "unknown_format", "no MessagePack map or JSON object"),
    ],
)
def test_a_bad_document_is_refused_with_its_cause(encode, document, reason, named):
    refused = refusal(encode(document))
    assert refused.reason == reason
    assert named in refused.message


@pytest.mark.parametrize(
    ("data", "reason", "named"),
    [
        (b"", "unknown_format", "empty"),
        (b"a b", "unknown_format", "0x61"),
        (json.dumps(AB).encode("utf-16"), "unknown_format", "UTF-16"),
        (b"\0\0\0\0\x01\x02a\x02b", "schema_registry", "--schema-registry"),
        (as_json(AB) * 2, "malformed", "one object a record"),
        (as_json(AB)[:-1], "malformed", "JSON is broken"),
        (b'{"source": 01, "target": 2}', "malformed", "JSON is broken"),
        (b'{"source": "a", "target": "b", "note": "\xe9"}', "malformed", "not UTF-8"),
        (b'{"source": "\\ud800", "target": "b"}', "bad_id", "lone surrogate"),
        (b'{"source": 1e3, "target": "b"}', "bad_id", "a float"),
        (b'{"source": %s, "target": "b"}' % (b"9" * 5000), "id_too_long", "5000 bytes"),
        (msgpack.packb(AB) + b"\xc0", "malformed", "1 bytes follow"),
        (msgpack.packb(AB)[:-1], "malformed", "MessagePack is broken"),
        (b"\x81\xa5edges\xdd\x80\0\0\0", "malformed", "claims more items"),
        (msgpack.packb(AB | {"source": b"\xff"}), "bad_id", "not UTF-8"),
        (msgpack.packb(AB | {"source": msgpack.Timestamp(1)}), "bad_id", "extension"),
    ],
    ids=range(16),
)
def test_bad_bytes_are_refused_with_their_cause(data, reason, named):
    refused = refusal(data)
    assert refused.reason == reason
    assert named in refused.message


@pytest.mark.parametrize("encode", [pairs_as_msgpack, pairs_as_json])
def test_a_repeated_field_never_hides_the_first(encode):
    assert refusal(encode([*AB.items(), ("source", "c")])).reason == "conflicting_fields"
    assert refusal(encode([("op", "delete"), *AB.items(), ("op", "add")])).reason == "unsupported_op"
    assert refusal(encode([("edges", [["a", "b"]]), ("edges", [["c", "d"]])])).reason == "conflicting_fields"


def test_a_value_may_have_16_mib_and_no_more():
    padding = MAX_VALUE_BYTES - len(msgpack.packb(AB | {"pad": b""})) - 3
    largest = msgpack.packb(AB | {"pad": bytes(padding)})
    assert len(largest) == 16 * 2**20
    assert decoded(largest) == JUST_AB
    with pytest.raises(BadRecord, match="16777217 bytes"):
        decoded(msgpack.packb(AB | {"pad": bytes(padding + 1)}))


@both_formats
@pytest.mark.parametrize(
    "document",
    [
        AB,
        {"from": 1, "to": -2, "key": "k", "graph": "g", "op": "add", "at": [{"x": 1.5}]},
        {"edges": [["a", 1], [1, 2, "k"]]},
        {"source": "0b6c1c2e-53a7-4e1f-9d0e-7c1f6f2b8a11", "target": "b", "key": None, "op": "remove", "type": "call"},
    ],
)
def test_the_usual_shapes_take_the_fast_path(encode, document):
    data = encode(document)
    assert Decoder().decode_usual(data, 0, len(data))


IDS = st.text(min_size=1, max_size=40) | st.integers(-(2**63), 2**64 - 1)
EDGE_LISTS = st.lists(st.lists(IDS, min_size=2, max_size=3), min_size=1, max_size=20)
ANYTHING = st.recursive(
    IDS | st.sampled_from([None, True, False, "", "add", "insert", "delete", "true", 0.5, 1e30]),
    lambda inner: st.lists(inner, max_size=4) | st.dictionaries(st.text(max_size=2), inner, max_size=2),
    max_leaves=6,
)
NAMES = st.sampled_from(
    [
        "source",
        "src",
        "from",
        "target",
        "dst",
        "to",
        "key",
        "graph",
        "edges",
        "op",
        "x",
        "sources",
        "OP",
        "KEY",
        "vertex",
        "time",
        "action",
        "Type",
        "__deleted",
        "data",
    ]
)
SHAPES = st.tuples(st.tuples(st.just("source"), IDS), st.tuples(st.just("to"), IDS)) | st.tuples(
    st.tuples(st.just("edges"), EDGE_LISTS)
)


@pytest.mark.heavy
@settings(max_examples=150)
@given(SHAPES, st.lists(st.tuples(NAMES, ANYTHING), max_size=3), st.randoms())
def test_the_fast_and_general_decoders_and_both_formats_agree(shape, extras, random):
    pairs = [*shape, *extras]
    random.shuffle(pairs)
    verdicts = []
    for data in (pairs_as_msgpack(pairs), pairs_as_json(pairs), pairs_as_json(pairs, ensure_ascii=False, indent=1)):
        check_value(data)
        try:
            verdicts.append(decoded(data))
        except BadRecord as refused:
            verdicts.append(refused.message)
    assert verdicts[0] == verdicts[1] == verdicts[2]


@pytest.mark.heavy
@given(EDGE_LISTS, st.none() | st.text(min_size=1), st.sampled_from(["msgpack", "json"]))
def test_what_is_encoded_is_read_back(edges, graph, format):
    expected = [(*map(str, edge), None)[:3] for edge in edges]
    assert decoded(encode_value(edges, graph, format)) == (graph, expected)
    assert decoded(encode_value(expected, graph, format)) == (graph, expected)

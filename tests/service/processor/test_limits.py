"""Input past a limit, or built to cost as much as the limits allow, is settled under a cap on memory and time."""

import json
import subprocess
import sys
import zlib
from pathlib import Path

import lz4.frame
import pytest
import zstandard

import twoecb
from tests.support import record_batches as build
from tests.support.processing import random_edges
from twoecb_service.batches.limits import DEFAULT_MESSAGE_BYTES
from twoecb_service.formats.input.encoding import encode_value
from twoecb_service.formats.limits import MAX_VALUE_BYTES

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs /proc and an enforced RLIMIT_AS")
needs_compiled = pytest.mark.skipif(not twoecb.COMPILED, reason="takes minutes when interpreted")

MEGABYTES = 200
CPU_SECONDS = 60
GOOD = encode_value([("a", "b")])
ROOM = MAX_VALUE_BYTES - 100


@pytest.fixture
def capped(tmp_path):
    def run(data, rounds=1):
        (tmp_path / "batches").write_bytes(data)
        arguments = [tmp_path / "batches", MEGABYTES, CPU_SECONDS, rounds]
        command = [sys.executable, "-m", "tests.support.capped_processor", *map(str, arguments)]
        done = subprocess.run(command, capture_output=True, text=True, cwd=Path(__file__).parents[3], check=False)
        assert done.returncode == 0, done.stderr
        report = json.loads(done.stdout)
        assert report["largest_value"] < DEFAULT_MESSAGE_BYTES
        return report

    return run


def list_of(count, item):
    return b"\xdd" + count.to_bytes(4, "big") + item * count


PAST_A_LIMIT = {
    "too_large": lambda: [b"{" + b" " * MAX_VALUE_BYTES],
    "too_deep": lambda: [b'{"a":' + b"[" * ROOM, b'{"a":' * (ROOM // 5), b"\x81\xa1a" + b"\x91" * ROOM + b"\x01"],
    "id_too_long": lambda: [encode_value([("x" * ROOM, "b")]), b'{"target":1,"source":' + b"9" * ROOM + b"}"],
    "malformed": lambda: [
        b"\xdf\x80\0\0\0",
        *[b"\x81\xa5edges" + bytes([first]) + b"\x80\0\0\0" for first in (0xC6, 0xC9, 0xDB, 0xDD, 0xDF)],
        b"\x81\xa1a" + b"\xdc\xff\xff" * 30 + bytes(70_000),
    ],
}


@pytest.mark.heavy
@pytest.mark.parametrize("reason", PAST_A_LIMIT)
def test_a_value_past_a_limit_is_refused_and_the_next_is_applied(capped, reason):
    values = PAST_A_LIMIT[reason]()
    report = capped(build.batch_of_values([*values, GOOD], "zstd"))
    assert (report["dead_letters"], report["vertices"]) == ({reason: len(values)}, 2)


COSTLY = {
    "msgpack maps": lambda: (b"\x81\xa1a" + list_of(ROOM, b"\x80"), {"missing_field": 1}),
    "msgpack edges": lambda: (b"\x81\xa5edges" + list_of(ROOM // 7, b"\x92\xa2ab\xa2ab"), {}),
    "msgpack edge of millions": lambda: (b"\x81\xa5edges\x91" + list_of(ROOM, b"\x01"), {"bad_edges": 1}),
    "json lists": lambda: (b'{"a":[' + (b"[" * 30 + b"]" * 30 + b",") * (ROOM // 61) + b"0]}", {"missing_field": 1}),
    "json edges": lambda: (b'{"edges":[' + b"[12,12]," * (ROOM // 8) + b"[12,12]]}", {}),
}


@needs_compiled
@pytest.mark.slow
@pytest.mark.parametrize("name", COSTLY)
def test_millions_of_items_within_the_limits_stay_under_the_cap(capped, name):
    value, dead_letters = COSTLY[name]()
    report = capped(build.batch_of_values([value], "zstd"))
    assert (report["dead_letters"], report["vertices"]) == (dead_letters, 0 if dead_letters else 1)


def compressed_in_pieces(codec, pieces):
    if codec == "snappy":
        _, compress = build.CODECS[codec]
        return compress(b"") + b"".join(compress(piece)[16:] for piece in pieces)
    compressor = {
        "gzip": lambda: zlib.compressobj(1, wbits=31),
        "lz4": lz4.frame.LZ4FrameCompressor,
        "zstd": zstandard.ZstdCompressor(1).compressobj,
    }[codec]()
    start = compressor.begin() if codec == "lz4" else b""
    return start + b"".join(map(compressor.compress, pieces)) + compressor.flush()


@pytest.mark.heavy
@pytest.mark.parametrize(("codec", "megabytes"), [("gzip", 256), ("snappy", 256), ("lz4", 512), ("zstd", 2000)])
def test_a_batch_that_expands_hugely_loses_only_its_huge_record(capped, codec, megabytes):
    size = megabytes * 2**20
    fields = b"\0" + build.varint(0) + build.varint(1) + build.varint(-1) + build.varint(size)
    huge = [build.varint(len(fields) + size + 1) + fields, *[bytes(2**20)] * megabytes, b"\0"]
    pieces = [build.record(0, GOOD), *huge, build.record(2, encode_value([("c", "d")]))]
    report = capped(build.framed(compressed_in_pieces(codec, pieces), 3, attributes=build.CODECS[codec][0]))
    assert (report["dead_letters"], report["vertices"]) == ({"too_large": 1}, 4)
    assert f"value cut to {report['largest_value']} of {size} bytes" in report["cut"]


@pytest.mark.heavy
def test_a_batch_of_good_records_that_expands_hugely_is_applied_whole(capped):
    padding = b"\xa3pad\xc6" + (2**22).to_bytes(4, "big") + bytes(2**22)
    records = (build.record(at, b"\x83" + encode_value([(at, at)])[1:] + padding) for at in range(100))
    report = capped(build.framed(compressed_in_pieces("zstd", records), 100, attributes=4))
    assert (report["dead_letters"], report["vertices"]) == ({}, 100)


@pytest.mark.heavy
def test_millions_of_headers_are_not_all_read(capped):
    count = 10_000_000
    fields = b"\0\0\0" + build.sized(None) + build.sized(b"junk") + build.varint(count) + b"\0\0" * count
    report = capped(build.batch_of_records([build.sized(fields)], "zstd"))
    assert report["cut"].startswith("headers cut to the first")


@pytest.mark.parametrize(
    "data",
    [
        build.framed(build.record(0, GOOD), 2**31 - 1),
        build.framed(build.varint(2**31 - 1) + b"\0\0\0\1\1\0", 1),
        build.framed(b"\xff\xff\xff\xff\x0f\0a", 1, attributes=2),
    ],
    ids=["records", "record size", "snappy size"],
)
def test_a_batch_header_that_claims_billions_is_called_damaged(capped, data):
    assert "is damaged" in capped(data)["damaged"]


@pytest.mark.heavy
@needs_compiled
def test_ten_times_the_input_takes_no_more_memory(capped):
    values = [encode_value([edge]) if at % 50 else b"junk" for at, edge in enumerate(random_edges(50_000, 500))]
    report = capped(build.batch_of_values(values, "lz4"), rounds=11)
    assert report["dead_letters"] == {"unknown_format": 11_000}
    assert report["growth"][-1] - report["growth"][0] < 4 * 2**20


@pytest.mark.heavy
def test_a_small_graph_costs_kilobytes(capped):
    count = 10_000 if twoecb.COMPILED else 1000
    report = capped(build.batch_of_values([encode_value([("a", "b")], f"g{at}") for at in range(count)]))
    assert report["graphs"] == count
    assert report["growth"][0] / count < 20_000

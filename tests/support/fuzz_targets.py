"""What must hold for any bytes given to our decoders. Hypothesis and atheris both drive these."""

import contextlib
import io
import json
import struct
import zlib

import msgpack
from kafka.record.default_records import DefaultRecordBatchBuilder

from tests.support.processing import contents, error_of, finish, processor, restored
from tests.support.record_batches import framed
from twoecb_service.batches.errors import DamagedBatch
from twoecb_service.batches.reader import split_batches
from twoecb_service.formats.errors import REASONS, BadRecord, DamagedChangelog, FutureChangelog
from twoecb_service.formats.input.fields import Value
from twoecb_service.formats.input.values import decode_any, decode_usual
from twoecb_service.formats.limits import MIN_MESSAGE_BYTES

# Lies on either side of a value, and would complete many a broken one if a decoder read past its end.
NEIGHBOUR = b'"]]}\xa1x\xa1y'


def is_well_formed(data):
    """The libraries' own verdict."""
    try:
        if 0x80 <= data[0] <= 0x8F or data[0] in (0xDE, 0xDF):
            unpacker = msgpack.Unpacker(io.BytesIO(data))
            unpacker.skip()
            return unpacker.tell() == len(data)
        json.loads(data.decode("utf-8-sig"), parse_int=str)
    except (ValueError, RecursionError, msgpack.UnpackException):
        return False
    return True


def check_value(data):
    """The general decoder accepts or refuses, and the fast one agrees with it or gives up."""
    fast, general = Value(), Value()
    is_usual = decode_usual(NEIGHBOUR + data + NEIGHBOUR, len(NEIGHBOUR), len(NEIGHBOUR) + len(data), fast)
    try:
        decode_any(data, general)
    except BadRecord as refused:
        assert not is_usual
        assert refused.reason in REASONS
        assert refused.reason != "malformed" or not is_well_formed(data)
        assert refused.message.isprintable() and len(refused.message) < 1000
    else:
        assert len(contents(general)[1]) == general.edge_count
        assert is_well_formed(data)
        assert not is_usual or contents(fast) == contents(general)


def check_fetched_bytes(data):
    """Batches are worked off or called damaged, and every dead letter fits its topic."""
    task = processor(max_dead_letter_bytes=MIN_MESSAGE_BYTES)
    with contextlib.suppress(DamagedBatch):
        for batch in split_batches(data):
            batch.is_abort_marker()
            task.add_batch(0, batch, 0)
        finish(task)
    for letter in task.drain().dead_letters:
        assert error_of(letter)["reason"] in REASONS
        assert DefaultRecordBatchBuilder.estimate_size_in_bytes(*letter) <= MIN_MESSAGE_BYTES


def check_batch_payload(data):
    """Gets past the checksum: the first two bytes choose the attributes and the number of records."""
    attributes, count = data[:2].ljust(2, b"\0")
    check_fetched_bytes(framed(data[2:], count % 8, attributes=attributes))


def check_changelog(data):
    """Tries the bytes as a whole value, and as entries behind a header that is right."""
    covered = struct.pack(">Q", 1) + data
    for value in (data, b"2ecb" + struct.pack(">HI", 1, zlib.crc32(covered)) + covered):
        with contextlib.suppress(DamagedChangelog, FutureChangelog):
            task = restored([value])
            assert task.vertex_count == sum(named.graph.vertex_count for named in task.graphs.values())

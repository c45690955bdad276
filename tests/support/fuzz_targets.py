"""What must hold for any bytes given to our decoders. Hypothesis and atheris both drive these."""

import contextlib
import io
import json
import struct
import zlib

import msgpack
from kafka.record.default_records import DefaultRecordBatchBuilder

from tests.support.decoding import contents
from tests.support.processing import error_of, finish, processor, restored
from tests.support.record_batches import framed
from twoecb._records.errors import RecordError
from twoecb._records.exact_json import parse_exactly
from twoecb._records.fields import Fields
from twoecb._records.mapper import RecordMapper
from twoecb_service.batches.errors import DamagedBatch
from twoecb_service.batches.reader import split_batches
from twoecb_service.formats.errors import REASONS, DamagedChangelog, FutureChangelog
from twoecb_service.formats.input.decoder import Decoder
from twoecb_service.formats.input.json_tokens import is_json_record
from twoecb_service.formats.input.value import Value
from twoecb_service.formats.limits import MIN_MESSAGE_BYTES

# Lies on either side of a value, and would complete many a broken one if a decoder read past its end.
NEIGHBOUR = b'"]]}\xa1x\xa1y'
FLAGS = [
    Fields(),
    Fields(source="x", op="action", time="time"),
    Fields(no_key=True, graph_from="type"),
    Fields(source="after.src", target="to.id", key="id"),
]
READERS = [(Decoder(fields, True), RecordMapper(fields)) for fields in FLAGS]


def is_well_formed(data):
    """The libraries' own verdict."""
    try:
        if 0x80 <= data[0] <= 0x9F or 0xDC <= data[0] <= 0xDF:
            unpacker = msgpack.Unpacker(io.BytesIO(data))
            unpacker.skip()
            return unpacker.tell() == len(data)
        json.loads(data[5 if data[0] == 0 else 0 :].decode("utf-8-sig"), parse_int=str)
    except (ValueError, RecursionError, msgpack.UnpackException):
        return False
    return True


def check_value(data):
    """Under each set of flags the general path accepts or refuses, and every shortcut agrees with it or gives up."""
    for decoder, mapper in READERS:
        usual = decoder.decode_usual(NEIGHBOUR + data + NEIGHBOUR, len(NEIGHBOUR), len(NEIGHBOUR) + len(data))
        fast = usual and contents(usual)
        try:
            general = contents(decoder.decode_any(data))
        except RecordError as refused:
            assert fast is None
            assert refused.reason in REASONS
            assert refused.reason != "malformed" or not is_well_formed(data)
            assert refused.message.isprintable() and len(refused.message) < 1000
            continue
        assert is_well_formed(data)
        assert fast in (None, general)
        if is_json_record(data, 0):
            exact = Value()
            mapper.read(parse_exactly(data), exact)
            exact.finish(mapper.doubt)
            assert contents(exact) == general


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

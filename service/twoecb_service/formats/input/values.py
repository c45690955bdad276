"""The old names, until their users have moved."""

from typing import Final

from twoecb_service.batches.records import OneRecord
from twoecb_service.formats.input.decoder import Decoder
from twoecb_service.formats.input.encoding import encode_value as encode_value
from twoecb_service.formats.input.fields import Value
from twoecb_service.formats.input.ids import checked_id as checked_id

_DECODER: Final = Decoder()


def decode(data: bytes, start: int, end: int, value: Value) -> None:
    value.edges.truncate(0)
    value.edge_count = 0
    for step in _DECODER.decode(OneRecord(0, 0, 0, None, data[start:end], ())).steps:
        value.graph = step.graph
        value.edges.write(step.edges)
        value.edge_count += step.edge_count

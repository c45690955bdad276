"""The sizes of records and of Kafka's framing around them."""

from typing import Final

# Key, value and headers together. Of a larger record only the start is ever held in memory.
MAX_RECORD_BYTES: Final = 32 * 1024 * 1024
# Kafka's default `max.message.bytes`, which bounds a whole batch.
DEFAULT_MESSAGE_BYTES: Final = 1048588
# Upper bounds on Kafka's framing: of a batch with one record, and of one header.
BATCH_FRAMING_BYTES: Final = 128
HEADER_FRAMING_BYTES: Final = 10

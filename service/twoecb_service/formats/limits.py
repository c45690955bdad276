"""The fixed limits on what a record may hold."""

from typing import Final

MAX_ID_BYTES: Final = 1024
MAX_VALUE_BYTES: Final = 16 * 1024 * 1024
MAX_DEPTH: Final = 32
# The least `max.message.bytes` with which a dead letter and a changelog record of one edge always fit.
MIN_MESSAGE_BYTES: Final = 8192

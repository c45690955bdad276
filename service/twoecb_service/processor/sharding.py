"""Under `--sharding key`, makes sure that a record belongs where it lies, so that no graph is split silently."""

import logging
from typing import Final, final

from twoecb_service.batches.partitioners import PARTITIONERS, partition_for
from twoecb_service.formats import errors
from twoecb_service.formats.errors import BadRecord, quoted
from twoecb_service.formats.input.ids import checked_id

log: Final = logging.getLogger(__name__)

_QUOTE: Final = 0x22
_DEFAULT_OF: Final = {"murmur2": "Java's", "crc32": "librdkafka's", "fnv1a": "sarama's"}
# The value of librdkafka's `partitioner` setting that does the same.
_IN_LIBRDKAFKA: Final = {"murmur2": "murmur2_random", "crc32": "consistent_random", "fnv1a": "fnv1a_random"}


@final
class KeyCheck:
    def __init__(self, partitions: int, partitioner: str) -> None:
        self._partitions: Final = partitions
        self._partitioner: Final = partitioner
        self._has_warned = False

    def graph_of(self, key: bytes | None, partition: int, graph_inside: str | None) -> str:
        """The graph that the record's key names, or BadRecord."""
        if not key:
            raise BadRecord(
                errors.MISSING_KEY,
                "the record has no key; give it its graph's name as key, or run the service with --sharding none",
            )
        graph = checked_id(key, "the record's key").decode()
        # The two spellings lie in different tasks, so none could wait until it has seen both.
        if not self._has_warned and len(key) > 2 and key[0] == _QUOTE and key[-1] == _QUOTE:
            self._warn_of_quotes(graph)
        if graph_inside is not None and graph_inside != graph:
            raise BadRecord(
                errors.GRAPH_MISMATCH,
                f"the record's key is {quoted(graph)} but its graph is {quoted(graph_inside)}; "
                "give it its graph's name as key, or run the service with --sharding none",
            )
        expected = partition_for(key, self._partitions, self._partitioner)
        if partition != expected:
            raise BadRecord(
                errors.WRONG_PARTITION,
                f"graph {quoted(graph)} belongs on partition {expected} of {self._partitions} under --partitioner "
                f"{self._partitioner}, not on {partition}; {self._remedy(key, partition)}",
            )
        return graph

    def _remedy(self, key: bytes, partition: int) -> str:
        remedy = f"have the producer pick by {self._partitioner} (librdkafka: partitioner="
        remedy += _IN_LIBRDKAFKA[self._partitioner] + ")"
        # One key may fit several by chance, so all that fit are named.
        fitting = [other for other in PARTITIONERS if partition_for(key, self._partitions, other) == partition]
        if not fitting:
            return f"{remedy}, or run the service with --sharding none"
        flags = " or ".join([f"--partitioner {other} ({_DEFAULT_OF[other]} default)" for other in fitting])
        return f"{remedy}, or run the service with {flags}, which picks this partition"

    def _warn_of_quotes(self, graph: str) -> None:
        self._has_warned = True
        log.warning(
            "a record key is in double quotes, as a JSON serializer writes it, and names another graph than the same "
            "key without them; have all producers write keys as plain text",
            extra={"graph": graph},
        )

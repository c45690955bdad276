"""Under `--sharding key`, makes sure that a record belongs where it lies, so that no graph is split silently."""

from typing import Final, final

from twoecb_service.batches.partitioners import PARTITIONERS, partition_for
from twoecb_service.formats import errors
from twoecb_service.formats.errors import BadRecord, quoted
from twoecb_service.formats.input.ids import checked_id

# The value of librdkafka's `partitioner` setting that does the same.
_IN_LIBRDKAFKA: Final = {"murmur2": "murmur2_random", "crc32": "consistent_random"}


@final
class KeyCheck:
    def __init__(self, partitions: int, partitioner: str) -> None:
        self._partitions: Final = partitions
        self._partitioner: Final = partitioner

    def graph_of(self, key: bytes | None, partition: int, graph_inside: str | None) -> str:
        """The graph that the record's key names, or BadRecord."""
        if not key:
            raise BadRecord(
                errors.MISSING_KEY,
                "the record has no key; give it its graph's name as key, or run the service with --sharding none",
            )
        graph = checked_id(key, "the record's key").decode()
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
        for other in PARTITIONERS:
            if partition_for(key, self._partitions, other) == partition:
                return f"{remedy}, or run the service with --partitioner {other}, which picks this partition"
        return f"{remedy}, or run the service with --sharding none"

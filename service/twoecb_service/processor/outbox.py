"""Holds events and dead letters until they are drained, and numbers each graph's events."""

from typing import Final, final

from mypy_extensions import i64

from twoecb import Change, Removal
from twoecb_service.formats.dead_letters import DeadLetter, size_of
from twoecb_service.formats.events import EventEncoder
from twoecb_service.processor.graphs import NamedGraph


@final
class Outbox:
    def __init__(self, encoder: EventEncoder | None) -> None:
        """Without an encoder, events are dropped."""
        self.size: i64 = 0
        self._encoder: Final = encoder
        self._events: list[tuple[bytes, bytes]] = []
        self._dead_letters: list[DeadLetter] = []
        self._dead_letter_counts: dict[str, int] = {}
        self._partition: i64 = 0
        self._offset: i64 = 0

    def attribute_to(self, partition: i64, offset: i64) -> None:
        """Names the input record that causes the events from here on."""
        self._partition = partition
        self._offset = offset

    def add_change(self, named: NamedGraph, change: Change) -> None:
        if self._encoder is not None:
            self._add(named, self._encoder.encode(change, named.name, named.seq, self._partition, self._offset))

    def add_removal(self, named: NamedGraph, removal: Removal, cause: str) -> None:
        if self._encoder is not None:
            values = self._encoder.encode_removal(removal, cause, named.name, named.seq, self._partition, self._offset)
            self._add(named, values)

    def add_dead_letter(self, letter: DeadLetter, reason: str) -> None:
        self._dead_letters.append(letter)
        self._dead_letter_counts[reason] = self._dead_letter_counts.get(reason, 0) + 1
        self.size += size_of(letter)

    def take(self) -> tuple[list[tuple[bytes, bytes]], list[DeadLetter], dict[str, int]]:
        """The events' keys and values, the dead letters, and how many of those each reason has."""
        taken = self._events, self._dead_letters, self._dead_letter_counts
        self._events = []
        self._dead_letters = []
        self._dead_letter_counts = {}
        self.size = 0
        return taken

    def _add(self, named: NamedGraph, values: list[bytes]) -> None:
        for value in values:
            self._events.append((named.key, value))
            self.size += len(named.key) + len(value)
        named.move_seq_to(named.seq + len(values))

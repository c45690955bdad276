"""Writes a task's transactions to its changelog: the journal, a share of any snapshot, the positions and the clock."""

import time
from collections.abc import Iterator
from typing import Final, final

from twoecb_service.formats.changelog import Changelog
from twoecb_service.formats.changelog_entries import GraphEntry, graph_entries, snapshot_begins_entry
from twoecb_service.processor.graphs import Graphs
from twoecb_service.processor.snapshots import TRANSACTION_BYTES, ChangelogSize, SnapshotWriter


@final
class Checkpoint:
    """One transaction's changelog values. It needs nothing of the graphs, so another thread may finish it."""

    def __init__(
        self,
        changelog: Changelog,
        size: ChangelogSize,
        updates: list[GraphEntry],
        snapshot: SnapshotWriter | None,
        begins_snapshot: bool,
        closing_entries: list[bytes],
    ) -> None:
        self.snapshot_time: Final = int(time.time() * 1000) if begins_snapshot else None
        # After `values`: which of them begins the snapshot, if one does; and whether one ends among them.
        self.snapshot_index = 0
        self.ends_snapshot = False
        self._changelog: Final = changelog
        self._size: Final = size
        self._updates: Final = updates
        self._snapshot: Final = snapshot
        self._closing_entries: Final = closing_entries
        self._share: Final[list[bytes]] = []

    def pack_snapshot(self) -> Iterator[None]:
        """Does the slow part of `values` ahead of it, and yields now and then so that other threads get the GIL."""
        if self._snapshot is not None and not self._share:
            for entry in self._snapshot.next_share():
                self._share.append(entry)
                yield None

    def values(self) -> list[bytes]:
        """Call it once, and before the next checkpoint."""
        for _ in self.pack_snapshot():
            pass
        entries = [entry for update in self._updates for entry in graph_entries(update, self._changelog.room)]
        update_bytes = sum([len(update.data) for update in self._updates])
        earlier: list[bytes] = []
        if self.snapshot_time is not None:
            earlier = self._changelog.write(entries)
            self._size.add(_size_of(earlier), update_bytes, 0)
            self._size.begin_snapshot()
            self.snapshot_index = len(earlier)
            entries = [snapshot_begins_entry(self.snapshot_time)]
            update_bytes = 0
        later = self._changelog.write(entries + self._share + self._closing_entries)
        self._size.add(_size_of(later) + TRANSACTION_BYTES, update_bytes, _size_of(self._share))
        if self._snapshot is not None and self._snapshot.is_done:
            self.ends_snapshot = True
            self._size.end_snapshot(self._snapshot.items)
        return earlier + later


def _size_of(values: list[bytes]) -> int:
    return sum([len(value) for value in values])


@final
class Checkpoints:
    """Decides which checkpoint begins a snapshot."""

    def __init__(self, changelog: Changelog, graphs: Graphs, size: ChangelogSize, least_bytes: int) -> None:
        self._changelog: Final = changelog
        self._graphs: Final = graphs
        self._size: Final = size
        self._least_bytes: Final = least_bytes
        self._snapshot: SnapshotWriter | None = None
        self._removed_before_snapshot = 0
        self._is_requested = False
        self._goes_by_size = True
        # Or else a new snapshot would only repeat the last.
        self._has_news = True

    @property
    def is_writing_snapshot(self) -> bool:
        return self._snapshot is not None and not self._snapshot.is_done

    @property
    def has_snapshot_to_write(self) -> bool:
        return self.is_writing_snapshot or self.is_snapshot_due(0)

    def is_snapshot_due(self, update_bytes: int) -> bool:
        if self.is_writing_snapshot:
            return False
        may_be = self._goes_by_size and self._has_news
        removals = int(self._graphs.removed_edges) - self._removed_before_snapshot
        return self._is_requested or (may_be and self._size.would_outgrow_graphs(update_bytes, removals))

    def request_snapshot(self) -> None:
        self._is_requested = True

    def go_by_size(self, wanted: bool) -> None:
        """While nothing can be deleted, a snapshot would only add to the changelog."""
        self._goes_by_size = wanted

    def note_news(self) -> None:
        self._has_news = True

    def next(self, updates: list[GraphEntry], begins_snapshot: bool, closing_entries: list[bytes]) -> Checkpoint:
        if begins_snapshot:
            self._snapshot = SnapshotWriter(self._graphs, self._changelog.room, self._least_bytes)
            self._is_requested = self._has_news = False
            self._removed_before_snapshot = self._graphs.removed_edges
        elif not self.is_writing_snapshot:
            self._snapshot = None
        return Checkpoint(self._changelog, self._size, updates, self._snapshot, begins_snapshot, closing_entries)

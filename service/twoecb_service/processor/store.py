"""Keeps a task's state in its changelog: restores it from there, and makes the checkpoints that add to it."""

from typing import Final, final

from twoecb_service.formats.changelog import Changelog, Origin, damaged
from twoecb_service.formats.changelog_entries import (
    Contents,
    GraphEntry,
    Position,
    clock_entry,
    commit_entry,
    position_entry,
)
from twoecb_service.processor.checkpoints import Checkpoint, Checkpoints
from twoecb_service.processor.clock import Clock
from twoecb_service.processor.graphs import Graphs
from twoecb_service.processor.restorer import Restorer
from twoecb_service.processor.snapshots import TRANSACTION_BYTES, ChangelogSize, WholeSnapshot


@final
class Store:
    """A restore starts from record 1, or else from the first whole snapshot. After that it passes snapshots over."""

    def __init__(self, changelog: Changelog, graphs: Graphs, clock: Clock, snapshot_bytes: int) -> None:
        self.restorer: Final = Restorer(graphs)
        self.size: Final = ChangelogSize(graphs, snapshot_bytes)
        self.checkpoints: Final = Checkpoints(changelog, graphs, self.size, snapshot_bytes)
        # As the changelog has them.
        self.positions: Final[dict[int, Position]] = {}
        # What restoring has found: at the end of the last transaction, and the last whole snapshot.
        self.origin: Origin | None = None
        self.duration: int | None = None
        self.snapshot: WholeSnapshot | None = None
        # Whether what was read holds the state's beginning.
        self.has_beginning = False
        self._changelog: Final = changelog
        self._clock: Final = clock
        self._has_passed_over = False
        self._open_snapshot: WholeSnapshot | None = None
        # What happened after the beginning of the snapshot that is being loaded.
        self._held: list[GraphEntry] = []

    @property
    def length(self) -> int:
        """The number of the last changelog record that was restored or written."""
        return self._changelog.length

    def restore(self, value: bytes | None, offset: int) -> dict[int, Position]:
        """Returns the positions that the value moves."""
        contents = self._changelog.read(value)
        if contents is None:
            self._has_passed_over = True
            return {}
        self.has_beginning |= self._changelog.length == 1
        if contents.snapshot_time is not None:
            self._begin_snapshot(WholeSnapshot(offset, contents.snapshot_time))
        if self.has_beginning:
            self.restorer.add(contents.updates)
        else:
            self.restorer.add(contents.snapshot)
            self._held += contents.updates
        self._measure(len(value or b""), contents)
        if contents.snapshot_items is not None:
            self._end_snapshot(contents.snapshot_items)
        self.positions.update(contents.positions)
        self._clock.advance(contents.clock)
        self.origin = contents.origin
        self.duration = contents.duration or self.duration
        return contents.positions

    def start_over(self) -> None:
        self._changelog.start_over()
        self._clock.start_over()
        self.restorer.start_over()
        self.positions.clear()
        self.snapshot = self._open_snapshot = None
        self.has_beginning = False
        self.origin = None

    def require_whole(self) -> None:
        if not self.has_beginning and (self._has_passed_over or self.length > 0):
            raise damaged("its first records are missing, and it holds no whole snapshot")
        if self.length > 0 and self.origin is None:
            raise damaged(f"it ends at record {self.length}, in the middle of a transaction")

    def checkpoint(self, updates: list[GraphEntry], positions: dict[int, Position], origin: Origin) -> Checkpoint:
        moved = positions.items() - self.positions.items()
        self.positions.update(moved)
        if moved:
            self.checkpoints.note_news()
        begins_snapshot = self.checkpoints.is_snapshot_due(sum([len(update.data) for update in updates]))
        entries = [position_entry(*each) for each in sorted(positions.items() if begins_snapshot else moved)]
        if self._clock.duration > 0:
            entries.append(clock_entry(self._clock.now, self._clock.duration))
        return self.checkpoints.next(updates, begins_snapshot, [*entries, commit_entry(origin)])

    def _begin_snapshot(self, snapshot: WholeSnapshot) -> None:
        """One that was open before was given up, as its writer stopped."""
        self._open_snapshot = snapshot
        self.size.begin_snapshot()
        if not self.has_beginning:
            self.restorer.start_over()
            self._held = []

    def _end_snapshot(self, items: int) -> None:
        if self._open_snapshot is None:
            raise damaged(f"record {self.length} ends a snapshot that has no beginning")
        self.snapshot, self._open_snapshot = self._open_snapshot, None
        self.size.end_snapshot(items)
        if not self.has_beginning:
            self.has_beginning = True
            self.restorer.end_snapshot()
            self.restorer.add(self._held)
            self._held = []

    def _measure(self, size: int, contents: Contents) -> None:
        self.size.add(
            size + (0 if contents.origin is None else TRANSACTION_BYTES),
            sum([len(entry.data) for entry in contents.updates]),
            sum([len(entry.graph) + len(entry.data) for entry in contents.snapshot]),
        )

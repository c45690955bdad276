"""What updates cost: plain counters that a graph adds to and anyone may read."""

from typing import Final, NamedTuple, final

from librt.vecs import vec
from mypy_extensions import i64

from twoecb._values import Histogram, Reading

OUTCOMES: Final = ("self_loop", "inside_block", "repeat", "stored", "merged_blocks")
SELF_LOOP: Final = 0
INSIDE_BLOCK: Final = 1
REPEAT: Final = 2
STORED: Final = 3  # and no block grew
MERGED_BLOCKS: Final = 4

PHASES: Final = ("components", "rebuild", "bridge_tree", "groups", "labels")

REMOVAL_OUTCOMES: Final = ("between_components", "redundant", "renewed", "split_blocks")
BETWEEN_COMPONENTS: Final = 0
REDUNDANT: Final = 1  # a self-loop, or two other paths lead from its tail to its head
RENEWED: Final = 2  # a region was inserted again, and no block split
SPLIT_BLOCKS: Final = 3

REMOVAL_PHASES: Final = ("search", "reinsert", "rebuild")

_BUCKETS: Final = 26
_NANOSECONDS_IN_FIRST_BUCKET: Final = 250
_SINGLE_STEPS_A_SAMPLE: Final = 16


@final
class Work:
    """List steps by phase, and two events, that an algorithm counts."""

    def __init__(self) -> None:
        self.components: i64 = 0  # keeping the strong components and their order
        self.rebuild: i64 = 0  # hanging components onto the principal one, or the paper's Initialize
        self.bridge_tree: i64 = 0  # keeping the dominators
        self.groups: i64 = 0  # keeping the auxiliary components
        self.labels: i64 = 0  # finding the blocks that merged
        self.component_merges: i64 = 0  # by how many the components became fewer
        self.restarts: i64 = 0  # times that a component was labelled from scratch

    def steps(self) -> i64:
        return self.components + self.rebuild + self.bridge_tree + self.groups + self.labels

    def move_to(self, total: "Work") -> None:
        total.components += self.components
        total.rebuild += self.rebuild
        total.bridge_tree += self.bridge_tree
        total.groups += self.groups
        total.labels += self.labels
        total.component_merges += self.component_merges
        total.restarts += self.restarts
        self.components = self.rebuild = self.bridge_tree = self.groups = self.labels = 0
        self.component_merges = self.restarts = 0


@final
class _DoublingBuckets:
    def __init__(self, first_bound: i64) -> None:
        self._first_bound: Final = first_bound
        self._counts: Final = vec[i64]([0] * (_BUCKETS + 1))
        self._total: i64 = 0
        self._largest: i64 = 0

    def observe(self, value: i64, times: i64) -> None:
        bucket: i64 = 0
        while value > self._first_bound << bucket and bucket < _BUCKETS:
            bucket += 1
        self._counts[bucket] += times
        self._total += value * times
        if value > self._largest:
            self._largest = value

    def read(self, observations: int, per_unit: float) -> Histogram:
        """Whatever `observations` holds beyond the observed values were zeros."""
        rest = [int(count) for count in self._counts[1:]]
        bounds = [float(self._first_bound << bucket) / per_unit for bucket in range(_BUCKETS)]
        counts = (max(observations - sum(rest), 0), *rest)
        return Histogram(tuple(bounds), counts, float(self._total) / per_unit, float(self._largest) / per_unit)


class RemovalReading(NamedTuple):
    """What a `Meter` has counted of removals. The histograms leave out rebuilds, which many removals share."""

    removals: dict[str, int]
    work: dict[str, int]
    block_splits: int
    edges_reinserted: int
    rebuilds: int
    work_histogram: Histogram
    duration_histogram: Histogram


@final
class RemovalCounters:
    def __init__(self) -> None:
        self._outcomes: Final = vec[i64]([0] * len(REMOVAL_OUTCOMES))
        self._search_steps: i64 = 0
        self._reinsert_steps: i64 = 0
        self._rebuild_steps: i64 = 0
        self._block_splits: i64 = 0
        self._edges_reinserted: i64 = 0
        self._rebuilds: i64 = 0
        self._steps: Final = _DoublingBuckets(1)
        self._nanoseconds: Final = _DoublingBuckets(_NANOSECONDS_IN_FIRST_BUCKET)

    def count(self, outcome: i64, search_steps: i64, reinsert_steps: i64, edges_reinserted: i64, splits: i64) -> None:
        self._outcomes[outcome] += 1
        self._search_steps += search_steps
        self._reinsert_steps += reinsert_steps
        self._edges_reinserted += edges_reinserted
        self._block_splits += splits
        self._steps.observe(search_steps + reinsert_steps, 1)

    def count_time(self, nanoseconds: i64) -> None:
        self._nanoseconds.observe(nanoseconds, 1)

    def count_rebuild(self, steps: i64) -> None:
        self._rebuilds += 1
        self._rebuild_steps += steps

    def read(self, timed: bool) -> RemovalReading:
        outcomes = [int(count) for count in self._outcomes]
        steps: list[int] = [self._search_steps, self._reinsert_steps, self._rebuild_steps]
        return RemovalReading(
            dict(zip(REMOVAL_OUTCOMES, outcomes, strict=True)),
            dict(zip(REMOVAL_PHASES, steps, strict=True)),
            self._block_splits,
            self._edges_reinserted,
            self._rebuilds,
            self._steps.read(sum(outcomes), 1.0),
            self._nanoseconds.read(sum(outcomes) if timed else 0, 1e9),
        )


@final
class Meter:
    """Counts for any number of graphs.

    With `timed`, the clock is read around every update that may take long. Of those that take a single step, one in 16
    is timed and stands for the rest. An edge that is dropped before the algorithm counts as 0 seconds.
    """

    def __init__(self, timed: object = False) -> None:
        self.timed: Final = bool(timed)
        self._edges: Final = vec[i64]([0] * len(OUTCOMES))
        self._work: Final = Work()
        self._untimed_single_steps: i64 = 0
        self._block_merges: i64 = 0
        self._bridges_cancelled: i64 = 0
        self._steps: Final = _DoublingBuckets(1)
        self._nanoseconds: Final = _DoublingBuckets(_NANOSECONDS_IN_FIRST_BUCKET)
        self.removals: Final = RemovalCounters()

    def count_edge(self, outcome: i64) -> None:
        self._edges[outcome] += 1

    def wants_sample(self) -> bool:
        """Whether to time the next update that takes a single step."""
        return self.timed and self._untimed_single_steps == _SINGLE_STEPS_A_SAMPLE - 1

    def count_single_step(self, nanoseconds: i64) -> None:
        self._work.components += 1
        self._steps.observe(1, 1)
        if self.wants_sample():
            self._nanoseconds.observe(nanoseconds, _SINGLE_STEPS_A_SAMPLE)
            self._untimed_single_steps = 0
        else:
            self._untimed_single_steps += 1

    def count_update(self, work: Work, block_merges: i64, bridges_cancelled: i64) -> None:
        """Takes over `work`, which is left at zero."""
        self._steps.observe(work.steps(), 1)
        work.move_to(self._work)
        self._block_merges += block_merges
        self._bridges_cancelled += bridges_cancelled

    def count_time(self, nanoseconds: i64) -> None:
        self._nanoseconds.observe(nanoseconds, 1)

    def read_removals(self) -> RemovalReading:
        return self.removals.read(self.timed)

    def read(self) -> Reading:
        """The insertions. What a removal inserts again is in `read_removals`."""
        edges = [int(count) for count in self._edges]
        work = self._work
        steps: list[int] = [work.components, work.rebuild, work.bridge_tree, work.groups, work.labels]
        return Reading(
            dict(zip(OUTCOMES, edges, strict=True)),
            dict(zip(PHASES, steps, strict=True)),
            self._block_merges,
            work.component_merges,
            self._bridges_cancelled,
            work.restarts,
            self._steps.read(sum(edges), 1.0),
            self._nanoseconds.read(sum(edges) if self.timed else 0, 1e9),
        )

"""Makes a row of two ends and the cells that give its key, rank, time, op and graph, whatever the format."""

from collections.abc import Mapping

from twoecb._records.ops import DELETE, INSERT, is_flag_name, op_of_event, op_of_flag
from twoecb.files.errors import BrokenRow, shown
from twoecb.files.options import ReadOptions
from twoecb.files.ordering import Ranker, time_of
from twoecb.files.rows import Action, FileEdge, Row, checked_id

# Tables are typed by hand, so they have a few words more than records.
_OPS = dict.fromkeys(("", "ins", "a", "new"), INSERT) | dict.fromkeys(
    ("drop", "dropped", "deletion", "removal"), DELETE
)


def says_removed(column: str, cell: str) -> bool:
    """Whether a cell marks a removal: `true` under `is_deleted`, a time under `deleted_at`, or else a word for it."""
    if not is_flag_name(column):
        return _OPS.get(cell.casefold(), op_of_event(cell)) == DELETE
    if column.endswith(("_at", "edat")):
        return cell not in ("", "NULL", "NA", "\\N")
    return op_of_flag(cell) == DELETE or cell.casefold() in ("t", "yes", "y")


def require_removals(options: ReadOptions, line: int | None) -> None:
    if not options.removals:
        remedy = "Pass --removals to apply it, or --skip-broken to have such rows listed and left out."
        raise BrokenRow(line, "the row deletes an edge, and without --removals edges can only be added", remedy)


class RowMaker:
    def __init__(self, options: ReadOptions) -> None:
        self._options = options
        self.ranker = Ranker(options.sort_format)
        self._takes_labels = options.key is None and not options.no_key and not options.row_keys
        self._first_label: dict[tuple[str, str], str] = {}

    def row(
        self,
        source: str,
        target: str,
        line: int | None,
        cells: Mapping[str, str],
        two_way: bool = False,
        label: str = "",
    ) -> Row:
        """`cells` go by the flags that choose them. `label` is what the format itself tells parallel edges apart by."""
        edge: FileEdge = checked_id(source, "source", line), checked_id(target, "target", line)
        if not cells and not label:
            return Row(edge, 0, None, two_way)
        action = Action.REMOVE if "--op" in cells and self.removes(cells["--op"], line) else Action.ADD
        rank = self.ranker.rank(cells["--sort-by"], line) if "--sort-by" in cells else 0
        time = time_of(cells["--time"], line) if "--time" in cells else None
        graph = checked_id(name, "graph", line) if (name := cells.get("--graph-from")) else None
        if key := cells.get("--key") or self.key_of(source, target, two_way, label):
            edge = source, target, checked_id(key, "key", line)
        return Row(edge, rank, time, two_way, graph, action)

    def key_of(self, source: str, target: str, two_way: bool, label: str) -> str:
        """The first edge between two vertices has no key, so it is the same edge as in a file without labels."""
        if not (label and self._takes_labels):
            return ""
        there = self._first_label.setdefault((source, target), label)
        back = self._first_label.setdefault((target, source), label) if two_way else label
        return "" if there == back == label else label

    def removes(self, operation: str, line: int | None) -> bool:
        op = _OPS.get(operation.casefold()) or op_of_event(operation)
        if op == DELETE:
            require_removals(self._options, line)
            return True
        if op != INSERT:
            remedy = "Rename the column if it means something else; else mend the row, or pass --skip-broken."
            raise BrokenRow(line, f"op is {shown(operation)}, which neither adds an edge nor removes one", remedy)
        return False

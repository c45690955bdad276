"""Turns a parsed record into operations: opens its envelopes, finds its edges, and reads what happens to them."""

from itertools import chain, islice, repeat
from typing import Final, final

from mypy_extensions import i64

from twoecb._records import errors
from twoecb._records.content import MISSING, as_text, described, id_text, is_list, is_map, items_of, pairs_of
from twoecb._records.errors import SHAPES, RecordError
from twoecb._records.fields import (
    AFTER,
    BEFORE,
    DATA,
    DATABASE,
    EDGES,
    GRAPH,
    KEY,
    OLD,
    OP,
    PAYLOAD,
    SCHEMA,
    SOURCE,
    SPECVERSION,
    TARGET,
    TIME,
    VERTEX,
    Fields,
    Names,
    starts_in_envelope,
)
from twoecb._records.marks import doubt_further_in, doubt_of_insertion, doubt_of_marks, flagged_op, marked_op
from twoecb._records.operations import Operation, OperationList, Sink
from twoecb._records.ops import DELETE, INSERT, UNKNOWN, UPDATE, op_of
from twoecb._records.rows import Row
from twoecb._records.times import time_in_ms

_FIELDS_SHOWN: Final = 8
_UPDATE_WITHOUT_OLD_ROW: Final = (
    "updates that lack the old row only add their edge, so an edge whose ends changed stays too; "
    "send the whole change event, with before and after"
)


def tombstone() -> RecordError:
    return RecordError(
        errors.TOMBSTONE,
        "the value is null, which marks a deletion but names no edge; send a removal with its source and target "
        "(Debezium's ExtractNewRecordState: delete.tombstone.handling.mode=rewrite)",
    )


@final
class RecordMapper:
    """After each record, `doubt` is a warning about how it was read, and `is_feed_deletion` says that it was a
    change feed's deletion, which a tombstone may follow."""

    def __init__(self, fields: Fields, in_file: bool = False) -> None:
        # The reader of files has always passed over a target or a key beside `edges`.
        self._at_odds_with_edges: Final = [SOURCE] if in_file else [SOURCE, TARGET, KEY]
        self.doubt: str | None = None
        self.is_feed_deletion = False
        self._op_flag: Final = fields.op
        self._time_flag: Final = fields.time
        self._key_flag: Final = fields.key
        self._graph_flag: Final = fields.graph_from
        self._source_name: Final = fields.source or "source"
        self._target_name: Final = fields.target or "target"
        self._no_key: Final = fields.no_key
        self._has_end_flags: Final = fields.source is not None or fields.target is not None
        self._has_paths: Final = "." in self._source_name + self._target_name
        self._prefers_envelope: Final = starts_in_envelope(fields.source) or starts_in_envelope(fields.target)
        self._names: Final = Names(fields)
        self._upper_names: Final = Names(fields, upper_case=True)
        self._inner_names: Final = Names(fields, in_envelope=True)
        self._upper_inner_names: Final = Names(fields, upper_case=True, in_envelope=True)

    def map(self, record: object) -> list[Operation]:
        sink = OperationList()
        self.read(record, sink)
        return sink.operations

    def forget(self) -> None:
        self.doubt = None
        self.is_feed_deletion = False

    def read(self, record: object, sink: Sink, headers: dict[str, str] | None = None) -> None:
        """Clears the sink and fills it, or raises RecordError. `headers` count as fields around the record."""
        sink.clear()
        self.forget()
        self._read_records(record, None if headers is None else Row(headers, self._names, None), False, sink)

    def _read_records(self, content: object, outer: Row | None, is_inner: bool, sink: Sink) -> None:
        if is_map(content):
            self._read_record(self._row(content, outer, is_inner), sink)
        elif content is None:
            raise tombstone()
        elif not is_list(content):
            raise RecordError(errors.UNKNOWN_FORMAT, f"the record is {described(content)}, not a map; {SHAPES}")
        else:
            for number, item in enumerate(items_of(content)):
                if not is_map(item):
                    fault = f"item {number} of the list is {described(item)}, not a map"
                    raise RecordError(errors.UNKNOWN_FORMAT, f"{fault}; {SHAPES}")
                try:
                    self._read_record(self._row(item, outer, is_inner), sink)
                except RecordError as error:
                    raise RecordError(error.reason, f"in item {number} of the list, {error.message}") from None

    def _row(self, content: object, outer: Row | None, is_inner: bool) -> Row:
        row = Row(content, self._inner_names if is_inner else self._names, outer)
        if row.has_edges() or row.has(PAYLOAD) or row.has(AFTER):
            return row
        return Row(content, self._upper_inner_names if is_inner else self._upper_names, outer)

    def _read_record(self, row: Row, sink: Sink) -> None:
        if row.has_edges() and not self._prefers_envelope:
            self._read_plain(row, sink)
        elif row.mentions(SCHEMA) and row.mentions(PAYLOAD):
            self._read_records(row.found[PAYLOAD], row, True, sink)
        elif row.has(SPECVERSION) and row.has(DATA):
            self._read_records(row.found[DATA], row, True, sink)
        elif is_map(row.found[BEFORE]) or is_map(row.found[AFTER]) or (row.mentions(BEFORE) and row.mentions(AFTER)):
            self._read_debezium(row, sink)
        elif row.has(DATABASE) and (is_map(row.found[DATA]) or is_list(row.found[DATA])) and _type_of(row) is not None:
            self._read_maxwell(row, sink)
        else:
            self._read_plain(row, sink)

    def _read_plain(self, row: Row, sink: Sink) -> None:
        op = marked_op(row, self._op_flag)
        if op == DELETE:
            self.is_feed_deletion = _has_feed_mark(row)
        if op == DELETE and row.has(VERTEX):
            self._read_vertex(row, sink)
        elif row.has(EDGES) and not (self._has_end_flags and row.has(SOURCE) and row.has(TARGET)):
            self._read_list(row, op, sink)
        else:
            if op == DELETE and self.is_feed_deletion:
                self._require_old_ends(row, "the deleted row")
            self._read_edge(row, op == DELETE, sink)
            self._weigh(row, op)

    def _weigh(self, row: Row, op: i64) -> None:
        if op == UPDATE:
            self._note(_UPDATE_WITHOUT_OLD_ROW)
        elif op != DELETE:
            if op == UNKNOWN or self._op_flag is None:
                self._note(doubt_of_marks(row))
            self._note(doubt_of_insertion(row, op != UNKNOWN))
            if op == UNKNOWN and self._has_paths:
                self._note(doubt_further_in(row.content))

    def _read_debezium(self, envelope: Row, sink: Sink) -> None:
        """GoldenGate's events have the same shape."""
        before, after = envelope.found[BEFORE], envelope.found[AFTER]
        op = marked_op(envelope, None if self._op_flag is None or not envelope.has(OP) else self._op_flag, in_feed=True)
        if op == UNKNOWN:
            op = INSERT if not is_map(before) else UPDATE if is_map(after) else DELETE
        old = None if op == INSERT else self._row(before, envelope, True)
        self._read_change(old, None if op == DELETE else self._row(after, envelope, True), sink)

    def _read_maxwell(self, envelope: Row, sink: Sink) -> None:
        """`old` has only the columns that changed. Canal's events are the same, with lists of rows."""
        kind = _type_of(envelope)
        if as_text(kind) in ("bootstrap-start", "bootstrap-complete"):
            return
        op = op_of(kind)
        if op == UNKNOWN:
            raise RecordError(errors.UNSUPPORTED_OP, f"type is {described(kind)}, but must be insert, update or delete")
        data, old = envelope.found[DATA], envelope.found[OLD]
        olds = chain(items_of(old) if is_list(old) else [old], repeat(None))
        for content in items_of(data) if is_list(data) else [data]:
            row, changed = self._row(content, envelope, True), next(olds)
            if op != UPDATE:
                self._read_change(row if op == DELETE else None, row if op == INSERT else None, sink)
            elif is_map(content) and is_map(changed):
                before = dict(chain(pairs_of(content), pairs_of(changed)))
                self._read_change(self._row(before, envelope, True), row, sink)
            else:
                self._read_change(None, row, sink)
                self._note(_UPDATE_WITHOUT_OLD_ROW)

    def _read_change(self, old: Row | None, new: Row | None, sink: Sink) -> None:
        """A row of a table, before and after. Its own columns are no marks, unless --op names one."""
        if old is not None:
            self.is_feed_deletion = new is None
            self._require_old_ends(old, "the row before the change")
            if new is None or _identity(old) != _identity(new):
                self._read_edge(old, True, sink, new)
        if new is not None:
            op_flag = self._op_flag
            is_gone = op_flag is not None and new.has(OP) and flagged_op(new, op_flag) == DELETE
            self._read_edge(new, is_gone, sink)
            self._note(doubt_of_insertion(new, True))

    def _require_old_ends(self, row: Row, place: str) -> None:
        # For a column that PostgreSQL did not log, Debezium writes null, or if it cannot be null, "" or 0.
        source, target = row.found[SOURCE], row.found[TARGET]
        if not (row.has(SOURCE) and row.has(TARGET)) or source == "" or target == "" or _are_zeros(source, target):
            raise RecordError(
                errors.MISSING_FIELD,
                f"{place} lacks {self._source_name} or {self._target_name}; have the database log whole rows "
                "(PostgreSQL: ALTER TABLE ... REPLICA IDENTITY FULL), or name the ends with --source and --target",
            )

    def _read_edge(self, row: Row, remove: bool, sink: Sink, later: Row | None = None) -> None:
        if not (row.mentions(SOURCE) and row.mentions(TARGET)):
            raise self._missing_ends(row)
        source = id_text(row.found[SOURCE], row.name_of(SOURCE) or self._source_name)
        target = id_text(row.found[TARGET], row.name_of(TARGET) or self._target_name)
        key = id_text(row.found[KEY], row.name_of(KEY)) if row.has(KEY) else None
        if self._key_flag is not None and not row.mentions(KEY):
            self._note(f"records without the field {self._key_flag}, which --key names, give edges with no key")
        sink.begin(remove, self._graph(row), self._time(later or row))
        sink.edge(source, target, key)

    def _read_vertex(self, row: Row, sink: Sink) -> None:
        _refuse_beside(row, "vertex", [SOURCE, TARGET, KEY, EDGES])
        sink.begin(True, self._graph(row), self._time(row))
        sink.vertex(id_text(row.found[VERTEX], "vertex"))

    def _read_list(self, row: Row, op: i64, sink: Sink) -> None:
        _refuse_beside(row, "edges", self._at_odds_with_edges)
        edges = row.found[EDGES]
        if not is_list(edges):
            raise _not_an_edge("edges", f"is {described(edges)}, not a list")
        has_begun = False
        number: i64 = 0
        for edge in items_of(edges):
            if is_map(edge):
                self._read_listed_map(self._row(edge, row, True), number, sink)
                has_begun = False
            else:
                if not has_begun:
                    self._begin_list(row, op, sink)
                    has_begun = True
                self._read_pair(edge, f"edges[{number}]", sink)
            number += 1
        if number == 0:
            self._begin_list(row, op, sink)

    def _begin_list(self, row: Row, op: i64, sink: Sink) -> None:
        sink.begin(op == DELETE, self._graph(row), self._time(row))
        self._weigh(row, op)

    def _read_listed_map(self, row: Row, number: i64, sink: Sink) -> None:
        try:
            op = marked_op(row, self._op_flag)
            self._read_edge(row, op == DELETE, sink)
            self._weigh(row, op)
        except RecordError as error:
            raise RecordError(error.reason, f"in edges[{number}], {error.message}") from None

    def _read_pair(self, edge: object, place: str, sink: Sink) -> None:
        if not is_list(edge):
            raise _not_an_edge(place, f"is {described(edge)}, not a list")
        parts = list(islice(items_of(edge), 4))
        if not 2 <= len(parts) <= 3:
            raise _not_an_edge(place, "has fewer than 2 items" if len(parts) < 2 else "has more than 3 items")
        source, target = id_text(parts[0], place + "[0]"), id_text(parts[1], place + "[1]")
        has_key = len(parts) == 3 and parts[2] is not None and not self._no_key
        sink.edge(source, target, id_text(parts[2], place + "[2]") if has_key else None)

    def _graph(self, row: Row) -> str | None:
        graph = row.nearest(GRAPH)
        if graph is MISSING and self._graph_flag is not None:
            self._note(f"records without the field {self._graph_flag}, which --graph-from names, name no graph")
        return None if graph is None or graph is MISSING else id_text(graph, row.name_of(GRAPH))

    def _time(self, row: Row) -> int | None:
        name = self._time_flag
        if name is None:
            return None
        time = row.nearest(TIME)
        if time is MISSING or time is None:
            raise RecordError(errors.MISSING_TIME, f"the value has no {name}, which --time names")
        return time_in_ms(time, name)

    def _note(self, doubt: str | None) -> None:
        if self.doubt is None:
            self.doubt = doubt

    def _missing_ends(self, row: Row) -> RecordError:
        ends = ((SOURCE, self._source_name), (TARGET, self._target_name))
        fault = "the value has no " + " and no ".join([name for role, name in ends if not row.mentions(role)])
        names = [name for name, _ in islice(pairs_of(row.content), _FIELDS_SHOWN)] if is_map(row.content) else []
        if not names:
            return RecordError(errors.MISSING_FIELD, f"{fault}; {SHAPES}")
        shown = ", ".join([described(name) for name in names])[:400]
        return RecordError(errors.MISSING_FIELD, f"{fault}, but {shown}; --source and --target name other fields")


def _type_of(row: Row) -> object:
    for name, content in row.hints:
        if name == "type":
            return content
    return row.found[OP] if row.has(OP) else None


def _has_feed_mark(row: Row | None) -> bool:
    while row is not None:
        for name, _ in row.marks:
            if name.startswith("__"):
                return True
        row = row.outer
    return False


def _are_zeros(source: object, target: object) -> bool:
    return as_text(source) == "0" and as_text(target) == "0"


def _identity(row: Row) -> list[str | None]:
    return [as_text(part) for part in (row.found[SOURCE], row.found[TARGET], row.found[KEY], row.nearest(GRAPH))]


def _refuse_beside(row: Row, name: str, roles: list[int]) -> None:
    for role in roles:
        if row.has(role):
            raise RecordError(errors.CONFLICTING_FIELDS, f"the value has both {name} and {row.name_of(role)}; {SHAPES}")


def _not_an_edge(place: str, fault: str) -> RecordError:
    return RecordError(
        errors.BAD_EDGES, f"{place} {fault}; edges is a list of [source, target], [source, target, key] or maps"
    )

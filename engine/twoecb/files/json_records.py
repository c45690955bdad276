"""Reads JSON Lines and JSON documents. What a record means is left to the code that the service uses."""

import re
from collections.abc import Iterable, Iterator
from functools import lru_cache
from typing import Any

from twoecb._records.errors import BAD_ID, CONFLICTING_FIELDS, MISSING_FIELD, RecordError
from twoecb._records.fields import Fields
from twoecb._records.json_text import map_json
from twoecb._records.mapper import RecordMapper
from twoecb._records.operations import Operation
from twoecb.files.cells import comment_marks
from twoecb.files.dialects import Columns, Ways, find_dialect
from twoecb.files.errors import MEND_ROW, BrokenRow, EdgeFileError, shown
from twoecb.files.headers import columns_named, folded
from twoecb.files.json_shapes import Record, flattened, is_id, is_list_of_edges, lists_in, parsed, unwrapped
from twoecb.files.options import ReadOptions, position
from twoecb.files.roles import RowMaker, require_removals, says_removed
from twoecb.files.rows import Action, Batch, Rank, Row, batched, checked_id, declared, leave_out
from twoecb.files.text import Chunk, from_line, whole_text

_USUAL = {"source": ("source", "src", "from"), "target": ("target", "dst", "to"), "key": ("key",), "graph": ("graph",)}
_EDGE_LISTS = ("edges", "links", "relationships", "rels", "elements")
_WRONG_FIELD = (MISSING_FIELD, CONFLICTING_FIELDS, BAD_ID)
_NAME_THEM = "Give --source and --target the ends' names or dotted paths; else mend the row, or pass --skip-broken."


class JsonLinesParser:
    """Each line is a record, a bare [source, target], or a list of them. A file's only line may be a document."""

    def __init__(self, sample: list[tuple[int, str]], options: ReadOptions) -> None:
        self._options = options
        self._marks = comment_marks(options)
        self._is_one_line = sum(not text.lstrip().startswith(self._marks) for _, text in sample) == 1
        self._maker = RowMaker(options)
        asked = {flag[2:].replace("-", "_"): str(name) for flag, name in options.columns().items()}
        asked.pop("sort_by", None)
        self._asked = asked
        self._mapper = RecordMapper(Fields(**asked, no_key=options.no_key), in_file=True)
        self._spellings = lru_cache(maxsize=100)(self._find_spellings)
        self._doubts: set[str] = set()

    def batches(self, chunks: Iterable[Chunk]) -> Iterator[Batch]:
        for chunk in chunks:
            yield from batched(self._rows(chunk))

    def _rows(self, chunk: Chunk) -> Iterator[Row]:
        for line, text in chunk.lines():
            text = text.strip()
            if not text or text.startswith(self._marks) or (text == "null" and self._mapper.is_feed_deletion):
                continue
            try:
                value, end = parsed(text, 0, line)
                if end < len(text):
                    raise BrokenRow(line, f"this is not one whole JSON value: more follows at character {end + 1}")
                is_document = self._is_one_line and not (isinstance(value, dict) and self._is_record(value, False))
                yield from self._document(value, line) if is_document else self._value(value, line, text)
            except EdgeFileError as error:
                leave_out(error, self._options)

    def _document(self, document: Any, line: int) -> Iterator[Row]:
        """Finds the list of edges, wherever it is, and heeds what stands beside it."""
        around: Record = {}
        if not isinstance(document, dict) or self._is_record(document, True):
            items = document if is_list_of_edges(document) else [document]
        else:
            around, items = self._edge_list(document, line)
        # NetworkX and the JSON Graph Format have `directed`; graphology has a `type` among its options.
        kind = around.get("options")
        two_way = around.get("directed") is False or (isinstance(kind, dict) and kind.get("type") == "undirected")
        shared = {
            name: around[name] for name in ("graph", "op", self._asked.get("time", "")) if is_id(around.get(name))
        }
        nodes = around.get("nodes")
        nodes = list(nodes) if isinstance(nodes, dict | list) else []
        ends: set[str] = set()
        for number, item in enumerate(map(unwrapped, items), 1):
            if items is around.get("elements") and isinstance(item, dict) and "source" not in item:
                nodes.append(item)  # Cytoscape.js may keep both in one list
                continue
            try:
                record = shared | self._as_record(item, line)
                if nodes and "type" not in self._asked.values() and not says_removed("type", str(record.get("type"))):
                    record.pop("type", None)  # in a whole graph, it is the kind of link
                label = str(record.get("id", "")) if nodes else ""
                for row in self._record(record, line, None, two_way or record.get("undirected") is True, label):
                    ends.update(row.edge[:2] if nodes else ())
                    yield row
            except EdgeFileError as error:
                error.cause = f"in item {number}, {error.cause}" if len(items) > 1 else error.cause
                leave_out(error, self._options)
        ids = [node.get("id", node.get("key")) if isinstance(node, dict) else node for node in map(unwrapped, nodes)]
        names = [str(name) for name in ids if is_id(name)]
        if ends <= set(names):  # else the edges name the nodes in another way, such as by their places
            yield from (
                declared(checked_id(name, "node", line), shared.get("graph")) for name in names if name not in ends
            )

    def _is_record(self, document: Record, is_listed: bool) -> bool:
        if isinstance(document.get("edges"), list) and document.keys() & {"nodes", "directed"}:
            return False
        return self._has_ends(document, is_listed) or not any(lists_in(document, ""))

    def _has_ends(self, item: Any, is_listed: bool) -> bool:
        try:
            if isinstance(item, dict):
                self._mapper.map(self._respelled(item, is_listed)[0])
        except RecordError as error:
            return error.reason != MISSING_FIELD
        return isinstance(item, dict)

    def _edge_list(self, document: Record, line: int) -> tuple[Record, list[Any]]:
        lists = list(lists_in(document, ""))
        named = [found for found in lists if found[0].rpartition(".")[2] in _EDGE_LISTS]
        fitting = [found for found in lists if found[2] and self._has_ends(unwrapped(found[2][0]), True)]
        lists = [found for found in named if found in fitting] or fitting or named or lists
        if len(lists) != 1:
            paths = [path for path, _, _ in lists[:10]] or [".edges"]
            remedy = f"Choose the edges first, as with jq -c {shown(paths[0] + '[]')} FILE, and read what that prints."
            raise EdgeFileError(line, f"the edges may be in {' or '.join(map(shown, paths))}", remedy)
        return lists[0][1:]

    def _value(self, value: Any, line: int, text: str) -> list[Row]:
        """A list, so that a line is taken whole or not at all."""
        if is_list_of_edges(value):
            return [row for item in value for row in self._record(self._as_record(item, line), line, None)]
        return self._record(self._as_record(value, line), line, text if isinstance(value, dict) else None)

    def _as_record(self, value: Any, line: int) -> Record:
        return value if isinstance(value, dict) else self._pair(value, line)

    def _pair(self, pair: Any, line: int) -> Record:
        """With the items under their numbers too, for the flags."""
        columns = self._options.columns()
        if not isinstance(pair, list) or len(pair) < 2 or (len(pair) > 3 and not columns):
            raise BrokenRow(line, "an edge must be a JSON object, [source, target] or [source, target, key]")
        record = dict(zip(("source", "target", "key"), pair, strict=False))
        if any(position(columns.get(flag)) == 2 for flag in ("--sort-by", "--time", "--op", "--graph-from")):
            record.pop("key", None)
        return record | {str(at): item for at, item in enumerate(pair, 1)} if columns else record

    def _record(self, record: Record, line: int, text: str | None, two_way: bool = False, label: str = "") -> list[Row]:
        """`text` is the line, where the record is one. It is then read as the service would, if that gives an edge."""
        if record.get("type") == "node" and "labels" in record and is_id(record.get("id")):  # from Neo4j's APOC
            return [declared(checked_id(str(record["id"]), "node", line))]
        if isinstance(record.get("edges"), list) and any(position(name) is not None for name in self._asked.values()):
            record, text = record | {"edges": [self._as_record(item, line) for item in record["edges"]]}, None
        respelled, known = self._respelled(record, text is None)
        ways = Ways.FORWARD
        if known:
            cells = ["" if cell is None else str(cell) for cell in flattened(record).values()]
            label = label if known.label is None else cells[known.label]
            ways = known.ways(cells, line) if self._options.undirected is None else ways
        two_way = two_way or ways is Ways.BOTH
        rank = self._rank(record, line)
        rows: list[Row] = []
        for operation in self._operations(respelled, text if respelled is record else None, line):
            action = Action.REMOVE if operation.remove else Action.ADD
            edges = operation.edges
            if operation.vertex is not None:
                action, edges = Action.REMOVE_VERTEX, [(operation.vertex, operation.vertex)]
            elif not edges and operation.time is not None:
                action, edges = Action.TICK, [("", "")]
            for source, target, *key in edges:
                if not ways:
                    rows += declared(source, operation.graph), declared(target, operation.graph)
                    continue
                if ways is Ways.BACKWARD:
                    source, target = target, source
                name = key[0] if key else self._maker.key_of(source, target, two_way, label)
                edge = (source, target, checked_id(name, "key", line)) if name else (source, target)
                rows.append(Row(edge, rank, operation.time, two_way, operation.graph, action))
        return rows

    def _operations(self, record: Record, text: str | None, line: int) -> list[Operation]:
        mapper = self._mapper
        try:
            if text is None or (not text.isascii() and re.search("[\ud800-\udfff]", text)):
                operations = mapper.map(record)
            else:
                operations = map_json(mapper, text.encode())
        except RecordError as error:
            raise BrokenRow(line, error.message, _NAME_THEM if error.reason in _WRONG_FIELD else MEND_ROW) from None
        if any(operation.remove for operation in operations):
            require_removals(self._options, line)
        if mapper.doubt and mapper.doubt not in self._doubts and len(self._doubts) < 20:
            self._doubts.add(mapper.doubt)
            self._options.notify(f"line {line}: {mapper.doubt}")
        return operations

    def _respelled(self, record: Record, is_listed: bool) -> tuple[Record, Columns | None]:
        """The record under the names that the service knows. A file may spell them as a header would."""
        flat = flattened(record)
        spellings, known = self._spellings(tuple(flat), is_listed)
        if not spellings:
            return record, known
        dropped = {*spellings.values(), "type" if known else ""}
        kept = {name: value for name, value in record.items() if name not in dropped}
        return kept | {name: flat[spelling] for name, spelling in spellings.items()}, known

    def _find_spellings(self, names: tuple[str, ...], is_listed: bool) -> tuple[dict[str, str], Columns | None]:
        wanted = {role: (self._asked[role],) if role in self._asked else usual for role, usual in _USUAL.items()}
        has_ends = all(set(wanted[role]) & set(names) for role in ("source", "target"))
        known = find_dialect(names) if is_listed or not has_ends else None
        spellings = {}
        for at, (role, choices) in enumerate(wanted.items()):
            if set(choices) & set(names) or (role == "key" and "edges" in names):
                continue
            found = [name for name in names if folded(name) in map(folded, choices)]
            if not found and at < 2 and role not in self._asked:
                places = (
                    known.ends[at : at + 1] if known and known.ends else columns_named(role, names) if is_listed else []
                )
                found = [names[place] for place in places]
            if len(found) == 1:
                spellings[choices[0]] = found[0]
        return spellings, known

    def _rank(self, record: Record, line: int) -> Rank:
        if self._options.sort_by is None:
            return 0
        path = str(self._options.sort_by)
        value: Any = record
        for name in [path] if path in record else path.split("."):
            fields = value if isinstance(value, dict) else {}
            value = fields.get(name, next((fields[other] for other in fields if folded(other) == folded(name)), None))
        if value is None:
            cause = f"no field is named {shown(path)}; there are {', '.join(map(shown, list(record)[:20])) or 'none'}"
            raise BrokenRow(line, cause, "Give --sort-by the field's name; else mend the row, or pass --skip-broken.")
        return self._maker.ranker.rank(str(value).strip(), line)


class JsonParser(JsonLinesParser):
    """One document, or records one after another, over any number of lines."""

    def __init__(self, sample: list[tuple[int, str]], options: ReadOptions) -> None:
        super().__init__(sample, options)
        self._first_line = next((line for line, text in sample if not text.lstrip().startswith(self._marks)), 1)

    def batches(self, chunks: Iterable[Chunk]) -> Iterator[Batch]:
        text, line = whole_text(from_line(chunks, self._first_line)), self._first_line
        at = 0
        while at < len(text):
            value, end = parsed(text, at, line)
            yield from batched(self._document(value, line))
            at, line = end, line + text.count("\n", at, end)

"""Tells the formats of text apart by their first lines."""

import re
from collections.abc import Callable, Iterable, Iterator
from typing import Protocol

from twoecb.files.errors import EdgeFileError
from twoecb.files.guard import Guard
from twoecb.files.json_records import JsonLinesParser, JsonParser
from twoecb.files.json_shapes import is_unfinished
from twoecb.files.markup import GmlParser, XmlParser
from twoecb.files.neighbours import AdjacencyParser, MatrixParser, SifParser, is_matrix
from twoecb.files.numbered import BANNER, PROBLEM, DimacsParser, MatrixMarketParser, TntpParser
from twoecb.files.options import ReadOptions
from twoecb.files.rows import Batch
from twoecb.files.table import TableParser
from twoecb.files.text import Chunk

Sample = list[tuple[int, str]]


class _Parser(Protocol):
    def batches(self, chunks: Iterable[Chunk]) -> Iterator[Batch]: ...


_PARSERS: dict[str, Callable[[Sample, ReadOptions], _Parser]] = {
    "jsonl": JsonLinesParser,
    "json": JsonParser,
    "dimacs": DimacsParser,
    "matrix-market": MatrixMarketParser,
    "tntp": TntpParser,
    "sif": SifParser,
    "adjacency": AdjacencyParser,
    "matrix": MatrixParser,
    "graphml": XmlParser,
    "gexf": XmlParser,
    "gml": GmlParser,
}
_JSON = re.compile(r'\{\s*("|\}?$)|\[\s*([\[{]|\]?$|("|-?\d+\s*,).*\],?$)')
_OPENINGS = {
    "graphml": r"<(\?xml|!--|!doctype|html|graphml|gexf|graph\s)",
    "gml": r'graph\s*\[|graph$|Creator\s+"',
    "tntp": r"<(number of|first thru|end of metadata)|~\s*(init|tail)",
}
# Read as tables, these would give nonsense. Each has the way to a format that is read.
_THROUGH_NETWORKX = "Convert it with NetworkX: write_graphml({}(FILE), 'graph.graphml')."
_FOREIGN = (
    (
        r"(strict\s+)?(di)?graph\b(.*\{|(\s+\S+)?\n\{)",
        "Graphviz DOT",
        "Convert it with Graphviz: gv2gml FILE > graph.gml.",
    ),
    (r"\*(vertices|network)\s", "Pajek", _THROUGH_NETWORKX.format("read_pajek")),
    (r"LEDA\.GRAPH", "LEDA", _THROUGH_NETWORKX.format("read_leda")),
    (r"dl(\s+|,\s*)n\s*=", "UCINET DL", "Open it in Gephi and export it as GraphML."),
    (r"nodedef>", "GDF", "Open it in Gephi and export it as GraphML."),
    (r"(flowchart|graph) (TD|TB|BT|LR|RL)\b", "a Mermaid diagram", "Write its links as `source,target` rows."),
    (r"version https://git-lfs", "a Git LFS pointer", "Fetch the file itself with `git lfs pull`."),
)


def parse(chunks: Iterable[Chunk], sample: Sample, options: ReadOptions, suffix: str, guard: Guard) -> Iterator[Batch]:
    """`sample` holds the numbered first lines of `chunks`, and `suffix` the file's extension under any compression."""
    name = options.format or ("table" if options.delimiter else _recognise(sample, options, suffix))
    parser = TableParser(sample, options, suffix, guard) if name == "table" else _PARSERS[name](sample, options)
    return parser.batches(chunks)


def _recognise(sample: Sample, options: ReadOptions, suffix: str) -> str:
    if any(BANNER.match(text) for _, text in sample[:30]) or suffix == ".mtx":
        return "matrix-market"
    lines = [(number, text.strip()) for number, text in sample]
    lines = [line for line in lines if line[1] and not line[1].startswith(("#", "%", "//"))]
    if not lines:
        return "table"
    number, first = lines[0]
    if suffix in (".jsonl", ".ndjson") and first != "[":
        return "jsonl"
    if _JSON.match(first):
        return "json" if is_unfinished(first) else "jsonl"
    uncommented = [text for _, text in lines if not re.match(r"c\b", text)]
    if any(map(PROBLEM.fullmatch, uncommented[:1])) or (suffix in (".gr", ".dimacs", ".col") and not uncommented):
        return "dimacs"
    arcs = sum(bool(re.fullmatch(r"[ae](\s+\d+){2,}", text)) for text in uncommented)
    if arcs and (arcs == len(uncommented) > 1 or any(map(PROBLEM.fullmatch, uncommented))):
        cause = "the rows look like DIMACS arcs, but no `p` line opens them"
        raise EdgeFileError(number, cause, "Pass --format dimacs or --format table.")
    for opening, name, remedy in _FOREIGN:
        if re.match(opening, "\n".join(text for _, text in lines[:2]), re.IGNORECASE):
            raise EdgeFileError(
                number, f"this is {name}", f"{remedy} If it is an edge list after all, pass --format table."
            )
    for name, opening in _OPENINGS.items():
        if re.match(opening, first, re.IGNORECASE):
            return name
    if options.columns():
        return "table"
    if suffix == ".sif" and any(len(text.split()) > 2 for _, text in lines):
        return "sif"
    if suffix == ".adjlist":
        return "adjacency"
    if is_matrix([line for line in sample if line[0] >= number], options):
        cause = "this looks like an adjacency matrix"
        raise EdgeFileError(number, cause, "Pass --format matrix, or --format table if each row is an edge.")
    return "table"

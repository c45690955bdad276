"""Tells the formats apart by their first lines."""

import re
from collections.abc import Iterable, Iterator

from twoecb.files.errors import EdgeFileError
from twoecb.files.json_lines import JsonLinesParser
from twoecb.files.numbered import BANNER, PROBLEM, DimacsParser, MatrixMarketParser
from twoecb.files.options import ReadOptions
from twoecb.files.rows import Batch
from twoecb.files.table import TableParser
from twoecb.files.text import Chunk

_JSON = re.compile(r'\{\s*("|\}?$)|\[\s*([\[{]|$|("|-?\d+\s*,).*\],?$)')
# Read as tables, these would give nonsense.
_FOREIGN = {
    "XML or HTML": r"<(\?xml|!doctype|html|graphml|gexf)\b",
    "Graphviz DOT": r"(strict\s+)?(di)?graph\b.*\{",
    "GML": r'graph\s*\[|graph$|Creator "',
    "Pajek": r"\*(vertices|network)\s",
    "a Git LFS pointer": r"version https://git-lfs",
}


def parse(chunks: Iterable[Chunk], sample: list[tuple[int, str]], options: ReadOptions, suffix: str) -> Iterator[Batch]:
    """`sample` holds the numbered first lines of `chunks`, and `suffix` the file's extension under any compression."""
    name = options.format or ("table" if options.delimiter else _recognise(sample, suffix))
    if name == "table":
        return TableParser(sample, options, suffix).batches(chunks)
    if name == "jsonl":
        return JsonLinesParser(options).batches(chunks)
    return (DimacsParser if name == "dimacs" else MatrixMarketParser)(options).batches(chunks)


def _recognise(sample: list[tuple[int, str]], suffix: str) -> str:
    if any(BANNER.match(text) for _, text in sample[:30]) or suffix == ".mtx":
        return "matrix-market"
    lines = [(number, text.strip()) for number, text in sample]
    lines = [line for line in lines if line[1] and not line[1].startswith(("#", "%", "//"))]
    if not lines:
        return "table"
    number, first = lines[0]
    if _JSON.match(first) or suffix in (".jsonl", ".ndjson"):
        return "jsonl"
    uncommented = [text for _, text in lines if not re.match(r"c\b", text)]
    if any(map(PROBLEM.fullmatch, uncommented[:1])) or (suffix in (".gr", ".dimacs", ".col") and not uncommented):
        return "dimacs"
    arcs = sum(bool(re.fullmatch(r"[ae](\s+\d+){2,}", text)) for text in uncommented)
    if arcs and (arcs == len(uncommented) > 1 or any(map(PROBLEM.fullmatch, uncommented))):
        cause = "the rows look like DIMACS arcs, but no `p` line opens them"
        raise EdgeFileError(number, cause, "Pass --format dimacs or --format table.")
    foreign = next((name for name, start in _FOREIGN.items() if re.match(start, first, re.IGNORECASE)), None)
    if foreign or suffix == ".adjlist":
        remedy = "Export it as CSV, or load it with NetworkX; if it is an edge list after all, pass --format table."
        raise EdgeFileError(number, f"this is {foreign or 'an adjacency list'}, not an edge list", remedy)
    return "table"

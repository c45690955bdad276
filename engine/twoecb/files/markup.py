"""Reads GraphML and GEXF as they stream in, through defusedxml, and GML through NetworkX."""

import re
from collections.abc import Iterable, Iterator, Mapping
from xml.sax import ContentHandler, SAXParseException
from xml.sax.xmlreader import AttributesImpl

from twoecb.files.errors import BrokenRow, EdgeFileError, library, shown
from twoecb.files.options import ReadOptions
from twoecb.files.roles import RowMaker
from twoecb.files.rows import Batch, Row, batched, checked_id, declared, leave_out
from twoecb.files.text import LONGEST_LINE, Chunk, whole_text

_DEEPEST = 200
_EXPORT_AGAIN = "Export the file again."
_TWO_WAY = {"directed": False, "true": False, "1": False, "undirected": True, "mutual": True, "false": True, "0": True}


class _Elements:
    """A graph's nodes and edges as rows. Each edge element is an edge of its own, so two may be parallel."""

    def __init__(self, options: ReadOptions) -> None:
        self._options = options
        self._maker = RowMaker(options)
        self._count = 0
        self.rows: list[Row] = []

    def add_edge(self, fields: Mapping[str, str], two_way: bool, line: int | None, graph: str | None = None) -> None:
        self._count += 1
        fields = {name.casefold(): value for name, value in fields.items()}
        try:
            cells = {flag: fields.get(str(name).casefold(), "") for flag, name in self._options.columns().items()}
            source, target = (
                cells.pop("--source", fields.get("source", "")),
                cells.pop("--target", fields.get("target", "")),
            )
            if self._count == 1 and cells.get("--key") == "":
                cause = f"the first edge has no {shown(str(self._options.key))}, only {', '.join(map(shown, fields))}"
                self._options.notify(cause)
            row = self._maker.row(source, target, line, cells, two_way, f"#{self._count}")
            self.rows.append(row._replace(graph=row.graph or graph))
        except EdgeFileError as error:
            leave_out(error, self._options)

    def take(self) -> Iterator[Batch]:
        rows, self.rows = self.rows, []
        return batched(rows)


class XmlParser(ContentHandler):
    """GraphML and GEXF share their `graph`, `node` and `edge` elements, and differ in the names of attributes."""

    def __init__(self, sample: list[tuple[int, str]], options: ReadOptions) -> None:
        super().__init__()
        self._options = options
        self._elements = _Elements(options)
        self._parser = library("defusedxml.expatreader", "GraphML or GEXF").create_parser()
        self._path: list[str] = []
        self._defaults: list[str] = []  # the direction of edges in each open graph
        self._graphs = 0
        self._graph: str | None = None
        self._edgeless: dict[str, bool] = {}
        self._titles: dict[str, str] = {}  # of the edges' attributes, by their ids
        self._edge: dict[str, str] | None = None
        self._direction = ""
        self._field: str | None = None
        self._unparsed = 0

    def batches(self, chunks: Iterable[Chunk]) -> Iterator[Batch]:
        self._parser.setContentHandler(self)
        try:
            for chunk in chunks:
                self._unparsed += len(chunk.text)
                self._parser.feed(chunk.text.lstrip() if chunk.first_line == 1 else chunk.text)
                if self._unparsed > LONGEST_LINE:
                    raise EdgeFileError(chunk.first_line, "an element is longer than 16 MiB", _EXPORT_AGAIN)
                yield from self._elements.take()
            self._parser.close()
        except SAXParseException as error:
            raise EdgeFileError(
                error.getLineNumber(), f"the XML is broken ({error.getMessage()})", _EXPORT_AGAIN
            ) from None
        except UnicodeError:
            raise EdgeFileError(None, "the XML is not in its encoding", "Pass the right one as --encoding.") from None
        except library("defusedxml", "XML").DefusedXmlException:
            cause = "the XML declares entities or refers to another file, and neither is followed"
            raise EdgeFileError(self._line, cause, "Remove its DOCTYPE.") from None
        yield from self._elements.take()

    @property
    def _line(self) -> int:
        return int(self._parser.getLineNumber())

    def startElement(self, name: str, attrs: AttributesImpl) -> None:
        name, self._unparsed = name.rpartition(":")[2], 0
        self._path.append(name)
        if len(self._path) > _DEEPEST:
            raise EdgeFileError(self._line, f"the XML is nested more than {_DEEPEST} deep", _EXPORT_AGAIN)
        if self._path[0] not in ("graphml", "gexf"):
            cause = f"this is XML or HTML that opens with {shown(name)}, and neither GraphML nor GEXF"
            raise EdgeFileError(self._line, cause, "Export the graph as one of those, or as CSV.")
        if "data" in self._path[:-1]:  # a tool's own markup
            return
        if name == "graph":
            self._open_graph(attrs)
        elif name == "node":
            self._edgeless.setdefault(checked_id(attrs.get("id", ""), "node's id", self._line), True)
        elif name == "edge" and self._defaults:
            self._edge = dict(attrs.items())
            self._direction = attrs.get("directed" if self._path[0] == "graphml" else "type") or self._defaults[-1]
        elif name in ("key", "attribute"):
            self._titles[attrs.get("id", "")] = attrs.get("attr.name") or attrs.get("title") or ""
        elif name in ("data", "attvalue") and self._edge is not None:
            known_as = attrs.get("key") or attrs.get("for") or attrs.get("id") or ""
            title = self._titles.get(known_as) or known_as
            if title.casefold() not in ("source", "target"):
                self._edge[title] = attrs.get("value", "")
                self._field = title
        elif name == "hyperedge":
            leave_out(BrokenRow(self._line, "a hyperedge has no one source and target"), self._options)

    def _open_graph(self, attrs: AttributesImpl) -> None:
        if not self._defaults:
            self._graphs += 1
            self._graph = None if self._graphs == 1 else checked_id(attrs.get("id") or str(self._graphs), "graph", None)
        if attrs.get("mode") == "dynamic":
            self._options.notify("the graph is dynamic, and its edges of all times are read as one graph")
        # GEXF has a default. GraphML has none, and the tools that read it disagree.
        inherited = self._defaults[-1] if self._defaults else "undirected" if self._path[0] == "gexf" else ""
        self._defaults.append(attrs.get("edgedefault") or attrs.get("defaultedgetype") or inherited)

    def characters(self, content: str) -> None:
        if self._edge is not None and self._field is not None and len(self._edge[self._field]) < 4096:
            self._edge[self._field] += content

    def endElement(self, name: str) -> None:
        name, self._field = self._path.pop(), None
        if "data" in self._path:
            return
        if name == "edge" and self._edge is not None:
            fields, self._edge = self._edge, None
            two_way = _TWO_WAY.get(self._direction.lower(), self._options.undirected)
            if two_way is None:
                cause = "the file does not say whether this edge is directed"
                raise EdgeFileError(self._line, cause, "Pass --directed or --undirected.")
            self._edgeless[fields.get("source", "")] = self._edgeless[fields.get("target", "")] = False
            self._elements.add_edge(fields, two_way, self._line, self._graph)
        elif name == "graph":
            self._defaults.pop()
            if not self._defaults:
                if self._options.source is None:
                    self._elements.rows += [
                        declared(node, self._graph) for node, alone in self._edgeless.items() if alone
                    ]
                self._edgeless = {}


class GmlParser:
    """Vertices go by their labels if all have different ones, and else by their ids."""

    def __init__(self, sample: list[tuple[int, str]], options: ReadOptions) -> None:
        self._options = options

    def batches(self, chunks: Iterable[Chunk]) -> Iterator[Batch]:
        networkx = library("networkx", "GML")
        text = whole_text(chunks)
        bare = re.sub(r'"[^"]*"|#.*', lambda match: " " * len(match[0]), text)
        opening, directed = re.search(r"\bgraph\s*\[", bare), re.search(r"\bdirected\s+(\d)", bare)
        at = opening.end() if opening else 0
        try:
            # Read so, it keeps each edge's direction, and the parallel edges that other tools do not announce.
            graph = networkx.parse_gml(f"{text[:at]} directed 1 multigraph 1 {text[at:]}", label=None)
        except (networkx.NetworkXError, RecursionError, ValueError, TypeError, AttributeError, IndexError) as error:
            raise EdgeFileError(None, f"the GML is broken ({shown(str(error))})", _EXPORT_AGAIN) from None
        names = {node: str(data.get("label", data.get("name", ""))) for node, data in graph.nodes(data=True)}
        if len(set(names.values()) - {""}) < len(names):
            names = {node: str(node) for node in graph}
        elements = _Elements(self._options)
        for source, target, key, data in graph.edges(keys=True, data=True):
            fields = {name: str(value) for name, value in data.items()}
            two_way = fields.get("directed", directed[1] if directed else "0") == "0"
            elements.add_edge(
                fields | {"source": names[source], "target": names[target], "key": str(key)}, two_way, None
            )
        elements.rows += [declared(checked_id(names[node], "node", None)) for node in networkx.isolates(graph)]
        return elements.take()

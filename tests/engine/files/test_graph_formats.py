"""GraphML, GEXF, GML, Parquet and workbooks, as their usual writers write them."""

import gzip
import io
import random
import sys
import zipfile
from datetime import datetime

import networkx as nx
import pytest

from tests.support.reading import CASES, edges, figures, notes_on, read, stop
from twoecb import read_edges
from twoecb.files import markup, sheets, text


@pytest.mark.parametrize("kind", [nx.DiGraph, nx.Graph, nx.MultiDiGraph, nx.MultiGraph])
@pytest.mark.parametrize("write", [nx.write_graphml_xml, nx.write_gexf, nx.write_gml])
def test_what_networkx_writes_is_the_same_graph(write, kind):
    chance = random.Random(1)
    graph = kind([(f"é<{chance.randrange(9)}", f"é<{chance.randrange(9)}") for _ in range(40)])
    graph.add_node("alone")
    written = io.BytesIO()
    write(graph, written)
    found = read(written.getvalue())
    assert len(set(found)) == len(found)
    assert sorted(edge[:2] for edge in found) == sorted([*graph.to_directed().edges(), ("alone", "alone")])


def graphml(body, default='edgedefault="directed"', before=""):
    return f'{before}<graphml>\n<key id="d0" attr.name="line"/><graph {default}>\n{body}\n</graph></graphml>'


AB = '<edge source="a" target="b"/>'


@pytest.mark.parametrize(
    ("content", "right"),
    [
        (graphml(AB + AB + '<edge source="b" target="c" directed="false"/>'), "ab ab#2 bc cb"),
        (graphml(AB + '<edge source="b" target="a"/>', 'edgedefault="undirected"'), "ab ba ba#2 ab#2"),
        (graphml(f'<node id="g"><graph edgedefault="undirected">{AB}</graph></node>{AB}'), "ab ba ab#2 gg"),
        (graphml(f'{AB}<data key="x"><y:graph><y:node/></y:graph></data>'), "ab"),
        (f'<gexf><graph><edges>{AB}<edge source="b" target="c" type="directed"/></edges></graph></gexf>', "ab ba bc"),
        ('<gexf><graph defaultedgetype="directed"><edge source="a" target="b" type="mutual"/></graph></gexf>', "ab ba"),
        (
            'Creator "x"\ngraph\n[ directed 1 node [ id 1 ] node [ id 2 ]' + " edge [ source 2 target 1 ]" * 2 + "]",
            "21 21#2",
        ),
        ('graph [ node [ id 1 label "x" ] node [ id 2 label "x" ] edge [ source 1 target 2 ] ]', "12 21"),
    ],
)
def test_directions_and_parallel_edges(content, right):
    assert read(content) == edges(right)


def test_attributes_serve_as_columns():
    body = "".join(f'<edge source="a" target="b"><data key="d0">{line}</data></edge>' for line in "91")
    assert read(graphml(body), key="line", sort_by="line") == edges("ab1 ab9")
    assert read(graphml(body), no_key=True) == edges("ab ab")


def test_the_encoding_that_xml_states_is_used():
    content = graphml('<edge source="é" target="ř"/>', before='<?xml version="1.0" encoding="ISO-8859-2"?>')
    assert (read(content.encode("iso8859-2")), notes_on(content.encode("iso8859-2"))) == (edges("éř"), [])


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (graphml(AB, before='<!DOCTYPE graphml [<!ENTITY e "x">]>'), "entities"),
        (graphml(AB, before='<!DOCTYPE graphml SYSTEM "graphml.dtd">'), "another file"),
        (graphml(AB)[:-5], "XML is broken"),
        (graphml("<a>" * 300), "nested"),
        (graphml("<hyperedge/>"), "hyperedge"),
        (graphml(AB, ""), "whether this edge is directed"),
        (graphml(f'{AB}</graph><graph id="2" edgedefault="directed">{AB}'), "several graphs"),
        (graphml(AB.replace("a", "x" * 1025).replace("tx" + "x" * 1024, "ta")), "longer than 1024"),
        ("<?xml version='1.0'?><osm/>", "'osm'"),
        ("graph [ node [ id 1 ]", "GML is broken"),
        ("graph [" + " a [" * 5000, "GML is broken"),
        ("graph\n{\na -- b\n}", "Graphviz"),
        ("*Vertices 2\n", "Pajek"),
        (b"SQLite format 3\0", "SQLite"),
        (b"PAR1\x15 and no more", "Parquet"),
    ],
    ids=lambda value: repr(value)[-30:],
)
def test_a_refusal_names_the_format_or_the_fault(content, cause):
    assert cause in stop(content).cause


def test_sizes_are_limited(monkeypatch):
    monkeypatch.setattr(text, "LARGEST_DOCUMENT", 1000)
    monkeypatch.setattr(markup, "LONGEST_LINE", 1000)
    assert "parsed whole" in stop("[\n" + "[1, 2],\n" * 200 + "[1, 2]]").cause
    assert "parsed whole" in stop("graph [\n" + "a 1\n" * 300 + "]").cause
    assert "element is longer" in stop(graphml("<!--" + "x\n" * 100_000 + "-->")).cause


def parquet(**columns):
    import pyarrow.parquet

    written = io.BytesIO()
    pyarrow.parquet.write_table(pyarrow.table(columns), written)
    return written.getvalue()


def workbook(**sheets):
    import openpyxl

    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    written = io.BytesIO()
    book.save(written)
    return written.getvalue()


@pytest.mark.heavy
def test_parquet_is_a_table_with_a_header(tmp_path):
    when = [datetime(2024, 1, 2), datetime(2024, 1, 1)]
    content = parquet(shape=[b"\0\xff", None], v=[2.0, 1.0], u=[1, 2], key=["#a", 'x,"y'], at=when, more=[[1], []])
    right = [("2", "1", 'x,"y'), ("1", "2", "#a")]
    (tmp_path / "edges").write_bytes(content)
    assert list(read_edges(tmp_path / "edges", sort_by="at")) == read(gzip.compress(content), sort_by="at") == right
    assert read(parquet(p=["#a"], q=["é".encode()])) == [("#a", "é")]
    assert str(stop(parquet(source=[1, 2], target=[2, float("nan")]))).startswith("the stream, line 3: the target is")


@pytest.mark.heavy
def test_a_workbook_s_sheet_of_edges_is_found():
    links = [["Links"], [], ["To", "From", "Note"], [7, "007"], ["007", 7.0, "a, b"]]
    content = workbook(nodes=[["id", "name"], [1, 2]], links=links)
    assert read(content) == [("007", "7"), ("7", "007")]
    assert "'links' is read" in notes_on(content)[0]
    assert read(content, sheet="NODES", header=True) == edges("12")
    assert "--sheet" in stop(workbook(one=links, two=links)).remedy


def test_a_workbook_of_the_old_kind():
    assert figures(read_edges(CASES / "links.xls")) == (2, 1, 2, 2)


@pytest.mark.heavy
def test_a_workbook_s_entities_and_size_are_limited(monkeypatch):
    content, changed = workbook(links=[["a", "b"]]), io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(changed, "w") as new:
        for name in old.namelist():
            doctype = b'<!DOCTYPE x [<!ENTITY e "x">]>' if "worksheets/" in name else b""
            new.writestr(name, doctype + old.read(name))
    assert "cannot be read" in stop(changed.getvalue()).cause
    monkeypatch.setattr(sheets, "_LARGEST_PART", 100)
    assert "unpacks to more" in stop(content).cause


@pytest.mark.parametrize(
    ("module", "content"),
    [
        ("defusedxml.expatreader", "<gexf/>"),
        ("networkx", "graph [ ]"),
        ("pyarrow.parquet", b"PAR1\x15"),
        ("xlrd", b"\xd0\xcf\x11\xe0"),
    ],
)
def test_a_missing_library_names_the_extra(module, content, monkeypatch):
    monkeypatch.setitem(sys.modules, module, None)
    assert "twoecb[files]" in stop(content).remedy

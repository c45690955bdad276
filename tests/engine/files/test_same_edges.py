"""However a file was typed, saved or packed, it gives the edges of the clean one."""

import bz2
import csv
import gzip
import io
import lzma
import os

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support.reading import read
from twoecb.files import EdgeFileError, read_edges, text

EDGES = [("Zürich", "007"), ("007", "7"), ("7", "Zürich"), ("007", "Zürich")]
CLEAN = "source,target\nZürich,007\n007,7\n7,Zürich\n007,Zürich\n"


def rows(pattern):
    return "".join(pattern.replace("S", "\0").replace("T", target).replace("\0", source) for source, target in EDGES)


TYPED = {
    "no header": rows("S,T\n"),
    "no last newline": CLEAN[:-1],
    "windows": CLEAN.replace("\n", "\r\n"),
    "old mac": CLEAN.replace("\n", "\r"),
    "doubled returns": CLEAN.replace("\n", "\r\r\n"),
    "mainframe": CLEAN.replace("\n", "\x85"),
    "ctrl-z": CLEAN + "\x1a",
    "semicolons and decimal commas": rows("S;T;1,5\n"),
    "spaces and decimal commas": rows("S T 1,5\n"),
    "excel's hint": "sep=;\n" + CLEAN.replace(",", ";"),
    "pipes": "from | to\n-----+---\n" + rows("S | T\n"),
    "quotes": '"Source","Target"\n' + rows('"S","T"\n'),
    "spaces around quotes": rows(' "S" , "T" \n'),
    "stray spaces": rows(" S ,\tT\xa0\n"),
    "unseen spaces": rows("\u200bS,T\u200b\n"),
    "other order and case": "Weight,TARGET,Source\n" + rows("1,T,S\n"),
    "other names": "dst_id\tsrc_id\n" + rows("T\tS\n"),
    "pandas index": ",source,target\n" + rows("0,S,T\n"),
    "counting column": "#,source,target\n" + rows("1,S,T\n"),
    "gephi": "Source,Target,Type,Id,Label,Weight\n" + rows("S,T,Directed,0,,1.0\n"),
    "title": "Links of the town\nExported today,\n\n" + CLEAN,
    "title over spaces": "Town links\n\nsource target\n" + rows("S T\n"),
    "empty rows": "\n,\n" + CLEAN.replace("\n", "\n\n,\n"),
    "trailing commas": CLEAN.replace("\n", ",,\n"),
    "comments": "# one\n% two\n// three\n####\n" + rows("S T # why\n# a, b\n"),
    "a note of two lines": "source,target,note\n" + rows('S,T,"one, ""two""\nthree"\n'),
    "joined files": "\ufeff" + CLEAN.replace("7,Zürich\n007", "7,Zürich\n\ufeffsource,target\n007"),
    "snap": "# Directed graph (each unordered pair of nodes is saved once)\n# FromNodeId\tToNodeId\n" + rows("S\tT\n"),
    "numpy's header": "# time dst src\n" + rows("1 T S\n"),
    "a comment that names two of three columns": "# source target\n" + rows("S T 5\n"),
    "a comment in prose": "# source to target\n# format: source target\n# source -> target\n" + rows("S T 5\n"),
    "konect": "% asym positive\n% 4 3 3\n" + rows("S T\t1 1300000000\n"),
    "aligned with tabs": rows("S\t\tT\n"),
    "mixed tabs and spaces": "Zürich\t007\n007 7\n7\tZürich\n007   Zürich\n",
    "some weights": "Zürich 007\n007 7 0.5\n7 Zürich\n007 Zürich\n",
    "arrows": rows("S -> T\n"),
    "insertions": "source,target,op\nZürich,007,\n007,7,INSERT\n7,Zürich,added\n007,Zürich,+\n",
    "one graph": "graph,source,target\n" + rows("g,S,T\n"),
    "networkx": rows("S T {'weight': 3, 'name': 'a, b'}\n"),
    "networkx with commas": rows("S,T,{'weight': 3, 'name': 'x'}\n"),
    "json": rows('{"source": "S", "target": "T", "weight": 1.5}\n'),
    "json aliases": rows('{"to": "T", "from": "S", "op": "add", "key": null}\n').replace('"7"', "7"),
    "json pairs": rows('["S", "T"]\n'),
    "json batch": '{"edges": [' + rows('["S", "T"],')[:-1] + "]}",
}


@pytest.mark.parametrize("form", TYPED)
@pytest.mark.parametrize("read_size", [16, 1 << 16])
def test_typing_does_not_matter(form, read_size, monkeypatch):
    monkeypatch.setattr(text, "READ_SIZE", read_size)
    assert read(TYPED[form]) == EDGES


@pytest.mark.parametrize("pack", [bytes, gzip.compress, bz2.compress, lzma.compress])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_unicode_and_compression_are_recognised_by_content(encoding, pack):
    assert read(pack(CLEAN.encode(encoding))) == EDGES


@pytest.mark.parametrize("pack", [gzip.compress, bz2.compress, lzma.compress])
@pytest.mark.parametrize("read_size", [16, 1 << 16])
def test_joined_and_padded_streams_are_read_to_the_end(pack, read_size, monkeypatch):
    monkeypatch.setattr(text, "READ_SIZE", read_size)
    assert read(pack(b"1 2\n" * 500) + pack(b"") + pack(b"2 1\n") + bytes(40)) == [("1", "2")] * 500 + [("2", "1")]


def test_a_graph_column_keeps_graphs_apart():
    content = b"source,target,Graph\na,b,g\nb,a,\n"
    assert list(read_edges(io.BytesIO(content)).graph_batches()) == [("g", [("a", "b")]), (None, [("b", "a")])]
    assert read(content, key="graph") == [("a", "b", "g"), ("b", "a")]


def test_a_code_page_matters_only_in_ids():
    assert read("# Zürich\nsource,target,note\na,b,café\n".encode("cp1252")) == [("a", "b")]


@pytest.mark.parametrize(
    ("content", "edges"),
    [
        ("New York,San Jose\nSan Jose,Rome\n", [("New York", "San Jose"), ("San Jose", "Rome")]),
        ("Al Lee\tMo Li\nLee Ray\tMo Li\n", [("Al Lee", "Mo Li"), ("Lee Ray", "Mo Li")]),
        ("Al Lee\tMo Li\t3\nLee Ray\tMo Li\t4\n", [("Al Lee", "Mo Li"), ("Lee Ray", "Mo Li")]),
        ("n1,n2\nn3,n4\nn4,n3\n", [("n1", "n2"), ("n3", "n4"), ("n4", "n3")]),
        ("New York\tRome, Italy\n", [("New York", "Rome, Italy")]),
        ('"New York" Rome\nRome "New York"\n', [("New York", "Rome"), ("Rome", "New York")]),
        ("(0,0) (0,1)\n(0,1) (0,0)\n", [("(0,0)", "(0,1)"), ("(0,1)", "(0,0)")]),
        ("c a\na c\np a\n", [("c", "a"), ("a", "c"), ("p", "a")]),
        ("NA,null\nnull,1.0\n1.0,1\n", [("NA", "null"), ("null", "1.0"), ("1.0", "1")]),
        ("a b\nc d\n", [("a", "b"), ("c", "d")]),
        ("1 2\n3 4\n4 3\n3 5\n", [("1", "2"), ("3", "4"), ("4", "3"), ("3", "5")]),
        ("ann #tag\nann c#\n", [("ann", "#tag"), ("ann", "c#")]),
        ("source,target\n", []),
        ("", []),
    ],
)
def test_ids_stay_as_typed(content, edges):
    assert read(content) == edges


BOTH = [("1", "2"), ("2", "1")]


@pytest.mark.parametrize(
    ("content", "edges"),
    [
        ("%%MatrixMarket matrix coordinate real general\n% c\n3 3 1\n1 2 0.5\n", [("1", "2"), ("3", "3")]),
        ("%%MatrixMarket matrix coordinate pattern symmetric\n2 2 2\n1 2\n2 2\n", [*BOTH, ("2", "2")]),
        ("c roads\np sp 3 1\na 3 1 9\n", [("3", "1"), ("2", "2")]),
        ("p edge 2 1\ne 1 2\n", BOTH),
        ("% sym unweighted\n1 2\n", BOTH),
        ("# Undirected graph: x.txt\n1\t2\n", BOTH),
        ("Source,Target,Type\n1,2,Undirected\n2,3,Directed\n", [*BOTH, ("2", "3")]),
    ],
)
def test_what_a_file_declares_is_honoured(content, edges):
    assert read(content) == edges


def test_the_caller_has_the_last_word_on_direction():
    assert read("% sym unweighted\n1 2\n", undirected=False) == [("1", "2")]
    assert read("1 2 k\n", undirected=True, key=3) == [("1", "2", "k"), ("2", "1", "k")]


@pytest.mark.parametrize("options", [{"header": True}, {"source": "who", "target": "whom"}, {"sort_by": "when"}])
def test_a_header_with_unknown_names_is_found_below_a_title(options):
    assert read("Who calls\n\nwho,whom,when\na,b,1\nb,a,2\n", **options) == [("a", "b"), ("b", "a")]


def test_keys_come_from_the_header_a_column_or_the_row():
    content = "key,source,target,line\nk,a,b,red\n,a,b,blue\n"
    assert read(content) == [("a", "b", "k"), ("a", "b")]
    assert read(content, key="LINE") == [("a", "b", "red"), ("a", "b", "blue")]
    assert read(content, row_keys=True) == [("a", "b", "1"), ("a", "b", "2")]


def test_what_networkx_writes_is_read_with_its_data(tmp_path):
    graph = nx.MultiDiGraph([("a", "b", {"t": 2, "line": "x y"}), ("a", "b", {"t": 1, "line": "z"})])
    nx.write_edgelist(graph, tmp_path / "g.gz")
    assert list(read_edges(tmp_path / "g.gz", key="line", sort_by="t")) == [("a", "b", "z"), ("a", "b", "x y")]


@pytest.mark.parametrize(
    ("early", "late", "pattern"),
    [
        ("9", "10", None),
        ("-1.5", "1e3", None),
        ("1700000000000000001", "1700000000000000002", None),
        ("2024-01-02 9:00", "2024-01-02T10:00:00", None),
        ("2024-01-02T10:00+02:00", "2024-01-02T09:00Z", None),
        ("2.1.2024", "01.02.2024", None),
        ("02/01/2024", "01/02/2024", "%d/%m/%Y"),
        ("2,5", "1.000", "decimal-comma"),
    ],
)
def test_sorting_is_by_value_and_keeps_ties_in_order(early, late, pattern):
    content = f"source;target;time\nc;a;{late}\nb;c;{early}\na;b;{early}\n"
    assert read(content, sort_by="time", sort_format=pattern) == [("b", "c"), ("a", "b"), ("c", "a")]


def test_a_live_pipe_is_read_before_it_ends():
    reading, writing = os.pipe()
    with open(reading, "rb") as pipe, open(writing, "wb", buffering=0) as writer:
        writer.write(b"1 2\n")
        edges = iter(read_edges(pipe))
        assert next(edges) == ("1", "2")
        writer.write(b"2 3\n")
        assert next(edges) == ("2", "3")


def test_a_large_file_is_not_read_ahead():
    edge_file = read_edges(io.BytesIO(b"1 2\n2 1\n" * 500_000))
    assert next(iter(edge_file)) == ("1", "2")
    assert edge_file.position <= 2 * text.READ_SIZE


ids = st.text("ab7é ,;\"'#%{}|\\", min_size=1, max_size=5)


@pytest.mark.heavy
@given(st.lists(st.tuples(ids, ids), max_size=6), st.sampled_from(",;\t"))
def test_whatever_a_csv_writer_quotes_comes_back(edges, delimiter):
    written = io.StringIO()
    csv.writer(written, delimiter=delimiter, quoting=csv.QUOTE_ALL).writerows([("source", "target"), *edges])
    assert read(written.getvalue()) == edges


pieces = st.sampled_from(
    [*'ab12 \t,;"#%{}[]:\n\n\r', "source", "target", "p sp 2 1\n", "%%MatrixMarket coordinate\n", '"edges"', "{'"]
)


@pytest.mark.heavy
@given(
    st.binary(max_size=30) | st.lists(pieces, max_size=25).map("".join),
    st.fixed_dictionaries({}, optional={"key": st.just(3), "sort_by": st.just("a"), "header": st.booleans()}),
)
def test_any_file_is_read_or_refused(content, options):
    try:
        edges = read(content, **options)
    except EdgeFileError as error:
        assert str(error).isprintable()
    else:
        assert all(part and isinstance(part, str) for edge in edges for part in edge)

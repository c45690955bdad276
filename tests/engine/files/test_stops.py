"""A file that is broken, or could be read in two ways, stops the reader at its line and names a flag that works."""

import bz2
import gzip
import lzma
import os

import pytest

import twoecb
from tests.support.reading import opened, read, stop
from twoecb.files import EdgeFileError, read_edges

AB, BA = ("a", "b"), ("b", "a")
ONE_TWO, TWO_ONE = ("1", "2"), ("2", "1")
CODES = [("AB" + letter, "CD" + letter) for letter in "ABCDE"]
MIXED = "é,b\n".encode() + "b,é\n".encode("cp1252")
MATRIX = "%%MatrixMarket matrix coordinate pattern general\n"


@pytest.mark.parametrize(
    ("content", "line", "flag", "settled", "edges"),
    [
        (MIXED, 2, "--encoding", {"encoding": "cp1252"}, [("Ã©", "b"), ("b", "é")]),
        ("who,whom\n1,2\n2,1\n", 1, "--header", {"header": True}, [ONE_TWO, TWO_ONE]),
        ("Chef,Kollege\na,b\nb,a\n", 1, "--header", {"header": True}, [AB, BA]),
        ("node1,node2\na,b\n", 1, "--header", {"header": True}, [AB]),
        ("node1,node2\nuser10,user48\n", 1, "--header", {"header": True}, [("user10", "user48")]),
        ("id1,id2\nn1,n2\n", 1, "--header", {"header": True}, [("n1", "n2")]),
        ("gene1,gene2\ntp53,mdm2\n", 1, "--header", {"header": True}, [("tp53", "mdm2")]),
        ("V1,V2\nA1,B2\n", 1, "--header", {"header": True}, [("A1", "B2")]),
        ('"p" "q"\n"1" "a" "b"\n', 1, "--header", {"header": True, "source": 2, "target": 3}, [AB]),
        ("1 2\t3\n", 1, "--delimiter space", {"delimiter": "space"}, [ONE_TWO]),
        ("a b\tred\nb a\tred\n", 1, "--delimiter space", {"delimiter": "space"}, [AB, BA]),
        ("a b c,d\nb a c,d\n", 1, "--delimiter ','", {"delimiter": ","}, [("a b c", "d"), ("b a c", "d")]),
        ("(1, 2)\n(2, 1)\n", 1, "--delimiter", {"delimiter": ","}, [("(1", "2)"), ("(2", "1)")]),
        ("a -> b;\n", 1, "--delimiter", {"delimiter": "space"}, [("a", "b;")]),
        ("a -> b\nb <- c\nb -> a\n", 2, "--skip-broken", {"skip_broken": True}, [AB, BA]),
        ("source,target,op\na,b,add\nb,a,update\n", 3, "--skip-broken", {"skip_broken": True}, [AB]),
        ("source,target,graph\na,b,f\nb,a,g\n", None, "--only-graph", {"only_graph": "g"}, [BA]),
        ("p sp 2 1\na 1 2 5\na 2 1 5\n", 1, "--skip-broken", {"skip_broken": True}, [ONE_TWO, TWO_ONE]),
        (MATRIX + "2 2 1\n1 2\n2 1\n", 2, "--skip-broken", {"skip_broken": True}, [ONE_TWO, TWO_ONE]),
        (MATRIX + "2 2 1\n1 2\n" + MATRIX + "2 2 1\n2 1\n", 4, "--skip 3", {"skip": 3}, [TWO_ONE]),
        ("0,1\na,b\nb,a\n", 1, "--header", {"header": True}, [AB, BA]),
        ("parent,child\na,b\nc,d\n", 1, "--header", {"header": True}, [AB, ("c", "d")]),
        ("Abflug,Ankunft\n" + "".join(f"{u},{v}\n" for u, v in CODES), 1, "--header", {"header": True}, CODES),
        ("1,2\n" * 40 + "source,target\n2,1\n", 41, "--skip 40", {"skip": 40}, [TWO_ONE]),
        ("2 2\n1 2 5\n2 1 5\n", 1, "--skip 1", {"skip": 1}, [ONE_TWO, TWO_ONE]),
        ("ann,bob\n1,2\n", 1, "--no-header", {"header": False}, [("ann", "bob"), ONE_TWO]),
        ("from to\nto a\n", 1, "--no-header", {"header": False}, [("from", "to"), ("to", "a")]),
        ("a b\nfrom to\nb a\n", 1, "--no-header", {"header": False}, [AB, ("from", "to"), BA]),
        ("Links of my town\n1 2\n2 1\n", 1, "--skip 1", {"skip": 1}, [ONE_TWO, TWO_ONE]),
        ("Links\n1,2\n2,1\n", 1, "--skip 1", {"skip": 1}, [ONE_TWO, TWO_ONE]),
        ("src,from,to\nx,a,b\n", 1, "--source", {"source": "from"}, [AB]),
        ("a b\n#x a\n", 2, "--comment none", {"comment": "none"}, [AB, ("#x", "a")]),
        ("a b\n#x a\n", 2, "--comment '#'", {"comment": "#"}, [AB]),
        ("#x,#y\n#y,#x\n", 1, "--comment none", {"comment": "none"}, [("#x", "#y"), ("#y", "#x")]),
        ("a,b\nb,a # back\n", 2, "--comment '#'", {"comment": "#"}, [AB, BA]),
        ("a b,1\nc d,2\n", 1, "--delimiter space", {"delimiter": ","}, [("a b", "1"), ("c d", "2")]),
        ('a,b\n"b,a\na,b\n', 2, "--no-quotes", {"quotes": False}, [AB, ('"b', "a"), AB]),
        ("a b\nb a\nb New York\n", 3, "--ragged", {"ragged": True}, [AB, BA, ("b", "New")]),
        ("2 1\n1 2 3\n2 1 3 4\n", 3, "--ragged", {"ragged": True}, [TWO_ONE, ONE_TWO, TWO_ONE]),
        ("source,target\nb,a,x\n", 2, "--ragged", {"ragged": True}, [BA]),
        ("a b\nb\nb a\n", 2, "--skip-broken", {"skip_broken": True}, [AB, BA]),
        ("a\tb\t1\na\t\t1\nb\ta\t1\n", 2, "--skip-broken", {"skip_broken": True}, [AB, BA]),
        ("a 1 2 5\na 2 1 5\n", 1, "--format dimacs", {"format": "dimacs"}, [ONE_TWO, TWO_ONE]),
        ("p sp 2 2\na 1 2 5\n", 1, "--skip-broken", {"skip_broken": True}, [ONE_TWO]),
        (MATRIX + "2 3 1\n1 2\n", 2, "--format table --skip 2", {"format": "table", "skip": 2}, [ONE_TWO]),
        ("% bip unweighted\n1 2\n", 1, "--skip 1", {"skip": 1}, [ONE_TWO]),
        ('{"u": "a", "v": "b"}', 1, "--source", {"source": "u", "target": "v"}, [AB]),
        ('["a", "b"]\n{"edges": [["b", "a"]], "graph": "g"}', None, "--only-graph", {"only_graph": "g"}, [BA]),
    ],
)
def test_the_named_flag_settles_it(content, line, flag, settled, edges):
    error = stop(content)
    assert (error.line, flag in error.remedy) == (line, True), str(error)
    assert read(content, **settled) == edges


@pytest.mark.parametrize(
    ("content", "options", "line", "cause"),
    [
        ("source,weight\na,1\nb,2\n", {"header": True}, 1, "which the target"),
        ("source,weight,time\na,1,5\n", {"sort_by": "time"}, 1, "which the target"),
        ("source,target\na,b\ntarget,source\nb,a\n", {}, 3, "another header"),
        ("x,y\na,b\n", {"source": "z", "target": "y"}, 1, "no column is named 'z'"),
        ("a b\n", {"target": 5}, 1, "column 5 is needed"),
        ("a b\n", {"key": 3}, 1, "no column 3"),
        ("a b\n", {"source": 0}, None, "no column 0"),
        ("a b\n", {"encoding": "klingon"}, None, "'klingon'"),
        ("New York Rome {}\n", {}, 1, "NetworkX writes 2"),
        ("a b\nb " + "é" * 513, {}, 2, "longer than 1024 bytes"),
        ("source,target,op\na,b,add\na,b,delete\n", {}, 3, "deletes an edge"),
        ("% asym dynamic\n1 2 1 5\n1 2 -1 6\n", {}, 3, "deletes an edge"),
        ("a,b,01/02/2024\n", {"sort_by": 3}, 1, "day or its month first"),
        ("a;b;1,234\nb;a;2\n", {"sort_by": 3}, 1, "two ways"),
        ("a;b;1.5\n", {"sort_by": 3, "sort_format": "decimal-comma"}, 1, "does not fit"),
        ("a,b,2024-01-01\nb,a,17\n", {"sort_by": 3}, 2, "is a number"),
        ("a,b,2024-01-01T00:00Z\nb,a,2024-01-01T01:00\n", {"sort_by": 3}, 2, "without a zone"),
        ("a,b,1\nb,a,nan\n", {"sort_by": 3}, 2, "neither a number"),
        ("p sp 2 1\na 1 3 5\n", {}, 2, "vertices 1 to 2"),
        ("p sp 2147483648 0\n", {}, 1, "without edges"),
        ("%%MatrixMarket matrix array real general\n1 1\n5\n", {}, 1, "dense"),
        ('{"source": "a", "target": 1.0}', {}, 1, "a float"),
        ('{"source": "a", "target": true}', {}, 1, "a boolean"),
        ('{"source": "a", "src": "b", "target": "c"}', {}, 1, "both source and another src"),
        ('{"source": "a", "target": "b", "op": "delete"}', {}, 1, "only be added"),
        ('{"edges": [["a"]]}', {}, 1, "[source, target]"),
        ('[\n{"source": "a", "target": "b"}\n}', {}, 3, "not one whole JSON value"),
        ('{"edges": ' + "[" * 100_000, {}, 1, "nested too deeply"),
        ("digraph g {\na -> b\n}", {}, 1, "Graphviz"),
        (b"PK\x03\x04....", {}, None, "workbook"),
        (gzip.compress(b"1 2\n", mtime=0)[:-5], {}, 1, "cut short"),
    ],
    ids=lambda value: repr(value)[:40],
)
def test_the_cause_is_named(content, options, line, cause):
    error = stop(content, **options)
    assert (error.line, cause in error.cause) == (line, True), str(error)


@pytest.mark.parametrize(
    ("content", "source", "target"),
    [
        (",u,v\n0,a,b\n1,b,a\n", 2, 3),
        ("Unnamed: 0,u,v\n0,a,b\n1,b,a\n", 2, 3),
        ("id,from_country,to_country\n1,a,b\n2,b,a\n", 2, 3),
        ("to_country,from_country\nb,a\na,b\n", 2, 1),
        ('"from" "to"\n"1" "a" "b"\n"2" "b" "a"\n', 2, 3),
        ("to from type\n1 b a directed\n2 a b directed\n", 3, 2),
    ],
)
def test_a_header_that_points_elsewhere_gets_the_likely_columns(content, source, target):
    assert f"--source {source} --target {target}" in stop(content, header=True).remedy
    assert read(content, header=True, source=source, target=target) == [AB, BA]


def test_ragged_does_not_make_sources_of_row_names():
    assert "--ragged" not in stop('"from" "to"\n"1" "a" "b"\n', ragged=True).remedy


@pytest.mark.parametrize("operation", ["deleted", "removed", "DELETED", "drop"])
def test_no_spelling_of_a_deletion_is_inserted(operation):
    assert "deletes an edge" in stop(f"source,target,op\na,b,{operation}\n").cause


@pytest.mark.parametrize("late", ["c <- d", "c -- d", "c -> d -> e"])
def test_arrows_are_checked_in_every_row(late):
    assert stop("a -> b\n" * 20_000 + late).line == 20_001


@pytest.mark.parametrize("pack", [gzip.compress, bz2.compress, lzma.compress])
@pytest.mark.parametrize("rows", [1, 100])
def test_bytes_after_the_compressed_data_are_not_dropped(pack, rows):
    assert "compressed" in stop(pack(b"1 2\n") + b"3 4\n" * rows).cause


def test_a_header_before_a_pause_is_noticed_when_the_rows_come():
    reading, writing = os.pipe()
    with open(reading, "rb") as pipe, open(writing, "wb", buffering=0) as writer:
        writer.write(b"u v\n")
        edges = iter(read_edges(pipe))
        next(edges)
        writer.write(b"1 2\n2 1\n")
        with pytest.raises(EdgeFileError, match=r"line 1: .* --header"):
            next(edges)


def test_a_message_has_the_file_and_a_line_far_down(tmp_path):
    path = tmp_path / "links.txt"
    path.write_text("1 2\r\n" * 40_000 + "\x1b[2J\r\n", newline="")
    with pytest.raises(twoecb.TwoecbError, match=r"links\.txt, line 40001: '\\x1b\[2J' has 1 cell"):
        list(read_edges(path))


@pytest.mark.heavy
@pytest.mark.parametrize("piece", ["{' ", "a #", '["a",', "id", "-", " ", '"', "a "])
def test_a_very_long_line_is_refused_and_does_not_hang(piece):
    assert stop("source,target\n" + piece * 40_000 + "x\n").line == 2
    assert stop(piece * 40_000 + "x\n1\n").line in (1, 2)


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(EdgeFileError, match=r"absent\.csv: no such file"):
        list(read_edges(tmp_path / "absent.csv"))


def test_no_line_that_could_be_an_edge_is_left_out_in_silence():
    edge_file, notes = opened("Town,links\nsource,target\na,b\nb\n", skip_broken=True)
    assert list(edge_file) == [AB]
    assert [note.split(": ")[1] for note in notes] == ["line 1 is taken for a title", "line 4 is left out"]


def test_skipping_broken_rows_does_not_guess_at_ambiguous_ones():
    assert "--encoding" in stop(MIXED, skip_broken=True).remedy

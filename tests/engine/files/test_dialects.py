"""The files of known tools give the graph that the tool means, with no flag and no note."""

import json

import networkx as nx
import pytest

from tests.support.reading import CASES, edges, figures, notes_on, read, stop
from twoecb import read_edges

TRIANGLE_AND_TAIL = (4, 1, 2, 2)


@pytest.mark.parametrize(
    ("name", "right"),
    [
        ("pgrouting.csv", TRIANGLE_AND_TAIL),
        ("gmns_link.csv", TRIANGLE_AND_TAIL),
        ("genes.sif", TRIANGLE_AND_TAIL),
        ("gephi_kind.csv", (2, 1, 1, 0)),
        ("roads_net.tntp", TRIANGLE_AND_TAIL),
        ("neo4j_admin_space.csv", TRIANGLE_AND_TAIL),
        ("osmnx_edges.csv", (4, 1, 1, 0)),
        ("streets.graphml", (4, 1, 1, 0)),
        ("jaeger.json", TRIANGLE_AND_TAIL),
        ("jaeger_array.json", TRIANGLE_AND_TAIL),
    ],
)
def test_the_samples_give_their_figures(name, right):
    notes = []
    assert (figures(read_edges(CASES / name, notify=notes.append)), notes) == (right, [])


TABLES = {
    "pgRouting": (
        "gid;source;target;cost;reverse_cost\n1;a;b;0;1,5\n2;b;c;-1;2\n3;c;a;2;\n4;d;e;-1;-1",
        "ab ba cb ca dd ee",
    ),
    "pgRouting, parallel roads": (
        "id,source,target,cost,reverse_cost\n1,a,b,1,1\n2,b,a,1,1\n2,b,a,1,1",
        "ab ba ba2 ab2 ba2 ab2",
    ),
    "osm2po": ("id,osm_source_id,clazz,source,target,kmh,cost,reverse_cost\n1,9,1,a,b,50,0.1,1000000.0", "ab"),
    "a cost alone": ("id,source,target,cost\n1,a,b,-1\n2,a,b,1", "ab ab"),
    "GMNS": (
        "link_id,from_node_id,to_node_id,directed\n1,a,b,FALSE\n2,b,c,true\n3,b,c,\n4,c,a,0.0",
        "ab ba bc bc3 ca ac",
    ),
    "AequilibraE": ("link_id,a_node,b_node,direction\n1,a,b,0\n2,b,c,1\n3,a,c,-1", "ab ba bc ca"),
    "OSMnx": ("osmid,oneway,u,v,key\n7,False,a,b,0\n7,False,b,a,1", "ab0 ba1"),
    "OSMnx, undirected": ("u,v,key,oneway,from,to\na,b,0,True,b,a\nb,c,0,False,b,c", "ba0 bc0 cb0"),
    "OSMnx through NetworkX": ("source,target,osmid,oneway\na,b,7,False\nb,a,7,False", "ab ba"),
    "one-way tags": ("from,to,oneway\na,b,no\nb,c,yes\na,c,-1", "ab ba bc ca"),
    "Gephi": ("Source,Target,Type,Kind\na,b,Undirected,x\nb,a,Undirected,x\nb,a,Directed,y", "ab ba ba ab bay"),
    "Gephi without Type": ("Source,Target,Kind\na,b,x\na,b,y", "ab aby"),
    "another kind": ("source,target,kind\na,b,x\na,b,y", "ab ab"),
    "neo4j-admin": (":TYPE|to:END_ID|who:START_ID|n:int\nX|b|a|1\nY|b|a|1\nX|a|b|1", "ab abY ba"),
    "APOC": ('"_id","_labels","name","_start","_end","_type"\n"c",":N","x",,,\n,,,"a","b","T"', "cc ab"),
    "Neptune": ("~id,~from,~to,~label\n1,a,b,x\n2,a,b,x", "ab ab2"),
    "TNTP with spaces": (
        "<NUMBER OF LINKS> 2\n<END OF METADATA>\n~ Init node Term node ;\n 1 2 9.5;\n2\t1\t;",
        "12 21",
    ),
    "TNTP with its old header": (
        "<NUMBER OF NODES> 2\n<ORIGINAL HEADER>~ \tTail\tHead\t;\n\nfrom to\n\t7\t9\t1\t\t;\t",
        "79",
    ),
    "TNTP without metadata": ("~ \tInit node \tTerm node\t;\n\t1\t2\t; ~ why", "12"),
}


@pytest.mark.parametrize("tool", TABLES)
def test_a_table_means_what_its_tool_means(tool):
    content, right = TABLES[tool]
    assert (read(content), notes_on(content)) == (edges(right), [])


def test_flags_overrule_a_dialect():
    content = TABLES["GMNS"][0]
    assert read(content, undirected=False, no_key=True) == edges("ab bc bc ca")
    assert read(content, key="link_id", source=3, target=2) == edges("ba1 ab1 cb2 cb3 ac4 ca4")
    assert "--directed" in stop(content + "\n5,a,b,maybe").remedy


def test_two_id_spaces_are_two_sets_of_vertices():
    assert read(":START_ID(Person),:END_ID(Film)\n1,1\n") == [("Person:1", "Film:1")]


@pytest.mark.parametrize(
    ("content", "right"),
    [
        ("a pp b c\na pd b\na pp b\nd\n", edges("ab ac abpd ab dd")),
        ("big a\tbinds to\tb\tc d\t\n", [("big a", "b"), ("big a", "c d")]),
        ("source\tinteraction\ttarget\tscore\na\t1\tb\t0.5\n", edges("ab")),
        ("a b\nb a\n", edges("ab ba")),
    ],
)
def test_sif(content, right):
    assert read(content, "net.SIF") == right


def test_tntp_that_is_short_or_of_trips_says_so():
    assert "3 edges are declared but 1 follow" in notes_on("<NUMBER OF LINKS> 3\n1 2 ;\n")[0]
    assert "_net.tntp" in stop("<NUMBER OF ZONES> 2\n<TOTAL OD FLOW> 6\nOrigin 1\n2 : 6;\n").remedy


PAIRS = [{"source": "a", "target": "b"}, {"source": "b", "target": "a"}]
DOCUMENTS = {
    "pairs": ([["a", "b"], ["b", "a"]], "ab ba"),
    "deep down": ({"errors": [], "result": {"tags": [{"name": "x"}], "calls": PAIRS}}, "ab ba"),
    "other names": ({"data": [{"caller": "a", "callee": "b"}]}, "ab"),
    "node-link": (nx.node_link_data(nx.DiGraph({"a": "b", "c": ""}), edges="links"), "ab cc"),
    "undirected": (nx.node_link_data(nx.MultiGraph(["ab", "ab"]), edges="edges"), "ab0 ba0 ab1 ba1"),
    "d3 by places": ({"nodes": [{"id": "x"}, {"id": "y"}], "links": [{"source": 0, "target": 1}]}, "01"),
    "Cytoscape.js": (nx.cytoscape_data(nx.DiGraph({"a": "b", "c": ""})), "ab cc"),
    "Cytoscape.js in one list": (
        {"elements": [{"data": {"id": name}} for name in "abc"] + [{"data": PAIRS[0]}]},
        "ab cc",
    ),
    "JSON Graph Format": (
        {"graph": {"directed": False, "nodes": dict.fromkeys("abc", 0), "edges": PAIRS[:1]}},
        "ab ba cc",
    ),
    "vis.js": ({"nodes": [{"id": 1}, {"id": 2}], "edges": [{"id": n, "from": 1, "to": 2} for n in "xy"]}, "12 12y"),
    "typed links": ({"nodes": [{"id": "a"}, {"id": "b"}], "links": [PAIRS[0] | {"type": "calls"}]}, "ab"),
    "GeoJSON": ({"features": [{"type": "Feature", "properties": {"u": "a", "v": "b", "key": 0}}]}, "ab0"),
    "pgRouting": ([{"id": 1, "source": "a", "target": "b", "cost": -1, "reverse_cost": 1.5}], "ba"),
}


@pytest.mark.parametrize("indent", [None, 2])
@pytest.mark.parametrize("shape", DOCUMENTS)
def test_the_edges_of_a_json_document_are_found(shape, indent):
    document, right = DOCUMENTS[shape]
    content = json.dumps(document, indent=indent)
    assert (read(content), notes_on(content)) == (edges(right), [])


def test_a_document_with_unknown_names_or_two_lists_says_how_to_choose():
    content = '{"data": [{"who": "a", "whom": "b"}], "total": 1}'
    assert "'who', 'whom'" in stop(content).cause
    assert read(content, source="who", target="whom") == edges("ab")
    assert "'.old' or '.new'" in stop(json.dumps({"old": PAIRS, "new": PAIRS})).cause
    assert "no edges" in notes_on('{"data": [], "total": 0}')[0]


def test_records_may_span_lines():
    assert read(json.dumps(PAIRS, indent=1), "list.jsonl") == edges("ab ba")
    assert read("\n".join(json.dumps(pair, indent=1) for pair in PAIRS)) == edges("ab ba")


def test_the_json_lines_of_apoc():
    nodes = [{"type": "node", "id": name, "labels": ["N"]} for name in "ac"]
    link = {"type": "relationship", "id": "0", "label": "T", "start": {"id": "a"}, "end": {"id": "b"}}
    content = "\n".join(map(json.dumps, [*nodes, link, link | {"id": "1"}]))
    assert (read(content), notes_on(content)) == (edges("aa cc ab ab1"), [])

"""Arrays, data frames and sparse matrices give just what their edges give as a list."""

import subprocess
import sys
from datetime import date, datetime
from zoneinfo import ZoneInfo

import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from scipy import sparse

import twoecb
from twoecb import Graph

pytestmark = pytest.mark.heavy

PAIRS = np.random.default_rng(1).integers(0, 30, (90, 2))
TABLES = [pd.DataFrame, pl.DataFrame, pa.table, pa.record_batch]


def story(edges):
    """As text, so that the types of the ids count too."""
    graph = Graph(track_bridges=True)
    return repr((graph.add_edges_from(edges), graph.revision, graph.meter.read().edges))


def contents(graph):
    return repr((list(graph.snapshot().edges()), graph.blocks()))


def contents_of(edges):
    graph = Graph()
    graph.add_edges_from(edges)
    return contents(graph)


ARRAYS = {
    **{kind: PAIRS.astype(kind) for kind in ["int64", "int8", "uint64", ">i4", "float32", "str", "object"]},
    "booleans": PAIRS > 9,
    "negative": PAIRS - 15,
    "around the last inline integer": PAIRS + (2**61 - 15),
    "beyond 63 bits": PAIRS.astype("uint64") + np.uint64(2**63 - 15),
    "column by column": np.asfortranarray(PAIRS),
    "strided": PAIRS[::-2, ::-1],
    "keys": np.column_stack([PAIRS % 9, np.arange(90) % 2]),
    "structured": np.rec.fromarrays(PAIRS.T),
    "matrix": PAIRS.view(np.matrix),
    "nothing masked": np.ma.array(PAIRS),
    "no rows": PAIRS[:0],
    "empty": np.array([]),
}


@pytest.mark.parametrize("name", ARRAYS)
def test_an_array_is_read_as_its_list(name):
    assert story(ARRAYS[name]) == story(ARRAYS[name].tolist())


def test_a_tensor_is_read_as_its_array():
    class Tensor:
        ndim = 2

        def __array__(self):
            return PAIRS

    assert story(Tensor()) == story(PAIRS)


@pytest.mark.parametrize(
    ("array", "advice"), [(PAIRS.T, "transpose"), (np.eye(4), "one row"), (PAIRS[0], "not an edge")]
)
def test_an_array_of_another_shape_is_refused(array, advice):
    with pytest.raises(twoecb.BadEdgeError, match=advice):
        Graph().add_edges_from(array)


@pytest.mark.parametrize(
    "array",
    [
        np.array([[1, 2], [2, np.nan]]),
        np.array([["a", "b"], [None, "a"]]),
        np.ma.masked_equal([[1, 2], [2, -1]], -1),
        np.array([[1, 2], [2, "NaT"]], dtype="timedelta64[s]"),
    ],
)
def test_a_gap_in_an_array_names_its_row(array):
    with pytest.raises(twoecb.MissingEndError, match=r"row 1\b"):
        Graph().add_edges_from(array)


@pytest.mark.parametrize("table", TABLES)
@pytest.mark.parametrize("kind", ["int64", "int16", "uint64", "float64", "str"])
def test_a_table_is_read_as_its_rows(table, kind):
    pairs, keys = PAIRS.astype(kind), [None, "spare"] * 45
    frame = table({"weight": [1.5] * 90, "to": pairs[:, 1].copy(), "source": pairs[:, 0].copy(), "line": keys})
    assert contents(twoecb.from_dataframe(frame, target="to")) == contents_of(pairs.tolist())
    keyed = [(*pair, key) for pair, key in zip(pairs.tolist(), keys, strict=True)]
    assert contents(twoecb.from_dataframe(frame, source="source", target="to", key="line")) == contents_of(keyed)


def test_integer_columns_of_two_types_are_not_rounded():
    frame = pd.DataFrame({"source": np.array([2**60 + 1], "int64"), "target": np.array([2**60 + 2], "uint64")})
    assert twoecb.from_dataframe(frame).blocks() == [{2**60 + 1}, {2**60 + 2}]


@pytest.mark.parametrize("kind", ["category", "Int64", "int64[pyarrow]"])
def test_the_further_types_of_pandas(kind):
    frame = pd.DataFrame(PAIRS, index=PAIRS[:, 0]).astype(kind)
    assert contents(twoecb.from_dataframe(frame, 0, 1)) == contents_of(PAIRS.tolist())


@pytest.mark.parametrize(
    "frame",
    [
        *(
            table({"source": ends[:1] * 3, "target": [*ends, None]})
            for table in TABLES
            for ends in ([1, 2], ["a", "b"])
        ),
        *(table({"source": [1.0, 2.0, np.nan], "target": [2.0, 1.0, 1.0]}) for table in TABLES),
        *(
            pd.DataFrame({"source": [1, 2, None], "target": [2, 1, 1]}).astype(kind)
            for kind in ["Int64", "int64[pyarrow]", "category", "datetime64[ns]"]
        ),
    ],
)
def test_a_null_in_a_table_names_its_row_and_adds_nothing(frame):
    graph = Graph()
    with pytest.raises(twoecb.MissingEndError, match=r"row 2\b"):
        twoecb.from_dataframe(frame, into=graph)
    assert graph.vertex_count == 0


def test_text_beside_numbers_is_warned_of():
    with pytest.warns(UserWarning, match="give both columns one type"):
        twoecb.from_dataframe(pd.DataFrame({"source": [1, 2], "target": ["2", "1"]}))


@pytest.mark.parametrize(
    ("frame", "advice"),
    [
        *((table({"u": [1], "v": [2]}), r"no column 'source', only \['u', 'v'\]") for table in TABLES),
        (pd.DataFrame({"source": [1], "target": [2]}).set_index("source"), "reset_index"),
        (pd.DataFrame([[1, 2, 3]], columns=["source", "source", "target"]), "2 columns named 'source'"),
        (pl.LazyFrame({"source": [1], "target": [2]}), "collect"),
        ([(1, 2)], "add_edges_from"),
    ],
)
def test_a_table_that_cannot_be_read_says_why(frame, advice):
    with pytest.raises(twoecb.BadInputError, match=advice):
        twoecb.from_dataframe(frame)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("kind", [sparse.coo_array, sparse.coo_matrix])
@pytest.mark.parametrize("layout", ["coo", "csr", "csc", "lil", "dok", "bsr", "dia"])
def test_a_sparse_matrix_is_read_row_by_row(kind, layout):
    matrix = kind((np.ones(90), PAIRS.T), shape=(32, 32)).asformat(layout)
    loops = [(vertex, vertex) for vertex in range(32)]
    assert contents(twoecb.from_scipy(matrix)) == contents_of(loops + sorted(PAIRS.tolist()))


def test_a_stored_zero_is_no_edge_and_is_warned_of():
    matrix = sparse.csr_array(([1, 0], ([0, 1], [1, 0])))
    with pytest.warns(UserWarning, match="stored zeros are not edges, and this matrix has 1"):
        assert twoecb.from_scipy(matrix).summary().components == 2
    assert matrix.nnz == 2


@pytest.mark.parametrize(("matrix", "advice"), [(np.eye(2), "csr_array"), (sparse.csr_array((2, 3)), "square")])
def test_a_matrix_that_cannot_be_read_says_why(matrix, advice):
    with pytest.raises(twoecb.BadInputError, match=advice):
        twoecb.from_scipy(matrix)


@pytest.mark.parametrize(
    ("edges", "call"),
    [
        # Each of these iterates as pairs that are not its edges.
        *((table({"source": [1, 2], "target": [3, 4]}), "from_dataframe") for table in TABLES),
        (sparse.csr_array(np.ones((2, 2))), "from_scipy"),
        (nx.grid_2d_graph(2, 2).to_directed(), "from_networkx"),
    ],
)
def test_what_is_no_list_of_edges_names_its_call(edges, call):
    with pytest.raises(twoecb.BadEdgeError, match=call):
        Graph().add_edges_from(edges)


@pytest.mark.parametrize("edges", [[(1, 2)], iter([]), PAIRS, nx.DiGraph(), pa.table({"source": [1]})])
def test_edges_given_to_the_constructor_show_the_right_call(edges):
    with pytest.raises(TypeError, match=r"g = twoecb\.Graph\(\) and then g\.add_edges_from\(edges\)"):
        Graph(edges)


def test_the_attributes_of_networkx_are_ignored():
    simple, multi = nx.DiGraph(), nx.MultiDiGraph()
    for graph in (simple, multi):
        graph.add_edges_from(PAIRS.tolist(), weight=2)
    assert story(simple.edges(data=True)) == story(list(simple.edges(data=True))) == story(simple.edges())
    assert story(multi.edges(keys=True, data=True)) == story(multi.edges(keys=True))


def test_into_adds_to_a_graph_that_exists():
    graph = Graph(track_bridges=True)
    assert twoecb.from_networkx(nx.DiGraph([(0, 1)]), into=graph) is graph
    assert twoecb.from_dataframe(pa.table({"source": [1], "target": [2]}), into=graph) is graph
    assert twoecb.from_scipy(sparse.csr_array(([1], ([2], [0])), shape=(3, 3)), into=graph) is graph
    assert graph.summary().strong_bridges == 3
    for options in [{"into": Graph}, {"into": graph, "algorithm": "paper"}, {"time": "source"}]:
        with pytest.raises(twoecb.BadInputError):
            twoecb.from_dataframe(pa.table({"source": [1], "target": [2]}), **options)


def test_the_library_loads_none_of_them():
    libraries = {"numpy", "pandas", "polars", "pyarrow", "scipy", "networkx"}
    check = f"import sys, twoecb; sys.exit(', '.join({libraries} & set(sys.modules)) or 0)"
    subprocess.run([sys.executable, "-c", check], check=True)


def test_a_dynamic_graph_takes_the_same_data():
    matrix = sparse.coo_array((np.ones(90), PAIRS.T), shape=(30, 30))
    from_array = twoecb.DynamicGraph()
    assert from_array.add_edges_from(PAIRS) == Graph().add_edges_from(PAIRS)
    for graph in [
        from_array,
        twoecb.from_dataframe(pd.DataFrame(PAIRS), 0, 1, into=twoecb.DynamicGraph()),
        twoecb.from_scipy(matrix, into=twoecb.DynamicGraph()),
        twoecb.from_networkx(nx.DiGraph(PAIRS.tolist()), into=twoecb.DynamicGraph()),
    ]:
        assert {edge[:2] for edge in graph.edges()} == set(map(tuple, PAIRS.tolist()))
        graph.remove_edges_from(PAIRS)
        assert graph.edges() == []


@pytest.mark.parametrize("table", TABLES)
@pytest.mark.parametrize(
    "times",
    [
        [86400, 86401],
        [date(1970, 1, 2), date(1970, 1, 3)],
        [datetime(1970, 1, 2), datetime(1970, 1, 2, 0, 0, 1)],
        [datetime(1970, 1, 2, 9, 0, second, tzinfo=ZoneInfo("Asia/Tokyo")) for second in (0, 1)],
    ],
)
def test_a_column_of_times_becomes_seconds_and_a_null_never_expires(table, times):
    frame = table({"source": [1, 2, 3], "target": [2, 3, 1], "seen": [*times, None]})
    graph = twoecb.from_dataframe(frame, time="seen", into=twoecb.DynamicGraph())
    for before, left in [(86400, 3), (86400.5, 2), (10**12, 1)]:
        graph.expire(before)
        assert len(graph.edges()) == left

"""Incremental 2-edge-connectivity in directed graphs: edges in, block changes out. Start with `Graph`."""

from twoecb._core import ids as _ids
from twoecb._core.changes import Change, Edge, Merge
from twoecb._core.meter import OUTCOMES, PHASES, Meter, RemovalReading
from twoecb._core.snapshot import Snapshot
from twoecb._dataframes import from_dataframe
from twoecb._dynamic.graph import DynamicGraph
from twoecb._dynamic.removals import Removal, Split
from twoecb._errors import (
    BadEdgeError,
    BadInputError,
    BadStateError,
    BadTimeError,
    MissingEndError,
    TwoecbError,
    UnknownAlgorithmError,
    UnknownEdgeError,
    UnknownVertexError,
    VerificationError,
)
from twoecb._graph.algorithms import ALGORITHMS
from twoecb._graph.graph import Graph
from twoecb._networkx import NotDirectedError, from_networkx
from twoecb._scipy import from_scipy
from twoecb._values import Histogram, Reading, Summary, Witness
from twoecb._version import VERSION
from twoecb._weak.values import WeakEdge, WeakVertex
from twoecb.files import EdgeFile, EdgeFileError, read_edges

__version__ = VERSION

COMPILED = not str(_ids.__file__).endswith(".py")
"""False where the package was installed without a C compiler, and so runs many times slower."""

# So that pickles name no private module.
Graph.__module__ = DynamicGraph.__module__ = __name__

__all__ = [
    "ALGORITHMS",
    "COMPILED",
    "OUTCOMES",
    "PHASES",
    "BadEdgeError",
    "BadInputError",
    "BadStateError",
    "BadTimeError",
    "Change",
    "DynamicGraph",
    "Edge",
    "EdgeFile",
    "EdgeFileError",
    "Graph",
    "Histogram",
    "Merge",
    "Meter",
    "MissingEndError",
    "NotDirectedError",
    "Reading",
    "Removal",
    "RemovalReading",
    "Snapshot",
    "Split",
    "Summary",
    "TwoecbError",
    "UnknownAlgorithmError",
    "UnknownEdgeError",
    "UnknownVertexError",
    "VerificationError",
    "WeakEdge",
    "WeakVertex",
    "Witness",
    "from_dataframe",
    "from_networkx",
    "from_scipy",
    "read_edges",
]

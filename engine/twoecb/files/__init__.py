"""Edge lists as people have them, through one streamed reader."""

from twoecb.files.errors import EdgeFileError
from twoecb.files.options import FORMATS, ReadOptions
from twoecb.files.reader import DEFAULT_GRAPH, EdgeFile, read_edges
from twoecb.files.rows import Action, Batch, FileEdge

__all__ = [
    "DEFAULT_GRAPH",
    "FORMATS",
    "Action",
    "Batch",
    "EdgeFile",
    "EdgeFileError",
    "FileEdge",
    "ReadOptions",
    "read_edges",
]

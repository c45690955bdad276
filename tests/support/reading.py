"""Reads a file's content through the reader, and keeps its notes."""

import io
from pathlib import Path

import pytest

import twoecb

CASES = Path(__file__).parents[1] / "fixtures" / "files"


def opened(content, name="", **options):
    """The reader and the list that its notes go to. `name` stands for the file's."""
    stream = io.BytesIO(content.encode() if isinstance(content, str) else content)
    stream.name = name or "the stream"
    notes = []
    return twoecb.read_edges(stream, notify=notes.append, **options), notes


def read(content, name="", **options):
    return list(opened(content, name, **options)[0])


def notes_on(content, name="", **options):
    edge_file, notes = opened(content, name, **options)
    list(edge_file)
    return notes


def stop(content, name="", **options):
    with pytest.raises(twoecb.EdgeFileError) as caught:
        read(content, name, **options)
    return caught.value


def edges(text):
    """`ab ba7` is a → b, and b → a with the key 7."""
    return [(word[0], word[1], word[2:]) if word[2:] else tuple(word) for word in text.split()]


def figures(edge_list):
    """Vertices, components, blocks and strong bridges."""
    graph = twoecb.Graph()
    graph.add_edges_from(edge_list)
    summary = graph.summary()
    return summary.vertices, summary.components, summary.blocks, summary.strong_bridges

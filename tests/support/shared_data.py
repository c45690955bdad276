"""The public graphs, which are not part of the checkout."""

import pytest

from benchmarks.public_graphs import EXPECTED, FOLDER


def data_file(name):
    """The path of one public file; skips the test where it is absent."""
    path = FOLDER / name
    if not path.exists():
        pytest.skip(f"{name} is not in {FOLDER}; run `make data`, or set TWOECB_DATA to the graphs' folder")
    return path


def expected_figures(name):
    return dict(EXPECTED[name])

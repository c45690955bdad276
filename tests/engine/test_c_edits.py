"""The edits of mypyc's C, on what the pinned mypy writes today."""

import re
import runpy
import subprocess
import sys
from pathlib import Path

import pytest

pytestmark = pytest.mark.heavy

EDITS = runpy.run_path(str(Path(__file__).parents[2] / "engine" / "c_edits.py"))
SAMPLE = """
from typing import final
from librt.strings import read_u64_le
from librt.vecs import vec
from mypy_extensions import i64, u64

@final
class Table:
    def __init__(self) -> None:
        self.cells = vec[i64]([0])

    def store(self, at: i64) -> None:
        self.cells[at] = 1

    def store_after_a_call(self, at: i64) -> None:
        cells = self.cells
        self.replace()
        cells[at] = 1

    def store_on_both_sides_of_a_call(self, at: i64) -> None:
        cells = self.cells
        cells[at] = 1
        self.replace()
        cells[at] = 2

    def read(self, at: i64) -> i64:
        return self.cells[at]

    def prefetch(self, at: i64) -> None:
        self.cells[at]

    def replace(self) -> None:
        self.cells = vec[i64]([0])

def double(number: i64) -> i64:
    return number * 2

def character(text: str, at: i64) -> i64:
    return ord(text[at])

def word(data: bytes, at: i64) -> u64:
    return read_u64_le(data, at) >> 1

def call_double() -> i64:
    return double(1) + 1

def call_character() -> i64:
    return character("a", 1) + 1
"""


@pytest.fixture(scope="module")
def functions(tmp_path_factory):
    """Each function's C, before and after the edits."""
    folder = tmp_path_factory.mktemp("mypyc")
    (folder / "sample.py").write_text(SAMPLE)
    program = "from mypyc.build import mypycify; mypycify(['sample.py'])"
    subprocess.run([sys.executable, "-c", program], cwd=folder, check=True)
    before = max((file.read_text() for file in folder.rglob("__native*.c")), key=len)
    texts = before, EDITS["edit"](before, [])
    return lambda name: [re.search(rf"CPyDef_(\w+___)?{name}\(.*\{{\n(.*\n)*?\}}", text)[0] for text in texts]


def test_a_vec_is_borrowed_for_one_store(functions):
    before, after = functions("store")
    assert "VEC_I64_INCREF" in before
    assert "REF" not in after
    assert "if (likely(" in after and "PyExc_IndexError" in after


@pytest.mark.parametrize("name", ["store_after_a_call", "store_on_both_sides_of_a_call"])
def test_a_vec_that_a_call_could_free_keeps_its_reference(functions, name):
    before, after = functions(name)
    assert after.count("REF(") == before.count("REF(") > 0


def test_only_a_read_that_nothing_uses_becomes_a_prefetch(functions):
    assert ["__builtin_prefetch" in text for text in functions("prefetch")] == [False, True]
    assert ["__builtin_prefetch" in text for text in functions("read")] == [False, False]


def test_only_a_call_that_cannot_fail_goes_unchecked(functions):
    assert ["== -113" in text for text in functions("call_double")] == [True, False]
    assert ["== -113" in text for text in functions("call_character")] == [True, True]


def test_a_character_is_read_directly_after_its_range_check(functions):
    before, after = functions("character")
    assert "COMPACT_ASCII" not in before
    assert after.index("CPyStr_RangeCheck") < after.index("COMPACT_ASCII")


def test_a_word_is_checked_once(functions):
    before, after = functions("word")
    assert "== 239" in before and "PyErr_Occurred" in before
    assert "== 239" not in after and "PyErr_Occurred" not in after

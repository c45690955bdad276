import collections
import enum
import itertools
import struct
import sys

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

import twoecb
from twoecb._core.id_stores import last_word
from twoecb._core.ids import Ids, tag_of_utf8, tag_of_word
from twoecb._core.lookahead import Lookahead


class Label(str):
    pass


class Uri(str):
    """Never equal to its text, as in RDFLib."""

    __hash__ = str.__hash__

    def __eq__(self, other):
        return type(other) is Uri and str(self) == str(other)


near_misses = st.text(["\0", "a", "\x7f", "\x80", "á", "\ud800", "😀"], max_size=10)
texts = st.sampled_from(["", "a", "a\0", "\ud800", "a" * 8, "a" * 9, "a" * 16, "a" * 17])
lookalikes = texts | texts.map(Label) | texts.map(collections.UserString)
numbers = st.sampled_from([-2, -1, 0, 1, 97, 2**60, 2**61 - 2, 2**61 - 1, 2**61, 2**63, 2**64])
others = st.integers() | st.floats() | st.none() | st.binary() | st.tuples(st.integers()) | st.booleans()


@given(st.lists(near_misses | lookalikes | numbers | numbers.map(float) | st.text() | others, max_size=60))
@example(["a", Uri("a"), Uri("b"), "b", Uri("a" * 9), "a" * 9])
def test_ids_are_numbered_and_told_apart_as_a_dict_would(names):
    ids, model = Ids(), {}
    for name in names + names:
        assert ids.find(name) == model.get(name, -1)
        assert ids.intern(name) == model.setdefault(name, len(model))
    assert [ids.name(number) for number in model.values()] == list(model)
    assert [type(ids.name(number)) for number in model.values()] == list(map(type, model))


@given(st.lists(st.text(["\0", "a", "b", "á"], max_size=20)), st.binary(max_size=9), st.binary(max_size=9))
def test_text_is_found_from_its_bytes_wherever_they_lie(names, before, after):
    ids, ahead, model = Ids(), Lookahead(), {}
    for name in names:
        data = before + name.encode() + after
        expected = model.setdefault(name, len(model))
        if len(name) % 2:
            ids.intern(name)
        ahead.data = data
        ahead.set_utf8(0, len(before), len(data) - len(after))
        assert ahead.find(0, ids) == ids.find(name)
        if ids.find(name) == -1:
            ahead.add(0, ids)
        assert (ahead.find(0, ids), ids.find(name)) == (expected, expected)
        assert ids.name(expected) == ahead.name(0) == name


@pytest.mark.parametrize("shift", range(0, 52, 3))
def test_inline_ids_that_differ_in_a_few_bits_spread_over_the_slots(shift):
    assert len({tag_of_word(word << shift) % 4096 for word in range(4096)}) > 2400  # 2,589 by pure chance


@pytest.mark.parametrize("size", [7, 16, 36])
def test_texts_that_differ_in_a_few_bits_spread_over_the_slots(size):
    for shift in range(0, 8 * size - 11, 4):
        texts = ((word << shift).to_bytes(size, "little") for word in range(4096))
        assert len({tag_of_utf8(text, 0, size) % 4096 for text in texts}) > 2400, shift


def test_no_flips_of_two_words_top_bits_cancel():
    flips = [0, 1 << 63, 1 << 31, 1 << 63 | 1 << 31]
    texts = [struct.pack("<3Q", *words) for words in itertools.product(flips, repeat=3)]
    assert len({tag_of_utf8(text, 0, 24) for text in texts}) == len(texts)


def test_a_word_is_read_only_inside_the_bytes():
    assert last_word(b"\xef" + bytes(7), 0, 8) == 239  # Compiled, that is also the mark of an exception.
    for data, end in [(bytes(8), 9), (bytes(7), 8), (b"", 8), (bytes(16), 7), (bytes(16), 2**62)]:
        with pytest.raises((IndexError, ValueError)):
            last_word(data, end - 8, end)


def test_objects_with_one_hash_stay_apart_over_many_pages():
    ids = Ids()
    names = [-1, -2, *(step * (2**61 - 1) for step in range(600)), *(f"{number:020}" for number in range(600))]
    assert [ids.intern(name) for name in names] == list(range(len(names)))
    assert [ids.name(number) for number in range(len(names))] == names


def test_a_subclass_of_str_is_the_same_vertex_as_its_text():
    Stop = enum.StrEnum("Stop", ["PARK", "CENTRAL_STATION"])
    ids = Ids()
    assert [ids.intern(name) for name in (Stop.PARK, "central_station", "park", Stop.CENTRAL_STATION)] == [0, 1, 0, 1]


def test_a_snapshot_finds_its_vertex_though_the_index_grows_during_the_search():
    class Stop:
        """Comparing it runs Python, which is where another thread may get its turn."""

        def __hash__(self):
            return 1

        def __eq__(self, other):
            while interruptions:
                graph.add_vertex(interruptions.pop())
            return False

    graph, interruptions, stops = twoecb.Graph(), [], [Stop(), Stop()]
    graph.add_edge(*stops)
    snapshot = graph.snapshot()
    interruptions.extend(range(2, 2000))
    (member,) = snapshot.members(stops[1])
    assert member is stops[1] and not interruptions


@pytest.mark.skipif(twoecb.COMPILED, reason="compiled code is never interrupted between its lines")
def test_a_snapshot_can_be_read_between_any_two_lines_of_an_insertion():
    graph = twoecb.Graph()
    graph.add_edge("a", "a long name")
    snapshot, answers = graph.snapshot(), set()

    def read(frame, event, argument):
        answers.update(tuple(snapshot.members(name)) for name in ("a", "a long name"))
        return read

    previous = sys.gettrace()
    sys.settrace(read)
    try:
        graph.add_edges_from([(1, "another long name"), (2, None)])
    finally:
        sys.settrace(previous)
    assert answers == {("a",), ("a long name",)}

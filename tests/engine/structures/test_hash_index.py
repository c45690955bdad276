import pytest

from twoecb._structures.hash_index import HashIndex, tag_of
from twoecb._structures.rows import NONE


def look_up(index, tag):
    """All values under the tag, and the free slot after them."""
    values, slot = [], index.probe(tag)
    while index.value(slot) != NONE:
        values.append(index.value(slot))
        slot = index.probe_on(tag, slot)
    return values, slot


@pytest.mark.parametrize("tags", [[0], [2**32 - 1], [0, 1, 7, 8, 2**32 - 1], list(range(300))])
def test_every_value_is_found_under_its_tag_through_collisions_and_growth(tags):
    index, model = HashIndex(), {tag: [] for tag in tags}
    for value in range(300):
        tag = tags[value % len(tags)]
        if index.put(look_up(index, tag)[1], tag, value):
            index.rebuild()
        model[tag].append(value)
    assert {tag: sorted(look_up(index, tag)[0]) for tag in tags} == model
    assert look_up(index, 12345)[0] == []


def test_dropping_entries_shrinks_the_index_and_keeps_the_others():
    index = HashIndex()
    for value in range(1000):
        if index.put(look_up(index, value % 7)[1], value % 7, value):
            index.rebuild()
    for slot in range(index.slot_count):
        if index.value(slot) >= 10:
            index.drop(slot)
    index.rebuild()
    assert (index.slot_count, sorted(look_up(index, 2)[0])) == (32, [2, 9])


@pytest.mark.parametrize("shift", [0, 7, 31, 48])
def test_words_that_differ_in_any_few_bits_spread_over_the_slots(shift):
    assert len({tag_of(word << shift) % 4096 for word in range(4096)}) > 2400  # 2,589 by pure chance

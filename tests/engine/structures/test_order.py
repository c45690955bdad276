import random
from itertools import pairwise

import pytest

from twoecb._structures.order import ORDER_FIELDS, Order
from twoecb._structures.rows import Rows


def new_order():
    rows = Rows([0, *ORDER_FIELDS])
    return rows, Order(rows, 1)


def assert_ordered(order, items):
    assert all(order.tag(left) < order.tag(right) for left, right in pairwise(items))


@pytest.mark.heavy
@pytest.mark.parametrize("seed", range(3))
def test_tags_follow_a_plain_list_through_every_operation(seed):
    rng = random.Random(seed)
    rows, order = new_order()
    model = [rows.add()]
    order.insert_last(model[0])
    for _ in range(1200):
        item, at = rows.add(), rng.choice([len(model) // 2] * 9 + [rng.randrange(len(model))])
        assert not order.holds(item)
        operation = rng.choice(["first", "last", "replace", "remove", *["before", "after"] * 4])
        if operation in ("before", "after"):
            getattr(order, f"insert_{operation}")(item, model[at])
            model.insert(at + (operation == "after"), item)
        elif operation == "replace":
            order.replace(model[at], item)
            assert not order.holds(model[at])
            model[at] = item
        elif operation == "remove" and len(model) > 1:
            order.remove(model[at])
            assert not order.holds(model.pop(at))
        elif operation == "first":
            order.insert_first(item)
            model.insert(0, item)
        else:
            order.insert_last(item)
            model.append(item)
        assert_ordered(order, model)


@pytest.mark.parametrize("anchor_moves", [False, True])
def test_thousands_of_insertions_into_one_gap_stay_ordered(anchor_moves):
    rows, order = new_order()
    left, right = rows.add(), rows.add()
    order.insert_last(left)
    order.insert_last(right)
    inserted = []
    for _ in range(5000):
        item = rows.add()
        order.insert_after(item, inserted[-1] if anchor_moves and inserted else left)
        inserted.append(item)
    assert_ordered(order, [left, *(inserted if anchor_moves else reversed(inserted)), right])

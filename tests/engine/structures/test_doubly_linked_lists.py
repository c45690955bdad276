import random

from twoecb._structures.doubly_linked_lists import LINK_FIELDS, DoublyLinkedLists
from twoecb._structures.rows import NONE, Rows


def test_items_leave_from_anywhere_and_leaving_twice_does_nothing():
    rng, owners, items = random.Random(1), Rows([NONE]), Rows(LINK_FIELDS)
    lists = DoublyLinkedLists(owners, 0, items, 0)
    model = {owners.add(): [] for _ in range(2)}
    numbers = [items.add() for _ in range(10)]
    for _ in range(300):
        item = rng.choice(numbers)
        owner = item % 2
        if item in model[owner] or rng.random() < 0.3:
            lists.remove(owner, item)
            model[owner] = [other for other in model[owner] if other != item]
        else:
            lists.push(owner, item)
            model[owner].insert(0, item)
        assert [lists.first(owner), *map(lists.next, model[owner])] == [*model[owner], NONE]

"""Every task has one owner, loads are even, and nothing moves that need not."""

from hypothesis import given
from hypothesis import strategies as st

from twoecb_service.kafka.assignment import Claim, assign_tasks

memberships = st.lists(st.sets(st.sampled_from("abcdef"), min_size=1), min_size=1, max_size=6)


@given(st.integers(1, 13), memberships)
def test_tasks_stay_where_they_are_as_far_as_balance_allows(task_count, rounds):
    held = {}
    for generation, members in enumerate(rounds):
        claims = {member: Claim(generation, tuple(held.get(member, ()))) for member in members}
        held = assign_tasks(task_count, claims)

        assert sorted(task for tasks in held.values() for task in tasks) == list(range(task_count))
        assert max(map(len, held.values())) - min(map(len, held.values())) <= 1
        kept = sum(len(set(held[member]) & set(claims[member].tasks)) for member in members)
        share, spare = divmod(task_count, len(members))
        loads = [len(claim.tasks) for claim in claims.values()]
        assert kept == sum(min(load, share) for load in loads) + min(spare, sum(load > share for load in loads))


def test_an_owner_that_wakes_from_a_freeze_does_not_get_the_task_back():
    claims = {"a-woken": Claim(3, (0,)), "b-owner": Claim(4, (0,)), "c-standby": Claim(4, (), warmth=99)}
    assert assign_tasks(1, claims) == {"a-woken": [], "b-owner": [0], "c-standby": []}


def test_a_free_task_goes_to_the_warmest_standby():
    assert assign_tasks(1, {"a": Claim(2, (), 10), "b": Claim(2, (), 500), "c": Claim()})["b"] == [0]

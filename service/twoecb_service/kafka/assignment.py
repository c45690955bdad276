"""Which instance runs which task: balanced, and otherwise where the task already is."""

from collections.abc import Mapping
from typing import NamedTuple


class Claim(NamedTuple):
    """What a member of the group reports when it joins."""

    generation: int = -1
    """The generation in which it was given `tasks`. Of two claims to one task, the later is the true one."""
    tasks: tuple[int, ...] = ()
    warmth: int = 0
    """How far it has followed the changelog as a standby."""


def assign_tasks(task_count: int, claims: Mapping[str, Claim]) -> dict[str, list[int]]:
    """Give each task to one member, so that loads differ by at most one and as few tasks as possible move."""
    holders: dict[int, str] = {}
    for member in sorted(claims, key=lambda name: (claims[name].generation, name)):
        holders.update((task, member) for task in claims[member].tasks if task < task_count)
    held: dict[str, list[int]] = {member: [] for member in claims}
    for task, member in sorted(holders.items()):
        held[member].append(task)

    # The larger shares go to those who hold most, and then to those who have least to restore.
    ranked = sorted(claims, key=lambda name: (-len(held[name]), -claims[name].warmth, name))
    share, larger_shares = divmod(task_count, len(ranked))
    quota = {member: share + (rank < larger_shares) for rank, member in enumerate(ranked)}

    given = {member: held[member][: quota[member]] for member in ranked}
    kept = {task for tasks in given.values() for task in tasks}
    free = (task for task in range(task_count) if task not in kept)
    for member, tasks in given.items():
        tasks += [next(free) for _ in range(quota[member] - len(tasks))]
        tasks.sort()
    return given

"""The flags that let edges go away, for `run` and the commands that read files."""

import re
from decimal import Decimal

import click

from twoecb_service.cli.options import option

_MILLISECONDS = {"s": 1000, "m": 60_000, "h": 3_600_000, "d": 86_400_000}
_LONGEST_DAYS = 1_000_000


class Duration(click.ParamType[int]):
    """A number and its unit, as milliseconds."""

    name = "duration"

    def convert(self, value: str | int, param: click.Parameter | None, ctx: click.Context | None) -> int:
        if isinstance(value, int):
            return value
        found = re.fullmatch(r"([0-9]{1,20}(?:\.[0-9]{1,20})?)([smhd])", value)
        if found is None:
            self.fail(f"{value!r} is not a number and then s, m, h or d, such as 90d", param, ctx)
        milliseconds = int(Decimal(found[1]) * _MILLISECONDS[found[2]])
        if not 0 < milliseconds <= _LONGEST_DAYS * _MILLISECONDS["d"]:
            self.fail(f"{value!r} is not between 0.001s and {_LONGEST_DAYS}d", param, ctx)
        return milliseconds


removals_option = option(
    "--removals", is_flag=True, help="Keep every edge, and remove those whose op is remove or delete."
)
expire_after_option = option(
    "--expire-after",
    type=Duration(),
    help="As --removals, and an edge goes once it has not been seen for this long: 30s, 15m, 12h or 90d.",
)


def check_algorithm(algorithm: str, removals: bool, expire_after: int | None) -> bool:
    """Says whether every edge is to be kept."""
    keeps_edges = removals or expire_after is not None
    if keeps_edges and algorithm != "fast":
        flag = "--removals" if expire_after is None else "--expire-after"
        raise click.UsageError(f"--algorithm {algorithm} can only insert edges; {flag} needs --algorithm fast")
    return keeps_edges

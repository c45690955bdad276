"""The flags of the HTTP server, for the commands that start one."""

from collections.abc import Callable
from pathlib import Path

import click

from twoecb_service.cli.options import Command, option
from twoecb_service.http.server import DEFAULT_ADDRESS


def http_options(purpose: str) -> Callable[[Command], Command]:
    """Passes the command `http`, `query_token_file` and `http_hosts`. `purpose` is the help of --http."""
    address = option("--http", metavar="HOST:PORT", default=DEFAULT_ADDRESS, help=purpose)
    token = option(
        "--query-token-file",
        type=click.Path(dir_okay=False, path_type=Path),
        help="A file with the bearer token for /graphs. Beyond loopback those routes are closed without one.",
    )
    hosts = option(
        "--http-host",
        "http_hosts",
        metavar="NAME",
        multiple=True,
        help="A proxy's name. Without a token, /graphs refuses every other Host but local ones. Repeatable.",
    )
    return lambda command: address(token(hosts(command)))

"""`twoecb completion`: the script that teaches a shell our commands and flags."""

import click
from click.shell_completion import BashComplete, FishComplete, ZshComplete

from twoecb_service.cli.options import examples

_SHELLS = {"bash": BashComplete, "zsh": ZshComplete, "fish": FishComplete}


@click.command(
    "completion",
    epilog=examples(
        'eval "$(twoecb completion bash)"',
        "twoecb completion fish > ~/.config/fish/completions/twoecb.fish",
    ),
)
@click.argument("shell", type=click.Choice(list(_SHELLS)))
@click.pass_context
def command(context: click.Context, shell: str) -> None:
    """Print the tab-completion script for a shell."""
    click.echo(_SHELLS[shell](context.find_root().command, {}, "twoecb", "_TWOECB_COMPLETE").source())

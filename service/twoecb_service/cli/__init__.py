"""The command line: commands, the demo, words and drawings."""

from twoecb_service.cli.entry import main

__all__ = ["main"]

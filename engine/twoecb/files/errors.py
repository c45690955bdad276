"""The errors of the file reader, and how their messages quote a file."""

from importlib import import_module
from typing import Any

from twoecb._errors import TwoecbError

MEND_ROW = "Mend the row, or pass --skip-broken to have such rows listed and left out."


class EdgeFileError(TwoecbError, ValueError):
    """A file cannot be read, or could be read in two ways. `remedy` names the flag that settles it.

    Each flag is also a keyword of `read_edges`: `--sort-by` is `sort_by=`, `--no-header` is `header=False`.
    """

    def __init__(self, line: int | None, cause: str, remedy: str = MEND_ROW) -> None:
        super().__init__(line, cause, remedy)
        self.file = ""  # filled in by the reader, so that no parser needs to know it
        self.line = line
        self.cause = cause
        self.remedy = remedy

    def __str__(self) -> str:
        place = self.file if self.line is None else f"{self.file}, line {self.line}"
        return f"{place}: {self.cause}. {self.remedy}"


class BrokenRow(EdgeFileError):
    """One row is wrong, and the others are not in doubt, so --skip-broken may leave it out."""


def library(module: str, needed_for: str) -> Any:
    """A module of the `files` extra."""
    try:
        return import_module(module)
    except ImportError:
        cause = f"reading {needed_for} needs {module.partition('.')[0]}, which is not installed"
        raise EdgeFileError(None, cause, "Install the extra: pip install 'twoecb[files]'.") from None


def shown(text: str) -> str:
    """A short quotation that is safe on a terminal."""
    text = "".join("\ufffd" if "\udc00" <= letter <= "\udcff" else letter for letter in text[:61])
    return repr(text if len(text) <= 60 else text[:57] + "...")

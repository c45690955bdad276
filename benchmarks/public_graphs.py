"""The nine public graphs by file name: where they are kept, how each is read, and what each must give."""

import json
import os
from pathlib import Path
from typing import Any

from twoecb.files import FileEdge, read_edges
from twoecb_service.local_broker.java import cache_folder

FOLDER = Path(os.environ.get("TWOECB_DATA") or cache_folder() / "graphs")

PUBLIC_GRAPHS: dict[str, dict[str, Any]] = {
    "rome99.gr.gz": {},
    "soc-sign-bitcoinotc.csv.gz": {},
    "CollegeMsg.txt.gz": {},
    "routes.dat.gz": {"source": 3, "target": 5},
    "wiki-Vote.txt.gz": {},
    "p2p-Gnutella31.txt.gz": {},
    "sx-mathoverflow.txt.gz": {"sort_by": 3},
    "soc-Slashdot0902.txt.gz": {},
    "cnr-2000.txt.gz": {},
}

# Each final graph's figures: a repeat counts once, a self-loop only adds its vertex, and a single vertex is a block.
EXPECTED: dict[str, dict[str, int]] = json.loads(Path(__file__).with_name("expected.json").read_text())


def read_public_graph(folder: Path, name: str) -> list[FileEdge]:
    return list(read_edges(folder / name, **PUBLIC_GRAPHS[name]))


def short_name(name: str) -> str:
    return name.split(".")[0]

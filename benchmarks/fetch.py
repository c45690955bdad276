"""Fetches the public graphs from their publishers, whose licences apply.

cnr-2000 is published in WebGraph's format, and decoding that takes Java and Maven.
"""

import argparse
import gzip
import subprocess
import sys
import tempfile
from pathlib import Path
from urllib.request import urlopen

from benchmarks.public_graphs import EXPECTED, FOLDER, PUBLIC_GRAPHS, read_public_graph
from twoecb import EdgeFileError
from twoecb_service.errors import Refusal
from twoecb_service.local_broker.java import cached_jars, find_java

ADDRESSES = {name: f"https://snap.stanford.edu/data/{name}" for name in PUBLIC_GRAPHS} | {
    "rome99.gr.gz": "https://www.diag.uniroma1.it/challenge9/data/rome/rome99.gr",
    "routes.dat.gz": "https://raw.githubusercontent.com/jpatokal/openflights/master/data/routes.dat",
    "cnr-2000.txt.gz": "http://data.law.di.unimi.it/webdata/cnr-2000/cnr-2000.graph",
}
_WEBGRAPH = ("it.unimi.dsi", "webgraph", "3.6.12")


def webgraph(tool: str, *arguments: str | Path) -> None:
    jars = cached_jars(f"webgraph-{_WEBGRAPH[2]}", [_WEBGRAPH])
    command = [find_java(), "-cp", jars / "*", f"it.unimi.dsi.webgraph.{tool}", *arguments]
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL)


def _download(address: str) -> bytes:
    with urlopen(address, timeout=120) as answer:
        return answer.read()


def _gzipped_rows(address: str, scratch: Path) -> bytes:
    contents = _download(address)
    if address.endswith(".graph"):
        (scratch / "web.graph").write_bytes(contents)
        (scratch / "web.properties").write_bytes(_download(address.removesuffix("graph") + "properties"))
        webgraph("ArcListASCIIGraph", scratch / "web", scratch / "rows")
        contents = (scratch / "rows").read_bytes()
    return contents if address.endswith(".gz") else gzip.compress(contents, compresslevel=6)


def fetch(name: str, address: str, folder: Path) -> None:
    """The file appears only once it is whole and has as many rows as the one that our figures come from."""
    folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=folder) as temporary:
        scratch = Path(temporary)
        (scratch / name).write_bytes(_gzipped_rows(address, scratch))
        rows, expected = len(read_public_graph(scratch, name)), EXPECTED[name]["rows"]
        if rows != expected:
            raise Refusal(f"it has {rows:,} rows, not {expected:,}", "The publisher may have changed it.")
        (scratch / name).rename(folder / name)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, default=FOLDER, help="the folder to fill")
    folder = parser.parse_args().data
    for name, address in ADDRESSES.items():
        if not (folder / name).exists():
            print(f"Fetching {address}", file=sys.stderr)
            try:
                fetch(name, address, folder)
            except (OSError, EdgeFileError, Refusal, subprocess.CalledProcessError) as error:
                print(f"{name} is left out: {error}", file=sys.stderr)
    if missing := [name for name in ADDRESSES if not (folder / name).exists()]:
        sys.exit(f"{folder} still lacks {', '.join(missing)}.")
    print(f"All {len(ADDRESSES)} graphs are in {folder}.")


if __name__ == "__main__":
    main()

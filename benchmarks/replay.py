"""`twoecb replay FILE --summary`, a whole process, against the library on the same edges in memory."""

import json
import os
import subprocess
import sys
import time
from pathlib import Path

import twoecb
from benchmarks.public_graphs import FOLDER, read_public_graph, short_name
from benchmarks.tables import print_heading, print_row

GRAPH = "soc-Slashdot0902.txt.gz"


def _replay(path: Path) -> tuple[float, dict[str, int]]:
    """Seconds of CPU, and the figures."""
    command = [sys.executable, "-m", "twoecb_service", "replay", str(path), "--summary", "--slow-ok"]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        output = process.stdout.read()
        usage = os.wait4(process.pid, 0)[2]
    return usage.ru_utime + usage.ru_stime, json.loads(output)


def _library(edges: list) -> tuple[float, twoecb.Summary]:
    started = time.process_time()
    graph = twoecb.Graph()
    graph.add_edges_from(edges)
    return time.process_time() - started, graph.summary()


def report(data: Path = FOLDER, repeats: int = 5) -> None:
    edges = read_public_graph(data, GRAPH)
    library, replay, start = [], [], []
    for _ in range(repeats):
        (seconds, summary), (process_seconds, figures) = _library(edges), _replay(data / GRAPH)
        assert figures == {"rows": len(edges)} | summary._asdict()
        library.append(seconds)
        replay.append(process_seconds)
        start.append(_replay(Path(__file__).parents[1] / "docs" / "images" / "example.csv")[0])
    print_heading("graph", "library, s", "replay --summary, s", "of which start-up, s", "replay ÷ library")
    times = (f"{min(runs):.3f}" for runs in (library, replay, start))
    print_row(short_name(GRAPH), *times, f"{min(replay) / min(library):.2f}")


if __name__ == "__main__":
    report()

"""Measures the service on a broker of its own. Each figure is the median of the runs; a ratio is taken within a run.

python -m benchmarks.service [--data DIR] [--runs N] [--only throughput quix ...] [--json OUT]
"""

import argparse
import json
import sys
from collections.abc import Callable, Iterator
from functools import partial
from itertools import product
from pathlib import Path
from statistics import median

import twoecb
from benchmarks.public_graphs import FOLDER
from benchmarks.service_queries import LOADS, queries
from benchmarks.service_recovery import recovery
from benchmarks.service_response import latency
from benchmarks.service_rig import CNR, SLASHDOT, Figures, Rig
from benchmarks.service_throughput import install_quix, metrics_cost, quix, throughput
from benchmarks.tables import print_heading, print_row
from tests.support.service_process import Services
from twoecb_service.local_broker import NoBroker, new_broker

PARTS = ("throughput", "quix", "latency", "queries", "metrics", "recovery")
GRAPHS = (SLASHDOT, CNR, "p2p-Gnutella31.txt.gz", "sx-mathoverflow.txt.gz")


def _parse(words: list[str] | None) -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--data", type=Path, default=FOLDER, help="the folder of the public graphs")
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument("--only", nargs="+", choices=PARTS, default=PARTS)
    parser.add_argument("--graphs", nargs="+", choices=GRAPHS, default=GRAPHS, help="Quix runs on the first of them")
    parser.add_argument("--json", type=Path, help="write the medians and every run here")
    parser.add_argument("--edges", type=int, help="take only the first so many edges of each graph, for a trial")
    parser.add_argument("--samples", type=int, default=300, help="edges in one run of the latency part")
    parser.add_argument("--quix-env", type=Path, default=Path("build/quix"), help="made with pip if it is not there")
    arguments = parser.parse_args(words)
    if arguments.runs < 1 or arguments.samples < 2:
        parser.error("it takes at least one run and two samples")
    if missing := [graph for graph in arguments.graphs if not (arguments.data / graph).exists()]:
        parser.error(f"{arguments.data} lacks {', '.join(missing)}")
    return arguments


def _measurements(rig: Rig, arguments: argparse.Namespace) -> Iterator[tuple[str, str, Callable[[], Figures]]]:
    graphs, only = arguments.graphs, arguments.only
    largest = CNR if CNR in graphs else graphs[0]
    if "throughput" in only:
        for graph in graphs:
            yield "throughput", graph, partial(throughput, rig, graph)
    if "quix" in only:
        yield "quix", graphs[0], partial(quix, rig, graphs[0], install_quix(arguments.quix_env))
    if "latency" in only:
        yield "latency", "light load", partial(latency, rig, arguments.samples)
    if "queries" in only:
        for graph, (name, load) in product(dict.fromkeys([graphs[0], largest]), LOADS.items()):
            yield "queries", f"{graph}, {name}", partial(queries, rig, graph, load)
    if "metrics" in only:
        yield "metrics", graphs[0], partial(metrics_cost, rig, graphs[0])
    if "recovery" in only:
        yield "recovery", largest, partial(recovery, rig, largest)


def _cell(figure: float) -> str:
    return f"{figure:,.{0 if figure >= 100 else 2}f}"


def main(words: list[str] | None = None) -> None:
    arguments = _parse(words)
    if not twoecb.COMPILED:
        print("twoecb is not compiled, so these figures say nothing about its speed.", file=sys.stderr)
    results: dict[str, dict[str, object]] = {}
    heading: list[str] = []
    with new_broker() as broker, Services() as services:
        rig = Rig(broker.address, services, arguments.data, arguments.edges)
        for part, subject, measure in _measurements(rig, arguments):
            runs = [measure() for _ in range(arguments.runs)]
            medians = {name: median(run[name] for run in runs) for name in runs[0]}
            if heading != [part, *medians]:
                heading = [part, *medians]
                print_heading(*heading)
            print_row(subject, *map(_cell, medians.values()))
            results.setdefault(part, {})[subject] = {"median": medians, "runs": runs}
            if arguments.json:
                arguments.json.write_text(json.dumps(results, indent=1) + "\n")


if __name__ == "__main__":
    try:
        main()
    except NoBroker as refusal:
        sys.exit(str(refusal))

"""Everything on docs/performance.md, as Markdown tables. Run it alone on the machine.

make bench DATA=folder FLAGS="--only library growth --plots docs/images"
"""

import argparse
import sys
from collections.abc import Callable
from pathlib import Path

import twoecb
from benchmarks import (
    deep_trees,
    library,
    plots,
    removal,
    replay,
    rivals,
    scale,
    service,
    service_expiry,
    service_mapped,
    weak_points,
)
from benchmarks.baseline import analyse
from benchmarks.public_graphs import FOLDER, PUBLIC_GRAPHS

Options = argparse.Namespace


def _library(options: Options) -> None:
    ratios = library.measure(options.data, PUBLIC_GRAPHS, analyse, options.runs)
    if options.plots:
        plots.plot_library(ratios, options.plots / "library.png")


def _flags(options: Options) -> list[str]:
    return ["--data", str(options.data), "--runs", str(options.runs)]


SYNTHETIC_PARTS: dict[str, Callable[[Options], None]] = {
    "growth": lambda options: scale.measure_growth(*options.sizes[-2:], options.runs),
    "families": lambda options: scale.measure_families(options.sizes, options.runs),
    "deep-trees": lambda options: deep_trees.measure(),
    "weak-rings": lambda options: weak_points.measure_rings(options.runs),
    "networkx": lambda options: rivals.measure_networkx(options.limit),
}
PARTS = SYNTHETIC_PARTS | {
    "library": _library,
    "ids": lambda options: library.measure_forms(options.data, PUBLIC_GRAPHS, options.runs),
    "replay": lambda options: replay.report(options.data),
    "removal": lambda options: removal.measure(options.data, options.runs),
    "weak-points": lambda options: weak_points.measure(options.data, options.runs),
    "paper": lambda options: rivals.measure_paper(options.data, PUBLIC_GRAPHS, options.limit),
    "service": lambda options: service.main(_flags(options)),
    "mapped": lambda options: service_mapped.print_mapped(options.data, options.runs),
    "expiry": lambda options: service_expiry.main(_flags(options)),
}


def _parse() -> Options:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--data", type=Path, default=FOLDER, help="the folder of the public graphs")
    parser.add_argument("--only", nargs="+", choices=PARTS, default=PARTS)
    parser.add_argument("--runs", type=int, default=3, help="runs to take each median from")
    parser.add_argument("--sizes", type=int, nargs="+", default=scale.SIZES, help="vertices of the synthetic streams")
    parser.add_argument("--limit", type=float, default=10, help="seconds for NetworkX or the paper's procedure")
    parser.add_argument("--plots", type=Path, help="a folder to draw the plot in")
    options = parser.parse_args()
    if not twoecb.COMPILED:
        parser.error("twoecb is not compiled, so the figures would say nothing; install a C compiler")
    if options.runs < 1 or len(options.sizes) < 2:
        parser.error("it takes at least one run and two sizes")
    return options


def main() -> None:
    options = _parse()
    missing = [name for name in PUBLIC_GRAPHS if not (options.data / name).exists()]
    for part in options.only:
        if missing and part not in SYNTHETIC_PARTS:
            print(f"Leaving out {part}: {options.data} lacks {missing[0]}. Run `make data`.", file=sys.stderr)
        else:
            print(f"\n## {part}", flush=True)
            PARTS[part](options)


if __name__ == "__main__":
    main()

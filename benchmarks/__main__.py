"""Everything on docs/performance.md, as Markdown tables. Run it alone on the machine.

make bench DATA=folder FLAGS="--only library growth --plots docs/images"
"""

import argparse
import sys
from pathlib import Path

import twoecb
from benchmarks import library, plots, rivals, scale, service
from benchmarks.baseline import analyse
from benchmarks.public_graphs import FOLDER, PUBLIC_GRAPHS

PARTS = ("library", "growth", "families", "networkx", "paper", "service")
_PARTS_WITH_DATA = {"library", "paper", "service"}


def _parse() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--data", type=Path, default=FOLDER, help="the folder of the public graphs")
    parser.add_argument("--only", nargs="+", choices=PARTS, default=PARTS)
    parser.add_argument("--runs", type=int, default=3, help="runs to take each median from")
    parser.add_argument("--sizes", type=int, nargs="+", default=scale.SIZES, help="vertices of the synthetic streams")
    parser.add_argument("--limit", type=float, default=10, help="seconds for NetworkX or the paper's procedure")
    parser.add_argument("--plots", type=Path, help="a folder to draw the plots in")
    options = parser.parse_args()
    if not twoecb.COMPILED:
        parser.error("twoecb is not compiled, so the figures would say nothing; install a C compiler")
    if options.runs < 1 or len(options.sizes) < 2:
        parser.error("it takes at least one run and two sizes")
    return options


def _parts_that_can_run(options: argparse.Namespace) -> set[str]:
    parts = set(options.only)
    if parts & _PARTS_WITH_DATA and (missing := [name for name in PUBLIC_GRAPHS if not (options.data / name).exists()]):
        print(f"Leaving out the public graphs: {options.data} lacks {missing[0]}. Run `make data`.", file=sys.stderr)
        parts -= _PARTS_WITH_DATA
    return parts


def main() -> None:
    options = _parse()
    parts = _parts_that_can_run(options)
    if "library" in parts:
        ratios = library.measure(options.data, PUBLIC_GRAPHS, analyse, options.runs)
        if options.plots:
            plots.plot_library(ratios, options.plots / "library.png")
    if "growth" in parts:
        scale.measure_growth(*options.sizes[-2:], options.runs)
    if "families" in parts:
        curves = scale.measure_families(options.sizes, options.runs)
        if options.plots:
            plots.plot_families(curves, options.plots / "families.png")
    if "networkx" in parts:
        rivals.measure_networkx(options.limit)
    if "paper" in parts:
        rivals.measure_paper(options.data, PUBLIC_GRAPHS, options.limit)
    if "service" in parts:
        print()
        service.main(["--data", str(options.data), "--runs", str(options.runs)])


if __name__ == "__main__":
    main()

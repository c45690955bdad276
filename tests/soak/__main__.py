"""Checks random streams against a second algorithm until one differs, and shrinks that one.

make soak FLAGS="--insertions 100000000 --seed 7"
"""

import argparse
import random
import sys
import time
from importlib import import_module
from itertools import count
from pathlib import Path

from tests.soak.shrinking import Difference
from tests.soak.streams import load_graphs
from tests.support.shared_data import FOLDER

KINDS = ("insertions", "removals")
_SECONDS_BETWEEN_REPORTS = 30


def _parse():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--kind", nargs="+", choices=KINDS, default=KINDS, help="default: one after the other")
    parser.add_argument("--insertions", type=int, default=10**7, help="how many to check")
    parser.add_argument("--removals", type=int, default=10**5, help="operations to check on streams with removals")
    parser.add_argument("--seed", type=int, default=random.randrange(10**9), help="default: a new one")
    parser.add_argument("--first-trial", type=int, default=0, help="where to start, to repeat a failure")
    parser.add_argument("--data", type=Path, default=FOLDER, help="the folder of the public graphs")
    return parser.parse_args()


def _soak(kind, options, graphs):
    trial = import_module(f"tests.soak.{kind}").trial
    done, reported = 0, time.monotonic()
    for number in count(options.first_trial):
        try:
            done += trial(random.Random(f"{options.seed} {number}"), graphs)
        except Difference as difference:
            sys.exit(f"--kind {kind} --seed {options.seed} --first-trial {number}: {difference}")
        finished = done >= getattr(options, kind)
        if finished or time.monotonic() > reported + _SECONDS_BETWEEN_REPORTS:
            print(f"{kind}: {done:,} agree, up to trial {number}; {time.process_time():.0f} s of CPU", flush=True)
            reported = time.monotonic()
        if finished:
            return


def main():
    options = _parse()
    graphs = load_graphs(options.data)
    print(f"Seed {options.seed}, with synthetic shapes and slices of {len(graphs)} public graphs.", flush=True)
    for kind in options.kind:
        _soak(kind, options, graphs)


if __name__ == "__main__":
    main()

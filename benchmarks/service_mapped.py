"""JSON that is not in the service's own shape, one edge a record, against the plain loop over the same topic.

python -m benchmarks.service_mapped [--data DIR] [--runs N] [--edges N]
"""

import argparse
import json
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import median

import twoecb
from benchmarks.public_graphs import FOLDER
from benchmarks.service_rig import SLASHDOT, Rig
from benchmarks.service_throughput import plain_loop
from benchmarks.tables import print_heading, print_row
from tests.support.service_process import Services
from twoecb_service.local_broker import new_broker

Shape = Callable[[str, str], object]

_ORIGIN = {"version": "3.7.1.Final", "connector": "postgresql", "name": "net", "ts_ms": 1700000000000, "db": "net"}
_ORIGIN |= {"snapshot": "false", "schema": "public", "table": "links", "txId": 771, "lsn": 24023128, "xmin": None}
SHAPES: dict[str, tuple[Shape, list[str]]] = {
    "other names": (
        lambda u, v: {"caller": u, "callee": v, "status": 200, "at": 1700000000000},
        ["--source", "caller", "--target", "callee"],
    ),
    "dotted paths": (
        lambda u, v: {"from": {"name": u}, "to": {"name": v}, "status": 200, "at": 1700000000000},
        ["--source", "from.name", "--target", "to.name"],
    ),
    "Debezium, without schema": (
        lambda u, v: {"before": None, "after": {"src": u, "dst": v}, "source": _ORIGIN, "op": "c", "ts_ms": 1700000000},
        [],
    ),
}


class _WithFlags(Services):
    flags: tuple[str, ...] = ()

    def start(self, address, names, **options):
        return super().start(address, names, *self.flags, **options)

    def use(self, flags: list[str]) -> None:
        self.flags = tuple(flags)


def _encoded(shape: Shape, edges: list[tuple[str, ...]]) -> bytes:
    return json.dumps(shape(*edges[0]), separators=(",", ":")).encode()


def print_mapped(data: Path = FOLDER, runs: int = 3, most_edges: int | None = None) -> None:
    """Records a second on Slashdot, as medians. Each ratio is taken within a run."""
    with new_broker() as broker, _WithFlags() as services:
        rig = Rig(broker.address, services, data, most_edges)
        edges = rig.edges(SLASHDOT)
        events = sum(len(change.merges) for change in twoecb.Graph().add_edges_from(edges))
        print_heading("mapped JSON", "service", "plain loop", "ratio")
        for name, (shape, flags) in SHAPES.items():
            topic = rig.fill(edges, 1, events, partial(_encoded, shape))
            services.use(flags)
            rates = [
                (len(edges) / rig.work_off(topic)[1], plain_loop(rig, topic, encoding="json")) for _ in range(runs)
            ]
            medians = [f"{median(each):,.0f}" for each in zip(*rates, strict=True)]
            print_row(name, *medians, f"{median(ours / plain for ours, plain in rates):.2f}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--data", type=Path, default=FOLDER, help="the folder of the public graphs")
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument("--edges", type=int, help="take only the first so many edges, for a trial")
    arguments = parser.parse_args()
    print_mapped(arguments.data, arguments.runs, arguments.edges)

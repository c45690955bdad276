"""The service's benchmark still runs to its end. Nothing here judges a time."""

import gzip
import json

import pytest

from benchmarks import service
from tests.support.kafka_brokers import private_broker
from tests.support.processing import random_edges


@pytest.mark.slow
def test_every_part_gives_its_figures(tmp_path, monkeypatch):
    monkeypatch.setattr(service, "new_broker", private_broker)
    graph = service.GRAPHS[0]
    rows = "".join(f"{source[1:]} {target[1:]}\n" for source, target, _ in random_edges(3000, 500))
    (tmp_path / graph).write_bytes(gzip.compress(rows.encode()))
    parts = [part for part in service.PARTS if part != "quix"]
    flags = ["--runs", "1", "--samples", "5", "--graphs", graph, "--only", *parts]
    service.main(["--data", str(tmp_path), "--json", str(tmp_path / "out.json"), *flags])
    results = json.loads((tmp_path / "out.json").read_text())
    assert list(results) == parts
    throughput = results["throughput"][graph]["median"]
    assert throughput["edges"] == 3000 and throughput["events"] > 100
    assert throughput["service_1_to_plain"] == throughput["service_1"] / throughput["plain_loop"]

"""Fetching, from a publisher on loopback."""

import gzip
import threading
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler

import pytest

from benchmarks import fetch
from benchmarks.public_graphs import read_public_graph
from tests.support.kafka_brokers import require_java
from twoecb_service.errors import Refusal

NAME = "cnr-2000.txt.gz"
ROWS = b"0\t1\n0\t2\n2\t0\n"
EDGES = [("0", "1"), ("0", "2"), ("2", "0")]


@pytest.fixture
def publisher(tmp_path, monkeypatch):
    monkeypatch.setitem(fetch.EXPECTED, NAME, {"rows": 3})
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with HTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=tmp_path)) as server:
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


@pytest.mark.parametrize(
    ("file", "contents"), [("rows.txt", ROWS), ("rows.gz", gzip.compress(ROWS, mtime=0))], ids=["plain", "gzip"]
)
def test_a_file_is_kept_gzipped_once(publisher, tmp_path, file, contents):
    (tmp_path / file).write_bytes(contents)
    fetch.fetch(NAME, f"{publisher}/{file}", tmp_path / "cache")
    assert gzip.decompress((tmp_path / "cache" / NAME).read_bytes()) == ROWS


def test_a_file_with_other_rows_is_not_kept(publisher, tmp_path):
    (tmp_path / "rows.txt").write_bytes(ROWS + b"1\t2\n")
    with pytest.raises(Refusal, match="4 rows, not 3"):
        fetch.fetch(NAME, f"{publisher}/rows.txt", tmp_path / "cache")
    assert list((tmp_path / "cache").iterdir()) == []


@pytest.mark.slow
def test_a_webgraph_is_decoded(publisher, tmp_path):
    require_java()
    (tmp_path / "rows").write_bytes(ROWS)
    fetch.webgraph("BVGraph", "-g", "ArcListASCIIGraph", tmp_path / "rows", tmp_path / "crawl")
    (tmp_path / "crawl.offsets").unlink()
    fetch.fetch(NAME, f"{publisher}/crawl.graph", tmp_path / "cache")
    assert read_public_graph(tmp_path / "cache", NAME) == EDGES

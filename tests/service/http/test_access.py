"""The token rule. Nothing here listens on or contacts anything but loopback."""

import logging
import socket

import pytest

from tests.support.http_service import HttpService
from tests.support.kafka_waiting import PATIENCE
from twoecb_service.errors import Refusal
from twoecb_service.http import server
from twoecb_service.http.access import Access, read_token
from twoecb_service.http.openapi import description

TOKEN = "a-token-for-this-test"
QUERIES = [path.replace("{graph}", "net") for path in description()["paths"] if path.startswith("/graphs")]
OPEN_ROUTES = ["/metrics", "/healthz", "/readyz", "/openapi.json"]


@pytest.fixture
def token_file(tmp_path):
    path = tmp_path / "token"
    path.write_text(f"\ufeff{TOKEN}\r\n")
    return path


@pytest.fixture
def beyond_loopback(monkeypatch):
    """The server's socket, bound to loopback as ever, reports that it listens on every interface."""

    class Disguised(socket.socket):
        def getsockname(self):
            return "0.0.0.0", super().getsockname()[1]

    listen = server._listen
    monkeypatch.setattr(server, "_listen", lambda address: Disguised(fileno=listen(address).detach()))


@pytest.mark.parametrize(
    "offered",
    [None, "Bearer", "Bearer wrong", f"Bearer {TOKEN[:-1]}", f"Bearer {TOKEN}x", "Bearer é", f"Basic {TOKEN}"],
)
def test_queries_want_the_token_and_tell_nothing_without_it(token_file, offered):
    with HttpService(token_file) as service:
        for path in QUERIES:
            reply = service.get(path, {"Authorization": offered} if offered else None)
            assert (reply.status, reply.body["error"]) == (401, "unauthorized")
            assert reply.headers["WWW-Authenticate"].startswith("Bearer")


def test_the_token_opens_queries_beyond_loopback_and_monitoring_needs_none(token_file, beyond_loopback):
    with HttpService(token_file) as service:
        service.commit("net", [("a", "b")])
        for scheme in ("Bearer", "bearer"):
            assert service.get("/graphs/net", {"Authorization": f"{scheme} {TOKEN}"}).body["vertices"] == 2
        assert [service.get(path).status for path in OPEN_ROUTES] == [200] * 4


def test_without_a_token_queries_are_closed_beyond_loopback(beyond_loopback, caplog):
    with HttpService() as service:
        for path in QUERIES:
            status, error, message = service.refusal(path, {"Authorization": f"Bearer {TOKEN}"})
            assert (status, error) == (403, "closed")
            assert "--query-token-file" in message
        assert [service.get(path).status for path in OPEN_ROUTES] == [200] * 4
    assert "closed" in caplog.text


@pytest.mark.parametrize("host", ["site.example", "site.example:9464", "localhost.example", "127.0.0.1.example", ""])
def test_on_open_loopback_a_foreign_name_reads_no_graph_but_probes_and_scrapes_work(host):
    with HttpService(allowed_hosts=["proxy.example"]) as service:
        for path in QUERIES:
            status, error, message = service.refusal(path, {"Host": host})
            assert (status, error) == (403, "foreign_host")
            assert "--http-host" in message
        assert [service.get(path, {"Host": host}).status for path in OPEN_ROUTES] == [200] * 4


def test_local_names_addresses_and_allowed_names_are_not_foreign():
    with HttpService(allowed_hosts=["Proxy.example:443"]) as service:
        for host in ("localhost", "LOCALHOST.:80", "a.localhost", "127.0.0.1:1", "[::1]", "[::1]:80", "proxy.example"):
            assert service.get("/graphs", {"Host": host}).status == 200


def test_with_a_token_any_name_will_do(token_file):
    with HttpService(token_file) as service:
        assert service.get("/graphs", {"Host": "site.example", "Authorization": f"Bearer {TOKEN}"}).status == 200


def test_only_loopback_addresses_count_as_loopback():
    addresses = ["127.0.0.1", "127.8.9.10", "::1", "0.0.0.0", "::", "192.0.2.1", "2001:db8::1"]
    assert [address for address in addresses if not Access(None, address).closed] == addresses[:3]


@pytest.mark.parametrize(
    ("content", "cause"),
    [(None, "Cannot read"), (b" \n", "is empty"), (b"secret one\n", "not one word"), (b"secret\xff", "not one word")],
)
def test_a_useless_token_file_is_refused_without_showing_it(tmp_path, content, cause):
    path = tmp_path / "token"
    if content is not None:
        path.write_bytes(content)
    with pytest.raises(Refusal, match=cause) as refusal:
        read_token(path)
    assert "secret" not in str(refusal.value)


def test_a_malformed_request_does_not_bring_its_token_into_the_log(token_file, caplog):
    caplog.set_level(logging.DEBUG)
    with HttpService(token_file) as service, socket.create_connection(("127.0.0.1", service.port), PATIENCE) as client:
        client.sendall(f"GET /graphs HTTP/1.1\r\nAuthorization Bearer {TOKEN}\r\n\r\n".encode())
        assert b" 400 " in client.recv(100)
    assert TOKEN not in caplog.text

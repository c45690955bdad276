"""Large listings and idle or slow clients stall nothing. Judged by what makes progress, never by the clock."""

import http.client
import json
import socket
from contextlib import ExitStack, closing
from types import SimpleNamespace

import pytest

import twoecb
from tests.support.http_service import HttpService, doubled, route
from tests.support.kafka_waiting import PATIENCE, wait_until

# A listing of these is 24 MB, far more than the kernel's socket buffers take off the server's hands.
LONG_NAMES = [f"{number:0>1000}" for number in range(12_000)]


def graph_of(names):
    graph = twoecb.Graph()
    for name in names:
        graph.add_vertex(name)
    return graph


@pytest.fixture(scope="module")
def wide_graph():
    return graph_of(LONG_NAMES)


def serve(service, graph):
    service.task.graphs["big"] = SimpleNamespace(graph=graph, seq=0)


def stalled_listing(service):
    """A listing whose client has read the headers and then stopped reading."""
    connection = http.client.HTTPConnection("127.0.0.1", service.port, timeout=PATIENCE)
    connection.request("GET", "/graphs/big/blocks", headers={"Connection": "close"})
    response = connection.getresponse()
    assert response.status == 200
    return closing(response)


def assert_all_else_goes_on(service, name):
    service.status.beat()
    service.commit(name, doubled("u", "v"))
    assert service.get(route(name, "/pair", u="u", v="v")).body["same_block"] is True
    assert [service.get(path).status for path in ("/healthz", "/readyz", "/metrics")] == [200] * 3


@pytest.mark.heavy
def test_a_stalled_client_holds_up_nothing_and_still_gets_the_graph_as_it_was():
    with HttpService(listings_at_once=1) as service:
        serve(service, graph_of(LONG_NAMES))
        with stalled_listing(service) as response:
            service.commit("big", doubled(*LONG_NAMES[-2:]))
            assert_all_else_goes_on(service, "big")
            assert service.refusal("/graphs/big/bridges")[1] == "busy", "the listing did not wait for its client"
            listing = json.load(response)
    assert listing["seq"] == 0
    assert [block["members"] for block in listing["blocks"]] == [[name] for name in LONG_NAMES]


@pytest.mark.heavy
def test_listings_are_bounded_and_a_client_that_leaves_frees_its_place(wide_graph):
    with HttpService(listings_at_once=2) as service:
        serve(service, wide_graph)
        with stalled_listing(service):
            with stalled_listing(service):
                assert service.refusal("/graphs/big/blocks")[:2] == (503, "busy")
                assert service.get(route("big", "/block", vertex=LONG_NAMES[0])).body["size"] == 1
            wait_until(lambda: service.get("/graphs/big/bridges").status == 200, "a free place")


@pytest.mark.heavy
def test_a_client_that_never_reads_is_cut_off_and_can_tell(wide_graph):
    with HttpService(listings_at_once=1, stalled_client_seconds=0.1) as service:
        serve(service, wide_graph)
        with stalled_listing(service) as response:
            wait_until(lambda: service.get("/graphs/big/bridges").status == 200, "a free place")
            with pytest.raises((ConnectionError, http.client.IncompleteRead)):
                response.read()


def test_two_hundred_idle_and_half_spoken_connections_hold_up_nothing():
    with HttpService() as service, ExitStack() as connections:
        for number in range(200):
            client = connections.enter_context(socket.create_connection(("127.0.0.1", service.port), PATIENCE))
            if number % 2:
                client.sendall(b"GET /graphs HTTP/1.1\r\nHos")
        assert_all_else_goes_on(service, "small")


@pytest.mark.slow
def test_commits_and_probes_go_on_all_through_a_listing_of_a_million_vertices():
    count = 10**6
    with HttpService() as service:
        serve(service, graph_of(map(str, range(count))))
        parts = []
        with stalled_listing(service) as response:
            while part := response.read(2**21):
                parts.append(part)
                service.commit("big", doubled(str(count - len(parts)), "0"))
                assert_all_else_goes_on(service, f"small-{len(parts)}")
    assert len(parts) > 20
    assert [block["block"] for block in json.loads(b"".join(parts))["blocks"]] == list(map(str, range(count)))

"""Starting, stopping, the probes, and the description of the routes."""

import socket
import threading

import pytest

from tests.support.http_service import HttpService
from twoecb_service.errors import Refusal
from twoecb_service.http.access import Access
from twoecb_service.http.routes import Limits, new_application
from twoecb_service.http.server import HttpServer
from twoecb_service.monitoring.status import Status
from twoecb_service.processor.query_gate import QueryGate


def test_a_port_in_use_is_refused_with_the_flag_that_mends_it():
    with HttpService() as first, pytest.raises(Refusal, match=f"127.0.0.1:{first.port} is in use.*--http"):
        HttpServer(f"127.0.0.1:{first.port}", Status(), QueryGate()).start()


@pytest.mark.parametrize("address", ["", "9464", ":9464", "localhost", "127.0.0.1:http", "127.0.0.1:65536", "::1:80"])
def test_an_address_must_be_host_and_port(address):
    with pytest.raises(Refusal, match="is not HOST:PORT"):
        HttpServer(address, Status(), QueryGate()).start()


def test_stopping_frees_the_port_and_the_thread_though_clients_linger():
    threads = set(threading.enumerate())
    with HttpService() as service:
        idle = socket.create_connection(("127.0.0.1", service.port))
        waiting = socket.create_connection(("127.0.0.1", service.port))
        service.apply("net", [("a", "b")])
        waiting.sendall(b"GET /graphs/net HTTP/1.1\r\nHost: localhost\r\n\r\n")
        service.wait_for_a_question()
    assert set(threading.enumerate()) <= threads
    with idle, waiting, HttpServer(f"localhost:{service.port}", Status(), QueryGate()) as again:
        assert again.url == service.server.url


def test_health_fails_while_the_loop_is_silent():
    with HttpService() as service:
        assert service.get("/healthz").status == 200
        service.status._last_beat -= service.status.hang_seconds + 1
        status, _, message = service.refusal("/healthz")
        assert status == 503
        assert "has not turned" in message
        service.status.beat()
        assert service.get("/healthz").status == 200


@pytest.mark.parametrize(
    ("in_group", "states", "why_not"),
    [
        (False, [], "not in the consumer group"),
        (True, [], None),
        (True, ["standby"], None),
        (True, ["claiming"], "task 0 is claiming"),
        (True, ["running", "restoring"], "task 1 is restoring"),
        (True, ["running", "committing"], None),
    ],
)
def test_ready_means_in_the_group_with_every_task_restored(in_group, states, why_not):
    with HttpService() as service:
        if not in_group:
            service.status.report_absence()
        service.status.remove_task(service.task)
        for number, state in enumerate(states):
            service.status.add_task(number, state)
        reply = service.get("/readyz")
        assert (reply.status, reply.body.get("message")) == (503 if why_not else 200, why_not)
        assert service.get("/healthz").status == 200


def test_between_failed_takeovers_it_is_not_ready_and_does_not_blame_the_group():
    with HttpService() as service:
        service.status.report_assignment([0])
        service.status.remove_task(service.task)
        for path in ("/readyz", "/graphs", "/graphs/net"):
            status, _, message = service.refusal(path)
            assert status == 503
            assert "task 0" in message and "group" not in message


def test_the_served_description_has_every_route_and_no_other():
    application = new_application(Status(), QueryGate(), Access(None, "127.0.0.1"), Limits(), None)
    with HttpService() as service:
        described = service.get("/openapi.json").body["paths"]
    served = {resource.canonical for resource in application.router.resources()}
    # The rest are the page's own files, and a redirect to it.
    assert set(described) == {path for path in served if not path.startswith("/explorer/")}

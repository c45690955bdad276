"""What the /graphs routes answer, and that it is never more than Kafka has committed."""

import random
from concurrent.futures import ThreadPoolExecutor

import networkx
import pytest

from tests.support.http_service import HttpService, doubled, route

# a and b are a block, c hangs on it by one link each way, and d can only be reached.
NETWORK = [*doubled("a", "b"), ("b", "c", "fibre"), ("c", "b"), ("c", "d")]
EVERY_ROUTE = [
    "/graphs",
    route("net"),
    route("net", "/pair", u="a", v="b"),
    route("net", "/block", vertex="a"),
    route("net", "/blocks"),
    route("net", "/bridges"),
]


@pytest.fixture
def service():
    with HttpService() as service:
        service.commit("net", NETWORK)
        yield service


def test_names_and_sizes(service):
    service.commit("another", [("x", "x")])
    assert service.get("/graphs").body == {"graphs": ["another", "net"]}
    assert service.get("/graphs/net").body == {
        "graph": "net",
        "seq": 1,
        "vertices": 4,
        "components": 2,
        "blocks": 3,
        "blocks_of_two_or_more": 1,
        "largest_block": 2,
        "strong_bridges": 2,
    }


def test_a_pair_comes_with_its_witness(service):
    def pair(v):
        return service.get(route("net", "/pair", u="a", v=v)).body

    assert pair("b") == pair("a") == {"graph": "net", "seq": 1, "same_block": True, "witness": None}
    assert pair("d")["witness"] == {"edge": None, "source": "d", "target": "a"}
    assert pair("c")["same_block"] is False
    assert pair("c")["witness"] in (
        {"edge": {"source": "b", "target": "c", "key": "fibre"}, "source": "a", "target": "c"},
        {"edge": {"source": "c", "target": "b", "key": None}, "source": "c", "target": "a"},
    )


def test_blocks_and_bridges(service):
    heading = {"graph": "net", "seq": 1}
    block = {"block": "a", "size": 2, "members": ["a", "b"]}
    singles = [{"block": name, "size": 1, "members": [name]} for name in "cd"]
    assert service.get("/graphs/net/block?vertex=b").body == heading | block
    assert service.get("/graphs/net/blocks").body == heading | {"blocks": [block, *singles]}
    assert service.get("/graphs/net/blocks?min_size=2").body == heading | {"blocks": [block]}
    assert service.get("/graphs/net/blocks?min_size=999999999999999999").body == heading | {"blocks": []}
    assert service.get("/graphs/net/bridges").body == heading | {
        "bridges": [{"source": "b", "target": "c", "key": "fibre"}, {"source": "c", "target": "b", "key": None}]
    }


def test_a_listing_agrees_with_networkx(service):
    choose = random.Random(1).randrange
    edges = [(str(choose(30)), str(choose(30))) for _ in range(80)]
    service.commit("random", edges)
    expected = {frozenset(block) for block in networkx.k_edge_components(networkx.DiGraph(edges), 2)}
    listed = service.get("/graphs/random/blocks").body["blocks"]
    assert {frozenset(block["members"]) for block in listed} == expected
    assert 1 < len(listed) == len(expected) < 30


@pytest.mark.heavy
def test_a_block_too_large_to_read_on_the_spot_is_whole(service):
    names = [str(number) for number in range(1100)]
    service.commit("star", [("outside", "0"), *(edge for name in names[1:] for edge in doubled("0", name))])
    answer = service.get("/graphs/star/block?vertex=7").body
    assert answer == {"graph": "star", "seq": 1099, "block": "0", "size": 1100, "members": names}


@pytest.mark.parametrize(
    "name",
    [
        *("a/b", "/", "net/blocks", "a b", " a ", "a+b", "100%", "%2F", "%252F", "a?b=c&d#e;f", "{graph}", ".", ".."),
        *("007", '"quoted" \\', "line\r\nbreak\0", "東京", "שלום", "🚇", "\ufffd"),
        pytest.param("é" * 511, id="1 KiB"),
    ],
)
def test_any_text_is_a_graph_name_and_an_id(service, name):
    other = name + "é"
    service.commit(name, [*doubled(name, other), (name, "c", name), ("c", name)])
    assert name in service.get("/graphs").body["graphs"]
    assert service.get(route(name)).body["graph"] == name
    assert service.get(route(name, "/pair", u=name, v=other)).body["same_block"] is True
    assert service.get(route(name, "/block", vertex=other)).body["members"] == [name, other]
    assert service.get(route(name, "/blocks")).body["blocks"][0]["members"] == [name, other]
    assert service.get(route(name, "/bridges")).body["bridges"][0] == {"source": name, "target": "c", "key": name}


@pytest.mark.parametrize(
    ("path", "message"),
    [
        ("/graphs/net/pair?u=a", "'v' is missing"),
        ("/graphs/net/pair?u=&v=b", "'u' is empty"),
        ("/graphs/net/pair?u=a&v=b&u=c", "'u' is given more than once"),
        ("/graphs/net/pair?u=a&v=%E9", "'v' is not percent-encoded UTF-8"),
        ("/graphs/net/block", "'vertex' is missing"),
        ("/graphs/net/blocks?minsize=2", "'minsize' is unknown; this route takes min_size"),
        ("/graphs/net/bridges?%FF=2", "is unknown; this route takes none"),
        ("/graphs/%FF", "'graph' is not percent-encoded UTF-8"),
        *(
            (f"/graphs/net/blocks?min_size={size}", "'min_size' must be a whole number")
            for size in ("two", "0", "-1", "1.5", "%C2%B2", "9" * 19)
        ),
    ],
)
def test_a_bad_parameter_is_named(service, path, message):
    status, error, said = service.refusal(path)
    assert (status, error) == (400, "bad_parameter")
    assert message in said


@pytest.mark.parametrize(
    ("path", "error", "message"),
    [
        ("/graphs/nett/blocks", "unknown_graph", "'nett'"),
        ("/graphs/net/pair?u=a&v=z", "unknown_vertex", "'z'"),
        ("/graphs/net/block?vertex=a+b", "unknown_vertex", "'a b'"),
        ("/graphs/a/b/pair", "unknown_route", "%2F"),
        ("/", "unknown_route", "/openapi.json"),
    ],
)
def test_what_is_unknown_is_named(service, path, error, message):
    refusal = service.refusal(path)
    assert refusal[:2] == (404, error)
    assert message in refusal[2]


def test_nothing_can_be_written(service):
    reply = service.get("/graphs/net", method="POST")
    assert (reply.status, reply.headers["Allow"], reply.body["error"]) == (405, "GET", "method_not_allowed")


@pytest.mark.parametrize("state", ["standby", "claiming", "restoring"])
def test_only_a_running_task_answers(service, state):
    service.task.move_to(state)
    for path in EVERY_ROUTE:
        status, error, message = service.refusal(path)
        assert (status, error) == (503, "not_served")
        assert state in message


def test_an_instance_outside_the_group_says_so(service):
    service.status.report_absence()
    service.status.remove_task(service.task)
    for path in EVERY_ROUTE:
        assert "not in the consumer group" in service.refusal(path)[2]


def test_a_graph_of_another_instance_is_unavailable_and_not_unknown(service):
    service.gate.task_of = {"net": 0, "missing": 0, "second": 1, "elsewhere": 2}.get
    service.commit("second", [("x", "y")], service.add_task(1))
    assert service.get("/graphs").body == {"graphs": ["net", "second"]}
    assert service.get("/graphs/second").body["vertices"] == 2
    assert service.refusal("/graphs/missing")[0] == 404
    status, _, message = service.refusal("/graphs/elsewhere")
    assert status == 503
    assert "its task, 2, is not assigned here" in message


def test_a_question_waits_for_the_commit_and_carries_its_seq(service):
    service.apply("net", [("b", "c")])
    with ThreadPoolExecutor() as client:
        asked = client.submit(service.get, route("net", "/pair", u="a", v="c"))
        service.wait_for_a_question()
        service.apply("net", [("c", "a")])
        service.commit()
        service.apply("net", doubled("a", "d"))
        assert asked.result().body == {"graph": "net", "seq": 2, "same_block": True, "witness": None}
    assert not service.gate.is_awaited(service.task)


@pytest.mark.parametrize("path", EVERY_ROUTE)
def test_edges_of_an_aborted_transaction_are_never_shown(service, path):
    service.apply("net", doubled("a", "c"))
    with ThreadPoolExecutor() as client:
        asked = client.submit(service.refusal, path)
        service.wait_for_a_question()
        service.gate.turn_away(service.task)
        assert asked.result() == (503, "not_served", "this instance gave up task 0 a moment ago")


def test_a_task_that_closes_just_as_it_is_asked_is_a_503(service, monkeypatch):
    ask = service.gate.ask

    def ask_and_close(task, question):
        answer = ask(task, question)
        service.gate.turn_away(task)
        return answer

    service.apply("net", doubled("a", "c"))
    monkeypatch.setattr(service.gate, "ask", ask_and_close)
    assert service.refusal("/graphs/net")[:2] == (503, "not_served")


def test_a_commit_that_does_not_come_is_a_503_and_leaves_no_question_behind():
    with HttpService(wait_for_commit_seconds=0.05) as service:
        service.apply("net", NETWORK)
        reply = service.get("/graphs/net")
        assert (reply.status, reply.body["error"], reply.headers["Retry-After"]) == (503, "uncommitted", "1")
        assert not service.gate.is_awaited(service.task)
        service.commit()
        assert service.get("/graphs/net").status == 200

"""The network between the service and its broker is cut, in one direction or both, or delivers a request late."""

import time

import pytest

from tests.kafka.faults.scenario import LONG_SESSION, recoveries, tasks_of
from tests.support.kafka_client import Kafka
from tests.support.kafka_proxy import BOTH, REQUESTS, RESPONSES

pytestmark = pytest.mark.slow

END_TRANSACTION = 26


@pytest.fixture
def app(own_broker, scenario_on):
    return scenario_on(Kafka(own_broker.address), address=own_broker.proxy.address)


@pytest.mark.parametrize("directions", [[REQUESTS], BOTH], ids=["requests", "both"])
def test_an_owner_that_is_cut_off_in_a_commit_is_replaced_and_does_no_harm_later(own_broker, app, directions):
    owner = app.start()
    heir = app.start(settings=LONG_SESSION)
    app.advance()
    owner.wait_until(lambda: tasks_of(owner), "the task")
    trap = app.arm("send_receipt", "hold")
    app.send()
    trap.wait()
    with own_broker.proxy.cut(directions, app.client_id(owner)):
        trap.release()
        app.advance()
        assert tasks_of(heir)
    owner.wait_until(lambda: recoveries(owner), "it to learn that it was fenced")
    app.check()


def test_a_commit_whose_answer_is_lost_is_not_made_twice(own_broker, app):
    app.start(settings=LONG_SESSION)
    trap = app.arm("send_receipt", "hold")
    app.send(app.workload.bulk(1, 100)[:1])
    trap.wait()
    with own_broker.proxy.cut([RESPONSES], loses=True):
        trap.release()
        app.catch_up()
    app.check()


def test_a_request_to_commit_that_arrives_late_does_not_commit_half_of_the_next_transaction(own_broker, app):
    owner = app.start(settings={"session.timeout.ms": 6000})
    app.advance()
    with own_broker.proxy.delay_next(END_TRANSACTION):
        app.advance()  # The client asks again on another connection.
        trap = app.arm("send_events", "hold")
        app.send()
        trap.wait()
    time.sleep(1)  # For the broker to act on it.
    owner.kill()
    trap.release()
    app.start()
    app.check()

"""Fixtures of the fault suite."""

import functools

import pytest

from tests.kafka.faults.scenario import Scenario
from tests.support.kafka_brokers import private_broker


@pytest.fixture(scope="session")
def broker_to_break():
    with private_broker(proxied=True) as broker:
        yield broker


@pytest.fixture
def own_broker(broker_to_break):
    """A broker that no other test uses meanwhile. It is made to serve again afterwards."""
    yield broker_to_break
    broker_to_break.recover()


@pytest.fixture
def scenario_on(services, tmp_path):
    """`scenario_on(kafka, **options)`, for a test with a broker of its own."""
    return lambda kafka, **options: Scenario(kafka, services, tmp_path, **options)


@pytest.fixture
def new_scenario(scenario_on, kafka):
    return functools.partial(scenario_on, kafka)


@pytest.fixture
def app(new_scenario):
    return new_scenario()

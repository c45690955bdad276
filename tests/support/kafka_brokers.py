"""Starts brokers for tests. Where none can be had a test skips with the reason, but under CI=true it fails."""

import os
import signal
from contextlib import contextmanager

import pytest

from twoecb_service.local_broker import LocalBroker, NoBroker, any_broker
from twoecb_service.local_broker.java import KAFKA_VERSION, find_jars, find_java

# It leaves out the markers of partitions that have no leader (KAFKA-20734).
KAFKA_THAT_LOSES_MARKERS = "4.3.2"


class FaultyBroker(LocalBroker):
    """A `LocalBroker` whose nodes can be killed and frozen. The methods act on all nodes when given none."""

    def kill(self, *nodes):
        for node in nodes or self.nodes:
            self._processes[node].kill()
            self._processes[node].wait()

    def freeze(self, *nodes):
        """Connections stay open and nothing answers, until `thaw`."""
        for node in nodes or self.nodes:
            self._processes[node].send_signal(signal.SIGSTOP)

    def thaw(self, *nodes):
        for node in nodes or self.nodes:
            self._processes[node].send_signal(signal.SIGCONT)

    def restart(self, *nodes):
        """Kills those that still run, starts them on the same ports and data, and waits until they serve."""
        self.kill(*nodes)
        self._start(*nodes)

    def segment(self, topic, partition=0, node=1):
        """The first file of a partition's log, to be edited while the node is down."""
        return self._file(node, "data") / f"{topic}-{partition}" / f"{0:020}.log"


@contextmanager
def _skipping_without_broker():
    try:
        yield
    except NoBroker as none:
        if os.environ.get("CI", "").lower() == "true":
            pytest.fail(f"CI needs a broker. {none}", pytrace=False)
        pytest.skip(str(none))


def require_java(version=KAFKA_VERSION):
    with _skipping_without_broker():
        find_java()
        find_jars(version)


@contextmanager
def shared_broker():
    with _skipping_without_broker(), any_broker() as broker:
        yield broker


def private_broker(nodes=1, version=KAFKA_VERSION, **options):
    """A broker to kill, freeze or configure. Only Java can give one."""
    require_java(version)
    return FaultyBroker(nodes, version=version, **options)

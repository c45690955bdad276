"""Starts brokers for tests. Where none can be had a test skips with the reason, but under CI=true it fails."""

import os
from contextlib import contextmanager

import pytest

from tests.support.kafka_proxy import Proxy
from twoecb_service.local_broker import LocalBroker, NoBroker, any_broker
from twoecb_service.local_broker.java import KAFKA_VERSION, find_jars, find_java
from twoecb_service.local_broker.ports import LOOPBACK

# It leaves out the markers of partitions that have no leader (KAFKA-20734).
KAFKA_THAT_LOSES_MARKERS = "4.3.2"


class FaultyBroker(LocalBroker):
    """What only the fault tests do to a broker."""

    def recover(self):
        self.thaw()
        if dead := [node for node, process in self._processes.items() if process.poll() is not None]:
            self.restart(*dead)

    def segment(self, topic, partition=0, node=1):
        """The first file of a partition's log, to be edited while the node is down."""
        return self._file(node, "data") / f"{topic}-{partition}" / f"{0:020}.log"


class ProxiedBroker(FaultyBroker):
    """Clients that start from `proxy.address` reach every node through the proxy. Those of `address` go direct."""

    def __init__(self, nodes, **options):
        super().__init__(nodes, listeners={"PROXIED": "PLAINTEXT"}, **options)

    def _format(self):
        super()._format()
        self.proxy = Proxy([ports["PROXIED"] for ports in self._ports.values()])
        for (node, ports), port in zip(self._ports.items(), self.proxy.ports, strict=True):
            advertised = ",".join(f"{name}://{LOOPBACK}:{at}" for name, at in (ports | {"PROXIED": port}).items())
            with self._file(node, "properties").open("a") as file:
                print(f"advertised.listeners={advertised}", file=file)

    def __exit__(self, *error):
        self.proxy.close()
        super().__exit__(*error)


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


def private_broker(nodes=1, version=KAFKA_VERSION, proxied=False, **options):
    """A broker to kill, freeze or configure. Only Java can give one."""
    require_java(version)
    return (ProxiedBroker if proxied else FaultyBroker)(nodes, version=version, **options)

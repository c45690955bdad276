"""What the wrappers of the Kafka client decide without a broker."""

import socket

import kafka
import pytest
from kafka.net.transport import KafkaSSLTransport, KafkaTCPTransport

from tests.support.command_line import invoke, refusal
from twoecb_service.batches.packing import pack
from twoecb_service.kafka import repairs
from twoecb_service.kafka.connection import Connection
from twoecb_service.kafka.prefetcher import Subscription
from twoecb_service.kafka.reader import Fetched
from twoecb_service.kafka.values import KafkaFailure, Partition, Position, Record, client_errors
from twoecb_service.local_broker import free_port

FIRST, SECOND = Partition("edges", 0), Partition("edges", 1)


def test_another_version_of_the_client_is_refused(monkeypatch):
    monkeypatch.setattr(kafka, "__version__", "3.0.14")
    line = refusal(invoke("run", "-b", f"127.0.0.1:{free_port()}", "--http", "127.0.0.1:0", "--log-level", "error"))
    assert "kafka-python 3.0.14 is installed" in line


def test_our_own_bug_is_not_taken_for_an_outage():
    with pytest.raises((TypeError, ValueError)), client_errors(Connection("127.0.0.1:9092")):
        pack([(b"a record of one field",)], 1000)


def test_a_bug_in_the_client_is_retried_and_logged_with_its_traceback(caplog):
    with pytest.raises(KafkaFailure, match="Error"), client_errors(Connection("127.0.0.1:9092")):
        kafka.partitioner.murmur2(None)
    assert "in murmur2" in caplog.text


def test_a_socket_is_read_in_large_pieces_and_its_end_is_an_error(monkeypatch):
    class Counting(socket.socket):
        reads = 0

        def recv(self, size):
            self.reads += 1
            return super().recv(size)

    for kind in (KafkaTCPTransport, KafkaSSLTransport):
        monkeypatch.setattr(kind, "_sock_recv", kind._sock_recv)
    repairs.receive_in_large_pieces()
    near, far = socket.socketpair()
    with Counting(fileno=near.detach()) as ours, far:
        ours.setblocking(False)
        far.setblocking(False)
        transport, data = KafkaTCPTransport(None, ours), bytes(range(256)) * 256
        sent = far.send(data)
        assert transport._sock_recv() == (data[:sent], None)
        assert ours.reads == 2
        far.close()
        assert isinstance(transport._sock_recv()[1], kafka.errors.KafkaConnectionError)


def subscription(**options):
    subscribed = Subscription(lambda: None, **options)
    subscribed.start(FIRST, Position(10, leader_epoch=2))
    subscribed.start(SECOND, Position(0))
    return subscribed


def test_a_position_has_the_leader_epoch_of_the_record_before_it():
    subscribed = subscription()
    for position, epoch in [(20, 2), (30, 5), (30, 5), (40, 5)]:
        subscribed.put(FIRST, Fetched([], position, 40, epoch))
    assert [subscribed.leader_epoch(FIRST, position) for position in (10, 20, 21, 40)] == [2, 2, 5, 5]
    assert subscribed.leader_epoch(SECOND, 0) == -1


@pytest.mark.parametrize(("feed_each", "with_room"), [(False, []), (True, [SECOND])])
def test_a_full_queue_starves_a_partition_unless_each_must_be_fed(feed_each, with_room):
    subscribed = subscription(feed_each=feed_each)
    subscribed.put(FIRST, Fetched([Record(10, 0, None, bytes(5 << 20), [])], 11, 11))
    assert subscribed.with_room() == with_room
    subscribed.put(SECOND, Fetched([Record(0, 0, None, bytes(2 << 20), [])], 1, 1))
    assert subscribed.with_room() == []
    assert subscribed.take_first(SECOND.__eq__)[0] == SECOND
    assert subscribed.take_first(SECOND.__eq__) is None
    assert subscribed.take()[0] == FIRST
    assert subscribed.with_room() == [FIRST, SECOND]

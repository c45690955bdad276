"""`send` and `tail` say so, in one line, when the broker cannot be reached or goes away."""

import gc
import json
import subprocess
import sys

import pytest

from tests.support.command_line import invoke, refusal, start
from tests.support.kafka_brokers import private_broker
from tests.support.kafka_client import Kafka
from tests.support.kafka_waiting import PATIENCE
from twoecb_service.kafka.connection import Connection
from twoecb_service.kafka.transfer import Sender
from twoecb_service.local_broker import free_port

pytestmark = pytest.mark.slow


def test_a_broker_that_advertises_a_dead_address_is_told_from_one_that_is_down():
    dead = f"127.0.0.1:{free_port()}"
    with private_broker(properties={"advertised.listeners": f"PLAINTEXT://{dead}"}) as broker:
        line = refusal(invoke("tail", "-b", broker.address))
    assert dead in line
    assert "advertised.listeners" in line


def test_send_fails_with_its_broker_and_tail_goes_on_after_a_restart():
    with private_broker() as broker:
        kafka = Kafka(broker.address)
        kafka.create_topic("edges")
        impatient = ["-X", "request.timeout.ms=4000", "-X", "delivery.timeout.ms=5000", "-X", "linger.ms=0"]
        tail = start("tail", "-b", broker.address, "--output-topic", "edges", "--count", 2)
        send = start("send", "-", "-b", broker.address, *impatient, stdin=subprocess.PIPE)
        with tail, send:
            try:
                print('{"source": "a", "target": "b"}', file=send.stdin, flush=True)
                assert json.loads(tail.stdout.readline())["source"] == "a"
                broker.kill()
                printed, complaint = send.communicate('{"source": "b", "target": "c"}\n', timeout=PATIENCE)
                assert (send.returncode, printed, complaint.count("\n")) == (1, "", 1), complaint
                assert "No Kafka broker answers" in complaint
                assert "waiting for the broker" in tail.stderr.readline()
                broker.restart()
                kafka.produce("edges", [{"source": "z"}])
                assert json.loads(tail.stdout.readline())["source"] == "z"
            finally:
                tail.kill()
                send.kill()


def test_a_sender_that_closes_with_a_record_still_out_prints_no_traceback(monkeypatch):
    ignored = []
    monkeypatch.setattr(sys, "unraisablehook", lambda error: ignored.append(repr(error.exc_value)))
    with private_broker() as broker:
        sender = Sender(Connection(broker.address), "edges")
        sender.send(0, b"graph", b"first", 1)
        sender.confirm_all()
        broker.kill()
        sender.send(0, b"graph", b"second", 1)
        sender.close()
        assert sender.records == 1
        del sender
        gc.collect()
    assert ignored == []

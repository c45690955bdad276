"""`demo` runs the real service, tells what replay would, and leaves nothing on the broker or the machine."""

import json
import re
import signal
import socket
from urllib.request import ProxyHandler, build_opener

import pytest

from tests.support.command_line import invoke, start
from tests.support.kafka_waiting import wait_until
from twoecb_service.local_broker import NoBroker, free_port
from twoecb_service.local_broker.java import find_jars, find_java


def story(output):
    """What does not depend on where the edges went, or on the clock."""
    lines = output[re.search(r"^[\d,]+ edges: ", output, re.MULTILINE).start() :].splitlines()
    return [line for line in lines if not re.search('Update cost|duration|"input"|"part', line)]


def assert_nothing_is_left(kafka, output):
    app = re.search(r"twoecb-demo-\w+", output)[0]

    def names():
        groups = kafka.admin.list_consumer_groups().result().valid
        return [*kafka.admin.list_topics(timeout=60).topics, *(group.group_id for group in groups)]

    wait_until(lambda: not any(name.startswith(app) for name in names()), "the demo's topics and group to go")


def assert_closed(port):
    with socket.socket() as probe:
        assert probe.connect_ex(("127.0.0.1", int(port))) != 0


@pytest.mark.parametrize("large", [False, True])
def test_kafka_and_replay_tell_the_same_story(broker, kafka, tmp_path, large):
    path = tmp_path / "links.txt"
    path.write_text("".join(f"{n % 211} {n * n % 199}\n" for n in range(1500)))
    file = [path] if large else []
    # A setting that is meant for the user's own service would make the demo's refuse its edges.
    real = invoke("demo", *file, env={"TWOECB_TEST_BROKER": broker, "TWOECB_MAX_VERTICES": "1"})
    replayed = invoke("demo", *file, env={"TWOECB_TEST_BROKER": f"127.0.0.1:{free_port()}"})
    assert (real.exit_code, replayed.exit_code) == (0, 0), real.output + replayed.output
    assert "through `twoecb replay`" in replayed.stdout
    assert story(real.stdout) == story(replayed.stdout)
    assert_closed(re.search(r"read from http://127.0.0.1:(\d+)/metrics", real.stdout)[1])
    assert_nothing_is_left(kafka, real.stdout)


def interrupted(broker):
    """The output of a demo that got Ctrl-C after its first edge."""
    with start("demo", "--pause", 60, env={"TWOECB_TEST_BROKER": broker}) as demo:
        output = ""
        while "harbour -> market" not in output and (line := demo.stdout.readline()):
            output += line
        demo.send_signal(signal.SIGINT)
        rest, errors = demo.communicate()
    assert (demo.returncode, rest.strip()) == (0, "Stopped, and cleaned up."), errors
    return output


def test_ctrl_c_removes_the_topics(broker, kafka):
    assert_nothing_is_left(kafka, interrupted(broker))


def test_keep_leaves_the_service_running_until_ctrl_c(broker, kafka):
    with start("demo", "--keep", env={"TWOECB_TEST_BROKER": broker}) as demo:
        output = ""
        while "send more" not in output and (line := demo.stdout.readline()):
            output += line
        url, port = re.search(r"(http://127.0.0.1:(\d+))/explorer", output).groups()
        with build_opener(ProxyHandler({})).open(f"{url}/graphs/default/cut-off?vertex=park", timeout=60) as answer:
            assert json.load(answer)["cut_off"] == ["depot"]
        with build_opener(ProxyHandler({})).open(f"{url}/explorer", timeout=60) as answer:
            assert answer.headers.get_content_type() == "text/html"
        demo.send_signal(signal.SIGINT)
        assert (demo.communicate()[0].strip(), demo.returncode) == ("Stopped, and cleaned up.", 0)
    assert_closed(port)
    assert_nothing_is_left(kafka, output)


@pytest.mark.slow
def test_a_broker_of_its_own_ends_with_it():
    try:
        find_java(), find_jars()
    except NoBroker as reason:
        pytest.skip(str(reason))
    assert_closed(re.search(r"Kafka is at 127.0.0.1:(\d+), started with Java", interrupted(""))[1])

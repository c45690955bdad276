"""Finding a broker, fetching its jars, and leaving nothing behind. No broker is started here."""

import os
import signal
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.support.command_line import invoke, refusal
from tests.support.kafka_brokers import shared_broker
from tests.support.kafka_waiting import PATIENCE, wait_until
from twoecb_service.local_broker import ADDRESS_VARIABLE, NoBroker, any_broker, free_port
from twoecb_service.local_broker.java import KAFKA_VERSION, find_jars
from twoecb_service.local_broker.settings import as_file

JARS = [f"kafka_2.13-{KAFKA_VERSION}.jar", "slf4j-api-2.0.20.jar", "slf4j-simple-2.0.20.jar"]


@pytest.fixture(autouse=True)
def install(tmp_path, monkeypatch):
    """A machine with no tools and an empty cache. `install(name, python_source)` gives it a program."""
    for name in ("JAVA_HOME", "DOCKER_HOST", ADDRESS_VARIABLE):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))

    def install(name, source):
        (tmp_path / f"{name}.py").write_text(source)
        (tmp_path / name).write_text(f'#!/bin/sh\nexec "{sys.executable}" "{tmp_path / name}.py" "$@"\n')
        (tmp_path / name).chmod(0o755)

    return install


def reason():
    with pytest.raises(NoBroker) as caught, any_broker():
        pass
    return str(caught.value)


def maven(runs, ending=""):
    return f"""
import pathlib, sys, time
open({str(runs)!r}, "a").write("run ")
folder = pathlib.Path(sys.argv[-1].partition("=")[2])
folder.mkdir()
for jar in {JARS}:
    time.sleep(0.05)
    (folder / jar).touch()
{ending}
"""


def test_an_address_in_the_environment_comes_first(monkeypatch):
    monkeypatch.setenv(ADDRESS_VARIABLE, "127.0.0.1:1")
    with any_broker() as broker:
        assert (broker.address, broker.origin) == ("127.0.0.1:1", "environment")


def test_without_any_source_the_reason_names_all_three():
    said = reason()
    assert "Java is not installed, and Docker is not installed" in said
    assert ADDRESS_VARIABLE in said


@pytest.mark.parametrize(
    ("banner", "cause"),
    [
        ('java version "1.8.0_391"', "is Java 8, too old"),
        ('openjdk version "11.0.2"', "is Java 11, too old"),
        ("Unable to locate a Java Runtime.", "does not run"),
        ('openjdk version "21" 2023-09-19', "Maven, which fetches Kafka, is not installed"),
    ],
)
def test_what_the_java_path_lacks_is_named(install, banner, cause):
    install("java", f"import sys; print({banner!r}, file=sys.stderr)")
    assert cause in reason()


@pytest.mark.parametrize(("ci", "outcome"), [("", pytest.skip.Exception), ("true", pytest.fail.Exception)])
def test_without_a_broker_tests_skip_but_fail_in_ci(monkeypatch, ci, outcome):
    monkeypatch.setenv("CI", ci)
    either = (pytest.skip.Exception, pytest.fail.Exception)
    with pytest.raises(either, match="Java is not installed") as caught, shared_broker():
        pass
    assert caught.type is outcome


def test_callers_that_come_together_share_one_fetch(install, tmp_path):
    install("mvn", maven(tmp_path / "runs"))
    with ThreadPoolExecutor(4) as pool:
        listings = list(pool.map(lambda _: sorted(os.listdir(find_jars())), range(4)))
    assert listings == [JARS] * 4
    assert (tmp_path / "runs").read_text() == "run "


def test_a_failed_fetch_says_why_and_is_not_kept(install, tmp_path):
    install("mvn", maven(tmp_path / "runs", "sys.exit('[ERROR] Could not transfer artifact')"))
    with pytest.raises(NoBroker, match="Could not transfer artifact"):
        find_jars()
    install("mvn", maven(tmp_path / "runs"))
    find_jars()
    assert (tmp_path / "runs").read_text() == "run run "


def test_a_port_in_use_is_refused_in_one_line():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        line = refusal(invoke("broker", "--port", port))
    assert f"127.0.0.1:{port}" in line
    assert "--port" in line


def test_properties_keep_paths_in_any_script():
    assert as_file({"log.dirs": "/é\\😀"}) == "log.dirs=/\\u00e9\\u005c\\ud83d\\ude00\n"


@pytest.mark.parametrize("child_signal", [signal.SIGCONT, signal.SIGSTOP], ids=["running", "frozen"])
def test_children_and_their_folder_go_when_the_parent_is_killed(tmp_path, child_signal):
    parent_source = f"""
import sys, time
from twoecb_service.local_broker import Tether
tether = Tether()
child = tether.start(["/bin/sh", "-c", "trap '' HUP; /bin/sleep 600 & /bin/sleep 600"])
child.send_signal({int(child_signal)})
print(tether.folder, flush=True)
time.sleep(600)
"""
    with subprocess.Popen([sys.executable, "-c", parent_source], stdout=subprocess.PIPE, text=True) as parent:
        folder = parent.stdout.readline().strip()
        existed = os.path.isdir(folder)
        parent.kill()
        # The child and the grandchildren hold this pipe too, so it closes only when all of them have ended.
        parent.communicate(timeout=PATIENCE)
    assert existed
    wait_until(lambda: not os.path.exists(folder), "the folder to go")


def test_a_port_that_is_promised_goes_to_no_other_process():
    port = free_port()
    only_that = f"ports._CANDIDATES = [{port}] * 200"
    source = f"from twoecb_service.local_broker import ports; {only_that}; ports.free_port()"
    assert "No free port" in subprocess.run([sys.executable, "-c", source], capture_output=True, text=True).stderr

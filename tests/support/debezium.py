"""A PostgreSQL of our own, and Debezium's connector for it in Kafka Connect, both on loopback."""

import os
import re
import shutil
import signal
import subprocess
import tempfile
from contextlib import contextmanager
from pathlib import Path

import pytest

from tests.support.kafka_brokers import require_java
from tests.support.kafka_waiting import wait_until
from tests.support.schema_registry import SMALL_JAVA
from twoecb_service.local_broker import Tether, free_port
from twoecb_service.local_broker.java import cached_jars, find_java

_DEBEZIUM = "3.7.1.Final"
_ARTIFACTS = (
    ("org.apache.kafka", "connect-runtime", "4.3.2"),
    ("org.apache.kafka", "connect-json", "4.3.2"),
    ("io.debezium", "debezium-connector-postgres", _DEBEZIUM),
    ("org.slf4j", "slf4j-api", "2.0.20"),
    ("org.slf4j", "slf4j-simple", "2.0.20"),
)
HOW_TO = (Path(__file__).parents[2] / "docs" / "debezium.md").read_text()


def blocks_of_the_how_to(language):
    return re.findall(rf"^```{language}\n(.*?)^```$", HOW_TO, re.MULTILINE | re.DOTALL)


def _programs():
    """Debian keeps the server's programs off the PATH."""
    found = shutil.which("initdb") or max(Path("/usr/lib/postgresql").glob("*/bin/initdb"), default=None)
    if found is None:
        (pytest.fail if os.environ.get("CI", "").lower() == "true" else pytest.skip)("PostgreSQL is not installed")
    return Path(found).resolve().parent


class Postgres:
    def __init__(self, tether, folder):
        self.port = free_port()
        self._programs = _programs()
        # It refuses to run as root.
        account = {"user": "postgres", "cwd": folder} if os.geteuid() == 0 else {}
        if account:
            shutil.chown(folder, "postgres")
        initdb = [self._programs / "initdb", "-D", folder, "-U", "postgres", "-A", "trust", "--no-sync"]
        subprocess.run(initdb, check=True, capture_output=True, **account)
        settings = ["wal_level=logical", "listen_addresses=127.0.0.1", "unix_socket_directories=", "fsync=off"]
        command = [self._programs / "postgres", "-D", folder, "-p", self.port, *(f"--{each}" for each in settings)]
        log = tether.folder / "postgres.log"
        self.process = tether.start_logged(list(map(str, command)), log, **account)
        wait_until(lambda: self._psql("SELECT 1").returncode == 0, lambda: f"PostgreSQL: {log.read_text()}", pause=0.2)

    def run(self, sql):
        done = self._psql(sql)
        assert done.returncode == 0, done.stderr
        return done.stdout.strip()

    def _psql(self, sql):
        command = [self._programs / "psql", "-XAt", "-vON_ERROR_STOP=1", "-h127.0.0.1", f"-p{self.port}", "-Upostgres"]
        return subprocess.run(command, input=sql, capture_output=True, text=True)


@contextmanager
def postgres():
    with tempfile.TemporaryDirectory(prefix="twoecb-postgres-") as folder, Tether() as tether:
        server = Postgres(tether, folder)
        try:
            yield server
        finally:
            server.process.send_signal(signal.SIGQUIT)  # its immediate shutdown, which still frees the shared memory
            server.process.wait()


@contextmanager
def connect(broker, connectors):
    """A standalone worker with Kafka's default converters. Yields a function that returns its log."""
    require_java()
    jars = cached_jars(f"debezium-{_DEBEZIUM}", _ARTIFACTS, "Debezium")
    with Tether() as tether:
        worker = {
            "bootstrap.servers": broker,
            "key.converter": "org.apache.kafka.connect.json.JsonConverter",
            "value.converter": "org.apache.kafka.connect.json.JsonConverter",
            "offset.storage.file.filename": tether.folder / "offsets",
            "listeners": f"http://127.0.0.1:{free_port()}",
            "plugin.discovery": "service_load",
        }
        files = [tether.folder / f"{number}.properties" for number in range(1 + len(connectors))]
        for file, properties in zip(files, [worker, *connectors], strict=True):
            file.write_text("".join(f"{name}={value}\n" for name, value in properties.items()))
        java = [find_java(), *SMALL_JAVA, f"-Djava.io.tmpdir={tether.folder}", "-cp", str(jars / "*")]
        log = tether.folder / "connect.log"
        tether.start_logged([*java, "org.apache.kafka.connect.cli.ConnectStandalone", *map(str, files)], log)
        yield lambda: log.read_text(errors="replace")

"""A real Schema Registry on loopback: Apicurio's, through its Confluent-compatible API."""

import fcntl
import shutil
import signal
import tarfile
import urllib.request
from contextlib import contextmanager

from tests.support.kafka_brokers import require_java
from tests.support.kafka_waiting import wait_until
from twoecb_service.local_broker import Tether, free_port
from twoecb_service.local_broker.java import cache_folder, find_java

# A release whose runnable archive is on Maven Central.
_VERSION = "2.3.1.Final"
_APP = f"apicurio-registry-app-{_VERSION}"
_COPY_GOAL = "org.apache.maven.plugins:maven-dependency-plugin:3.11.0:copy"
SMALL_JAVA = ("-Xmx512m", "-XX:+UseSerialGC", "-XX:TieredStopAtLevel=1", "-XX:-UsePerfData")


def _runner(tether):
    folder = cache_folder() / _APP
    with (cache_folder() / f"{_APP}.lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not folder.exists():
            archive = f"-Dartifact=io.apicurio:apicurio-registry-app:{_VERSION}:tar.gz:all"
            command = ["mvn", "-B", "-q", _COPY_GOAL, archive, f"-DoutputDirectory={tether.folder}"]
            log = tether.folder / "maven.log"
            assert tether.start_logged(command, log, cwd=tether.folder).wait() == 0, log.read_text()
            partial = cache_folder() / f"{_APP}.partial"
            shutil.rmtree(partial, ignore_errors=True)
            with tarfile.open(tether.folder / f"{_APP}-all.tar.gz") as packed:
                for member in packed.getmembers():
                    if member.isfile() and member.name.endswith(".jar") and ".." not in member.name:
                        path = partial / member.name.lstrip("/")
                        path.parent.mkdir(parents=True, exist_ok=True)
                        path.write_bytes(packed.extractfile(member).read())
            partial.rename(folder)
    return folder / f"{_APP}-runner.jar"


class Registry:
    def __init__(self, tether):
        port = free_port()
        self.url = f"http://127.0.0.1:{port}/apis/ccompat/v6"
        address = ["-Dquarkus.http.host=127.0.0.1", f"-Dquarkus.http.port={port}", f"-Djava.io.tmpdir={tether.folder}"]
        command = [find_java(), *SMALL_JAVA, *address, "-jar", str(_runner(tether))]
        log = tether.folder / "registry.log"
        self._process = tether.start_logged(command, log, cwd=tether.folder)
        wait_until(self._answers, lambda: f"the registry, which says {log.read_text()[-2000:]}", 240, pause=0.3)

    def _answers(self):
        try:
            with urllib.request.urlopen(f"{self.url}/subjects", timeout=10):
                return True
        except OSError:
            return False

    @contextmanager
    def frozen(self):
        self._process.send_signal(signal.SIGSTOP)
        try:
            yield
        finally:
            self._process.send_signal(signal.SIGCONT)


@contextmanager
def schema_registry():
    require_java()
    with Tether() as tether:
        yield Registry(tether)

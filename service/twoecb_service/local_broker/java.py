"""Finds Java, and jars such as Kafka's, which Maven fetches once into the user's cache folder."""

import fcntl
import logging
import os
import re
import shutil
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path

from twoecb_service.local_broker.errors import NoBroker
from twoecb_service.local_broker.tether import Tether

log = logging.getLogger(__name__)

Artifact = tuple[str, str, str]
"""Maven's group, name and version."""

# Later releases can leave out a transaction's marker: see docs/guarantees.md.
KAFKA_VERSION = "4.2.2"
_OLDEST_JAVA = 17
_LOGGING = (("org.slf4j", "slf4j-api", "2.0.20"), ("org.slf4j", "slf4j-simple", "2.0.20"))
_COPY_GOAL = "org.apache.maven.plugins:maven-dependency-plugin:3.11.0:copy-dependencies"
_FETCH_SECONDS = 900


def find_java() -> str:
    """The first Java that is new enough, of those in JAVA_HOME and on the PATH."""
    home = os.environ.get("JAVA_HOME")
    cause = "Java is not installed"
    for java in filter(None, [home and shutil.which("java", path=Path(home, "bin")), shutil.which("java")]):
        answer = subprocess.run([java, "-version"], capture_output=True, text=True, errors="replace")
        version = re.search(r'version "(?:1\.)?(\d+)', answer.stderr + answer.stdout)
        if version and int(version[1]) >= _OLDEST_JAVA:
            return java
        cause = f"{java} is Java {version[1]}, too old for Kafka" if version else f"{java} does not run"
    raise NoBroker(cause, f"Install Java {_OLDEST_JAVA} or later.")


def cache_folder() -> Path:
    usual = Path.home() / ("Library/Caches" if sys.platform == "darwin" else ".cache")
    return Path(os.environ.get("XDG_CACHE_HOME") or usual).absolute() / "twoecb"


def find_jars(version: str = KAFKA_VERSION) -> Path:
    """The folder of a Kafka release's jars."""
    return cached_jars(f"kafka-{version}", [("org.apache.kafka", "kafka_2.13", version), *_LOGGING], "Kafka")


def cached_jars(folder_name: str, artifacts: Sequence[Artifact], title: str | None = None) -> Path:
    """A folder with the artifacts and all that they need. `title` names them in messages.

    It appears by one rename, so a fetch that was cut short is never taken for a whole one.
    """
    jars, title = cache_folder() / folder_name, title or folder_name
    if _holds(jars, artifacts):
        return jars
    maven = shutil.which("mvn")
    if maven is None:
        raise NoBroker(f"Maven, which fetches {title}, is not installed", "Install Maven.")
    try:
        jars.parent.mkdir(parents=True, exist_ok=True)
        with (jars.parent / "fetch.lock").open("w") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            if not _holds(jars, artifacts):
                _fetch(maven, jars, artifacts, title)
    except OSError as error:
        cause = f"{title} cannot be kept in {jars.parent}: {error.strerror}"
        raise NoBroker(cause, "Set XDG_CACHE_HOME to a folder that you can write to.") from None
    return jars


def _holds(folder: Path, artifacts: Sequence[Artifact]) -> bool:
    return all(os.path.isfile(folder / f"{name}-{version}.jar") for _, name, version in artifacts)


def _pom(artifacts: Sequence[Artifact]) -> str:
    def coordinates(group: str, name: str, version: str) -> str:
        return f"<groupId>{group}</groupId><artifactId>{name}</artifactId><version>{version}</version>"

    needs = "".join(f"<dependency>{coordinates(*artifact)}</dependency>" for artifact in artifacts)
    ours = coordinates("twoecb", "local-broker", "1")
    return f"<project><modelVersion>4.0.0</modelVersion>{ours}<dependencies>{needs}</dependencies></project>"


def _fetch(maven: str, jars: Path, artifacts: Sequence[Artifact], title: str) -> None:
    log.info("Fetching %s with Maven into %s. This happens once.", title, jars)
    partial = jars.with_name(f"{jars.name}.partial")
    shutil.rmtree(partial, ignore_errors=True)
    remedy = "Check the network and Maven's settings."
    with Tether() as tether:
        (tether.folder / "pom.xml").write_text(_pom(artifacts))
        output = tether.folder / "maven.log"
        command = [maven, "-B", "-q", _COPY_GOAL, "-DincludeScope=runtime", f"-DoutputDirectory={partial}"]
        try:
            status = tether.start_logged(command, output, cwd=tether.folder).wait(_FETCH_SECONDS)
        except subprocess.TimeoutExpired:
            raise NoBroker(f"Maven did not fetch {title} within {_FETCH_SECONDS} s", remedy) from None
        if status != 0 or not _holds(partial, artifacts):
            said = re.sub(r"\x1b\[[0-9;]*m", "", output.read_text(errors="replace")).strip().partition("\n")[0]
            raise NoBroker(f"Maven could not fetch {title}: {said[:400] or f'exit status {status}'}", remedy)
    shutil.rmtree(jars, ignore_errors=True)
    partial.rename(jars)

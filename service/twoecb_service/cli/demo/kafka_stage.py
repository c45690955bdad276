"""The real thing for the demo: `twoecb run` as a process of its own, between two topics that are removed afterwards."""

import http.client
import logging
import os
import secrets
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, closing, suppress
from typing import NoReturn

from twoecb.files import FileEdge
from twoecb_service.cli.demo.figures import Figures
from twoecb_service.cli.demo.stage import Mode
from twoecb_service.errors import Refusal
from twoecb_service.formats.input.encoding import encode_value
from twoecb_service.kafka.cluster import Cluster
from twoecb_service.kafka.connection import Connection
from twoecb_service.kafka.transfer import Sender, follow
from twoecb_service.kafka.values import KafkaFailure
from twoecb_service.local_broker import Broker, Tether, free_port
from twoecb_service.local_broker.ports import LOOPBACK
from twoecb_service.runtime.settings import App

log = logging.getLogger(__name__)

_START_SECONDS = 180
_STOP_SECONDS = 15
_OUTAGE_SECONDS = 120


class KafkaStage:
    """Everything that it starts or creates is undone when `cleanup` closes."""

    def __init__(self, broker: Broker, mode: Mode, cleanup: ExitStack) -> None:
        self._broker = broker
        self._connection = Connection(broker.address)
        self._app = App(f"twoecb-demo-{secrets.token_hex(4)}")
        self.input_topic, self.output_topic = f"{self._app.id}-edges", f"{self._app.id}-block-changes"
        self._port = free_port()
        self.url = f"http://{LOOPBACK}:{self._port}"
        self.metrics_source = f"read from {self.url}/metrics"
        self.broker_address = broker.address
        self._sent = self._received = 0

        if broker.origin == "environment":  # a broker of our own takes its data with it
            cleanup.callback(self._remove_topics)
        switches = {"--bridge-events": mode.bridge_events, "--removals": mode.removals}
        self._start_service(cleanup, ["--algorithm", mode.algorithm, *(flag for flag, on in switches.items() if on)])
        self._sender = cleanup.enter_context(closing(Sender(self._connection, self.input_topic)))
        output = follow(self._connection, self.output_topic, from_end=False, stop_at_end=False)
        self._output = cleanup.enter_context(closing(output))

    def send(self, graph: str, edges: list[FileEdge], remove: bool = False) -> None:
        self._sender.send(0, graph.encode(), encode_value(edges, graph, remove=remove), len(edges))
        self._sent += len(edges)

    def events(self) -> Iterator[bytes]:
        self._sender.confirm_all()
        while (figures := self.figures()).count("edges_total") + figures.count("removals_total") < self._sent:
            if figures.count("dead_letters_total"):
                raise Refusal("The service refused a record of the demo", "Please report this, with the file.")
            self._pause()
        # Queries are answered between commits, so the scrape after one has the whole of the last commit.
        self._get("/graphs")
        published = self.figures().count("events_published_total")
        while self._received < published:
            records = next(self._output)
            self._received += len(records)
            yield from (record.value for record in records if record.value)

    def figures(self) -> Figures:
        deadline = time.monotonic() + _OUTAGE_SECONDS
        while (page := self._get("/metrics")) is None:
            self._pause(deadline, "does not answer")
        return Figures(page)

    def keep_running(self) -> NoReturn:
        """Until Ctrl-C, or until the service or the broker ends."""
        while True:
            self._pause()
            time.sleep(0.5)

    def _start_service(self, cleanup: ExitStack, flags: list[str]) -> None:
        tether = cleanup.enter_context(Tether())
        command = [sys.executable, "-P", "-m", "twoecb_service", "run", "-b", self._broker.address, *flags]
        command += ["--app-id", self._app.id, "--input-topic", self.input_topic, "--output-topic", self.output_topic]
        command += ["--output-format", "json", "--http", f"{LOOPBACK}:{self._port}", "--log-format", "text"]
        # Settings that are meant for the user's own service must not reach this one.
        environment = {name: value for name, value in os.environ.items() if not name.startswith("TWOECB_")}
        self._log = tether.folder / "service.log"
        self._service = tether.start_logged(command, self._log, env=environment)
        if self._broker.origin == "environment":  # it has to leave its group, or the group cannot be removed
            cleanup.callback(self._stop_service)
        deadline = time.monotonic() + _START_SECONDS
        while self._get("/graphs") is None:
            self._pause(deadline, "did not start")

    def _stop_service(self) -> None:
        self._service.terminate()
        with suppress(subprocess.TimeoutExpired):
            self._service.wait(_STOP_SECONDS)

    def _remove_topics(self) -> None:
        topics = self.input_topic, self.output_topic, self._app.changelog_topic, self._app.dead_letter_topic
        try:
            with closing(Cluster(self._connection)) as cluster:
                for topic in topics:
                    cluster.delete_topic(topic)
                cluster.delete_group(self._app.id)
        except (Refusal, KafkaFailure) as failure:
            log.warning("The topics and group named %s* may be left on the broker: %s", self._app.id, failure)

    def _get(self, route: str) -> str | None:
        # Not urllib, which would send this to a proxy that the environment names.
        connection = http.client.HTTPConnection(LOOPBACK, self._port, timeout=_OUTAGE_SECONDS)
        with suppress(OSError, http.client.HTTPException), closing(connection):
            connection.request("GET", route)
            response = connection.getresponse()
            return response.read().decode() if response.status == 200 else None
        return None

    def _pause(self, deadline: float | None = None, trouble: str = "") -> None:
        self._broker.check()
        ended = self._service.poll() is not None
        if ended or (deadline and time.monotonic() > deadline):
            last_words = self._log.read_text(errors="replace").strip().rpartition("\n")[2].removeprefix("twoecb: ")
            trouble = f"ended with status {self._service.returncode}" if ended else trouble
            raise Refusal(f"The service {trouble}; it last said: {last_words}", "`twoecb replay` needs no service.")
        time.sleep(0.03)

"""Apache Kafka on loopback, one Java process per node, with the means to kill and freeze them."""

import base64
import re
import signal
import subprocess
import time
import uuid
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, Self

from twoecb_service.errors import Refusal
from twoecb_service.local_broker import settings
from twoecb_service.local_broker.java import KAFKA_VERSION, find_jars, find_java
from twoecb_service.local_broker.ports import LOOPBACK, free_port, require_free
from twoecb_service.local_broker.tether import Tether

_START_SECONDS = 240
_READY = "Kafka Server started"
# A quick start and a small footprint count for more here than peak speed.
_JAVA_FLAGS = ("-Xms64m", "-Xmx1g", "-XX:+UseSerialGC", "-XX:TieredStopAtLevel=1", "-XX:-UsePerfData")


class LocalBroker:
    """A context manager. On leaving it, or when this process dies, the nodes end and their data is deleted.

    Nodes are numbered from 1. The methods that take `*nodes` act on all of them when given none.

    port: the first node's client port; a free one by default.
    properties: server properties, over ours.
    listeners: more listeners, as name to security protocol, such as `{"SECURE": "SASL_SSL"}`. See `address_of`.
    format_arguments: more arguments for Kafka's storage tool, such as `--add-scram`.
    version: the release of Apache Kafka.
    """

    def __init__(
        self,
        nodes: int = 1,
        *,
        port: int | None = None,
        properties: Mapping[str, object] | None = None,
        listeners: Mapping[str, str] | None = None,
        format_arguments: Sequence[str] = (),
        version: str = KAFKA_VERSION,
    ) -> None:
        if nodes < 1:
            raise ValueError(f"a cluster needs at least one node, not {nodes}")
        self.nodes = tuple(range(1, nodes + 1))
        self._protocols = {settings.CLIENTS: "PLAINTEXT", settings.CONTROLLER: "PLAINTEXT", **(listeners or {})}
        self._ports = {node: {name: free_port() for name in self._protocols} for node in self.nodes}
        if port is not None:
            require_free(port)
            self._ports[1][settings.CLIENTS] = port
        self._properties = {name: str(value) for name, value in (properties or {}).items()}
        self._format_arguments = format_arguments
        self._version = version
        self._processes: dict[int, subprocess.Popen[Any]] = {}

    @property
    def address(self) -> str:
        """What a client takes as its bootstrap servers, in plain text."""
        return self.address_of(settings.CLIENTS)

    def address_of(self, listener: str) -> str:
        return ",".join(f"{LOOPBACK}:{ports[listener]}" for ports in self._ports.values())

    def __enter__(self) -> Self:
        self._java = [find_java(), *_JAVA_FLAGS, "-cp", str(find_jars(self._version) / "*")]
        self._tether = Tether()
        try:
            self._format()
            self.restart()
        except BaseException:
            self._tether.close()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        self._tether.close()

    def kill(self, *nodes: int) -> None:
        for node in nodes or self.nodes:
            if process := self._processes.get(node):
                process.kill()
                process.wait()

    def freeze(self, *nodes: int) -> None:
        """Connections stay open and nothing answers, until `thaw`."""
        for node in nodes or self.nodes:
            self._processes[node].send_signal(signal.SIGSTOP)

    def thaw(self, *nodes: int) -> None:
        for node in nodes or self.nodes:
            self._processes[node].send_signal(signal.SIGCONT)

    def restart(self, *nodes: int) -> None:
        """Kills those that still run, starts them on the same ports and data, and waits until they serve."""
        self.kill(*nodes)
        for node in nodes or self.nodes:
            self._processes[node] = self._run(node, "kafka.Kafka", str(self._file(node, "properties")))
        deadline = time.monotonic() + _START_SECONDS
        for node in nodes or self.nodes:
            while _READY not in self.log(node):
                self.check(*nodes)
                if time.monotonic() > deadline:
                    raise self._failure(node, f"did not start within {_START_SECONDS} s")
                time.sleep(0.1)

    def check(self, *nodes: int) -> None:
        """Raises if one has ended."""
        for node in nodes or self.nodes:
            if (status := self._processes[node].poll()) is not None:
                raise self._failure(node, f"ended with status {status}")

    def pid(self, node: int = 1) -> int:
        return self._processes[node].pid

    def log(self, node: int = 1) -> str:
        """What the node has written since its last start."""
        return self._file(node, "log").read_text(errors="replace")

    def _file(self, node: int, ending: str) -> Path:
        return self._tether.folder / f"node-{node}.{ending}"

    def _run(self, node: int, *arguments: str) -> subprocess.Popen[Any]:
        # The codecs unpack native libraries into Java's temporary folder, and a killed node leaves them there.
        command = [*self._java, f"-Djava.io.tmpdir={self._tether.folder}", *arguments]
        return self._tether.start_logged(command, self._file(node, "log"), cwd=self._tether.folder)

    def _format(self) -> None:
        cluster_id = base64.urlsafe_b64encode(uuid.uuid4().bytes).decode().rstrip("=")
        tools = {}
        for node in self.nodes:
            properties = settings.node_properties(node, self._ports, self._protocols, self._file(node, "data"))
            file = self._file(node, "properties")
            file.write_text(settings.as_file(properties | self._properties))
            # Joined by "=", since an id may begin with a dash.
            arguments = [f"--cluster-id={cluster_id}", f"--config={file}", *self._format_arguments]
            tools[node] = self._run(node, "kafka.tools.StorageTool", "format", *arguments)
        for node, tool in tools.items():
            if tool.wait() != 0:
                raise self._failure(node, "could not format its storage")

    def _failure(self, node: int, what: str) -> Refusal:
        output = self.log(node)
        # Java prints the root cause last.
        causes = re.findall(r"^(?:Caused by: |Exception in .*? )?((?:\w+\.)+\w+(?:Exception|Error): .*)", output, re.M)
        said = (causes or output.strip().splitlines() or ["it wrote nothing"])[-1]
        return Refusal(f"Kafka node {node} {what}: {said[:400]}", "Mend that and start it again.")

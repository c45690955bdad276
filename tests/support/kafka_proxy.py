"""A loopback proxy before each node of a test's own cluster, which can cut the network for one client or for all."""

import socket
import struct
import threading
from contextlib import contextmanager, suppress

from twoecb_service.local_broker import free_port
from twoecb_service.local_broker.ports import LOOPBACK

REQUESTS, RESPONSES = "requests", "responses"
BOTH = (REQUESTS, RESPONSES)


class _Link:
    """One client's connection to a node."""

    def __init__(self, client, node):
        self.sockets = client, node
        self.client_id = None

    def reset(self):
        for end in self.sockets:
            with suppress(OSError):
                end.shutdown(socket.SHUT_RDWR)


class Proxy:
    """`ports` are the nodes' own. Clients must be given, and the nodes must advertise, `self.ports`."""

    def __init__(self, ports):
        self._changed = threading.Condition()
        self._rules = []
        self._held = set()
        self._listeners = {port: socket.create_server((LOOPBACK, free_port())) for port in ports}
        self.ports = [listener.getsockname()[1] for listener in self._listeners.values()]
        self.address = ",".join(f"{LOOPBACK}:{port}" for port in self.ports)
        for port, listener in self._listeners.items():
            _spawn(self._accept, listener, port)

    def close(self):
        for listener in self._listeners.values():
            with suppress(OSError):
                listener.shutdown(socket.SHUT_RDWR)
            listener.close()

    def cut(self, directions, client_id=None, *, loses=False):
        """Nothing passes that way inside the block. Then it arrives late, or is lost with its connection."""
        return self._holding(lambda link, way, _: way in directions and client_id in (None, link.client_id), loses)

    def delay_next(self, api_key):
        """The next request of that kind arrives at the block's end, though its sender loses the connection at once."""
        caught = []

        def is_it(link, way, frame):
            if not caught and way == REQUESTS and struct.unpack_from(">h", frame, 4) == (api_key,):
                caught.append(frame)
                link.sockets[0].shutdown(socket.SHUT_RDWR)
            return bool(caught) and frame is caught[0]

        return self._holding(is_it, loses=False)

    @contextmanager
    def _holding(self, rule, loses):
        with self._changed:
            self._rules.append(rule)
        try:
            yield
        finally:
            with self._changed:
                self._rules.remove(rule)
                for link, _ in self._held if loses else ():
                    link.reset()
                self._changed.notify_all()

    def _accept(self, listener, port):
        with suppress(OSError):
            while True:
                _spawn(self._serve, listener.accept()[0], port)

    def _serve(self, client, port):
        with suppress(OSError), client, socket.create_connection((LOOPBACK, port)) as node:
            link = _Link(client, node)
            for end in link.sockets:
                end.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            responses = _spawn(self._forward, link, RESPONSES, node, client)
            self._forward(link, REQUESTS, client, node)
            responses.join()

    def _forward(self, link, way, source, sink):
        with suppress(OSError), source.makefile("rb") as stream:
            while len(size := stream.read(4)) == 4:
                frame = size + stream.read(int.from_bytes(size))
                if link.client_id is None:
                    link.client_id = frame[14 : 14 + int.from_bytes(frame[12:14])].decode(errors="replace")
                self._await_passage(link, way, frame)
                sink.sendall(frame)
        # A node drops what it has not read yet if the connection is reset, so only this direction ends.
        with suppress(OSError):
            sink.shutdown(socket.SHUT_WR if way == REQUESTS else socket.SHUT_RDWR)

    def _await_passage(self, link, way, frame):
        with self._changed:
            self._held.add((link, way))
            self._changed.wait_for(lambda: not any(rule(link, way, frame) for rule in self._rules))
            self._held.remove((link, way))


def _spawn(work, *arguments):
    thread = threading.Thread(target=work, args=arguments, daemon=True)
    thread.start()
    return thread

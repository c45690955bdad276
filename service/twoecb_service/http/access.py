"""Who may use the /graphs routes, which give the graph away."""

import hashlib
import hmac
import ipaddress
import re
from collections.abc import Iterable
from pathlib import Path

from aiohttp import web

from twoecb_service import logs
from twoecb_service.errors import Refusal
from twoecb_service.http.problems import Problem

_LONGEST_TOKEN = 4096
_PORT = re.compile(r":[0-9]*\Z")


def read_token(path: Path) -> str:
    remedy = "Give --query-token-file a file that holds one word, such as the output of `openssl rand -hex 32`."
    try:
        with path.open(encoding="utf-8-sig", errors="replace") as file:
            token = file.read(2 * _LONGEST_TOKEN).strip()
    except OSError as error:
        raise Refusal(f"Cannot read the query token file {path}: {error.strerror}", remedy) from None
    if not token:
        raise Refusal(f"The query token file {path} is empty", remedy)
    if len(token) > _LONGEST_TOKEN or not all("!" <= character <= "~" for character in token):
        raise Refusal(f"The token in {path} is not one word of up to {_LONGEST_TOKEN} ASCII characters", remedy)
    logs.keep_secret(token)
    return token


class Access:
    def __init__(self, token: str | None, listening_on: str, allowed_hosts: Iterable[str] = ()) -> None:
        """Goes by the address that we listen on, and not by the peer's, which behind a proxy is always local."""
        self._token_digest = None if token is None else _digest(token)
        self.closed = token is None and not ipaddress.ip_address(listening_on).is_loopback
        self._allowed_hosts = {"localhost", *map(_host_name, allowed_hosts)}

    def check(self, request: web.Request) -> None:
        if self.closed:
            message = "queries are closed, as the service listens beyond loopback; start it with --query-token-file"
            raise Problem(403, "closed", message)
        if self._token_digest is None:
            self._check_host(request.headers.get("Host", "localhost"))
            return
        scheme, _, offered = request.headers.get("Authorization", "").partition(" ")
        if scheme.lower() != "bearer":
            raise _unauthorized("send the query token in the header 'Authorization: Bearer TOKEN'")
        # Digests are all of one length, so the time does not give away the token's either.
        if not hmac.compare_digest(_digest(offered.strip()), self._token_digest):
            raise _unauthorized("the bearer token is not the one in --query-token-file")

    def _check_host(self, host: str) -> None:
        """Another site can point a name of its own at loopback, and its scripts may then read what we answer."""
        name = _host_name(host)
        if not (name in self._allowed_hosts or name.endswith(".localhost") or _is_address(name)):
            message = (
                f"the Host {name!r} is not a name of this machine; use localhost, "
                "or start twoecb with --http-host NAME for a proxy's name, or with --query-token-file"
            )
            raise Problem(403, "foreign_host", message)


def _host_name(host: str) -> str:
    return _PORT.sub("", host.strip()).lower().removesuffix(".")


def _is_address(name: str) -> bool:
    try:
        ipaddress.ip_address(name.removeprefix("[").removesuffix("]"))
    except ValueError:
        return False
    return True


def _unauthorized(message: str) -> Problem:
    return Problem(401, "unauthorized", message, {"WWW-Authenticate": 'Bearer realm="twoecb"'})


def _digest(token: str) -> bytes:
    return hashlib.sha256(token.encode(errors="surrogateescape")).digest()

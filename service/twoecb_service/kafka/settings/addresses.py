"""Reads the list of brokers to start from."""

import re
from typing import NamedTuple

from twoecb_service.errors import Refusal

_HOST = r"[\w-]{1,63}(?:\.[\w-]{1,63})*\.?"
_ADDRESS = re.compile(rf"(?:\w+://)?(?:\[([0-9A-Fa-f:.]+)\]|({_HOST}))(?::([0-9]{{1,5}}))?", re.ASCII)
_KAFKA_PORT = 9092


class Address(NamedTuple):
    host: str
    port: int

    def __str__(self) -> str:
        return f"[{self.host}]:{self.port}" if ":" in self.host else f"{self.host}:{self.port}"


def addresses_in(text: str) -> list[Address]:
    addresses = []
    for word in text.replace(",", " ").split():
        if "@" in word:
            raise Refusal(
                "A broker's address holds a login", "Give HOST:PORT, and set sasl.username and sasl.password."
            )
        match = _ADDRESS.fullmatch(word)
        if not match or not 0 < (port := int(match[3] or _KAFKA_PORT)) < 65536:
            raise Refusal(f"{word!r} is not the address of a broker", "Give HOST:PORT, or several with commas between.")
        addresses.append(Address(match[1] or match[2], port))
    if not addresses:
        raise Refusal(
            "No broker is named", "Give -b HOST:PORT, or bootstrap.servers with -F; `twoecb broker` starts a local one."
        )
    return addresses

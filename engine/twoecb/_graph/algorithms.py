"""The algorithms by name."""

from collections.abc import Callable
from typing import Final

from twoecb._core.algorithm import Algorithm
from twoecb._errors import UnknownAlgorithmError
from twoecb._fast.algorithm import FastAlgorithm
from twoecb.paper.inc2ecb import Inc2ECB, Inc2ECBB

_CLASSES: Final[dict[str, Callable[[], Algorithm]]] = {
    "fast": FastAlgorithm,
    "paper": Inc2ECB,
    "paper-two-way": Inc2ECBB,
}

ALGORITHMS: Final = tuple(_CLASSES)


def new_algorithm(name: str) -> Algorithm:
    if name not in _CLASSES:
        raise UnknownAlgorithmError(f"unknown algorithm {name!r}: choose one of {', '.join(ALGORITHMS)}")
    return _CLASSES[name]()

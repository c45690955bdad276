"""The error for a batch that cannot be read."""

from mypy_extensions import mypyc_attr

from twoecb_service.errors import Refusal


@mypyc_attr(native_class=False)
class DamagedBatch(Refusal):
    """Brokers check a batch when they take it, so this is a fault of a disk or the network, not of a producer."""

"""The service rests on the client's private API, in `whole_batches`, `repairs` and `requests`: one version will do."""

import kafka

from twoecb_service.errors import Refusal

TESTED_VERSION = "3.0.13"


def require_tested_client() -> None:
    if kafka.__version__ != TESTED_VERSION:
        raise Refusal(
            f"kafka-python {kafka.__version__} is installed, and exactly-once holds only with {TESTED_VERSION}",
            f"Run `pip install kafka-python=={TESTED_VERSION}`, or give twoecb an environment of its own.",
        )

"""`python snapshot_crashes.py STEP ARGUMENTS`: `twoecb`, which kills itself at that step of its second snapshot."""

import itertools
import os
import signal
import sys

from twoecb_service import cli
from twoecb_service.kafka.cluster import Cluster
from twoecb_service.runtime.commit import Commit


def _begins(commit):
    return commit.checkpoint.snapshot_time is not None and not commit.checkpoint.ends_snapshot


def _ends(commit):
    return commit.checkpoint.ends_snapshot


# The method, whether the crash comes before it, and for which calls.
STEPS = {
    "first part sent": (Commit, "commit", True, _begins),
    "first part committed": (Commit, "commit", False, _begins),
    "last part sent": (Commit, "commit", True, _ends),
    "last part committed": (Commit, "commit", False, _ends),
    "about to delete": (Cluster, "delete_records", True, bool),
    "deleted": (Cluster, "delete_records", False, bool),
}


def set_trap(owner, name, comes_before, applies):
    original, calls = getattr(owner, name), itertools.count(1)

    def wrapped(self, *arguments):
        is_fatal = applies(self) and next(calls) == 2
        result = None if is_fatal and comes_before else original(self, *arguments)
        if is_fatal:
            os.kill(os.getpid(), signal.SIGKILL)
        return result

    setattr(owner, name, wrapped)


if __name__ == "__main__":
    set_trap(*STEPS[sys.argv.pop(1)])
    cli.main()

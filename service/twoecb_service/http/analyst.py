"""Analyses graphs for their weak points, one at a time.

Compiled code keeps the GIL, so on a thread a large graph would stop the stream and the probes for seconds. It goes to
a child process instead, which also gives all its working memory back.
"""

import asyncio
import logging
import os
import subprocess
import sys
from contextlib import suppress

from twoecb._embedding import WeakPoints
from twoecb_service.http import analysis_process
from twoecb_service.http.problems import Problem, unavailable

log = logging.getLogger(__name__)


class Analyst:
    def __init__(self, largest_in_process: int) -> None:
        self._largest_in_process = largest_in_process
        self._running: asyncio.Task[Problem | None] | None = None

    async def prepare(self, points: WeakPoints) -> None:
        """An analysis that has begun outlives its request, so a client that gave up finds the answer next time."""
        while not points.is_analysed:
            if self._running is not None and not self._running.done():
                await asyncio.wait([self._running])
                continue
            self._running = asyncio.create_task(self._analyse(points))
            if problem := await asyncio.shield(self._running):
                raise problem

    async def stop(self) -> None:
        if self._running is not None:
            self._running.cancel()
            await asyncio.wait([self._running])

    async def _analyse(self, points: WeakPoints) -> Problem | None:
        if points.graph.vertex_count + len(points.graph.tails) <= self._largest_in_process:
            await asyncio.to_thread(points.weak_edge_count)
            return None
        try:
            status = await _analyse_in_child(points)
        except OSError as error:
            cause = f"could not run: {error}"
        else:
            if status == 0:
                return None
            cause = f"ended with status {status}, perhaps for lack of memory"
        log.warning("the analysis of weak points failed", extra={"cause": cause})
        return unavailable("analysis_failed", f"the process that analyses the graph {cause}")


async def _analyse_in_child(points: WeakPoints) -> int:
    child = subprocess.Popen(
        [sys.executable, "-P", "-m", analysis_process.__name__, str(points.graph.vertex_count)],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},
        # Ctrl-C is for us, and we end the child.
        start_new_session=True,
    )
    try:
        return await asyncio.to_thread(_exchange, child, points)
    finally:
        child.kill()


def _exchange(child: "subprocess.Popen[bytes]", points: WeakPoints) -> int:
    assert child.stdin is not None and child.stdout is not None
    # A child that has died says so with its status.
    with suppress(BrokenPipeError), child.stdin:
        analysis_process.write_arrays(child.stdin, [points.graph.tails, points.graph.heads])
    with child.stdout:
        arrays = list(analysis_process.read_arrays(child.stdout))
    if child.wait() == 0:
        points.adopt(arrays)
    return child.returncode

"""Works off a file of record batches under a cap on memory and CPU time, and prints what came of it as JSON.

Usage: python -m tests.support.capped_processor FILE MEGABYTES SECONDS [ROUNDS]
"""

import json
import resource
import sys
from collections import Counter
from pathlib import Path

from tests.support.processing import error_of, processor
from twoecb_service.batches.errors import DamagedBatch
from twoecb_service.batches.reader import split_batches


def memory(measure):
    """In bytes. Unlike `getrusage`, this does not start from the parent's peak."""
    lines = Path("/proc/self/status").read_text().splitlines()
    return 1024 * next(int(line.split()[1]) for line in lines if line.startswith(measure))


def work_off(data, task, report):
    for batch in split_batches(data):
        task.add_batch(0, batch, 0)
    while not task.is_idle:
        task.work(0.01)
        output = task.drain()
        report["dead_letters"].update(output.dead_letter_counts)
        for letter in output.dead_letters:
            report["largest_value"] = max(report["largest_value"], len(letter.value))
            report["cut"] = error_of(letter).get("cut")
    task.checkpoint()


def main(path, megabytes, seconds, rounds="1"):
    data = Path(path).read_bytes()
    task = processor()
    start = memory("VmRSS")
    resource.setrlimit(resource.RLIMIT_AS, (memory("VmSize") + int(megabytes) * 2**20,) * 2)
    resource.setrlimit(resource.RLIMIT_CPU, (int(seconds),) * 2)
    report = {"dead_letters": Counter(), "largest_value": 0, "cut": None, "damaged": None, "growth": []}
    try:
        for _ in range(int(rounds)):
            work_off(data, task, report)
            report["growth"].append(memory("VmHWM") - start)
    except DamagedBatch as error:
        report["damaged"] = str(error)
    print(json.dumps(report | {"vertices": task.vertex_count, "graphs": len(task.graphs)}))


if __name__ == "__main__":
    main(*sys.argv[1:])

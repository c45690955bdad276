"""Every command of the tutorial runs in a shell, on free ports, and prints what the page shows."""

import os
import re
import shlex
import subprocess
from pathlib import Path

from tests.support.command_line import COMMAND, QUIET
from tests.support.kafka_brokers import require_java
from tests.support.kafka_waiting import PATIENCE, wait_until
from twoecb_service.local_broker import Tether, free_port

ROOT = Path(__file__).parents[2]
STEP = re.compile(r"^\$ (.*)\n((?:(?!\$ |```).*\n)*)", re.MULTILINE)
READY = re.compile("Kafka is ready|task is running")


def test_the_tutorial_goes_as_written():
    require_java()
    page = (ROOT / "docs/tutorial.md").read_text()
    steps = STEP.findall(page.replace("9092", str(free_port())).replace("9464", str(free_port())))
    assert len(steps) == page.count("\n$ ") > 0
    surroundings = {"cwd": ROOT, "env": os.environ | QUIET | {"no_proxy": "127.0.0.1"}}
    with Tether() as tether:
        for number, (line, shown) in enumerate(steps):
            command = line.replace("twoecb ", f"{shlex.join(COMMAND)} ")
            if command.endswith("&"):
                log = tether.folder / f"{number}.log"
                tether.start_logged(shlex.split(command[:-1]), log, **surroundings)
                wait_until(lambda log=log: READY.search(log.read_text()), f"{line} to be ready")
            else:
                shell = ["bash", "-o", "pipefail", "-c", command]
                done = subprocess.run(shell, capture_output=True, text=True, timeout=PATIENCE, **surroundings)
                assert (done.returncode, done.stdout.strip()) == (0, shown.strip()), f"{line}\n{done.stderr}"

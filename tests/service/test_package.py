"""The sdist and the wheel made from it install into an empty environment and work outside the checkout."""

import json
import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

pytestmark = [pytest.mark.slow, pytest.mark.timeout(1800)]

CHECKOUT = Path(__file__).parents[2]
# Nothing may lead back to the checkout, or settle for the build what it has to find out.
CLEAN = {name: value for name, value in os.environ.items() if not name.startswith(("PYTHON", "TWOECB_"))}


def run(*command, cwd, env=None, stdin="", succeeds=True):
    done = subprocess.run(command, cwd=cwd, env=CLEAN | (env or {}), input=stdin, capture_output=True, text=True)
    assert (done.returncode == 0) == succeeds, done.stdout[-3000:] + done.stderr[-3000:]
    return done


class Place:
    """An empty environment, and the sdist beside it."""

    def __init__(self, folder):
        self.folder = folder
        # A copy, since the build writes into its source, and would list files from an earlier build's record.
        litter = shutil.ignore_patterns(".*", "build", "dist", "*.egg-info", "__pycache__")
        shutil.copytree(CHECKOUT, folder / "source", ignore=litter)
        run(sys.executable, "-m", "build", "--sdist", "--outdir", ".", "source", cwd=folder)
        shutil.rmtree(folder / "source")
        (self.sdist,) = folder.glob("*.tar.gz")
        run(sys.executable, "-m", "venv", "env", cwd=folder)

    def run(self, program, *arguments, **options):
        return run(self.folder / "env" / "bin" / program, *arguments, cwd=self.folder, **options)

    def build(self, into, **options):
        # pip would otherwise hand one test the wheel of another.
        return self.run("pip", "wheel", "--no-cache-dir", "--no-deps", "-w", into, self.sdist, **options)

    def install(self, name, env=None):
        self.build(name, env=env)
        (wheel,) = (self.folder / name).glob("*.whl")
        self.run("pip", "uninstall", "--yes", "twoecb")
        self.run("pip", "install", wheel)
        return wheel

    def replay(self):
        """Checks the answer, and returns standard error."""
        done = self.run("twoecb", "replay", "-", "--row-keys", stdin="a b\nb a\na b\nb a\n")
        assert json.loads(done.stdout)["moved"] == ["b"]
        return done.stderr


@pytest.fixture(scope="module")
def place(tmp_path_factory):
    return Place(tmp_path_factory.mktemp("package"))


def test_the_wheel_is_whole_and_runs_compiled(place):
    with zipfile.ZipFile(place.install("compiled", {"CFLAGS": "-g0"})) as wheel:
        (library,) = (name for name in wheel.namelist() if "_native__mypyc" in name)
        assert b"__assert_fail" not in wheel.read(library), "CFLAGS turned C's assertions on"
        shipped = {name for name in wheel.namelist() if ".dist-info/" not in name}
    sources = {
        path.relative_to(CHECKOUT / root).as_posix()
        for root, package in (("engine", "twoecb"), ("service", "twoecb_service"))
        for path in (CHECKOUT / root / package).rglob("*")
        if path.is_file() and path.suffix not in (".pyc", ".so") and not path.name.startswith(".")
    }
    assert {name for name in shipped if not name.endswith(".so")} == sources
    assert {"twoecb/py.typed", "twoecb_service/py.typed"} <= shipped
    compiled = {name.rpartition("/")[0] for name in shipped if name.endswith(".so")}
    assert {"twoecb/_fast", "twoecb/paper", "twoecb_service/processor"} <= compiled

    assert "(compiled" in place.run("twoecb", "--version").stdout
    assert place.replay() == ""
    assert "clinic" in place.run("twoecb", "demo").stdout
    # These load what the others do not, and so show that every dependency is declared.
    place.run("python", "-c", "import twoecb_service.cli.commands.run, twoecb_service.kafka.settings.tls")


def test_without_a_compiler_it_installs_works_and_warns(place):
    assert place.install("interpreted", {"CC": str(place.folder / "no-such-compiler")}).name.endswith("none-any.whl")
    assert "interpreted" in place.run("twoecb", "--version").stdout
    assert "not compiled, so it is slow" in place.replay()


def test_a_compile_error_fails_the_build(place):
    failed = place.build("broken", env={"CFLAGS": "-include no-such-header.h"}, succeeds=False)
    assert "no-such-header.h" in failed.stdout + failed.stderr
    assert not list((place.folder / "broken").glob("*.whl"))

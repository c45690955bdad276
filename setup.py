"""Compiles the hot modules with mypyc. Everything else about the package is in pyproject.toml.

TWOECB_COMPILE chooses: `auto` compiles if the machine can, `always` fails if it cannot, `never` does not try.
That is settled before anything is compiled, so an error in the compilation itself always fails the build.
"""

import os
import shlex
import subprocess
import sys
import sysconfig
import tempfile
from fnmatch import fnmatch
from pathlib import Path

from setuptools import Extension, find_namespace_packages, setup

# All in one library: only then does mypyc prove attributes set, and can the C compiler inline across modules.
COMPILED = [
    "engine/twoecb/*/**/*.py",
    "service/twoecb_service/batches/**/*.py",
    "service/twoecb_service/formats/**/*.py",
    "service/twoecb_service/processor/**/*.py",
]
INTERPRETED = ["*/__init__.py", "engine/twoecb/files/*", "*/processor/query_gate.py"]
# Its error paths make the smallest accessor look too large to inline. Clang ignores these.
GCC_FLAGS = ["--param=max-inline-insns-auto=100", "--param=inline-unit-growth=200"]
# The build environment holds none of the run-time dependencies, so their types are unknown here.
MYPY_FLAGS = ["--config-file=", "--ignore-missing-imports", "--follow-imports=silent"]
# An installer runs these before the build proper, and none of them needs the C code.
METADATA_COMMANDS = {"egg_info", "dist_info", "sdist"}
BUILD_COMMANDS = {"build", "build_ext", "bdist_wheel", "editable_wheel", "install"}


def missing_tool() -> str | None:
    """What this machine lacks to build any extension at all."""
    compiler = shlex.split(os.environ.get("CC") or sysconfig.get_config_var("CC") or "cc")
    try:
        subprocess.run([*compiler, "--version"], check=True, capture_output=True)
    except (OSError, subprocess.CalledProcessError):
        return f"there is no C compiler (tried {shlex.join(compiler)})"
    if not Path(sysconfig.get_path("include"), "Python.h").exists():
        return "Python's C headers are not installed"
    return None


def should_compile() -> bool:
    mode = os.environ.get("TWOECB_COMPILE") or "auto"
    if mode not in ("auto", "always", "never"):
        sys.exit(f"twoecb: TWOECB_COMPILE is {mode!r}. Set it to auto, always or never.")
    if mode == "never" or (METADATA_COMMANDS & set(sys.argv) and not BUILD_COMMANDS & set(sys.argv)):
        return False
    if reason := missing_tool():
        if mode == "always":
            sys.exit(f"twoecb: cannot compile, since {reason}.")
        print(f"twoecb: building without compiling, since {reason}. It will be slow.", file=sys.stderr)
    return reason is None


def extensions() -> list[Extension]:
    from mypyc.build import mypycify

    paths = [path.as_posix() for pattern in COMPILED for path in sorted(Path().glob(pattern))]
    modules = [path for path in paths if not any(fnmatch(path, pattern) for pattern in INTERPRETED)]
    # mypyc's cache forgets how a class tracks its native integers, and a rebuild from it can crash.
    with tempfile.TemporaryDirectory() as empty_cache:
        flags = [*MYPY_FLAGS, f"--cache-dir={empty_cache}"]
        library, *shims = mypycify([*flags, *modules], group_name="twoecb._native", opt_level="2")
    library.extra_compile_args = [*library.extra_compile_args, *GCC_FLAGS]
    return [library, *shims]


setup(
    packages=[name for root in ("engine", "service") for name in find_namespace_packages(root, include=["twoecb*"])],
    ext_modules=extensions() if should_compile() else [],
)

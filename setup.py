"""Compiles the hot modules with mypyc. Everything else about the package is in pyproject.toml.

TWOECB_COMPILE chooses: `auto` compiles if the machine can, `always` fails if it cannot, `never` does not try.
That is settled before anything is compiled, so an error in the compilation itself always fails the build.

The Makefile calls `compile_inputs` before anything is installed, so setuptools and mypyc are imported late.
"""

import os
import re
import runpy
import shlex
import subprocess
import sys
import sysconfig
import tempfile
from fnmatch import fnmatch
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from setuptools import Extension

ROOTS = ("engine", "service")
# All in one library: only then does mypyc prove attributes set, and can the C compiler inline across modules.
COMPILED = [
    "engine/twoecb/*/**/*.py",
    "service/twoecb_service/batches/**/*.py",
    "service/twoecb_service/formats/**/*.py",
    "service/twoecb_service/processor/**/*.py",
]
INTERPRETED = ["*/__init__.py", "engine/twoecb/files/*", "*/processor/query_gate.py"]
C_EDITS = "engine/c_edits.py"
# Its error paths make the smallest accessor look too large to inline. Clang ignores these.
GCC_FLAGS = ["--param=max-inline-insns-auto=100", "--param=inline-unit-growth=200"]
# The library is one C file. GCC's link-time optimiser cuts it into parts, and compiles those on every core.
ALL_CORES_FLAGS = [f"-flto={os.cpu_count() or 1}"]
# The build environment holds none of the run-time dependencies, so their types are unknown here.
MYPY_FLAGS = ["--config-file=", "--ignore-missing-imports", "--follow-imports=silent"]
# An installer runs these before the build proper, and none of them needs the C code.
METADATA_COMMANDS = {"egg_info", "dist_info", "sdist"}
BUILD_COMMANDS = {"build", "build_ext", "bdist_wheel", "editable_wheel", "install"}


def compiled_modules() -> list[str]:
    paths = [path.as_posix() for pattern in COMPILED for path in sorted(Path().glob(pattern))]
    return [path for path in paths if not any(fnmatch(path, pattern) for pattern in INTERPRETED)]


def compile_inputs() -> list[str]:
    """The compiled modules and those that they import, whose types and constants end up in the C code."""
    modules = compiled_modules()
    names = set()
    for module in modules:
        for package, members in re.findall(r"from (twoecb[\w.]*) import (\([^)]*|.*)", Path(module).read_text("utf-8")):
            names |= {package, *(f"{package}.{member}" for member in re.findall(r"\w+", members))}
    stems = [f"{root}/{name.replace('.', '/')}" for root in ROOTS for name in names]
    imported = [stem + ending for stem in stems for ending in (".py", "/__init__.py") if Path(stem + ending).exists()]
    return sorted({*modules, *imported, C_EDITS})


def compiler() -> list[str]:
    return shlex.split(os.environ.get("CC") or sysconfig.get_config_var("CC") or "cc")


def compiler_runs(*arguments: str, source: bytes = b"") -> bool:
    try:
        return subprocess.run([*compiler(), *arguments], input=source, capture_output=True).returncode == 0
    except OSError:
        return False


def missing_tool() -> str | None:
    """What this machine lacks to build any extension at all."""
    if not compiler_runs("--version"):
        return f"there is no C compiler (tried {shlex.join(compiler())})"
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


def extensions() -> list["Extension"]:
    from mypyc.build import mypycify

    # mypyc's cache forgets how a class tracks its native integers, and a rebuild from it can crash.
    with tempfile.TemporaryDirectory() as empty:
        flags = [*MYPY_FLAGS, f"--cache-dir={empty}", *compiled_modules()]
        library, *shims = mypycify(flags, group_name="twoecb._native", opt_level="2", debug_level="0")
        trial = [*ALL_CORES_FLAGS, "-shared", "-fPIC", "-x", "c", "-", "-o", f"{empty}/trial.so"]
        all_cores = ALL_CORES_FLAGS if compiler_runs(*trial, source=b"int trial(void) { return 0; }") else []
    edit = runpy.run_path(C_EDITS)["edit"]
    for source in map(Path, library.sources):
        source.write_text(edit(source.read_text("utf-8"), compiled_modules()), "utf-8")
    library.extra_compile_args = [*library.extra_compile_args, *GCC_FLAGS, *all_cores]
    # A CFLAGS in the environment replaces Python's own flags, and with them the one that turns C's assertions off.
    library.define_macros = [*library.define_macros, ("NDEBUG", None)]
    library.extra_link_args = [*GCC_FLAGS, *all_cores]
    return [library, *shims]


if __name__ == "__main__":
    from setuptools import find_namespace_packages, setup

    setup(
        packages=[name for root in ROOTS for name in find_namespace_packages(root, include=["twoecb*"])],
        ext_modules=extensions() if should_compile() else [],
        options={"build_ext": {"parallel": os.cpu_count()}},
    )

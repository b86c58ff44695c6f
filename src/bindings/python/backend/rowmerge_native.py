"""Builds librowmerge with the project's own configure and make, in a copy of the sources."""
import fnmatch
import os
import shlex
import shutil
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).resolve().parents[4]
FOLDERS = ("docs", "include", "kernels", "m4", "perf", "src", "tests")
FILES = ("LICENSE", "README.md", "Makefile.am", "configure.ac", "pyproject.toml", "rowmerge.pc.in")
GENERATED = ("configure", "Makefile.in", "aclocal.m4", "build-aux")
# What a build inside the source tree leaves behind.
PRODUCTS = (".*", "__pycache__", "*.o", "*.lo", "*.la", "*.pc", "*.mex", "*.log", "*.trs")
CONFIGURE = ("--disable-static", "--disable-fortran", "--disable-python", "--disable-octave", "--disable-mpi")


def require(purpose: str, program: str, package: str) -> None:
    if not shutil.which(program):
        raise SystemExit(f"rowmerge: building needs {purpose}, but {program} was not found. "
                         f"On Debian: apt-get install {package}")


def files_below(path: Path) -> Iterator[Path]:
    if not path.is_dir():
        yield path
        return
    for child in path.iterdir():
        if not any(fnmatch.fnmatch(child.name, pattern) for pattern in PRODUCTS):
            yield from files_below(child)


def copy_sources(folder: Path) -> None:
    """Files that are there already keep their times, so that make goes on where it was.

    A tarball's configure is taken along. A checkout's may be stale, and is made afresh.
    """
    generated = GENERATED if not (ROOT / ".gitignore").exists() and (ROOT / "configure").exists() else ()
    for source in [file for name in FOLDERS + FILES + generated for file in files_below(ROOT / name)]:
        copy = folder / source.relative_to(ROOT)
        copy.parent.mkdir(parents=True, exist_ok=True)
        if not copy.exists():
            shutil.copy2(source, copy)
        elif copy.read_bytes() != source.read_bytes():
            shutil.copy(source, copy)


def run(folder: Path, *command: str) -> None:
    """pip shows the end of the output, where configure names what it lacks."""
    done = subprocess.run(command, cwd=folder, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True,
                          errors="replace")
    if done.returncode:
        raise SystemExit("\n".join([*done.stdout.splitlines()[-25:], f"rowmerge: {shlex.join(command)} failed"]))


def generate_configure(folder: Path) -> None:
    if (folder / "configure").exists() and (folder / "Makefile.in").exists():
        return
    for program in ("autoreconf", "automake", "glibtoolize" if sys.platform == "darwin" else "libtoolize",
                    "pkg-config"):
        require("the autotools", program, "autoconf automake libtool pkgconf")
    run(folder, "autoreconf", "-i")


def processors() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def configure(folder: Path, arguments: list[str]) -> None:
    """Unless a kept build has had the same arguments."""
    record = folder / "arguments.txt"
    if record.exists() and record.read_text() == shlex.join(arguments):
        return
    record.unlink(missing_ok=True)
    run(folder, "./configure", *arguments)
    run(folder, "make", "mostlyclean")
    record.write_text(shlex.join(arguments))


def build_library(folder: Path, arguments: list[str]) -> Path:
    """The shared library, under the name that the package loads."""
    variables = {"CC": "gcc" if shutil.which("gcc") else "cc", "CFLAGS": "-O2"}
    variables |= {name: os.environ[name] for name in ("CC", "CFLAGS", "CPPFLAGS", "LDFLAGS") if os.environ.get(name)}
    arguments = [*CONFIGURE, *(f"{name}={value}" for name, value in variables.items()), *arguments]
    compiler = [argument[3:] for argument in arguments if argument.startswith("CC=")][-1]
    require("a C compiler with OpenMP", compiler.partition(" ")[0], "gcc libc6-dev")
    require("GNU make", "make", "make")
    copy_sources(folder)
    generate_configure(folder)
    configure(folder, arguments)
    run(folder, "make", f"-j{processors()}", "librowmerge.la")
    return folder / ".libs" / ("librowmerge.0.dylib" if sys.platform == "darwin" else "librowmerge.so.0")

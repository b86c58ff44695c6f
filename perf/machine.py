"""What a measurement was taken on."""
import datetime
import os
import re
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from options import available_cpus


def output(*command: object) -> str:
    return subprocess.run([str(word) for word in command], capture_output=True, text=True).stdout.strip()


def first_match(pattern: str, path: Path) -> str:
    found = re.search(pattern, path.read_text(), re.MULTILINE)
    return found[1] if found else "unknown"


def describe(build: Path) -> list[str]:
    cpu = [first_match(rf"^{key}\s*: (.*)", Path("/proc/cpuinfo")) for key in ("model name", "cpu family", "model")]
    memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") / 2**30
    system = first_match(r'^PRETTY_NAME="(.*)"', Path("/etc/os-release"))
    compiler, flags = (first_match(rf"^{key} = (.*)", build / "Makefile") for key in ("CC", "CFLAGS"))
    commit = output("git", "-C", Path(__file__).parent, "describe", "--always", "--dirty") or "unknown"
    return [
        f"{cpu[0]} (family {cpu[1]}, model {cpu[2]}), {available_cpus()} CPUs, {memory:.0f} GiB",
        f"{system}; {output(*compiler.split(), '--version').splitlines()[0]}, {flags}",
        "; ".join(" ".join(line.split()) for line in output(build / "rowmerge", "info").splitlines()),
        f"Commit {commit}, {datetime.date.today()}, load average {os.getloadavg()[0]:.1f} at the start",
    ]


@contextmanager
def busy_cores() -> Iterator[None]:
    """One spinning process for each CPU."""
    spinners = [subprocess.Popen(["sh", "-c", "while :; do :; done"]) for _ in range(available_cpus())]
    try:
        yield
    finally:
        for spinner in spinners:
            spinner.kill()
            spinner.wait()

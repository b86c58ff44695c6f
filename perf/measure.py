"""One solver on one problem, in a process of its own."""
import json
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from networks import Array
from problems import read_vector
from taskgraph import Task, read_trace

STAGES = ("analyze", "factor", "solve")
ENOUGH_SECONDS = 4.0


class SolverFailed(Exception):
    """A solver ended with an error."""


@dataclass(frozen=True)
class Run:
    report: dict[str, Any]
    peak_megabytes: float  # resident, of the whole process
    x: Array

    def seconds(self, stage: str) -> float:
        return float(self.report["seconds"][stage])

    @property
    def total(self) -> float:
        """Seconds from the matrix in memory to x."""
        return sum(self.seconds(stage) for stage in STAGES)


def fastest(runs: Iterable[Run]) -> Run:
    return min(runs, key=lambda run: run.total)


def repeated(measure: Callable[[], Run], repeats: int) -> list[Run]:
    """So many runs, or fewer once they have taken so long that noise matters little."""
    runs = [measure()]
    while len(runs) < repeats and sum(run.total for run in runs) < ENOUGH_SECONDS:
        runs.append(measure())
    return runs


def least_seconds(runs: Iterable[Run], stage: str) -> float:
    return min(run.seconds(stage) for run in runs)


def execute(command: Sequence[object], environment: dict[str, str] | None = None) -> tuple[str, float]:
    """The command's output and its peak resident megabytes.

    A child inherits its parent's peak, so the figure is taken by GNU time, which is small.
    """
    words = [str(word) for word in command]
    if sys.stderr.isatty():
        print(f"\r\033[K{' '.join(Path(word).name for word in words)[:78]}\r", end="", file=sys.stderr)
    done = subprocess.run(["time", "-f", "%M", *words], env=environment, capture_output=True, text=True)
    if sys.stderr.isatty():
        print("\033[K", end="", file=sys.stderr, flush=True)
    *messages, kibibytes = done.stderr.splitlines()
    if done.returncode:
        raise SolverFailed("\n".join([" ".join(words), *messages]))
    return done.stdout, int(kibibytes) * 1024 / 1e6


def run_rowmerge(build: Path, problem: Path, flags: Sequence[object], outputs: Sequence[str] = ()) -> Run:
    """`outputs` names further file options, whose files are written and thrown away."""
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        command = [build / "rowmerge", "solve", problem / "A.mtx", problem / "b.mtx", *flags]
        if (problem / "C.mtx").exists():
            command += ["-C", problem / "C.mtx", "-d", problem / "d.mtx"]
        for output in ("output", "report", *outputs):
            command += [f"--{output}", scratch / output]
        _, peak = execute(command)
        return Run(json.loads((scratch / "report").read_text()), peak, read_vector(scratch / "output"))


def run_warm(build: Path, problem: Path, flags: Sequence[object]) -> Run:
    """The second of two runs. A virtual machine's pages are slow to touch unless they were in use a moment ago."""
    run_rowmerge(build, problem, flags)
    return run_rowmerge(build, problem, flags)


def run_traced(build: Path, problem: Path, flags: Sequence[object], repeats: int) -> Iterator[tuple[Run, list[Task]]]:
    """All runs come before any reading, so that each finds the pages warm."""
    with tempfile.TemporaryDirectory() as name:
        traces = [Path(name, str(repeat)) for repeat in range(repeats)]
        runs = [run_rowmerge(build, problem, [*flags, "--trace", trace]) for trace in traces]
        yield from zip(runs, map(read_trace, traces))

"""SuiteSparseQR, and CHOLMOD on the normal equations, each at its best settings on OpenBLAS."""
import json
import math
import os
import tempfile
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from measure import ENOUGH_SECONDS, Run, SolverFailed, execute, fastest
from problems import PACKED

QR, CHOLESKY, EIGEN_SPQR = "SuiteSparseQR", "CHOLMOD", "Eigen-SPQR"

# Methods and orderings as peer.c names them, the likeliest winner first.
CANDIDATES = {
    QR: [("qr", ordering) for ordering in ("amd", "default", "metis", "colamd")],
    EIGEN_SPQR: [("spqr", ordering) for ordering in ("amd", "default", "metis", "colamd")],
    CHOLESKY: [(method, ordering) for ordering in ("amd", "metis")
               for method in ("cholesky", "cholesky-formed")],
}

# OpenBLAS's names for the kernels that use each instruction set, the widest set first.
KERNELS = {"avx512f": ("SkylakeX", "Cooperlake", "SapphireRapids"), "avx2": ("Haswell", "Zen")}

# rowmerge asks for huge pages and reuses what it frees. This makes glibc do both for a peer.
HUGE_PAGES = {"GLIBC_TUNABLES": "glibc.malloc.hugetlb=1:glibc.malloc.mmap_threshold=4000000000:"
                                "glibc.malloc.trim_threshold=8000000000:glibc.malloc.top_pad=67108864"}


@dataclass(frozen=True)
class Result:
    run: Run
    settings: str


def cpu_has(flag: str) -> bool:
    return flag in Path("/proc/cpuinfo").read_text().split()


def forget_choices(cache: Path) -> None:
    for record in cache.glob("*/best-*.json"):
        record.unlink()


class Peers:
    """Runs the peers with the widest kernels that the CPU has, or with AVX2 at most."""

    def __init__(self, build: Path, threads: int, repeats: int, hold_to_avx2: bool = False) -> None:
        self.program = build / "perf" / "peer"
        self.threads = threads
        self.repeats = repeats
        self.results: dict[tuple[str, Path], Result] = {}
        self.environment = {name: value for name, value in os.environ.items()
                            if not name.startswith(("OPENBLAS_", "OMP_", "GOMP_", "GLIBC_TUNABLES"))}
        wanted = next((names for flag, names in KERNELS.items()
                       if cpu_has(flag) and (flag == "avx2" or not hold_to_avx2)), None)
        if wanted and self.versions()["kernels"] not in wanted:
            self.environment["OPENBLAS_CORETYPE"] = wanted[0]

    def versions(self) -> dict[str, str]:
        return dict(json.loads(execute([self.program], self.environment)[0]))

    def run(self, problem: Path, choice: tuple[str, str], threads: int, cpu_limit: float = math.inf,
            huge_pages: bool = True) -> Run:
        # CHOLMOD asks OpenMP for four threads whatever OMP_NUM_THREADS says.
        limits = {"OPENBLAS_NUM_THREADS": str(threads), "OMP_THREAD_LIMIT": str(threads)}
        launcher = ["prlimit", "--core=0", f"--cpu={math.ceil(cpu_limit)}"] if cpu_limit < math.inf else []
        with tempfile.NamedTemporaryFile() as x:
            text, peak = execute([*launcher, self.program, *choice, problem / PACKED, x.name],
                                 self.environment | limits | (HUGE_PAGES if huge_pages else {}))
            return Run(json.loads(text), peak, np.fromfile(x.name))

    def cpu_seconds(self, problem: Path, choice: tuple[str, str], limit: float) -> float:
        """On one thread. A short run is repeated, since noise would decide between two single ones."""
        tries: list[float] = []
        while len(tries) < self.repeats and sum(tries) < 0.5:
            tries.append(self.run(problem, choice, 1, limit).report["cpu_seconds"])
        return min(tries)

    def best_choice(self, peer: str, problem: Path) -> tuple[str, str]:
        """The method and ordering of least CPU time on one thread, searched once and kept with the problem."""
        record = problem / f"best-{peer}-{self.versions()['kernels']}.json"
        if not record.exists():
            first, *others = CANDIDATES[peer]
            seconds = {first: self.cpu_seconds(problem, first, math.inf)}
            for choice in others:
                try:
                    seconds[choice] = self.cpu_seconds(problem, choice, min(seconds.values()) + 1)
                except SolverFailed:
                    continue  # stopped once it could no longer win
            record.write_text(json.dumps(min(seconds, key=seconds.__getitem__)))
        method, ordering = json.loads(record.read_text())
        return method, ordering

    def best(self, peer: str, problem: Path, known: tuple[str, str] | None = None, likely_threads: int = 1) -> Result:
        """The fastest run at the best ordering, which may be `known`, and the better of one thread and all.

        Huge pages cost memory, so one run goes without, and the peer is credited with the least peak of all. Where
        the settings are known and those two runs take long, there are no others.
        """
        if (peer, problem) not in self.results:
            choice, threads = known or self.best_choice(peer, problem), min(likely_threads, self.threads)
            runs = [self.run(problem, choice, threads, huge_pages=huge) for huge in (True, False)]
            if not known or sum(run.total for run in runs) < ENOUGH_SECONDS:
                for other in {1, self.threads} - {threads}:
                    runs.append(self.run(problem, choice, other))
                    threads = other if runs[-1] is fastest(runs) else threads
            while len(runs) < self.repeats + 2 and sum(run.total for run in runs) < ENOUGH_SECONDS:
                runs.append(self.run(problem, choice, threads))
            formed = ", AᵀA formed" if choice[0] == "cholesky-formed" else ""
            settings = f"{choice[1]}{formed}, {threads} thread{'s' * (threads > 1)}"
            best = replace(fastest(runs), peak_megabytes=min(run.peak_megabytes for run in runs))
            self.results[peer, problem] = Result(best, settings)
        return self.results[peer, problem]

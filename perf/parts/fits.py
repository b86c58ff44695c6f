"""Bounded and nonlinear fits beside SciPy and Ceres."""
import gzip
import json
import tempfile
import time
from collections import defaultdict
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
import scipy.io
import scipy.sparse as sp
from scipy.optimize import lsq_linear

from benchmark import Benchmark
from columns import Row
from markdown import figure, heading, percent, ratio, table
from measure import Run, execute, fastest, repeated, run_rowmerge
from networks import Array, Recipe
from peers import HUGE_PAGES
from problems import read_vector

ACTIVE_SHARE = 1 / 3
SCIPY_TOLERANCES = (1e-4, 1e-6, 1e-8, 1e-10)
SCIPY_PATIENCE = 15.0  # seconds of one run, after which no smaller tolerance is tried
SAME_COST = 1e-6
COST_TOLERANCES = (1e-6, 1e-3)  # the first is Ceres's default
CERES_SOLVERS = [(solver, library) for solver in ("SPARSE_SCHUR", "SPARSE_NORMAL_CHOLESKY")
                 for library in ("SUITE_SPARSE", "EIGEN_SPARSE")]


def scipy_run(problem: Path, limit: float, x: Array) -> tuple[float, float]:
    """Seconds and excess cost, at the first tolerance that reaches the cost of x, or else at the last tried."""
    a, b = sp.csr_matrix(scipy.io.mmread(problem / "A.mtx")), read_vector(problem / "b.mtx")
    best = np.sum((a @ x - b) ** 2) / 2
    for tolerance in SCIPY_TOLERANCES:
        start = time.perf_counter()
        excess = lsq_linear(a, b, (-limit, limit), tol=tolerance, lsmr_tol="auto").cost / best - 1
        seconds = time.perf_counter() - start
        if excess <= SAME_COST or seconds > SCIPY_PATIENCE:
            break
    return seconds, float(excess)


def bounds(bench: Benchmark) -> None:
    """plane with a third of its bounds active, beside a plain solve and SciPy's lsq_linear"""
    def row(recipe: Recipe) -> Row:
        free, problem = bench.solve(recipe), bench.problem(recipe)
        limit = float(np.quantile(np.abs(free.x), 1 - ACTIVE_SHARE))
        flags = ["--threads", bench.threads, f"--lower={-limit}", f"--upper={limit}"]
        run = fastest(repeated(lambda: run_rowmerge(bench.build, problem, flags), bench.repeats))
        peer: Row = ["", "", ""]
        if recipe.scale < 1:
            seconds, excess = scipy_run(problem, limit, run.x)
            peer = [figure(seconds), f"{excess:.0e}", ratio(seconds, run.total)]
        return [f"{len(run.x):,}", percent(run.report["active_bounds"] / len(run.x)), run.report["factorizations"],
                figure(run.total), figure(run.total / free.total), *peer]

    heading("Bounds", "All unknowns have the same two bounds, which a third of the free solution pass. "
            f"`lsq_linear` gets the loosest tolerance that comes within {SAME_COST:g} of our cost.")
    table(["Unknowns", "Active", "Factorizations", "Seconds", "In plain solves", "lsq_linear s", "Its excess cost",
           "Speed-up"], (row(Recipe("plane", scale)) for scale in (0.1, 1.0)))


def adjust(command: list[object], environment: dict[str, str] | None) -> Run:
    text, peak = execute(command, environment)
    report: dict[str, Any] = json.loads(text)
    return Run(report | {"seconds": {"analyze": 0, "factor": 0, "solve": report["seconds"]}}, peak, np.empty(0))


def nonlinear(bench: Benchmark) -> None:
    """nonlinear --bundle FILE: a bundle adjustment beside Ceres"""
    if not bench.bundle:
        heading("Bundle adjustment", "Not measured: `./run bench nonlinear --bundle FILE` names the problem.")
        return
    data = bench.bundle.read_bytes()
    with tempfile.NamedTemporaryFile() as file:
        file.write(gzip.decompress(data) if bench.bundle.suffix == ".gz" else data)
        file.flush()

        def ceres(threads: int, choice: tuple[str, str], tolerance: float) -> Run:
            return adjust([bench.program("bundle_ceres"), file.name, threads, tolerance, *choice],
                          bench.peers.environment | HUGE_PAGES | {"OPENBLAS_NUM_THREADS": "1"})

        choice = min(CERES_SOLVERS, key=lambda choice: ceres(bench.threads, choice, COST_TOLERANCES[0]).total)
        runs: dict[tuple[str, float], list[Run]] = defaultdict(list)
        for _, tolerance in product(range(bench.repeats), COST_TOLERANCES):
            ours = [bench.program("bundle"), file.name, bench.threads, tolerance]
            runs["rowmerge", tolerance].append(adjust(ours, None))
            runs[f"Ceres, {' on '.join(choice)}", tolerance] += [ceres(threads, choice, tolerance)
                                                                 for threads in {1, bench.threads}]
    heading("Bundle adjustment", "Each solver stops when a step gains less than the given share of the cost. "
            "Ceres has the faster of its thread counts.")
    table(["Solver", "Share", "Steps", "Cost", "Seconds", "MB"],
          ([name, f"{tolerance:g}", run.report["steps"], f"{run.report['cost']:,.2f}", figure(run.total),
            figure(run.peak_megabytes)] for (name, tolerance), run in zip(runs, map(fastest, runs.values()))))


PARTS = (bounds, nonlinear)

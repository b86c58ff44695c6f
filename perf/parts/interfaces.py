"""The solver for Eigen, and complex problems, beside their peers."""
import json
import os
import tempfile
from pathlib import Path

import numpy as np
import scipy.sparse as sp

from benchmark import Benchmark
from columns import Row, difference
from markdown import figure, heading, ratio, table
from measure import Run, execute, fastest, repeated
from networks import Recipe, build
from peers import EIGEN_SPQR, QR, Peers
from problems import PACKED, write_packed

SMALL, LARGE = 0.002, 0.25  # of a family's size. Eigen::SparseQR's time grows with the square of the size, or faster


class EigenPeers(Peers):
    """The peers' settings, for the program that goes through Eigen."""

    def __init__(self, bench: Benchmark) -> None:
        self.known_versions = bench.peers.versions()
        super().__init__(bench.build, bench.threads, bench.repeats)
        self.program = bench.program("eigen")

    def versions(self) -> dict[str, str]:
        return self.known_versions


def run_ours(bench: Benchmark, command: list[object], problem: Path) -> Run:
    def once() -> Run:
        with tempfile.NamedTemporaryFile() as x:
            text, peak = execute([*command, problem / PACKED, x.name], os.environ | threads)
            return Run(json.loads(text), peak, np.fromfile(x.name))

    # The idle threads of an OpenBLAS that is linked, and not used, would spin beside ours.
    threads = {"OMP_NUM_THREADS": str(bench.threads), "OPENBLAS_NUM_THREADS": "1"}
    return fastest(repeated(once, bench.repeats))


def eigen(bench: Benchmark) -> None:
    """rowmerge::QR beside Eigen::SPQR and Eigen::SparseQR"""
    peers = EigenPeers(bench)

    def row(recipe: Recipe) -> Row:
        problem = bench.problem(recipe)
        run, spqr = run_ours(bench, [peers.program, "rowmerge", "auto"], problem), peers.best(EIGEN_SPQR, problem).run
        own: Row = ["", ""]
        if recipe.scale == SMALL:
            seconds = fastest(repeated(lambda: peers.run(problem, ("sparseqr", "colamd"), 1), bench.repeats)).total
            own = [figure(1e3 * seconds), ratio(seconds, run.total)]
        return [recipe.family, f"{len(run.x):,}", figure(1e3 * run.total), figure(1e3 * spqr.total),
                ratio(spqr.total, run.total), *own, difference(spqr, run)]

    heading("Through Eigen", "`compute` and `solve`. Eigen::SparseQR is run on the small problems alone.")
    table(["Family", "Unknowns", "rowmerge::QR ms", "Eigen::SPQR ms", "Speed-up", "Eigen::SparseQR ms", "Speed-up",
           "Difference"], (row(Recipe(family, scale)) for scale in (SMALL, LARGE) for family in bench.families))


def complex_problem(bench: Benchmark, family: str) -> Path:
    """A family's problem with each entry turned by a random angle."""
    folder = bench.cache / f"complex-{family}-{LARGE * bench.scale}-{bench.seed}"
    if not (folder / PACKED).exists():
        rng = np.random.default_rng(bench.seed)
        real = build(Recipe(family, LARGE * bench.scale, bench.seed))
        a = sp.csc_matrix(real["A"], dtype=complex)
        a.data *= np.exp(2j * np.pi * rng.random(a.nnz))
        folder.mkdir(parents=True, exist_ok=True)
        write_packed(folder / "partial", a, real["b"] * np.exp(2j * np.pi * rng.random(a.shape[0])))
        (folder / "partial").rename(folder / PACKED)
    return folder


def complexes(bench: Benchmark) -> None:
    """complex problems beside SuiteSparseQR's complex code"""
    program = bench.program("complex")

    def row(family: str) -> Row:
        problem = complex_problem(bench, family)
        run, peer = run_ours(bench, [program], problem), bench.peers.best(QR, problem)
        return [family, f"{len(run.x) // 2:,}", figure(run.total), figure(peer.run.total), peer.settings,
                ratio(peer.run.total, run.total), figure(run.peak_megabytes), figure(peer.run.peak_megabytes),
                difference(peer.run, run)]

    heading("Complex problems", "`rowmerge_lstsq_entries` on the families, with each entry turned by a random angle.")
    table(["Family", "Unknowns", "rowmerge s", "SuiteSparseQR s", "Its settings", "Speed-up", "MB", "Peer's",
           "Difference"], map(row, bench.families))


PARTS = (eigen, complexes)

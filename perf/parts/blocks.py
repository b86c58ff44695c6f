"""Helmert blocks, in files and over MPI, against one solve of the whole."""
import json
import os
import tempfile
import time
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
import scipy.io
import scipy.sparse as sp

import rowmerge
from benchmark import Benchmark
from markdown import figure, heading, ratio, table
from measure import STAGES, Run, execute, fastest, run_rowmerge
from networks import Array, Recipe
from problems import read_vector, write_matrix_market

FAMILIES = ("plane", "bundle")
SCALE, PARTS_IN_FILES = 4, 8
NODES, PROJECTED_UNKNOWNS = 64, 100_000_000
# Open MPI's settings for one machine with fewer cores than processes.
LOCAL = {f"OMPI_{key}": value for key, value in dict(
    MCA_btl="self,vader", MCA_pml="ob1", MCA_oob_tcp_if_include="lo", MCA_plm="isolated",
    MCA_btl_vader_single_copy_mechanism="none", MCA_rmaps_base_oversubscribe="1", ALLOW_RUN_AS_ROOT="1",
    ALLOW_RUN_AS_ROOT_CONFIRM="1").items()}


def run_spread(bench: Benchmark, problem: Path, processes: int) -> Run:
    with tempfile.TemporaryDirectory() as name:
        x, report = Path(name, "x"), Path(name, "report")
        _, peak = execute(["mpiexec", "-n", processes, bench.build / "rowmerge-mpi", "solve", problem / "A.mtx",
                           problem / "b.mtx", "--threads", 1, "-o", x, "--report", report], os.environ | LOCAL)
        return Run(json.loads(report.read_text()), peak, read_vector(x))


def difference(x: Array, wanted: Array) -> str:
    return f"{np.abs(x - wanted).max() / np.abs(wanted).max():.0e}"


def spread_rows(bench: Benchmark) -> Iterator[Sequence[object]]:
    for family in FAMILIES:
        problem = bench.problem(Recipe(family, SCALE))
        rounds = [(run_rowmerge(bench.build, problem, ["--threads", 2]), run_spread(bench, problem, 2))
                  for _ in range(bench.repeats)]
        whole = fastest(single for single, _ in rounds)
        two = min((run for _, run in rounds), key=lambda run: run.seconds("solve"))
        eight = run_spread(bench, problem, 8)
        yield (family, figure(whole.total), ratio(two.seconds("solve"), whole.total),
               ratio(sum(map(two.seconds, STAGES)), whole.total), ratio(eight.report["flops"], whole.report["flops"]),
               ratio(eight.report["peak_bytes"], whole.report["peak_bytes"]), difference(eight.x, whole.x))


def mpi(bench: Benchmark) -> None:
    """processes of one thread against one process of two"""
    heading("Over MPI", f"At {SCALE} times the scale. The library's time runs from the rows on the processes to x on "
            "one; the command's adds the partition and the dealing. The peak is that of the largest process.")
    table(["Family", "One process, s", "Two: library", "Two: command", "Eight: flops", "Eight: peak", "x differs by"],
          spread_rows(bench))


def write_campaigns(problem: Path, folder: Path) -> list[Array]:
    """Each has its own columns, named by their numbers in the whole. Returns those."""
    a, b = sp.csr_matrix(scipy.io.mmread(problem / "A.mtx")), read_vector(problem / "b.mtx")
    with rowmerge.Problem(a.shape[1]) as whole:
        whole.add_rows(a)
        part, _ = whole.partition(PARTS_IN_FILES)
    columns = [np.unique(a[part == k].indices) for k in range(PARTS_IN_FILES)]
    for k, own in enumerate(columns):
        write_matrix_market(folder / f"A{k}", a[part == k][:, own])
        write_matrix_market(folder / f"b{k}", b[part == k])
        np.savetxt(folder / f"names{k}", own + 1, "%d")
    np.savetxt(folder / "junction", np.flatnonzero(np.bincount(np.concatenate(columns)) > 1) + 1, "%d")
    halves = [np.concatenate(half) for half in (columns[:len(columns) // 2], columns[len(columns) // 2:])]
    np.savetxt(folder / "outer", np.intersect1d(*halves) + 1, "%d")
    return columns


def list_steps(folder: Path) -> Iterator[list[object]]:
    """The blocks are combined in two halves, and then those."""
    rows = [[folder / f"A{k}", folder / f"b{k}", "--names", folder / f"names{k}"] for k in range(PARTS_IN_FILES)]
    block = [folder / f"block{k}" for k in range(PARTS_IN_FILES)]
    halves = {folder / "lower": block[:len(block) // 2], folder / "upper": block[len(block) // 2:]}
    for own, path in zip(rows, block):
        yield ["reduce", *own, "--junction", folder / "junction", "-o", path]
    for path, half in halves.items():
        yield ["combine", *half, "--junction", folder / "outer", "-o", path]
    yield ["combine", *halves, "--complements"]
    for path, half in halves.items():
        yield ["combine", *half, "--complement", f"{path}.complement", "--complements"]
    for k, own in enumerate(rows):
        yield ["solve", *own, "--complement", f"{block[k]}.complement", "-o", folder / f"x{k}"]


def limited_rows(bench: Benchmark) -> Iterator[Sequence[object]]:
    for family in FAMILIES:
        problem = bench.problem(Recipe(family, SCALE))
        whole = run_rowmerge(bench.build, problem, ["--threads", bench.threads])
        limit, x = whole.report["peak_bytes"] // 3, np.zeros_like(whole.x)
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name)
            columns = write_campaigns(problem, folder)
            flags = ["--threads", bench.threads, "--memory-limit", limit, "--spool", folder]
            start = time.perf_counter()
            peak = max(execute([bench.build / "rowmerge", *step, *flags])[1] for step in list_steps(folder))
            seconds = time.perf_counter() - start
            for k, own in enumerate(columns):
                x[own] = read_vector(folder / f"x{k}")
        yield (family, figure(whole.peak_megabytes), figure(limit / 1e6), figure(peak),
               ratio(seconds, sum(whole.report["seconds"].values())), difference(x, whole.x))


def blocks(bench: Benchmark) -> None:
    """block files under a third of the whole problem's memory"""
    heading("Blocks in files", f"At {SCALE} times the scale, in {PARTS_IN_FILES} blocks: reduce, combine and solve, "
            "one command at a time, with the rows spooled. Megabytes are resident, and times include the files.")
    table(["Family", "Whole, MB", "Limit, MB", "Largest step, MB", "Time", "x differs by"], limited_rows(bench))


def level_rows(problem: Path) -> Iterator[Sequence[object]]:
    """Separators of a flat network grow as the root of its size, so flops grow as its 1.5th power and bytes as it."""
    a = sp.csr_matrix(scipy.io.mmread(problem / "A.mtx"))
    with rowmerge.Problem(a.shape[1]) as whole:
        whole.add_rows(a)
        part, _ = whole.partition(NODES)
    first, last = np.full(a.shape[1], NODES), np.zeros(a.shape[1], int)
    np.minimum.at(first, a.indices, np.repeat(part, np.diff(a.indptr)))
    np.maximum.at(last, a.indices, np.repeat(part, np.diff(a.indptr)))
    a = a[:, np.argsort(np.frexp(first ^ last)[1], kind="stable")]  # as the tree eliminates them
    users, growth = np.bincount(a.indices), PROJECTED_UNKNOWNS / a.shape[1]
    below: list[tuple[rowmerge.Block, Array]] = []
    for count in (NODES >> level for level in range(NODES.bit_length())):
        made, peak = [], 0
        for k in range(count):
            rows, children = a[part * count // NODES == k], below[2 * k:2 * k + 2]
            columns = np.unique(np.concatenate([shared for _, shared in children] or [rows.indices]))
            junction = np.flatnonzero(np.bincount(rows.indices, minlength=len(users))[columns] < users[columns])
            with rowmerge.Problem(len(columns), ordering="natural" if children else "auto") as node:
                if not children:
                    node.add_rows(rows[:, columns])
                for block, shared in children:
                    node.add_block(block, np.searchsorted(columns, shared))
                made.append((node.reduce(junction), columns[junction]))
                peak = max(peak, int(node.figure("peak_bytes") or 0))
        below = made
        flops, size = (max(block.figure(key) for block, _ in made) for key in ("flops", "bytes"))
        yield (count, *map(figure, (flops / 1e9, size / 1e6, peak / 1e6, flops * growth ** 1.5 / 1e12,
                                    size * growth / 1e9, peak * growth / 1e9)))


def projection(bench: Benchmark) -> None:
    """each level of a tree of blocks, scaled up to a cluster"""
    heading("A projection", f"The largest block at each level of the bundle at {SCALE} times the scale, as measured, "
            f"and as projected to {PROJECTED_UNKNOWNS:,} unknowns.")
    table(["Blocks", "Gflop", "MB sent up", "Peak MB", "Projected: Tflop", "GB sent up", "Peak GB"],
          level_rows(bench.problem(Recipe("bundle", SCALE))))


PARTS = [blocks, mpi, projection]

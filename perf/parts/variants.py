"""Other sizes, shapes and kinds of problem, each against a plain one."""
import json
import tempfile
from pathlib import Path

import numpy as np
import scipy.sparse as sp

from benchmark import Benchmark
from columns import STAGE_HEADER, Row, shape, stages
from markdown import figure, heading, percent, ratio, table
from measure import STAGES, execute, fastest, least_seconds, run_rowmerge, run_traced
from networks import FAMILIES, Recipe, build
from problems import PACKED, store, write_matrix_market
from taskgraph import of_phases, work


def size(bench: Benchmark) -> None:
    """the cost of ten times the size"""
    def row(family: str) -> Row:
        tenth, whole = map(fastest, bench.alternate((Recipe(family, 0.1), []), (family, [])))
        return [family, figure(tenth.total), figure(whole.total), ratio(whole.total, tenth.total),
                ratio(whole.report["flops"], tenth.report["flops"]), ratio(whole.peak_megabytes, tenth.peak_megabytes)]

    heading("Ten times the size", "Each family at two scales, and the ratios of the larger to the smaller.")
    table(["Family", f"Scale {bench.scale / 10:g} s", f"Scale {bench.scale:g} s", "Time", "Flops", "Memory"],
          map(row, bench.families))


def shapes(bench: Benchmark) -> None:
    """a chain and a star of a million unknowns"""
    def row(name: str, ordering: str) -> Row:
        run = bench.solve(name, "--ordering", ordering)
        return [name, ordering, shape(run), *stages(run), figure(run.peak_megabytes)]

    heading("Extreme trees", "In its natural order, the chain's elimination tree is as deep as it has unknowns.")
    table(["Problem", "Ordering", "Rows × unknowns", *STAGE_HEADER, "MB"],
          (row(*case) for case in (("chain", "auto"), ("chain", "natural"), ("star", "auto"))))


def compare_variants(bench: Benchmark, recipes: dict[str, Recipe]) -> None:
    """A table of problems, with each one's time over the first one's."""
    runs = {name: bench.solve(recipe) for name, recipe in recipes.items()}
    first = next(iter(runs.values()))
    table(["Problem", "Rows × unknowns", "Constraints", "Nullity", *STAGE_HEADER, "Cost", "MB"],
          ([name, shape(run), f"{run.report['constraints']:,}", f"{run.report['columns'] - run.report['rank']:,}",
            *stages(run), ratio(run.total, first.total), figure(run.peak_megabytes)] for name, run in runs.items()))


def constraints(bench: Benchmark) -> None:
    """sparse constraints and dense rows against the plain problem"""
    heading("Constraints and dense rows", "The plane family at half size, then with a sparse constraint for every "
            "50 unknowns, 8 dense equations and 8 dense constraints.")
    compare_variants(bench, {"plain": Recipe("plane", 0.5),
                             "constrained": Recipe("plane", 0.5, constraints=0.02, dense=8)})


def islands(bench: Benchmark) -> None:
    """a thousand free networks against the same with their datums"""
    heading("Large nullity", "The level family at half size, in 1,000 unconnected networks.")
    compare_variants(bench, {"with datums": Recipe("level", 0.5, islands=1000),
                             "free": Recipe("level", 0.5, islands=1000, free=True)})


def ranks(bench: Benchmark) -> None:
    """the rank of each family without its datum"""
    def row(family: str) -> Row:
        free = run_rowmerge(bench.build, bench.problem(Recipe(family, free=True)), ["--threads", bench.threads])
        return [family, FAMILIES[family], free.report["columns"] - free.report["rank"], figure(free.total),
                ratio(free.total, bench.solve(family).total)]

    heading("Free networks", "One run of each family without its datum; the cost is over the time with it.")
    table(["Family", "True nullity", "Nullity found", "Total s", "Cost"], map(row, bench.families))


def statistics(bench: Benchmark) -> None:
    """all variances and redundancy numbers of a free network"""
    recipe = Recipe("plane", 0.5, free=True)
    plain = bench.solve(recipe)
    runs = (run_rowmerge(bench.build, bench.problem(recipe), ["--threads", bench.threads], ["variances", "redundancy"])
            for _ in range(bench.repeats))
    full = min(runs, key=lambda run: run.seconds("statistics"))
    heading("Statistics", "All variances and redundancy numbers of the free plane family at half size.")
    table(["Measure", "Factorization", "Statistics", "Cost"],
          ([name, figure(before), figure(after), ratio(after, before)] for name, before, after in (
              ("Seconds", plain.seconds("factor"), full.seconds("statistics")),
              ("Peak MB, of the process", plain.peak_megabytes, full.peak_megabytes),
              ("Peak MB, of the library", plain.report["peak_bytes"] / 1e6, full.report["peak_bytes"] / 1e6))))


def reliability(bench: Benchmark) -> None:
    """every observation's precision, detectable bias and test"""
    problem, plain = bench.problem("plane"), bench.solve("plane")
    with tempfile.NamedTemporaryFile() as groups:
        write_matrix_market(Path(groups.name), 1.0 + np.arange(plain.report["rows"]))
        flags = ["--threads", bench.threads, "--functions", problem / "A.mtx", "--test-groups", groups.name]
        outputs = ["function-variances", "residual-variances", "detectable-bias", "group-tests"]
        seconds = least_seconds((run_rowmerge(bench.build, problem, flags, outputs) for _ in range(bench.repeats)),
                                "statistics")
    heading("Reliability", "For every observation of plane: its adjusted variance, its residual's, its detectable "
            "bias, and its test as a group.")
    table(["Factorization s", "All these s", "Cost"],
          [[figure(plain.seconds("factor")), figure(seconds), ratio(seconds, plain.seconds("factor"))]])


def dense(bench: Benchmark) -> None:
    """the stage of 1,000 dense rows on 10,000 unknowns, against BLIS's product"""
    p, rng = 1000, np.random.default_rng(bench.seed)
    problem = bench.cache / f"dense-{bench.seed}"
    if not problem.exists():
        sparse = build(Recipe("level", 0.025, bench.seed))["A"]
        a = sp.vstack([sparse, rng.standard_normal((p, sparse.shape[1])).round(3)])
        store(problem, {"A": a, "b": rng.standard_normal(a.shape[0])})
    traced = list(run_traced(bench.build, problem, ["--threads", 1, "--dense-rows", p], bench.repeats))
    seconds, report = min(work(of_phases(tasks, "dense rows")) for _, tasks in traced), traced[0][0].report
    gflop = 1e-9 * (2 * p * report["nnz_r"] + 2 * report["columns"] * p**2 + 10 / 3 * p**3)
    product = float(execute([bench.program("product")])[0])
    heading("Dense rows", "On one thread. The flops are those of one solve with R, one QR factorization of the "
            "result, and one of the 2p by p problem that remains.")
    table(["Stage s", "Gflop", "Gflop/s", "BLIS's product, Gflop/s", "Share"],
          [[*map(figure, (seconds, gflop, gflop / seconds, product)), percent(gflop / seconds / product)]])


def update(bench: Benchmark) -> None:
    """ten rows added or withdrawn, against a fresh factorization"""
    command = [bench.program("update"), bench.problem("plane") / PACKED, bench.threads]
    runs = [json.loads(execute(command)[0]) for _ in range(bench.repeats)]

    def row(change: str) -> Row:
        seconds, *fresh = (min(run[change][key] for run in runs) for key in ("update", *STAGES))
        return [change, figure(seconds), ratio(seconds, sum(fresh)), ratio(seconds, fresh[1]),
                *(figure(min(run[change][key] for run in runs)) for key in ("carried", "statistics")),
                f"{runs[0][change]['difference']:.0e}"]

    heading("Row updates", "Ten rows on the plane family, new solution included, against the stages of a fresh "
            "solve of the changed problem. The difference in x is from that solve.")
    table(["Rows", "Update and solve s", "Over a fresh solve", "Over its factorization", "Standardised residuals s",
           "Afresh s", "Difference"], map(row, runs[0]))


PARTS = (size, shapes, constraints, islands, ranks, statistics, reliability, dense, update)

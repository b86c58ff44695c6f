"""The parts of the benchmark. Each prints its own tables; its docstring is its line in --help."""
import json
from collections.abc import Callable
from statistics import median

import numpy as np

from benchmark import Benchmark
from machine import busy_cores
from markdown import figure, heading, ratio, table
from measure import STAGES, Run, execute, fastest, least_seconds, run_rowmerge
from networks import FAMILIES, Recipe
from peers import CHOLESKY, QR, Peers, cpu_has
from problems import PACKED, imported

Row = list[object]
STAGE_HEADER = ["Analyze s", "Factor s", "Solve s", "Total s"]
SMALL_REPEATS = 15  # a run of a millisecond needs more tries to find a quiet moment


def stages(run: Run) -> Row:
    return [*(figure(run.seconds(stage)) for stage in STAGES), figure(run.total)]


def difference(run: Run, other: Run) -> str:
    return f"{np.abs(run.x - other.x).max() / np.abs(other.x).max():.0e}"


def shape(run: Run) -> str:
    return f"{run.report['rows']:,} × {run.report['columns']:,}"


def same_bits(run: Run, other: Run) -> str:
    return "yes" if run.x.tobytes() == other.x.tobytes() else "NO"


def main(bench: Benchmark) -> None:
    """the six families beside SuiteSparseQR and CHOLMOD"""
    def summary(family: str) -> Row:
        run = bench.solve(family)
        qr, cholesky = (bench.peers.best(peer, bench.problem(family)).run for peer in (QR, CHOLESKY))
        return [family, shape(run), figure(run.total), figure(qr.total), ratio(qr.total, run.total),
                figure(cholesky.total), ratio(cholesky.total, run.total),
                figure(run.peak_megabytes), figure(qr.peak_megabytes)]

    def details(family: str) -> list[Row]:
        ours = bench.solve(family)
        solvers = [("rowmerge", ours.report["ordering"], ours)]
        for peer in (QR, CHOLESKY):
            best = bench.peers.best(peer, bench.problem(family))
            solvers.append((peer, best.settings, best.run))
        return [[family, name, settings, *stages(run), figure(run.report["flops"] / 1e9),
                 figure(run.report["nnz_r"] / 1e6), figure(run.peak_megabytes),
                 "" if run is ours else difference(run, ours)] for name, settings, run in solvers]

    heading("Beside SuiteSparseQR and CHOLMOD",
            "Seconds are for analysis, factorization and solution. CHOLMOD solves the normal equations. "
            "Memory is the process's resident peak.")
    table(["Family", "Rows × unknowns", "rowmerge s", "SuiteSparseQR s", "Speed-up", "CHOLMOD s", "Speed-up",
           "rowmerge MB", "SuiteSparseQR MB"], map(summary, bench.families))
    heading("By stage", "The difference is the largest in x from rowmerge's, over the largest entry of x.")
    table(["Family", "Solver", "Settings", *STAGE_HEADER, "Gflop", "Million entries in R", "MB", "Difference"],
          (row for family in bench.families for row in details(family)))


def threads(bench: Benchmark) -> None:
    """one thread against all, by stage"""
    def row(family: str) -> Row:
        one, many = bench.alternate((family, ["--threads", 1]), (family, []))
        return [family, figure(fastest(one).total), figure(fastest(many).total),
                ratio(fastest(one).total, fastest(many).total),
                *(ratio(least_seconds(one, stage), least_seconds(many, stage)) for stage in ("read", *STAGES, "write")),
                same_bits(one[0], many[0])]

    heading("Threads", f"The speed-up of each stage on {bench.threads} threads over one.")
    table(["Family", "One thread s", f"{bench.threads} threads s", "Total", "Read", "Analyze", "Factor", "Solve",
           "Write", "Same bits"], map(row, bench.families))


def crowded(bench: Benchmark) -> None:
    """more threads than cores, and a machine whose every core is busy"""
    many = [4 * bench.threads, 32 * bench.threads]

    def row(recipe: Recipe) -> Row:
        quiet = [bench.solve(recipe, threads=count).total for count in (bench.threads, *many)]
        with busy_cores():
            busy = [median(run_rowmerge(bench.build, bench.problem(recipe), ["--threads", count]).total
                           for _ in range(bench.repeats)) for count in (1, bench.threads)]
        return [recipe.family, f"{recipe.scale:g}", *map(figure, quiet + busy)]

    heading("Crowded cores", "Total seconds. The busy machine has one spinning process on each core; its figures are "
            "medians.")
    table(["Family", "Scale", *(f"{count} threads" for count in (bench.threads, *many)), "Busy, 1 thread",
           f"Busy, {bench.threads} threads"],
          (row(Recipe(family, scale)) for family in ("plane", "volume") for scale in (0.1, 1.0)))


def givens(bench: Benchmark) -> None:
    """Givens merges alone against the automatic choice"""
    def row(family: str) -> Row:
        auto, rotated = bench.solve(family), bench.solve(family, "--merge", "givens")
        return [family, *(figure(value) for run in (auto, rotated)
                          for value in (run.seconds("factor"), run.report["flops"] / 1e9 / run.seconds("factor"))),
                ratio(rotated.seconds("factor"), auto.seconds("factor")), difference(rotated, auto)]

    heading("Givens merges alone", "The factorization with `--merge auto` and with `--merge givens`.")
    table(["Family", "Auto s", "Gflop/s", "Givens s", "Gflop/s", "Cost", "Difference"], map(row, bench.families))


def reproducible(bench: Benchmark) -> None:
    """the cost of --reproducible"""
    def row(family: str) -> Row:
        default, pinned = map(fastest, bench.alternate((family, []), (family, ["--reproducible"])))
        return [family, figure(default.total), figure(pinned.total), ratio(pinned.total, default.total),
                same_bits(default, pinned)]

    heading("Reproducible mode", "Total time without and with `--reproducible`.")
    table(["Family", "Default s", "Reproducible s", "Cost", "Same bits"], map(row, bench.families))


def avx2(bench: Benchmark) -> None:
    """the AVX2 kernels against SuiteSparseQR held to AVX2"""
    def row(family: str) -> Row:
        run = bench.solve(family, "--isa", "avx2")
        peer = bench.avx2_peers.best(QR, bench.problem(family)).run
        return [family, figure(run.total), figure(peer.total), ratio(peer.total, run.total)]

    if not cpu_has("avx512f"):
        heading("AVX2", "This CPU has no AVX-512, so the first table is the comparison on its widest kernels: "
                f"{'AVX2' if cpu_has('avx2') else 'generic'}.")
        return
    heading("AVX2", f"`--isa avx2` beside OpenBLAS's {bench.avx2_peers.versions()['kernels']} kernels.")
    table(["Family", "rowmerge s", "SuiteSparseQR s", "Speed-up"], map(row, bench.families))


def small(bench: Benchmark) -> None:
    """small problems: those of --problems, or else the families at a 500th of their size"""
    peers = Peers(bench.build, bench.threads, SMALL_REPEATS)
    problems = ({folder.name: imported(bench.cache, folder) for folder in bench.small_problems}
                or {family: bench.problem(Recipe(family, 0.002)) for family in bench.families})

    def row(name: str) -> Row:
        run = fastest(run_rowmerge(bench.build, problems[name], ["--threads", bench.threads])
                      for _ in range(SMALL_REPEATS))
        peer = peers.best(QR, problems[name]).run
        return [name, shape(run), figure(1e3 * run.total), figure(1e3 * peer.total), ratio(peer.total, run.total),
                difference(peer, run)]

    heading("Small problems", f"The best of {SMALL_REPEATS} runs, each in a fresh process.")
    table(["Problem", "Rows × unknowns", "rowmerge ms", "SuiteSparseQR ms", "Speed-up", "Difference"],
          map(row, problems))


def size(bench: Benchmark) -> None:
    """the cost of ten times the size"""
    def row(family: str) -> Row:
        tenth, whole = map(fastest, bench.alternate((Recipe(family, 0.1), []), (family, [])))
        return [family, figure(tenth.total), figure(whole.total), ratio(whole.total, tenth.total),
                ratio(whole.report["flops"], tenth.report["flops"]), ratio(whole.peak_megabytes, tenth.peak_megabytes)]

    heading("Ten times the size", "Each family at a tenth of its size and at its full size.")
    table(["Family", "A tenth s", "Full s", "Time", "Flops", "Memory"], map(row, bench.families))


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


def update(bench: Benchmark) -> None:
    """ten rows added or withdrawn, against a fresh factorization"""
    command = [bench.build / "perf" / "update", bench.problem("plane") / PACKED, bench.threads]
    runs = [json.loads(execute(command)[0]) for _ in range(bench.repeats)]

    def row(change: str) -> Row:
        seconds, *fresh = (min(run[change][key] for run in runs) for key in ("update", *STAGES))
        return [change, figure(seconds), *map(figure, fresh),
                *(ratio(seconds, sum(parts)) for parts in (fresh, fresh[1:], fresh[1:2])),
                f"{runs[0][change]['difference']:.0e}"]

    heading("Row updates", "Ten rows on the plane family, new solution included, against the stages of a fresh "
            "solve of the changed problem. The difference in x is from that solve.")
    table(["Rows", "Update and solve s", *STAGE_HEADER[:3], "Over all three", "Over the last two",
           "Over the factor alone", "Difference"], map(row, runs[0]))


def kernels(bench: Benchmark) -> None:
    """the merge kernels against the core's peak"""
    heading("Kernels", execute([bench.build / "perf" / "kernels"])[0].rstrip())


PARTS: dict[str, Callable[[Benchmark], None]] = {
    part.__name__: part for part in (main, threads, crowded, givens, reproducible, avx2, small, size, shapes,
                                     constraints, islands, ranks, statistics, update, kernels)}

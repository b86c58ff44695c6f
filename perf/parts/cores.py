"""What threads gain, and what they cost."""
from statistics import median

from benchmark import Benchmark
from columns import Row, same_bits
from machine import busy_cores
from markdown import figure, heading, ratio, table
from measure import STAGES, fastest, least_seconds, run_rowmerge
from networks import Recipe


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


PARTS = (threads, crowded)

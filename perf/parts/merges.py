"""The merges, alone and within a factorization."""
from benchmark import Benchmark
from columns import Row, difference
from markdown import figure, heading, ratio, table
from measure import execute


def givens(bench: Benchmark) -> None:
    """Givens merges alone against the automatic choice"""
    def row(family: str) -> Row:
        auto, rotated = bench.solve(family), bench.solve(family, "--merge", "givens")
        return [family, *(figure(value) for run in (auto, rotated)
                          for value in (run.seconds("factor"), run.report["flops"] / 1e9 / run.seconds("factor"))),
                ratio(rotated.seconds("factor"), auto.seconds("factor")), difference(rotated, auto)]

    heading("Givens merges alone", "The factorization with `--merge auto` and with `--merge givens`.")
    table(["Family", "Auto s", "Gflop/s", "Givens s", "Gflop/s", "Cost", "Difference"], map(row, bench.families))


def kernels(bench: Benchmark) -> None:
    """the merge kernels against the core's peak"""
    heading("Kernels", execute([bench.program("kernels")])[0].rstrip())


PARTS = (givens, kernels)

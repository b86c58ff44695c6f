"""The merges, alone and within a factorization."""
from benchmark import Benchmark
from columns import Row, difference
from markdown import figure, heading, ratio, table
from measure import execute


def givens(bench: Benchmark) -> None:
    """Givens merges and the automatic choice against Householder merges"""
    def row(family: str) -> Row:
        runs = bench.alternate(*((family, ["--merge", name]) for name in ("householder", "givens", "auto")))
        reflected, rotated, auto = (min(own, key=lambda run: run.seconds("factor")) for own in runs)
        seconds = reflected.seconds("factor")
        return [family, figure(seconds), figure(reflected.report["flops"] / 1e9 / seconds),
                ratio(rotated.seconds("factor"), seconds), ratio(auto.seconds("factor"), seconds),
                f"{auto.report['givens_share']:.0%}", difference(rotated, reflected)]

    heading("Rotations and reflectors", "The factorization with each choice of `--merge`, against `householder`.")
    table(["Family", "Householder s", "Gflop/s", "Givens", "Auto", "Givens share of auto", "Difference"],
          map(row, bench.families))


def kernels(bench: Benchmark) -> None:
    """the merge kernels against the core's peak"""
    heading("Kernels", execute([bench.program("kernels")])[0].rstrip())


PARTS = (givens, kernels)

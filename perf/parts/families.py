"""Generated and small problems beside the peers."""
from statistics import geometric_mean

from benchmark import Benchmark
from columns import STAGE_HEADER, Row, difference, shape, stages
from markdown import figure, heading, ratio, table
from measure import fastest, run_rowmerge
from networks import Recipe
from peers import CHOLESKY, QR, Peers, cpu_has
from problems import imported

SMALL_REPEATS = 15  # a run of a millisecond needs more tries to find a quiet moment


def families(bench: Benchmark) -> None:
    """the six families beside SuiteSparseQR"""
    speed_ups = []

    def row(family: str) -> Row:
        run, peer = bench.solve(family), bench.peers.best(QR, bench.problem(family))
        speed_ups.append(peer.run.total / run.total)
        return [family, shape(run), *stages(run), figure(peer.run.total), peer.settings,
                ratio(peer.run.total, run.total), figure(run.report["flops"] / 1e9),
                figure(peer.run.report["flops"] / 1e9), figure(run.peak_megabytes), figure(peer.run.peak_megabytes),
                difference(peer.run, run)]

    heading("Generated families beside SuiteSparseQR",
            "The difference is the largest between the two x, over the largest entry of x.")
    table(["Family", "Rows × unknowns", *STAGE_HEADER, "Peer s", "Its settings", "Speed-up", "Gflop", "Peer's", "MB",
           "Peer's", "Difference"], map(row, bench.families))
    print(f"\nThe geometric mean of the speed-ups is {geometric_mean(speed_ups):.2f}×.")


def cholesky(bench: Benchmark) -> None:
    """the six families beside CHOLMOD on the normal equations"""
    def row(family: str) -> Row:
        run, peer = bench.solve(family), bench.peers.best(CHOLESKY, bench.problem(family))
        return [family, figure(run.total), figure(peer.run.total), peer.settings, ratio(peer.run.total, run.total),
                figure(run.peak_megabytes), figure(peer.run.peak_megabytes), difference(peer.run, run)]

    heading("Beside CHOLMOD", "CHOLMOD solves the normal equations, which squares the condition number.")
    table(["Family", "rowmerge s", "CHOLMOD s", "Its settings", "Speed-up", "MB", "CHOLMOD's", "Difference"],
          map(row, bench.families))


def avx2(bench: Benchmark) -> None:
    """the AVX2 kernels against SuiteSparseQR held to AVX2"""
    def row(family: str) -> Row:
        run = bench.solve(family, "--isa", "avx2")
        peer = bench.avx2_peers.best(QR, bench.problem(family)).run
        return [family, figure(run.total), figure(peer.total), ratio(peer.total, run.total)]

    if not cpu_has("avx512f"):
        heading("AVX2", "This CPU has no AVX-512, so 'families' is the comparison on its widest kernels: "
                f"{'AVX2' if cpu_has('avx2') else 'generic'}.")
        return
    heading("AVX2", f"`--isa avx2` beside OpenBLAS's {bench.avx2_peers.versions()['kernels']} kernels.")
    table(["Family", "rowmerge s", "SuiteSparseQR s", "Speed-up"], map(row, bench.families))


def small(bench: Benchmark) -> None:
    """small [FOLDER]: the problems in FOLDER, or else the families at a 500th of their size"""
    peers = Peers(bench.build, bench.threads, SMALL_REPEATS)
    problems = ({folder.name: imported(bench.cache, folder) for folder in bench.folders}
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


PARTS = (families, cholesky, avx2, small)

"""Times rowmerge, and prints Markdown tables.

The first run on a problem also generates it and searches for the peers' best
orderings; both are kept in the cache.
"""
import sys
from pathlib import Path

from benchmark import Benchmark
from machine import describe
from markdown import heading
from measure import SolverFailed
from networks import FAMILIES
from options import common_parser, positive
from parts import PARTS
from peers import forget_choices


def print_setting(bench: Benchmark) -> None:
    peer = bench.peers.versions()
    lines = [*describe(bench.build),
             f"SuiteSparse {peer['suitesparse']} on {' '.join(peer['openblas'].split()[:2])}, "
             f"with its {peer['kernels']} kernels",
             f"Scale {bench.scale:g}, seed {bench.seed}, {bench.threads} threads, the best of {bench.repeats} runs"]
    heading("Machine and versions", "\n".join(f"- {line}" for line in lines))


def main() -> int:
    parser = common_parser("bench", __doc__, list(FAMILIES))
    parser.epilog = "parts:\n" + "\n".join(f"  {name:14}{part.__doc__}" for name, part in PARTS.items())
    parser.add_argument("parts", nargs="*", metavar="PART", help="what to measure; everything by default")
    parser.add_argument("--threads", type=positive, default=2, help="for rowmerge, and the most for a peer (2)")
    parser.add_argument("--problems", nargs="+", type=Path, default=[], metavar="FOLDER",
                        help="for the part 'small': folders that each hold A.mtx and b.mtx")
    parser.add_argument("--search", action="store_true", help="search again for the peers' best orderings")
    options = parser.parse_args()
    for name in set(options.parts) - set(PARTS):
        parser.error(f"there is no part '{name}'; the parts are {', '.join(PARTS)}")

    if options.search:
        forget_choices(options.cache)
    bench = Benchmark(options)
    print_setting(bench)
    status = 0
    for name in options.parts or PARTS:
        try:
            PARTS[name](bench)
        except SolverFailed as failure:
            print(f"\nThe part '{name}' FAILED:\n{failure}", flush=True)
            status = 1
    return status


if __name__ == "__main__":
    sys.exit(main())

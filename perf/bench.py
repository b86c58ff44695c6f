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
from parts import find_parts
from peers import forget_choices
from problems import problem_folders

PARTS = find_parts()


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
    parser.add_argument("parts", nargs="*", metavar="PART|FOLDER",
                        help="what to measure, everything by default; and folders with A.mtx and b.mtx, perhaps "
                        "gzipped, or with such folders")
    parser.add_argument("--threads", type=positive, default=2, help="for rowmerge, and the most for a peer (2)")
    parser.add_argument("--skip", nargs="+", default=[], metavar="NAME", help="problems of FOLDER to leave out")
    parser.add_argument("--search", action="store_true", help="search for the peers' best orderings, even where the "
                        "cache or a problem.json has them")
    parser.add_argument("--bundle", type=Path, metavar="FILE", help="a problem of Bundle Adjustment in the Large")
    options = parser.parse_args()
    options.folders = []
    for word in (word for word in options.parts if word not in PARTS):
        found = problem_folders(Path(word))
        if not found:
            parser.error(f"'{word}' is neither a folder of problems nor one of the parts: {', '.join(PARTS)}")
        options.folders += [folder for folder in found if folder.name not in options.skip]

    if options.search:
        forget_choices(options.cache)
    bench = Benchmark(options)
    print_setting(bench)
    status = 0
    for name in [word for word in options.parts if word in PARTS] or PARTS:
        try:
            PARTS[name](bench)
        except SolverFailed as failure:
            print(f"\nThe part '{name}' FAILED:\n{failure}", flush=True)
            status = 1
    return status


if __name__ == "__main__":
    sys.exit(main())

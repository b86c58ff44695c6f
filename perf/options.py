"""The command-line options that the benchmark scripts share."""
import argparse
import os
from pathlib import Path

from networks import FAMILIES


def positive(text: str) -> int:
    if int(text) < 1:
        raise argparse.ArgumentTypeError(f"{text} is not 1 or more")
    return int(text)


def common_parser(task: str, description: str | None, families: list[str]) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog=f"./run {task}", description=description,
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--build", type=Path, required=True, help="the build folder (./run sets it)")
    parser.add_argument("--cache", type=Path, required=True, help="where problems are kept (./run sets it)")
    parser.add_argument("--families", nargs="+", choices=FAMILIES, default=families, metavar="FAMILY",
                        help=f"of {', '.join(FAMILIES)}; by default {', '.join(families)}")
    parser.add_argument("--scale", type=float, default=1.0, help="a factor on the problems' sizes (1)")
    parser.add_argument("--seed", type=int, default=0, help="of the problems' random numbers (0)")
    parser.add_argument("--repeats", type=positive, default=3, help="runs of each measurement (3)")
    return parser


def available_cpus() -> int:
    return len(os.sched_getaffinity(0))

"""Sweeps thread counts and binding policies.

Writes sweep.csv with each stage's median and spread, scaling.png with the
factorization's speed-up and efficiency, and a timeline of tasks for each family.
"""
import argparse
import csv
import itertools
import sys
from pathlib import Path
from statistics import median

from machine import describe
from markdown import figure, heading, percent, ratio, table
from measure import STAGES, SolverFailed, run_traced, run_warm
from networks import Recipe
from options import available_cpus, common_parser, positive
from plots import Curve, draw_scaling, draw_timeline
from problems import generated

BINDINGS = ("none", "close", "spread")

Setting = tuple[str, str, int]  # family, binding, threads
Samples = dict[Setting, dict[str, list[float]]]  # the seconds of each run, by stage


def problem_of(options: argparse.Namespace, family: str) -> Path:
    return generated(options.cache, Recipe(family, options.scale, options.seed))


def measure(options: argparse.Namespace) -> Samples:
    """Repeats go round all the settings, so that a slow minute does not fall on one of them alone."""
    samples: Samples = {setting: {} for setting in itertools.product(options.families, options.bind, options.threads)}
    for _ in range(options.repeats):
        for (family, binding, threads), stages in samples.items():
            run = run_warm(options.build, problem_of(options, family),
                           ["--threads", threads, "--set", f"bind={binding}"])
            for stage in ("read", *STAGES, "write", "total"):
                stages.setdefault(stage, []).append(run.total if stage == "total" else run.seconds(stage))
    return samples


def baseline(samples: Samples, setting: Setting, stage: str) -> float:
    """The median of all the family's runs on one thread, which no policy binds."""
    return median(seconds for (family, _, threads), stages in samples.items() if (family, threads) == (setting[0], 1)
                  for seconds in stages[stage])


def write_csv(path: Path, samples: Samples) -> None:
    with path.open("w", newline="") as file:
        out = csv.writer(file, lineterminator="\n")
        out.writerow(["family", "bind", "threads", "stage", "runs", "median_seconds", "min_seconds", "max_seconds",
                      "speedup", "efficiency"])
        for setting, stages in samples.items():
            for stage, seconds in stages.items():
                speedup = baseline(samples, setting, stage) / median(seconds)
                figures = (median(seconds), min(seconds), max(seconds), speedup, speedup / setting[2])
                out.writerow([*setting, stage, len(seconds), *(f"{value:.5g}" for value in figures)])


def summary(samples: Samples, setting: Setting) -> list[object]:
    factor, total = (samples[setting][stage] for stage in ("factor", "total"))
    one_thread = baseline(samples, setting, "factor")
    return [*setting, figure(median(factor)), f"{figure(min(factor))} to {figure(max(factor))}",
            ratio(one_thread, median(factor)), percent(one_thread / median(factor) / setting[2]),
            figure(median(total)), ratio(baseline(samples, setting, "total"), median(total))]


def curve(samples: Samples, family: str, binding: str, counts: list[int]) -> Curve:
    one_thread = baseline(samples, (family, binding, 1), "factor")
    runs = [samples[family, binding, threads]["factor"] for threads in counts]
    return Curve(family, f"bind={binding}", counts, [one_thread / median(seconds) for seconds in runs],
                 [(one_thread / max(seconds), one_thread / min(seconds)) for seconds in runs])


def main() -> None:
    cpus = available_cpus()
    parser = common_parser("sweep", __doc__, ["plane", "volume"])
    parser.add_argument("--threads", nargs="+", type=positive, metavar="N",
                        default=[cpus, *(2**power for power in range(cpus.bit_length()))],
                        help="by default the powers of two, and all the CPUs")
    parser.add_argument("--bind", nargs="+", choices=BINDINGS, default=BINDINGS, help="by default all")
    parser.add_argument("--output", type=Path, help="the folder for the results (build/sweep)")
    options = parser.parse_args()
    options.threads = sorted({1, *options.threads})
    output = options.output or options.build.parent / "sweep"
    output.mkdir(parents=True, exist_ok=True)

    heading("Threads and binding", "\n".join(f"- {line}" for line in [
        *describe(options.build), f"Scale {options.scale:g}, seed {options.seed}, medians of {options.repeats} runs"]))
    samples = measure(options)
    write_csv(output / "sweep.csv", samples)
    table(["Family", "Binding", "Threads", "Factor s", "Range", "Speed-up", "Efficiency", "Total s", "Speed-up"],
          (summary(samples, setting) for setting in samples))
    draw_scaling(output / "scaling.png", "The factorization, measured: medians and ranges", "threads",
                 [curve(samples, family, binding, options.threads)
                  for family in options.families for binding in options.bind])
    for family in options.families:
        threads = options.threads[-1]
        traced = run_traced(options.build, problem_of(options, family), ["--threads", threads], options.repeats)
        _, tasks = min(traced, key=lambda pair: pair[0].seconds("factor"))
        draw_timeline(output / f"timeline-{family}.png", f"Factoring {family} on {threads} threads, measured", tasks)
    print(f"\nThe CSV file and the pictures are in {output}", file=sys.stderr)


if __name__ == "__main__":
    try:
        main()
    except SolverFailed as failure:
        sys.exit(str(failure))

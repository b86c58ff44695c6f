"""Replays the measured tasks of a whole solve on simulated cores.

For each count of cores, the tree is cut into tasks as for that many threads and
run on the real ones. Those tasks are then scheduled on the simulated cores.
Prints Markdown tables, and draws simulated.png.
"""
import argparse
import sys
from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from machine import describe
from markdown import figure, heading, percent, table
from measure import STAGES, SolverFailed, least_seconds, run_rowmerge, run_traced
from networks import Recipe
from options import common_parser, positive
from plots import Curve, draw_scaling
from problems import generated
from simulation import simulate
from taskgraph import Task, critical_path, of_phases, work

MERGES = ("first touch", "merge")  # the phases that turn the rows into R


@dataclass(frozen=True)
class Recording:
    """A whole solve on the real threads, cut as for `cores`."""

    cores: int
    seconds: float
    tasks: list[Task]

    @cached_property
    def merges(self) -> list[Task]:
        return of_phases(self.tasks, *MERGES)

    @cached_property
    def simulated(self) -> float:
        return simulate(self.tasks, self.cores)

    @cached_property
    def simulated_merges(self) -> float:
        return simulate(self.merges, self.cores)


@dataclass(frozen=True)
class Study:
    family: str
    one_thread: dict[str, float]  # the least seconds of each stage
    real_threads: dict[str, float]
    one_thread_merges: float
    recordings: list[Recording]  # the first is cut for the real threads


def measure(options: argparse.Namespace, family: str) -> Study:
    problem = generated(options.cache, Recipe(family, options.scale, options.seed))

    def record(threads: int, cores: int) -> Recording:
        """The best of the repeats: a single task that the system interrupts can double the critical path."""
        flags = ["--threads", threads, "--set", f"task_threads={cores}"]
        traced = run_traced(options.build, problem, flags, options.repeats)
        return min((Recording(cores, run.total, tasks) for run, tasks in traced),
                   key=lambda recording: recording.simulated)

    rounds = [[run_rowmerge(options.build, problem, ["--threads", threads]) for threads in (1, options.threads)]
              for _ in range(options.repeats)]
    one, real = ({stage: least_seconds(runs, stage) for stage in STAGES} for runs in zip(*rounds))
    return Study(family, one, real, work(record(1, 1).merges),
                 [record(options.threads, cores) for cores in (options.threads, *options.cores)])


def print_validation(studies: list[Study], threads: int) -> None:
    def row(family: str, recording: Recording) -> list[object]:
        simulated = simulate(recording.tasks, threads)
        return [family, recording.cores, figure(recording.seconds), figure(simulated),
                f"{100 * (simulated / recording.seconds - 1):+.1f}%"]

    heading("The replay against the real run",
            f"Each recording on {threads} simulated cores, beside the run on {threads} threads that it came from.")
    table(["Family", "Cut for", "Measured s", "Simulated s", "Error"],
          (row(study.family, recording) for study in studies for recording in study.recordings))


def print_simulation(studies: list[Study]) -> None:
    def figures(tasks: list[Task], seconds: float, cores: int, one_thread: float) -> list[object]:
        return [figure(1e3 * work(critical_path(tasks))), figure(1e3 * seconds),
                percent(work(tasks) / seconds / cores), percent(one_thread / seconds / cores)]

    def row(study: Study, recording: Recording) -> list[object]:
        cores = recording.cores
        return [study.family, cores,
                *figures(recording.merges, recording.simulated_merges, cores, study.one_thread_merges),
                *figures(recording.tasks, recording.simulated, cores, sum(study.one_thread.values()))]

    heading("The solve on simulated cores",
            "Simulated, not measured: tasks keep their measured times, so memory bandwidth, NUMA and contention "
            "for the task queue are left out. The whole solve adds the analysis, the scaling and the checked "
            "solution to the merges. Efficiency is against the same tasks on one core, then against a real run "
            "on one thread.")
    columns = ["Simulated ms", "Efficiency", "Against one thread"]
    table(["Family", "Cores", "Merges: critical path ms", *columns, "Whole solve: critical path ms", *columns],
          (row(study, recording) for study in studies for recording in study.recordings))


def print_critical_paths(studies: list[Study], cores: int) -> None:
    def rows(study: Study) -> list[list[object]]:
        recording = min(study.recordings, key=lambda recording: abs(recording.cores - cores))
        path = critical_path(recording.tasks)
        by_kind: dict[tuple[str, str], list[Task]] = defaultdict(list)
        for task in path:
            by_kind[task.phase, task.kind].append(task)
        return [[study.family, recording.cores, *kind, len(tasks), figure(1e3 * work(tasks)),
                 percent(work(tasks) / work(path))]
                for kind, tasks in sorted(by_kind.items(), key=lambda item: -work(item[1]))
                if work(tasks) > work(path) / 100]

    heading("What the critical path is made of", "The longest chain of dependent tasks, by phase and kind of task.")
    table(["Family", "Cut for", "Phase", "Kind", "Tasks", "ms", "Share"],
          (row for study in studies for row in rows(study)))


def serial_share(one_thread: float, seconds: float, threads: int) -> float:
    """The share s for which Amdahl's law, seconds = one_thread (s + (1 - s) / threads), holds."""
    return min(max((threads * seconds / one_thread - 1) / (threads - 1), 0.0), 1.0)


def print_serial_shares(studies: list[Study], threads: int) -> None:
    def row(study: Study) -> list[object]:
        shares = {stage: serial_share(study.one_thread[stage], study.real_threads[stage], threads) for stage in STAGES}
        total = sum(study.one_thread.values())
        return [study.family, figure(total), *map(percent, shares.values()),
                percent(sum(shares[stage] * study.one_thread[stage] for stage in STAGES) / total)]

    heading("The serial share of the whole solve", f"By Amdahl's law, from measured times on 1 and {threads} threads. "
            "Every loss of efficiency counts as serial work.")
    table(["Family", "One thread s", "Analyze", "Factor", "Solve", "Whole"], map(row, studies))


def curves(study: Study) -> list[Curve]:
    recordings = study.recordings
    cores = [1, *(recording.cores for recording in recordings)]
    merges = [work(recording.merges) / recording.simulated_merges for recording in recordings]
    whole = [work(recording.tasks) / recording.simulated for recording in recordings]
    return [Curve(study.family, "merges", cores, [1, *merges]), Curve(study.family, "whole solve", cores, [1, *whole])]


def main() -> None:
    parser = common_parser("replay", __doc__, ["plane", "volume"])
    parser.add_argument("--threads", type=positive, default=2, help="real threads, at least 2 (2)")
    parser.add_argument("--cores", nargs="+", type=positive, default=[4, 8, 16, 32, 64, 128], metavar="N",
                        help="simulated cores (4 to 128)")
    parser.add_argument("--output", type=Path, help="the folder for the picture (build/sweep)")
    options = parser.parse_args()
    if options.threads < 2:
        parser.error("one thread runs no tasks; --threads must be at least 2")
    options.cores = sorted({cores for cores in options.cores if cores > options.threads})
    output = options.output or options.build.parent / "sweep"
    output.mkdir(parents=True, exist_ok=True)

    heading("Replay", "\n".join(f"- {line}" for line in [
        *describe(options.build), f"Scale {options.scale:g}, seed {options.seed}, the best of {options.repeats} runs"]))
    studies = [measure(options, family) for family in options.families]
    print_validation(studies, options.threads)
    print_simulation(studies)
    print_critical_paths(studies, 32)
    print_serial_shares(studies, options.threads)
    draw_scaling(output / "simulated.png", "The solve, SIMULATED from its measured tasks", "simulated cores",
                 [curve for study in studies for curve in curves(study)])
    print(f"\nThe picture is in {output}", file=sys.stderr)


if __name__ == "__main__":
    try:
        main()
    except SolverFailed as failure:
        sys.exit(str(failure))

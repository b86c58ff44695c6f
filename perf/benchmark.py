"""One run of the benchmark: its settings, and the measurements that its parts share."""
import argparse
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from measure import Run, execute, fastest, run_rowmerge, run_warm
from networks import Recipe
from peers import Peers, cpu_has
from problems import generated


class Benchmark:
    def __init__(self, options: argparse.Namespace) -> None:
        self.build: Path = options.build
        self.cache: Path = options.cache
        self.families: list[str] = options.families
        self.scale: float = options.scale
        self.seed: int = options.seed
        self.repeats: int = options.repeats
        self.threads: int = options.threads
        self.folders: list[Path] = options.folders  # of the problems that the command line names
        self.bundle: Path | None = options.bundle
        self.search: bool = options.search
        self.peers = Peers(self.build, self.threads, self.repeats)
        self.avx2_peers = Peers(self.build, self.threads, self.repeats, True) if cpu_has("avx512f") else self.peers
        self.runs: dict[tuple[object, ...], Run] = {}

    def program(self, name: str) -> Path:
        """A program of perf/local.mk, brought up to date."""
        if (self.build / "Makefile").exists():
            execute(["make", "-C", self.build, f"perf/{name}"])
        return self.build / "perf" / name

    def problem(self, recipe: Recipe | str) -> Path:
        """The problem of a recipe or a family, under this run's scale and seed."""
        recipe = Recipe(recipe) if isinstance(recipe, str) else recipe
        return generated(self.cache, replace(recipe, scale=recipe.scale * self.scale, seed=self.seed))

    def solve(self, recipe: Recipe | str, *flags: str, threads: int = 0) -> Run:
        """The fastest of the repeats, measured once for all the parts."""
        problem, flags = self.problem(recipe), ("--threads", str(threads or self.threads), *flags)
        if (problem, flags) not in self.runs:
            self.runs[problem, flags] = fastest(run_rowmerge(self.build, problem, flags) for _ in range(self.repeats))
        return self.runs[problem, flags]

    def alternate(self, *settings: tuple[Recipe | str, Sequence[object]]) -> list[list[Run]]:
        """The runs of each problem and flags. They take turns, so that a slow minute falls on all alike."""
        rounds = [[run_warm(self.build, self.problem(recipe), ["--threads", self.threads, *flags])
                   for recipe, flags in settings] for _ in range(self.repeats)]
        return [list(runs) for runs in zip(*rounds)]

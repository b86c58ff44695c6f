"""Problems from published data beside SuiteSparseQR."""
import json
from dataclasses import dataclass
from pathlib import Path
from statistics import geometric_mean

from benchmark import Benchmark
from columns import Row, shape
from markdown import figure, heading, ratio, table
from measure import STAGES, Run, fastest, repeated, run_rowmerge
from peers import QR, Result
from problems import imported


@dataclass(frozen=True)
class Match:
    name: str
    ours: Run
    peer: Result

    @property
    def speed_up(self) -> float:
        return self.peer.run.total / self.ours.total

    @property
    def memory(self) -> float:
        return self.ours.peak_megabytes / self.peer.run.peak_megabytes


def play(bench: Benchmark, folder: Path) -> Match:
    problem = imported(bench.cache, folder)
    facts = json.loads((folder / "problem.json").read_text()) if (folder / "problem.json").exists() else {}
    known = ("qr", facts["peer_ordering"]) if "peer_ordering" in facts and not bench.search else None

    def ours() -> list[Run]:
        return repeated(lambda: run_rowmerge(bench.build, problem, ["--threads", bench.threads]), bench.repeats)

    # The peer's runs take longer, and so have more chances of a quiet moment, unless ours stand on both sides of them.
    runs, peer = ours(), bench.peers.best(QR, problem, known, facts.get("peer_threads", 1))
    return Match(folder.name, fastest(runs + (ours() if fastest(runs).total < 1 else [])), peer)


def print_summary(matches: list[Match]) -> None:
    def row(title: str, values: dict[str, float], larger_is_better: bool) -> Row:
        worst, *_, best = sorted([*values] * 2, key=values.__getitem__, reverse=not larger_is_better)
        behind = sum(value < 1 if larger_is_better else value > 1 for value in values.values())
        return [title, f"{geometric_mean(values.values()):.2f}×",
                *(f"{values[name]:.2f}×, {name}" for name in (worst, best)), f"{behind} of {len(values)}"]

    table(["Against SuiteSparseQR", "Geometric mean", "Worst", "Best", "Behind on"],
          [row("Speed-up", {match.name: match.speed_up for match in matches}, True),
           row("Memory", {match.name: match.memory for match in matches}, False)])


def corpus(bench: Benchmark) -> None:
    """corpus FOLDER: the problems in FOLDER beside SuiteSparseQR"""
    matches: list[Match] = []

    def row(folder: Path) -> Row:
        matches.append(play(bench, folder))
        ours, peer = matches[-1].ours, matches[-1].peer.run
        return [folder.name, shape(ours), *(figure(1e3 * ours.seconds(stage)) for stage in STAGES),
                figure(1e3 * ours.total), figure(1e3 * peer.total), matches[-1].peer.settings,
                ratio(peer.total, ours.total), *(figure(run.report["flops"] / 1e6) for run in (ours, peer)),
                *(figure(run.peak_megabytes) for run in (ours, peer))]

    if not bench.folders:
        heading("Real problems", "Not measured: `./run bench corpus FOLDER` names them.")
        return
    heading("Real problems beside SuiteSparseQR", "Memory is the process's resident peak.")
    table(["Problem", "Rows × unknowns", "Analyze ms", "Factor ms", "Solve ms", "Total ms", "Peer ms", "Its settings",
           "Speed-up", "Mflop", "Peer's", "MB", "Peer's"], map(row, bench.folders))
    print_summary(matches)


PARTS = (corpus,)

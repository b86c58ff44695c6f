"""The pictures of the scaling studies."""
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from matplotlib import colormaps
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from taskgraph import Task

COLORS = colormaps["tab10"].colors + colormaps["Pastel1"].colors
LINE_STYLES = ("-", "--", ":")


@dataclass(frozen=True)
class Curve:
    """Speed-ups over one core. Curves of one group share a colour."""

    group: str
    variant: str
    cores: Sequence[int]
    speedup: Sequence[float]
    spread: Sequence[tuple[float, float]] = ()  # the least and the greatest at each count


def draw_scaling(path: Path, title: str, unit: str, curves: Sequence[Curve]) -> None:
    """Speed-up and efficiency, side by side."""
    figure = Figure(figsize=(10, 4), constrained_layout=True)
    figure.suptitle(title)
    left, right = figure.subplots(1, 2)
    groups = list(dict.fromkeys(curve.group for curve in curves))
    variants = list(dict.fromkeys(curve.variant for curve in curves))
    counts = sorted({count for curve in curves for count in curve.cores})
    for curve in curves:
        color = COLORS[groups.index(curve.group) % len(COLORS)]
        style = LINE_STYLES[variants.index(curve.variant) % len(LINE_STYLES)]
        for axes, factors in ((left, [1.0] * len(curve.cores)), (right, [100 / count for count in curve.cores])):
            axes.plot(curve.cores, [factor * value for factor, value in zip(factors, curve.speedup)], style,
                      marker="o", markersize=4, color=color, label=f"{curve.group}, {curve.variant}")
            for count, factor, (low, high) in zip(curve.cores, factors, curve.spread):
                axes.vlines(count, factor * low, factor * high, color=color, alpha=0.4)
    left.plot(counts, counts, color="grey", linewidth=0.8, label="ideal")
    right.axhline(100, color="grey", linewidth=0.8)
    right.set_ylim(bottom=0)
    for axes, label in ((left, "speed-up"), (right, "efficiency, %")):
        axes.set_xscale("log", base=2)
        axes.set_xticks(counts, map(str, counts))
        axes.set(xlabel=unit, ylabel=label)
        axes.grid(alpha=0.3)
    left.set_yscale("log", base=2)
    left.set_yticks(counts, map(str, counts))
    left.legend(fontsize="small")
    figure.savefig(path, dpi=110)


def draw_timeline(path: Path, title: str, tasks: Sequence[Task]) -> None:
    """Each thread's tasks along the time axis, coloured by kind. White is time outside any task."""
    threads = sorted({task.thread for task in tasks})
    kinds = sorted({task.kind for task in tasks if task.duration > 0})
    figure = Figure(figsize=(10, min(2 + 0.3 * len(threads), 12)), constrained_layout=True)
    axes = figure.subplots()
    colors = {kind: COLORS[index % len(COLORS)] for index, kind in enumerate(kinds)}
    for thread in threads:
        own = [task for task in tasks if task.thread == thread and task.kind in colors]
        axes.broken_barh([(1e3 * task.start, 1e3 * task.duration) for task in own], (thread - 0.4, 0.8),
                         facecolors=[colors[task.kind] for task in own], linewidth=0)
    axes.set(title=title, xlabel="milliseconds", ylabel="thread", yticks=threads[::1 + len(threads) // 32])
    axes.set_xlim(left=0)
    axes.invert_yaxis()
    axes.legend(handles=[Patch(color=color, label=kind) for kind, color in colors.items()], fontsize="small",
                loc="upper left", bbox_to_anchor=(1, 1), ncol=1 + len(kinds) // 8)
    figure.savefig(path, dpi=110)

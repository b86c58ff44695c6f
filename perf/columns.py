"""Cells that the benchmark's tables share."""
import numpy as np

from markdown import figure
from measure import STAGES, Run

Row = list[object]
STAGE_HEADER = ["Analyze s", "Factor s", "Solve s", "Total s"]


def stages(run: Run) -> Row:
    return [*(figure(run.seconds(stage)) for stage in STAGES), figure(run.total)]


def difference(run: Run, other: Run) -> str:
    return f"{np.abs(run.x - other.x).max() / np.abs(other.x).max():.0e}"


def shape(run: Run) -> str:
    return f"{run.report['rows']:,} × {run.report['columns']:,}"


def same_bits(run: Run, other: Run) -> str:
    return "yes" if run.x.tobytes() == other.x.tobytes() else "NO"

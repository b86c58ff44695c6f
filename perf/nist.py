"""Fits NIST's certified nonlinear regressions (StRD) from both starts, with one set of options.

usage: nist.py FOLDER, with the package rowmerge on the path. It fails if more than one run misses six digits.
"""
import re
import sys
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
import rowmerge
from numpy import arctan, cos, exp, pi, sin

DIGITS, MOST_MISSED = 6, 1
Model = Callable[[Any, Any], Any]


def rational(b: Any, x: Any) -> Any:
    split = len(b) // 2 + 1
    return np.polyval(b[split - 1::-1], x) / (1 + x * np.polyval(b[:split - 1:-1], x))


def seasons(b: Any, x: Any) -> Any:
    waves = ((12, b[1], b[2]), b[3:6], b[6:9])
    return b[0] + sum(c * cos(2 * pi * x / period) + s * sin(2 * pi * x / period) for period, c, s in waves)


# By the beginning of the name. Nelson's is a model of log y. Roszman's certified b1 has the arctangent in (0, pi).
MODELS: dict[tuple[str, ...], Model] = {
    ("Bennett5",): lambda b, x: b[0] * (b[1] + x) ** (-1 / b[2]),
    ("BoxBOD", "Misra1a"): lambda b, x: b[0] * (1 - exp(-b[1] * x)),
    ("Chwirut",): lambda b, x: exp(-b[0] * x) / (b[1] + b[2] * x),
    ("DanWood",): lambda b, x: b[0] * x ** b[1],
    ("ENSO",): seasons,
    ("Eckerle4",): lambda b, x: b[0] / b[1] * exp(-0.5 * ((x - b[2]) / b[1]) ** 2),
    ("Gauss",): lambda b, x: b[0] * exp(-b[1] * x) + sum(b[k] * exp(-((x - b[k + 1]) / b[k + 2]) ** 2) for k in (2, 5)),
    ("Hahn1", "Kirby2", "Thurber"): rational,
    ("Lanczos",): lambda b, x: sum(b[k] * exp(-b[k + 1] * x) for k in (0, 2, 4)),
    ("MGH09",): lambda b, x: b[0] * x * (x + b[1]) / (x * (x + b[2]) + b[3]),
    ("MGH10",): lambda b, x: b[0] * exp(b[1] / (x + b[2])),
    ("MGH17",): lambda b, x: b[0] + b[1] * exp(-x * b[3]) + b[2] * exp(-x * b[4]),
    ("Misra1b",): lambda b, x: b[0] * (1 - (1 + b[1] * x / 2) ** -2),
    ("Misra1c",): lambda b, x: b[0] * (1 - (1 + 2 * b[1] * x) ** -0.5),
    ("Misra1d",): lambda b, x: b[0] * b[1] * x / (1 + b[1] * x),
    ("Nelson",): lambda b, x: b[0] - b[1] * x[0] * exp(-b[2] * x[1]),
    ("Rat42",): lambda b, x: b[0] / (1 + exp(b[1] - b[2] * x)),
    ("Rat43",): lambda b, x: b[0] / (1 + exp(b[1] - b[2] * x)) ** (1 / b[3]),
    ("Roszman1",): lambda b, x: b[0] - b[1] * x - (0.5 - arctan((x - b[3]) / b[2]) / pi),
}


def digits(found: Any, certified: Any) -> float:
    """Of the worst element. The certified values have eleven."""
    return float(-np.log10(np.max(np.nan_to_num(abs(found / certified - 1), nan=1), initial=1e-11)))


def runs(path: Path) -> Iterator[tuple[str, float, float, int]]:
    """For each start: its name, the digits of the parameters and of their standard deviations, and the steps."""
    text = path.read_text()
    *starts, certified, deviations = np.loadtxt(re.findall(r"^\s*b\d+ =(.*)", text, re.MULTILINE)).T
    y, *x = np.loadtxt(text.rpartition("Data:")[2].splitlines()[1:]).T
    y = np.log(y) if path.stem == "Nelson" else y
    model = next(model for names, model in MODELS.items() if path.stem.startswith(names))
    for number, start in enumerate(starts, 1):
        fit = rowmerge.least_squares(lambda b: model(b, np.squeeze(x)) - y, start, "cs", ftol=1e-15, max_nfev=10000)
        figures: dict[str, Any] = fit.problem.figures()
        found = figures["sigma0"] * np.sqrt(fit.problem.variances())
        yield f"{path.stem} {number}", digits(fit.x, certified), digits(found, deviations), figures["iterations"]


def main() -> int:
    warnings.simplefilter("ignore")
    results = [run for path in sorted(Path(sys.argv[1]).glob("*.dat")) for run in runs(path)]
    for name, parameters, deviations, steps in results:
        print(f"{name:12} {parameters:4.1f} digits, {deviations:4.1f} of the standard deviations, {steps} steps")
    reached = sum(parameters >= DIGITS for _, parameters, _, _ in results)
    print(f"{reached} of {len(results)} runs reach {DIGITS} digits")
    return int(not results or reached < len(results) - MOST_MISSED)


if __name__ == "__main__":
    sys.exit(main())

"""The Python package keeps the names and arguments of 1.0.0, and runs a user's program written for it."""
import dataclasses
import enum
import inspect
import unittest
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import scipy.sparse as sp

import rowmerge


def describe_function(name: str, function: Any) -> Iterator[str]:
    yield name
    for place, argument in enumerate(inspect.signature(function).parameters.values()):
        default = "" if argument.default is argument.empty else f"={argument.default!r}"
        where = place if argument.kind is argument.POSITIONAL_OR_KEYWORD else argument.kind.name.lower()
        yield f"{name}({where}: {argument.name}{default})"


def describe_class(name: str, kind: type) -> Iterator[str]:
    for base in kind.__mro__:
        if base.__name__ in rowmerge.__all__ or (base.__module__ == "builtins" and base is not object):
            yield f"{name} is {base.__name__}"
    if issubclass(kind, enum.Enum):
        yield from (f"{name}.{member.name} = {member.value}" for member in kind)
    elif dataclasses.is_dataclass(kind):
        yield from (f"{name}.{field.name} at {place}" for place, field in enumerate(dataclasses.fields(kind)))
    elif not issubclass(kind, Exception):
        for key, member in inspect.getmembers(kind):
            if not key.startswith("_") or key == "__init__":
                yield from describe_function(f"{name}.{key}", member) if callable(member) else [f"{name}.{key}"]


def describe_package() -> Iterator[str]:
    """One line for each fact that a caller may rely on, as in signatures.txt."""
    for name in rowmerge.__all__:
        item = getattr(rowmerge, name)
        if callable(item):
            yield from describe_class(name, item) if isinstance(item, type) else describe_function(name, item)


class Release(unittest.TestCase):
    # A loop of three levelled heights that misses by 3.
    A = sp.csr_matrix([[-1.0, 1, 0], [0, -1, 1], [-1, 0, 1]])
    b = [1.0, 2, 6]

    def near(self, found: Any, right: Any) -> None:
        self.assertEqual(np.shape(found), np.shape(right))
        np.testing.assert_allclose(found, right, rtol=0, atol=1e-13)

    def test_signatures(self) -> None:
        kept = set(Path(__file__).with_name("signatures.txt").read_text().splitlines())
        today = set(describe_package())
        self.assertEqual(kept - today, set())
        required = {line for line in today - kept if "(" in line and "=" not in line and "(var_" not in line}
        self.assertEqual({line for line in required if line.split("(")[0] in kept}, set())

    def test_one_call(self) -> None:
        solution = rowmerge.lstsq(self.A, self.b, constraints=([[1.0, 0, 0]], [10.0]), threads=1)
        self.near(solution.x, [10, 12, 15])
        self.near(solution.residuals, [1, 1, -1])
        self.near(solution.sigma0, 3**0.5)
        self.near(solution.problem.variances(), [0, 2 / 3, 2 / 3])
        self.assertEqual((solution.rank, solution.degrees_of_freedom), (3, 1))

    def test_steps(self) -> None:
        with rowmerge.Problem(3, ordering="natural") as problem:
            problem.add_rows(self.A, self.b)
            self.assertRaises(rowmerge.OutOfSequence, problem.residuals)
            self.assertRaises(rowmerge.InputError, problem.set_weights, [1, -1, 1])
            problem.set_datum([False, True, False])
            self.near(problem.solve(), [-2, 0, 3])
            self.near(abs(problem.null_space()), np.full((3, 1), 3**-0.5))
            self.near(problem.standardized_residuals()[0], np.array([1, 1, -1]) * 3**0.5)
            self.near(problem.solve_for([1, 1, 2])[0], [-1, 0, 1])
            problem.add_row([0], [1.0], 10.0, kind=rowmerge.Kind.CONSTRAINT)
            problem.withdraw_rows([2])
            problem.update()
            self.near(problem.solve(), [10, 11, 13])
            self.assertEqual(problem.figures()["rank"], 3)


if __name__ == "__main__":
    unittest.main()

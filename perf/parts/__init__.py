"""The parts of the benchmark.

Every module of this folder lists its parts in PARTS. A part is a function that takes the Benchmark and prints its own
tables. Its name is its name on the command line, and its docstring is its line in --help.
"""
import importlib
import pkgutil
from collections.abc import Callable

from benchmark import Benchmark


def find_parts() -> dict[str, Callable[[Benchmark], None]]:
    modules = [importlib.import_module(f"{__name__}.{module.name}") for module in pkgutil.iter_modules(__path__)]
    parts = [part for module in modules for part in module.PARTS]
    by_name = {part.__name__: part for part in parts}
    if len(by_name) < len(parts):
        raise ValueError("two parts of the benchmark have the same name")
    return by_name

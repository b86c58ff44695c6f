"""Python as a host: forked workers, the BLAS in sight, and a BLIS that the host started first."""
import ctypes
import multiprocessing
import os
import signal
import subprocess
import sys
import unittest
from collections.abc import Callable
from pathlib import Path

import numpy as np
import scipy.sparse as sp

import rowmerge

LATE_IMPORT = """
import ctypes, os, signal
member = ctypes.CFUNCTYPE(None, ctypes.c_void_p)(lambda data: None)
ctypes.CDLL("libgomp.so.1").GOMP_parallel(member, None, 2, 0)
if os.fork() == 0:
    signal.alarm(60)
    import numpy, rowmerge, scipy.sparse
    x = rowmerge.lstsq(scipy.sparse.eye(50000), numpy.ones(50000), threads=2).x
    os._exit(int(abs(x - 1).max() > 1e-12))
assert os.wait()[1] == 0
"""


def solve(reproducible: bool = False) -> bytes:
    """A problem whose dense rows make products large enough for BLIS."""
    rng = np.random.default_rng(1)
    with rowmerge.Problem(4000, threads=2, reproducible=reproducible) as problem:
        problem.add_rows(sp.eye(4000), rng.standard_normal(4000))
        problem.add_rows(rng.standard_normal((200, 4000)), rng.standard_normal(200), dense=True)
        x = problem.solve()
        return x.tobytes() + problem.variances().tobytes()


def blis_files() -> list[str]:
    return [line.split()[-1] for line in Path("/proc/self/maps").read_text().splitlines() if "/libblis" in line]


def in_child(function: Callable[..., object], *arguments: object) -> object:
    with multiprocessing.get_context("fork").Pool(1) as pool:
        return pool.apply_async(function, arguments).get(timeout=120)


def find_blis() -> str:
    rowmerge.Problem(1).figure("blis_arch")
    return blis_files()[0]


def solve_after_host_started(blis: str) -> bytes:
    ctypes.CDLL(blis).bli_init()
    return solve(reproducible=True)


def solve_and_fork() -> bool:
    expected = solve()
    if os.fork() == 0:
        signal.alarm(60)
        os._exit(int(solve() != expected))
    return os.wait()[1] == 0


def blas_in_sight() -> tuple[bool, bool, bool]:
    solve()
    return bool(blis_files()), hasattr(ctypes.CDLL(None), "dgemm_"), hasattr(ctypes.CDLL(None), "bli_init")


def reproducible_loads_blis() -> bool:
    before = blis_files()
    solve(reproducible=True)
    return blis_files() != before


class Host(unittest.TestCase):
    """Only children load BLIS, so that each starts it afresh."""

    def test_a_forked_child_solves_to_the_same_bits(self) -> None:
        self.assertTrue(in_child(solve_and_fork))

    def test_a_child_that_imports_late_solves(self) -> None:
        subprocess.run([sys.executable, "-B", "-c", LATE_IMPORT], check=True)

    def test_blis_is_used_but_stays_out_of_sight(self) -> None:
        self.assertEqual(in_child(blas_in_sight), (True, False, False))

    def test_reproducible_rules_out_the_hosts_blis(self) -> None:
        self.assertFalse(in_child(reproducible_loads_blis))
        self.assertTrue(in_child(solve_after_host_started, in_child(find_blis)) == in_child(solve, True))


if __name__ == "__main__":
    unittest.main()

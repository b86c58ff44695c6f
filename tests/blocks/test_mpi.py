"""rowmerge-mpi and the library on MPI, against the plain solver. All processes are on this machine."""
import json
import os
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

import numpy as np
import scipy.io

from mixes import FEATURES, SEED, SIZE, assert_close, draw, pose, solve

BUILD, MPIEXEC = Path(os.environ["top_builddir"]), os.environ.get("MPIEXEC")
# Open MPI's settings: shared memory and the loopback alone, and more processes than cores.
LOCAL = dict(OMPI_MCA_btl="self,vader", OMPI_MCA_pml="ob1", OMPI_MCA_oob_tcp_if_include="lo",
             OMPI_MCA_btl_vader_single_copy_mechanism="none", OMPI_MCA_plm="isolated",
             OMPI_MCA_rmaps_base_oversubscribe="1", OMPI_MCA_mpi_yield_when_idle="1",
             OMPI_MCA_hwloc_base_binding_policy="none", OMPI_ALLOW_RUN_AS_ROOT="1", OMPI_ALLOW_RUN_AS_ROOT_CONFIRM="1")
OUTPUTS = ("output", "residuals", "variances", "redundancy")


class Processes(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)

    def start(self, processes, program, *arguments):
        return subprocess.run([MPIEXEC, "-n", str(processes), BUILD / program, *arguments], env=os.environ | LOCAL,
                              cwd=self.folder, capture_output=True, text=True, timeout=200)

    def write(self, p):
        """Returns the arguments that name the files."""
        files = dict(A=p.rows[~p.hard], b=p.rhs[~p.hard], weights=p.weights[~p.hard, None])
        if p.hard.any():
            files |= {"constraints": p.rows[p.hard], "constraint-rhs": p.rhs[p.hard],
                      "constraint-weights": p.weights[p.hard, None]}
        if p.datum is not None:
            files["datum"] = p.datum[:, None] * 1.0
        for name, array in files.items():
            scipy.io.mmwrite(self.folder / f"{name}.mtx", array, precision=17)
        return [f"{name}.mtx" if name in "Ab" else f"--{name}={name}.mtx" for name in files]

    def command(self, processes, *arguments):
        done = self.start(processes, "rowmerge-mpi", "solve", *arguments, "--report=report.json",
                          *(f"--{name}={name}.mtx" for name in OUTPUTS))
        self.assertEqual(done.returncode, 0, done.stderr)
        arrays = {name: scipy.io.mmread(self.folder / f"{name}.mtx") for name in OUTPUTS}
        return arrays, json.loads((self.folder / "report.json").read_text())

    def compare(self, p, processes):
        plain = pose(p)
        plain.set_datum(p.datum)
        x = solve(plain)
        arrays, report = self.command(processes, *self.write(p), "--threads=1")
        tolerance = 1e-6 if "stiff" in p.has else 1e-9
        for key in ("rank", "nullity", "degrees_of_freedom", "rows", "constraints"):
            self.assertEqual(report[key], plain.figure(key), key)
        for key in ("sigma0", "constraint_residual_norm"):
            assert_close(report[key], plain.figure(key), tolerance, key, 0.1)
        for name, wanted in zip(OUTPUTS, (x, plain.residuals(), plain.variances(), plain.redundancy())):
            assert_close(arrays[name], np.reshape(wanted, arrays[name].shape), tolerance, name)

    def test_the_command_on_every_feature(self):
        mixes = [FEATURES[:-1], FEATURES, ("free", "dense", "constraints"), ("free", "datum")]
        for seed, features in enumerate(mixes + [None] * 4 * SIZE, 1000 * SEED):
            for processes in (1, 2, 3, 5):
                with self.subTest(seed=seed, processes=processes, features=draw(seed, features).has):
                    self.compare(draw(seed, features), processes)

    def test_a_weightless_dense_row_and_a_datum_on_loose_unknowns(self):
        for seed in (2030, 2033):
            self.compare(draw(seed), 3)

    def test_a_datum_that_ties_a_local_null_vector_to_a_global_one(self):
        p = draw(0, ())
        rows = p.rows.toarray()
        rows[:, 1], rows[:, 2] = rows[:, 0], rows[:, 0] + rows[:, -1]
        p.rows, p.datum = scipy.sparse.csr_matrix(rows), np.arange(p.n) == 0
        self.compare(p, 2)

    def test_threads_give_the_same_bits(self):
        files = self.write(draw(SEED, FEATURES))
        one, _ = self.command(3, *files, "--threads=1")
        other, _ = self.command(3, *files, "--threads=2")
        for name in OUTPUTS:
            self.assertEqual(one[name].tobytes(), other[name].tobytes(), name)

    def test_refusals(self):
        files = self.write(draw(SEED, ()))
        for arguments, status, words in [(["--lower=0"], 2, "--lower is not served"), (["--nonsense"], 2, "nonsense"),
                                         (["--set", "refine=1"], 1, '"refine" is not served'),
                                         (["--datum=absent.mtx"], 1, "absent.mtx")]:
            with self.subTest(arguments=arguments):
                done = self.start(3, "rowmerge-mpi", "solve", *files, *arguments, "-o", "x.mtx")
                self.assertEqual((done.returncode, done.stderr.count("rowmerge-mpi: error")), (status, 1), done.stderr)
                self.assertIn(words, done.stderr)
                self.assertFalse((self.folder / "x.mtx").exists())

    def test_the_library_fails_together(self):
        for processes in (1, 2, 3, 5):
            with self.subTest(processes=processes):
                done = self.start(processes, "tests/blocks/spread")
                self.assertEqual(done.returncode, 0, done.stdout + done.stderr)


if __name__ == "__main__":
    unittest.main() if MPIEXEC else sys.exit(77)

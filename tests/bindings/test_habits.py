"""What a user of Python takes for granted."""
import contextlib
import copy
import errno
import os
import pathlib
import pickle
import signal
import tempfile
import threading
import time
import tracemalloc
import unittest.mock
import warnings

import numpy as np
import scipy.sparse as sp
import scipy.sparse.linalg

import rowmerge
from test_python import M, N, Case, close, dense_solution


def slow_problem():
    """R is full, and takes minutes."""
    n, rng = 12000, np.random.default_rng(3)
    rows = np.repeat(np.arange(3 * n), 6)
    problem = rowmerge.Problem(n, threads=2, ordering="natural")
    problem.add_rows(sp.coo_matrix((rng.random(len(rows)), (rows, rng.integers(0, n, len(rows))))))
    problem.analyze()
    return problem


class Habits(Case):
    def test_a_solution_is_pickled_without_its_problem(self):
        solution = rowmerge.lstsq(self.a, self.b)
        back = pickle.loads(pickle.dumps(solution))
        close(np.r_[back.x, back.residuals, back.sigma0], np.r_[solution.x, solution.residuals, solution.sigma0], 0)
        self.assertRaisesRegex(rowmerge.OutOfSequence, "pickled", back.problem.variances)
        self.assertIs(copy.copy(solution).problem, solution.problem)

    def test_each_warning_comes_once_and_names_the_caller(self):
        problem = rowmerge.Problem(2)
        problem.add_rows([[1, 1]], [1])
        for solve in (problem.solve, lambda: rowmerge.lstsq([[1, 1]], [1])):
            with warnings.catch_warnings(record=True) as caught:
                warnings.simplefilter("always")
                solve()
            self.assertEqual([(w.category, w.filename) for w in caught], [(rowmerge.SolutionWarning, __file__)])

    def test_constraints_left_out_are_zero_with_a_warning(self):
        problem = rowmerge.lstsq(np.eye(2), [1, 2], constraints=([[1, 0]], [7])).problem
        with self.assertWarnsRegex(rowmerge.SolutionWarning, "no d"):
            close(problem.solve_for([3, 4])[0], [0, 4])

    def test_lenient_arguments(self):
        problem = rowmerge.lstsq(self.a, self.b, weights=4, datum=np.ones(N)).problem
        close(problem.variances(), np.diag(np.linalg.inv(4 * self.a.T @ self.a)))
        problem.set_weights(np.float32(1))
        problem.withdraw_rows(np.argmax(self.b))
        close(problem.solve(), dense_solution(self.a, self.b, self.b < self.b.max()))
        self.assertRaisesRegex(rowmerge.InputError, "element 0 of datum is 0.5", problem.set_datum, np.full(N, 0.5))
        self.assertEqual(rowmerge.__version__, problem.figure("version"))

    def test_a_writer_takes_a_path(self):
        with tempfile.TemporaryDirectory() as folder:
            table, link = pathlib.Path(folder, "x.CSV"), os.path.join(folder, "link")
            rowmerge.write_array(table, [0.5, 2])
            self.assertEqual(table.read_text().split(), ["0.5", "2"])
            table.chmod(0o600)
            os.symlink(table, link)
            rowmerge.MatrixFile(table).write(link)
            self.assertRegex(table.read_text(), "^%%MatrixMarket")
            with unittest.mock.patch("os.replace", side_effect=OSError(errno.ENOSPC, "full")):
                self.assertRaisesRegex(rowmerge.FileError, "x.CSV: full", rowmerge.write_array, table, [1])
            close(rowmerge.MatrixFile(table).dense(), [[0.5], [2]], 0)
            self.assertEqual((sorted(os.listdir(folder)), table.stat().st_mode & 0o777), (["link", "x.CSV"], 0o600))
            self.assertRaisesRegex(rowmerge.FileError, "none/x", rowmerge.write_array, f"{folder}/none/x", [1])

    def test_indices_are_not_copied(self):
        a = sp.random(2000, 100, 0.5, "csr", random_state=1)
        wide = a.copy()
        wide.indices, wide.indptr = a.indices.astype(np.int64), a.indptr.astype(np.int64)
        for matrix in (a, a.tocsc(), a.tocoo(), wide):
            tracemalloc.start()
            problem = rowmerge.Problem(100)
            problem.add_rows(matrix)
            problem.set_values(matrix)
            self.assertLess(tracemalloc.get_traced_memory()[1], a.nnz)
            tracemalloc.stop()
            self.assertEqual(problem.figure("entries"), a.nnz)

    def test_operator(self):
        operator = self.problem().as_operator()
        inverse = dense_solution(self.a, np.eye(M), self.w)
        self.assertIsInstance(operator, scipy.sparse.linalg.LinearOperator)
        close(operator @ np.eye(M), inverse)
        close(operator @ (1j * self.b), 1j * inverse @ self.b)


class Interrupts(unittest.TestCase):
    def interrupt(self, problem, number=signal.SIGINT):
        """Sends the signal from another thread, as soon as the factorization has a thread of its own."""
        def send():
            while not any(thread.name == "rowmerge" for thread in threading.enumerate()):
                time.sleep(0.001)
            os.kill(os.getpid(), number)

        threading.Thread(target=send, daemon=True).start()
        problem._call("factor")

    def test_ctrl_c_cancels_with_and_without_a_callback(self):
        self.addCleanup(signal.signal, signal.SIGINT, signal.signal(signal.SIGINT, signal.default_int_handler))
        problem = slow_problem()
        for callback in (None, lambda stage, fraction: False):
            problem.set_progress(callback)
            self.assertRaises(KeyboardInterrupt, self.interrupt, problem)
            self.assertEqual(problem.figure("stage"), 1)

    def test_ctrl_c_ends_a_nonlinear_fit_whose_model_runs_on_the_callers_thread(self):
        self.addCleanup(signal.signal, signal.SIGINT, signal.signal(signal.SIGINT, signal.default_int_handler))
        threads = set()

        def fun(x):
            threads.add(threading.current_thread())
            return np.exp(x) - 2

        def jac(x):
            with contextlib.suppress(KeyboardInterrupt):  # as ctypes would
                signal.raise_signal(signal.SIGINT)
            return sp.diags(np.exp(x))

        problem = rowmerge.Problem(3000)
        problem.add_rows(sp.eye(3000))
        self.assertRaises(KeyboardInterrupt, problem.solve_nonlinear, fun, jac, np.zeros(3000))
        self.assertEqual(threads, {threading.main_thread()})
        self.assertIs(signal.getsignal(signal.SIGINT), signal.default_int_handler)

    def test_so_does_any_handler_that_raises(self):
        self.addCleanup(signal.signal, signal.SIGUSR1, signal.signal(signal.SIGUSR1, lambda *_: 1 / 0))
        self.assertRaises(ZeroDivisionError, self.interrupt, slow_problem(), signal.SIGUSR1)

    def test_the_callers_thread_count_holds(self):
        library = rowmerge._library.library
        self.addCleanup(library.omp_set_num_threads, library.omp_get_max_threads())
        library.omp_set_num_threads(1)
        self.assertEqual(rowmerge.lstsq(sp.eye(200000), np.ones(200000)).problem.figure("threads"), 1)


if __name__ == "__main__":
    unittest.main()

"""The Python package, against dense solutions from NumPy."""
import copy
import json
import tempfile
import unittest
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import scipy.linalg
import scipy.sparse as sp

import rowmerge
from rowmerge import Kind, Problem

M, N = 40, 12


def close(actual, expected, tolerance=1e-10):
    assert np.shape(actual) == np.shape(expected), f"shape {np.shape(actual)}, not {np.shape(expected)}"
    np.testing.assert_allclose(actual, expected, rtol=0, atol=tolerance, equal_nan=False)


def dense_solution(a, b, w=1.0):
    root = np.sqrt(w * np.ones(len(a)))
    return np.linalg.pinv(root[:, None] * a) @ (root * b.T).T


class Case(unittest.TestCase):
    def setUp(self):
        self.rng = np.random.default_rng(1)
        self.a = np.eye(M, N) + self.rng.standard_normal((M, N)) * (self.rng.random((M, N)) < 0.3)
        self.b = self.rng.standard_normal(M)
        self.w = 0.5 + self.rng.random(M)
        scratch = tempfile.TemporaryDirectory()
        self.addCleanup(scratch.cleanup)
        self.folder = Path(scratch.name)

    def problem(self, **options):
        problem = Problem(N, **options)
        problem.add_rows(sp.csr_matrix(self.a), self.b, self.w)
        return problem


class Solving(Case):
    def test_every_form_of_matrix(self):
        forms = (sp.csr_matrix, sp.csc_matrix, sp.coo_matrix, sp.lil_matrix, sp.dok_matrix, sp.csr_array,
                 np.asfortranarray, np.ndarray.tolist)
        for form in forms:
            with self.subTest(form.__name__):
                solution = rowmerge.lstsq(form(self.a), self.b, weights=self.w)
                close(solution.x, dense_solution(self.a, self.b, self.w))
                close(solution.residuals, self.a @ solution.x - self.b)
                close(solution.sigma0**2 * (M - N), self.w @ solution.residuals**2)
                self.assertEqual((solution.rank, solution.degrees_of_freedom), (N, M - N))

    def test_strided_sides_and_a_shared_constraint(self):
        b = self.rng.standard_normal((M, 6))[:, ::2]
        c, d = self.rng.standard_normal((2, N)), np.array([1.0, 2.0])
        bordered = np.block([[self.a.T @ self.a, c.T], [c, np.zeros((2, 2))]])
        expected = np.linalg.solve(bordered, np.vstack([self.a.T @ b, np.outer(d, np.ones(3))]))[:N]
        solution = rowmerge.lstsq(self.a, b, constraints=(sp.csr_matrix(c), d))
        close(solution.x, expected)
        close(rowmerge.lstsq(self.a, b, constraints=(c, d[:, None])).x, expected)
        close(solution.problem.residuals(Kind.CONSTRAINT), np.zeros((2, 3)))
        close(solution.problem.residual_norms(), np.linalg.norm(self.a @ expected - b, axis=0))

    def test_no_rows_and_no_columns(self):
        close(Problem(3).solve(), np.zeros(3))
        close(rowmerge.lstsq(np.zeros((2, 0)), [1, 2]).residuals, [-1, -2])

    def test_rank_defect_and_datum(self):
        a = np.array([[1.0, -1, 0], [0, 0, 1]])
        with self.assertWarns(rowmerge.SolutionWarning):
            free, held = rowmerge.lstsq(a, [2, 5]), rowmerge.lstsq(a, [2, 5], datum=[True, False, False])
        close(free.x, [1, -1, 5])
        close(held.x, [0, -2, 5])
        close(np.abs(free.problem.null_space()), [[0.5**0.5], [0.5**0.5], [0]])
        self.assertEqual(free.problem.undetermined().tolist(), [True, True, False])
        self.assertIsNone(free.sigma0)

    def test_contradictory_constraints(self):
        with self.assertWarns(rowmerge.SolutionWarning):
            solution = rowmerge.lstsq([[1]], [0], constraints=([[1], [1]], [1, 5]), constraint_weights=[3, 1])
        state, misfit = solution.problem.dependent_constraints()
        close(misfit, [1, -3])
        self.assertIn(rowmerge.ConstraintState.CONTRADICTORY, state)

    def test_rows_singly_and_streamed(self):
        problem = Problem(N, spool=self.folder, row_order="label")
        for i in range(5):
            problem.add_row(np.arange(N), self.a[i], self.b[i], self.w[i], label=-i, dense=i == 0)
        rest = sp.coo_matrix(self.a[5:])
        problem.add_stream(M - 5, ((rest.row[k::3], rest.col[k::3], rest.data[k::3]) for k in range(3)),
                           self.b[5:], self.w[5:])
        problem.set_labels(np.arange(M))
        close(problem.solve(), dense_solution(self.a, self.b, self.w))


class Reuse(Case):
    def test_new_values_weights_and_sides(self):
        problem = self.problem()
        problem.solve()
        for form in (sp.csr_matrix, sp.coo_matrix):
            a = self.a * (1 + self.rng.random((M, N)))
            problem.set_values(form(a))
            problem.set_weights(self.w[::-1])
            problem.set_rhs(self.b[::-1])
            self.assertEqual(problem.figure("stage"), 1)
            close(problem.solve(), dense_solution(a, self.b[::-1], self.w[::-1]))

    def test_threads_share_a_factor(self):
        problem = self.problem()
        problem.factor()
        sides = [self.rng.standard_normal(shape) for shape in (M, (M, 1), (M, 3)) * 4]
        with ThreadPoolExecutor(3) as pool:
            for b, (x, error) in zip(sides, pool.map(problem.solve_for, sides)):
                close(x, dense_solution(self.a, b, self.w))
                self.assertLess(error, 1e-10)

    def test_update(self):
        problem = self.problem()
        problem.factor()
        problem.add_rows(np.ones((1, N)), [3])
        problem.withdraw_rows([20, 21])
        problem.update()
        self.w[20:22] = 0
        close(problem.solve(), dense_solution(np.vstack([self.a, np.ones(N)]), np.r_[self.b, 3], np.r_[self.w, 1]))

    def test_exported_triangle(self):
        problem = self.problem(dense_rows="none")
        problem.set_column_order(np.arange(N)[::-1])
        problem.analyze()
        self.assertGreater(problem.memory_needed(), 8 * np.count_nonzero(self.a))
        problem.factor()
        r, order = problem.export_r()
        close((r.T @ r).toarray(), self.a[:, order].T @ (self.w[:, None] * self.a[:, order]))

    def test_checkpoint_and_trace(self):
        problem = self.problem(trace=True)
        problem.factor()
        problem.save(self.folder / "saved")
        problem.write_trace(self.folder / "trace")
        self.assertEqual(Problem.load(self.folder / "saved").solve().tobytes(), problem.solve().tobytes())
        self.assertTrue(json.loads((self.folder / "trace").read_text())["traceEvents"])


class Statistics(Case):
    def test_against_the_dense_inverse(self):
        solution = rowmerge.lstsq(self.a, self.b, weights=self.w)
        problem, q = solution.problem, np.linalg.inv(self.a.T @ (self.w[:, None] * self.a))
        redundancy = 1 - np.diag(self.a @ q @ self.a.T) * self.w
        close(problem.variances(), np.diag(q))
        close(problem.cofactors([0, 3], [11, 2]), q[[0, 3], [11, 2]])
        close(problem.cofactor_block([7, 1, 4]), q[np.ix_([7, 1, 4], [7, 1, 4])])
        close(problem.redundancy(), redundancy)
        standardized, uncontrolled = problem.standardized_residuals()
        close(standardized, solution.residuals * np.sqrt(self.w / redundancy))
        self.assertFalse(uncontrolled.any())

    def test_correlated_observations(self):
        block = np.array([[2.0, 0.5], [0.5, 1.0]])
        covariance = scipy.linalg.block_diag(*[block] * (M // 2))
        whiten = np.linalg.inv(np.linalg.cholesky(covariance))
        expected = dense_solution(whiten @ self.a, whiten @ self.b)
        close(rowmerge.lstsq(self.a, self.b, covariance=sp.csr_matrix(covariance)).x, expected)
        problem = Problem(N)
        problem.add_rows(self.a, self.b)
        for first in range(0, M, 2):
            problem.set_covariance_block(first, block)
        close(problem.solve(), expected)
        problem.set_covariance(None)
        close(problem.solve(), dense_solution(self.a, self.b))


class Files(Case):
    def test_round_trip(self):
        with open(self.folder / "a.csv", "wb") as file:
            file.write(b"a title\n")
            rowmerge.write_array(file, self.a, csv=True)
        with self.assertWarnsRegex(rowmerge.FileWarning, "a.csv: line 1"):
            table = rowmerge.MatrixFile(self.folder / "a.csv", threads=1)
        close(table.dense(), self.a, 0)
        self.assertTrue(table.remark)
        self.assertIsNone(table.rhs())
        with open(self.folder / "a.mtx", "wb") as file:
            table.write(file)
        matrix = rowmerge.MatrixFile(self.folder / "a.mtx")
        close(matrix.sparse().toarray(), self.a, 0)
        problem = Problem(N)
        problem.add_file(matrix, self.b)
        self.assertEqual(matrix.shape, (0, 0))
        close(problem.solve(), dense_solution(self.a, self.b))

    def test_missing_file(self):
        with self.assertRaisesRegex(rowmerge.FileError, "absent"):
            rowmerge.MatrixFile(self.folder / "absent")


class Manners(Case):
    def test_bad_input_is_named(self):
        problem = self.problem()
        cut_off = sp.csr_matrix(self.a)
        cut_off.indptr[-1] += 1000
        attempts = {
            "right-hand side has the shape": lambda: rowmerge.lstsq(self.a, self.b[1:]),
            "weights has the shape": lambda: problem.set_weights([1]),
            "complex": lambda: problem.add_rows(sp.csr_matrix(1j * self.a)),
            "C has 3 columns": lambda: rowmerge.lstsq(self.a, self.b, constraints=(np.eye(3), np.ones(3))),
            "two dimensions": lambda: rowmerge.lstsq(self.b, self.b),
            "matrix has the shape": lambda: problem.add_rows(cut_off),
            "integers": lambda: problem.withdraw_rows([1.5]),
            "mask": lambda: problem.withdraw_rows(self.b > 0),
            "masked values": lambda: rowmerge.lstsq(self.a, np.ma.masked_greater(self.b, 0)),
            "A has masked": lambda: rowmerge.lstsq(np.ma.masked_greater(self.a, 0), self.b),
            "b is None": lambda: rowmerge.lstsq(self.a, None),
            "d is None": lambda: rowmerge.lstsq(self.a, self.b, constraints=(self.a[:1], None)),
            "weight was taken for an option": lambda: rowmerge.lstsq(self.a, self.b, weight=self.w),
            "64 bits": lambda: Problem(2**64 + 1),
            "-1 unknowns": lambda: Problem(-1),
            "null character": lambda: problem.save("a\0b"),
            "index_base": lambda: Problem(1, index_base=1),
            "colour": lambda: Problem(1, colour="red"),
            r"\b17\b": lambda: problem.set_rhs(np.where(np.arange(M) == 17, np.nan, 0)),
        }
        for message, attempt in attempts.items():
            with self.subTest(message), self.assertRaisesRegex(rowmerge.InputError, message):
                attempt()

    def test_sequence_and_lifetime(self):
        with self.problem() as problem:
            self.assertRaises(rowmerge.OutOfSequence, problem.residuals)
            self.assertRaises(rowmerge.OutOfSequence, problem.null_space)
            self.assertRaises(TypeError, copy.copy, problem)
        self.assertRaisesRegex(rowmerge.OutOfSequence, "closed", problem.solve)
        problem.close()

    def test_memory_limit(self):
        problem = self.problem()
        problem.set_options(memory_limit=100)
        self.assertRaises(MemoryError, problem.solve)

    def test_options_and_figures(self):
        problem = self.problem(tolerance=1e-9, threads=np.int32(1), ordering="natural")
        self.assertEqual((problem.figure("option.tolerance"), problem.figure("rank")), (1e-9, None))
        problem.solve()
        figures = problem.figures()
        self.assertEqual((figures["rank"], figures["threads"], figures["ordering"]), (N, 1, "natural"))
        self.assertEqual(figures["version"], rowmerge.version())

    def test_progress_cancels(self):
        problem = self.problem()
        problem.set_progress(lambda stage, fraction: stage == "factor")
        self.assertRaises(rowmerge.Cancelled, problem.solve)
        problem.set_progress(lambda stage, fraction: 1 / 0)
        self.assertRaises(ZeroDivisionError, problem.solve)
        problem.set_progress(None)
        close(problem.solve(), dense_solution(self.a, self.b, self.w))


if __name__ == "__main__":
    unittest.main()

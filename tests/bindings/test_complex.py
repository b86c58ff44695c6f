"""Complex problems, against NumPy's pseudoinverse."""
import unittest
import warnings

import numpy as np
import scipy.sparse as sp

import rowmerge
from test_python import close


class Complex(unittest.TestCase):
    def setUp(self):
        self.rng = np.random.default_rng(2)

    def normal(self, *shape):
        return self.rng.standard_normal(shape) + 1j * self.rng.standard_normal(shape)

    def check(self, a, b, w, form):
        root = np.sqrt(w)
        rank = np.linalg.matrix_rank(a, 1e-9)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", rowmerge.SolutionWarning)
            solution = rowmerge.lstsq(form(a), b, weights=w)
        close(solution.x, np.linalg.pinv(root[:, None] * a, 1e-11) @ (root * b.T).T, 1e-7)
        close(solution.residuals, a @ solution.x - b, 1e-9)
        self.assertEqual((solution.rank, solution.degrees_of_freedom), (rank, len(a) - rank))
        if rank < len(a):
            close(solution.sigma0**2 * (len(a) - rank), np.mean(w @ abs(solution.residuals)**2), 1e-8)

    def test_any_shape_and_rank(self):
        for trial in range(60):
            m, n, inner = self.rng.integers(1, 25, 3)
            a = (self.normal(m, inner) * (self.rng.random((m, inner)) < 0.3)) @ \
                (self.normal(inner, n) * (self.rng.random((inner, n)) < 0.3))
            b = self.normal(m, 3) if trial % 2 else self.normal(m)
            form = (sp.csr_matrix, sp.csc_matrix, sp.coo_matrix, np.asarray)[trial % 4]
            with self.subTest(trial):
                self.check(a.real if trial % 5 == 0 else a, b.real if trial % 5 == 1 else b,
                           1 + self.rng.random(m), form)

    def test_a_real_matrix_keeps_its_size(self):
        self.assertEqual(rowmerge.lstsq(np.eye(3), self.normal(3)).problem.figure("columns"), 3)

    def test_constraints(self):
        a, b, c, d = self.normal(9, 4).real, self.normal(9), self.normal(2, 4), self.normal(2)
        bordered = np.block([[a.T @ a, c.conj().T], [c, np.zeros((2, 2))]])
        close(rowmerge.lstsq(a, b, constraints=(c, d)).x, np.linalg.solve(bordered, np.r_[a.T @ b, d])[:4])

    def test_damping(self):
        a, b, damping = self.normal(5, 3), self.normal(5), np.array([0, 1, 2])
        close(rowmerge.lstsq(a, b, damping=damping).x,
              np.linalg.solve(a.conj().T @ a + np.diag(damping**2), a.conj().T @ b))
        self.assertRaisesRegex(rowmerge.InputError, "upper is only", rowmerge.lstsq, a, b, bounds=(None, 1))

    def test_datum(self):
        with self.assertWarns(rowmerge.SolutionWarning):
            close(rowmerge.lstsq([[1j, -1]], [2], datum=[1, 0]).x, [0, -2])

    def test_warnings_are_in_complex_terms(self):
        with self.assertWarnsRegex(rowmerge.SolutionWarning, "rank is 2 for 3 unknowns.*unknowns: 1, 2$"):
            rowmerge.lstsq([[1, 0, 0], [0, 1j, 2]], [1, 2])
        with self.assertWarnsRegex(rowmerge.SolutionWarning, "contradictory .*: 1, 2; constraint 2 .* by 4$"):
            rowmerge.lstsq(np.eye(2), [1, 2], constraints=([[1j, 0], [0, 1], [0, 1]], [1, 0, 3 + 4j]),
                           constraint_weights=[1, 4, 1])

    def test_refusals(self):
        with self.assertRaisesRegex(rowmerge.InputError, "covariance is only for real"):
            rowmerge.lstsq([[1j]], [1], covariance=[[1]])
        for a in (np.eye(2), 1j * np.eye(2)):
            with self.assertRaisesRegex(rowmerge.InputError, "equation 1: right-hand side 0"):
                rowmerge.lstsq(a, [1, complex(0, np.nan)])


if __name__ == "__main__":
    unittest.main()

"""Fits from Python, against SciPy."""
import unittest

import numpy as np
import rowmerge
import scipy.optimize
import scipy.sparse as sp
from numpy.testing import assert_allclose

rng = np.random.default_rng(0)
TIMES = np.linspace(0, 4, 40)
DECAY = 3 * np.exp(-0.7 * TIMES) + 0.5 + 0.05 * rng.standard_normal(40) + 2 * (np.arange(40) == 9)
TIGHT = dict(ftol=1e-15, xtol=1e-15, gtol=1e-15)


def decay(p, times=TIMES):
    return p[0] * np.exp(-p[1] * times) + p[2] - DECAY


def valley(x):
    return np.r_[10 * (x[1:] - x[:-1] ** 2), 1 - x[:-1]]


def valley_slopes(x):
    """SciPy drops the zeros, so the pattern grows once x leaves the origin."""
    first = np.eye(len(x) - 1, len(x))
    return sp.csr_matrix(np.r_[10 * np.roll(first, 1, 1) - 20 * first * x, -first])


class Linear(unittest.TestCase):
    def test_bounds_and_damping(self):
        a, b = rng.standard_normal((30, 12)), rng.standard_normal(30)
        fit = rowmerge.lstsq(a, b, bounds=(0, None), damping=0.5)
        assert_allclose(fit.x, scipy.optimize.nnls(np.r_[a, 0.5 * np.eye(12)], np.r_[b, np.zeros(12)])[0], atol=1e-12)
        active, multipliers = fit.problem.active_bounds()
        assert_allclose(active, -1 * (fit.x == 0))
        assert_allclose(multipliers, a.T @ fit.residuals + 0.25 * fit.x, atol=1e-12)
        fit.problem.set_start(fit.x)
        assert_allclose(fit.problem.solve(), fit.x, atol=1e-12)

    def test_gaps_and_blunders(self):
        fit = rowmerge.lstsq(np.ones((6, 1)), [1, np.nan, 13, 1, 1, 1], missing=True, snoop=3.29)
        assert_allclose(fit.x, [1])
        assert_allclose(fit.problem.final_weights(), [1, 0, 0, 1, 1, 1])
        assert_allclose(fit.problem.rejected(), [[2], [0], [-9.6 / 0.8**0.5]])


class Nonlinear(unittest.TestCase):
    def test_agrees_with_scipy(self):
        for options in ({}, dict(jac="3-point", bounds=([0, 0, 0.6], 5)), dict(jac="cs", loss="huber", f_scale=0.1),
                        dict(loss="cauchy", f_scale=0.1, args=(TIMES,), bounds=(0, 3))):
            with self.subTest(options):
                got = rowmerge.least_squares(decay, [1, 1, 1], **options)
                want = scipy.optimize.least_squares(decay, [1, 1, 1], **options, **TIGHT)
                self.assertTrue(got.success)
                assert_allclose(got.x, want.x, rtol=1e-5)
                assert_allclose(got.cost, want.cost, rtol=1e-9)

    def test_statistics_are_undamped(self):
        fit = rowmerge.least_squares(decay, [1, 1, 1], "cs", weights=np.full(40, 4))
        assert_allclose(fit.problem.variances(), np.diag(np.linalg.inv(4 * (fit.jac.T @ fit.jac).toarray())))
        assert_allclose(fit.problem.residuals(), fit.fun, atol=1e-13)

    def test_sparse_jacobians(self):
        for jac in (valley_slopes, "2-point"):
            fit = rowmerge.least_squares(valley, np.zeros(20), jac, jac_sparsity=valley_slopes(np.ones(20)))
            assert_allclose(fit.x, 1, rtol=1e-8)
            self.assertLess(fit.nfev, 8 * fit.njev)

    def test_constraints(self):
        fit = rowmerge.least_squares(decay, [1, 1, 1], "cs", constraints=([[1, 0, 1]], [4]))
        assert_allclose(fit.x[0] + fit.x[2], 4)
        assert_allclose(fit.jac.T @ fit.fun, -fit.problem.constraint_multipliers() * [1, 0, 1], atol=1e-5)

    def test_failures(self):
        def root(x):
            if x[0] < 0:
                raise FloatingPointError
            return np.sqrt(x) - 1
        assert_allclose(rowmerge.least_squares(root, 100.0, lambda x: 0.5 / np.sqrt(x)).x, 1)
        with self.assertRaises(KeyError):
            rowmerge.least_squares(root, 100.0, lambda x: {}["missing"])
        with self.assertRaisesRegex(rowmerge.InputError, "equation 0, column 0"):
            rowmerge.least_squares(root, 100.0, lambda x: np.nan)
        with self.assertRaises(rowmerge.Cancelled):
            rowmerge.least_squares(decay, [1, 1, 1], progress=lambda stage, fraction: True)
        with self.assertWarnsRegex(rowmerge.SolutionWarning, "not converged"):
            self.assertFalse(rowmerge.least_squares(decay, [1, 1, 1], max_nfev=1).success)


if __name__ == "__main__":
    unittest.main()

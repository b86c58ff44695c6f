"""Null spaces with about as many vectors as unknowns, against dense linear algebra."""
import os
import unittest

import numpy as np
import scipy.linalg
import scipy.sparse

import rowmerge

SEED = int(os.environ.get("ROWMERGE_TEST_SEED", 0))


def grid(side):
    """The differences along the edges of a square grid."""
    line = scipy.sparse.diags([-1.0, 1.0], [0, 1], shape=(side - 1, side))
    eye = scipy.sparse.eye(side)
    return scipy.sparse.vstack([scipy.sparse.kron(eye, line), scipy.sparse.kron(line, eye)]).tocsr()


def pose(a, b, weights=None, **options):
    problem = rowmerge.Problem(a.shape[1], **options)
    problem.add_rows(scipy.sparse.csr_matrix(a), b, weights)
    return problem


def minimise_in_turn(levels, sides):
    """Each level is a matrix and its right-hand sides. Also returns the nullity that each leaves."""
    n = levels[0][0].shape[1]
    x, free, nullities = np.zeros((n, sides)), np.eye(n), []
    for a, b in levels:
        u, s, vt = scipy.linalg.svd(a @ free, lapack_driver="gesvd") if len(a) and free.size else (a, np.zeros(0), None)
        rank = int((s > 1e-10).sum())
        if rank:
            x = x + free @ vt[:rank].T @ (u[:, :rank].T @ (b - a @ x) / s[:rank, None])
            free = free @ vt[rank:].T
        nullities.append(free.shape[1])
    return x, nullities


class LargeNullSpace(unittest.TestCase):
    def check(self, rng, a, dense, constraints, marked):
        n = a.shape[1]
        a = np.vstack([a.toarray(), rng.standard_normal((dense, n))]) * 10 ** rng.uniform(-0.5, 0.5, n)
        c = np.array([rng.permutation(n) < 3 for _ in range(constraints)], float).reshape(-1, n)
        m = len(a)
        b, w = rng.standard_normal(m), 10 ** rng.uniform(-1, 1, m)
        marks = rng.random(n) < marked
        sides = np.c_[b * w ** 0.5, np.eye(m)]
        aims = [(c, np.outer(np.ones(constraints), np.eye(m + 1)[0])), (a * w[:, None] ** 0.5, sides),
                (np.eye(n)[marks], 0), (np.eye(n), 0)]
        want, nullities = minimise_in_turn(aims, m + 1)
        with pose(a[:m - dense], b[:m - dense], w[:m - dense], basis_entries=1, keep_q=True) as problem:
            for i in range(m - dense, m):
                problem.add_row(np.arange(n), a[i], b[i], w[i], dense=True)
            for row in c:
                problem.add_row(np.flatnonzero(row), row[row != 0], 1.0, kind=rowmerge.Kind.CONSTRAINT)
            if marked:
                problem.set_datum(marks)
            np.testing.assert_allclose(problem.solve(), want[:, 0], rtol=0, atol=1e-9 * abs(want[:, 0]).max())
            self.assertEqual(problem.figure("datum_defect"), nullities[2] if marked else None)
            variances = (want[:, 1:] ** 2).sum(axis=1)
            np.testing.assert_allclose(problem.variances(), variances, rtol=1e-7, atol=1e-18 * variances.max())

    def test_datums_and_variances_need_no_basis(self):
        rng = np.random.default_rng(SEED)
        for name, a in dict(flow=grid(7).T, twins=scipy.sparse.hstack([grid(6)] * 2)).items():
            for dense, constraints, marked in np.ndindex(2, 2, 3):
                with self.subTest(shape=name, dense=dense, constraints=constraints, marked=marked):
                    self.check(rng, a, 2 * dense, 4 * constraints, (0, 0.5, 0.95)[marked])

    def test_a_datum_takes_the_memory_of_a_factor(self):
        rng = np.random.default_rng(SEED)
        a = grid(80).T.tocsr()
        b, marks = a @ rng.standard_normal(a.shape[1]), rng.random(a.shape[1]) < 0.9
        with pose(a, b) as problem:
            problem.set_datum(marks)
            x = problem.solve()
            self.assertLess(problem.figure("peak_bytes"), 300 * problem.figure("nnz_r"))
        np.testing.assert_allclose(a @ x, b, rtol=0, atol=1e-11)
        gradient, span = x * marks, a.T.tocsr()[:, 1:]
        across = gradient - span @ rowmerge.lstsq(span, gradient).x
        np.testing.assert_allclose(across, 0, atol=1e-10)

    def test_uneven_units_stay_on_the_transpose(self):
        """Units are powers of two, and y is whole, so that x = A^T y and b = A x are exact."""
        rng = np.random.default_rng(SEED)
        a = grid(60).T @ scipy.sparse.diags(2.0 ** rng.integers(-10, 11, 2 * 59 * 60))
        want = a.T @ rng.integers(-9, 10, a.shape[0])
        with pose(a, a @ want) as problem, pose(a.T, want) as twin:
            x = problem.solve()
            twin.solve()
            self.assertLess(problem.figure("peak_bytes"), 3 * twin.figure("peak_bytes"))
            estimate = max(problem.figure("error_estimate"), 1e-15)
            self.assertLessEqual(abs(x - want).max(), 100 * estimate * abs(want).max())

    def test_a_rank_without_a_gap_is_sent_to_damping(self):
        """Bell curves at points that leave parts of their domain nearly bare."""
        rng = np.random.default_rng(1)
        points, centres = rng.random((600, 2)) ** 0.5 * 24, np.array(list(np.ndindex(24, 24)))
        distance = abs(points[:, None] - centres)
        a = (np.maximum(2 - distance, 0) ** 5).prod(axis=2)
        b = rng.standard_normal(len(a))
        with pose(a, b) as problem:
            with self.assertRaisesRegex(rowmerge.Untrustworthy, "no gap.*damp"):
                problem.solve()
            problem.set_damping(1e-2)
            want = np.linalg.lstsq(np.vstack([a, 1e-2 * np.eye(576)]), np.r_[b, np.zeros(576)], rcond=None)[0]
            np.testing.assert_allclose(problem.solve(), want, rtol=0, atol=1e-8 * abs(want).max())


if __name__ == "__main__":
    unittest.main()

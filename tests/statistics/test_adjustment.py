"""The analysis of an adjustment and the factor's operators, on every mix against dense answers.

ROWMERGE_TEST_SEED chooses other problems, and ROWMERGE_TEST_SIZE multiplies their number.
"""
import itertools
import os
import tempfile
import unittest

import numpy as np
import scipy.linalg as la
import scipy.sparse as sp
from scipy.special import chdtrc, ndtri

import rowmerge
from adjustments import FEATURES, add_equations, draw, oracle, pose, random_options, sparse_rows
from rowmerge import Operation

SEED, SIZE = int(os.environ.get("ROWMERGE_TEST_SEED", 0)), int(os.environ.get("ROWMERGE_TEST_SIZE", 1))
MIXES = [(), *itertools.combinations(FEATURES, 1), *itertools.combinations(FEATURES, 2), FEATURES]


def close(name, got, want, size=None, tolerance=1e-7):
    size = abs(want).max(initial=0) if size is None else size
    if np.shape(got) != np.shape(want) or not np.all(abs(got - want) <= tolerance * size):
        raise AssertionError(f"{name} is off by {np.max(abs(got - want) / size):.1e}")


def controlled(want):
    """Clearly so, and clearly not."""
    share = np.diag(want.tested) / np.where(want.on, np.diag(want.weight), 1)
    return share > 1e-5, share < 1e-11


def check_solution(problem, p, want):
    close("x", problem.solve(), want.x, abs(want.x).max() + 1)
    close("chi-square", problem.figure("residual_norm") ** 2, np.sum(want.v * (want.weight @ want.v)),
          want.weight.max())
    close("the rank", problem.figure("rank"), np.array(p.a.shape[1] - want.null.shape[1]))
    close("the freedom", problem.figure("degrees_of_freedom"), want.redundancy[want.on].sum(), 1)
    close("variances", problem.variances(), np.diag(want.q), np.diag(want.q) + 1e-4 * want.q.max() + 1e-9)


def check_reliability(problem, p, want):
    sure, blind = controlled(want)
    deviation = np.sqrt(np.diag(want.tested)[sure])
    close("redundancy", problem.redundancy(), want.redundancy, 1)
    variances, bias = problem.residual_variances(), problem.detectable_bias()
    w, marks = problem.standardized_residuals()
    close("Qv", variances[want.on], want.residual_variances[want.on], np.diag(p.s)[want.on] / p.w[want.on])
    close("the bias", bias[sure] * deviation, np.full(sure.sum(), ndtri(0.9995) + ndtri(0.8)), tolerance=1e-5)
    close("w", w[sure], (want.weight @ want.v)[sure] / deviation[:, None], abs(w).max() + 1, 1e-5)
    assert np.isposinf(variances[~want.on]).all() and np.isposinf(bias[blind]).all()
    assert marks[blind & want.on].all() and not marks[sure | ~want.on].any() and not w[blind].any()


def check_effects(problem, want):
    which = np.flatnonzero(controlled(want)[0])
    change = want.g[:, which] * problem.detectable_bias(0.05, 0.5)[which]
    effect, unknown = problem.bias_effects(which, 0.05, 0.5)
    close("the effects", abs(effect), abs(change).max(0), abs(change).max(initial=0) + 1)
    close("their unknowns", effect, change[unknown, range(len(which))], abs(change).max(initial=0) + 1)


def check_functions(problem, p, want, rng):
    f = np.r_[sparse_rows(rng, 6, p.a.shape[1], True) * p.unit, p.a[:4], np.eye(p.a.shape[1])[:2]][rng.permutation(12)]
    whole = f @ want.q @ f.T
    deviation = np.sqrt(abs(np.diag(whole))) + 1e-3 * abs(f).sum(1) * np.sqrt(want.q.max()) + 1e-9
    size = np.outer(deviation, deviation)
    moved = abs(f @ want.null).max(1, initial=0) / (abs(f).sum(1) + 1e-9)
    for side in (1, 2, 12):
        blocks, undetermined = problem.function_cofactors(sp.csr_matrix(f), side)
        for k, block in enumerate(blocks):
            at = slice(k * side, (k + 1) * side)
            close(f"F Q F' in blocks of {side}", block, whole[at, at], size[at, at])
            assert (block == block.T).all()
        assert undetermined[moved > 1e-6].all() and not undetermined[moved < 1e-13].any()


def check_groups(problem, p, want, rng):
    group = rng.integers(-1, len(p.a) // 3 + 1, len(p.a))
    statistic, freedom, probability = problem.test_groups(group)
    for g in range(group.max() + 1):
        rows = np.flatnonzero((group == g) & want.on)
        if len(rows) == 0:
            assert freedom[g] == 0 and not statistic[g].any() and (probability[g] == 1).all()
            continue
        shares, vectors = la.eigh(want.tested[np.ix_(rows, rows)], want.weight[np.ix_(rows, rows)])
        if ((shares > 1e-11) & (shares < 1e-5)).any():
            continue
        y = vectors[:, shares > 1e-8].T @ (want.weight @ want.v)[rows]
        expected = (y ** 2 / shares[shares > 1e-8, None]).sum(0)
        assert freedom[g] == len(y)
        close("a group's statistic", statistic[g], expected, expected + 1, 1e-5)
        close("its probability", probability[g], chdtrc(len(y), statistic[g]) if len(y) else np.ones(2), 1)


def refused(call, *arguments):
    try:
        call(*arguments)
    except rowmerge.InputError as error:
        return str(error)
    return ""


def check_triangle(problem, p, want, rng):
    (m, n), (r, order) = p.a.shape, problem.export_r()
    r, y, b = r.toarray(), rng.standard_normal((n, 3)), rng.standard_normal((m, 3))
    live = np.diag(r) != 0
    x, u = problem.apply(Operation.R_INVERSE, y)[order], problem.apply(Operation.R_INVERSE_TRANSPOSED, y)
    close("R x", r[live] @ x, y[live])
    close("R' u", r[:, live].T @ u, y[order][live])
    assert not x[~live].any() and not u[~live].any()
    image = problem.apply(Operation.Q_TRANSPOSED, p.a[:, order])
    close("Q' V A P", image, np.r_[r[live], np.zeros((m - live.sum(), n))])
    image = problem.apply(Operation.Q_TRANSPOSED, b)
    close("the squares of Q' V b", image.T @ image, b.T @ want.weight @ b)
    close("Q Q' b", problem.apply(Operation.Q, image), b * want.on[:, None])


def check_operators(problem, p, want, rng, banded):
    y = rng.standard_normal((p.a.shape[1], 3))
    close("Q y", problem.apply(Operation.QXX, y), want.q @ y, want.q.max() + 1)
    close("G' y", problem.apply(Operation.SOLVE_TRANSPOSED, y), want.g.T @ y, abs(want.g).max() + 1)
    constrained, normal = p.c.any(), p.a.T @ want.weight @ p.a
    if constrained or want.null.size:
        assert problem.figure("log_determinant") is None
        assert ("constraints" if constrained else "full rank") in refused(problem.log_determinant)
    else:
        close("the log-determinant", problem.log_determinant(), np.linalg.slogdet(normal)[1], 1)
    if not constrained and not p.dense.any():
        r, order = problem.export_r()
        close("R' R", (r.T @ r).toarray(), normal[np.ix_(order, order)])
    if constrained or banded or problem.figure("dense_rows"):
        cause = refused(problem.apply, Operation.R_INVERSE, y)
        assert ("constraints" in cause) if constrained else ("dense rows" in cause or "banded" in cause or not banded)
    elif len(p.c) == 0:
        check_triangle(problem, p, want, rng)


class Mixes(unittest.TestCase):
    def for_all(self, check, mixes):
        for (number, features), round in itertools.product(enumerate(mixes), range(SIZE)):
            rng = np.random.default_rng([SEED, number, round])
            with self.subTest(features=features, number=number, round=round):
                check(rng, features, draw(rng, features))

    def test_every_result(self):
        def check(rng, features, p):
            want = oracle(p)
            with pose(p, keep_q=True, **random_options(rng)) as problem:
                check_solution(problem, p, want)
                check_reliability(problem, p, want)
                check_effects(problem, want)
                check_functions(problem, p, want, rng)
                check_groups(problem, p, want, rng)
                check_operators(problem, p, want, rng, "band" in features)
                close("the null space", problem.null_space() @ problem.null_space().T, want.null @ want.null.T, 1)
        self.for_all(check, MIXES)

    def test_updates_carry_the_statistics(self):
        stages = []

        def check(rng, features, p):
            with pose(p, **random_options(rng)) as problem:
                for step in range(4):
                    want = oracle(p)
                    check_solution(problem, p, want)
                    check_reliability(problem, p, want)
                    stages.append(problem.figure("updated_rows") > 0)
                    leaving = rng.choice(len(p.a), rng.integers(3), replace=False)
                    problem.withdraw_rows(leaving)
                    p.w[leaving] = 0
                    if step % 2:
                        first, again = len(p.a), rng.integers(len(p.a), size=2)
                        p.a, p.b, p.w = np.r_[p.a, p.a[again]], np.r_[p.b, np.ones((2, 2))], np.r_[p.w, 1, 9]
                        p.s, p.dense = la.block_diag(p.s, np.eye(2)), np.r_[p.dense, p.dense[again]]
                        add_equations(problem, p, first)
                    problem.update()
        self.for_all(check, MIXES[:10] + MIXES[10::3])
        self.assertGreater(sum(stages), len(stages) / 4)

    def test_variance_factors(self):
        """At the factors, each group's squares equal its redundancy; or it is named in a warning."""
        warned = []

        def check(rng, features, p):
            group = rng.integers(-1, 2, len(p.a))
            deviation = np.array([0.3, 3, 1])[group] / np.sqrt(p.w + (p.w == 0))
            p.b = (la.cholesky(p.s, lower=True) @ p.b) * deviation[:, None]
            with pose(p, **random_options(rng)) as problem:
                factors, redundancy = problem.variance_factors(group)
                warned.append(any(warning.startswith("group") for warning in problem.warnings()))
                self.assertNotIn("converged", "".join(problem.warnings()))
                if warned[-1] or len(factors) < 2:
                    return
                p.w /= np.r_[factors, 1][group]
                want = oracle(p)
                check_solution(problem, p, want)
                close("redundancy", redundancy, np.bincount(group + 1, want.redundancy * want.on)[1:])
                close("squares", np.bincount(group + 1, (want.v * (want.weight @ want.v)).mean(1))[1:],
                      redundancy, None, 1e-6)
        self.for_all(check, MIXES[:10] + MIXES[11::3])
        self.assertLess(sum(warned), len(warned) / 2)

    def test_threads_and_checkpoints_change_no_bit(self):
        def results(problem, p):
            f = sp.csr_matrix(p.a[:8] + np.eye(8, p.a.shape[1])) if len(p.a) >= 8 else p.a[:4]
            return [problem.solve(), problem.detectable_bias(), problem.standardized_residuals()[0],
                    problem.function_cofactors(f, 2)[0], problem.test_groups(np.arange(len(p.a)) // 3)[0]]

        def check(rng, features, p):
            options = random_options(rng) | dict(task_flops=1, reproducible=True)
            with pose(p, threads=1, **options) as problem, tempfile.TemporaryDirectory() as folder:
                problem.solve()
                problem.withdraw_rows([0])
                problem.save(path := os.path.join(folder, "saved"))
                problem.update()
                with rowmerge.Problem.load(path) as twin:
                    twin.set_options(threads=3)
                    twin.update()
                    for got, want in zip(results(twin, p), results(problem, p)):
                        np.testing.assert_array_equal(got, want)
        self.for_all(check, MIXES[:10] + MIXES[-1:])


def levelling(rng, n):
    """A line of stations with cross ties, held at the first."""
    i = np.r_[np.arange(n - 1), rng.integers(n - 4, size=n)]
    j = i + np.r_[np.ones(n - 1, int), rng.integers(2, 5, n)]
    return sp.vstack([sp.eye(n, format="csr")[j] - sp.eye(n, format="csr")[i], sp.eye(1, n)], "csr")


class Cases(unittest.TestCase):
    def test_loose_stations_in_a_free_network(self):
        """Each hangs by one row, whose entries differ so much that the basic solution's variances cancel."""
        rng, side, loose = np.random.default_rng(SEED), 24, 60
        step, eye = sp.diags([-1.0, 1], [0, 1], (side - 1, side)), sp.eye(side)
        grid = sp.vstack([sp.kron(step, eye), sp.kron(eye, step)])
        hook = sp.eye(side**2, format="csr")[rng.integers(side**2, size=loose)]
        own = sp.block_diag([[[1, 10 ** rng.uniform(-1, 4)]] for _ in range(loose)])
        a = sp.bmat([[grid, None], [-hook, own]]).tocsr()
        want = np.sum(np.linalg.pinv(a.toarray()) ** 2, axis=1)
        with rowmerge.Problem(a.shape[1]) as problem:
            problem.add_rows(a, np.zeros(a.shape[0]))
            problem.factor()
            close("the variances", problem.variances(), want, want, 1e-6)
            close("as functions", problem.function_variances(sp.eye(a.shape[1]))[0], want, want, 1e-6)

    def test_heavy_rows_show_no_rounding(self):
        """Rows of weight 1e24 between heights of 5e6 are constraints in all but name."""
        rng = np.random.default_rng(SEED)
        a, heavy = levelling(rng, 40), np.isin(np.arange(80), np.arange(0, 39, 3))
        b = a @ rng.uniform(5e6, 6e6, 40) + rng.standard_normal(80)
        with rowmerge.Problem(40) as stiff, rowmerge.Problem(40) as twin:
            stiff.add_rows(a, b, np.where(heavy, 1e24, 1))
            twin.add_rows(a[~heavy], b[~heavy])
            twin.add_rows(a[heavy], b[heavy], kind=rowmerge.Kind.CONSTRAINT)
            close("x", stiff.solve(), twin.solve(), tolerance=1e-14)
            close("chi-square", stiff.figure("chi_square"), np.array(twin.figure("chi_square")))
            close("w", stiff.standardized_residuals()[0][~heavy], twin.standardized_residuals()[0])
            self.assertEqual(stiff.warnings(), [])
            y = rng.standard_normal(40)
            z = stiff.apply(Operation.SOLVE_TRANSPOSED, y)
            close("A' z", a.T @ z, y, tolerance=1e-12)
            close("z", z[~heavy], twin.apply(Operation.SOLVE_TRANSPOSED, y))

    def test_a_band_costs_its_width(self):
        """Differences of a series that is white, so that its mean is known: their covariance is nearly singular."""
        m = 20000
        series = np.random.default_rng(SEED).standard_normal(m + 1)
        with rowmerge.Problem(1, memory_limit="30M") as problem:
            problem.add_rows(np.ones((m, 1)), np.diff(series))
            problem.set_covariance(sp.diags([-1.0, 2], [-1, 0], (m, m)))
            time = np.arange(m + 1) - m / 2
            close("the slope", problem.solve(), np.array([time @ series / (time @ time)]), tolerance=1e-5)
            close("its variance", problem.variances(), np.array([1 / (time @ time)]), tolerance=1e-5)
            self.assertEqual(problem.figure("degrees_of_freedom"), m - 1)

    def test_rows_set_aside_by_the_library_count_in_r(self):
        rng = np.random.default_rng(SEED)
        a = sp.vstack([levelling(rng, 1200), rng.standard_normal((1, 1200))], "csr")
        with rowmerge.Problem(1200) as problem:
            problem.add_rows(a, np.zeros(a.shape[0]))
            problem.solve()
            self.assertEqual(problem.figure("dense_rows"), 1)
            close("the determinant", 2 * np.log(abs(problem.export_r()[0].diagonal())).sum(),
                  np.array(problem.log_determinant()))
            self.assertIn("dense rows", refused(problem.apply, Operation.R_INVERSE, np.ones(1200)))

    def test_a_group_without_redundancy_gets_no_factor(self):
        with rowmerge.Problem(2) as problem:
            problem.add_rows(np.array([[1, 0], [1, 0], [1, 0], [0, 1]]), [1, 3, 5, 7])
            factors, redundancy = problem.variance_factors([0, 0, 0, 1])
            np.testing.assert_allclose(np.r_[factors, redundancy], [4, np.nan, 2, 0])
            self.assertIn("group 1 has no redundancy", problem.warnings()[0])
            close("variances", problem.variances(), np.array([4 / 3, 1]))

    def test_a_fit_counts_damping_as_rows_and_bounds_as_constraints(self):
        rng = np.random.default_rng(SEED)
        p = draw(rng, ("band", "blocks"))
        m, n = p.a.shape
        p.b[:, 1] = p.b[:, 0]
        with rowmerge.Problem(n) as problem:
            problem.add_rows(p.a, p.b[:, 0], p.w)
            problem.set_covariance(sp.coo_matrix(p.s))
            problem.set_damping(0.5)
            problem.set_bounds(0, None)
            x = problem.solve()
            p.a, p.b, p.w = np.r_[p.a, np.eye(n) / 2], np.r_[p.b, np.zeros((n, 2))], np.r_[p.w, np.ones(n)]
            p.s, p.c = la.block_diag(p.s, np.eye(n)), np.eye(n)[x == 0]
            want, y = oracle(p), rng.standard_normal(n)
            close("x", x, want.x[:, 0])
            close("Qv", problem.residual_variances(), want.residual_variances[:m])
            close("G' y", problem.apply(Operation.SOLVE_TRANSPOSED, y), want.g.T[:m] @ y)
            close("effects", abs(problem.bias_effects()[0]), abs(want.g[:, :m]).max(0) * problem.detectable_bias())
            close("groups", problem.test_groups(np.arange(m))[0], problem.standardized_residuals()[0] ** 2)

    def test_bad_arguments(self):
        with rowmerge.Problem(2) as problem:
            problem.add_rows(np.array([[1, 0], [0, 1], [1, 1]]), [1, 2, 4])
            problem.solve()
            self.assertIn("level", refused(problem.detectable_bias, 0))
            self.assertIn("power", refused(problem.detectable_bias, 0.1, np.nan))
            self.assertIn("equation", refused(problem.bias_effects, [3]))
            self.assertIn("equation 1 has the group -2", refused(problem.test_groups, [0, -2, 0]))
            self.assertIn("function 0", refused(problem.function_variances, [[np.inf, 0]]))
            self.assertIn("keep_q", refused(problem.apply, Operation.Q, np.ones(3)))
            self.assertIn("operand row 1", refused(problem.apply, Operation.QXX, [0, np.nan]))


if __name__ == "__main__":
    unittest.main()

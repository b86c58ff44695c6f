/* rowmerge::QR in the place of Eigen::SparseQR, against answers that are known by construction. */
#include <rowmerge_eigen.hpp>

#include <Eigen/SparseQR>
#include <cstdio>
#include <cstdlib>

#define CHECK(condition) ((condition) ? (void)0 : fail(__LINE__, __PRETTY_FUNCTION__))

using Sparse = Eigen::SparseMatrix<double>;
using Vector = Eigen::VectorXd;

static void fail(int line, const char *function)
{
    std::printf("FAIL at line %d, in %s\n", line, function);
    std::exit(EXIT_FAILURE);
}

/* Three bands of random numbers, and not compressed. */
template <typename Matrix> static Matrix banded(int rows, int columns)
{
    Matrix a(rows, columns);
    for (int i = 0; i < rows; i++)
        for (int k = 0; k < 3; k++)
            a.insert(i, (i + k * k) % columns) = Eigen::internal::random<typename Matrix::Scalar>();
    return a;
}

/* A program written for Eigen::SparseQR. */
template <typename Solver> static Vector two_fits(const Sparse &a, const Vector &b)
{
    Solver solver;
    solver.setPivotThreshold(1e-12);
    solver.analyzePattern(a);
    solver.factorize(a);
    const Vector first = solver.solve(b);
    solver.factorize(3 * a);
    CHECK(solver.info() == Eigen::Success && solver.rank() == a.cols() && solver.rows() == a.rows());
    const Vector second = solver.solve(b);
    return first + second;
}

static void one_type_is_changed()
{
    Sparse a = banded<Sparse>(60, 20);
    a.makeCompressed();
    const Vector b = Vector::Random(60);
    using Ordering = Eigen::COLAMDOrdering<int>;
    const Vector expected = two_fits<Eigen::SparseQR<Sparse, Ordering>>(a, b);
    CHECK((two_fits<rowmerge::QR<Sparse, Ordering>>(a, b).isApprox(expected, 1e-12)));
}

/* The solution of least norm is the one in the range of the adjoint. */
template <typename Matrix> static void least_norm(double accuracy)
{
    using Dense = Eigen::Matrix<typename Matrix::Scalar, Eigen::Dynamic, Eigen::Dynamic>;
    const Matrix a = banded<Matrix>(12, 30);
    const Dense y = Dense::Random(12, 2), x = a.adjoint() * y, b = a * x;
    rowmerge::QR<Matrix> qr(a);
    CHECK(qr.info() == Eigen::Success && qr.rank() == 12);
    CHECK(Dense(qr.solve(b)).isApprox(x, accuracy));
    CHECK(Dense(qr.analyzePattern(a).factorize(a).solve(b)).isApprox(x, accuracy));
}

static void patterns_and_sparse_sides()
{
    Sparse a(2, 2), b(2, 1);
    a.insert(0, 0) = NAN;
    a.insert(1, 1) = 0;
    rowmerge::QR<Sparse> qr;
    CHECK(qr.analyzePattern(a).info() == Eigen::Success);
    a.coeffRef(0, 0) = 2;
    CHECK(qr.factorize(a).rank() == 1 && qr.compute(a).rank() == 1);
    a.coeffRef(1, 1) = 4;
    b.insert(1, 0) = 8;
    const Sparse x = qr.factorize(a).solve(b);
    CHECK(x.nonZeros() == 1 && x.coeff(1, 0) == 2);
    qr.setPivotThreshold(3);
    CHECK(qr.factorize(a).rank() == 1);
    CHECK(qr.compute(Sparse(0, 0)).rank() == 0 && Vector(qr.solve(Vector())).size() == 0);
}

static bool refused(const rowmerge::QR<Sparse> &qr, const char *words)
{
    return qr.info() == Eigen::InvalidInput && qr.lastErrorMessage().find(words) != std::string::npos;
}

static void faults_are_named()
{
    Sparse a(2, 2);
    a.insert(0, 0) = 1;
    const Vector b = Vector::Ones(2);
    rowmerge::QR<Sparse> qr;
    CHECK(refused(qr.factorize(a), "analyzePattern"));
    CHECK(Vector(qr.analyzePattern(a).solve(b)).hasNaN() && refused(qr, "factorize"));
    CHECK(refused(qr.factorize(Sparse(1, 2)), "same size"));
    a.insert(1, 0) = NAN;
    CHECK(Vector(qr.compute(a).solve(b)).hasNaN() && refused(qr, "equation 1, column 0") && qr.rank() == -1);
    a.coeffRef(1, 0) = 1;
    CHECK(refused(qr.setOption("ordering", "best").compute(a), "best"));
    CHECK(qr.setOption("ordering", "amd").compute(a).rank() == 1);
    a.insert(1, 1) = 1;
    CHECK(refused(qr.factorize(a), "pattern"));
}

int main()
{
    one_type_is_changed();
    least_norm<Eigen::SparseMatrix<std::complex<double>, Eigen::RowMajor, int64_t>>(1e-12);
    least_norm<Eigen::SparseMatrix<float>>(1e-4);
    patterns_and_sparse_sides();
    faults_are_named();
}

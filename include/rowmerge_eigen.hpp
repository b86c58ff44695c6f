/* rowmerge::QR, a least-squares solver for Eigen 3.3 or later that can stand in for Eigen::SparseQR and
 * Eigen::SPQR:
 *
 *     rowmerge::QR<Eigen::SparseMatrix<double>> qr(A);
 *     Eigen::VectorXd x = qr.solve(b);
 *     if (qr.info() != Eigen::Success)
 *         std::cerr << qr.lastErrorMessage();
 *
 * A has any shape and rank, and x is the solution of least norm. Scalars are real or complex; the work is
 * always in double precision. There is no matrixQ or matrixR. Use an object from one thread at a time. */
#ifndef ROWMERGE_EIGEN_HPP
#define ROWMERGE_EIGEN_HPP

#include <rowmerge.h>

#include <Eigen/SparseCore>
#include <complex>
#include <iomanip>
#include <limits>
#include <locale>
#include <map>
#include <memory>
#include <sstream>
#include <string>
#include <type_traits>

namespace rowmerge
{

/* The second parameter, Eigen::SparseQR's ordering, is accepted and ignored. */
template <typename Matrix, typename Ordering = void>
class QR : public Eigen::SparseSolverBase<QR<Matrix, Ordering>>
{
  public:
    using MatrixType = Matrix;
    using Scalar = typename Matrix::Scalar;
    using RealScalar = typename Matrix::RealScalar;
    using StorageIndex = typename Matrix::StorageIndex;
    enum { ColsAtCompileTime = Eigen::Dynamic, MaxColsAtCompileTime = Eigen::Dynamic };

    QR()
    {
        this->m_isInitialized = true; /* a missing step shows in info(), not in an assertion */
    }

    explicit QR(const Matrix &a) : QR()
    {
        compute(a);
    }

    /* Orders the unknowns and plans the merges. The values of `a` are not read. */
    QR &analyzePattern(const Matrix &a)
    {
        Sparse pattern(a.rows(), a.cols());
        pattern = a.unaryExpr([](const Scalar &) { return Number(1); });
        return start(pattern);
    }

    /* Factors a matrix whose entries lie within the pattern that was analyzed. */
    QR &factorize(const Matrix &a)
    {
        factored_ = false;
        if (!problem_ || a.rows() != rows_ || a.cols() != cols_) {
            refuse("factorize needs analyzePattern of a matrix of the same size");
            return *this;
        }
        const View v(a.template cast<Number>());
        const int status = rowmerge_set_entries(handle(), ROWMERGE_EQUATION, layout, v.nonZeros(),
                                                v.outerIndexPtr(), v.innerIndexPtr(), v.valuePtr());
        factored_ = succeeded(status) && succeeded(rowmerge_factor(handle()));
        return *this;
    }

    QR &compute(const Matrix &a)
    {
        start(View(a.template cast<Number>()));
        factored_ = info_ == Eigen::Success && succeeded(rowmerge_factor(handle()));
        return *this;
    }

    /* Of the latest step or solve: InvalidInput for a fault of the caller's, and NumericalIssue for a
     * solution that failed its own check or a lack of memory. */
    Eigen::ComputationInfo info() const
    {
        return info_;
    }

    std::string lastErrorMessage() const
    {
        return message_;
    }

    /* -1 while there is no factor. */
    Eigen::Index rank() const
    {
        int64_t real_rank = 0;
        return factored_ && rowmerge_get_integer(handle(), "rank", &real_rank) == 0 ? real_rank / parts : -1;
    }

    Eigen::Index rows() const
    {
        return rows_;
    }

    Eigen::Index cols() const
    {
        return cols_;
    }

    /* An option of rowmerge.h, such as ("threads", "4"). It holds from the next step on, and an illegal one
     * fails every analysis until it is set anew. */
    QR &setOption(const std::string &key, const std::string &value)
    {
        options_[key] = value;
        if (problem_)
            apply(key, value);
        return *this;
    }

    /* A pivot no larger than this counts as zero. */
    void setPivotThreshold(const RealScalar &threshold)
    {
        std::ostringstream text;
        text.imbue(std::locale::classic());
        text << std::setprecision(17) << threshold;
        setOption("absolute_tolerance", text.str());
    }

    /* For the rest of rowmerge.h, such as figures and variances. Null before an analysis, and new with each.
     */
    rowmerge_problem *handle() const
    {
        return problem_.get();
    }

    /* Eigen calls these for solve(b). Where there is no solution, x is NaN. */
    using Eigen::SparseSolverBase<QR>::_solve_impl;
    template <typename B, typename X>
    void _solve_impl(const Eigen::MatrixBase<B> &b, Eigen::MatrixBase<X> &x) const
    {
        Dense solution(cols_, b.cols());
        if (!solve_into(b.template cast<Number>(), solution))
            solution.setConstant(std::numeric_limits<double>::quiet_NaN());
        x = solution.template cast<Scalar>();
    }

  private:
    static_assert(sizeof(StorageIndex) == 4 || sizeof(StorageIndex) == 8, "indices must have 32 or 64 bits");
    static_assert(sizeof(RealScalar) <= sizeof(double), "rowmerge computes in double precision");
    static constexpr int parts = Eigen::NumTraits<Scalar>::IsComplex ? 2 : 1;
    static constexpr int layout = (Matrix::IsRowMajor ? ROWMERGE_CSR : ROWMERGE_CSC) +
                                  (sizeof(StorageIndex) == 4 ? ROWMERGE_INT32 : 0) +
                                  (parts == 2 ? ROWMERGE_COMPLEX : 0);
    using Number = typename std::conditional<parts == 2, std::complex<double>, double>::type;
    using Dense = Eigen::Matrix<Number, Eigen::Dynamic, Eigen::Dynamic>;
    using Sparse =
        Eigen::SparseMatrix<Number, Matrix::IsRowMajor ? Eigen::RowMajor : Eigen::ColMajor, StorageIndex>;
    /* Copies only what is not compressed, or not of doubles. */
    using View = Eigen::Ref<const Sparse, Eigen::StandardCompressedFormat>;

    bool refuse(const char *message) const
    {
        info_ = Eigen::InvalidInput;
        message_ = message;
        return false;
    }

    bool succeeded(int status) const
    {
        const bool invalid = status < 0 || status == ROWMERGE_BAD_INPUT || status == ROWMERGE_OUT_OF_SEQUENCE;
        info_ = status == 0 ? Eigen::Success : invalid ? Eigen::InvalidInput : Eigen::NumericalIssue;
        message_ = status == 0 ? "" : problem_ ? rowmerge_message(handle()) : rowmerge_status_text(status);
        return status == 0;
    }

    bool apply(const std::string &key, const std::string &value)
    {
        return key == "index_base" ? refuse("index_base is always 0 in Eigen")
                                   : succeeded(rowmerge_set_text(handle(), key.c_str(), value.c_str()));
    }

    QR &start(const View &a)
    {
        problem_.reset();
        factored_ = false;
        rows_ = a.rows();
        cols_ = a.cols();
        rowmerge_problem *problem = nullptr;
        bool good = succeeded(rowmerge_create(parts * cols_, 0, &problem));
        problem_.reset(problem);
        for (const auto &option : options_)
            good = good && apply(option.first, option.second);
        good = good && succeeded(rowmerge_add_entries(problem, ROWMERGE_EQUATION, layout, rows_, a.nonZeros(),
                                                      a.outerIndexPtr(), a.innerIndexPtr(), a.valuePtr(),
                                                      nullptr, nullptr));
        if (!good || !succeeded(rowmerge_analyze(problem)))
            problem_.reset();
        return *this;
    }

    /* True if x is worth keeping, as the best that was found is. */
    bool solve_into(const Dense &b, Dense &x) const
    {
        if (!factored_) /* the cause of a failed step is kept */
            return info_ == Eigen::Success && refuse("solve needs compute or factorize");
        if (b.rows() != rows_)
            return refuse("b has not as many rows as the matrix");
        const int status = rowmerge_solve_for(handle(), b.cols(), reinterpret_cast<const double *>(b.data()),
                                              nullptr, reinterpret_cast<double *>(x.data()), nullptr);
        return succeeded(status) || status == ROWMERGE_UNTRUSTWORTHY;
    }

    std::unique_ptr<rowmerge_problem, void (*)(rowmerge_problem *)> problem_{nullptr, rowmerge_destroy};
    std::map<std::string, std::string> options_;
    Eigen::Index rows_ = 0, cols_ = 0;
    bool factored_ = false;
    mutable Eigen::ComputationInfo info_ = Eigen::Success;
    mutable std::string message_;
};

} // namespace rowmerge

#endif

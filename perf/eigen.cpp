/* Times compute and solve of one of Eigen's solvers, or of rowmerge::QR, and prints the figures as JSON.
 *
 *   eigen SOLVER ORDERING PROBLEM X
 *
 * SOLVER is rowmerge, sparseqr or spqr; the rest is as for peer.c. It links SuiteSparseQR, which is under the
 * GPL, so it is never installed. */
#include <rowmerge_eigen.hpp>

#include <Eigen/SPQRSupport>
#include <Eigen/SparseQR>
#include <chrono>
#include <ctime>

extern "C" {
#include "packed.h"
}

using Sparse = Eigen::SparseMatrix<double>;

template <typename Solver> static void measure(Solver &&solver, const packed_problem &p, const char *path)
{
    using Clock = std::chrono::steady_clock;
    using Seconds = std::chrono::duration<double>;
    const Sparse a = Eigen::Map<Eigen::SparseMatrix<double, Eigen::ColMajor, int64_t>>(
        p.m, p.n, p.entries, p.start, p.row, p.value);
    const Eigen::VectorXd b = Eigen::Map<Eigen::VectorXd>(p.b, p.m);
    const std::clock_t cpu_start = std::clock();
    const auto start = Clock::now();
    solver.compute(a);
    const auto computed = Clock::now();
    Eigen::VectorXd x = solver.solve(b);
    const auto solved = Clock::now();
    require(solver.info() == Eigen::Success, "the solver failed");
    printf("{\"seconds\": {\"analyze\": 0, \"factor\": %.9f, \"solve\": %.9f}, \"cpu_seconds\": %.9f}\n",
           Seconds(computed - start).count(), Seconds(solved - computed).count(),
           double(std::clock() - cpu_start) / CLOCKS_PER_SEC);
    packed_write_solution(path, x.data(), p.n);
}

int main(int argc, char **argv)
{
    require(argc == 5, "usage: eigen SOLVER ORDERING PROBLEM X");
    const std::string solver = argv[1], ordering = argv[2];
    packed_problem problem = packed_read(argv[3]);
    require(problem.parts == 1, "the problem is complex");
    if (solver == "rowmerge") {
        measure(rowmerge::QR<Sparse>(), problem, argv[4]);
    } else if (solver == "sparseqr") {
        measure(Eigen::SparseQR<Sparse, Eigen::COLAMDOrdering<int>>(), problem, argv[4]);
    } else {
        Eigen::SPQR<Sparse> spqr;
        spqr.setSPQROrdering(ordering == "amd"      ? SPQR_ORDERING_AMD
                             : ordering == "colamd" ? SPQR_ORDERING_COLAMD
                             : ordering == "metis"  ? SPQR_ORDERING_METIS
                                                    : SPQR_ORDERING_DEFAULT);
        measure(spqr, problem, argv[4]);
    }
    packed_free(&problem);
}

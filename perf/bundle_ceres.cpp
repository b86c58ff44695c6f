// usage: bundle_ceres FILE THREADS COST-TOLERANCE SOLVER LIBRARY. Adjusts a bundle by Ceres, with the
// derivatives that bundle.c has, and prints JSON.
#include <ceres/ceres.h>

#include "bundle.h"

class Projection : public ceres::SizedCostFunction<2, CAMERA, POINT>
{
  public:
    explicit Projection(const double *image) : image(image)
    {
    }
    bool Evaluate(const double *const *x, double *residuals, double **by) const override
    {
        project(x[0], x[1], image, residuals, by ? by[0] : nullptr, by ? by[1] : nullptr);
        return true;
    }

  private:
    const double *image;
};

int main(int count, char **arguments)
{
    ceres::Solver::Options options;
    if (count != 6 || !ceres::StringToLinearSolverType(arguments[4], &options.linear_solver_type) ||
        !ceres::StringToSparseLinearAlgebraLibraryType(arguments[5],
                                                       &options.sparse_linear_algebra_library_type))
        return 2;
    const bundle b = read_bundle(arguments[1]);
    options.num_threads = atoi(arguments[2]);
    options.function_tolerance = atof(arguments[3]);
    options.max_num_iterations = 1000;
    options.linear_solver_ordering = std::make_shared<ceres::ParameterBlockOrdering>();
    ceres::Problem problem;
    for (const observation *seen = b.seen; seen < b.seen + b.count; seen++) {
        problem.AddResidualBlock(new Projection(seen->image), nullptr, b.x + seen->camera, b.x + seen->point);
        options.linear_solver_ordering->AddElementToGroup(b.x + seen->point, 0);
        options.linear_solver_ordering->AddElementToGroup(b.x + seen->camera, 1);
    }
    ceres::Solver::Summary summary;
    ceres::Solve(options, &problem, &summary);
    printf("{\"seconds\": %g, \"cost\": %.12g, \"steps\": %zu, \"version\": \"%s\"}\n",
           summary.total_time_in_seconds, summary.final_cost, summary.iterations.size() - 1,
           CERES_VERSION_STRING);
    return !summary.IsSolutionUsable();
}

/* The weights, the covariance and the constraints. input/inputs.c reads what must come with the rows. */
#include <inttypes.h>

#include "cli/features/features.h"
#include "cli/input/arrays.h"

static const cli_flag flags[] = {
    {"weights", FLAG_INPUT, FOR_ROWS, "FILE", "1/sigma^2 for each row of A", .letter = 'w'},
    {"covariance", FLAG_INPUT, FOR_ROWS, "FILE", .help = "the covariance of b, in their place"},
    {"constraints", FLAG_INPUT, FOR_ROWS, "FILE", "the matrix C", .letter = 'C'},
    {"constraint-rhs", FLAG_INPUT, FOR_ROWS, "FILE", "d; one column serves every column of b", .letter = 'd'},
    {"constraint-weights", FLAG_INPUT, FOR_ROWS, "FILE", .help = "one for each row of C"},
    {0}};

static int check(cli_request *request)
{
    int status = cli_excludes(request, "covariance", "weights");
    status = status ? status : cli_needs(request, "constraint-rhs", "constraints");
    return status ? status : cli_needs(request, "constraint-weights", "constraints");
}

/* The library would take a row without any entry for one of variance 1. */
static int check_variances(const char *name, const cli_sparse *covariance)
{
    for (int64_t i = 0; i < covariance->rows; i++) {
        bool has_variance = false;
        for (int64_t k = covariance->start[i] - 1; k < covariance->start[i + 1] - 1; k++)
            has_variance |= covariance->column[k] == i + 1;
        if (!has_variance)
            return cli_fail(EXIT_BAD_INPUT,
                            "%s: the covariance is not positive definite: row %" PRId64 " has no variance",
                            name, i + 1);
    }
    return 0;
}

static int describe(cli_run *run)
{
    const char *const path = cli_value(run->request, "covariance");
    if (!path)
        return 0;
    const cli_length equations = cli_length_of(run, PER_EQUATION);
    cli_sparse given;
    int status = cli_read_sparse(run->request, path, &equations, &equations, &given);
    status = status ? status : check_variances(cli_shown(path), &given);
    if (!status)
        status = cli_check(
            run->problem,
            rowmerge_set_covariance(run->problem, given.count, given.row, given.column, given.value),
            cli_shown(path));
    cli_sparse_release(&given);
    return status;
}

const cli_feature cli_rows_feature = {"Input", flags, RELEASE_1_0, .check = check, .describe = describe};

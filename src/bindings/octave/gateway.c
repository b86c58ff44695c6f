/* The MEX function of Octave and MATLAB, which rowmerge.m describes. */
#include <math.h>
#include <stdio.h>

#include "request.h"

enum { RANK, FREEDOM, SIGMA0, CONDITION, ERROR_ESTIMATE, FIGURES, MOST_WARNINGS = 16 };
static const char *const figure_keys[FIGURES] = {"rank", "degrees_of_freedom", "sigma0", "condition",
                                                 "error_estimate"};

/* Those of the real problem. An array is NULL where it is not wanted. */
typedef struct {
    double *x, *residuals, *variances;
    double figure[FIGURES];
    int warnings;
    char warning[MOST_WARNINGS][ROWMERGE_MESSAGE_SIZE], failure[ROWMERGE_MESSAGE_SIZE];
} results;

static int add_block(rowmerge_problem *problem, int kind, const block *rows, int parts)
{
    const compressed *a = &rows->matrix;
    return a->start
               ? rowmerge_add_entries(problem, kind, ROWMERGE_CSC + (parts == 2 ? ROWMERGE_COMPLEX : 0),
                                      a->rows, a->count, a->start, a->row, a->value, rows->rhs, rows->weight)
               : 0;
}

static int describe(rowmerge_problem *problem, const request *job)
{
    const int64_t n = job->columns * job->parts;
    const compressed *s = &job->covariance;
    int status = rowmerge_set_integer(problem, "index_base", 1);
    for (const option *o = job->options; status == 0 && o < job->options + job->option_count; o++)
        status = o->text ? rowmerge_set_text(problem, o->key, o->text)
                         : rowmerge_set_real(problem, o->key, o->number);
    if (status == 0)
        status = add_block(problem, ROWMERGE_EQUATION, &job->equations, job->parts);
    if (status == 0)
        status = add_block(problem, ROWMERGE_CONSTRAINT, &job->constraints, job->parts);
    if (status == 0 && s->start)
        status = rowmerge_set_covariance(problem, s->count, s->row, job->covariance_column, s->value);
    if (status == 0 && job->datum)
        status = rowmerge_set_datum(problem, job->datum);
    if (status == 0 && job->damping)
        status = rowmerge_set_damping(problem, n, job->damping);
    if (status == 0 && (job->lower || job->upper))
        status = rowmerge_set_bounds(problem, n, job->lower, job->upper);
    return status;
}

static int solve(rowmerge_problem *problem, results *out)
{
    int status = rowmerge_analyze(problem);
    if (status == 0)
        status = rowmerge_factor(problem);
    if (status == 0)
        status = rowmerge_solve(problem, out->x);
    if (status == 0 && out->residuals)
        status = rowmerge_residuals(problem, ROWMERGE_EQUATION, out->residuals);
    if (status == 0 && out->variances)
        status = rowmerge_variances(problem, out->variances);
    for (int k = 0; status == 0 && k < FIGURES; k++)
        status = rowmerge_get_real(problem, figure_keys[k], &out->figure[k]);
    for (int k = 0; status == 0 && k < MOST_WARNINGS && rowmerge_warning(problem, k); k++)
        (void)snprintf(out->warning[out->warnings++], ROWMERGE_MESSAGE_SIZE, "%s",
                       rowmerge_warning(problem, k));
    return status;
}

/* The whole life of the problem, during which the interpreter is not called. */
static int run(const request *job, results *out)
{
    rowmerge_problem *problem = NULL;
    int status = rowmerge_create(job->columns * job->parts, job->sides * job->copies, &problem);
    if (status == 0)
        status = describe(problem, job);
    if (status == 0)
        status = solve(problem, out);
    (void)snprintf(out->failure, sizeof out->failure, "%s",
                   problem ? rowmerge_message(problem) : rowmerge_status_text(status));
    rowmerge_destroy(problem);
    return status;
}

/* An array with a column for each right-hand side, in the caller's terms. */
static mxArray *joined(const request *job, const double *values, int64_t rows)
{
    const bool is_complex = job->parts * job->copies == 2;
    mxArray *array = mxCreateDoubleMatrix((mwSize)rows, (mwSize)job->sides, is_complex ? mxCOMPLEX : mxREAL);
    double *real = mxGetPr(array), *imaginary = is_complex ? mxGetPi(array) : NULL;
    const int64_t count = rows * job->sides, apart = job->parts == 2 ? 1 : count;
    for (int64_t k = 0; k < count; k++) {
        real[k] = values[job->parts * k];
        if (imaginary)
            imaginary[k] = values[job->parts * k + apart];
    }
    return array;
}

static void put(mxArray *info, const char *key, mxArray *value)
{
    mxSetFieldByNumber(info, 0, mxAddField(info, key), value);
}

static mxArray *info_of(const request *job, results *out)
{
    mxArray *info = mxCreateStructMatrix(1, 1, 0, NULL);
    put(info, "residuals", joined(job, out->residuals, job->equations.matrix.rows));
    out->figure[RANK] = floor(out->figure[RANK] / job->parts);
    out->figure[FREEDOM] = ceil(out->figure[FREEDOM] / job->parts);
    out->figure[SIGMA0] *= sqrt(job->parts * job->copies);
    for (int k = 0; k < FIGURES; k++)
        put(info, figure_keys[k], mxCreateDoubleScalar(out->figure[k]));

    mxArray *warnings = mxCreateCellMatrix((mwSize)out->warnings, 1);
    for (int k = 0; k < out->warnings; k++)
        mxSetCell(warnings, (mwIndex)k, mxCreateString(out->warning[k]));
    put(info, "warnings", warnings);

    mxArray *variances = mxCreateDoubleMatrix((mwSize)(out->variances ? job->columns : 0), 1, mxREAL);
    double *each = mxGetPr(variances);
    for (int64_t j = 0; out->variances && j < job->columns; j++)
        each[j] = out->variances[job->parts * j];
    put(info, "variances", variances);
    return info;
}

static const char *identifier_of(int status)
{
    if (status <= ROWMERGE_BAD_INPUT)
        return "rowmerge:input";
    if (status == ROWMERGE_OUT_OF_MEMORY || status == ROWMERGE_MEMORY_LIMIT)
        return "rowmerge:memory";
    return status == ROWMERGE_UNTRUSTWORTHY ? "rowmerge:untrustworthy" : "rowmerge:failure";
}

static double *doubles(int64_t count)
{
    return mxCalloc((size_t)count + 1, sizeof(double));
}

/* NOLINTNEXTLINE(readability-inconsistent-declaration-parameter-name) */
void mexFunction(int outputs, mxArray *output[], int inputs, const mxArray *input[])
{
    /* Unloading the function would take OpenMP's code from under its idle threads. */
    if (!mexIsLocked())
        mexLock();
    if (inputs < 2 || outputs > 2)
        mexErrMsgIdAndTxt("rowmerge:input", "the call is [x, info] = rowmerge(A, b, name, value, ...)");
    const request job = request_from(inputs, input);
    const int64_t width = job.sides * job.parts * job.copies;
    results *out = mxCalloc(1, sizeof *out);
    out->x = doubles(job.columns * width);
    out->residuals = outputs == 2 ? doubles(job.equations.matrix.rows * width) : NULL;
    out->variances = outputs == 2 && job.variances ? doubles(job.columns * job.parts) : NULL;

    const int status = run(&job, out);
    if (status)
        mexErrMsgIdAndTxt(identifier_of(status), "%s", out->failure);
    output[0] = joined(&job, out->x, job.columns);
    if (outputs == 2)
        output[1] = info_of(&job, out);
    for (int k = 0; k < out->warnings; k++)
        mexWarnMsgIdAndTxt("rowmerge:solution", "%s", out->warning[k]);
}

#include "request.h"

#include <string.h>

#define REFUSE(...) mexErrMsgIdAndTxt("rowmerge:input", __VA_ARGS__)

enum { WEIGHTS, C, D, CONSTRAINT_WEIGHTS, LOWER, UPPER, DAMPING, COVARIANCE, DATUM, VARIANCES, NAMES };
static const char *const names[NAMES] = {"weights", "C",        "d",       "constraint_weights",
                                         "lower",   "upper",    "damping", "covariance",
                                         "datum",   "variances"};

static void *zeros(int64_t count, size_t size)
{
    return mxCalloc((size_t)count + 1, size);
}

static bool is_complex(const mxArray *array)
{
    return array && mxIsComplex(array);
}

static const mxArray *converted(const char *function, const mxArray *array)
{
    mxArray *result = NULL, *argument = (mxArray *)array;
    mexCallMATLAB(1, &result, 1, &argument, function);
    return result;
}

/* The array as doubles, sparse or full as is asked. */
static const mxArray *numbers(const char *name, const mxArray *array, bool sparse)
{
    if (!(mxIsNumeric(array) || mxIsLogical(array)) || mxGetNumberOfDimensions(array) != 2)
        REFUSE("%s must be a matrix of numbers", name);
    if (!mxIsDouble(array))
        array = converted("double", array);
    return mxIsSparse(array) == sparse ? array : converted(sparse ? "sparse" : "full", array);
}

static void require_size(const char *name, const char *what, size_t found, int64_t wanted)
{
    if ((int64_t)found != wanted)
        REFUSE("%s has %lld %s, not %lld", name, (long long)found, what, (long long)wanted);
}

/* Each of `length` values `repeats` times, from a vector or from one number for all. NULL stays NULL. */
static double *vector_of(const char *name, const mxArray *array, int64_t length, int repeats)
{
    if (!array)
        return NULL;
    array = numbers(name, array, false);
    if (mxIsComplex(array) || (mxGetM(array) != 1 && mxGetN(array) != 1))
        REFUSE("%s must be a real number or vector", name);
    const bool single = mxGetNumberOfElements(array) == 1;
    if (!single)
        require_size(name, "elements", mxGetNumberOfElements(array), length);
    const double *given = mxGetPr(array);
    double *values = zeros(length * repeats, sizeof *values);
    for (int64_t k = 0; k < length * repeats; k++)
        values[k] = given[single ? 0 : k / repeats];
    return values;
}

static compressed compressed_of(const char *name, const mxArray *array, int64_t columns, int parts)
{
    array = numbers(name, array, true);
    require_size(name, "columns", mxGetN(array), columns);
    /* The values first: Octave moves a complex matrix when it parts them, and frees the old indices. */
    const double *real = mxGetPr(array), *imaginary = mxIsComplex(array) ? mxGetPi(array) : NULL;
    const mwIndex *start = mxGetJc(array), *row = mxGetIr(array);
    const int64_t count = (int64_t)start[columns];
    const compressed a = {(int64_t)mxGetM(array), count, zeros(columns + 1, sizeof *a.start),
                          zeros(count, sizeof *a.row), zeros(parts * count, sizeof *a.value)};
    for (int64_t j = 0; j <= columns; j++)
        a.start[j] = (int64_t)start[j] + 1;
    for (int64_t k = 0; k < count; k++) {
        a.row[k] = (int64_t)row[k] + 1;
        a.value[parts * k] = real[k];
        if (imaginary)
            a.value[parts * k + 1] = imaginary[k];
    }
    return a;
}

static double *rhs_of(const request *job, const char *name, const mxArray *array, int64_t rows)
{
    array = numbers(name, array, false);
    require_size(name, "rows", mxGetM(array), rows);
    const bool shared = mxGetN(array) == 1;
    if (!shared)
        require_size(name, "columns", mxGetN(array), job->sides);
    const double *real = mxGetPr(array), *imaginary = mxIsComplex(array) ? mxGetPi(array) : NULL;
    const int64_t count = rows * job->sides, apart = job->parts == 2 ? 1 : count;
    double *rhs = zeros(count * job->parts * job->copies, sizeof *rhs);
    for (int64_t k = 0; k < count; k++) {
        rhs[job->parts * k] = real[shared ? k % rows : k];
        if (imaginary)
            rhs[job->parts * k + apart] = imaginary[shared ? k % rows : k];
    }
    return rhs;
}

static void take_option(request *job, char *key, const mxArray *value)
{
    if (strcmp(key, "index_base") == 0 || strcmp(key, "complex") == 0)
        REFUSE("the option %s cannot be set here", key);
    job->options = mxRealloc(job->options, (size_t)(job->option_count + 1) * sizeof *job->options);
    option *taken = &job->options[job->option_count++];
    *taken = (option){.key = key};
    if (mxIsChar(value))
        taken->text = mxArrayToString(value);
    else if ((mxIsNumeric(value) || mxIsLogical(value)) && mxGetNumberOfElements(value) == 1)
        taken->number = *vector_of(key, value, 1, 1);
    else
        REFUSE("%s was taken for an option, but is neither a number nor a text", key);
}

/* [] stands for an argument that is left out. */
static void take_pair(request *job, const mxArray *named[], char *name, const mxArray *value)
{
    const bool absent = !value || (mxGetM(value) == 0 && mxGetN(value) == 0);
    for (int k = 0; k < NAMES; k++)
        if (strcmp(name, names[k]) == 0) {
            named[k] = absent ? NULL : value;
            return;
        }
    if (!absent)
        take_option(job, name, value);
}

static void take_pairs(request *job, const mxArray *named[], int count, const mxArray *argument[])
{
    for (int k = 2; k < count; k++) {
        const mxArray *item = argument[k];
        if (mxIsStruct(item) && mxGetNumberOfElements(item) == 1) {
            for (int field = 0; field < mxGetNumberOfFields(item); field++)
                take_pair(job, named, mxArrayToString(mxCreateString(mxGetFieldNameByNumber(item, field))),
                          mxGetFieldByNumber(item, 0, field));
        } else if (mxIsChar(item) && k + 1 < count) {
            take_pair(job, named, mxArrayToString(item), argument[++k]);
        } else {
            REFUSE("argument %d must be a name followed by its value, or a struct", k + 1);
        }
    }
}

static bool is_off(const option *setting)
{
    return setting->text ? strcmp(setting->text, "none") == 0 || strcmp(setting->text, "0") == 0
                         : setting->number == 0;
}

/* These would treat the two parts of a number apart. */
static void refuse_for_complex(const request *job, const mxArray *named[])
{
    const char *name = named[LOWER]        ? "lower"
                       : named[UPPER]      ? "upper"
                       : named[COVARIANCE] ? "covariance"
                                           : NULL;
    for (const option *o = job->options; o < job->options + job->option_count; o++)
        if ((!strcmp(o->key, "missing") || !strcmp(o->key, "robust") || !strcmp(o->key, "snoop")) &&
            !is_off(o))
            name = o->key;
    if (name)
        REFUSE("%s is only for real problems, and this one is complex", name);
}

static void take_constraints(request *job, const mxArray *named[])
{
    if (!named[C] != !named[D] || (named[CONSTRAINT_WEIGHTS] && !named[C]))
        REFUSE("constraints need both C and d");
    if (!named[C])
        return;
    const compressed c = compressed_of("C", named[C], job->columns, job->parts);
    job->constraints = (block){c, rhs_of(job, "d", named[D], c.rows),
                               vector_of("constraint_weights", named[CONSTRAINT_WEIGHTS], c.rows, 1)};
}

static void take_covariance(request *job, const mxArray *array)
{
    const int64_t m = job->equations.matrix.rows;
    if (mxIsComplex(array))
        REFUSE("covariance must be real");
    const compressed s = job->covariance = compressed_of("covariance", array, m, 1);
    require_size("covariance", "rows", (size_t)s.rows, m);
    job->covariance_column = zeros(s.count, sizeof *job->covariance_column);
    for (int64_t j = 0; j < m; j++)
        for (int64_t k = s.start[j]; k < s.start[j + 1]; k++)
            job->covariance_column[k - 1] = j + 1;
}

static void take_datum(request *job, const mxArray *array)
{
    const double *marks = vector_of("datum", array, job->columns, job->parts);
    job->datum = zeros(job->columns * job->parts, sizeof *job->datum);
    for (int64_t j = 0; j < job->columns * job->parts; j++) {
        if (marks[j] != 0 && marks[j] != 1)
            REFUSE("element %lld of datum is %g, not 0 or 1", (long long)(j / job->parts + 1), marks[j]);
        job->datum[j] = marks[j] == 1;
    }
}

request request_from(int count, const mxArray *argument[])
{
    const mxArray *a = argument[0], *b = argument[1], *named[NAMES] = {NULL};
    request job = {.columns = (int64_t)mxGetN(a), .sides = (int64_t)mxGetN(b)};
    take_pairs(&job, named, count, argument);
    job.parts = is_complex(a) || is_complex(named[C]) ? 2 : 1;
    job.copies = job.parts == 1 && (is_complex(b) || is_complex(named[D])) ? 2 : 1;
    if (job.parts * job.copies == 2)
        refuse_for_complex(&job, named);

    const compressed matrix = compressed_of("A", a, job.columns, job.parts);
    job.equations = (block){matrix, rhs_of(&job, "b", b, matrix.rows),
                            vector_of("weights", named[WEIGHTS], matrix.rows, 1)};
    take_constraints(&job, named);
    if (named[COVARIANCE])
        take_covariance(&job, named[COVARIANCE]);
    if (named[DATUM])
        take_datum(&job, named[DATUM]);
    job.lower = vector_of("lower", named[LOWER], job.columns, job.parts);
    job.upper = vector_of("upper", named[UPPER], job.columns, job.parts);
    job.damping = vector_of("damping", named[DAMPING], job.columns, job.parts);
    job.variances = named[VARIANCES] && *vector_of("variances", named[VARIANCES], 1, 1) != 0;
    return job;
}

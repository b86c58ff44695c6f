/* The life of a handle: its options, its rows and its figures. */
#include "mpi/handle.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/tuning.h"

static int64_t default_longest(int64_t columns)
{
    return RM_LONG_ROW + (int64_t)(RM_JUNCTION_ROW * sqrt((double)columns));
}

int rowmerge_mpi_create(MPI_Comm communicator, int64_t columns, int64_t sides, rowmerge_mpi **problem)
{
    if (problem)
        *problem = NULL;
    if (communicator == MPI_COMM_NULL)
        return -1;
    rowmerge_mpi *made = calloc(1, sizeof *made);
    const int status = columns < 0 || columns > INT64_C(1) << 53 ? -2
                       : sides < 0 || sides > INT32_MAX - 2      ? -3
                       : !problem                                ? -4
                       : !made                                   ? ROWMERGE_OUT_OF_MEMORY
                                                                 : 0;
    int64_t most[] = {status, -status, columns, ~columns, sides, ~sides};
    MPI_Allreduce(MPI_IN_PLACE, most, 6, MPI_INT64_T, MPI_MAX, communicator);
    if (status || most[0] || most[1] || most[2] != ~most[3] || most[4] != ~most[5]) {
        free(made);
        return most[1] > 0 ? (int)-most[1] : most[0] > 0 ? (int)most[0] : ROWMERGE_BAD_INPUT;
    }
    *made = (rowmerge_mpi){
        .team.message_bytes = 1 << 30, .columns = columns, sides, .longest_sparse = default_longest(columns)};
    MPI_Comm_dup(communicator, &made->team.communicator);
    MPI_Comm_set_errhandler(made->team.communicator, MPI_ERRORS_ARE_FATAL);
    MPI_Comm_rank(communicator, &made->team.rank);
    MPI_Comm_size(communicator, &made->team.size);
    *problem = made;
    return 0;
}

void rm_mpi_outcome_release(rowmerge_mpi *problem)
{
    rm_mpi_outcome *outcome = &problem->outcome;
    rm_bytes *arrays[] = {&outcome->home, &outcome->null_values, &outcome->null_roles, &outcome->null_work,
                          &outcome->x,    &outcome->variances,   &outcome->residuals,  &outcome->redundancy};
    for (size_t k = 0; k < sizeof arrays / sizeof(rm_bytes *); k++)
        rm_bytes_release(&problem->team, arrays[k]);
    rm_row_list_release(&problem->team, &outcome->pieces);
    rm_columns_release(&problem->team, &outcome->columns);
    *outcome = (rm_mpi_outcome){0};
}

void rowmerge_mpi_destroy(rowmerge_mpi *problem)
{
    if (!problem)
        return;
    rm_mpi_outcome_release(problem);
    rm_row_list_release(&problem->team, &problem->given);
    rm_bytes_release(&problem->team, &problem->options);
    rm_bytes_release(&problem->team, &problem->datum);
    MPI_Comm_free(&problem->team.communicator);
    free(problem);
}

const char *rowmerge_mpi_message(const rowmerge_mpi *problem)
{
    return problem ? problem->team.message : "there is no problem handle";
}

const char *rowmerge_mpi_warning(const rowmerge_mpi *problem, int64_t index)
{
    return problem && index >= 0 && index < problem->outcome.warnings ? problem->outcome.warning[index]
                                                                      : NULL;
}

static bool is_served(const char *key)
{
    static const char *const served[] = {"threads",      "bind",         "ordering",  "merge",
                                         "isa",          "dense_rows",   "tolerance", "absolute_tolerance",
                                         "memory_limit", "reproducible", "index_base"};
    for (size_t k = 0; k < sizeof served / sizeof *served; k++)
        if (strcmp(key, served[k]) == 0)
            return true;
    return false;
}

/* The library has read the value into `trial`. Its problems always count from 0. */
static void keep_option(rowmerge_mpi *problem, const rowmerge_problem *trial, const char *key,
                        const char *value)
{
    if (strcmp(key, "index_base") == 0) {
        rowmerge_get_integer(trial, "option.index_base", &problem->index_base);
        return;
    }
    const int64_t size = problem->options.size;
    rm_bytes_put(&problem->team, &problem->options, key, (int64_t)strlen(key) + 1, 1);
    rm_bytes_put(&problem->team, &problem->options, value, (int64_t)strlen(value) + 1, 1);
    problem->options.size = problem->team.status ? size : problem->options.size;
    if (strcmp(key, "dense_rows") == 0)
        problem->longest_sparse = strcmp(value, "auto") == 0   ? default_longest(problem->columns)
                                  : strcmp(value, "none") == 0 ? INT64_MAX
                                                               : strtoll(value, NULL, 10);
    if (strcmp(key, "memory_limit") == 0)
        rowmerge_get_integer(trial, "option.memory_limit", &problem->team.limit);
}

static int set_message_bytes(rm_team *team, const char *value)
{
    char *end;
    const int64_t bytes = strtoll(value, &end, 10);
    if (*end || bytes < 1 || bytes > INT32_MAX)
        return rm_team_fail(team, -3, "message_bytes must be between 1 and %d", INT32_MAX);
    team->message_bytes = bytes;
    return team->status;
}

int rowmerge_mpi_set_text(rowmerge_mpi *problem, const char *key, const char *value)
{
    if (!problem)
        return -1;
    rm_team *team = &problem->team;
    if (!key || !value)
        return rm_team_fail(team, key ? -3 : -2, "an option's key or value is NULL");
    if (strcmp(key, "message_bytes") == 0)
        return set_message_bytes(team, value);
    if (!is_served(key))
        return rm_team_fail(team, -2, "the option \"%.80s\" is not served over MPI", key);
    rowmerge_problem *trial = NULL;
    int status = rowmerge_create(0, 0, &trial);
    if (status || (status = rowmerge_set_text(trial, key, value)))
        rm_team_fail(team, status, "%s", trial ? rowmerge_message(trial) : rowmerge_status_text(status));
    else
        keep_option(problem, trial, key, value);
    rowmerge_destroy(trial);
    return team->status;
}

int rowmerge_mpi_set_progress(rowmerge_mpi *problem, rowmerge_progress_function progress, void *data)
{
    if (!problem)
        return -1;
    problem->progress = progress;
    problem->progress_data = data;
    return problem->team.status;
}

typedef struct {
    int kind;
    int64_t rows;
    const int64_t *start, *column;
    const double *value, *rhs, *weight;
} addition;

static void check_row(rowmerge_mpi *problem, const addition *a, int64_t i)
{
    const int64_t base = problem->index_base;
    const char *fault = a->weight && !(a->weight[i] >= 0 && isfinite(a->weight[i]))
                            ? "a weight that is negative or not finite"
                            : NULL;
    for (int64_t side = 0; a->rhs && side < problem->sides; side++)
        fault = isfinite(a->rhs[side * a->rows + i]) ? fault : "a right-hand side that is not finite";
    for (int64_t k = a->start[i] - base; k < a->start[i + 1] - base; k++) {
        fault = isfinite(a->value[k]) ? fault : "a value that is not finite";
        fault = a->column[k] >= base && a->column[k] - base < problem->columns
                    ? fault
                    : "a column that the problem lacks";
    }
    if (fault)
        rm_team_fail(&problem->team, ROWMERGE_BAD_INPUT, "row %" PRId64 " of the call has %s", i + base,
                     fault);
}

static int check_addition(rowmerge_mpi *problem, const addition *a)
{
    rm_team *team = &problem->team;
    if (a->kind & ~(ROWMERGE_CONSTRAINT | ROWMERGE_DENSE))
        return rm_team_fail(team, -2, "argument 2 (kind) is no kind of row");
    if (a->rows < 0 || (a->rows > 0 && !a->start))
        return rm_team_fail(team, a->rows < 0 ? -3 : -4, "rows is negative, or start is NULL");
    for (int64_t i = 0; a->rows > 0 && i <= a->rows; i++)
        if (a->start[i] < (i > 0 ? a->start[i - 1] : problem->index_base))
            return rm_team_fail(team, ROWMERGE_BAD_INPUT, "element %" PRId64 " of start is too small",
                                i + problem->index_base);
    if (a->rows > 0 && a->start[a->rows] > a->start[0] && (!a->column || !a->value))
        return rm_team_fail(team, a->column ? -6 : -5, "column or value is NULL");
    for (int64_t i = 0; i < a->rows && !team->status; i++)
        check_row(problem, a, i);
    return team->status;
}

static void copy_rows(const rowmerge_mpi *problem, const addition *a, rm_spread_row *row, rm_entry *entry,
                      double *rhs)
{
    for (int64_t i = 0; i < a->rows; i++) {
        const int64_t first = a->start[i] - problem->index_base, count = a->start[i + 1] - a->start[i];
        const bool dense = a->kind & ROWMERGE_DENSE || count > problem->longest_sparse;
        row[i] = (rm_spread_row){entry - (rm_entry *)problem->given.entries.data,
                                 count,
                                 a->weight ? a->weight[i] : 1,
                                 -1,
                                 a->kind & ROWMERGE_CONSTRAINT,
                                 dense};
        for (int64_t k = first; k < first + count; k++)
            *entry++ = (rm_entry){a->column[k] - problem->index_base, a->value[k]};
        for (int64_t side = 0; a->rhs && side < problem->sides; side++)
            rhs[i * problem->sides + side] = a->rhs[side * a->rows + i];
    }
}

int rowmerge_mpi_add_csr(rowmerge_mpi *problem, int kind, int64_t rows, const int64_t *start,
                         const int64_t *column, const double *value, const double *rhs, const double *weight)
{
    if (!problem)
        return -1;
    const addition a = {kind, rows, start, column, value, rhs, weight};
    rm_team *team = &problem->team;
    if (check_addition(problem, &a) || rows == 0)
        return team->status;
    rm_row_list *given = &problem->given;
    const rm_row_list before = *given;
    rm_spread_row *row = rm_bytes_grow(team, &given->rows, rows, sizeof *row);
    rm_entry *entry = rm_bytes_grow(team, &given->entries, start[rows] - start[0], sizeof *entry);
    double *sides = rm_bytes_grow(team, &given->rhs, rows, (size_t)problem->sides * sizeof *sides);
    if (row && entry && sides) {
        copy_rows(problem, &a, row, entry, sides);
        rm_mpi_outcome_release(problem);
    } else {
        given->rows.size = before.rows.size;
        given->entries.size = before.entries.size;
    }
    return team->status;
}

int rowmerge_mpi_get_real(const rowmerge_mpi *problem, const char *key, double *value)
{
    static const char *const keys[RM_FIGURES] = {"rows",
                                                 "constraints",
                                                 "entries",
                                                 "flops",
                                                 "columns",
                                                 "sides",
                                                 "processes",
                                                 "dense_rows",
                                                 "rank",
                                                 "nullity",
                                                 "degrees_of_freedom",
                                                 "residual_norm",
                                                 "constraint_residual_norm",
                                                 "sigma0",
                                                 "error_estimate",
                                                 "peak_bytes"};
    if (!problem || !value)
        return problem ? -3 : -1;
    for (int k = 0; key && k < RM_FIGURES; k++) {
        if (strcmp(key, keys[k]) == 0) {
            *value = problem->outcome.solved ? problem->outcome.figure[k] : NAN;
            return 0;
        }
    }
    return -2;
}

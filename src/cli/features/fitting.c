/* Damping, bounds, missing data, robust fits and data snooping. */
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "cli/features/features.h"
#include "cli/input/arrays.h"
#include "cli/output/summary.h"

enum { MOST_LISTED = 5 };

static const cli_flag flags[] = {
    {"damp", FLAG_INPUT, FOR_MODEL, "FILE",
     .help = "also minimise the squares of damping times x;\nhere and in the bounds a number serves for all"},
    {"lower", FLAG_INPUT, FOR_MODEL, "FILE", .help = "a lower bound for each unknown; -inf for none"},
    {"upper", FLAG_INPUT, FOR_MODEL, "FILE", .help = "an upper bound for each unknown; inf for none"},
    {"start", FLAG_INPUT, FOR_MODEL, "FILE", .help = "where a bounded or robust fit starts"},
    {"missing", FLAG_SETTING, FOR_MODEL, .help = "NaN or an empty cell in b leaves its row out",
     .key = "missing"},
    {"robust", FLAG_VALUE, FOR_MODEL, "LOSS[:K]", .help = "huber, cauchy or tukey, with its threshold"},
    {"snoop", FLAG_SETTING, FOR_MODEL, "LEVEL",
     .help = "withdraw the largest standardised residual\nuntil none passes the level", .key = "snoop"},
    {"robust-scale", FLAG_SETTING, FOR_MODEL, "WHICH", .help = "the unit of K and LEVEL: weights or estimate",
     .key = "robust_scale"},
    {"active-bounds", FLAG_OUTPUT, FOR_RESULTS, "FILE", .help = "-1 on a lower bound, 1 on an upper, else 0"},
    {"multipliers", FLAG_OUTPUT, FOR_RESULTS, "FILE", .help = "the bounds' multipliers"},
    {"constraint-multipliers", FLAG_OUTPUT, FOR_RESULTS, "FILE", .help = "the constraints' multipliers"},
    {"final-weights", FLAG_OUTPUT, FOR_RESULTS, "FILE", .help = "the weights that the fit ended with"},
    {"rejected", FLAG_OUTPUT, FOR_RESULTS, "FILE",
     .help = "the row, right-hand side and standardised\nresidual of each that snooping withdrew"},
    {0}};

static const char *const figures[] = {"active_bounds",
                                      "rejected",
                                      "iterations",
                                      "factorizations",
                                      "cost",
                                      "robust_scale",
                                      "optimality",
                                      "convergence",
                                      "effective_degrees_of_freedom",
                                      NULL};

/* Returns the library's status. */
static int set_loss(rowmerge_problem *problem, const char *text)
{
    const char *const colon = strchr(text, ':');
    char name[ROWMERGE_MESSAGE_SIZE];
    (void)snprintf(name, sizeof name, "%.*s", (int)strcspn(text, ":"), text);
    const int status = rowmerge_set_text(problem, "robust", name);
    return status || !colon ? status : rowmerge_set_text(problem, "robust_threshold", colon + 1);
}

static int check(cli_request *request)
{
    const char *const loss = cli_value(request, "robust");
    if (!loss)
        return 0;
    if (cli_value(request, "snoop"))
        return cli_fail(EXIT_BAD_USAGE, "--robust and --snoop are two cures for blunders; give only one");
    rowmerge_problem *problem = NULL;
    int status = cli_check(NULL, rowmerge_create(0, 0, &problem), NULL);
    if (!status && set_loss(problem, loss))
        status = cli_fail(EXIT_BAD_USAGE, "--robust: %s", rowmerge_message(problem));
    rowmerge_destroy(problem);
    return status;
}

/* The values stay NULL if the flag was not given. */
static int read_per_unknown(const cli_run *run, const char *flag, unsigned may, cli_array *array)
{
    const char *const path = cli_value(run->request, flag);
    *array = (cli_array){0};
    return path ? cli_read_array(run->request, path, cli_length_of(run, PER_UNKNOWN), may, array) : 0;
}

static int give_damping(const cli_run *run)
{
    cli_array damping;
    int status = read_per_unknown(run, "damp", MAY_BE_NUMBER, &damping);
    if (!status && damping.values)
        status = cli_check(run->problem, rowmerge_set_damping(run->problem, damping.rows, damping.values),
                           "--damp");
    cli_free(damping.values);
    return status;
}

static int give_bounds(const cli_run *run)
{
    cli_array lower, upper = {0};
    int status = read_per_unknown(run, "lower", MAY_BE_NUMBER | MAY_BE_INFINITE, &lower);
    status = status ? status : read_per_unknown(run, "upper", MAY_BE_NUMBER | MAY_BE_INFINITE, &upper);
    const int64_t count = cli_count(run->problem, PER_UNKNOWN);
    if (!status && (lower.values || upper.values))
        status = cli_check(run->problem, rowmerge_set_bounds(run->problem, count, lower.values, upper.values),
                           NULL);
    cli_free(lower.values);
    cli_free(upper.values);
    return status;
}

static int give_start(const cli_run *run)
{
    cli_array start;
    const int64_t sides = cli_integer(run->problem, "sides");
    int status = read_per_unknown(run, "start", MAY_BE_WIDE, &start);
    const char *const name = cli_shown(cli_value(run->request, "start"));
    if (!status && start.values && start.columns != sides)
        status = cli_fail(EXIT_BAD_INPUT,
                          "the sizes do not match: %s has %" PRId64 " column%s, but b has %" PRId64, name,
                          start.columns, cli_plural(start.columns), sides);
    if (!status && start.values)
        status = cli_check(run->problem, rowmerge_set_start(run->problem, start.values), name);
    cli_free(start.values);
    return status;
}

static int describe(cli_run *run)
{
    const char *const loss = cli_value(run->request, "robust");
    int status = loss ? cli_check(run->problem, set_loss(run->problem, loss), NULL) : 0;
    status = status ? status : give_damping(run);
    status = status ? status : give_bounds(run);
    return status ? status : give_start(run);
}

/* Turns the integers that the library has written into the numbers that a result holds. */
static void to_reals(double *values, int64_t count)
{
    for (int64_t k = 0; k < count; k++) {
        int64_t integer;
        memcpy(&integer, &values[k], sizeof integer);
        values[k] = (double)integer;
    }
}

static int fetch_active(rowmerge_problem *problem, double *values)
{
    const int status = rowmerge_active_bounds(problem, (void *)values, NULL);
    to_reals(values, cli_integer(problem, "columns") * cli_integer(problem, "sides"));
    return status;
}

static int fetch_multipliers(rowmerge_problem *problem, double *values)
{
    return rowmerge_active_bounds(problem, NULL, values);
}

static int fetch_constraint_multipliers(rowmerge_problem *problem, double *values)
{
    return rowmerge_constraint_multipliers(problem, values);
}

static int fetch_weights(rowmerge_problem *problem, double *values)
{
    return rowmerge_final_weights(problem, values);
}

/* The summary shows these too. */
static int list_rejected(cli_run *run)
{
    const int64_t count = cli_integer(run->problem, "rejected");
    double *const list = cli_result(run, "rejected", count, 3);
    if (!list)
        return EXIT_NO_ROOM;
    const int status =
        rowmerge_rejected(run->problem, (void *)list, (void *)(list + count), list + 2 * count);
    to_reals(list, 2 * count);
    return cli_check(run->problem, status, NULL);
}

static int results(cli_run *run)
{
    const int64_t sides = cli_integer(run->problem, "sides");
    int status = cli_fetch(run, "active-bounds", PER_UNKNOWN, sides, fetch_active);
    status = status ? status : cli_fetch(run, "multipliers", PER_UNKNOWN, sides, fetch_multipliers);
    status = status ? status
                    : cli_fetch(run, "constraint-multipliers", PER_CONSTRAINT, sides,
                                fetch_constraint_multipliers);
    status = status ? status : cli_fetch(run, "final-weights", PER_EQUATION, sides, fetch_weights);
    return status ? status : list_rejected(run);
}

static void print_rejected(const rowmerge_problem *problem, const cli_array *list, bool several_sides)
{
    cli_put("Rejected", "%" PRId64 " equation%s\n", list->rows, cli_plural(list->rows));
    for (int64_t k = 0; k < list->rows && k < MOST_LISTED; k++) {
        cli_put("", "%+10.3g  in row %s", list->values[2 * list->rows + k],
                cli_label_of(problem, PER_EQUATION, (int64_t)list->values[k] - 1).text);
        if (several_sides)
            cli_put(NULL, " of right-hand side %.0f", list->values[list->rows + k]);
        cli_put(NULL, "\n");
    }
}

static void summarize(const cli_run *run)
{
    const rowmerge_problem *const problem = run->problem;
    const int64_t active = cli_integer(problem, "active_bounds"),
                  iterations = cli_integer(problem, "iterations");
    const double effective = cli_real(problem, "effective_degrees_of_freedom");
    const cli_kept *const rejected = cli_find_result(run, "rejected");
    if (active > 0)
        cli_put("Bounds", "%" PRId64 " active, which rank and statistics count as constraints\n", active);
    if (!isnan(effective) && effective != cli_real(problem, "degrees_of_freedom"))
        cli_put("Damping", "%.6g effective degrees of freedom\n", effective);
    if (!isnan(cli_real(problem, "robust_scale")))
        cli_put("Robust", "cost %.6g at the scale %.6g, after %" PRId64 " iteration%s\n",
                cli_real(problem, "cost"), cli_real(problem, "robust_scale"), iterations,
                cli_plural(iterations));
    if (rejected && cli_real(problem, "option.snoop") > 0)
        print_rejected(problem, &rejected->array, cli_integer(problem, "sides") > 1);
}

const cli_feature cli_fitting_feature = {"Fitting", flags,    RELEASE_1_1, figures,
                                         check,     describe, results,     .summarize = summarize};

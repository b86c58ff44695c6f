/* Variances and reliability through an update of the factor. Rows B that entered or left, with the signs E,
 * change the cofactors by -Z K Z^T, where Z = Qxx B^T comes from the new factor and K = (E - B Z)^-1. An
 * equation with the vectors c and p of equation.h then needs only their products with the rows' images of Z.
 */
#include "base/parallel.h"
#include "statistics/reliability/equation.h"

typedef struct {
    const rm_context *context;
    rm_statistics *statistics;
    int32_t count; /* of the rows B */
    rm_row row[RM_SIDES_AT_ONCE];
    double weight[RM_SIDES_AT_ONCE], sign[RM_SIDES_AT_ONCE];
    double k[RM_SIDES_AT_ONCE * RM_SIDES_AT_ONCE];
    double accuracy; /* of a change, relative to its size */
    double *z;       /* by unknown, in the caller's units */
    double *c, *p;   /* per given row: Z's products; the same array without a covariance */
    int32_t *place;  /* per equation: its row */
} change;

struct rm_carried {
    rm_reliability reliability; /* empty unless it was complete */
    rm_known_variances variances;
    int64_t rank;
};

static rm_known_variances take_variances(const rm_context *context, rm_statistics *statistics)
{
    rm_known_variances known = statistics->known;
    const int32_t n = statistics->rows->columns;
    statistics->known = (rm_known_variances){0};
    if (known.value || !(known.value = rm_allocate(context, n, sizeof *known.value)))
        return known;
    for (int32_t j = 0; j < n; j++)
        known.value[j] = statistics->variance[statistics->place[j]];
    return known;
}

rm_carried *rm_statistics_yield(const rm_context *context, rm_statistics *statistics)
{
    if (!statistics || !(statistics->reliability.complete || statistics->known.asked))
        return NULL;
    rm_carried *carried = rm_allocate_zeroed(context, 1, sizeof *carried);
    if (!carried)
        return NULL;
    carried->rank = statistics->basic->facts.rank;
    if (statistics->known.asked)
        carried->variances = take_variances(context, statistics);
    if (statistics->reliability.complete) {
        carried->reliability = statistics->reliability;
        statistics->reliability = (rm_reliability){0};
    }
    return carried;
}

void rm_carried_free(const rm_context *context, rm_carried *carried)
{
    if (!carried)
        return;
    rm_reliability_release(context, &carried->reliability);
    rm_free(context, carried->variances.value);
    rm_free(context, carried);
}

static bool list_row(change *u, rm_room *room, const rm_rows *rows, int32_t i, double weight, double sign)
{
    if (weight == 0)
        return true;
    if (u->count == RM_SIDES_AT_ONCE || rm_rows_is_constraint(rows, i))
        return false;
    u->row[u->count] = rm_room_row(room, rows, i);
    u->weight[u->count] = weight;
    u->sign[u->count++] = sign;
    return true;
}

/* False if they are too many, or not all equations. */
static bool list_rows(change *u, rm_room *room, const rm_changes *changes)
{
    const rm_rows *rows = changes->rows;
    bool listed = true;
    for (int32_t k = 0; k < changes->leaving_count && listed; k++)
        listed =
            list_row(u, room, changes->before, changes->leaving[k].row, changes->leaving[k].root_weight, -1);
    for (int32_t k = 0; k < changes->entering_count && listed; k++)
        listed =
            list_row(u, room, rows, changes->entering[k], rm_rows_root_weight(rows, changes->entering[k]), 1);
    for (int32_t i = changes->first_new; i < rows->count && listed; i++)
        listed = list_row(u, room, rows, i, rm_rows_root_weight(rows, i), 1);
    return listed;
}

static void multiply_row(const change *u, rm_row row, double weight, double *product)
{
    for (int32_t s = 0; s < u->count; s++) {
        double sum = 0;
        for (int32_t k = 0; k < row.count; k++)
            sum += row.value[k] * u->z[(int64_t)row.column[k] * u->count + s];
        product[s] = weight * sum;
    }
}

static int find_z(const change *u, bool in_datum)
{
    const rm_basic *basic = u->statistics->basic;
    const int64_t n = basic->factor->columns, q = u->count;
    double *x = rm_allocate_zeroed(u->context, n * q, sizeof *x);
    if (!x)
        return ROWMERGE_OUT_OF_MEMORY;
    for (int32_t s = 0; s < q; s++)
        for (int32_t k = 0; k < u->row[s].count; k++) {
            const int32_t place = u->statistics->place[u->row[s].column[k]];
            x[place * q + s] = u->row[s].value[k] * rm_unit_at(basic, place) * u->weight[s];
        }
    int status = rm_apply_qxx(u->context, basic, u->count, x);
    if (!status && in_datum)
        status = rm_least_norm_apply(u->context, u->statistics->null, u->count, x);
    for (int64_t j = 0; j < n; j++)
        for (int64_t s = 0; s < q; s++)
            u->z[basic->factor->order[j] * q + s] = x[j * q + s] * rm_unit_at(basic, j);
    rm_free(u->context, x);
    return status;
}

/* Gauss-Jordan elimination in place. Leaving rows come first, so both diagonal blocks are definite when their
 * turn comes, and no interchange is needed. */
static void find_k(change *u)
{
    const int64_t q = u->count;
    double *k = u->k;
    for (int64_t s = 0; s < q; s++) {
        multiply_row(u, u->row[s], -u->weight[s], k + s * q);
        k[s * q + s] += u->sign[s];
    }
    double size = rm_larger(rm_largest(q * q, k), 1);
    for (int64_t s = 0; s < q; s++) {
        const double inverse = 1 / k[s * q + s];
        k[s * q + s] = 1;
        for (int64_t j = 0; j < q; j++)
            k[s * q + j] *= inverse;
        for (int64_t i = 0; i < q; i++) {
            const double multiplier = i == s ? 0 : k[i * q + s];
            k[i * q + s] -= multiplier;
            for (int64_t j = 0; j < q; j++)
                k[i * q + j] -= multiplier * k[s * q + j];
        }
    }
    size *= rm_largest(q * q, k);
    u->accuracy =
        RM_SOLVE_ERROR * rm_larger(u->statistics->basic->facts.condition, 1) * size * rm_largest(q * q, k);
}

static int multiply_rows(void *data, rm_chunk chunk)
{
    const change *u = data;
    const rm_rows *rows = u->statistics->rows, *given = &u->statistics->input->given.rows;
    for (int32_t i = (int32_t)chunk.first; i < chunk.end; i++) {
        const rm_row row = rm_rows_get(rows, i, chunk.scratch);
        rm_rows_fetch_ahead(rows, row, u->z, (size_t)u->count * sizeof *u->z);
        multiply_row(u, row, rm_rows_root_weight(rows, i), u->c + (int64_t)i * u->count);
        if (u->p != u->c)
            multiply_row(u, rm_rows_get(given, i, chunk.scratch), 1, u->p + (int64_t)i * u->count);
    }
    return 0;
}

static double form(const change *u, const double *a, const double *b)
{
    double sum = 0;
    for (int64_t s = 0; s < u->count; s++)
        sum += a[s] * rm_dot(u->count, u->k + s * u->count, b);
    return sum;
}

/* An equation that loses too much to cancellation becomes NaN, and is found afresh with its block. So does
 * one that has just left. */
static int change_equations(void *data, rm_chunk chunk)
{
    const change *u = data;
    const rm_reliability *r = &u->statistics->reliability;
    for (int64_t i = chunk.first; i < chunk.end; i++) {
        const bool absent = rm_rows_root_weight(u->statistics->rows, u->place[i]) == 0;
        if (absent && (!r->length || r->length[i] != 0))
            r->redundancy[i] = NAN;
        if (absent || isnan(r->redundancy[i]))
            continue;
        double *c = u->c + (int64_t)u->place[i] * u->count;
        const double *p = u->p + (int64_t)u->place[i] * u->count, length = r->length ? r->length[i] : 1;
        const double mixed = form(u, p, c);
        for (int32_t s = 0; s < u->count && r->length; s++)
            c[s] /= length;
        const double step = r->length ? form(u, c, c) : mixed, visible = r->visible[i] + step;
        if (r->length)
            r->variance[i] = rm_larger(r->variance[i] + form(u, p, p), 0);
        if (r->visible[i] == 0 && fabs(step) <= RM_LEVERAGE_ERROR)
            continue;
        r->error[i] += (float)(u->accuracy * rm_dot(u->count, c, c));
        const bool kept = rm_leverage_is_accurate(u->statistics, (rm_estimate){1 - visible, r->error[i]}) &&
                          visible > RM_LEAST_CARRIED * r->visible[i];
        r->visible[i] = rm_smaller(visible, 1);
        r->redundancy[i] = !kept ? NAN : r->length ? r->redundancy[i] + mixed : r->visible[i];
    }
    return 0;
}

static int take_over(const change *u, rm_reliability *old)
{
    rm_reliability *r = &u->statistics->reliability;
    *r = *old;
    *old = (rm_reliability){0};
    const int32_t known = r->error ? r->equations : 0;
    const int status = rm_reliability_grow(u->context, u->statistics->input, r);
    if (status || (r->error && known == r->equations))
        return status;
    float *error = rm_reallocate(u->context, r->error, r->equations, sizeof *error);
    if (!error)
        return ROWMERGE_OUT_OF_MEMORY;
    r->error = error;
    memset(error + known, 0, (size_t)(r->equations - known) * sizeof *error);
    return 0;
}

static int carry_reliability(change *u, rm_reliability *old)
{
    const rm_context *context = u->context;
    const rm_input *input = u->statistics->input;
    const rm_rows *rows = u->statistics->rows, *given = &input->given.rows;
    const int64_t products = (int64_t)given->count * u->count;
    const int64_t bytes = (int64_t)rm_rows_buffer_size(rows->longest > given->longest ? rows : given);
    u->c = rm_allocate(context, products * (rows == given ? 1 : 2), sizeof *u->c);
    u->place = rm_rows_places(context, given, false);
    int status = u->c && u->place ? take_over(u, old) : ROWMERGE_OUT_OF_MEMORY;
    if (!status) {
        u->p = rows == given ? u->c : u->c + products;
        status = rm_parallel_for(
            context, (rm_loop){given->count, RM_CHUNK_ROWS, multiply_rows, u, .scratch_bytes = bytes});
    }
    if (!status && rows != given)
        rm_input_blunder_products(input, u->count, u->c);
    if (!status)
        status = rm_parallel_for(context, (rm_loop){u->statistics->reliability.equations, RM_CHUNK_ROWS,
                                                    change_equations, .data = u});
    rm_free(context, u->place);
    rm_free(context, u->c);
    return status || (status = rm_rows_status(context, given)) ? status : rm_rows_status(context, rows);
}

/* They are given up together, when the worst has lost too much. One that is zero stays so. */
static void carry_variances(const change *u, rm_known_variances *old)
{
    double shrinkage = 1, added = 0;
    for (int64_t j = 0; j < u->statistics->rows->columns; j++) {
        const double *z = u->z + j * u->count, before = old->value[j];
        const double after = old->value[j] = before == 0 ? 0 : before - form(u, z, z);
        if (before == 0)
            continue;
        shrinkage = rm_larger(after > 0 ? before / after : INFINITY, shrinkage);
        added = rm_larger(u->accuracy * rm_dot(u->count, z, z) / fabs(after), added);
    }
    const double error = (old->error + DBL_EPSILON) * shrinkage + added;
    if (!(error <= u->statistics->tolerance && shrinkage * RM_LEAST_CARRIED <= 1))
        return;
    u->statistics->known = (rm_known_variances){old->value, error, false};
    old->value = NULL;
}

static int carry(change *u, rm_carried *carried)
{
    u->z = rm_allocate(u->context, (int64_t)u->statistics->rows->columns * u->count, sizeof *u->z);
    int status = u->z ? find_z(u, carried->variances.value != NULL) : ROWMERGE_OUT_OF_MEMORY;
    if (!status)
        find_k(u);
    if (!status && carried->variances.value)
        carry_variances(u, &carried->variances);
    const bool same_form =
        (u->statistics->input->covariance.count > 0) == (carried->reliability.length != NULL);
    if (!status && carried->reliability.complete && same_form)
        status = carry_reliability(u, &carried->reliability);
    rm_free(u->context, u->z);
    return status;
}

rm_statistics *rm_statistics_carry(const rm_context *context, rm_carried *carried, const rm_input *input,
                                   const rm_null_space *null, const rm_changes *changes)
{
    if (null->basic->facts.rank != carried->rank || null->basic->fragile)
        return NULL;
    change u = {.context = context};
    rm_room room = rm_room_open(context, NULL);
    const bool done = list_rows(&u, &room, changes) && !room.status &&
                      rm_statistics_create(context, input, null, &u.statistics) == 0 &&
                      carry(&u, carried) == 0;
    rm_room_close(&room);
    if (done)
        return u.statistics;
    rm_statistics_free(context, u.statistics);
    return NULL;
}

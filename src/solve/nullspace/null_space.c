/* Chooses how the null space is held, and builds it. */
#include "solve/nullspace/basis.h"

typedef enum {
    RM_BY_SECOND,  /* a second factorization */
    RM_BY_BASIS,   /* a basis from back substitution */
    RM_BY_POLISH,  /* the same, refined against the rows */
    RM_BY_NOTHING, /* there is none */
} rm_null_method;

/* Dense rows that revive a place join all spans. Up to this nullity the joined span is kept, whose terms
 * cancel less than those of R's null space and of what the dense rows see of it. */
enum { MOST_JOINED_VECTORS = 32 };

static bool is_storable(const rm_context *context, const rm_basic *basic, rm_basis_cost cost)
{
    const double most = context->options.basis_entries
                            ? (double)context->options.basis_entries
                            : rm_larger(RM_BASIS_ENTRIES, rm_second_entries(basic));
    return cost.entries <= most;
}

static bool is_cheap_to_polish(const rm_basic *basic, rm_basis_cost cost)
{
    return RM_POLISH_FACTOR * cost.flops <= basic->factor->flops + RM_NEGLIGIBLE_FLOPS;
}

/* What the tolerance has cut off a null vector may lie anywhere, and only a joined span can get it back. */
static bool is_joined(const rm_context *context, const rm_basic *basic, bool all_rows, rm_null_method method)
{
    if (basic->border.revived)
        return all_rows || method == RM_BY_POLISH || rm_nullity(basic) <= MOST_JOINED_VECTORS;
    const rm_basis_cost cost = rm_span_cost(basic->factor->columns, rm_nullity(basic));
    return method == RM_BY_POLISH && is_storable(context, basic, cost) &&
           (basic->truncated || is_cheap_to_polish(basic, cost));
}

static int choose(const rm_context *context, const rm_rows *rows, const rm_basic *basic,
                  rm_null_method *method)
{
    *method = rm_nullity(basic) > 0 ? RM_BY_BASIS : RM_BY_NOTHING;
    /* In units far apart, only a graded basis tells which null vectors touch a datum. */
    if (*method == RM_BY_NOTHING || (rows->datum && rm_spread_of_units(basic->factor) > RM_SAFE_UNIT_RATIO))
        return 0;
    rm_basis_cost cost;
    const int status =
        rm_basis_estimate(context, basic, is_joined(context, basic, rows->datum, *method), &cost);
    /* A basis serves a datum's statistics better. */
    const double most_flops = rm_second_flops(basic) + (rows->datum ? RM_NEGLIGIBLE_FLOPS : 0);
    if (!is_storable(context, basic, cost) || (!context->options.basis_entries && cost.flops > most_flops))
        *method = RM_BY_SECOND;
    return status;
}

/* R's null vectors have the identity at the dead places, so the coupling, put there, acts on them as the
 * dense rows do. Its part in R's null space is what those rows see. */
static int find_seen(const rm_context *context, rm_null_space *null)
{
    const rm_tall coupling = null->basic->border.coupling;
    const int64_t n = null->basic->factor->columns, count = coupling.columns;
    double *rest = rm_allocate(context, n * count, sizeof *rest);
    double *seen = rm_allocate_zeroed(context, n * count, sizeof *seen);
    null->seen = (rm_tall){n, (int32_t)count, count, seen};
    int status = rest && seen ? 0 : ROWMERGE_OUT_OF_MEMORY;
    for (int64_t k = 0; k < null->basic->dead && !status; k++)
        for (int64_t e = 0, j = null->basic->dead_place[k]; e < count; e++)
            seen[j * count + e] = coupling.value[k * coupling.stride + e] / rm_scale_at(null->basic, j);
    for (int round = 0; round < 2 && !status; round++) {
        memcpy(rest, seen, (size_t)(n * count) * sizeof *rest);
        status = rm_project_out_of_r(context, null, (int32_t)count, rest);
        for (int64_t at = 0; at < n * count; at++)
            seen[at] -= rest[at];
        if (!status)
            status = rm_orthonormalize(context, null->seen, 0, NULL);
    }
    rm_free(context, rest);
    return status;
}

/* A datum needs pivots on its marks. Only a polish can tell whether a faint touch of them is real. */
static int grade_for_datum(const rm_context *context, rm_null_space *null, bool *faint)
{
    rm_basis *basis = &null->basis;
    int status = 0;
    for (rm_span *span = basis->span; span < basis->span + basis->spans && !status && !*faint; span++) {
        status = rm_span_grade(context, null, span);
        *faint = rm_span_has_stray_touch(null, span);
    }
    return status;
}

static int build_basis(const rm_context *context, const rm_rows *rows, bool joined, bool polished,
                       rm_null_space *null, bool *faint)
{
    int status = rm_basis_list(context, null->basic, joined, &null->basis);
    if (!status)
        status = rm_basis_fill(context, null->basic, &null->basis);
    if (!status && polished)
        status = rm_basis_polish(context, rows, null);
    else if (!status && null->marked)
        status = grade_for_datum(context, null, faint);
    return status || *faint ? status : rm_basis_orthonormalize(context, null);
}

/* No polish gets below what the last bits of the rows leave uncertain. Nor does it converge where the tolerance
 * has cut through pivots of about one size, and left vectors that are wrong by their own length. */
static bool is_needlessly_doubtful(const rm_basic *basic, double worst)
{
    const bool hopeless = basic->truncated && basic->facts.rank_doubtful && worst > 1;
    return !hopeless &&
           !(worst <= rm_larger(RM_DOUBTFUL_ERROR, RM_SIGNIFICANCE * DBL_EPSILON * basic->facts.sensitivity));
}

/* A polish is made for an error that would be needlessly doubtful, and for another if it costs little. */
static int reconsider(const rm_context *context, const rm_null_space *null, double worst,
                      rm_null_method *method)
{
    const rm_basic *basic = null->basic;
    if (worst <= RM_PROJECTION_ERROR)
        return 0;
    rm_basis_cost cost;
    const int status =
        rm_basis_estimate(context, basic, is_joined(context, basic, false, RM_BY_POLISH), &cost);
    if (((null->marked && !null->second) || is_storable(context, basic, cost)) &&
        (is_cheap_to_polish(basic, cost) || is_needlessly_doubtful(basic, worst)))
        *method = RM_BY_POLISH;
    return status;
}

static int mark_places(const rm_context *context, const uint8_t *datum, rm_null_space *null)
{
    const rm_factor *factor = null->basic->factor;
    null->marked = rm_allocate(context, factor->columns, sizeof *null->marked);
    for (int32_t j = 0; null->marked && j < factor->columns; j++)
        null->marked[j] = datum[factor->order[j]] != 0;
    return null->marked ? 0 : ROWMERGE_OUT_OF_MEMORY;
}

/* If its measured error asks for a better method, *method becomes that. `all_rows` demands a basis that needs no `seen`. */
static int build(const rm_context *context, const rm_rows *rows, const rm_basic *basic, const uint8_t *datum,
                 bool all_rows, rm_null_method *method, rm_null_space *null)
{
    *null = (rm_null_space){.basic = basic};
    if (*method == RM_BY_NOTHING)
        return 0;
    const bool polished = *method == RM_BY_POLISH;
    bool faint = false;
    double worst = INFINITY;
    const bool joined = is_joined(context, basic, all_rows || datum, *method);
    null->doubt.probe = rm_allocate_zeroed(context, (int64_t)rows->columns * RM_NORMS, sizeof(double));
    int status = !null->doubt.probe ? ROWMERGE_OUT_OF_MEMORY : datum ? mark_places(context, datum, null) : 0;
    if (!status)
        status = *method == RM_BY_SECOND ? rm_second_create(context, basic, null->marked, &null->second)
                                         : build_basis(context, rows, joined, polished, null, &faint);
    if (!status && basic->border.revived && !null->basis.joined && !datum)
        status = find_seen(context, null);
    if (!status && !faint && (!polished || (basic->truncated && !joined)))
        status = rm_null_space_measure(context, rows, null, &worst);
    return status || polished ? status : reconsider(context, null, worst, method);
}

int32_t rm_idle_directions(const rm_null_space *null)
{
    return null->second ? rm_second_idle(null->second) : null->basis.idle;
}

static int build_well(const rm_context *context, const rm_rows *rows, const rm_basic *basic,
                      const uint8_t *datum, bool all_rows, rm_null_method first, rm_null_space *null)
{
    rm_null_method method = first;
    const int status = build(context, rows, basic, datum, all_rows, &method, null);
    if (status || method == first)
        return status;
    rm_null_space_release(context, null);
    return build(context, rows, basic, datum, all_rows, &method, null);
}

int rm_null_space_create(const rm_context *context, const rm_rows *rows, const rm_basic *basic,
                         rm_null_space *null)
{
    rm_null_method method;
    const int status = choose(context, rows, basic, &method);
    return status ? status : build_well(context, rows, basic, rows->datum, false, method, null);
}

int rm_null_space_join(const rm_context *context, const rm_rows *rows, const rm_basic *basic,
                       rm_null_space *null)
{
    return build_well(context, rows, basic, NULL, true, RM_BY_BASIS, null);
}

void rm_null_space_release(const rm_context *context, rm_null_space *null)
{
    rm_free(context, null->marked);
    rm_basis_release(context, &null->basis);
    rm_second_free(context, null->second);
    rm_free(context, null->seen.value);
    rm_free(context, null->doubt.probe);
    *null = (rm_null_space){0};
}

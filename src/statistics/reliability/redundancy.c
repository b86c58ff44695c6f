/* What each equation's residual shows. equation.h has the formulas. An item is an equation, or the first of a
 * block that is decorrelated together. */
#include "statistics/reliability/equation.h"

typedef struct {
    rm_statistics *statistics;
    const rm_input *input;
    int32_t *row;      /* per equation */
    int32_t *equation; /* per item */
} survey;

/* For c and p at length 1. */
typedef struct {
    rm_estimate blunder, own; /* c^T H c and p^T H p */
    double mixed;             /* p^T H c */
    double c_length, p_length;
} forms;

static void record_alone(const survey *s, int32_t equation, rm_estimate leverage)
{
    const rm_reliability *r = &s->statistics->reliability;
    const double weight = rm_rows_root_weight(s->statistics->rows, s->row[equation]);
    const double rest = r->redundancy[equation] = r->visible[equation] = rm_leverage_complement(leverage);
    if (r->length) {
        r->length[equation] = weight;
        r->variance[equation] = weight > 0 ? rest / weight / weight : INFINITY;
    }
}

static void record_correlated(const survey *s, int32_t equation, forms f)
{
    const rm_reliability *r = &s->statistics->reliability;
    const double lengths = f.c_length * f.p_length, redundancy = 1 - f.mixed * lengths;
    const double error = rm_larger(sqrt(f.blunder.error * f.own.error), RM_LEVERAGE_ERROR) * lengths;
    r->visible[equation] = rm_leverage_complement(f.blunder);
    r->redundancy[equation] = r->visible[equation] == 0 && fabs(redundancy) <= error ? 0 : redundancy;
    r->length[equation] = f.c_length;
    r->variance[equation] = rm_leverage_complement(f.own) * f.p_length * f.p_length;
}

static bool is_banded(const survey *s, int32_t equation)
{
    const rm_covariance_block *block = rm_covariance_block_of(&s->input->covariance, equation);
    return block && block->banded >= 0;
}

static rm_combination describe(void *data, int32_t item, rm_room *room)
{
    const survey *s = data;
    const int32_t equation = s->equation[item];
    const rm_covariance_block *block = rm_full_block_of(s->input, equation);
    double unused;
    if (block)
        return (rm_combination){block->size, block->size, rm_block_rows(s->input, block, room), NULL};
    if (is_banded(s, equation))
        return rm_banded_vectors(s->input, s->row[equation], room, &unused);
    return (rm_combination){1, 1, s->row + equation, NULL};
}

static void add_forms(int64_t k, const double *c, const double *p, const double *hc, const double *hp,
                      double error, forms *f)
{
    for (int64_t i = 0; i < k; i++) {
        f[i].blunder.value += c[i] * hc[i];
        f[i].blunder.error += c[i] * c[i] * error;
        f[i].own.value += p[i] * hp[i];
        f[i].own.error += p[i] * p[i] * error;
        f[i].mixed += p[i] * hc[i];
    }
}

static bool take_block(const survey *s, const rm_covariance_block *block, rm_gram gram, rm_room *room)
{
    const int64_t k = block->size;
    const rm_block_vectors c = rm_block_blunders(s->input, block, block->size, NULL, room);
    const rm_block_vectors p = rm_block_equations(s->input, block, room);
    double *hc = rm_room_take(room, 2 * k * k, sizeof *hc);
    forms *f = rm_room_take(room, k, sizeof *f);
    if (!f)
        return false;
    double *hp = hc + k * k;
    rm_room_multiply(room, false, false, k, k, k, 1, gram.value, k, c.value, k, 0, hc, k);
    rm_room_multiply(room, false, false, k, k, k, 1, gram.value, k, p.value, k, 0, hp, k);
    for (int64_t i = 0; i < k; i++)
        f[i] = (forms){.c_length = c.length[i], .p_length = p.length[i]};
    for (int64_t t = 0; t < k && !room->status; t++)
        add_forms(k, c.value + t * k, p.value + t * k, hc + t * k, hp + t * k, gram.error[t], f);
    for (int64_t i = 0; i < k && !gram.last; i++)
        if (!rm_leverage_is_accurate(s->statistics, f[i].blunder))
            return false;
    const rm_members members = rm_members_of(&s->input->covariance, block);
    for (int32_t i = 0; i < k; i++) {
        const int32_t equation = rm_member(members, rm_input_in_turn(s->input, members, i));
        if (f[i].c_length > 0)
            record_correlated(s, equation, f[i]);
        else
            record_alone(s, equation, (rm_estimate){0, 0});
    }
    return true;
}

static bool take(void *data, int32_t item, rm_gram gram, rm_room *room)
{
    const survey *s = data;
    const int32_t equation = s->equation[item];
    const rm_covariance_block *block = rm_full_block_of(s->input, equation);
    if (block)
        return take_block(s, block, gram, room);
    forms f = {.blunder = {gram.value[0], gram.error[0]}};
    if (!gram.last && !rm_leverage_is_accurate(s->statistics, f.blunder))
        return false;
    if (gram.vectors == 1) {
        record_alone(s, equation, f.blunder);
        return true;
    }
    f.own = (rm_estimate){gram.value[3], gram.error[1]};
    f.mixed = gram.value[1];
    f.c_length = rm_rows_root_weight(s->statistics->rows, s->row[equation]);
    rm_banded_vectors(s->input, s->row[equation], room, &f.p_length);
    record_correlated(s, equation, f);
    return true;
}

/* The border knows the leverages of its own rows. They ascend, as the equations do. */
static void record_dense_rows(const survey *s)
{
    const rm_border_terms *border = &s->statistics->border;
    const int32_t *row = s->statistics->basic->dense.row, equations = s->statistics->reliability.equations;
    for (int32_t d = border->hard, i = 0; d < border->rows; d++) {
        while (i < equations && s->row[i] < row[border->dense[d]])
            i++;
        if (i < equations && !rm_full_block_of(s->input, i) && !is_banded(s, i))
            record_alone(s, i, (rm_estimate){1 - border->redundancy[d], 0});
    }
}

/* Lists the items of the equations that are still NaN. */
static int32_t list_items(const survey *s)
{
    const rm_reliability *r = &s->statistics->reliability;
    int32_t count = 0;
    for (int32_t i = 0; i < r->equations; i++) {
        if (!isnan(r->redundancy[i]))
            continue;
        const rm_covariance_block *block = rm_full_block_of(s->input, i);
        if (r->error)
            r->error[i] = 0;
        if (!block && rm_rows_root_weight(s->statistics->rows, s->row[i]) == 0)
            record_alone(s, i, (rm_estimate){0, 0});
        else if (!block || block->first == i)
            s->equation[count++] = i;
        else if (!isnan(r->redundancy[block->first]))
            r->redundancy[s->equation[count++] = block->first] = NAN;
    }
    return count;
}

static int survey_equations(const rm_context *context, survey *s, bool carried)
{
    record_dense_rows(s);
    const int32_t count = list_items(s);
    const bool few = carried && count <= RM_MOST_SWEEPS;
    int status = few ? 0 : rm_statistics_invert(context, s->statistics);
    if (!status)
        status = rm_order_by_place(context, s->statistics, s->row, count, s->equation);
    return status ? status
                  : rm_leverages_find(
                        context, s->statistics,
                        (rm_leverage_source){count, s, describe, take, few ? RM_SWEEPS : RM_ALL_WAYS});
}

int rm_reliability_grow(const rm_context *context, const rm_input *input, rm_reliability *r)
{
    const int32_t equations = rm_rows_span(&input->given.rows, false).rows;
    double **array[] = {&r->redundancy, &r->visible, &r->length, &r->variance};
    for (int a = 0; a < (input->covariance.count > 0 ? 4 : 2); a++) {
        if (*array[a] && equations == r->equations)
            continue;
        double *grown = rm_reallocate(context, *array[a], equations, sizeof *grown);
        if (!grown)
            return ROWMERGE_OUT_OF_MEMORY;
        for (int32_t i = r->equations; i < equations; i++)
            grown[i] = NAN;
        *array[a] = grown;
    }
    r->equations = equations;
    r->complete = false;
    return 0;
}

void rm_reliability_release(const rm_context *context, rm_reliability *r)
{
    rm_free(context, r->redundancy);
    rm_free(context, r->visible);
    rm_free(context, r->length);
    rm_free(context, r->variance);
    rm_free(context, r->error);
    *r = (rm_reliability){0};
}

int rm_reliability_find(const rm_context *context, rm_statistics *statistics)
{
    rm_reliability *r = &statistics->reliability;
    if (r->complete)
        return 0;
    const bool carried = r->redundancy != NULL;
    int status = rm_reliability_grow(context, statistics->input, r);
    survey s = {statistics, statistics->input, rm_rows_places(context, &statistics->input->given.rows, false),
                rm_allocate(context, r->equations, sizeof *s.equation)};
    if (!status)
        status = s.row && s.equation ? survey_equations(context, &s, carried) : ROWMERGE_OUT_OF_MEMORY;
    rm_free(context, s.row);
    rm_free(context, s.equation);
    if (status)
        rm_reliability_release(context, r);
    r->complete = status == 0;
    return status;
}

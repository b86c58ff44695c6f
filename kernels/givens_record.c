/* Stored rotations. In a step the pivot row meets the rows that follow it in turn, and each rotation is one
 * number, its tangent. They thus take no more room than reflectors.
 *
 * A column whose pivot stands too high passes rows that earlier columns absorbed, but those columns are then
 * shorter by as much. So a transform as a whole keeps within rm_column_record. */
#include "givens.h"
#include "steps.h"

/* Such a rotation is an interchange to far below rounding, and the square is still finite. */
#define LARGEST_TANGENT 0x1p500

/* The rotations whose cosines and sines are at hand at once. */
enum { RUN = 32 };

/* Leaves the tangent of row i and column k in band->work[i * LANES + k]. */
static void find_tangents(const rm_band *band, int32_t column, const rotations *g)
{
    for (int64_t i = 0, rows = rows_of(band, column); i < rows; i++) {
        const row_rotations *row = g->row + i;
        if (g->form == PLAIN) {
            store(band->work + i * LANES,
                  load(row->sine) / larger(load(row->cosine), splat(1 / LARGEST_TANGENT)));
        } else {
            /* The tangent is x_i sqrt(d_i) / r_(i-1), whose square is p_i q_i. */
            vector p = load(row->p);
            store(band->work + i * LANES, with_sign(square_root(p * load(row->q)), p * load(g->factor)));
        }
    }
}

double *VARIANT(givens_record)(const rm_band *band, int32_t column, const double *transform, double *record)
{
    const rotations *g = (const rotations *)transform;
    const int32_t *top = band->top + column, *end = band->end + column;
    find_tangents(band, column, g);
    for (int k = 0; k < LANES; k++) {
        if (end[k] - top[k] < 2 || top[k + 1] == top[k])
            continue;
        int32_t pivot = g->form == PLAIN ? top[k] - top[0] : g->absorbed[k], last = end[k] - top[0];
        if (pivot + 1 == last)
            continue;
        rm_step_tag tag = {top[0] + pivot, last - pivot - 1};
        record = rm_write_tag(record, tag);
        for (int64_t i = pivot + 1; i < last; i++)
            *record++ = band->work[i * LANES + (g->form == PLAIN ? pivot : k)];
        record = rm_write_tag(record, tag);
    }
    for (int k = 0; g->form == OUT_OF_ORDER && k < LANES; k++)
        if (top[k + 1] > top[k] && top[0] + g->partner[k] != top[k]) {
            rm_step_tag interchange = {top[k], -(top[0] + g->partner[k])};
            record = rm_write_tag(rm_write_tag(record, interchange), interchange);
        }
    return record;
}

/* Rotations from, from + step, ... up to but without `to`, of rows[i * sides] with the pivot row. */
typedef struct {
    double c[RUN], s[RUN];
    int from, to, step;
} run;

INLINE void rotate_sides(const run *r, double *pivot, double *rows, int64_t sides)
{
    int64_t j = 0;
    for (; j + LANES <= sides; j += LANES) {
        vector sum = load(pivot + j);
        for (int i = r->from; i != r->to; i += r->step) {
            vector a = load(rows + i * sides + j);
            store(rows + i * sides + j, subtract_product(r->c[i] * a, splat(r->s[i]), sum));
            sum = add_product(r->s[i] * a, splat(r->c[i]), sum);
        }
        store(pivot + j, sum);
    }
    for (; j < sides; j++) {
        double sum = pivot[j];
        for (int i = r->from; i != r->to; i += r->step) {
            double a = rows[i * sides + j];
            rows[i * sides + j] = scalar_add_product(r->c[i] * a, -r->s[i], sum);
            sum = scalar_add_product(r->s[i] * a, r->c[i], sum);
        }
        pivot[j] = sum;
    }
}

void VARIANT(givens_replay)(const double *numbers, int32_t count, bool undo, double *rows, int32_t sides)
{
    for (int64_t done = 0; done < count; done += RUN) {
        int length = (int)rm_least(count - done, RUN);
        int64_t first = undo ? count - done - length : done;
        run r;
        r.from = undo ? length - 1 : 0;
        r.to = undo ? -1 : length;
        r.step = undo ? -1 : 1;
        for (int i = 0; i < length; i += LANES) {
            vector t = load_first(numbers + first + i, (int)rm_least(length - i, LANES));
            vector c = 1.0 / square_root(add_product(splat(1), t, t));
            store(r.c + i, c);
            store(r.s + i, undo ? -t * c : t * c);
        }
        rotate_sides(&r, rows, rows + (1 + first) * sides, sides);
    }
}

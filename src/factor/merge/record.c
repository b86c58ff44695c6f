/* The stored Q of one merge: a header, then the steps of its transforms (kernels/steps.h). */
#include <string.h>

#include "factor/merge/merge_state.h"
#include "steps.h"

typedef struct {
    const rm_method *method;
    int64_t size; /* of the steps, in doubles */
} header;

enum { HEADER_SIZE = 2 };
_Static_assert(sizeof(header) <= HEADER_SIZE * sizeof(double), "the header outgrew its place");

int64_t rm_merge_column_record(int64_t depth)
{
    return rm_column_record(depth);
}

int64_t rm_merge_record_size(const rm_staircase *stack)
{
    rm_walk walk = {0};
    int64_t size = HEADER_SIZE;
    for (int32_t j = 0; j < stack->columns; j++)
        size += rm_merge_column_record(rm_walk_on(&walk, stack, j));
    return size;
}

void rm_merge_record_start(rm_merge_state *merge, double *record)
{
    merge->record = record + HEADER_SIZE;
}

void rm_merge_record_finish(const rm_merge_state *merge, double *record)
{
    const header h = {merge->method, merge->record - record - HEADER_SIZE};
    memcpy(record, &h, sizeof h);
}

static void interchange(double *x, double *y, int64_t sides)
{
    for (int64_t j = 0; j < sides; j++) {
        const double kept = x[j];
        x[j] = y[j];
        y[j] = kept;
    }
}

static void replay(const double *record, bool undo, double *values, int32_t sides)
{
    header h;
    memcpy(&h, record, sizeof h);
    const double *steps = record + HEADER_SIZE;
    for (int64_t done = 0; done < h.size;) {
        const rm_step_tag tag = rm_read_tag(steps + (undo ? h.size - done - 1 : done));
        const double *step = steps + (undo ? h.size - done - rm_step_size(tag) : done);
        double *rows = values + (int64_t)tag.row * sides;
        if (tag.count > 0)
            h.method->replay(step + 1, tag.count, undo, rows, sides);
        else
            interchange(rows, values - (int64_t)tag.count * sides, sides);
        done += rm_step_size(tag);
    }
}

void rm_merge_replay(const double *record, double *values, int32_t sides)
{
    replay(record, false, values, sides);
}

void rm_merge_replay_transposed(const double *record, double *values, int32_t sides)
{
    replay(record, true, values, sides);
}

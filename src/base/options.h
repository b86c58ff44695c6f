/* Every option and block size, as plain fields. options.c holds the one table of keys, ranges and defaults.
 */
#ifndef RM_OPTIONS_H
#define RM_OPTIONS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "kernels.h"

enum { RM_MERGE_AUTO, RM_MERGE_GIVENS, RM_MERGE_HOUSEHOLDER };
enum { RM_ORDERING_AUTO, RM_ORDERING_AMD, RM_ORDERING_ND, RM_ORDERING_NATURAL, RM_ORDERING_GIVEN };
enum { RM_ROW_ORDER_AUTO, RM_ROW_ORDER_INPUT, RM_ROW_ORDER_LABEL, RM_ROW_ORDER_COUNT, RM_ROW_ORDER_WEIGHT };
enum { RM_BIND_NONE, RM_BIND_CLOSE, RM_BIND_SPREAD };
enum { RM_LOSS_NONE, RM_LOSS_HUBER, RM_LOSS_CAUCHY, RM_LOSS_TUKEY };
enum { RM_SCALE_WEIGHTS, RM_SCALE_ESTIMATE };
enum { RM_DENSE_AUTO = -1, RM_DENSE_NONE = -2 };

typedef struct {
    int64_t threads; /* 0: the topology's default */
    int64_t bind;
    int64_t reproducible;
    int64_t merge;
    int64_t isa;
    int64_t ordering;
    int64_t row_order;
    int64_t dense_rows; /* rows with more entries are dense, or RM_DENSE_* */
    int64_t refine;
    int64_t keep_q;
    int64_t memory_limit;    /* bytes; 0: none */
    int64_t memory_reserved; /* bytes that the caller holds, and that count as ours do */
    int64_t trace;
    int64_t complex_pairs;     /* "complex": warnings count pairs of unknowns and of rows */
    int64_t index_base;        /* of the caller's indices, and so of those in messages */
    double tolerance;          /* relative rank threshold; negative: the default */
    double absolute_tolerance; /* a pivot this small, in the caller's units, counts as zero */

    /* Fits. */
    int64_t missing;         /* a NaN in b leaves its row out */
    int64_t robust;          /* RM_LOSS_* */
    int64_t robust_scale;    /* RM_SCALE_* */
    double robust_threshold; /* 0: the loss's usual one */
    double snoop;            /* the largest standardised residual that stays; 0: no snooping */
    int64_t max_iterations;
    double cost_tolerance, step_tolerance, gradient_tolerance;

    /* Block sizes. 0 leaves the choice to the code that uses the size. */
    int64_t panel_columns;   /* columns whose transformations a far tile receives at once */
    int64_t tile_columns;    /* columns in one tile task */
    int64_t tile_flops;      /* a merge of more flops is split into tile tasks */
    int64_t task_flops;      /* the least work that is worth a task of its own */
    int64_t task_threads;    /* cut the tree into tasks as for this many threads */
    int64_t amalgamation;    /* fronts of up to this many pivots join their parent freely; 1: none */
    int64_t dissection_leaf; /* nested dissection stops at this many nodes */
    int64_t basis_entries;   /* the largest null basis kept; beyond it a second factorization is used */

    int64_t disturb; /* nonzero: seed of random pauses before tasks, to test reproducibility */
} rm_options;

/* The first step whose result depends on an option. */
enum { RM_AFFECTS_ANALYSIS, RM_AFFECTS_FACTOR, RM_AFFECTS_SOLUTION, RM_AFFECTS_RUN /* and is not saved */ };

/* A row of the table. */
typedef struct {
    const char *key;
    size_t offset;
    int affects;
    bool real;
    double initial, least, most;
    const char *const *words; /* NULL, or NULL-ended names of the values from `least` on */
    bool words_only;          /* numbers are not accepted */
} rm_option;

/* Fills in the defaults. */
void rm_options_init(rm_options *options);

/* NULL past the last option, or for an unknown key. */
const rm_option *rm_option_at(int64_t index);
const rm_option *rm_option_find(const char *key);

/* Values pass as doubles, which hold every legal integer exactly. */
double rm_option_get(const rm_options *options, const rm_option *option);
/* False, with nothing changed, when the value is illegal. */
bool rm_option_set(rm_options *options, const rm_option *option, double value);
/* The value that a word or number stands for, in any locale, or NaN. Integers may end in K, M, G or T. */
double rm_option_parse(const rm_option *option, const char *text);
/* The name of a value, or NULL when it has none. */
const char *rm_option_word(const rm_option *option, double value);
/* Writes the legal values, for a message. */
void rm_option_describe(const rm_option *option, char *text, size_t size);

#endif

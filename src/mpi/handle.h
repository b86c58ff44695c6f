/* A problem spread over processes, and the steps of its solve. All steps are collective; see team.h. */
#ifndef RM_MPI_HANDLE_H
#define RM_MPI_HANDLE_H

#include "blocks/datum.h"
#include "mpi/rows.h"

enum {
    RM_EQUATIONS,
    RM_CONSTRAINTS,
    RM_ENTRIES,
    RM_FLOPS, /* these four are sums over the processes */
    RM_COLUMNS,
    RM_SIDES,
    RM_PROCESSES,
    RM_DENSE_ROWS,
    RM_RANK,
    RM_NULLITY,
    RM_FREEDOM,
    RM_RESIDUAL_NORM,
    RM_CONSTRAINT_NORM,
    RM_SIGMA0,
    RM_ERROR,
    RM_PEAK,
    RM_FIGURES
};

enum { RM_MOST_WARNINGS = 8 };

/* What a solve leaves. Starts zeroed. */
typedef struct {
    bool solved, has_statistics;
    int64_t shared_rows;   /* the dense rows of all processes that are cut into pieces */
    rm_row_list pieces;    /* this process's piece of each */
    rm_column_set columns; /* of its sparse rows and its pieces; then the links */
    rm_bytes home;         /* the places among those of the unknowns whose home this is */
    rm_null_vectors null;  /* on the home unknowns: the null vectors that reach beyond one process */
    rm_bytes null_values, null_roles, null_work;
    rm_bytes x, variances;          /* of the unknowns that it keeps */
    rm_bytes residuals, redundancy; /* of its rows of both kinds, row by row */
    double figure[RM_FIGURES];
    int warnings;
    char warning[RM_MOST_WARNINGS][ROWMERGE_MESSAGE_SIZE];
} rm_mpi_outcome;

struct rowmerge_mpi {
    rm_team team;
    int64_t columns, sides, index_base;
    int64_t longest_sparse; /* row */
    rm_bytes options;       /* keys and values for the library's problems, each ended by a zero */
    rowmerge_progress_function progress;
    void *progress_data;
    rm_row_list given;
    rm_bytes datum;     /* rm_column */
    bool datum_at_root; /* no node below it eliminates a marked unknown */
    rm_mpi_outcome outcome;
};

/* Where a node of the tree parts its processes. */
static inline int rm_middle(int first, int end)
{
    return first + (end - first) / 2;
}

/* How many unknowns a process keeps at most. Unknown j has the place j / size there. */
static inline int64_t rm_kept_count(const rowmerge_mpi *problem)
{
    return problem->columns / problem->team.size + 1;
}

void rm_mpi_outcome_release(rowmerge_mpi *problem);

/* share.c */
/* Fills the outcome's pieces, columns and home. */
void rm_share_rows(rowmerge_mpi *problem);
/* Appends this process's piece of each inner constraint to the pieces, and their links to the columns. They
 * are equations, and null.work receives their variances. */
void rm_share_inner_constraints(rowmerge_mpi *problem);
/* Hands `width` values of each home unknown to its keeper. `values` is the home unknowns by width. */
void rm_publish(rowmerge_mpi *problem, int64_t width, const double *values, rm_bytes *kept);
/* The reverse, for any unknowns: `items` has each one's number, followed by room for its values. */
void rm_fetch(rowmerge_mpi *problem, int64_t width, rm_bytes *kept, rm_bytes *items);

/* solve.c, statistics.c */
void rm_mpi_warn(rm_mpi_outcome *outcome, const char *format, ...) __attribute__((format(printf, 2, 3)));
/* Warns or fails, for an error that is the same on all processes. */
void rm_mpi_judge(rowmerge_mpi *problem, const char *what, double error);
void rm_mpi_solve(rowmerge_mpi *problem);
void rm_mpi_statistics(rowmerge_mpi *problem);

#endif

/* Every constant that tunes speed. None decides accuracy, though some change the order of sums and so the
 * last bits. Nothing is ever timed: costs are in the flops that a large merge would do meanwhile, about 35 in
 * a nanosecond. */
#ifndef RM_TUNING_H
#define RM_TUNING_H

#define RM_SECONDS_PER_FLOP 3e-11

/* ---- Costs ---- */

#define RM_FRONT_COST 35000.0 /* all that a front needs in the analysis, the factorization and the solves */
#define RM_ASSEMBLY_COST 10000.0 /* setting up one front, product or move */
#define RM_FILL_COST 420.0       /* an entry of R: its fresh memory, and the solves that read it */
#define RM_FRESH_COST 100.0      /* a double of fresh memory */
#define RM_STACKED_COST 35.0     /* zeroing and filling an entry of a stack */
#define RM_SCATTER_COST 200.0    /* an entry of the matrix, in a factorization */
#define RM_ANALYSIS_COST 1000.0  /* the same, in an analysis */
#define RM_SETUP_COST 200000.0   /* starting a factorization */
/* In a triangular solve: an entry of R, a column of a supernode, and the supernode itself. */
enum { RM_SOLVE_COST = 16, RM_GATHER_COST = 64, RM_VISIT_COST = 480 };
/* Finding one entry of the selected inverse. */
enum { RM_LOOKUP_COST = 500 };
/* A delayed column, for each entry of its front; and all of them at most, beside the plan. */
enum { RM_DELAY_COST = 4, RM_DELAY_SHARE = 2 };
/* In an update: an entry of R that meets one row; looking at a supernode, passing through it, and changing
 * it. */
enum { RM_ROTATION_COST = 12, RM_GLANCE_COST = 2, RM_PASSAGE_COST = 50, RM_BOOKKEEPING_COST = 3000 };
/* In the second factorization: a flop of its rotations, and a column. Then an entry of R in a projection
 * through it. */
enum { RM_SECOND_UPDATE_COST = 20, RM_SECOND_COLUMN_COST = 20000, RM_PROJECTION_COST = 50 };

/* ---- Loops and tasks ---- */

/* Below both of these, a problem is faster on one thread. */
enum { RM_SMALL_ENTRIES = 30000, RM_SMALL_FLOPS = 20000000 };
/* The least work that repays a task of a solve, waking a thread, and a task of the factorization. */
enum { RM_SOLVE_TASK_COST = 960000, RM_THREAD_COST = 4000000, RM_TASK_COST = 6000000 };
/* The work between two reports of progress. */
enum { RM_PROGRESS_COST = 3000000 };
/* Chunks of some 30 microseconds: in elements of a vector, rows, fronts and the like, and items that take a
 * solve. */
enum { RM_VECTOR_RUN = 1 << 14, RM_CHUNK_ROWS = 8192, RM_ITEM_RUN = 2048, RM_HEAVY_RUN = 256 };
/* Fewer simple steps than this take less time than waking a thread. */
enum { RM_CHUNK_STEPS = 40000 };
/* The most parts of a loop: where each needs a vector of its own, where each running one does, and otherwise.
 */
enum { RM_FEW_CHUNKS = 8, RM_SOME_CHUNKS = 16, RM_MANY_CHUNKS = 64 };
/* More tasks balance the threads better, but more contribution blocks then wait. From so many threads on, a
 * subtree is much of the critical path, and tasks are half the size. */
enum { RM_TASKS_PER_THREAD = 6, RM_MANY_THREADS = 16 };
/* Solves and the selected inverse cut the tree without regard to the threads, into about this many tasks. */
enum { RM_MOST_SUBTREES = 256 };
/* Small subtrees next to a larger task join it up to this share of the grain, though they then wait for its
 * children. */
#define RM_ABSORBED_SHARE 0.125
/* The pool of fronts lets every thread have this many bytes, however large the largest front is. */
enum { RM_POOL_PER_THREAD = 24 << 20 };
/* How far ahead memory is asked for: in single entries, and in lists. */
enum { RM_ENTRIES_AHEAD = 48, RM_LISTS_AHEAD = 12 };
/* A task of a column's rotations takes so many times the entries of one that copies. */
enum { RM_ROTATIONS_PER_COPY = 4 };
/* Up to this length, insertion sorts fastest. */
enum { RM_SHORT_LIST = 32 };
/* Vectors that share one pass over R. */
enum { RM_SIDES_AT_ONCE = 32 };
/* A checked solve for an equation costs about as much as projecting so many functions. */
enum { RM_RESPONSE_RATIO = 3 };
/* To be exported whole, R may grow by this factor, and by so many entries. */
enum { RM_EXPORT_GROWTH = 8, RM_EXPORT_ENTRIES = 1 << 26 };
/* After an update, so many equations get a solve along their paths each, before R is inverted again. */
enum { RM_MOST_SWEEPS = 256 };

/* ---- Analysis: dense rows ---- */

enum {
    RM_LONG_ROW = 32,          /* a shorter row is dense only by a hopeful trial... */
    RM_LEAST_DENSE_LENGTH = 8, /* ...and a still shorter one never */
    RM_OUTLIER_RATIO = 8, /* a row is suspected of tying parts together if so much longer than the mean */
    RM_HOPEFUL_RATIO = 2, /* the same, in a hopeful trial */
    RM_CHEAP_TRIAL = 16   /* which is made if the problem costs so many analyses */
};
/* A problem that costs less gets no dense rows: plain merging is the more direct method. */
#define RM_NEGLIGIBLE_FLOPS 1e9
/* Merging rows takes about so many times the flops of a Cholesky factorization. */
#define RM_MERGE_FACTOR 3.0
/* The stage works on sparse columns if there are so many dense rows, and at most one entry in so many. */
enum { RM_LEAST_SPARSE_BORDER = 64, RM_SPARSE_BORDER_RATIO = 8 };

/* ---- Analysis: compression ---- */

/* A shorter row is compared with its predecessor alone: looking it up would cost more than it can save. */
enum { RM_HASHED_LENGTH = 8 };
enum {
    RM_NESTED_LEAST_ROWS = 3, /* a column in fewer rows is best eliminated early, on its own */
    RM_NESTED_SHARE = 4,      /* it must be in at least one of every so many rows of its host */
    RM_NESTED_MOST_BITS = 48  /* a fuller filter passes too many rows */
};
/* The simple steps that a vertex's link to a row takes while the graph is built. */
enum { RM_LINK_STEPS = 4 };
/* A smaller graph stays in the cache under any numbering. */
enum { RM_RENUMBERED_VERTICES = 10000 };
/* So does a larger one, if most neighbours are within so many places. */
enum { RM_NEAR_VERTICES = 1024 };
/* The search that numbers it stops at so many times the mean degree. */
enum { RM_SEARCHED_DEGREE = 3 };
/* With more columns, one serial minimum degree ordering takes longer than a dissection. */
enum { RM_PROBED_COLUMNS = 100000 };

/* ---- Analysis: ordering ---- */

enum {
    RM_HUB_RATIO = 10,      /* times the square root of the number of vertices, as in AMD */
    RM_LEAST_HUB_RATIO = 2, /* the same, for a vertex that also has... */
    RM_HUB_OVER_MEAN = 50,  /* ...so many times the mean degree */
};
enum {
    RM_FRINGE_DEGREE = 32,   /* no vertex of the fringe has more neighbours, at first or when it goes */
    RM_FRINGE_RATIO = 4,     /* nor more than so many times one more than the plain fringe has on average */
    RM_THIN_DEGREE = 3,      /* a vertex with so few is plainly of the fringe... */
    RM_SATELLITE_RATIO = 3,  /* ...as is one whose neighbours have so many times as many */
    RM_FRINGE_SAMPLES = 512, /* vertices that are looked at to tell; a smaller graph has no fringe */
    RM_BORDER_SHARE = 4,     /* the parts may lose one in so many vertices to the core */
    RM_RUN_OVER_BORDER = 32  /* the vertices in a part of the fringe, over those that it loses to the core */
};
/* Minimum degree deducts this share of the edges that a pivot's neighbours are known to have, and divides
 * the fill by this root of the pivot's columns. The whole of either lets one front sweep through a mesh. */
#define RM_CLIQUE_CREDIT 0.8F
enum { RM_WEIGHT_ROOT = 4 };
/* A stage of minimum degree takes in degrees of up to so many times the mean, or those of the stage before.
 * It is worth its setup if it saves so many passes over the graph. */
enum { RM_STAGE_RATIO = 4, RM_DEAR_PASSES = 16 };
/* The most members of an element's halo that are compared with a pivot's. */
enum { RM_HALO_SAMPLES = 16 };
/* A smaller graph starts with minimum degree. */
enum { RM_DISSECTED_VERTICES = 32000 };
/* Cholesky flops per entry of the graph beyond which a second ordering is worth trying. */
#define RM_SECOND_TRY_FLOPS 4000.0
/* A mesh in three dimensions has separators of up to this times vertices^(2/3). A graph with larger ones has
 * no geometry for dissection to find. */
#define RM_MESH_SEPARATOR 1.5
/* No smaller part is dissected, unless options.dissection_leaf says so. */
enum { RM_LEAF_VERTICES = 100 };
enum {
    RM_CACHED_VERTICES = 16000,  /* a larger part is always cut: minimum degree would be serial and slow */
    RM_OUTLINED_VERTICES = 4000, /* a smaller part does not use the outline... */
    RM_OUTLINED_PARTS = 128,     /* ...nor does one that is a smaller share: each use passes over all of it */
    RM_BAND_DEGREE = 8,          /* a thinner band gains more from tasks than it loses by fill */
    RM_TASK_VERTICES = 1000      /* a smaller part is no task of its own */
};
/* The automatic ordering cuts a part again if so much was at stake in the cut that made it. The second
 * figure is for the cheaper cuts from the outline. */
#define RM_CUT_STAKE 40.0
#define RM_OUTLINED_STAKE 10.0
/* Vertices joined at once by a hasty coarsening. */
enum { RM_HASTY_GROUP = 8 };
enum {
    RM_COARSEST_VERTICES = 100,
    RM_MOST_COARSENINGS = 40,
    RM_HASTY_VERTICES = 2000, /* a smaller graph is coarsened by pairs even in haste */
    RM_FIRST_CUTS = 4,        /* cuts tried on the coarsest graph */
    RM_MOST_ATTEMPTS = 4
};
/* A separator's fronts take some multiple of its weight cubed in flops. Another attempt takes a few passes
 * over the edges, and may save a few percent. These stakes pay for growing cuts, and for each multilevel
 * attempt. */
#define RM_GROWTH_STAKE 250.0
#define RM_ATTEMPT_STAKE 600.0
/* Other multilevel attempts seldom get below this share of the hasty score. */
#define RM_CLEAR_WIN 0.9
/* No group outweighs one in so many equal shares, so that a balanced cut remains possible. */
enum { RM_LEAST_GROUPS = 32 };
enum {
    RM_MOST_PASSES = 20,
    RM_LEAST_PATIENCE =
        16, /* moves without gain before a pass gives up: the separator's size, within these */
    RM_MOST_PATIENCE = 400
};
/* A side with more than this share of both is penalised steeply. */
#define RM_LARGEST_SHARE 0.65
/* A pass has failed unless it lowers the score below this share. */
#define RM_LEAST_PROGRESS 0.998

/* A block of a partition may be this much larger or smaller than its share, to end at a separator. */
#define RM_PART_SLACK 0.2
/* A row that is longer than so many times the root of the unknowns would spoil the junction of any block. */
enum { RM_JUNCTION_ROW = 4 };

/* ---- Analysis: fronts ---- */

enum {
    RM_HOSTS = 4,          /* starting points kept per supervariable */
    RM_SINKING_STEPS = 12, /* from a starting point towards the root */
    RM_SINKING_WIDTH = 32, /* nothing leaves a narrower front: the search would cost more than it saves */
    RM_GUEST_RATIO = 3,    /* a leaf moves if its parent is so much wider, or its trapezoid so much flatter */
    RM_SINKING_BATCH = 32, /* rows whose searches are prepared together in a large graph */
};
/* A front is searched for clusters if its stack is so much taller than wide or comes from so many children,
 * and if it costs as much as so many fronts. */
#define RM_CLUSTER_HEIGHT 1.5
#define RM_CLUSTER_CHILDREN 6
#define RM_CLUSTER_FRONTS 20.0
enum {
    RM_CLUSTER_DEPTH = 24,
    RM_HALVING_FRONTS = 8, /* a set that costs less than so many fronts is not halved */
};
/* The most pieces that are clustered at once. */
enum { RM_CLUSTER_BATCH = 2048 };
enum {
    RM_HEIGHT_RATIO = 4, /* a stack so much taller than wide loses a tenth to its trapezoid's second merge */
    RM_LEAST_HEIGHT_LIMIT = 256, /* a stack of narrow rows may be this tall, to be worth its front */
    RM_MOST_CHILDREN = 64        /* more are grouped, so that they can be shared among tasks */
};

/* ---- After the analysis ---- */

/* Curtis and Reid's scaling takes at most so many steps, and ends once no column asks for a change of this
 * many powers of two. A direction of less curvature is rounding noise along the common factor of all sizes.
 */
enum { RM_MEAN_STEPS = 8 };
#define RM_SETTLED_MEAN 0.125
#define RM_LEAST_CURVATURE 1e-4
/* To halve the harm of negligible entries, its sum of squares must fall by some ten times that harm. A step
 * that gains less than this share of the harm is the last. */
#define RM_TRIFLING_GAIN 0.125
/* A factorization that costs less than this for each entry is first tried without those searches. */
#define RM_HASTY_COST 5000.0
/* Up to this many unknowns a full R takes a few seconds at most, and is the remedy for fragile dense rows. */
enum { RM_MOST_DENSE_COLUMNS = 3000 };
/* A problem is transposed if its unknowns outnumber its rows by more than this, and one in so many rows. */
enum { RM_WIDE_EXCESS = 32, RM_WIDE_SHARE = 16 };
/* Its transpose gives the variances if that costs no more than so many of its factorizations. */
enum { RM_WIDE_VARIANCE_FACTOR = 16 };
/* A null basis may have this many entries, or take as much room as a second factorization. */
enum { RM_BASIS_ENTRIES = 1 << 23 };
/* That takes so many doubles for each entry of R. */
#define RM_SECOND_ENTRIES 3.5
/* Updates may let R grow by half and so many entries. A dense row is paid for again by so many later updates
 * and solves. */
enum { RM_FREE_FILL = 4096, RM_DENSE_PENALTY = 4 };

#endif

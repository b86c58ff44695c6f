/* The library's options for how a problem is solved, and the figures that tell what it did. */
#include <stddef.h>

#include "cli/features/features.h"

static const cli_flag flags[] = {
    {"threads", FLAG_SETTING, FOR_ALL, "N", "one for each core by default", 't', .key = "threads"},
    {"bind", FLAG_SETTING, FOR_ALL, "none|close|spread", "how threads are tied to cores", .key = "bind"},
    {"reproducible", FLAG_SETTING, FOR_METHOD, NULL, "bits that do not depend on BLIS either",
     .key = "reproducible"},
    {"merge", FLAG_SETTING, FOR_METHOD, "auto|givens|householder", "", .key = "merge"},
    {"isa", FLAG_SETTING, FOR_KERNELS, "auto|generic|avx2|avx512|neon", "", .key = "isa"},
    {"ordering", FLAG_SETTING, FOR_METHOD, "auto|amd|nd|natural", "", .key = "ordering"},
    {"row-order", FLAG_SETTING, FOR_METHOD, "auto|input|label|count|weight", "", .key = "row_order"},
    {"dense-rows", FLAG_SETTING, FOR_METHOD, "auto|none|K", "rows with more than K entries are dense",
     .key = "dense_rows"},
    {"tolerance", FLAG_SETTING, FOR_METHOD, "T", "relative threshold for the rank", .key = "tolerance"},
    {"absolute-tolerance", FLAG_SETTING, FOR_METHOD, "T", "a pivot this small counts as zero",
     .key = "absolute_tolerance"},
    {"refine", FLAG_SETTING, FOR_METHOD, NULL, "refine x in extended precision", .key = "refine"},
    {"spool", FLAG_SETTING, FOR_METHOD, "DIR", "keep the rows on disk, not in memory", .key = "spool"},
    {"memory-limit", FLAG_SETTING, FOR_METHOD | FOR_FILES, "SIZE", "such as 500M or 8G",
     .key = "memory_limit"},
    {"set", FLAG_ANY_SETTING, FOR_METHOD, "KEY=VALUE", .help = "any option of the library"},
    {0}};

static const char *const figures[] = {"refinement_steps",
                                      "delayed_columns",
                                      "fronts",
                                      "nnz_r",
                                      "flops",
                                      "givens_share",
                                      "predicted_most_bytes",
                                      "threads",
                                      "isa",
                                      "blis_arch",
                                      "ordering",
                                      "work_seconds",
                                      "critical_path_seconds",
                                      "idle_seconds",
                                      "predicted_bytes",
                                      "peak_bytes",
                                      NULL};

const cli_feature cli_method_feature = {"Method (the first choice is the default)", flags, RELEASE_1_0,
                                        .figures = figures};

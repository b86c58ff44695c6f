#include "variant.h"

static const rm_method householder = {
    .strip_vectors = REFLECTED_VECTORS,
    .transform_size = VARIANT(householder_transform_size),
    .work_size = VARIANT(householder_work_size),
    .reduce = VARIANT(householder_reduce),
    .apply = VARIANT(householder_apply),
    .record = VARIANT(householder_record),
    .replay = VARIANT(householder_replay),
};

static const rm_method givens = {
    .strip_vectors = ROTATED_VECTORS == 2 ? 4 : ROTATED_VECTORS,
    .transform_size = VARIANT(givens_transform_size),
    .work_size = VARIANT(givens_work_size),
    .reduce = VARIANT(givens_reduce),
    .apply = VARIANT(givens_apply),
    .record = VARIANT(givens_record),
    .replay = VARIANT(givens_replay),
};

const rm_kernels VARIANT(kernels) = {
    .name = VARIANT_NAME,
    .lanes = LANES,
    .householder = &householder,
    .givens = &givens,
    .copy_strip = VARIANT(copy_strip),
    .rotate = VARIANT(rotate),
    .add_multiple = VARIANT(add_multiple),
    .solve_backward = VARIANT(solve_backward),
    .solve_forward = VARIANT(solve_forward),
    .probe_step = VARIANT(probe_step),
    .multiply = VARIANT(multiply),
    .spin = VARIANT(spin),
};

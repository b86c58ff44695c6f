#include "variant.h"

const rm_kernels VARIANT(kernels) = {
    .name = VARIANT_NAME,
    .lanes = LANES,
    .rotate = VARIANT(rotate),
    .add_multiple = VARIANT(add_multiple),
    .solve_backward = VARIANT(solve_backward),
    .solve_forward = VARIANT(solve_forward),
    .probe_step = VARIANT(probe_step),
};

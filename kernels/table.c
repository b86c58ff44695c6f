#include "variant.h"

const rm_kernels VARIANT(kernels) = {
    .name = VARIANT_NAME,
    .lanes = LANES,
    .householder = {1, VARIANT(householder_reduce), VARIANT(householder_apply)},
    .givens = {4, VARIANT(givens_reduce), VARIANT(givens_apply)},
    .copy_strip = VARIANT(copy_strip),
    .rotate = VARIANT(rotate),
    .add_multiple = VARIANT(add_multiple),
    .solve_backward = VARIANT(solve_backward),
    .solve_forward = VARIANT(solve_forward),
    .probe_step = VARIANT(probe_step),
    .multiply = VARIANT(multiply),
    .spin = VARIANT(spin),
};

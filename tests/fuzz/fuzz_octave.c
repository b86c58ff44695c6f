/* Octave's text format. */
#include "harness.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    check_matrix_file(data, size, (rm_reading){.infinite = size % 2, .missing = size % 2});
    return 0;
}

/* Harwell-Boeing files and their Fortran formats. Inputs of other formats are left to their own targets. */
#include "harness.h"

#include "io/formats.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    if (size > 0 && rm_boeing_starts((rm_slice){(const char *)data, (const char *)data + size}))
        check_matrix_file(data, size, (rm_reading){.expect = ROWMERGE_EXPECT_ANY});
    return 0;
}

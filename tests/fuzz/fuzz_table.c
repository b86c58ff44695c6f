/* Tables, and with them the detection of formats, the encodings and gzip. */
#include "harness.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    for (int expect = ROWMERGE_EXPECT_ANY; expect <= ROWMERGE_EXPECT_MATRIX; expect++)
        check_matrix_file(data, size, (rm_reading){.expect = expect});
    return 0;
}

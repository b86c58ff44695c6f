/* Lists of names, and tables under every option. The first three bytes choose those. */
#include "harness.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    if (size < 3)
        return 0;
    const rm_reading reading = {.expect = data[0] % 4,
                                .header = data[0] / 4 % 3,
                                .name_column = data[0] / 12 % 3,
                                .triplets = data[0] / 36 % 3,
                                .separator = data[1] % 7,
                                .index_base = data[1] / 7 % 3,
                                .missing = data[1] / 21 % 2,
                                .infinite = data[1] / 42 % 2,
                                .rows = data[2] % 8,
                                .columns = data[2] / 8 % 8};
    check_matrix_file(data + 3, size - 3, reading);
    return 0;
}

/* NumPy's arrays and SciPy's archives. A checksum stops nearly every changed archive, so the bytes are also
 * cut into arrays at each "PK", which become the members of a sound archive. */
#include "harness.h"

#include <zlib.h>

#include "io/numpy/sparse.h"

static void put_number(FILE *archive, unsigned long number, int bytes)
{
    for (int k = 0; k < bytes; k++)
        (void)fputc(k < 4 ? (int)(number >> 8 * k & 0xFF) : 0, archive);
}

static void put_member(FILE *archive, int part, const uint8_t *data, size_t size)
{
    (void)fputs("PK\x03\x04", archive);
    put_number(archive, 0, 10);
    put_number(archive, crc32(0, data, (uInt)size), 12);
    put_number(archive, strlen(rm_npz_part_names[part]) + strlen(".npy"), 4);
    (void)fprintf(archive, "%s.npy", rm_npz_part_names[part]);
    (void)fwrite(data, 1, size, archive);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    check_matrix_file(data, size, (rm_reading){.nan = size % 2});
    char *bytes = NULL;
    size_t count = 0;
    FILE *const archive = open_memstream(&bytes, &count);
    for (size_t at = 0; at < size;) { /* a byte that chooses the part, the array, and "PK" */
        const uint8_t *const end = memmem(data + at + 1, size - at - 1, "PK", 2);
        const size_t stop = end ? (size_t)(end - data) : size;
        put_member(archive, data[at] % RM_NPZ_PARTS, data + at + 1, stop - at - 1);
        at = stop + 2;
    }
    (void)fputs("PK\x01\x02", archive);
    require(fclose(archive) == 0, "an archive can be made in memory");
    check_matrix_file((const uint8_t *)bytes, count, (rm_reading){0});
    free(bytes);
    return 0;
}

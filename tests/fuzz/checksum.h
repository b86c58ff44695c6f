/* A file with its checksum repaired, so that damage gets past it. */
#ifndef FUZZ_CHECKSUM_H
#define FUZZ_CHECKSUM_H

#include <zlib.h>

#include "harness.h"

enum { CHECKSUM_BYTES = 8 };

static inline memory_file with_checksum(const uint8_t *data, size_t size)
{
    const memory_file file = memory_file_create(data, size - CHECKSUM_BYTES);
    const uint64_t sum = crc32_z(0, data, size - CHECKSUM_BYTES);
    uint8_t bytes[CHECKSUM_BYTES];
    for (int k = 0; k < CHECKSUM_BYTES; k++)
        bytes[k] = (uint8_t)(sum >> 8 * k);
    require(write(file.descriptor, bytes, sizeof bytes) == sizeof bytes, "the checksum can be written");
    return file;
}

#endif

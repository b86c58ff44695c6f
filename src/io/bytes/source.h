/* The bytes of a file or of standard input, unpacked if they are gzipped. */
#ifndef RM_SOURCE_H
#define RM_SOURCE_H

#include "base/context.h"

typedef struct {
    const rm_context *context;
    const char *name; /* for messages */
    int64_t size;     /* of the file as stored; 0 when unknown */
    int descriptor;   /* -1 once the end was reached */
    bool owns_descriptor;
    unsigned char *buffer;
    const unsigned char *waiting; /* stored bytes that were read and not yet handed on */
    size_t waiting_count;
    struct rm_inflater *inflater; /* NULL unless gzipped */
    unsigned char head[8];        /* the first bytes, unpacked, which tell the format */
    size_t head_count, head_taken;
} rm_source;

/* "-" is standard input. Close the source after a failure too. It keeps `path`. */
int rm_source_open(const rm_context *context, const char *path, rm_source *source);
void rm_source_close(rm_source *source);

/* Whether the unpacked bytes begin with a mark of up to 8. */
bool rm_source_starts_with(const rm_source *source, const char *mark);

/* Gives fewer than `room` bytes only at the end. `room` is below 2^32. It reports progress, and may
 * be cancelled. */
int rm_source_read(rm_source *source, void *bytes, size_t room, size_t *count);

/* A z_stream's functions for memory, whose `opaque` is a source. */
void *rm_source_allocate_for_zlib(void *source, unsigned count, unsigned size);
void rm_source_free_for_zlib(void *source, void *block);

#endif

/* NumPy's arrays: a header that is a Python dictionary, and then the elements as they lay in memory. */
#ifndef RM_NPY_H
#define RM_NPY_H

#include "io/matrix.h"
#include "io/text/text.h"

/* The bytes of one array: a whole file, or a member of an archive. */
typedef struct rm_npy_input {
    rm_text *text; /* for the options and the messages */
    /* As rm_source_read. */
    int (*read)(struct rm_npy_input *input, void *bytes, size_t room, size_t *count);
} rm_npy_input;

/* Fails if the bytes end too soon. */
int rm_npy_take(rm_npy_input *input, void *bytes, size_t count);

enum { RM_NPY_MOST_DIMENSIONS = 3 };

typedef struct {
    char kind; /* b, i, u or f: Boolean, integer, unsigned or floating; S or U: a string */
    int size;  /* of an element, in bytes */
    bool big_endian, by_columns;
    int dimensions;
    int64_t shape[RM_NPY_MOST_DIMENSIONS]; /* 1 beyond the dimensions */
    int64_t count;
} rm_npy;

int rm_npy_read_header(rm_npy_input *input, rm_npy *array);

/* An unsigned integer of up to 8 bytes. */
uint64_t rm_npy_unsigned(const unsigned char *bytes, int size, bool big_endian);
/* Element k of an array of numbers. */
double rm_npy_element(const rm_npy *array, const unsigned char *elements, int64_t k);

/* Fails unless the array holds numbers. */
int rm_npy_check_numbers(const rm_text *text, const rm_npy *array);
/* Appends an entry, unless the caller does not accept its value. */
int rm_npy_add_entry(const rm_text *text, rm_triplets *entries, int64_t i, int64_t j, double value);

/* Reads the elements, which follow the header, as a dense matrix. */
int rm_npy_read_dense(rm_npy_input *input, const rm_npy *array, rm_matrix *matrix);

#endif

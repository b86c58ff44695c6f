/* NumPy: the elements, and a file of one dense array. */
#include "io/numpy/npy.h"

#include <inttypes.h>
#include <math.h>

#include "io/formats.h"
#include "io/text/shape.h"

uint64_t rm_npy_unsigned(const unsigned char *bytes, int size, bool big_endian)
{
    uint64_t sum = 0;
    for (int k = 0; k < size; k++)
        sum = sum << 8 | bytes[big_endian ? k : size - 1 - k];
    return sum;
}

/* IEEE 754's binary16: a sign, 5 bits of exponent and 10 of fraction. */
static double from_half(uint64_t bits)
{
    const int exponent = (int)(bits >> 10 & 0x1F), fraction = (int)(bits & 0x3FF);
    const double size = exponent == 0x1F ? (fraction ? NAN : INFINITY)
                        : exponent == 0  ? ldexp(fraction, -24)
                                         : ldexp(0x400 + fraction, exponent - 25);
    return bits >> 15 ? -size : size;
}

double rm_npy_element(const rm_npy *array, const unsigned char *elements, int64_t k)
{
    const uint64_t bits = rm_npy_unsigned(elements + k * array->size, array->size, array->big_endian);
    const uint64_t sign = UINT64_C(1) << (8 * array->size - 1);
    if (array->kind == 'i' && bits & sign)
        return -(double)((~bits & (sign - 1)) + 1);
    if (array->kind != 'f')
        return array->kind == 'b' ? bits != 0 : (double)bits;
    const union {
        uint64_t bits;
        double value;
    } wide = {bits};
    const union {
        uint32_t bits;
        float value;
    } narrow = {(uint32_t)bits};
    return array->size == 8 ? wide.value : array->size == 4 ? narrow.value : from_half(bits);
}

int rm_npy_check_numbers(const rm_text *text, const rm_npy *array)
{
    return array->kind == 'S' || array->kind == 'U'
               ? rm_text_fail(text, 0, "the array holds strings, not numbers")
               : 0;
}

int rm_npy_add_entry(const rm_text *text, rm_triplets *entries, int64_t i, int64_t j, double value)
{
    if (!isfinite(value) && !rm_reading_accepts(&text->reading, value))
        return rm_text_fail(text, 0,
                            "the value in row %" PRId64 ", column %" PRId64
                            " is %s, where a finite number is needed",
                            i + 1, j + 1, isnan(value) ? "NaN" : "infinite");
    const int status = rm_triplets_reserve(entries, 1);
    if (!status)
        rm_triplets_put(entries, i, j, value);
    return status;
}

static int add_elements(const rm_text *text, const rm_npy *array, const unsigned char *elements,
                        int64_t first, int64_t count, rm_triplets *entries)
{
    const int64_t run = array->shape[!array->by_columns];
    int status = 0;
    for (int64_t k = 0; !status && k < count; k++) {
        const double value = rm_npy_element(array, elements, k);
        if (rm_triplets_is_filler(value))
            continue;
        const int64_t slow = (first + k) / run, fast = (first + k) % run;
        status = rm_npy_add_entry(text, entries, array->by_columns ? fast : slow,
                                  array->by_columns ? slow : fast, value);
    }
    return status;
}

int rm_npy_read_dense(rm_npy_input *input, const rm_npy *array, rm_matrix *matrix)
{
    enum { PIECE = 1 << 12 };
    if (array->dimensions > 2)
        return rm_text_fail(input->text, 0, "the array has %d dimensions, and a matrix has two",
                            array->dimensions);
    int status = rm_npy_check_numbers(input->text, array);
    status = status ? status
                    : rm_shape_check(&(rm_shape){array->shape[0], array->shape[1], .stored = array->count},
                                     input->text);
    if (status)
        return status;
    unsigned char *const elements = rm_allocate(input->text->context, PIECE, (size_t)array->size);
    if (!elements)
        return ROWMERGE_OUT_OF_MEMORY;
    matrix->rows = array->shape[0];
    matrix->columns = array->shape[1];
    for (int64_t first = 0; !status && first < array->count; first += PIECE) {
        const int64_t count = array->count - first < PIECE ? array->count - first : PIECE;
        status = rm_npy_take(input, elements, (size_t)(count * array->size));
        status = status ? status : add_elements(input->text, array, elements, first, count, &matrix->entries);
    }
    rm_free(input->text->context, elements);
    return status;
}

static int read_source(rm_npy_input *input, void *bytes, size_t room, size_t *count)
{
    return rm_source_read(input->text->source, bytes, room, count);
}

int rm_npy_read(rm_text *text, rm_matrix *matrix)
{
    rm_npy_input input = {text, read_source};
    rm_npy array;
    char more;
    size_t count = 0;
    int status = rm_npy_read_header(&input, &array);
    status = status ? status : rm_npy_read_dense(&input, &array, matrix);
    status = status ? status : read_source(&input, &more, 1, &count);
    return status || count == 0 ? status
                                : rm_text_fail(text, 0, "more follows the array; save one array to a file");
}

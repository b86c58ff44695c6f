/* NumPy: the header, as in {'descr': '<f8', 'fortran_order': False, 'shape': (3, 2), }. It is matched as
 * text, and nothing in it is ever evaluated. */
#include "io/numpy/npy.h"

#include <inttypes.h>
#include <string.h>

#include "io/file_limits.h"
#include "io/text/decimal.h"

int rm_npy_take(rm_npy_input *input, void *bytes, size_t count)
{
    size_t got = 0;
    const int status = input->read(input, bytes, count, &got);
    return status || got == count ? status
                                  : rm_text_fail(input->text, 0, "the file is cut off within an array");
}

static bool take(rm_slice *rest, const char *lower)
{
    *rest = rm_slice_trim(*rest);
    if (!rm_slice_starts_with(*rest, lower))
        return false;
    rest->begin += strlen(lower);
    return true;
}

static bool take_string(rm_slice *rest, rm_slice *string)
{
    if (!take(rest, "'") && !take(rest, "\""))
        return false;
    *string = (rm_slice){rest->begin, memchr(rest->begin, rest->begin[-1], rm_slice_length(*rest))};
    if (string->end)
        rest->begin = string->end + 1;
    return string->end != NULL;
}

/* A number beyond every limit stays beyond it. */
static bool take_number(rm_slice *rest, int64_t *number)
{
    *rest = rm_slice_trim(*rest);
    const char *const first = rest->begin;
    for (*number = 0; rest->begin < rest->end && rm_is_digit(*rest->begin); rest->begin++)
        *number = *number > RM_MOST_ENTRIES ? *number : 10 * *number + (*rest->begin - '0');
    return rest->begin > first;
}

static bool take_shape(rm_slice *rest, rm_npy *array)
{
    array->dimensions = 0;
    if (!take(rest, "("))
        return false;
    for (int64_t length; take_number(rest, &length); array->dimensions++) {
        if (array->dimensions < RM_NPY_MOST_DIMENSIONS)
            array->shape[array->dimensions] = length;
        take(rest, "l"); /* Python 2's long integers */
        take(rest, ",");
    }
    return take(rest, ")");
}

static int parse_type(const rm_text *text, rm_slice type, rm_npy *array)
{
    enum { MOST_STRING = 64 };
    rm_slice rest = type;
    array->big_endian = take(&rest, ">");
    const bool ordered = array->big_endian || take(&rest, "<") || take(&rest, "|");
    array->kind = (char)(ordered && !rm_slice_is_empty(rest) ? *rest.begin++ : '?');
    if (array->kind == 'O')
        return rm_text_fail(text, 0,
                            "the array holds pickled Python objects, which are never read; save a sparse "
                            "matrix by scipy.sparse.save_npz, and any other as floats");
    if (array->kind == 'c')
        return rm_text_fail(text, 0, "the matrix is complex, and only real matrices are supported");
    int64_t size = 0;
    const bool sized = take_number(&rest, &size) && rm_slice_is_empty(rest);
    const bool word = size == 1 || size == 2 || size == 4 || size == 8;
    const bool known = array->kind == 'S' || array->kind == 'U'   ? size >= 1 && size <= MOST_STRING
                       : array->kind == 'i' || array->kind == 'u' ? word
                       : array->kind == 'f'                       ? word && size > 1
                                                                  : array->kind == 'b' && size == 1;
    if (!sized || !known)
        return rm_text_fail(text, 0, "NumPy's type %s is not supported; convert the array by astype(float)",
                            rm_slice_quote(type).text);
    array->size = (int)size * (array->kind == 'U' ? 4 : 1);
    return 0;
}

static int parse_dictionary(const rm_text *text, rm_slice header, rm_npy *array)
{
    rm_slice rest = header, key, type = {0};
    bool good = take(&rest, "{"), ordered = false, shaped = false;
    while (good && take_string(&rest, &key)) {
        good = take(&rest, ":");
        if (rm_slice_is(key, "descr") && take(&rest, "["))
            return rm_text_fail(text, 0, "the array has named fields; save a plain array of numbers");
        if (rm_slice_is(key, "descr"))
            good = good && take_string(&rest, &type);
        else if (rm_slice_is(key, "fortran_order"))
            good = ordered = good && ((array->by_columns = take(&rest, "true")) || take(&rest, "false"));
        else
            good = shaped = good && rm_slice_is(key, "shape") && take_shape(&rest, array);
        take(&rest, ",");
    }
    if (!good || !type.begin || !ordered || !shaped || !take(&rest, "}"))
        return rm_text_fail(text, 0, "NumPy's header %s is damaged", rm_slice_quote(header).text);
    return parse_type(text, type, array);
}

static int count_elements(const rm_text *text, rm_npy *array)
{
    if (array->dimensions > RM_NPY_MOST_DIMENSIONS)
        return rm_text_fail(text, 0, "the array has %d dimensions, and a matrix has two", array->dimensions);
    array->count = 1;
    for (int k = 0; k < array->dimensions; k++) {
        if (array->shape[k] > RM_MOST_ENTRIES / (array->count ? array->count : 1))
            return rm_text_fail(text, 0, "the array is too large: the limit is %" PRId64 " entries",
                                RM_MOST_ENTRIES);
        array->count *= array->shape[k];
    }
    return 0;
}

int rm_npy_read_header(rm_npy_input *input, rm_npy *array)
{
    enum { MAGIC = sizeof "\x93NUMPY" - 1, LAST_VERSION = 3 };
    unsigned char opening[MAGIC + 2], length[4] = {0};
    char header[RM_MOST_NPY_HEADER];
    *array = (rm_npy){.shape = {1, 1, 1}};
    int status = rm_npy_take(input, opening, sizeof opening);
    if (status)
        return status;
    if (memcmp(opening, "\x93NUMPY", MAGIC) != 0 || opening[MAGIC] < 1 || opening[MAGIC] > LAST_VERSION)
        return rm_text_fail(input->text, 0, "the array is in none of the versions 1 to %d of NumPy's format",
                            LAST_VERSION);
    status = rm_npy_take(input, length, opening[MAGIC] == 1 ? 2 : 4);
    const size_t bytes = rm_npy_unsigned(length, sizeof length, false);
    if (!status && bytes > sizeof header)
        return rm_text_fail(
            input->text, 0,
            "NumPy's header is longer than the limit of %zu bytes; save a plain array of numbers",
            sizeof header);
    status = status ? status : rm_npy_take(input, header, bytes);
    status = status ? status : parse_dictionary(input->text, (rm_slice){header, header + bytes}, array);
    return status ? status : count_elements(input->text, array);
}

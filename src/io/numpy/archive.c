/* NumPy's .npz: a zip archive with the parts of a sparse matrix, or with one dense array. */
#include "io/numpy/sparse.h"

#include <string.h>

#include "io/formats.h"
#include "io/numpy/zip.h"

typedef struct {
    rm_text *text;
    rm_matrix *matrix;
    int members;
    bool dense; /* one of them is no part of a sparse matrix */
    rm_npz_part parts[RM_NPZ_PARTS];
} archive;

/* The memory grows with what the file holds, as the header's word is not taken for it. */
static int load_part(rm_npy_input *input, rm_npz_part *part)
{
    enum { PIECE = 1 << 20 };
    const int64_t bytes = part->array.count * part->array.size;
    int64_t capacity = 0, done = 0;
    int status = 0;
    do {
        const int64_t piece = bytes - done < PIECE ? bytes - done : PIECE;
        if (done + piece > capacity || !part->elements) {
            capacity = 4 * done + piece < bytes ? 4 * done + piece : bytes;
            unsigned char *const grown = rm_reallocate(input->text->context, part->elements, capacity, 1);
            if (!grown)
                return ROWMERGE_OUT_OF_MEMORY;
            part->elements = grown;
        }
        status = rm_npy_take(input, part->elements + done, (size_t)piece);
        done += piece;
    } while (!status && done < bytes);
    return status;
}

static int read_member(archive *all, rm_slice name, rm_npy_input *input)
{
    const size_t ending = strlen(".npy");
    if (rm_slice_length(name) < ending || !rm_slice_is((rm_slice){name.end - ending, name.end}, ".npy"))
        return rm_text_fail(all->text, 0,
                            "the file is a zip archive or a workbook; unpack it, or save the sheet as CSV");
    name.end -= ending;
    int k = 0;
    while (k < RM_NPZ_PARTS && !rm_slice_is(name, rm_npz_part_names[k]))
        k++;
    all->dense |= k == RM_NPZ_PARTS;
    if (all->members++ > 0 && (all->dense || all->parts[k].elements))
        return rm_text_fail(all->text, 0,
                            "the archive holds %s beside another array; save one array by numpy.save, or a "
                            "sparse matrix by scipy.sparse.save_npz",
                            rm_slice_quote(name).text);
    rm_npy array;
    const int status = rm_npy_read_header(input, &array);
    if (status || all->dense)
        return status ? status : rm_npy_read_dense(input, &array, all->matrix);
    all->parts[k].array = array;
    return load_part(input, &all->parts[k]);
}

typedef struct {
    rm_npy_input input;
    const unsigned char *next;
} loaded_input;

static int read_loaded(rm_npy_input *input, void *bytes, size_t room, size_t *count)
{
    loaded_input *const loaded = (loaded_input *)input;
    memcpy(bytes, loaded->next, *count = room);
    loaded->next += room;
    return 0;
}

static int finish(const archive *all)
{
    const rm_npz_part *const data = &all->parts[RM_NPZ_DATA];
    /* A dense array may well have been saved under this name. */
    if (all->members == 1 && data->elements)
        return rm_npy_read_dense(&(&(loaded_input){{all->text, read_loaded}, data->elements})->input,
                                 &data->array, all->matrix);
    return all->dense ? 0 : rm_npz_assemble(all->text, all->parts, all->matrix);
}

int rm_npz_read(rm_text *text, rm_matrix *matrix)
{
    archive all = {.text = text, .matrix = matrix};
    rm_zip *const zip = rm_zip_open(text);
    int status = zip ? 0 : ROWMERGE_OUT_OF_MEMORY;
    while (!status) {
        rm_slice name;
        rm_npy_input *input;
        status = rm_zip_next(zip, &name, &input);
        if (!input)
            break;
        status = read_member(&all, name, input);
        status = status ? status : rm_zip_end_member(zip);
    }
    rm_zip_close(zip);
    status = status ? status : finish(&all);
    for (int k = 0; k < RM_NPZ_PARTS; k++)
        rm_free(text->context, all.parts[k].elements);
    return status;
}

/* The names of the equations, the constraints and the unknowns. */
#include "io/checkpoint/checkpoint_bytes.h"

#include "base/names.h"

void rm_put_names(rm_encoder *encoder, const rm_checkpoint *checkpoint)
{
    int64_t count = 0;
    for (int place = 0; place < RM_NAMED_KINDS; place++)
        count += checkpoint->names[place].count;
    for (int place = 0; count > 0 && place < RM_NAMED_KINDS; place++) {
        const rm_names *const names = &checkpoint->names[place];
        rm_put_integer(encoder, names->bytes);
        rm_put_array(encoder, rm_names_text(names), names->bytes, 1);
    }
}

void rm_get_names(rm_decoder *decoder, rm_checkpoint *checkpoint)
{
    const rm_rows *const rows = &checkpoint->input.given.rows;
    const int64_t most[RM_NAMED_KINDS] = {rows->count - rows->constraints, rows->constraints, rows->columns};
    for (int place = 0; place < RM_NAMED_KINDS; place++) {
        rm_names *const names = &checkpoint->names[place];
        const int64_t bytes = rm_get_integer(decoder, 0, INT64_MAX);
        char *const lines = rm_get_new_array(decoder, bytes, 1);
        const int status = lines ? rm_names_from_lines(decoder->context, lines, (size_t)bytes, names) : 0;
        rm_free(decoder->context, lines);
        if (rm_require(decoder, status != ROWMERGE_BAD_INPUT && names->count <= most[place],
                       "the names are faulty"))
            rm_note_status(decoder, status);
    }
}

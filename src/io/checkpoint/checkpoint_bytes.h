/* The bytes of a checkpoint: little-endian numbers in tagged sections, under one checksum. Failures stick, so
 * a run of puts or gets needs one check at its end. */
#ifndef RM_CHECKPOINT_BYTES_H
#define RM_CHECKPOINT_BYTES_H

#include "io/bytes/replacement.h"
#include "io/checkpoint.h"

enum { RM_TAG_BYTES = 8 };

/* Block files have the same frame. */
typedef struct {
    const char *signature, *noun;
    int64_t version; /* the one that is written; all before it are read too */
} rm_file_kind;

extern const rm_file_kind rm_checkpoint_file;

typedef struct {
    const rm_context *context;
    rm_replacement output;
    bool measuring; /* bytes are only counted, and no data is read */
    int64_t bytes;
    int64_t total, unreported; /* for the progress */
    unsigned long checksum;
} rm_encoder;

/* `size` is that of one element: 1, 4 or 8. */
void rm_put_array(rm_encoder *encoder, const void *data, int64_t count, size_t size);
void rm_put_integer(rm_encoder *encoder, int64_t value);
void rm_put_real(rm_encoder *encoder, double value);
/* An integer 1 and the array, or 0 for NULL. */
void rm_put_optional(rm_encoder *encoder, const void *data, int64_t count, size_t size);

typedef struct {
    const rm_context *context;
    const rm_file_kind *kind;
    const char *path;
    const char *folder; /* for the spool, or NULL */
    int status;
    int file;
    int64_t version, size;
    int64_t offset, end; /* of the next byte, and of the section */
    char *buffer;
    int64_t buffer_start, buffer_end;
} rm_decoder;

/* Opens the file and checks its signature, version and checksum. Always followed by a close. */
void rm_decoder_open(const rm_context *context, const rm_file_kind *kind, const char *path,
                     rm_decoder *decoder);
int rm_decoder_close(rm_decoder *decoder);
/* The signature and version, and the closing checksum. */
void rm_put_opening(rm_encoder *encoder, const rm_file_kind *kind);
void rm_put_closing(rm_encoder *encoder);
/* Moves to the next section, wherever in the present one the decoder is. False after the last or a failure.
 */
bool rm_next_section(rm_decoder *decoder, char tag[RM_TAG_BYTES]);

/* Both keep the first failure, and return whether there has been none. */
bool rm_require(rm_decoder *decoder, bool condition, const char *fault);
bool rm_note_status(rm_decoder *decoder, int status);

/* Whether the section still holds that many elements. Checked before memory is taken for them. */
bool rm_require_room(rm_decoder *decoder, int64_t count, size_t size);
bool rm_get_array(rm_decoder *decoder, void *data, int64_t count, size_t size);
/* An array from rm_allocate, or NULL after a failure. */
void *rm_get_new_array(rm_decoder *decoder, int64_t count, size_t size);
void *rm_get_optional(rm_decoder *decoder, int64_t count, size_t size);
/* `least` after a failure. */
int64_t rm_get_integer(rm_decoder *decoder, int64_t least, int64_t most);
double rm_get_real(rm_decoder *decoder);

bool rm_require_finite(rm_decoder *decoder, const double *value, int64_t count);
bool rm_require_permutation(rm_decoder *decoder, const int32_t *order, int32_t count);

/* The sections that have files of their own. */
void rm_put_rows(rm_encoder *encoder, const rm_checkpoint *checkpoint);
void rm_get_rows(rm_decoder *decoder, rm_checkpoint *checkpoint);
void rm_put_covariance(rm_encoder *encoder, const rm_checkpoint *checkpoint);
void rm_get_covariance(rm_decoder *decoder, rm_checkpoint *checkpoint);
void rm_put_added(rm_encoder *encoder, const rm_checkpoint *checkpoint);
void rm_get_added(rm_decoder *decoder, rm_checkpoint *checkpoint);
void rm_put_updates(rm_encoder *encoder, const rm_checkpoint *checkpoint);
void rm_get_updates(rm_decoder *decoder, rm_checkpoint *checkpoint);
void rm_put_history(rm_encoder *encoder, const rm_factor *factor);
void rm_get_history(rm_decoder *decoder, const rm_checkpoint *checkpoint);
void rm_put_fit(rm_encoder *encoder, const rm_checkpoint *checkpoint);
void rm_get_fit(rm_decoder *decoder, rm_checkpoint *checkpoint);
/* Whether what has been read could not be a plain problem with a plan. */
bool rm_checkpoint_needs_fit(const rm_checkpoint *checkpoint);
void rm_put_names(rm_encoder *encoder, const rm_checkpoint *checkpoint);
void rm_get_names(rm_decoder *decoder, rm_checkpoint *checkpoint);
void rm_put_plan(rm_encoder *encoder, const rm_checkpoint *checkpoint);
void rm_get_plan(rm_decoder *decoder, rm_checkpoint *checkpoint);
void rm_put_factor(rm_encoder *encoder, const rm_checkpoint *checkpoint);
void rm_get_factor(rm_decoder *decoder, rm_checkpoint *checkpoint);

#endif

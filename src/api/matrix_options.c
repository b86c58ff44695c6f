/* The options and figures of a matrix. */
#include <string.h>

#include "api/matrix.h"
#include "base/memory.h"
#include "base/messages.h"
#include "base/progress.h"

static int set_spool(rowmerge_matrix *matrix, const char *folder)
{
    const size_t size = strlen(folder) + 1;
    char *const copy = *folder ? rm_allocate(&matrix->context, (int64_t)size, 1) : NULL;
    if (*folder && !copy)
        return ROWMERGE_OUT_OF_MEMORY;
    rm_free(&matrix->context, matrix->spool);
    matrix->reading.spool = matrix->spool = copy ? memcpy(copy, folder, size) : NULL;
    return 0;
}

static int set_names(const rm_context *context, rm_names *names, const char *lines)
{
    rm_names fresh;
    const int status = rm_names_from_lines(context, lines, strlen(lines), &fresh);
    if (status)
        return status;
    rm_names_release(context, names);
    *names = fresh;
    return 0;
}

/* One that a problem has too. */
static int set_shared(rm_context *context, const rm_option *option, const char *value)
{
    const int64_t reserved = context->options.memory_reserved;
    if (!rm_option_set(&context->options, option, rm_option_parse(option, value)))
        return rm_reading_refuse(context, option);
    rm_memory_reserve(context, context->options.memory_reserved - reserved);
    return 0;
}

static int set_text(rowmerge_matrix *matrix, const char *key, const char *value)
{
    static const char *const shared[] = {"threads", "bind", "memory_limit", "memory_reserved"};
    for (size_t k = 0; k < sizeof shared / sizeof *shared; k++)
        if (strcmp(key, shared[k]) == 0)
            return set_shared(&matrix->context, rm_option_find(key), value);
    if (strcmp(key, "spool") == 0)
        return set_spool(matrix, value);
    if (strcmp(key, "row_names") == 0)
        return set_names(&matrix->context, &matrix->row_names, value);
    if (strcmp(key, "column_names") == 0)
        return set_names(&matrix->context, &matrix->column_names, value);
    return rm_reading_set(&matrix->context, &matrix->reading, key, value);
}

/* The key or, if there is one, the value is NULL. */
static int refuse_null(const rowmerge_matrix *matrix, const char *key)
{
    return key ? rm_api_matrix_bad_argument(matrix, 3, "value is NULL")
               : rm_api_matrix_bad_argument(matrix, 2, "key is NULL");
}

int rowmerge_matrix_set_text(rowmerge_matrix *matrix, const char *key, const char *value)
{
    RM_PUBLIC_ENTRY();
    if (!matrix)
        return -1;
    if (!key || !value)
        return refuse_null(matrix, key);
    return rm_precise_status(&matrix->context, set_text(matrix, key, value));
}

int rowmerge_matrix_set_progress(rowmerge_matrix *matrix, rowmerge_progress_function progress, void *data)
{
    RM_PUBLIC_ENTRY();
    if (!matrix)
        return -1;
    rm_progress_set(&matrix->context, progress, data);
    return 0;
}

int rowmerge_matrix_get_integer(const rowmerge_matrix *matrix, const char *key, int64_t *value)
{
    RM_PUBLIC_ENTRY();
    if (!matrix)
        return -1;
    if (!key || !value)
        return refuse_null(matrix, key);
    const rm_context *const context = &matrix->context;
    if (strcmp(key, "doubts") == 0)
        *value = matrix->file.doubts;
    else if (strcmp(key, "current_bytes") == 0)
        *value = rm_memory_usage(context).current + RM_FILE_BUFFER_BYTES - context->options.memory_reserved;
    else
        return rm_fail(context, -2, "argument 2: a matrix has no figure \"%.80s\"", key);
    return 0;
}

const char *rowmerge_matrix_names(const rowmerge_matrix *matrix, int kind)
{
    RM_PUBLIC_ENTRY();
    if (!matrix)
        return "";
    return rm_names_text(kind == ROWMERGE_UNKNOWN ? &matrix->file.column_names : &matrix->file.row_names);
}

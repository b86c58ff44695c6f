/* Matrix Market: the entries. Each window of text is cut into pieces at line ends. The threads count the
 * pieces' lines, which tells where each piece's entries go, and then parse them into place. */
#include "io/market/market.h"

#include <inttypes.h>
#include <math.h>

#include "base/parallel.h"
#include "io/text/field.h"

enum { MOST_PIECES = 32, LEAST_BYTES_FOR_THREADS = 1 << 18 };

typedef struct {
    rm_slice text;
    int64_t first_line, lines;
    int64_t offset, count; /* of its entries in the arrays */
    int64_t most;          /* entries it may take */
    const char *stop;      /* the line that it could not take, or NULL */
    int64_t stop_line;
    rm_marks marks;
    rm_triangles triangles;
} piece;

typedef struct {
    rm_text *text;
    const rm_market_header *header;
    rm_triplets *entries;
    int64_t found;       /* entries so far, as the header counts them */
    int64_t row, column; /* where an array's next value belongs */
    rm_marks marks;
    rm_triangles triangles;
    piece pieces[MOST_PIECES];
} reader;

/* Every line ends in '\n', which stops these scans. */
static inline const char *skip_blanks(const char *at)
{
    while (rm_is_blank(*at))
        at++;
    return at;
}

static inline bool ends_entry(char c)
{
    return c == '\n' || rm_market_starts_comment(c);
}

static rm_slice word_at(const char *at)
{
    rm_slice word = {at, at};
    while (!rm_is_blank(*word.end) && *word.end != '\n')
        word.end++;
    return word;
}

/* Returns the start of the next field, or NULL if this is not an index from 1 to `size`. */
static inline const char *scan_index(const char *at, int64_t size, int32_t *index)
{
    const char *end = at;
    int64_t number = 0;
    for (; rm_is_digit(*end) && number <= size; end++)
        number = 10 * number + (*end - '0');
    if (*end != ' ' && *end != '\n') {
        const rm_slice word = word_at(at);
        end = word.end;
        if (!rm_field_count(word, &number))
            return NULL;
    }
    if (number < 1 || number > size)
        return NULL;
    *index = (int32_t)(number - 1);
    return skip_blanks(end);
}

static inline const char *scan_value(const rm_reading *reading, const char *at, const char *end,
                                     rm_decimal *number)
{
    const char *const next = rm_decimal_scan(at, end, RM_DECIMAL_COMMA, number);
    if (next)
        return isfinite(number->value) ? next : NULL;
    const rm_slice word = word_at(at);
    return !rm_slice_is_empty(word) && rm_field_special(word, reading, number) ? word.end : NULL;
}

/* Returns where the entry ends, or NULL if the line is faulty. */
static inline const char *scan_entry(const rm_market_header *header, const rm_reading *reading,
                                     const char *at, const char *end, int32_t *i, int32_t *j,
                                     rm_decimal *number)
{
    if (header->indices >= 1)
        at = scan_index(at, header->shape.rows, i);
    if (at && header->indices == 2)
        at = scan_index(at, header->shape.columns, j);
    if (at && !header->pattern)
        at = scan_value(reading, at, end, number);
    if (!at)
        return NULL;
    const char *const next = skip_blanks(at);
    return *next == '\n' || (ends_entry(*next) && rm_is_blank(next[-1])) ? next : NULL;
}

static int count_lines(void *data, rm_chunk chunk)
{
    piece *const part = &((reader *)data)->pieces[chunk.number];
    enum { RUN = 128 }; /* a loop of fixed length with a sum of one byte is vectorised */
    const char *at = part->text.begin;
    int64_t lines = 0;
    for (; part->text.end - at >= RUN; at += RUN) {
        uint8_t in_run = 0;
        for (int j = 0; j < RUN; j++)
            in_run += at[j] == '\n';
        lines += in_run;
    }
    for (; at < part->text.end; at++)
        lines += *at == '\n';
    part->lines = lines;
    return 0;
}

static int parse_piece(void *data, rm_chunk chunk)
{
    reader *const state = data;
    const rm_market_header header = *state->header;
    const rm_triplets entries = *state->entries;
    piece part = state->pieces[chunk.number]; /* a copy, as neighbours share cache lines */
    part.count = 0;
    int64_t line = part.first_line;
    for (const char *at = part.text.begin; at < part.text.end; at++, line++) {
        at = skip_blanks(at);
        if (!ends_entry(*at)) {
            int32_t i = 0, j = 0;
            rm_decimal number = {.value = 1};
            const char *const end =
                scan_entry(&header, &state->text->reading, at, part.text.end, &i, &j, &number);
            if (!end || part.count == part.most) {
                part.stop = at;
                part.stop_line = line;
                break;
            }
            rm_marks_note(&part.marks, &number, line);
            if (header.shape.mirror && header.indices)
                rm_triangles_note(&part.triangles, i, j, number.value, line);
            const int64_t place = part.offset + part.count++;
            entries.row[place] = i;
            entries.column[place] = j;
            entries.value[place] = number.value;
            at = end;
        }
        while (*at != '\n')
            at++;
    }
    state->pieces[chunk.number] = part;
    return 0;
}

/* Goes through a faulty line again, slowly, to say what is wrong with it. */
static int explain(const reader *state, const piece *part)
{
    const rm_market_header *const header = state->header;
    const rm_text *const text = state->text;
    const int64_t line = part->stop_line;
    rm_slice lines = {part->stop, part->text.end};
    const rm_slice whole = rm_slice_take_line(&lines);
    rm_slice rest = whole;
    for (int k = 0; k < header->indices + !header->pattern; k++) {
        const rm_slice word = rm_slice_take_word(&rest);
        const int64_t size = k == 0 ? header->shape.rows : header->shape.columns;
        int32_t index;
        rm_decimal number;
        if (rm_slice_is_empty(word) || rm_market_starts_comment(*word.begin))
            return rm_text_fail(text, line, "the entry %s lacks its %s; the file may be cut off",
                                rm_slice_quote(whole).text, k < header->indices ? "column" : "value");
        if (k < header->indices && !scan_index(word.begin, size, &index))
            return rm_text_fail(
                text, line, "the %s index %s is out of range: it must be a whole number from 1 to %" PRId64,
                k == 0 ? "row" : "column", rm_slice_quote(word).text, size);
        if (k == header->indices && !rm_field_number(word, RM_DECIMAL_COMMA, &number) &&
            !rm_field_special(word, &text->reading, &number))
            return rm_text_fail(text, line, "the value %s %s", rm_slice_quote(word).text,
                                rm_field_fault(word));
    }
    return rm_text_fail(text, line, "%s has more than the %d field%s that the %s calls for",
                        rm_slice_quote(whole).text, header->indices + !header->pattern,
                        header->indices + !header->pattern == 1 ? "" : "s",
                        header->octave ? "type" : "banner");
}

static int check_piece(reader *state, int k)
{
    piece *const part = &state->pieces[k];
    const int64_t stored = state->header->shape.stored;
    if (state->found + part->count > stored) {
        part->most = stored - state->found;
        parse_piece(state, (rm_chunk){.number = k});
        return rm_text_fail(
            state->text, part->stop_line, "more entries than the %" PRId64 " that the %s", stored,
            state->header->octave ? "header announces; save one variable to a file" : "size line announces");
    }
    state->found += part->count;
    rm_marks_join(&state->marks, &part->marks);
    rm_triangles_join(&state->triangles, &part->triangles);
    return part->stop ? explain(state, part) : 0;
}

/* An array runs down its columns; a symmetric one from the diagonal, a skew-symmetric one from below it. */
static int64_t first_row(const rm_shape *shape, int64_t column)
{
    return shape->mirror ? column + (shape->mirror < 0) : 0;
}

/* Closes the gap before a piece's entries, which blank lines, comments and an array's zeros leave. */
static void gather_piece(reader *state, const piece *part)
{
    rm_triplets *const entries = state->entries;
    const rm_shape *const shape = &state->header->shape;
    if (state->header->indices && part->offset == entries->count) {
        entries->count += part->count;
        return;
    }
    for (int64_t k = part->offset; k < part->offset + part->count; k++) {
        if (state->header->indices) {
            rm_triplets_put(entries, entries->row[k], entries->column[k], entries->value[k]);
            continue;
        }
        if (!rm_triplets_is_filler(entries->value[k]))
            rm_triplets_put(entries, state->row, state->column, entries->value[k]);
        if (state->header->diagonal)
            state->column = ++state->row;
        else if (++state->row == shape->rows)
            state->row = first_row(shape, ++state->column);
    }
}

static void add_mirror_images(rm_triplets *entries, int64_t first, int mirror)
{
    for (int64_t k = first, end = entries->count; k < end; k++)
        if (entries->row[k] != entries->column[k])
            rm_triplets_put(entries, entries->column[k], entries->row[k], mirror * entries->value[k]);
}

static int cut_pieces(reader *state, rm_slice lines)
{
    const size_t share = rm_slice_length(lines) / MOST_PIECES;
    const size_t size =
        rm_slice_length(lines) < LEAST_BYTES_FOR_THREADS ? LEAST_BYTES_FOR_THREADS : share + 1;
    int count = 0;
    while (!rm_slice_is_empty(lines)) {
        const char *const begin = lines.begin;
        lines.begin += size < rm_slice_length(lines) ? size : rm_slice_length(lines) - 1;
        rm_slice_take_line(&lines);
        state->pieces[count++] = (piece){.text = {begin, lines.begin}, .most = INT64_MAX};
    }
    return count;
}

static int read_window(reader *state, rm_slice lines)
{
    rm_triplets *const entries = state->entries;
    const int mirror = state->header->shape.mirror;
    const int count = cut_pieces(state, lines);
    rm_parallel_for(entries->context, (rm_loop){count, 1, count_lines, .data = state});
    int64_t total = 0;
    for (int k = 0; k < count; k++)
        total += state->pieces[k].lines;
    int status = rm_triplets_reserve(entries, mirror ? 2 * total : total);
    if (status)
        return status;

    const int64_t first = entries->count;
    for (int64_t k = 0, before = 0; k < count; before += state->pieces[k++].lines) {
        state->pieces[k].first_line = state->text->line + 1 + before;
        state->pieces[k].offset = first + before;
    }
    rm_parallel_for(entries->context, (rm_loop){count, 1, parse_piece, .data = state});
    for (int k = 0; k < count; k++) {
        status = check_piece(state, k);
        if (status)
            return status;
        gather_piece(state, &state->pieces[k]);
    }
    if (mirror)
        add_mirror_images(entries, first, mirror);
    rm_text_take(state->text, lines.end, total);
    return 0;
}

/* Takes the header's word for the number of entries only if the file is large enough to hold them. */
static int reserve_announced(const reader *state)
{
    enum { SPARE_LINES = 1024 };
    const rm_shape *const shape = &state->header->shape;
    const int64_t least_line = 2 * (int64_t)(state->header->indices + !state->header->pattern);
    const bool may_be_mostly_zeros = !state->header->indices && shape->columns > 1;
    if (state->entries->spool || may_be_mostly_zeros ||
        shape->stored * least_line > state->text->source->size)
        return 0;
    return rm_triplets_reserve(state->entries, (shape->stored + SPARE_LINES) * (shape->mirror ? 2 : 1));
}

int rm_market_read_entries(rm_text *text, const rm_market_header *header, rm_triplets *entries)
{
    reader state = {.text = text, .header = header, .entries = entries, .row = first_row(&header->shape, 0)};
    int status = reserve_announced(&state);
    while (!status) {
        rm_slice lines;
        status = rm_text_peek(text, &lines);
        if (rm_slice_is_empty(lines))
            break;
        status = read_window(&state, lines);
    }
    if (!status && state.found < header->shape.stored)
        return rm_text_fail(text, text->line,
                            "the file is cut off: it ends after %" PRId64 " of the %" PRId64
                            " entries that the %s announces",
                            state.found, header->shape.stored, header->octave ? "header" : "size line");
    if (!status)
        status = rm_marks_check(&state.marks, text);
    return status ? status : rm_triangles_check(&state.triangles, header->shape.mirror, text);
}

#include "io/text/encoding.h"

#include <stdint.h>
#include <string.h>

#include "io/text/decimal.h"

enum { DROPPED = 0xFEFF, UNREADABLE = '?', END_OF_FILE_MARK = 0x1A };

static bool holds(const unsigned char *bytes, size_t count, size_t offset, const char *mark, size_t length)
{
    return count >= offset + length && memcmp(bytes + offset, mark, length) == 0;
}

rm_encoding rm_encoding_detect(const unsigned char *bytes, size_t count)
{
    if (count >= 4 && !bytes[0] && !bytes[1] && bytes[3])
        return (rm_encoding){.unit = 4, .big_endian = true};
    if (count >= 4 && bytes[0] && !bytes[2] && !bytes[3])
        return (rm_encoding){.unit = 4};
    if (holds(bytes, count, 0, "\xFE\xFF", 2) || (count >= 2 && !bytes[0] && bytes[1]))
        return (rm_encoding){.unit = 2, .big_endian = true};
    if (holds(bytes, count, 0, "\xFF\xFE", 2) || (count >= 2 && bytes[0] && !bytes[1]))
        return (rm_encoding){.unit = 2};
    return (rm_encoding){.unit = 1};
}

const char *rm_encoding_binary_kind(const unsigned char *bytes, size_t count)
{
    static const struct {
        size_t offset;
        const char *mark, *kind;
    } kinds[] = {
        {0, "PK\x03\x04", "a zip archive or a workbook; unpack it, or save the sheet as CSV"},
        {0, "\xD0\xCF\x11\xE0", "a workbook; save the sheet as CSV"},
        {4, "1AY&SY", "packed by bzip2; unpack it, or pipe it through bzcat"},
        {0, "\xFD\x37zXZ", "packed by xz; unpack it, or pipe it through xzcat"},
        {0, "\x28\xB5\x2F\xFD", "packed by zstd; unpack it, or pipe it through zstdcat"},
        {0, "\x1F\x8B", "gzipped twice; unpack it once"},
        {257, "ustar", "a tar archive; take the matrix out of it first"},
        {0, "\x93NUMPY", "a NumPy array, not text"},
        {0, "Octave-1-", "in Octave's binary format; save it with the option -text"},
        {0, "MATLAB 5.0 MAT", "a MAT-file; save the matrix as Matrix Market or CSV"},
        {0, "MATLAB 7.3 MAT", "a MAT-file; save the matrix as Matrix Market or CSV"},
        {0, "\x89HDF", "an HDF5 file; save the matrix as Matrix Market or CSV"},
    };
    for (size_t k = 0; k < sizeof kinds / sizeof *kinds; k++)
        if (holds(bytes, count, kinds[k].offset, kinds[k].mark, strlen(kinds[k].mark)))
            return kinds[k].kind;
    if (rm_encoding_detect(bytes, count).unit == 1 && memchr(bytes, 0, count < 64 ? count : 64))
        return "binary, not text";
    return NULL;
}

static inline unsigned char is_special(unsigned char byte)
{
    return (byte >= 0x80) | (byte == '\r') | (byte == END_OF_FILE_MARK);
}

bool rm_encoding_pass(rm_encoding *encoding, const unsigned char *bytes, size_t count)
{
    enum { RUN = 128 }; /* a loop of fixed length is vectorised */
    unsigned char special = encoding->unit != 1 || encoding->after_return;
    size_t k = 0;
    for (; !special && k + RUN <= count; k += RUN)
        for (size_t j = 0; j < RUN; j++)
            special |= is_special(bytes[k + j]);
    for (; !special && k < count; k++)
        special |= is_special(bytes[k]);
    if (special)
        return false;
    if (count > 0)
        encoding->after_digit = rm_is_digit((char)bytes[count - 1]);
    return true;
}

/* A byte that is not UTF-8 is taken as Latin-1. */
static size_t decode_utf8(const unsigned char *bytes, size_t count, uint32_t *code)
{
    const size_t length = bytes[0] < 0xC2   ? 1
                          : bytes[0] < 0xE0 ? 2
                          : bytes[0] < 0xF0 ? 3
                          : bytes[0] < 0xF5 ? 4
                                            : 1;
    *code = bytes[0];
    if (length == 1 || length > count)
        return 1;
    uint32_t sum = bytes[0] & (0xFFU >> (length + 1));
    for (size_t k = 1; k < length; k++) {
        if ((bytes[k] & 0xC0) != 0x80)
            return 1;
        sum = sum << 6 | (bytes[k] & 0x3FU);
    }
    *code = sum < 0x80 ? UNREADABLE : sum;
    return length;
}

static uint32_t code_unit(const rm_encoding *encoding, const unsigned char *bytes)
{
    uint32_t sum = 0;
    for (int k = 0; k < encoding->unit; k++)
        sum = sum << 8 | bytes[encoding->big_endian ? k : encoding->unit - 1 - k];
    return sum;
}

static size_t decode(const rm_encoding *encoding, const unsigned char *bytes, size_t count, uint32_t *code)
{
    const size_t unit = (size_t)encoding->unit;
    if (unit == 1)
        return decode_utf8(bytes, count, code);
    *code = UNREADABLE;
    if (count < unit)
        return count;
    *code = code_unit(encoding, bytes);
    const uint32_t low = unit == 2 && count >= 4 ? code_unit(encoding, bytes + 2) : 0;
    if (*code >> 10 != 0xD800 >> 10 || low >> 10 != 0xDC00 >> 10)
        return unit;
    *code = 0x10000 + ((*code & 0x3FF) << 10 | (low & 0x3FF)); /* a surrogate pair */
    return 4;
}

static bool is_fixed_space(uint32_t code)
{
    return code == 0xA0 || (code >= 0x2000 && code <= 0x200A) || code == 0x202F;
}

static uint32_t plain_form(uint32_t code)
{
    if (code >= 0xFF01 && code <= 0xFF5E) /* full-width */
        return code - 0xFEE0;
    if (code == 0x2212 || (code >= 0x2010 && code <= 0x2014) ||
        code == 0x96) /* minus, dashes; in Windows-1252 */
        return '-';
    if (code == 0x201C || code == 0x201D)
        return '"';
    if (code == 0x3000)
        return ' ';
    if (code == 0x2028 || code == 0x2029)
        return '\n';
    if (code == 0x200B || code == 0x200E || code == 0x200F) /* invisible */
        return DROPPED;
    return code > 0x10FFFF || (code >= 0xD800 && code <= 0xDFFF) ? UNREADABLE : code;
}

static char *put(char *text, uint32_t code)
{
    static const unsigned char leads[] = {0, 0xC0, 0xE0, 0xF0};
    int more = code < 0x80 ? 0 : code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
    *text++ = (char)(leads[more] | code >> 6 * more);
    while (more-- > 0)
        *text++ = (char)(0x80 | (code >> 6 * more & 0x3F));
    return text;
}

static bool starts_with_digit(const rm_encoding *encoding, const unsigned char *bytes, size_t count)
{
    uint32_t code = 0;
    if (count > 0)
        decode(encoding, bytes, count, &code);
    return code >= '0' && code <= '9';
}

size_t rm_encoding_convert(rm_encoding *encoding, const unsigned char *bytes, size_t count, bool last,
                           char *text, size_t *used)
{
    const size_t stop =
        last ? count : count - (count < RM_ENCODING_LOOKAHEAD ? count : RM_ENCODING_LOOKAHEAD);
    rm_encoding state = *encoding;
    char *at = text;
    size_t k = 0;
    while (k < stop) {
        uint32_t code = bytes[k];
        k += state.unit == 1 && code < 0x80 ? 1 : decode(&state, bytes + k, count - k, &code);
        /* Between digits, a fixed space groups thousands. Left as it is, it makes the number unreadable,
         * where a plain space would cut it in two. */
        if (code >= 0x80 && is_fixed_space(code))
            code = state.after_digit && starts_with_digit(&state, bytes + k, count - k) ? code : ' ';
        else if (code >= 0x80)
            code = plain_form(code);
        const bool dropped = code == DROPPED || (code == '\n' && state.after_return) ||
                             (code == END_OF_FILE_MARK && last && k == count);
        state.after_return = code == '\r';
        state.after_digit = code >= '0' && code <= '9';
        if (!dropped)
            at = put(at, code == '\r' ? '\n' : code);
    }
    *encoding = state;
    *used = k;
    return (size_t)(at - text);
}

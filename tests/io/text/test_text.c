/* Encodings, line ends, gzip, long lines, and failing allocations. */
#include <stdlib.h>
#include <string.h>
#include <zlib.h>

#include "base/memory.h"
#include "base/messages.h"
#include "io/file_limits.h"
#include "io/reading.h"

enum { ROWS = 30001, ROOM = 40 * ROWS };

typedef struct {
    int unit;
    bool big_endian;
    size_t count;
    unsigned char bytes[ROOM];
} saved_file;

static void put_code(saved_file *saved, unsigned code)
{
    if (saved->unit == 1 && code >= 0x800) {
        saved->bytes[saved->count++] = (unsigned char)(0xE0 | code >> 12);
        saved->bytes[saved->count++] = (unsigned char)(0x80 | (code >> 6 & 0x3F));
        code = 0x80 | (code & 0x3F);
    }
    for (int k = 0; k < saved->unit; k++)
        saved->bytes[saved->count++] =
            (unsigned char)(code >> 8 * (saved->big_endian ? saved->unit - 1 - k : k));
}

/* The lines are of odd length, so that characters and line ends straddle the steps in which a file is read.
 */
START_TEST(encodings_and_line_ends_agree)
{
    static const char *const line_ends[] = {"\n", "\r\n", "\r"};
    static saved_file saved;
    static double expected[ROWS];
    saved.unit = 1 << _i % 3;
    saved.big_endian = _i / 3 % 2;
    saved.count = 0;
    if (_i / 6 % 2)
        put_code(&saved, 0xFEFF);
    for (int i = 0; i < ROWS; i++) {
        expected[i] = (i % 3 == 2 ? -1 : 1) * (1 + i % 7);
        if (expected[i] < 0)
            put_code(&saved, 0x2212);
        put_code(&saved, (unsigned)('1' + i % 7));
        for (const char *at = line_ends[_i / 12]; *at; at++)
            put_code(&saved, (unsigned)*at);
    }
    ck_assert_int_eq(read_bytes(saved.bytes, saved.count, ROWMERGE_EXPECT_ANY), 0);
    assert_matrix(&file.matrix, ROWS, 1, expected);
    put_code(&saved, 'x');
    ck_assert_int_eq(read_bytes(saved.bytes, saved.count, ROWMERGE_EXPECT_ANY), ROWMERGE_BAD_INPUT);
    assert_mentions(rm_message(&context), "line 30002:");
}
END_TEST

START_TEST(old_code_pages_and_end_marks_are_harmless)
{
    assert_reads(&(sample){"H\xF6he\r\n1\r\n2\r\n\x1A", 2, 1, {1, 2}}, ROWMERGE_EXPECT_ANY);
    assert_mentions(file.remark, "H\xC3\xB6he");
}
END_TEST

static size_t pack(const char *text, unsigned char *bytes)
{
    z_stream stream = {
        .next_in = (Bytef *)text, .avail_in = (uInt)strlen(text), .next_out = bytes, .avail_out = 200};
    ck_assert_int_eq(deflateInit2(&stream, 6, Z_DEFLATED, 16 + MAX_WBITS, 8, Z_DEFAULT_STRATEGY), Z_OK);
    ck_assert_int_eq(deflate(&stream, Z_FINISH), Z_STREAM_END);
    deflateEnd(&stream);
    return stream.total_out;
}

START_TEST(gzip_is_unpacked_and_checked)
{
    unsigned char bytes[400] = {0};
    const size_t first = pack("1 2\n3", bytes), both = first + pack(" 4\n", bytes + first);
    ck_assert_int_eq(read_bytes(bytes, both + 9, ROWMERGE_EXPECT_ANY), 0);
    assert_matrix(&file.matrix, 2, 2, (double[]){1, 2, 3, 4});
    for (size_t count = 2; count < both; count++)
        ck_assert_int_eq(read_bytes(bytes, count, ROWMERGE_EXPECT_ANY), ROWMERGE_BAD_INPUT);
    assert_mentions(rm_message(&context), "cut off");
    bytes[both - 6] ^= 1;
    ck_assert_int_eq(read_bytes(bytes, both, ROWMERGE_EXPECT_ANY), ROWMERGE_BAD_INPUT);
    assert_mentions(rm_message(&context), "damaged");
}
END_TEST

START_TEST(lines_may_be_as_long_as_the_limit)
{
    char *const text = calloc(RM_MOST_LINE_BYTES + 8, 1);
    ck_assert_ptr_nonnull(text);
    memset(stpcpy(text, "1\n2"), ' ', RM_MOST_LINE_BYTES - 1);
    assert_reads(&(sample){text, 2, 1, {1, 2}}, ROWMERGE_EXPECT_ANY);
    text[strlen(text)] = ' ';
    assert_refused(&(refusal){text, 2, "longer than the limit"}, ROWMERGE_EXPECT_ANY);
    free(text);
}
END_TEST

static void *allocate_counted(void *left, size_t bytes)
{
    return (*(int *)left)-- == 0 ? NULL : malloc(bytes);
}

static void release_counted(void *left, void *block, size_t bytes)
{
    (void)left;
    (void)bytes;
    free(block);
}

static const char *const formats[] = {
    BANNER "2 2 2\n2 1 1\n1 2 1\n",
    "a b\n1 2\n3 4\n5 6\n",
    "t\n4 1 1 1 1\nRUA 2 1 2\n(2I2) (2I2) (2F4.1) (2F4.1)\nF 1\n 1 3\n 2 1\n 1.0 2.0\n 3.0 4.0\n",
};

START_TEST(every_allocation_may_fail)
{
    unsigned char bytes[200];
    const size_t count = pack(formats[_i], bytes);
    int left = -1;
    rm_context failing;
    ck_assert_int_eq(
        rm_context_init_small(&failing, &(rm_allocator){allocate_counted, release_counted, &left}), 0);
    const int64_t held = rm_memory_usage(&failing).current;
    for (int allowed = 0; left < 0; allowed++) {
        left = allowed;
        rm_source source;
        rm_matrix_file read = rm_matrix_file_empty(&failing);
        int status = open_bytes(&failing, bytes, count, &source);
        status = status ? status : rm_matrix_file_read(&source, &(rm_reading){0}, &read);
        rm_source_close(&source);
        ck_assert_int_eq(status, left < 0 ? ROWMERGE_OUT_OF_MEMORY : 0);
        rm_matrix_file_release(&read);
        ck_assert_int_eq(rm_memory_usage(&failing).current, held);
    }
    rm_context_release(&failing);
}
END_TEST

Suite *test_suite(void)
{
    Suite *const suite = suite_create("text");
    TCase *const tests = reading_case(suite, "sources");
    tcase_add_loop_test(tests, encodings_and_line_ends_agree, 0, 36);
    tcase_add_test(tests, old_code_pages_and_end_marks_are_harmless);
    tcase_add_test(tests, gzip_is_unpacked_and_checked);
    tcase_add_test(tests, lines_may_be_as_long_as_the_limit);
    tcase_add_loop_test(tests, every_allocation_may_fail, 0, COUNT(formats));
    return suite;
}

/* NumPy's files, damaged in every way. test_saved.py compares sound ones with what NumPy and SciPy meant. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "base/messages.h"
#include "io/reading.h"

#define HEADER(type, shape) "{'descr': " type ", 'fortran_order': False, 'shape': " shape ", }"

/* Each is followed by 16 bytes. */
static const char *const refusals[][2] = {
    {HEADER("'|O'", "(2,)"), "pickled"},
    {HEADER("[('a', '<f8')]", "(2,)"), "named fields"},
    {HEADER("'<U2'", "(2,)"), "strings"},
    {HEADER("'<M8[s]'", "(2,)"), "not supported"},
    {HEADER("'<f16'", "(1,)"), "not supported"},
    {HEADER("'<f8'", "(2, 1, 1)"), "3 dimensions"},
    {HEADER("'<f8'", "(1, 1, 1, 1, 2)"), "5 dimensions"},
    {HEADER("'<f8'", "(3,)"), "cut off"},
    {HEADER("'<f8'", "(1,)"), "one array"},
    {HEADER("'<f8'", "(900000, 900000)"), "cut off"},
    {HEADER("'<f8'", "(900000000, 0)"), "limit"},
    {HEADER("'<f8'", "(99999999999999999999, 99999999999999999999)"), "limit"},
    {HEADER("'<f8'", "(-2,)"), "damaged"},
    {HEADER("__import__('os')", "(2,)"), "damaged"},
    {"{'descr': '<f8', 'shape': (2,)}", "damaged"},
};

START_TEST(refuses_in_little_memory)
{
    char bytes[256] = "\x93NUMPY\x01";
    const size_t length = strlen(refusals[_i][0]);
    bytes[8] = (char)length;
    memcpy(bytes + 10, refusals[_i][0], length);
    ck_assert_int_eq(read_bytes(bytes, 10 + length + 16, ROWMERGE_EXPECT_ANY), ROWMERGE_BAD_INPUT);
    assert_mentions(rm_message(&context), refusals[_i][1]);
    ck_assert_int_lt(rm_memory_usage(&context).peak, 1 << 20);
}
END_TEST

static const char *const archives[] = {"csr.npz", "coo_stored.npz", "csc_piped.npz"};

/* A changed byte is refused, or lies where it means nothing, as in a date. */
START_TEST(damage_is_never_silent)
{
    static const double values[] = {1, 0, -1, 1, 0, 1};
    char path[4096];
    unsigned char bytes[4096];
    const char *const top = getenv("top_srcdir");
    (void)snprintf(path, sizeof path, "%s/tests/fuzz/seeds/numpy/%s", top ? top : ".", archives[_i]);
    FILE *const archive = fopen(path, "rb");
    ck_assert_ptr_nonnull(archive);
    const size_t count = fread(bytes, 1, sizeof bytes, archive);
    ck_assert_int_eq(fclose(archive), 0);
    ck_assert_int_eq(read_bytes(bytes, count, ROWMERGE_EXPECT_ANY), 0);
    size_t refused = 0;
    for (size_t k = 4; k < count; k += 3) {
        bytes[k] ^= 0x11;
        const int status = read_bytes(bytes, k % 2 ? count : k, ROWMERGE_EXPECT_ANY);
        bytes[k] ^= 0x11;
        refused += status == ROWMERGE_BAD_INPUT;
        if (status != ROWMERGE_BAD_INPUT)
            assert_matrix(&file.matrix, 3, 2, values);
    }
    ck_assert_uint_gt(refused, count / 8);
}
END_TEST

Suite *test_suite(void)
{
    Suite *const suite = suite_create("NumPy");
    TCase *const tests = reading_case(suite, "reader");
    tcase_add_loop_test(tests, refuses_in_little_memory, 0, COUNT(refusals));
    tcase_add_loop_test(tests, damage_is_never_silent, 0, COUNT(archives));
    return suite;
}

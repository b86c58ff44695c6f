/* Tables with names, triplets or missing values, and the options that settle them. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "io/reading.h"

/* Sets options from "KEY=VALUE KEY=VALUE". */
static void set_options(const char *options)
{
    char key[16], value[16];
    for (int used = 0; options && sscanf(options, " %15[^=]=%15s%n", key, value, &used) == 2; options += used)
        ck_assert_int_eq(rm_reading_set(&context, &reading, key, value), 0);
}

/* All stand for the same matrix, and leave no doubt. */
static const struct {
    const char *text, *row_names, *column_names, *options;
} named[] = {
    {",h1,h2\nL1,1,0\nL2,-1,1\nL3,0,1\n", "L1\nL2\nL3\n", "h1\nh2\n", NULL},
    {"Levelling\n\nobs;h 1;h 2\nL 1;1,0;0\nL 2;-1;1\nL 3;0;1\n", "L 1\nL 2\nL 3\n", "h 1\nh 2\n", NULL},
    {"obs,h1,h2\n101,1,0\nBM2,-1,1\nBM3,0,1\n", "101\nBM2\nBM3\n", "h1\nh2\n", NULL},
    {"L1,1,0\nL2,-1,1\nL3,0,1\n", "L1\nL2\nL3\n", "", NULL},
    {"BM 1\t1\t0\nBM 2\t-1\t1\nBM 3\t0\t1\n", "BM 1\nBM 2\nBM 3\n", "", NULL},
    {"day,a,b\n2024-05-01,1,0\n2024-05-02,-1,1\n2024-05-03,0,1\n", "2024-05-01\n2024-05-02\n2024-05-03\n",
     "a\nb\n", NULL},
    {",101,102\n7,1,0\n8,-1,1\n9,0,1\n", "7\n8\n9\n", "101\n102\n", NULL},
    {",101,BM\nL1,1,0\nL2,-1,1\nL3,0,1\n", "L1\nL2\nL3\n", "101\nBM\n", NULL},
    {"\t0\t1\n0\t1.0\t0.0\n1\t-1.0\t1.0\n2\t0.0\t1.0\n", "", "", NULL},
    {"Unnamed: 0,a,b\n0,1,0\n2,-1,1\n5,0,1\n", "0\n2\n5\n", "a\nb\n", NULL},
    {"V1 V2\n1 1 0\n2 -1 1\n3 0 1\n", "", "", NULL},
    {"a b\nP 1 0\nQ -1 1\nR 0 1\n", "P\nQ\nR\n", "a\nb\n", NULL},
    {"\"a\" \"b\"\n\"P \\\"1\\\"\" 1,0 0\n\"Q\" -1 1\n\"R\" 0 1\n", "P \"1\"\nQ\nR\n", "a\nb\n", NULL},
    {",\"h\n(m)\",\"a \"\"b\"\"\"\n\"BM\r\n1\",1,0\n\"x,y\",-1,1\na;b,0,1\n", "BM 1\nx,y\na;b\n",
     "h (m)\na \"b\"\n", NULL},
    {",a,b\nx|y,1,0\n'=1,-1,1\n'z,0,1\n", "x|y\n=1\n'z\n", "a\nb\n", NULL},
    {",\xE9,\x1B[0m\n\U00020BB7,1,0\n\u6C34,-1,1\n\xC2\x85,0,1\n", "\U00020BB7\n\u6C34\n??\n",
     "\u00E9\n?[0m\n", NULL},
    {"obs,a,b\n0,1,0\n1,-1,1\n2,0,1\n", "", "a\nb\n", "name_column=yes"},
    {"obs,101,102\nL1,1,0\nL2,-1,1\nL3,0,1\n", "L1\nL2\nL3\n", "101\n102\n", "header=yes"},
    {"Heights\n7;9\n1;0\n-1;1\n0;1\n", "", "7\n9\n", "header=yes"},
    {"Two words\n1 0\n-1 1\n0 1\n", "", "", "header=no"},
    {"i,j,value\n1,1,1\n2,1,-1\n2,2,1\n3,2,1\n", "", "", NULL},
    {",row,col,data\n0,0,0,1\n1,1,0,-1\n2,1,1,1\n3,2,1,1\n", "", "", NULL},
    {"2 1 -1\n1e0 1e0 0.5\n2 2 1\n3 2 1\n1 1 0.5\n", "", "", "triplets=yes"},
    {"2 1 1\n1 1 1\n1 0 -1\n0 0 1\n", "", "", "triplets=yes"},
};

START_TEST(names_are_read)
{
    set_options(named[_i].options);
    assert_reads(&(sample){named[_i].text, 3, 2, {1, 0, -1, 1, 0, 1}}, ROWMERGE_EXPECT_MATRIX);
    ck_assert_str_eq(rm_names_text(&file.row_names), named[_i].row_names);
    ck_assert_str_eq(rm_names_text(&file.column_names), named[_i].column_names);
    ck_assert_msg(file.doubts == 0, "%s", file.remark);
}
END_TEST

/* Each is read one way with a doubt, which the options settle for that way and for the other. */
static const struct {
    int expect;
    sample first;
    const char *cause, *confirm, *overrule;
    sample second;
} ambiguous[] = {
    {ROWMERGE_EXPECT_MATRIX,
     {"t,a\n1,7\n2,8\n3,9\n", 3, 2, {1, 7, 2, 8, 3, 9}},
     "row numbers",
     "name_column=no",
     "name_column=yes",
     {NULL, 3, 1, {7, 8, 9}}},
    {ROWMERGE_EXPECT_MATRIX,
     {"id,a\n4,7\n9,8\n", 2, 2, {4, 7, 9, 8}},
     "row numbers",
     "name_column=no",
     "name_column=yes",
     {NULL, 2, 1, {7, 8}}},
    {ROWMERGE_EXPECT_ANY,
     {"3,1.5\n5,2.5\n8,0.5\n", 3, 2, {3, 1.5, 5, 2.5, 8, 0.5}},
     "row numbers",
     "name_column=no",
     "name_column=yes",
     {NULL, 3, 1, {1.5, 2.5, 0.5}}},
    {ROWMERGE_EXPECT_VECTOR,
     {"0,4\n1,4\n2,4\n", 3, 1, {0.4, 1.4, 2.4}},
     "row numbers",
     "separator=none",
     "name_column=yes",
     {NULL, 3, 1, {4, 4, 4}}},
    {ROWMERGE_EXPECT_MATRIX,
     {"Heights\n1 7\n2 8\n", 2, 1, {7, 8}},
     "as R writes",
     "name_column=yes",
     "name_column=no",
     {NULL, 2, 2, {1, 7, 2, 8}}},
    {ROWMERGE_EXPECT_MATRIX,
     {"0,1\n5,-6\n", 2, 2, {0, 1, 5, -6}},
     "line 1",
     "header=no",
     "header=yes",
     {NULL, 1, 2, {5, -6}}},
    {ROWMERGE_EXPECT_MATRIX,
     {"2e0 1e0 7\n1e0 2e0 8\n", 2, 3, {2, 1, 7, 1, 2, 8}},
     "triplets",
     "triplets=no",
     "triplets=yes index_base=0",
     {NULL, 3, 3, {0, 0, 0, 0, 0, 8, 0, 7, 0}}},
    {ROWMERGE_EXPECT_MATRIX,
     {"sex,a\nf,7\nm,8\nf,9\n", 3, 1, {7, 8, 9}},
     "repeat",
     "name_column=yes",
     NULL,
     {0}},
    {ROWMERGE_EXPECT_ANY, {",b\n#1,7\nL2,8\n# note\n%3,9\n", 3, 1, {7, 8, 9}}, "line 2", NULL, NULL, {0}},
};

static void assert_settles(const char *options, const sample *table, const char *text, int expect)
{
    reading = (rm_reading){0};
    set_options(options);
    ck_assert_int_eq(read_text(text, expect), 0);
    assert_matrix(&file.matrix, table->rows, table->columns, table->values);
    ck_assert_msg(file.doubts == 0, "%s", file.remark);
}

START_TEST(options_settle_doubts)
{
    const sample *const first = &ambiguous[_i].first;
    assert_reads(first, ambiguous[_i].expect);
    ck_assert_int_eq(file.doubts, 1);
    assert_mentions(file.remark, ambiguous[_i].cause);
    if (ambiguous[_i].confirm)
        assert_settles(ambiguous[_i].confirm, first, first->text, ambiguous[_i].expect);
    if (ambiguous[_i].overrule)
        assert_settles(ambiguous[_i].overrule, &ambiguous[_i].second, first->text, ambiguous[_i].expect);
}
END_TEST

static const struct {
    refusal bad;
    const char *options;
} refusals[] = {
    {{"10\n\n12.3\n", 2, "holds no value"}, "rows=3"},
    {{"b\n\"\"\n2\n12.3\n\n", 2, "holds no value"}, "rows=3"},
    {{"1,2.5\n,\n3,4\n", 2, "holds no value"}, "rows=3"},
    {{",b\nL1,\nL2,2\n", 2, "is empty"}, NULL},
    {{"0\n10.0\n2.0\n", 1, "header"}, "rows=2"},
    {{"obs,0,1\nL1,1.0,0.0\nL2,0.0,1.0\n", 1, "option header"}, NULL},
    {{"a,b\n1,2.5\nx,3\n4,5\n", 3, "option name_column"}, NULL},
    {{"a,b\nTrue,2\nFalse,3\n", 1, "neither"}, NULL},
    {{"a,b\n12kg,2.5\n13kg,3\n", 2, "not a number"}, NULL},
    {{",2,3\n7,5,6\n4,1,1\n", 1, "is empty"}, NULL},
    {{"1 1 1\n0 2 5\n", 2, "from 1"}, "triplets=yes index_base=1"},
    {{"1 1.5 1\n", 1, "column index"}, "triplets=yes"},
    {{"1 1 1 1\n", 1, "4 values"}, "triplets=yes"},
    {{"2,2,1\n1,1,0.5\n", 1, "size line"}, "triplets=yes"},
    {{"999999999 1 1\n", 1, "limit"}, "triplets=yes"},
    {{"1\ninf\n", 2, "infinite"}, "missing=1"},
    {{"1\nnan\n", 2, "NaN"}, "infinite=1"},
    {{"1\nNA\n", 2, "missing"}, "nan=1"},
    {{"1.5,2\n3\n", 2, "cut off"}, "missing=1"},
};

START_TEST(refuses)
{
    set_options(refusals[_i].options);
    assert_refused(&refusals[_i].bad, ROWMERGE_EXPECT_ANY);
}
END_TEST

static const struct {
    sample table;
    const char *options;
} unusual[] = {
    {{"\n1\n\n\"\"\nNA\n2\n\n\n", 7, 1, {NAN, 1, NAN, NAN, NAN, 2, NAN}}, "missing=1 rows=7"},
    {{"1.5,\n\n,2\n,\n#N/A,nan\n", 4, 2, {1.5, NAN, NAN, 2, NAN, NAN, NAN, NAN}}, "missing=1"},
    {{"1\t\n2\t3\n", 2, 2, {1, NAN, 2, 3}}, "missing=1"},
    {{",b\nL1,\nL2,2\n", 2, 1, {NAN, 2}}, "missing=1"},
    {{"-Inf\n+infinity\n", 2, 1, {-INFINITY, INFINITY}}, "infinite=1"},
    {{BANNER "3 1 4\n1 1 -inf\n2 1 1\n2 1 1\n3 1 NaN\n", 3, 1, {-INFINITY, 2, NAN}}, "infinite=1 nan=1"},
    {{"1 2 5\n", 2, 3, {0, 5, 0, 0, 0, 0}}, "triplets=yes rows=2 columns=3"},
};

START_TEST(options_widen_what_is_read)
{
    set_options(unusual[_i].options);
    assert_reads(&unusual[_i].table, ROWMERGE_EXPECT_ANY);
}
END_TEST

START_TEST(lists_of_names_are_read)
{
    reading.rows = 3;
    ck_assert_int_eq(read_text("\xEF\xBB\xBF#1,,\r\n\r\n\"a,b\"\r\n 12 \r\n\r\n", ROWMERGE_EXPECT_NAMES), 0);
    ck_assert_str_eq(rm_names_text(&file.row_names), "#1\na,b\n12\n");
    ck_assert_int_eq(read_text("a\n\nc\n\n", ROWMERGE_EXPECT_NAMES), 0);
    ck_assert_str_eq(rm_names_text(&file.row_names), "a\n\nc\n");
    ck_assert_int_eq(file.matrix.rows, 3);
    assert_refused(&(refusal){"name\na\nb\nc\n", 1, "header"}, ROWMERGE_EXPECT_NAMES);
    set_options("header=yes");
    ck_assert_int_eq(read_text("name\na\nb\nc\n", ROWMERGE_EXPECT_NAMES), 0);
    ck_assert_str_eq(rm_names_text(&file.row_names), "a\nb\nc\n");
}
END_TEST

/* The table is longer than the reader's window, and the triplets than a piece of the spool. */
START_TEST(long_tables_are_read_whole)
{
    enum { ROWS = 70000, MOST_BYTES = 32 };
    char *const text = malloc((size_t)ROWS * MOST_BYTES), *at = stpcpy(text, ",b\n");
    for (int i = 0; i < ROWS; i++)
        at += sprintf(at, "\"a\nb\nc%d\",%d\n", i, i + 1);
    ck_assert_int_eq(read_text(text, ROWMERGE_EXPECT_ANY), 0);
    ck_assert(file.matrix.rows == ROWS && file.row_names.count == ROWS &&
              file.matrix.entries.value[ROWS - 1] == ROWS);
    at = text;
    for (int i = 0; i < ROWS; i++)
        at += sprintf(at, "%d 2 %d\n", i + 1, i);
    reading = (rm_reading){.spool = ".", .triplets = RM_SAID_YES};
    ck_assert_int_eq(read_text(text, ROWMERGE_EXPECT_MATRIX), 0);
    ck_assert_int_gt(file.matrix.entries.spilled, 0);
    ck_assert_int_eq(rm_matrix_compress(&file.matrix, "sample"), 0);
    for (int i = 0; i < ROWS; i++)
        if (file.matrix.start[i] != i || file.matrix.entries.column[i] != 1 ||
            file.matrix.entries.value[i] != i)
            ck_abort_msg("row %d is wrong", i);
    free(text);
}
END_TEST

Suite *test_suite(void)
{
    Suite *const suite = suite_create("named tables");
    TCase *const tests = reading_case(suite, "reader");
    tcase_add_loop_test(tests, names_are_read, 0, COUNT(named));
    tcase_add_loop_test(tests, options_settle_doubts, 0, COUNT(ambiguous));
    tcase_add_loop_test(tests, refuses, 0, COUNT(refusals));
    tcase_add_loop_test(tests, options_widen_what_is_read, 0, COUNT(unusual));
    tcase_add_test(tests, lists_of_names_are_read);
    tcase_add_test(tests, long_tables_are_read_whole);
    return suite;
}

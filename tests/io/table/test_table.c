#include "io/reading.h"

/* All stand for the same matrix. */
static const char *const spellings[] = {
    "1.5 -2\n0 4000\n",
    "  1.5\t\t-2  \n\n 0   4D3",
    "1.5,-2\n0,4000\n",
    "1.5, -2,\n,,\n0 , 4e3,\n",
    "1.5,\t-2\n0,\t4000\n",
    "1,5;-2\n0;4000\n",
    "1,5\t-2\n0\t4000\n",
    "1,5 -2\n0 4000\n",
    "1.5|-2\n0|4000\n",
    "\"1.5\",\"-2\"\n\"0\",\"4000\"\n",
    "\"1,5\",-2\n0,4000\n",
    "# note\n1.5,-2\n% note\n0,4000\n",
    "east,north\n1.5,-2\n0,4000\n",
    "Survey of 2024;\n;\n\"east; m\";north\n1,5;-2\n0;4000\n",
    "2024 river survey\n1.5 -2\n0 4000\n",
    "sep=;\n1,5;-2\n0;4000\n",
    ",east,north\n0,1.5,-2\n1,0,4000\n",
    "\"\",\"V1\",\"V2\"\n\"1\",1.5,-2\n\"2\",0,4000\n",
    "\"V1\" \"V2\"\n\"1\" 1.5 -2\n\"2\" 0 4000\n",
    ",0,1\n0,1.5,-2\n1,0,4000\n",
    ",east,north\nP1,1.5,-2\nP2,0,4000\n",
    "\"east\" \"north\"\n\"P1\" 1.5 -2\n\"P2\" 0 4000\n",
    "\t1.5\t\t-2\n\t0\t\t4000\n",
    "#####\n### 2024\n1.5,-2\n#9,9\n0,4000\n",
    "1.5 \2262\n0 4000\n",
    "1.5 \u20102\n0 4000\n",
    "\uFF11.5\u00A0\u22122\n0 4000\n",
};

static const refusal refusals[] = {
    {"", 0, "empty"},
    {"\n# note\n", 0, "empty"},
    {"east,north\n", 1, "neither"},
    {"P1,Q1,0.5\nP2,Q2,0.7\n", 1, "start with numbers"},
    {"1 2\n3\n", 2, "line 1 has 2"},
    {"1 2\n3 4 5\n", 2, "3 values"},
    {"1.5,2\n3\n4,5\n", 2, "line 1 has 2"},
    {"1,2,3\n4,,6\n", 2, "column 2 is empty"},
    {"1\t2\t3\n4\t\t6\n", 2, "column 2 is empty"},
    {"1\t\t3\n4\t5\t6\n", 1, "column 2 is empty"},
    {"1\t\t\n\t1\t\n\t\t1\n", 2, "column 1 is empty"},
    {"\t2\t3\n1\t\t4\n", 1, "column 1 is empty"},
    {"1\t\t3\n4\t5\t\n", 1, "column 2 is empty"},
    {"1 234.5\t2\n2 345.5\t4\n", 1, "thousands"},
    {"1,234.5\n2,345.25\n", 1, "thousands"},
    {"metres\n1.234,5\n2.345,25\n", 2, "thousands"},
    {"1 234 567\n-2 045 000\n", 1, "thousands"},
    {"0,1,2\n1.5,2.0,1e-3\n", 1, "pandas"},
    {"1 2 # the first of three\n3 4\n5 6\n", 1, "\"#\""},
    {"1,2,see the note below\n3,4\n", 1, "column 3"},
    {"<0.5\n2\n", 1, "not a number"},
    {"1.5,2\n#####,4\n3,5\n", 2, "\"#####\""},
    {"1.5,2\n#N/D,4\n3,5\n", 2, "missing"},
    {"1.5;2\n#\u00A1VALOR!;4\n3;5\n", 2, "missing"},
    {"2\t2\t1\n1\t1\t0.5\n", 1, "%%MatrixMarket"},
    {"%%MatrixMarket;matrix;coordinate;real;general\n2;2;1\n1;1;1,5\n", 1, "no proper banner"},
    {"\"%%Matrix Market matrix array real general\"\n1 1\n", 1, "no proper banner"},
    {"x1,2.5\n3,4.5\n", 1, "\"x1\" is not a number"},
    {"about 1.5\n2\n", 1, "not a number"},
    {"a\tb\tc\n1\t\t3\n\t5\t6\n", 2, "column 2 is empty"},
    {"a,b\n1.5,\n2,\n", 2, "column 2 is empty"},
    {"NaN\n1\n", 1, "finite"},
    {"#N/A\n1\n", 1, "missing"},
    {"1\n#DIV/0!\n", 2, "missing"},
    {"1\n2\ntotal\n", 3, "not a number"},
    {"(1.5)\n2\n", 1, "not a number"},
    {"1.5 m\n2\n", 1, "\"m\""},
    {"1;2\n(1+2j);3\n", 2, "complex"},
    {"1.234,5;2\n", 1, "thousands"},
    {"1\xC2\xA0"
     "234;2\n",
     1, "thousands"},
    {"1.234;2,5\n", 1, "one decimal mark"},
    {"\"1,234\",2\n", 1, "ambiguous comma"},
    {"1,5\n2,5\n", 1, "one number or two"},
    {"2 2 2\n1 1 0.5\n2 2 0.5\n", 1, "%%MatrixMarket"},
    {"\xD0\xCF\x11\xE0", 0, "save the sheet as CSV"},
};

START_TEST(spellings_agree)
{
    assert_reads(&(sample){spellings[_i], 2, 2, {1.5, -2, 0, 4000}}, ROWMERGE_EXPECT_ANY);
}
END_TEST

START_TEST(refuses)
{
    assert_refused(&refusals[_i], ROWMERGE_EXPECT_ANY);
}
END_TEST

static const struct {
    sample table;
    int expect;
    const char *remark;
} doubtful[] = {
    {{"1,5\n2,5\n", 2, 1, {1.5, 2.5}}, ROWMERGE_EXPECT_VECTOR, "as decimal marks"},
    {{"1,5\n2,5\n", 2, 2, {1, 5, 2, 5}}, ROWMERGE_EXPECT_MATRIX, "as separators"},
    {{"height\n1,5\n2,5\n", 2, 1, {1.5, 2.5}}, ROWMERGE_EXPECT_ANY, "\"height\""},
    {{"a,b\n1,5\n2,5\n", 2, 2, {1, 5, 2, 5}}, ROWMERGE_EXPECT_ANY, "header"},
    {{"3\n2,5\n", 2, 1, {3, 2.5}}, ROWMERGE_EXPECT_ANY, "line 2"},
    {{"1,05\n2,5\n", 2, 1, {1.05, 2.5}}, ROWMERGE_EXPECT_ANY, "as decimal marks"},
    {{"1,5\n2,-5\n", 2, 2, {1, 5, 2, -5}}, ROWMERGE_EXPECT_ANY, ""},
    {{"1,234;2,345\n", 1, 2, {1.234, 2.345}}, ROWMERGE_EXPECT_ANY, ""},
    {{"1.234;2\n", 1, 2, {1.234, 2}}, ROWMERGE_EXPECT_ANY, "could separate thousands"},
    {{"1,234.5\n2,345\n", 2, 2, {1, 234.5, 2, 345}}, ROWMERGE_EXPECT_MATRIX, "several numbers"},
    {{"a,b\n1,234.5\n2,345\n", 2, 2, {1, 234.5, 2, 345}}, ROWMERGE_EXPECT_ANY, "header"},
    {{"0,1,2\n3,4,5.5\n", 2, 3, {0, 1, 2, 3, 4, 5.5}}, ROWMERGE_EXPECT_ANY, "could number the columns"},
    {{"1 1 0.5\n2 1 0.25\n", 2, 3, {1, 1, 0.5, 2, 1, 0.25}}, ROWMERGE_EXPECT_ANY, "row, column and value"},
    {{"a,b\n1,5,2,5\n", 1, 4, {1, 5, 2, 5}}, ROWMERGE_EXPECT_ANY, "2 names, but the rows have 4"},
};

START_TEST(doubts_are_settled_and_remarked_on)
{
    assert_reads(&doubtful[_i].table, doubtful[_i].expect);
    assert_mentions(file.remark, doubtful[_i].remark);
}
END_TEST

Suite *test_suite(void)
{
    Suite *const suite = suite_create("tables");
    TCase *const tests = reading_case(suite, "reader");
    tcase_add_loop_test(tests, spellings_agree, 0, COUNT(spellings));
    tcase_add_loop_test(tests, doubts_are_settled_and_remarked_on, 0, COUNT(doubtful));
    tcase_add_loop_test(tests, refuses, 0, COUNT(refusals));
    return suite;
}

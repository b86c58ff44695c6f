/* Reading matrix files from memory, for the tests of the readers. */
#ifndef ROWMERGE_TESTS_READING_H
#define ROWMERGE_TESTS_READING_H

#include "io/read.h"
#include "support/suite.h"

#define COUNT(array) ((int)(sizeof(array) / sizeof *(array)))
#define BANNER "%%MatrixMarket matrix coordinate real general\n"

extern rm_context context;
extern rm_matrix_file file;
extern rm_reading reading; /* all zeros when a test starts */

/* A test case in which `context` and `file` are ready, and which fails if memory is left over. */
TCase *reading_case(Suite *suite, const char *name);

/* Messages call the source "sample". */
int open_bytes(const rm_context *owner, const void *bytes, size_t count, rm_source *source);
/* These replace `file`. */
int read_bytes(const void *bytes, size_t count, int expect);
int read_text(const char *text, int expect);

/* A text, and the matrix that it stands for, by rows. */
typedef struct {
    const char *text;
    int rows, columns;
    double values[9];
} sample;

/* The bits must agree. */
void assert_matrix(const rm_matrix *matrix, int rows, int columns, const double *by_rows);
void assert_reads(const sample *good, int expect);

/* A text, the line that its message names (0 for none), and words of the message. */
typedef struct {
    const char *text;
    int line;
    const char *cause;
} refusal;

void assert_refused(const refusal *bad, int expect);
void assert_mentions(const char *text, const char *words);

#endif

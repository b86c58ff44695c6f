/* What every test program shares. Each one defines test_suite; main.c runs it. */
#ifndef ROWMERGE_TESTS_SUITE_H
#define ROWMERGE_TESTS_SUITE_H

#include <check.h>

#include "compare.h"
#include "random.h"

Suite *test_suite(void);

#endif

#include "case.h"

Suite *test_suite(void)
{
    Suite *suite = suite_create("fit");
    suite_add_tcase(suite, optimality_tests());
    suite_add_tcase(suite, step_tests());
    suite_add_tcase(suite, nonlinear_tests());
    return suite;
}

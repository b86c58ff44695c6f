#include <stdlib.h>

#include "suite.h"

int main(void)
{
    /* Check's limit of four seconds would fail sound tests on a busy machine or under a
     * sanitizer. This one is there only to end a hang. */
    setenv("CK_DEFAULT_TIMEOUT", "300", 0);

    SRunner *runner = srunner_create(test_suite());
    srunner_run_all(runner, CK_ENV);
    int run = srunner_ntests_run(runner);
    int failed = srunner_ntests_failed(runner);
    srunner_free(runner);
    return run > 0 && failed == 0 ? EXIT_SUCCESS : EXIT_FAILURE;
}

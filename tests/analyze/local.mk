analyze_patterns = tests/analyze/patterns.c tests/analyze/patterns.h

check_PROGRAMS += tests/analyze/test_plan
tests_analyze_test_plan_SOURCES = tests/analyze/test_plan.c $(analyze_patterns)

check_PROGRAMS += tests/analyze/test_choices
tests_analyze_test_choices_SOURCES = tests/analyze/test_choices.c $(analyze_patterns)

check_PROGRAMS += tests/analyze/test_resources
tests_analyze_test_resources_SOURCES = tests/analyze/test_resources.c $(analyze_patterns)

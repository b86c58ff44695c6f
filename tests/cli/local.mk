command_tests = \
  tests/cli/test_command.sh \
  tests/cli/test_outputs.sh \
  tests/cli/test_refusals.sh \
  tests/cli/test_statistics.sh
TESTS += $(command_tests)
EXTRA_DIST += $(command_tests) tests/cli/common.sh

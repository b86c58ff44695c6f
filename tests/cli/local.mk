command_tests = \
  tests/cli/test_blocks.sh \
  tests/cli/test_command.sh \
  tests/cli/test_names.sh \
  tests/cli/test_fitting.sh \
  tests/cli/test_outputs.sh \
  tests/cli/test_refusals.sh \
  tests/cli/test_statistics.sh
TESTS += $(command_tests)
EXTRA_DIST += $(command_tests) tests/cli/common.sh

EXTRA_DIST += tests/cli/test_terminal.py
if WITH_PYTHON
TESTS += tests/cli/test_terminal.py
endif

EXTRA_DIST += \
  tests/release/1.0.0/checkpoints \
  tests/release/1.0.0/exports.txt \
  tests/release/1.0.0/flags.txt \
  tests/release/1.0.0/fortran \
  tests/release/1.0.0/program.f90 \
  tests/release/1.0.0/report.txt \
  tests/release/1.0.0/signatures.txt \
  tests/release/1.0.0/sonames.txt \
  tests/release/1.0.0/test_command.sh \
  tests/release/1.0.0/test_python.py \
  tests/release/1.0.0/write_checkpoints.py

release_1_0_0_headers = tests/release/1.0.0/rowmerge.h tests/release/1.0.0/expect.h

check_PROGRAMS += tests/release/1.0.0/test_program
tests_release_1_0_0_test_program_SOURCES = tests/release/1.0.0/test_program.c $(release_1_0_0_headers)
tests_release_1_0_0_test_program_LDADD = librowmerge.la -lm

check_PROGRAMS += tests/release/1.0.0/test_keys
tests_release_1_0_0_test_keys_SOURCES = tests/release/1.0.0/test_keys.c $(release_1_0_0_headers)
tests_release_1_0_0_test_keys_LDADD = librowmerge.la -lm

check_PROGRAMS += tests/release/1.0.0/test_checkpoints
tests_release_1_0_0_test_checkpoints_SOURCES = tests/release/1.0.0/test_checkpoints.c $(release_1_0_0_headers)
tests_release_1_0_0_test_checkpoints_LDADD = librowmerge.la -lm

TESTS += tests/release/1.0.0/test_command.sh
if WITH_PYTHON
TESTS += tests/release/1.0.0/test_python.py
endif

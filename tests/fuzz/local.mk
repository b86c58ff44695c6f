# `./run fuzz` builds each target with clang and libFuzzer, and starts it from the seeds of its name.
EXTRA_DIST += \
  tests/fuzz/checksum.h \
  tests/fuzz/fuzz_block.c \
  tests/fuzz/fuzz_boeing.c \
  tests/fuzz/fuzz_checkpoint.c \
  tests/fuzz/fuzz_decimal.c \
  tests/fuzz/fuzz_market.c \
  tests/fuzz/fuzz_names.c \
  tests/fuzz/fuzz_numpy.c \
  tests/fuzz/fuzz_octave.c \
  tests/fuzz/fuzz_option.c \
  tests/fuzz/fuzz_table.c \
  tests/fuzz/harness.h \
  tests/fuzz/seeds

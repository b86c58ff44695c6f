EXTRA_DIST += tests/blocks/mixes.py tests/blocks/test_blocks.py tests/blocks/test_mpi.py
if WITH_PYTHON
TESTS += tests/blocks/test_blocks.py
if WITH_MPI
TESTS += tests/blocks/test_mpi.py
endif
endif

if WITH_MPI
noinst_PROGRAMS += tests/blocks/spread
tests_blocks_spread_CPPFLAGS = $(AM_CPPFLAGS) $(MPI_CFLAGS)
tests_blocks_spread_LDADD = librowmerge_mpi.la librowmerge.la $(MPI_LIBS) -lm
endif

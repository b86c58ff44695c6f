# The examples use the public header and the public library alone, and each is a test.
EXAMPLES = docs/examples/first docs/examples/constraints docs/examples/reuse \
  docs/examples/plane_network
check_PROGRAMS += $(EXAMPLES)
TESTS += docs/examples/levelling.sh
CLEANFILES += plane_network.svg
EXTRA_DIST += docs/examples/levelling.sh docs/examples/levelling docs/examples/first_python.py

docs_examples_first_SOURCES = docs/examples/first.c
docs_examples_first_LDADD = librowmerge.la
docs_examples_constraints_SOURCES = docs/examples/constraints.c docs/examples/example.h
docs_examples_constraints_LDADD = librowmerge.la -lm
docs_examples_reuse_SOURCES = docs/examples/reuse.c
docs_examples_reuse_LDADD = librowmerge.la -lm
docs_examples_plane_network_SOURCES = docs/examples/plane/adjust.c docs/examples/plane/draw.c \
  docs/examples/plane/survey.c docs/examples/plane/survey.h
docs_examples_plane_network_LDADD = librowmerge.la -lm

if WITH_FORTRAN
check_PROGRAMS += docs/examples/first_fortran
docs_examples_first_fortran_SOURCES = docs/examples/first_fortran.f90
docs_examples_first_fortran_LDADD = librowmerge_fortran.la librowmerge.la $(OPENMP_LIBS)
docs/examples/first_fortran.$(OBJEXT): rowmerge.mod
endif

if WITH_PYTHON
TESTS += docs/examples/first_python.py
endif

# make installcheck builds it.
EXTRA_DIST += docs/examples/first_mpi.c

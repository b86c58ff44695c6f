EXTRA_DIST += tests/bindings/test_coverage.sh tests/bindings/test_python.py
EXTRA_DIST += tests/bindings/test_complex.py tests/bindings/test_habits.py
TESTS += tests/bindings/test_coverage.sh

if WITH_FORTRAN
check_PROGRAMS += tests/bindings/test_fortran
CLEANFILES += cases.mod test_fortran.scratch
tests_bindings_test_fortran_SOURCES = tests/bindings/test_fortran.f90
tests_bindings_test_fortran_LDADD = librowmerge_fortran.la librowmerge.la $(OPENMP_LIBS)
tests/bindings/test_fortran.$(OBJEXT): rowmerge.mod

check_PROGRAMS += tests/bindings/test_generic
tests_bindings_test_generic_SOURCES = tests/bindings/test_generic.f90
tests_bindings_test_generic_LDADD = librowmerge_fortran.la librowmerge.la $(OPENMP_LIBS)
tests/bindings/test_generic.$(OBJEXT): rowmerge_generic.mod
endif

if WITH_PYTHON
TESTS += tests/bindings/test_complex.py
TESTS += tests/bindings/test_habits.py
TESTS += tests/bindings/test_python.py
endif

EXTRA_DIST += tests/bindings/test_octave.m tests/bindings/test_octave.sh
if WITH_OCTAVE
AM_TESTS_ENVIRONMENT += export OCTAVE='$(OCTAVE)';
TESTS += tests/bindings/test_octave.sh
endif

FORTRAN_INCLUDED = \
  src/bindings/fortran/adjustment.inc \
  src/bindings/fortran/blocks.inc \
  src/bindings/fortran/blocks_procedures.inc \
  src/bindings/fortran/blocks_wrapped.inc \
  src/bindings/fortran/direct.inc \
  src/bindings/fortran/fitting.inc \
  src/bindings/fortran/entries.inc \
  src/bindings/fortran/entries_procedures.inc \
  src/bindings/fortran/generic.inc \
  src/bindings/fortran/matrix.inc \
  src/bindings/fortran/one_kind.inc \
  src/bindings/fortran/names.inc \
  src/bindings/fortran/names_interfaces.inc \
  src/bindings/fortran/wrapped.inc
EXTRA_DIST += $(FORTRAN_INCLUDED)

if WITH_FORTRAN
AM_FCFLAGS = $(WARNING_FCFLAGS)
lib_LTLIBRARIES += librowmerge_fortran.la
librowmerge_fortran_la_SOURCES = src/bindings/fortran/rowmerge.f90
librowmerge_fortran_la_LIBADD = librowmerge.la
librowmerge_fortran_la_LDFLAGS = -version-info $(LIBRARY_VERSION) -no-undefined
pkgconfig_DATA += src/bindings/fortran/rowmerge-fortran.pc

# A folder of its own, since pkg-config drops -I/usr/include and compilers seek no module there.
FORTRAN_MODULES = rowmerge.mod rowmerge_generic.mod rowmerge_with_int32.mod rowmerge_with_int64.mod \
  rowmerge_wrapped.mod
nodist_pkginclude_HEADERS = $(FORTRAN_MODULES)
CLEANFILES += $(FORTRAN_MODULES)
$(FORTRAN_MODULES): src/bindings/fortran/rowmerge.lo
	@test -f $@ || { rm -f $<; $(MAKE) $(AM_MAKEFLAGS) $<; }
src/bindings/fortran/rowmerge.lo: $(FORTRAN_INCLUDED)
endif

if WITH_PYTHON
pkgpython_PYTHON = \
  src/bindings/python/rowmerge/__init__.py \
  src/bindings/python/rowmerge/_adjustment.py \
  src/bindings/python/rowmerge/_arrays.py \
  src/bindings/python/rowmerge/_blocks.py \
  src/bindings/python/rowmerge/_differences.py \
  src/bindings/python/rowmerge/_complex.py \
  src/bindings/python/rowmerge/_driver.py \
  src/bindings/python/rowmerge/_errors.py \
  src/bindings/python/rowmerge/_files.py \
  src/bindings/python/rowmerge/_fitting.py \
  src/bindings/python/rowmerge/_handle.py \
  src/bindings/python/rowmerge/_interrupt.py \
  src/bindings/python/rowmerge/_library.py \
  src/bindings/python/rowmerge/_nonlinear.py \
  src/bindings/python/rowmerge/_names.py \
  src/bindings/python/rowmerge/_problem.py \
  src/bindings/python/rowmerge/_rows.py \
  src/bindings/python/rowmerge/_solution.py \
  src/bindings/python/rowmerge/_statistics.py \
  src/bindings/python/rowmerge/_steps.py \
  src/bindings/python/rowmerge/_target.py
dist_pkgpython_DATA = src/bindings/python/rowmerge/py.typed

# Tells the package where its own library is, under any prefix.
nodist_pkgpython_DATA = libdir.txt
CLEANFILES += libdir.txt
libdir.txt: Makefile
	$(AM_V_GEN)echo '$(libdir)' >$@
endif

# pip's way in.
EXTRA_DIST += pyproject.toml src/bindings/python/backend/rowmerge_backend.py \
  src/bindings/python/backend/rowmerge_native.py

include_HEADERS += include/rowmerge_eigen.hpp
cmakedir = $(libdir)/cmake/rowmerge
nodist_cmake_DATA = src/bindings/cmake/rowmerge-config.cmake src/bindings/cmake/rowmerge-config-version.cmake

MEX_FILES = src/bindings/octave/gateway.c src/bindings/octave/request.c src/bindings/octave/request.h
EXTRA_DIST += $(MEX_FILES)

if WITH_OCTAVE
octavedir = $(pkglibdir)/octave
dist_octave_DATA = src/bindings/octave/rowmerge.m
nodist_octave_DATA = src/bindings/octave/rowmerge.mex
CLEANFILES += src/bindings/octave/rowmerge.mex

# mkoctfile takes flags from the environment, where make may have put ours.
src/bindings/octave/rowmerge.mex: $(MEX_FILES) include/rowmerge.h librowmerge.la
	$(AM_V_GEN)$(MKDIR_P) $(@D) && CC='$(CC)' CFLAGS='$(CFLAGS) $(WARNING_CFLAGS)' $(MKOCTFILE) --mex -o $@ \
	  -I$(top_srcdir)/include $(filter %.c,$^) -L.libs -lrowmerge -Wl,-rpath,'$(libdir)'
endif

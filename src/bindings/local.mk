FORTRAN_INCLUDED = \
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
  src/bindings/python/rowmerge/_arrays.py \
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

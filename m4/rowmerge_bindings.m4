# Each binding is built when its tools are found. --enable-NAME makes their absence an error.

# _ROWMERGE_BINDING(NAME, CONDITIONAL): acts on rowmerge_obstacle, and sets NAME_summary.
AC_DEFUN([_ROWMERGE_BINDING], [
  AS_IF([test "$enable_$1" = no], [$1_summary=no],
    [test -z "$rowmerge_obstacle"], [$1_summary=yes],
    [test "$enable_$1" = yes], [AC_MSG_ERROR([--enable-$1 was given, but $rowmerge_obstacle.])],
    [$1_summary="no ($rowmerge_obstacle)"])
  AM_CONDITIONAL([$2], [test "$$1_summary" = yes])
])

# ROWMERGE_FORTRAN: call it before LT_INIT, so that libtool learns the compiler.
AC_DEFUN([ROWMERGE_FORTRAN], [
  AC_REQUIRE([AC_PROG_FC])
  AC_ARG_ENABLE([fortran], [AS_HELP_STRING([--disable-fortran], [leave out the Fortran module])])
  rowmerge_obstacle="there is no Fortran compiler that takes optional arguments with bind(c)"
  AS_IF([test "$enable_fortran" != no && test -n "$FC"], [
    AC_LANG_PUSH([Fortran])
    AC_COMPILE_IFELSE([[
      subroutine probe(x) bind(c)
      use iso_c_binding
      real(c_double), optional :: x
      end subroutine]], [rowmerge_obstacle=])
    AC_LANG_POP([Fortran])])
  AS_IF([test "$ac_cv_fc_compiler_gnu" = yes], [
    WARNING_FCFLAGS="-std=f2018 -Wall -Wextra"
    AS_IF([test "$enable_werror" = yes], [WARNING_FCFLAGS="$WARNING_FCFLAGS -Werror"])])
  AC_SUBST([WARNING_FCFLAGS])
  _ROWMERGE_BINDING([fortran], [WITH_FORTRAN])
])

# ROWMERGE_PYTHON: call it after LT_INIT, since the package loads the shared library.
AC_DEFUN([ROWMERGE_PYTHON], [
  AC_ARG_ENABLE([python], [AS_HELP_STRING([--disable-python], [leave out the Python package])])
  AS_IF([test "$enable_python" = no], [PYTHON=:], [test -z "$PYTHON"], [
    AC_MSG_CHECKING([for a python3 that has SciPy])
    AC_PATH_PROGS_FEATURE_CHECK([PYTHON], [python3],
      [AS_IF(["$ac_path_PYTHON" -c 'import scipy.sparse' 2>/dev/null],
        [ac_cv_path_PYTHON=$ac_path_PYTHON ac_path_PYTHON_found=:])],
      [ac_cv_path_PYTHON=:])
    PYTHON=$ac_cv_path_PYTHON
    AC_MSG_RESULT([$PYTHON])])
  AM_PATH_PYTHON([], [], [:])
  AS_IF([test "$enable_shared" = no], [rowmerge_obstacle="the package needs the shared library"],
    [test "$PYTHON" != : && $PYTHON -c 'import sys, scipy.sparse; sys.exit(sys.hexversion < 0x30a0000)' 2>/dev/null],
      [rowmerge_obstacle=],
    [rowmerge_obstacle="there is no Python 3.10 or later with SciPy; set PYTHON"])
  _ROWMERGE_BINDING([python], [WITH_PYTHON])
])

# ROWMERGE_OCTAVE: call it after LT_INIT, since the MEX file links the shared library.
AC_DEFUN([ROWMERGE_OCTAVE], [
  AC_ARG_ENABLE([octave], [AS_HELP_STRING([--disable-octave], [leave out the MEX function for Octave])])
  AC_ARG_VAR([MKOCTFILE], [Octave's compiler driver])
  AC_ARG_VAR([OCTAVE], [Octave's interpreter, for the tests])
  AC_PATH_PROG([MKOCTFILE], [mkoctfile])
  AC_PATH_PROGS([OCTAVE], [octave-cli octave])
  AS_IF([test "$enable_shared" = no], [rowmerge_obstacle="the MEX file needs the shared library"],
    [test -n "$MKOCTFILE" && test -n "$OCTAVE"], [rowmerge_obstacle=],
    [rowmerge_obstacle="octave or mkoctfile was not found; on Debian: apt-get install octave-dev"])
  _ROWMERGE_BINDING([octave], [WITH_OCTAVE])
])

# ROWMERGE_MPI: the compiler may bring MPI itself, as mpicc does. Otherwise pkg-config is asked.
AC_DEFUN([ROWMERGE_MPI], [
  AC_ARG_ENABLE([mpi], [AS_HELP_STRING([--disable-mpi], [leave out the library and the command on MPI])])
  AC_ARG_VAR([MPI_CFLAGS], [compiler flags for MPI])
  AC_ARG_VAR([MPI_LIBS], [linker flags for MPI])
  AC_ARG_VAR([MPIEXEC], [starts MPI programs, for the tests])
  AC_PATH_PROGS([MPIEXEC], [mpiexec mpirun])
  rowmerge_obstacle="MPI was not found; set MPI_CFLAGS and MPI_LIBS, or on Debian: apt-get install libopenmpi-dev"
  AS_IF([test "$enable_mpi" != no], [
    AC_MSG_CHECKING([for MPI])
    rowmerge_cppflags=$CPPFLAGS rowmerge_libs=$LIBS
    for rowmerge_module in given mpi ompi mpich; do
      AS_IF([test $rowmerge_module != given], [
        MPI_CFLAGS=`$PKG_CONFIG --cflags $rowmerge_module 2>/dev/null | sed 's/^-I/-isystem/; s/ -I/ -isystem/g'`
        MPI_LIBS=`$PKG_CONFIG --libs $rowmerge_module 2>/dev/null`])
      CPPFLAGS="$rowmerge_cppflags $MPI_CFLAGS" LIBS="$MPI_LIBS $rowmerge_libs"
      AC_LINK_IFELSE([AC_LANG_PROGRAM([#include <mpi.h>], [return MPI_Finalize();])], [rowmerge_obstacle=; break])
    done
    CPPFLAGS=$rowmerge_cppflags LIBS=$rowmerge_libs
    AC_MSG_RESULT([${rowmerge_obstacle:-yes}])])
  _ROWMERGE_BINDING([mpi], [WITH_MPI])
])

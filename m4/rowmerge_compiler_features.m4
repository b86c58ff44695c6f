# _ROWMERGE_FEATURE(DESCRIPTION, DECLARATIONS, STATEMENTS)
AC_DEFUN([_ROWMERGE_FEATURE], [
  AC_MSG_CHECKING([for $1])
  AC_LINK_IFELSE([AC_LANG_PROGRAM([[$2]], [[$3]])], [AC_MSG_RESULT([yes])],
    [AC_MSG_RESULT([no])
     AC_MSG_ERROR([$CC lacks $1. Use gcc 8 or later, or clang with libomp.])])
])

# ROWMERGE_COMPILER_FEATURES
#
# Stops with the name of whatever the sources need and the C compiler lacks.
AC_DEFUN([ROWMERGE_COMPILER_FEATURES], [
  rowmerge_saved_cflags=$CFLAGS
  CFLAGS="$CFLAGS -std=c11 $OPENMP_CFLAGS"
  _ROWMERGE_FEATURE([C11 atomics and thread-local storage], [
#include <stdatomic.h>
static _Atomic long long count;
static _Thread_local int step = 1;], [return atomic_fetch_add(&count, step) != 0;])
  _ROWMERGE_FEATURE([the task loops and places of OpenMP 4.5], [
#include <omp.h>
static volatile int seen;], [
#pragma omp taskloop grainsize(1)
    for (int k = 0; k < 2; k++)
      seen = omp_get_num_places();])
  _ROWMERGE_FEATURE([the vector types and the cleanup attribute of GNU C], [
typedef double pair __attribute__((vector_size(16)));
static void finish(pair *x) { *x += *x; }], [
    __attribute__((cleanup(finish))) pair x = {1, 2};
    return x[0] > x[1];])
  CFLAGS=$rowmerge_saved_cflags
])

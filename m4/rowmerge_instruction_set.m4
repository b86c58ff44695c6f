# ROWMERGE_INSTRUCTION_SET(NAME, FLAGS, HEADER, STATEMENT)
#
# Sets the conditional and the macro HAVE_NAME, the variable NAME_CFLAGS and have_NAME when
# the compiler builds STATEMENT with FLAGS. The CPU is asked at run time, not here.
AC_DEFUN([ROWMERGE_INSTRUCTION_SET], [
  AC_MSG_CHECKING([whether $CC builds $1 kernels])
  rowmerge_saved_cflags=$CFLAGS
  CFLAGS="$CFLAGS $2"
  AC_COMPILE_IFELSE([AC_LANG_PROGRAM([[#include <$3>]], [[$4]])],
    [have_$1=yes], [have_$1=no])
  CFLAGS=$rowmerge_saved_cflags
  AC_MSG_RESULT([$have_$1])
  AS_IF([test "$have_$1" = yes], [AC_DEFINE([HAVE_$1], [1], [The $1 kernels are built.])])
  AC_SUBST([$1_CFLAGS], ["$2"])
  AM_CONDITIONAL([HAVE_$1], [test "$have_$1" = yes])
])

# ROWMERGE_DEPENDENCY(NAME, HEADER, FUNCTION, LIBRARIES, DEBIAN-PACKAGE)
#
# Finds a required library, under --with-NAME=PREFIX or else on the compiler's own paths,
# and stops with a message that names it when it is missing. Appends to DEPENDENCY_CPPFLAGS,
# DEPENDENCY_LDFLAGS and DEPENDENCY_LIBS, and sets NAME_origin for the summary.
AC_DEFUN([ROWMERGE_DEPENDENCY], [
  AC_ARG_WITH([$1],
    [AS_HELP_STRING([--with-$1=PREFIX], [find $1 in PREFIX/include and PREFIX/lib])],
    [], [with_$1=yes])
  rowmerge_includes=
  rowmerge_libs="$4"
  AS_CASE([$with_$1],
    [no], [AC_MSG_ERROR([$1 is required; --without-$1 is not supported])],
    [yes], [$1_origin=system],
    [$1_origin=$with_$1
      rowmerge_roots=$with_$1/include
      AS_IF([test ! -f "$rowmerge_roots/$2"],
        [AC_MSG_ERROR([$1 is not in $with_$1: there is no $2 under $rowmerge_roots])])
      rowmerge_includes="-isystem $rowmerge_roots"
      for rowmerge_folder in "$with_$1/lib" "$with_$1/lib64"; do
        AS_IF([test -d "$rowmerge_folder"],
          [rowmerge_libs="-L$rowmerge_folder $rowmerge_libs"
           DEPENDENCY_LDFLAGS="$DEPENDENCY_LDFLAGS -Wl,-rpath,$rowmerge_folder"])
      done])

  rowmerge_saved_cppflags=$CPPFLAGS
  rowmerge_saved_libs=$LIBS
  CPPFLAGS="$CPPFLAGS $rowmerge_includes"
  LIBS="$DEPENDENCY_LDFLAGS $rowmerge_libs $OPENMP_CFLAGS -lm $LIBS"
  AC_MSG_CHECKING([for $1])
  AC_LINK_IFELSE(
    [AC_LANG_PROGRAM([[#include <$2>]],
      [[void (*volatile function)(void) = (void (*)(void))$3; return function == 0;]])],
    [AC_MSG_RESULT([$$1_origin])],
    [AC_MSG_RESULT([no])
     AC_MSG_ERROR([$1 was not found (header $2, libraries $4).
Install it (on Debian: apt-get install $5) or give --with-$1=PREFIX.])])
  CPPFLAGS=$rowmerge_saved_cppflags
  LIBS=$rowmerge_saved_libs
  DEPENDENCY_CPPFLAGS="$DEPENDENCY_CPPFLAGS $rowmerge_includes"
  DEPENDENCY_LIBS="$DEPENDENCY_LIBS $rowmerge_libs"
])

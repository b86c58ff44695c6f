# ROWMERGE_OPENMP_RUNTIME
#
# Sets OPENMP_LIBS to the runtime that the C compiler's OpenMP code needs. The static library may be
# linked by another compiler, to which -fopenmp would mean another runtime.
AC_DEFUN([ROWMERGE_OPENMP_RUNTIME], [
  AC_MSG_CHECKING([for the OpenMP runtime])
  rowmerge_llvm=$($CC -print-resource-dir 2>/dev/null)
  rowmerge_llvm=${rowmerge_llvm%/clang/*}
  rowmerge_saved_cflags=$CFLAGS
  CFLAGS="$CFLAGS $OPENMP_CFLAGS"
  OPENMP_LIBS=$OPENMP_CFLAGS
  AC_COMPILE_IFELSE([AC_LANG_PROGRAM([[volatile int seen;]], [[
#pragma omp parallel
      seen = 1;]])],
    [for rowmerge_runtime in -lgomp "${rowmerge_llvm:+-L$rowmerge_llvm }-lomp" -liomp5; do
      AS_IF([$CC $rowmerge_saved_cflags $LDFLAGS -o conftest$EXEEXT conftest.$OBJEXT $rowmerge_runtime -pthread \
          >&AS_MESSAGE_LOG_FD 2>&1],
        [OPENMP_LIBS="$rowmerge_runtime -pthread"; break])
    done
    rm -f conftest$EXEEXT])
  CFLAGS=$rowmerge_saved_cflags
  AC_MSG_RESULT([$OPENMP_LIBS])
])

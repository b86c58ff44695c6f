# BLIS is not linked but loaded at run time; src/base/blis_library.h says why.

# A program that writes to conftest.out the library's file and version or, where it fails, the reason.
AC_DEFUN([_ROWMERGE_BLIS_PROGRAM], [AC_LANG_SOURCE([[
#define _GNU_SOURCE
#include <blis.h>
#include <dlfcn.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

/* Says what is wrong, should the next step fail or crash. */
static void say(const char *first, const char *second)
{
    FILE *out = fopen("conftest.out", "w");
    fprintf(out, "%s\n%s\n", first, second);
    fclose(out);
}

static int has_kernels(arch_t kernels)
{
    int status = 0;
    char number[16];
    if (fork() == 0) {
        sprintf(number, "%d", (int)kernels);
        setenv("BLIS_ARCH_TYPE", number, 1);
        bli_init();
        bli_arch_query_id();
        _exit(0);
    }
    wait(&status);
    return !WIFSIGNALED(status) || WTERMSIG(status) != SIGABRT;
}

int main(void)
{
    Dl_info library;
    void *symbol = dlsym(RTLD_DEFAULT, "bli_init");
    say("it is static, and rowmerge needs the shared library", "");
    if (!symbol || !dladdr(symbol, &library))
        return 1;
    say("it does not match blis.h: the versions differ", "");
#ifdef BLIS_VERSION_STRING
    if (!strstr(bli_info_get_version_str(), BLIS_VERSION_STRING))
        return 1;
#endif
    say("it does not match blis.h: the integers differ in size", "");
    if ((int)bli_info_get_int_type_size() != 8 * (int)sizeof(dim_t))
        return 1;
    say("it does not match blis.h: the kernels are numbered differently", "");
    if (strcmp(bli_arch_string(BLIS_ARCH_GENERIC), "generic") != 0)
        return 1;
    say("it does not match blis.h: it lacks kernels that the header names", "");
]m4_foreach_w([rowmerge_kernels], [SKX ZEN4 HASWELL ZEN], [[#]ifdef BLIS_CONFIG_[]rowmerge_kernels
    if (!has_kernels(BLIS_ARCH_[]rowmerge_kernels))
        return 1;
[#]endif
])[
    say("it does not match blis.h: a product fails", "");
    double a[] = {1, 2, 3, 4}, c[4] = {0}, one = 1;
    rntm_t settings = BLIS_RNTM_INITIALIZER;
    settings.num_threads = 1;
    bli_dgemm_ex(BLIS_NO_TRANSPOSE, BLIS_NO_TRANSPOSE, 2, 2, 2, &one, a, 2, 1, a, 2, 1, &one, c, 2, 1, NULL,
                 &settings);
    if (c[0] != 7 || c[1] != 10 || c[2] != 15 || c[3] != 22)
        return 1;
    say(library.dli_fname, bli_info_get_version_str());
    return 0;
}
]])])

# Sets rowmerge_includes, and rowmerge_candidates to the libraries to try. Those of a prefix are named by
# their files, so that the linker cannot fall back on the system's. AMD calls its threaded one blis-mt.
AC_DEFUN([_ROWMERGE_BLIS_CANDIDATES], [
  AS_CASE([$with_blis],
    [no], [AC_MSG_ERROR([blis is required; --without-blis is not supported])],
    [yes], [rowmerge_root=/usr rowmerge_includes= rowmerge_candidates="-lblis -lblis-mt"],
    [AS_IF([test ! -f "$with_blis/include/blis.h" && test ! -f "$with_blis/include/blis/blis.h"],
       [AC_MSG_ERROR([blis is not in $with_blis: there is no blis.h under $with_blis/include])])
     rowmerge_root=$(cd "$with_blis" && pwd)
     rowmerge_includes="-isystem $rowmerge_root/include"
     rowmerge_candidates=
     for rowmerge_file in lib/libblis lib64/libblis lib/libblis-mt lib64/libblis-mt; do
       for rowmerge_file in "$rowmerge_root/$rowmerge_file.so" "$rowmerge_root/$rowmerge_file.dylib"; do
         AS_IF([test -f "$rowmerge_file"], [rowmerge_candidates="$rowmerge_candidates $rowmerge_file"])
       done
     done
     AS_IF([test -z "$rowmerge_candidates"],
       [AC_MSG_ERROR([blis is not in $with_blis: there is no shared libblis or libblis-mt in lib or lib64])])])
  AS_IF([test -f "$rowmerge_root/include/blis/blis.h"],
    [rowmerge_includes="$rowmerge_includes -isystem $rowmerge_root/include/blis"])
])

# Tries $rowmerge_library. Sets blis_file and blis_version, or adds to rowmerge_faults.
AC_DEFUN([_ROWMERGE_BLIS_TRY], [
  rowmerge_saved_libs=$LIBS
  rowmerge_saved_path=$LD_LIBRARY_PATH
  LIBS="$rowmerge_library $DEPENDENCY_LIBS $OPENMP_CFLAGS -lm $LIBS"
  AS_CASE([$rowmerge_library], [-l*], [rowmerge_file=$(echo "$rowmerge_library.so" | sed s/^-l/lib/)],
    [rowmerge_file=$rowmerge_library
     export LD_LIBRARY_PATH="${rowmerge_library%/*}${LD_LIBRARY_PATH:+:$LD_LIBRARY_PATH}"])
  echo "no program can be built with it and blis.h, or run" >conftest.out
  AC_RUN_IFELSE([_ROWMERGE_BLIS_PROGRAM],
    [blis_file=$(sed -n 1p conftest.out) blis_version=$(sed -n 2p conftest.out)],
    [rowmerge_faults="$rowmerge_faults
  $rowmerge_library: $(sed -n 1p conftest.out)"],
    [AC_LINK_IFELSE([_ROWMERGE_BLIS_PROGRAM], [blis_file=$rowmerge_file])])
  rm -f conftest.out
  LIBS=$rowmerge_saved_libs
  LD_LIBRARY_PATH=$rowmerge_saved_path
])

# ROWMERGE_BLIS
#
# Finds blis.h and a shared library that matches it. Defines RM_BLIS_LIBRARY and RM_BLIS_VERSION, appends to
# DEPENDENCY_CPPFLAGS and DEPENDENCY_LIBS, and sets blis_origin for the summary.
AC_DEFUN([ROWMERGE_BLIS], [
  AC_ARG_WITH([blis], [AS_HELP_STRING([--with-blis=PREFIX], [find blis in PREFIX/include and PREFIX/lib])],
    [], [with_blis=yes])
  AC_CHECK_FUNC([dladdr], [], [DEPENDENCY_LIBS="$DEPENDENCY_LIBS -ldl"])
  _ROWMERGE_BLIS_CANDIDATES
  AC_MSG_CHECKING([for blis])
  rowmerge_saved_cppflags=$CPPFLAGS
  CPPFLAGS="$rowmerge_includes $CPPFLAGS"
  blis_file= blis_version= rowmerge_faults=
  for rowmerge_library in $rowmerge_candidates; do
    _ROWMERGE_BLIS_TRY
    test -z "$blis_file" || break
  done
  CPPFLAGS=$rowmerge_saved_cppflags
  blis_origin="$blis_file${blis_version:+, version $blis_version}"
  AC_MSG_RESULT([${blis_origin:-no}])
  AS_IF([test -z "$blis_file"], [AC_MSG_ERROR([no usable blis was found.$rowmerge_faults
Install it (on Debian: apt-get install libblis-openmp-dev) or give --with-blis=PREFIX.])])
  AC_DEFINE_UNQUOTED([RM_BLIS_LIBRARY], ["$blis_file"], [The BLIS that is loaded at run time.])
  AS_IF([test -n "$blis_version"],
    [AC_DEFINE_UNQUOTED([RM_BLIS_VERSION], ["$blis_version"], [The version of BLIS that matches blis.h.])])
  DEPENDENCY_CPPFLAGS="$DEPENDENCY_CPPFLAGS $rowmerge_includes"
])

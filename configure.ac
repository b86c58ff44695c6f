AC_PREREQ([2.69])
AC_INIT([rowmerge], [1.1.0])
AC_CONFIG_SRCDIR([include/rowmerge.h])
AC_CONFIG_AUX_DIR([build-aux])
AC_CONFIG_MACRO_DIRS([m4])
AM_INIT_AUTOMAKE([1.14 foreign subdir-objects tar-ustar -Wall -Wno-portability])
AM_SILENT_RULES([yes])

# libtool's current:revision:age. A release that adds functions raises current and age and
# zeroes revision; any other release raises revision. Functions are never removed.
AC_SUBST([LIBRARY_VERSION], [2:0:2])

: "${CFLAGS=-O2 -g}"
AC_PROG_CC
AC_SYS_LARGEFILE
AM_PROG_AR
ROWMERGE_FORTRAN
LT_INIT
ROWMERGE_PYTHON
ROWMERGE_OCTAVE
AM_CONDITIONAL([WITH_SHARED_LIBRARY], [test "$enable_shared" = yes])
PKG_PROG_PKG_CONFIG
PKG_INSTALLDIR
ROWMERGE_MPI

AC_ARG_ENABLE([werror], [AS_HELP_STRING([--enable-werror], [treat warnings as errors])])
WARNING_CFLAGS="-Wall -Wextra -Wshadow -Wstrict-prototypes -Wmissing-prototypes -Wvla"
AS_IF([test "$enable_werror" = yes], [WARNING_CFLAGS="$WARNING_CFLAGS -Werror"])
AC_SUBST([WARNING_CFLAGS])

AC_OPENMP
AS_IF([test "$ac_cv_prog_c_openmp" = unsupported || test "$enable_openmp" = no],
  [AC_MSG_ERROR([OpenMP is required. Use gcc, or clang with libomp (on Debian: libomp-dev).])])
ROWMERGE_OPENMP_RUNTIME
ROWMERGE_COMPILER_FEATURES
AC_CHECK_FUNCS([gettid memrchr mkostemp])

ROWMERGE_BLIS
ROWMERGE_DEPENDENCY([hwloc], [hwloc.h], [hwloc_topology_init], [-lhwloc], [libhwloc-dev])
ROWMERGE_DEPENDENCY([zlib], [zlib.h], [inflate], [-lz], [zlib1g-dev])
# Where the benchmark finds its peer. The library needs nothing from SuiteSparse.
AC_ARG_WITH([suitesparse],
  [AS_HELP_STRING([--with-suitesparse=PREFIX], [find the benchmark's peers in PREFIX/include and PREFIX/lib])])
AS_CASE([$with_suitesparse], [''|yes|no], [PEER_CPPFLAGS='-isystem /usr/include/suitesparse'],
  [PEER_CPPFLAGS="-isystem $with_suitesparse/include -isystem $with_suitesparse/include/suitesparse"
   PEER_LDFLAGS="-L$with_suitesparse/lib -Wl,-rpath,$with_suitesparse/lib"])
AC_SUBST([PEER_CPPFLAGS])
AC_SUBST([PEER_LDFLAGS])
AC_SUBST([DEPENDENCY_CPPFLAGS])
AC_SUBST([DEPENDENCY_LDFLAGS])
AC_SUBST([DEPENDENCY_LIBS])

ROWMERGE_INSTRUCTION_SET([AVX2], [-mavx2 -mfma], [immintrin.h],
  [__m256d x = _mm256_setzero_pd(); x = _mm256_fmadd_pd(x, x, x);])
ROWMERGE_INSTRUCTION_SET([AVX512], [-mavx512f -mavx512dq -mavx512vl -mfma], [immintrin.h],
  [__m512d x = _mm512_setzero_pd(); x = _mm512_fmadd_pd(x, x, x);])
ROWMERGE_INSTRUCTION_SET([NEON], [], [arm_neon.h], [float64x2_t x = vdupq_n_f64(0); x = vfmaq_f64(x, x, x);])

PKG_CHECK_MODULES([CHECK], [check >= 0.15], [have_check=yes],
  [have_check="no (make check needs Check; on Debian: apt-get install check)"])
AM_CONDITIONAL([HAVE_CHECK], [test "$have_check" = yes])

# With no shared library, every user needs the dependencies. Outside /usr, a run path spares
# users LD_LIBRARY_PATH and ldconfig.
PC_LIBS_PRIVATE="$DEPENDENCY_LDFLAGS $DEPENDENCY_LIBS $OPENMP_LIBS -lm"
AS_IF([test "$enable_shared" = no], [PC_LIBS=$PC_LIBS_PRIVATE PC_LIBS_PRIVATE=],
  [test "$prefix" != /usr], [PC_LIBS='-Wl,-rpath,${libdir}'])
AC_SUBST([enable_shared])
AC_SUBST([OPENMP_LIBS])
AC_SUBST([PC_LIBS])
AC_SUBST([PC_LIBS_PRIVATE])

AC_CONFIG_FILES([Makefile rowmerge.pc src/mpi/rowmerge-mpi.pc src/bindings/fortran/rowmerge-fortran.pc
  src/bindings/cmake/rowmerge-config.cmake src/bindings/cmake/rowmerge-config-version.cmake])
AC_OUTPUT

cat <<SUMMARY

rowmerge $PACKAGE_VERSION
  prefix            $prefix
  compiler          $CC $CFLAGS $OPENMP_CFLAGS
  libraries         shared: $enable_shared, static: $enable_static
  kernels           generic: yes, AVX2: $have_AVX2, AVX-512: $have_AVX512, NEON: $have_NEON
  BLIS              $blis_origin
  hwloc             $hwloc_origin
  zlib              $zlib_origin
  Fortran module    $fortran_summary
  Python package    $python_summary
  Octave function   $octave_summary
  MPI               $mpi_summary
  tests             $have_check
SUMMARY

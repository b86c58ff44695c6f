/* BLIS, loaded privately at run time.
 *
 * libblis exports dgemm_ and the rest of the BLAS. Linked as a dependency, it would serve the host program
 * and its LAPACK in place of the BLAS that they asked for. Loaded locally, it serves nobody but us. */
#ifndef RM_BLIS_LIBRARY_H
#define RM_BLIS_LIBRARY_H

#include <stdbool.h>

/* Unless it optimises, gcc keeps the plain static functions of blis.h, and so their calls into BLIS. */
#if defined(__OPTIMIZE__) || defined(__clang__)
#include <blis.h>
#else
#pragma GCC push_options
#pragma GCC optimize("O1", "toplevel-reorder")
#include <blis.h>
#pragma GCC pop_options
#endif

typedef struct {
    __typeof__(bli_dgemm_ex) *dgemm; /* NULL when BLIS is not to be used */
    const char *architecture;        /* BLIS's name for its kernels, or "none" when it is not loaded */
    __typeof__(bli_dsyrk_ex) *dsyrk; /* these too */
    __typeof__(bli_dtrsm_ex) *dtrsm;
    bool unpacked; /* its kernels take thin operands as they lie */
} rm_blis_library;

/* Loads the file `path`, or else one of that name from the loader's own folders, and starts it for good.
 * `version`, unless NULL, is the only one accepted: releases of one soname differ in their structures.
 * `vector_bits` is the width of the processor's fused multiply-add, or 0 without one. */
rm_blis_library rm_blis_load(const char *path, const char *version, int vector_bits);

#endif

/* Times one SuiteSparse solver on one problem, and prints the figures as JSON.
 *
 *   peer                                 versions and OpenBLAS's kernels
 *   peer METHOD ORDERING PROBLEM X       solves PROBLEM, and writes x to X as raw doubles
 *
 * METHOD is qr (SuiteSparseQR), cholesky (CHOLMOD, given A') or cholesky-formed (CHOLMOD, given A'A).
 * PROBLEM is a packed file, so that no parser adds to the peer's peak memory.
 *
 * SuiteSparseQR and CHOLMOD's supernodal module are under the GPL, so this program is never installed. */
#include <SuiteSparseQR_C.h>
#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "packed.h"

char *openblas_get_config(void);
char *openblas_get_corename(void);

typedef struct {
    double analyze, factor, solve; /* seconds */
    double flops, nnz_r;
} figures;

static double now(clockid_t clock)
{
    struct timespec time;
    clock_gettime(clock, &time);
    return time.tv_sec + 1e-9 * time.tv_nsec;
}

/* BLIS and the reference libraries export the same names, and the system may prefer one of them. */
static void require_openblas(void)
{
    const char *routines[] = {"dgemm_", "dsyrk_", "dtrsm_", "dlarfb_", "dpotrf_"};
    for (size_t i = 0; i < sizeof routines / sizeof *routines; i++) {
        Dl_info library;
        require(dladdr(dlsym(RTLD_DEFAULT, routines[i]), &library) && strstr(library.dli_fname, "openblas"),
                "BLAS or LAPACK does not come from OpenBLAS");
    }
}

static cholmod_dense *solve_by_qr(const char *ordering, cholmod_sparse *a, cholmod_dense *b, figures *out,
                                  cholmod_common *common)
{
    int code = !strcmp(ordering, "amd")      ? SPQR_ORDERING_AMD
               : !strcmp(ordering, "colamd") ? SPQR_ORDERING_COLAMD
               : !strcmp(ordering, "metis")  ? SPQR_ORDERING_METIS
                                             : SPQR_ORDERING_DEFAULT;
    double start = now(CLOCK_MONOTONIC);
    cholmod_dense *x = SuiteSparseQR_C_backslash(code, SPQR_DEFAULT_TOL, a, b, common);
    out->analyze = common->SPQR_analyze_time;
    out->factor = common->SPQR_factorize_time;
    out->solve = now(CLOCK_MONOTONIC) - start - out->analyze - out->factor;
    out->flops = common->SPQR_flopcount;
    out->nnz_r = common->SPQR_istat[0];
    return x;
}

/* The upper triangle of A'A when `formed`; else A', which CHOLMOD multiplies by its transpose as it goes. */
static cholmod_sparse *normal_matrix(cholmod_sparse *a, int formed, cholmod_common *common)
{
    cholmod_sparse *transpose = cholmod_l_transpose(a, 1, common);
    if (!formed)
        return transpose;
    cholmod_sparse *product = cholmod_l_ssmult(transpose, a, 1, 1, 0, common);
    cholmod_l_free_sparse(&transpose, common);
    return product;
}

static cholmod_dense *solve_by_cholesky(const char *ordering, int formed, cholmod_sparse *a, cholmod_dense *b,
                                        figures *out, cholmod_common *common)
{
    common->nmethods = 1;
    common->method[0].ordering = !strcmp(ordering, "metis") ? CHOLMOD_METIS : CHOLMOD_AMD;
    double start = now(CLOCK_MONOTONIC);
    cholmod_sparse *normal = normal_matrix(a, formed, common);
    cholmod_factor *factor = cholmod_l_analyze(normal, common);
    double analyzed = now(CLOCK_MONOTONIC);
    require(cholmod_l_factorize(normal, factor, common) && common->status == CHOLMOD_OK, "CHOLMOD failed");
    double factored = now(CLOCK_MONOTONIC);

    double one[2] = {1, 0}, zero[2] = {0, 0};
    cholmod_dense *right = cholmod_l_zeros(a->ncol, 1, CHOLMOD_REAL, common);
    cholmod_l_sdmult(a, 1, one, zero, b, right, common);
    cholmod_dense *x = cholmod_l_solve(CHOLMOD_A, factor, right, common);
    *out = (figures){analyzed - start, factored - analyzed, now(CLOCK_MONOTONIC) - factored, common->fl,
                     common->lnz};
    cholmod_l_free_dense(&right, common);
    cholmod_l_free_factor(&factor, common);
    cholmod_l_free_sparse(&normal, common);
    return x;
}

int main(int argc, char **argv)
{
    require_openblas();
    if (argc == 1) {
        printf("{\"suitesparse\": \"%d.%d.%d\", \"openblas\": \"%s\", \"kernels\": \"%s\"}\n",
               SUITESPARSE_MAIN_VERSION, SUITESPARSE_SUB_VERSION, SUITESPARSE_SUBSUB_VERSION,
               openblas_get_config(), openblas_get_corename());
        return EXIT_SUCCESS;
    }
    require(argc == 5, "usage: peer [METHOD ORDERING PROBLEM X]");
    const char *method = argv[1], *ordering = argv[2];
    cholmod_common common;
    cholmod_l_start(&common);
    packed_problem problem = packed_read(argv[3]);
    const int xtype = problem.parts == 2 ? CHOLMOD_COMPLEX : CHOLMOD_REAL;
    require(problem.parts == 1 || !strcmp(method, "qr"), "only qr takes a complex problem");
    cholmod_sparse a = {.nrow = problem.m,
                        .ncol = problem.n,
                        .nzmax = problem.entries,
                        .p = problem.start,
                        .i = problem.row,
                        .x = problem.value,
                        .itype = CHOLMOD_LONG,
                        .xtype = xtype,
                        .sorted = 1,
                        .packed = 1};
    cholmod_dense b = {
        .nrow = problem.m, .ncol = 1, .nzmax = problem.m, .d = problem.m, .x = problem.b, .xtype = xtype};

    figures out;
    double start = now(CLOCK_PROCESS_CPUTIME_ID);
    cholmod_dense *x = !strcmp(method, "qr") ? solve_by_qr(ordering, &a, &b, &out, &common)
                                             : solve_by_cholesky(ordering, !strcmp(method, "cholesky-formed"),
                                                                 &a, &b, &out, &common);
    require(x != NULL, "the solver failed");
    printf("{\"seconds\": {\"analyze\": %.9f, \"factor\": %.9f, \"solve\": %.9f}, \"cpu_seconds\": %.9f, "
           "\"flops\": %.0f, \"nnz_r\": %.0f}\n",
           out.analyze, out.factor, out.solve, now(CLOCK_PROCESS_CPUTIME_ID) - start, out.flops, out.nnz_r);
    packed_write_solution(argv[4], x->x, problem.parts * problem.n);
    cholmod_l_free_dense(&x, &common);
    packed_free(&problem);
    cholmod_l_finish(&common);
    return EXIT_SUCCESS;
}

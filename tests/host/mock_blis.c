/* A stand-in for libblis that agrees with the installed blis.h, unless a macro says otherwise:
 *   OWN_CHOICE       the name of the kernels that it picks when none are named to it
 *   MOCK_VERSION     its version
 *   INTEGER_BITS     the size of its integers
 *   LAST_NAME        its name for the number that blis.h gives the generic kernels
 *   LACKS_KERNELS    it aborts when any are named
 * The functions have their names from labels, since their prototypes vary with the release. */
#include <blis.h>
#include <stdlib.h>
#include <string.h>

#ifndef OWN_CHOICE
#define OWN_CHOICE "generic"
#endif
#ifndef MOCK_VERSION
#ifdef BLIS_VERSION_STRING
#define MOCK_VERSION BLIS_VERSION_STRING
#else
#define MOCK_VERSION "0.9.0"
#endif
#endif
#ifndef INTEGER_BITS
#define INTEGER_BITS (8 * sizeof(dim_t))
#endif
#ifndef LAST_NAME
#define LAST_NAME "generic"
#endif

enum { UNCHOSEN = -1, OWN = BLIS_NUM_ARCHS };

void mock_init(void) __asm__("bli_init");
const char *mock_version(void) __asm__("bli_info_get_version_str");
gint_t mock_integer_bits(void) __asm__("bli_info_get_int_type_size");
int mock_choice(void) __asm__("bli_arch_query_id");
const char *mock_name(int id) __asm__("bli_arch_string");
void mock_dgemm(trans_t, trans_t, dim_t m, dim_t n, dim_t k, const double *, const double *a, inc_t lda,
                inc_t, const double *b, inc_t ldb, inc_t, const double *, double *c,
                inc_t ldc) __asm__("bli_dgemm_ex");

/* Made once, as BLIS's is. */
int mock_choice(void)
{
    static int choice = UNCHOSEN;
    const char *named = getenv("BLIS_ARCH_TYPE");
#ifdef LACKS_KERNELS
    if (named)
        abort();
#endif
    if (choice == UNCHOSEN)
        choice = named                           ? (int)strtol(named, NULL, 10)
                 : strcmp(OWN_CHOICE, "generic") ? OWN
                                                 : BLIS_ARCH_GENERIC;
    return choice;
}

void mock_init(void)
{
    mock_choice();
}

const char *mock_version(void)
{
    return MOCK_VERSION;
}

gint_t mock_integer_bits(void)
{
    return INTEGER_BITS;
}

const char *mock_name(int id)
{
    if (id == OWN)
        return OWN_CHOICE;
    if (id == BLIS_ARCH_GENERIC)
        return LAST_NAME;
    return id == BLIS_ARCH_SKX ? "skx" : id == BLIS_ARCH_HASWELL ? "haswell" : "other";
}

/* C += A B by rows, which is all that configure asks. */
void mock_dgemm(trans_t form_a, trans_t form_b, dim_t m, dim_t n, dim_t k, const double *alpha,
                const double *a, inc_t lda, inc_t step_a, const double *b, inc_t ldb, inc_t step_b,
                const double *beta, double *c, inc_t ldc)
{
    (void)form_a, (void)form_b, (void)beta;
    for (dim_t i = 0; i < m; i++)
        for (dim_t j = 0; j < n; j++)
            for (dim_t l = 0; l < k; l++)
                c[i * ldc + j] += *alpha * a[i * lda + l * step_a] * b[l * ldb + j * step_b];
}

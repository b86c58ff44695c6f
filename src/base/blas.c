#include "base/blas.h"

#include "base/blas_blis.h"
#include "base/parallel.h"

enum {
    /* Below these sizes our own kernel is as fast as BLIS, and takes no lock. Kernels that need not pack
     * their operands win from much thinner products on. */
    LEAST_PACKED_SIDE = 64,
    LEAST_PACKED_VOLUME = 1 << 24,
    LEAST_THIN_SIDE = 4,
    LEAST_THIN_INNER = 32,
    LEAST_THIN_VOLUME = 1 << 20,
    /* A smaller triangle is made faster by strips of so many rows. */
    LEAST_SYRK_SIDE = 128,
    STRIP_ROWS = 24,

    STEP_VOLUME = 1 << 29, /* between two looks for a cancellation */
    TILE_SIDE = 384,
    LEAST_CHUNK_VOLUME = 1 << 21,
    ENOUGH_CHUNKS = 64,
    MOST_PARTIAL_SUMS = 1 << 20,
};

static rm_operand operand(bool transpose, const double *values, int64_t ld)
{
    return transpose ? (rm_operand){values, 1, ld} : (rm_operand){values, ld, 1};
}

static void scale(const rm_product *p)
{
    for (int64_t i = 0; i < p->m; i++)
        for (int64_t j = 0; j < p->n; j++)
            p->c[i * p->ldc + j] = p->beta != 0 ? p->beta * p->c[i * p->ldc + j] : 0;
}

static bool suits_blis(const rm_product *p)
{
    const int64_t side = rm_least(p->m, p->n);
    const double volume = (double)p->m * (double)p->n * (double)p->k;
    if (rm_least(side, p->k) >= LEAST_PACKED_SIDE && volume >= LEAST_PACKED_VOLUME)
        return true;
    return side >= LEAST_THIN_SIDE && p->k >= LEAST_THIN_INNER && volume >= LEAST_THIN_VOLUME &&
           rm_blis_takes_thin_products();
}

static void multiply(const rm_context *context, const rm_product *p)
{
    if (p->m == 0 || p->n == 0 || p->k == 0) {
        scale(p);
        return;
    }
    if (!rm_blis_is_allowed(context) || !suits_blis(p) || !rm_blis_multiply(p))
        context->kernels->multiply(p);
}

/* At least the upper triangle of a symmetric product. */
static void multiply_upper(const rm_context *context, const rm_product *p)
{
    if (p->n >= LEAST_SYRK_SIDE && p->k >= LEAST_PACKED_SIDE && rm_blis_is_allowed(context) &&
        suits_blis(p) && rm_blis_multiply_upper(p))
        return;
    for (int64_t i = 0; i < p->m; i += STRIP_ROWS) {
        const rm_product strip = rm_product_part(p, i, STRIP_ROWS, i, p->n, 0, p->k);
        multiply(context, &strip);
    }
}

/* Takes the inner size in steps, and reports each. */
static int multiply_in_steps(const rm_context *context, const rm_product *p, bool upper)
{
    const int64_t step = TILE_SIDE + STEP_VOLUME / (p->m * p->n + 1);
    int status = 0;
    for (int64_t l = 0; !status && (l == 0 || l < p->k); l += step) {
        const rm_product part = rm_product_part(p, 0, p->m, 0, p->n, l, step);
        (upper ? multiply_upper : multiply)(context, &part);
        status = rm_report_flops(context, (upper ? 1 : 2) * (double)(part.m * part.n) * (double)part.k);
    }
    return status;
}

void rm_multiply(const rm_context *context, bool transpose_a, bool transpose_b, int64_t m, int64_t n,
                 int64_t k, double alpha, const double *a, int64_t lda, const double *b, int64_t ldb,
                 double beta, double *c, int64_t ldc)
{
    multiply(context, &(rm_product){m, n, k, alpha, beta, operand(transpose_a, a, lda),
                                    operand(transpose_b, b, ldb), c, ldc});
}

/* A product cut into tiles of C and, where those are few, into layers of the inner size. */
typedef struct {
    int64_t rows, columns, inner; /* of one chunk */
    int64_t down, across, layers;
} cuts;

/* The size of the pieces when `count` is cut evenly into pieces of about `most` at most. */
static int64_t even_size(int64_t count, int64_t most)
{
    return rm_divide_up(rm_divide_up(count, rm_divide_up(count, most)), RM_MOST_LANES) * RM_MOST_LANES;
}

static cuts choose_cuts(int64_t m, int64_t n, int64_t k, bool upper)
{
    if (m == 0 || n == 0 || k == 0)
        return (cuts){m, n, k, 1, 1, 1};
    /* A thin product costs as much as a whole vector's width. */
    int64_t thick_m = m + RM_MOST_LANES, thick_n = rm_least(n, TILE_SIDE) + RM_MOST_LANES;
    cuts c;
    c.columns = even_size(n, TILE_SIDE + LEAST_CHUNK_VOLUME / thick_m / k);
    c.rows = upper ? c.columns : even_size(m, TILE_SIDE + LEAST_CHUNK_VOLUME / thick_n / k);
    c.down = rm_divide_up(m, c.rows);
    c.across = rm_divide_up(n, c.columns);
    int64_t least_inner = 4 * TILE_SIDE + LEAST_CHUNK_VOLUME / thick_m / thick_n;
    int64_t layers =
        rm_least(rm_least(ENOUGH_CHUNKS / c.down / c.across, k / least_inner), 1 + MOST_PARTIAL_SUMS / m / n);
    c.inner = rm_divide_up(k, layers > 1 ? layers : 1);
    c.layers = rm_divide_up(k, c.inner);
    return c;
}

typedef struct {
    const rm_context *context;
    rm_product product;
    bool upper; /* it is symmetric, and only that triangle is wanted */
    cuts cuts;
    double *partial; /* m by n for each layer but the first, which goes to C */
} shared_product;

static int multiply_chunk(void *data, rm_chunk chunk)
{
    const shared_product *s = data;
    const cuts *c = &s->cuts;
    int64_t j = chunk.number % c->across * c->columns, i = chunk.number / c->across % c->down * c->rows;
    int64_t layer = chunk.number / c->across / c->down;
    if (s->upper && j < i)
        return 0;
    rm_product p = rm_product_part(&s->product, i, c->rows, j, c->columns, layer * c->inner, c->inner);
    if (layer > 0) {
        p.ldc = s->product.n;
        p.c = s->partial + ((layer - 1) * s->product.m + i) * p.ldc + j;
        p.beta = 0;
    }
    return multiply_in_steps(s->context, &p, s->upper && i == j);
}

static int share_product(const rm_context *context, rm_product p, bool upper)
{
    shared_product s = {context, p, upper, choose_cuts(p.m, p.n, p.k, upper), NULL};
    const int64_t chunks = s.cuts.down * s.cuts.across * s.cuts.layers,
                  partial_rows = (s.cuts.layers - 1) * p.m;
    if (chunks == 1)
        return multiply_in_steps(context, &p, upper);
    if (partial_rows > 0 && !(s.partial = rm_allocate(context, partial_rows * p.n, sizeof *s.partial)))
        return ROWMERGE_OUT_OF_MEMORY;
    const int status = rm_parallel_for(context, (rm_loop){chunks, 1, multiply_chunk, .data = &s});
    for (int64_t at = 0; at < partial_rows && !status; at++) {
        const int64_t i = at % p.m, j = upper ? i : 0;
        context->kernels->add_multiple(p.n - j, 1, s.partial + at * p.n + j, p.c + i * p.ldc + j);
    }
    rm_free(context, s.partial);
    return status;
}

int rm_multiply_parallel(const rm_context *context, bool transpose_a, bool transpose_b, int64_t m, int64_t n,
                         int64_t k, double alpha, const double *a, int64_t lda, const double *b, int64_t ldb,
                         double beta, double *c, int64_t ldc)
{
    return share_product(context,
                         (rm_product){m, n, k, alpha, beta, operand(transpose_a, a, lda),
                                      operand(transpose_b, b, ldb), c, ldc},
                         false);
}

int rm_gram_parallel(const rm_context *context, int64_t n, int64_t k, double alpha, const double *a,
                     int64_t lda, double beta, double *c, int64_t ldc)
{
    return share_product(
        context, (rm_product){n, n, k, alpha, beta, operand(true, a, lda), operand(false, a, lda), c, ldc},
        true);
}

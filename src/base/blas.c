#include "base/blas.h"

#include "base/blas_blis.h"
#include "base/parallel.h"

enum {
    /* Below these sizes our own kernel is as fast as BLIS, and takes no lock. */
    LEAST_BLIS_SIDE = 64,
    LEAST_BLIS_VOLUME = 1 << 24,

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

static void multiply(const rm_context *context, const rm_product *p)
{
    if (p->m == 0 || p->n == 0 || p->k == 0) {
        scale(p);
        return;
    }
    bool large = rm_least(rm_least(p->m, p->n), p->k) >= LEAST_BLIS_SIDE &&
                 (double)p->m * (double)p->n * (double)p->k >= LEAST_BLIS_VOLUME;
    /* BLIS's instruction set is the process's, so a context held to a lesser one keeps to our kernel. */
    if (!large || context->kernels != rm_kernels_select(RM_ISA_AUTO) || !rm_blis_multiply(p))
        context->kernels->multiply(p);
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

static cuts choose_cuts(int64_t m, int64_t n, int64_t k)
{
    if (m == 0 || n == 0 || k == 0)
        return (cuts){m, n, k, 1, 1, 1};
    /* A thin product costs as much as a whole vector's width. */
    int64_t thick_m = m + RM_MOST_LANES, thick_n = rm_least(n, TILE_SIDE) + RM_MOST_LANES;
    cuts c;
    c.columns = even_size(n, TILE_SIDE + LEAST_CHUNK_VOLUME / thick_m / k);
    c.rows = even_size(m, TILE_SIDE + LEAST_CHUNK_VOLUME / thick_n / k);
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
    cuts cuts;
    double *partial; /* m by n for each layer but the first, which goes to C */
} shared_product;

static int multiply_chunk(void *data, rm_chunk chunk)
{
    const shared_product *s = data;
    const cuts *c = &s->cuts;
    int64_t j = chunk.number % c->across * c->columns, i = chunk.number / c->across % c->down * c->rows;
    int64_t layer = chunk.number / c->across / c->down;
    rm_product p = rm_product_part(&s->product, i, c->rows, j, c->columns, layer * c->inner, c->inner);
    if (layer > 0) {
        p.ldc = s->product.n;
        p.c = s->partial + ((layer - 1) * s->product.m + i) * p.ldc + j;
        p.beta = 0;
    }
    multiply(s->context, &p);
    return 0;
}

int rm_multiply_parallel(const rm_context *context, bool transpose_a, bool transpose_b, int64_t m, int64_t n,
                         int64_t k, double alpha, const double *a, int64_t lda, const double *b, int64_t ldb,
                         double beta, double *c, int64_t ldc)
{
    shared_product s = {
        context,
        {m, n, k, alpha, beta, operand(transpose_a, a, lda), operand(transpose_b, b, ldb), c, ldc},
        choose_cuts(m, n, k),
        NULL};
    int64_t chunks = s.cuts.down * s.cuts.across * s.cuts.layers, partial_rows = (s.cuts.layers - 1) * m;
    if (chunks == 1) {
        multiply(context, &s.product);
        return 0;
    }
    if (partial_rows > 0) {
        s.partial = rm_allocate(context, partial_rows * n, sizeof *s.partial);
        if (!s.partial)
            return ROWMERGE_OUT_OF_MEMORY;
    }
    rm_parallel_for(context, (rm_loop){chunks, 1, multiply_chunk, .data = &s});
    for (int64_t i = 0; i < partial_rows; i++)
        context->kernels->add_multiple(n, 1, s.partial + i * n, c + i % m * ldc);
    rm_free(context, s.partial);
    return 0;
}

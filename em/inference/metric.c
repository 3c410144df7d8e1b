#include "em/inference/metric.h"

#include <gsl/gsl_blas.h>
#include <gsl/gsl_eigen.h>
#include <gsl/gsl_linalg.h>
#include <math.h>
#include <string.h>

enum { POSITIONS, GRADIENTS, BLOCK = 16 };

static size_t padded(size_t dimension)
{
    return (dimension + BLOCK - 1) / BLOCK * BLOCK;
}

bool metric_init(Metric *metric, size_t dimension, Arena *arena, Error *error)
{
    const size_t n = dimension;
    const size_t dense = n <= METRIC_MOST_DENSE ? n : 0;
    double *vectors = arena_array(arena, 8 * n + 2 * dense * dense, sizeof(double), error);
    float *factors = arena_array(arena, (2 * dense + 1) * padded(n), sizeof(float), error);
    if (vectors == NULL || factors == NULL) {
        return false;
    }
    *metric = (Metric){.dimension = n,
                       .centre = vectors,
                       .scale = vectors + n,
                       .origin = vectors + 2 * n,
                       .change = vectors + 3 * n,
                       .sums = {vectors + 4 * n, vectors + 5 * n},
                       .squares = {vectors + 6 * n, vectors + 7 * n},
                       .sum = factors,
                       .rows = factors + padded(n),
                       .columns = factors + (1 + dense) * padded(n)};
    for (size_t kind = 0; dense > 0 && kind < 2; kind++) {
        metric->products[kind] = gsl_matrix_view_array(vectors + (8 + kind * n) * n, n, n);
    }
    return true;
}

void metric_start(Metric *metric, const double *x, const double *gradient)
{
    for (size_t i = 0; i < metric->dimension; i++) {
        metric->centre[i] = x[i];
        metric->scale[i] = 1 / sqrt(1 + fabs(gradient[i]));
    }
}

static void accumulate(Metric *metric, size_t kind, const double *values)
{
    for (size_t i = 0; i < metric->dimension; i++) {
        metric->sums[kind][i] += values[i];
        metric->squares[kind][i] += values[i] * values[i];
    }
    if (metric->dimension <= METRIC_MOST_DENSE) {
        gsl_vector_const_view vector = gsl_vector_const_view_array(values, metric->dimension);
        (void)gsl_blas_dsyr(CblasLower, 1, &vector.vector, &metric->products[kind].matrix);
    }
}

void metric_observe(Metric *metric, const double *x, const double *gradient)
{
    if (metric->count++ == 0) {
        memcpy(metric->origin, x, metric->dimension * sizeof *x);
    }
    for (size_t i = 0; i < metric->dimension; i++) {
        metric->change[i] = x[i] - metric->origin[i];
    }
    accumulate(metric, POSITIONS, metric->change);
    accumulate(metric, GRADIENTS, gradient);
}

static double covariance(const Metric *metric, size_t kind, size_t i, size_t j, double product)
{
    const double count = (double)metric->count;
    return (product - metric->sums[kind][i] * metric->sums[kind][j] / count) / count;
}

/* Turns the sums of products into covariances in units of `scale`, drawn toward the identity
 * where the draws are too few to fill the space. */
static void standardise(Metric *metric, size_t kind)
{
    gsl_matrix *matrix = &metric->products[kind].matrix;
    const double ridge = 1e-4 + 0.05 * pow((double)metric->dimension / (double)metric->count, 3);
    for (size_t i = 0; i < metric->dimension; i++) {
        for (size_t j = 0; j <= i; j++) {
            const double unit = metric->scale[i] * metric->scale[j];
            const double raw = covariance(metric, kind, i, j, gsl_matrix_get(matrix, i, j));
            const double value = (kind == POSITIONS ? raw / unit : raw * unit) + ridge * (i == j);
            gsl_matrix_set(matrix, i, j, value);
            gsl_matrix_set(matrix, j, i, value);
        }
    }
}

static double absolute_sum(const gsl_matrix *matrix)
{
    double sum = 0;
    for (size_t i = 0; i < matrix->size1; i++) {
        const gsl_vector_const_view row = gsl_matrix_const_row(matrix, i);
        sum += gsl_blas_dasum(&row.vector);
    }
    return sum;
}

/* Solves S G S = C. With G = L L' and L' C L = U D U', S = B B' where B = L'^-1 U D^(1/4).
 * Leaves the Cholesky factor of S in place of C. False if rounding spoilt it. */
static bool match_covariances(gsl_matrix *c, gsl_matrix *g, gsl_matrix *u, gsl_vector *d,
                              gsl_eigen_symmv_workspace *eigen)
{
    if (gsl_linalg_cholesky_decomp1(g) != GSL_SUCCESS) {
        return false;
    }
    /* The BLAS calls fail only on unequal sizes. */
    (void)gsl_blas_dtrmm(CblasLeft, CblasLower, CblasTrans, CblasNonUnit, 1, g, c);
    (void)gsl_blas_dtrmm(CblasRight, CblasLower, CblasNoTrans, CblasNonUnit, 1, g, c);
    if (!isfinite(absolute_sum(c) + gsl_matrix_get(g, g->size1 - 1, g->size1 - 1))) {
        return false;
    }
    if (gsl_eigen_symmv(c, d, u, eigen) != GSL_SUCCESS || !(gsl_vector_min(d) > 0)) {
        return false;
    }
    for (size_t j = 0; j < d->size; j++) {
        gsl_vector_view column = gsl_matrix_column(u, j);
        gsl_blas_dscal(pow(gsl_vector_get(d, j), 0.25), &column.vector);
    }
    (void)gsl_blas_dtrsm(CblasLeft, CblasLower, CblasTrans, CblasNonUnit, 1, g, u);
    (void)gsl_blas_dsyrk(CblasLower, CblasNoTrans, 1, u, 0, c);
    return gsl_linalg_cholesky_decomp1(c) == GSL_SUCCESS;
}

static bool estimate_cholesky_factor(Metric *metric, Error *error)
{
    const size_t n = metric->dimension;
    gsl_matrix *factor = &metric->products[POSITIONS].matrix;
    gsl_matrix *u = gsl_matrix_alloc(n, n);
    gsl_vector *d = gsl_vector_alloc(n);
    gsl_eigen_symmv_workspace *eigen = gsl_eigen_symmv_alloc(n);
    const bool ok = (u != NULL && d != NULL && eigen != NULL) || FAIL_MEMORY(error);
    standardise(metric, POSITIONS);
    standardise(metric, GRADIENTS);
    metric->is_dense =
        ok && match_covariances(factor, &metric->products[GRADIENTS].matrix, u, d, eigen);
    for (size_t i = 0; metric->is_dense && i < n; i++) {
        for (size_t j = 0; j <= i; j++) {
            metric->rows[i * padded(n) + j] = (float)gsl_matrix_get(factor, i, j);
            metric->columns[j * padded(n) + i] = (float)gsl_matrix_get(factor, i, j);
        }
    }
    gsl_eigen_symmv_free(eigen);
    gsl_vector_free(d);
    gsl_matrix_free(u);
    return ok;
}

bool metric_update(Metric *metric, Error *error)
{
    const size_t n = metric->dimension;
    for (size_t i = 0; i < n; i++) {
        const double ratio = covariance(metric, POSITIONS, i, i, metric->squares[POSITIONS][i]) /
                             covariance(metric, GRADIENTS, i, i, metric->squares[GRADIENTS][i]);
        metric->scale[i] = ratio > 1e-40 && ratio < 1e20 ? pow(ratio, 0.25) : metric->scale[i];
        metric->centre[i] = metric->origin[i] + metric->sums[POSITIONS][i] / (double)metric->count;
    }
    metric->is_dense = false;
    const bool ok =
        n > METRIC_MOST_DENSE || 3 * metric->count < n || estimate_cholesky_factor(metric, error);
    for (size_t kind = 0; kind < 2; kind++) {
        memset(metric->sums[kind], 0, n * sizeof(double));
        memset(metric->squares[kind], 0, n * sizeof(double));
        if (n <= METRIC_MOST_DENSE) {
            gsl_matrix_set_zero(&metric->products[kind].matrix);
        }
    }
    metric->count = 0;
    return ok;
}

/* A block of a product, as a sum of the matrix's lines from `first` to `end`. Each element adds
 * its terms in one order, so the width of the vector registers has no say in the result. */
static void combine(const float *lines, size_t stride, const float *weights, size_t first,
                    size_t end, float *block)
{
    typedef float Quad __attribute__((vector_size(4 * sizeof(float)), aligned(sizeof(float))));
    Quad sums[BLOCK / 4] = {0};
    for (size_t j = first; j < end; j++) {
        const Quad *line = (const Quad *)(lines + j * stride);
#pragma GCC unroll 4
        for (size_t k = 0; k < BLOCK / 4; k++) {
            sums[k] += line[k] * weights[j];
        }
    }
    memcpy(block, sums, sizeof sums);
}

/* out = T in, for the lower triangle T or its transpose. */
static void multiply(Metric *metric, bool transposed, const double *in, double *out)
{
    const size_t n = metric->dimension;
    for (size_t i = 0; i < n; i++) {
        metric->sum[i] = (float)in[i];
    }
    for (size_t start = 0; start < n; start += BLOCK) {
        const size_t end = start + BLOCK < n ? start + BLOCK : n;
        float block[BLOCK];
        combine((transposed ? metric->rows : metric->columns) + start, padded(n), metric->sum,
                transposed ? start : 0, transposed ? n : end, block);
        for (size_t i = start; i < end; i++) {
            out[i] = block[i - start];
        }
    }
}

void metric_position(Metric *metric, const double *y, double *x)
{
    if (metric->is_dense) {
        multiply(metric, false, y, x);
        y = x;
    }
    for (size_t i = 0; i < metric->dimension; i++) {
        x[i] = metric->centre[i] + metric->scale[i] * y[i];
    }
}

void metric_gradient(Metric *metric, const double *by_x, double *by_y)
{
    for (size_t i = 0; i < metric->dimension; i++) {
        by_y[i] = metric->scale[i] * by_x[i];
    }
    if (metric->is_dense) {
        multiply(metric, true, by_y, by_y);
    }
}

void metric_locate(const Metric *metric, const double *x, double *y)
{
    for (size_t i = 0; i < metric->dimension; i++) {
        const float *row = metric->rows + (metric->is_dense ? i * padded(metric->dimension) : 0);
        y[i] = (x[i] - metric->centre[i]) / metric->scale[i];
        for (size_t j = 0; metric->is_dense && j < i; j++) {
            y[i] -= row[j] * y[j];
        }
        y[i] /= metric->is_dense ? row[i] : 1;
    }
}

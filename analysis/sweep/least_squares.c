#include "analysis/sweep/least_squares.h"

#include <gsl/gsl_cblas.h>
#include <math.h>

void cross_products_add(CrossProducts *products, const double *x, double n, double mean,
                        double squares)
{
    products->n += n;
    products->yy += n * mean * mean + squares;
    for (size_t i = 0; i < products->n_columns; i++) {
        products->xy[i] += n * x[i] * mean;
        for (size_t j = 0; x[i] != 0 && j <= i; j++) {
            products->xx[i][j] += n * x[i] * x[j];
        }
    }
}

static double dot(const double *a, const double *b, size_t count)
{
    return cblas_ddot((int)count, a, 1, b, 1);
}

/* Cholesky's method a column at a time. GSL's stops at a dependent column, or reorders them all. */
void least_squares_fit(const CrossProducts *products, const bool *used, LeastSquares *fit)
{
    fit->rank = 0;
    fit->rss = products->yy;
    for (size_t column = 0; column < products->n_columns; column++) {
        if (!used[column]) {
            continue;
        }
        double *row = fit->factor[fit->rank];
        for (size_t k = 0; k < fit->rank; k++) {
            row[k] = (products->xx[column][fit->kept[k]] - dot(row, fit->factor[k], k)) /
                     fit->factor[k][k];
        }
        const double pivot = products->xx[column][column] - dot(row, row, fit->rank);
        if (pivot > 1e-10 * products->xx[column][column]) {
            row[fit->rank] = sqrt(pivot);
            const double effect =
                (products->xy[column] - dot(row, fit->effect, fit->rank)) / row[fit->rank];
            fit->rss = fmax(fit->rss - effect * effect, 0);
            fit->effect[fit->rank] = effect;
            fit->kept[fit->rank++] = column;
        }
    }
}

void least_squares_coefficients(const CrossProducts *products, LeastSquares *fit)
{
    for (size_t column = 0; column < products->n_columns; column++) {
        fit->estimate[column] = fit->se[column] = NAN;
    }
    const double spare = products->n - (double)fit->rank;
    for (size_t i = 0; i < fit->rank; i++) {
        double inverse[MAX_REGRESSORS] = {0}; /* a column of that of the factor */
        inverse[i] = 1;
        cblas_dtrsv(CblasRowMajor, CblasLower, CblasNoTrans, CblasNonUnit, (int)fit->rank,
                    fit->factor[0], MAX_REGRESSORS, inverse, 1);
        fit->estimate[fit->kept[i]] = dot(inverse, fit->effect, fit->rank);
        fit->se[fit->kept[i]] =
            spare > 0 ? sqrt(dot(inverse, inverse, fit->rank) * fit->rss / spare) : NAN;
    }
}

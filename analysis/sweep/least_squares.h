/* Least squares from accumulated cross-products, so that no design matrix is ever held. Any subset
 * of the columns can then be fitted without another pass over the data. */
#ifndef GLAUCA_ANALYSIS_SWEEP_LEAST_SQUARES_H
#define GLAUCA_ANALYSIS_SWEEP_LEAST_SQUARES_H

#include "base/arena.h"

enum { MAX_REGRESSORS = 256 };

/* Start zeroed, with n_columns set. */
typedef struct {
    size_t n_columns;
    double n;
    double xx[MAX_REGRESSORS][MAX_REGRESSORS]; /* the lower triangle */
    double xy[MAX_REGRESSORS];
    double yy;
} CrossProducts;

typedef struct {
    size_t rank;
    size_t kept[MAX_REGRESSORS];
    double rss;
    double effect[MAX_REGRESSORS]; /* its square is what a kept column explains after those before
                                      it */
    double factor[MAX_REGRESSORS][MAX_REGRESSORS];       /* Cholesky's, of the kept columns */
    double estimate[MAX_REGRESSORS], se[MAX_REGRESSORS]; /* by column; NaN for one not kept */
} LeastSquares;

/* Adds `n` rows with the same x, whose responses have this mean and these squares about it. */
void cross_products_add(CrossProducts *products, const double *x, double n, double mean,
                        double squares);

/* A used column that earlier ones determine is left out, as R's lm does. */
void least_squares_fit(const CrossProducts *products, const bool *used, LeastSquares *fit);

/* After least_squares_fit, fills in the estimates and their standard errors. */
void least_squares_coefficients(const CrossProducts *products, LeastSquares *fit);

#endif

/* The sampler's metric, as a map x = centre + A y that makes the posterior of y nearly a standard
 * normal. It is learnt from draws and their gradients together, by matching their covariances
 * (the Fisher divergence, as in the nutpie sampler), which for a normal target is exact as soon as
 * there are more draws than dimensions. */
#ifndef GLAUCA_EM_INFERENCE_METRIC_H
#define GLAUCA_EM_INFERENCE_METRIC_H

#include "base/arena.h"

#include <gsl/gsl_matrix.h>

/* Above this, A is diagonal: a dense one would cost more than it saves. */
enum { METRIC_MOST_DENSE = 400 };

typedef struct {
    size_t dimension;
    double *centre, *scale;
    bool is_dense;
    /* A is `scale` times a lower triangle, kept by rows and by columns. Any invertible A is valid,
     * so single precision loses nothing. */
    float *rows, *columns, *sum;

    /* Sums over the draws since the last update, of the gradients and of x about `origin`. */
    size_t count;
    double *origin, *change;
    double *sums[2], *squares[2];
    gsl_matrix_view products[2];
} Metric;

bool metric_init(Metric *metric, size_t dimension, Arena *arena, Error *error);

/* A first guess from one point. */
void metric_start(Metric *metric, const double *x, const double *gradient);
void metric_observe(Metric *metric, const double *x, const double *gradient);

/* Learns from what was observed, and forgets that. */
bool metric_update(Metric *metric, Error *error);

void metric_position(Metric *metric, const double *y, double *x);
void metric_gradient(Metric *metric, const double *by_x, double *by_y);
void metric_locate(const Metric *metric, const double *x, double *y);

#endif

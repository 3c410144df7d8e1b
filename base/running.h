/* A running count, mean and sum of squares about the mean (Welford 1962). Start with {0}. */
#ifndef GLAUCA_BASE_RUNNING_H
#define GLAUCA_BASE_RUNNING_H

#include <math.h>

typedef struct {
    double n, mean, squares;
} Running;

/* An estimate and its standard error; NaN where there are too few values. */
typedef struct {
    double value, se;
} Measured;

/* Passes over a value that is not finite. */
static inline void running_add(Running *running, double x)
{
    if (isfinite(x)) {
        const double change = x - running->mean;
        running->mean += change / ++running->n;
        running->squares += change * (x - running->mean);
    }
}

static inline double running_variance(Running running)
{
    return running.n > 1 ? running.squares / (running.n - 1) : 0;
}

#endif

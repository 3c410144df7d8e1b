/* Quantiles of a mesh's posteriors. The probability below a threshold is integrated exactly along
 * each line, so it converges as fast as a mean does; a quantile is a root of it. */
#ifndef GLAUCA_EM_PRODUCTION_QUADRATURE_QUANTILE_H
#define GLAUCA_EM_PRODUCTION_QUADRATURE_QUANTILE_H

#include "em/production/quadrature/mesh.h"

enum { MAX_CDF_POINTS = 768 };

/* One quantity's distribution function where it has been evaluated, for all the priors at once.
 * For F/Fmsy it is that of the inverse. Zero `count` whenever the mesh changes. */
typedef struct {
    Quantity quantity;
    size_t count;
    struct {
        double log_x;
        double below[SHARED_PRIORS];
    } at[MAX_CDF_POINTS];
} CdfPoints;

typedef struct {
    double log_x;
    double residual; /* how far the search may have stopped from the root, in log x */
    double slope;    /* probability per unit of log x over the tolerance, on the flatter side */
} Quantile;

/* `log_guess` and `log_sd` say roughly where to look. */
Quantile quantile_find(const Mesh *mesh, CdfPoints *cdf, size_t prior, double probability,
                       double log_guess, double log_sd, double tolerance);

/* Of a free axis, from the tiles' marginals. Its error is not assessed. */
Summary axis_summary(const Mesh *mesh, size_t prior, Axis axis, double lo, double hi);

/* The axis that a quantity is, or AXIS_COUNT. */
Axis quantity_axis(Quantity quantity);

#endif

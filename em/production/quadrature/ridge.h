/* Finds the ridge of the likelihood along lines of log K, many lines at a time. */
#ifndef GLAUCA_EM_PRODUCTION_QUADRATURE_RIDGE_H
#define GLAUCA_EM_PRODUCTION_QUADRATURE_RIDGE_H

#include "em/production/kernel/kernel.h"

typedef struct {
    double at[AXIS_COUNT]; /* the caller sets this, and ridge_find the rest */
    double centre;         /* log K */
    double width;          /* as an SD */
    double reach;          /* how far below the centre the density has all but gone */
    double log_peak;       /* the density at the centre */
    double log_far[2];     /* roughly, the integral of the density far below and above it */
    double log_mass;       /* roughly, the integral of the density along the line */
} RidgeLine;

/* A line can have a broad peak and also a thin one, next to the K at which the stock collapses.
 * Centring on the collapse, at the width of its steepest part, resolves both, at more cost. */
typedef enum { ANCHOR_PEAK, ANCHOR_COLLAPSE } Anchor;

void ridge_find(const Kernel *kernel, const Surface *surface, Anchor anchor, RidgeLine *lines,
                size_t count);

#endif

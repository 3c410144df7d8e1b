/* The posterior of the production model by a dense rule in double precision, which shares no code
 * and no method with the program's quadrature, and is its check.
 *
 * A lattice of lines covers r, p and the first depletion, and each line has 32 points in log K.
 * A pilot pass (dense_pilot.h) says how to space them. Every point is weighted by its posterior
 * density over the density of points, and counted into fine histograms. */
#ifndef GLAUCA_TESTS_DENSE_RULE_H
#define GLAUCA_TESTS_DENSE_RULE_H

#include "em/model.h"
#include "stock/observations.h"
#include "stock/quantity.h"

typedef struct {
    bool survives;                   /* some K does; if not, the rest is zero */
    Summary summary[QUANTITY_COUNT]; /* all but steepness */
    Summary initial_depletion;

    /* The share of the posterior that lies in a ridge under about 1e-13 wide in log K. Unless it is
     * next to nothing, the answer depends on rounding. */
    double unresolved;
} DenseFit;

/* Fills a DenseFit for each prior on r. The base `density` is 0, and each step up takes four times
 * as many lines, with a finer pilot. It aborts if memory runs out. */
void dense_rule(const Observations *data, const Model *model, const Distribution *priors,
                size_t n_priors, unsigned density, DenseFit *fits);

#endif

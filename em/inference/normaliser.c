/* Each compares a density at the median with the slope of the distribution function there. */
#include "em/inference/normaliser.h"

#include "em/inference/unknown_lanes.h"

#define HALF_STEP 1e-3

static double coordinate_at(const Unknown *unknown, double probability)
{
    double x[MOST_PARAMETERS];
    unknown_place(unknown, unknown_quantile(unknown, probability), x);
    return x[unknown->slot];
}

double normaliser_of_coordinate(const Unknown *unknown)
{
    if (!unknown_is_free(unknown)) {
        return 0;
    }
    Vector log_prior = splat(0);
    (void)read_variable(unknown, splat((float)coordinate_at(unknown, 0.5)), &log_prior);
    const double width =
        coordinate_at(unknown, 0.5 + HALF_STEP) - coordinate_at(unknown, 0.5 - HALF_STEP);
    return log(2 * HALF_STEP / fabs(width)) - log_prior[0];
}

double normaliser_of_variable(const Unknown *unknown)
{
    const Distribution *prior = &unknown->prior;
    const double width = distribution_quantile(prior, 0.5 + HALF_STEP) -
                         distribution_quantile(prior, 0.5 - HALF_STEP);
    return log(2 * HALF_STEP / width) -
           log_prior_at(&unknown->terms, splat((float)distribution_quantile(prior, 0.5)))[0];
}

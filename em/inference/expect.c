#include "em/inference/expect.h"

#include <math.h>

static Normal normal_between(double lower, double upper)
{
    return (Normal){(lower + upper) / 2, fabs(upper - lower) / 3.29};
}

Normal expect_log(const Distribution *prior)
{
    return normal_between(log(distribution_quantile(prior, 0.05)),
                          log(distribution_quantile(prior, 0.95)));
}

Normal expect_between(const Unknown *unknown, double lower, double upper)
{
    double ends[2][MOST_PARAMETERS];
    unknown_place(unknown, lower, ends[0]);
    unknown_place(unknown, upper, ends[1]);
    return normal_between(ends[0][unknown->slot], ends[1][unknown->slot]);
}

void expect_unknown(const Unknown *unknown, Normal *coordinates)
{
    if (unknown_is_free(unknown)) {
        coordinates[unknown->slot] = expect_between(unknown, unknown_quantile(unknown, 0.05),
                                                    unknown_quantile(unknown, 0.95));
    }
}

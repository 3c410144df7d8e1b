#include "em/priors/pushforward.h"

#include "stock/production.h"

#include <gsl/gsl_randist.h>

/* Returns the largest simulated catch. */
static double project(const Pushforward *filter, PushedStock stock, const gsl_rng *rng,
                      double *depletion)
{
    const double sd = stock.process_sd;
    double largest = 0;
    depletion[0] = 1;
    for (size_t t = 1; t < filter->n_years; t++) {
        const double taken = stock.f_sd > 0 ? 0 : filter->catches[t - 1] / stock.k;
        double next = production_step(stock.r, 1, depletion[t - 1], taken);
        if (sd > 0) {
            next *= exp(gsl_ran_gaussian_ziggurat(rng, sd) - sd * sd / 2);
        }
        if (stock.f_sd > 0) {
            const double caught = -next * expm1(-fabs(gsl_ran_gaussian_ziggurat(rng, stock.f_sd)));
            largest = fmax(largest, caught * stock.k);
            next -= caught;
        }
        depletion[t] = next;
    }
    return largest;
}

Rejection pushforward_run(const Pushforward *filter, PushedStock stock, const gsl_rng *rng,
                          double *depletion)
{
    if (stock.r >= filter->highest_r) {
        return FILTER_RATE;
    }
    const double largest = project(filter, stock, rng, depletion);
    const double last = depletion[filter->n_years - 1];
    const double trend = last / depletion[filter->n_years - 1 - filter->trend_years] - 1;
    if (!(last > filter->lowest_depletion)) {
        return FILTER_COLLAPSE;
    }
    if (!(trend > filter->lowest_trend && trend < filter->highest_trend)) {
        return FILTER_TREND;
    }
    return filter->highest_catch > 0 && largest >= filter->highest_catch ? FILTER_CATCH : ACCEPTED;
}

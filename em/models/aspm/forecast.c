/* The full model beyond its data. The fleets keep the shares of F of their last year of fishing. */
#include "em/models/aspm/model.h"

#include <gsl/gsl_randist.h>

/* One more step of an AR(1) process. A resampled innovation is one of those estimated. */
static double next_deviation(const Process *process, const double *x, double cv, double last,
                             Future future)
{
    if (process->count == 0) {
        return 0;
    }
    const double rho = process->errors.autocorrelation;
    if (future.resample_errors) {
        const size_t year = gsl_rng_uniform_int(future.rng, process->count);
        return rho * last + process_at(process, x, year) -
               (year > 0 ? rho * process_at(process, x, year - 1) : 0);
    }
    const double sd = errors_log_sd((ErrorSeries){process->errors.relative_cv, 0}, cv);
    return rho * last + gsl_ran_gaussian_ziggurat(future.rng, sd);
}

/* NaN if the fleets cannot fish so hard. */
static double catch_under(const Aspm *self, AspmTape *tape, AspmYear *year, const double *shares,
                          double f)
{
    for (size_t i = 0; i < self->n_fleets; i++) {
        year->f[i] = f * shares[i];
    }
    return aspm_fish(self, tape, year) ? aspm_catch(self, year) : NAN;
}

/* The catch is concave in F, so secants from below close in on it without overshooting. A stock
 * that cannot supply it yields what the highest possible F takes. */
static void take_catch(const Aspm *self, AspmTape *tape, AspmYear *year, const double *shares,
                       double wanted)
{
    double f[2] = {0, 1e-9};
    double caught[2] = {0, catch_under(self, tape, year, shares, f[1])};
    double most = HIGHEST_F;
    for (int step = 0;
         wanted > 0 && step < 50 && fabs(caught[1] - wanted) > 1e-8 * wanted && f[1] < 0.999 * most;
         step++) {
        const double next =
            fmin(f[1] + (wanted - caught[1]) * (f[1] - f[0]) / (caught[1] - caught[0]), most);
        const double now = catch_under(self, tape, year, shares, next);
        if (isnan(now)) {
            most = (f[1] + next) / 2;
            continue;
        }
        f[0] = f[1];
        caught[0] = caught[1];
        f[1] = next;
        caught[1] = now;
    }
    (void)catch_under(self, tape, year, shares, wanted > 0 ? f[1] : 0);
}

/* An F that the fleets cannot reach is lowered until they can. */
static void fish_at(const Aspm *self, AspmTape *tape, AspmYear *year, const double *shares,
                    double f)
{
    f = fmin(f, HIGHEST_F);
    while (isnan(catch_under(self, tape, year, shares, f)) && f > 1e-9) {
        f *= 0.95;
    }
}

void aspm_forecast(const void *model, const double *x, void *memory, const Estimate *estimate,
                   size_t draw, Future future, const Forecast *forecast)
{
    const Aspm *self = model;
    AspmTape *tape = memory;
    const double cv = tape->core[CORE_CV].value;
    const double *last_f = aspm_last_fishing(self, tape);
    const Benchmarks benchmarks = aspm_benchmarks(self, &tape->vulnerability, last_f, tape->r0,
                                                  tape->core[CORE_STEEPNESS].value);
    double shares[MOST_GEARS] = {0};
    for (size_t i = 0; i < self->n_fleets; i++) {
        shares[i] = last_f[i] / aspm_apical_f(self, &tape->vulnerability, last_f);
    }
    const size_t first = observations_catch_years(self->data);
    (void)aspm_fish(self, tape, &tape->years[first - 1]); /* for its survival */
    for (size_t t = first; t < first + forecast_length(estimate); t++) {
        AspmYear *year = &tape->years[t];
        if (t >= self->n_years) {
            year->deviation = next_deviation(&self->recruitment, x, cv, year[-1].deviation, future);
            year->mortality_scale = exp(next_deviation(&self->mortality_deviations, x, cv,
                                                       log(year[-1].mortality_scale), future));
        }
        aspm_begin_year(self, tape, t);
        const double f = forecast_f_ratio(forecast, estimate, t - first, draw) * benchmarks.f_msy;
        if (isnan(f)) {
            take_catch(self, tape, year, shares, forecast->harvests[t - first].amount);
        } else {
            fish_at(self, tape, year, shares, f);
        }
        double values[PATH_COUNT];
        aspm_describe_year(self, tape, &benchmarks, t, values);
        forecast_set_year(forecast, estimate, t - first, draw, values);
    }
}

/* One draw goes on from its last numbers, by the operating model's own step. */
#include "em/models/age_structured/model.h"
#include "stock/step.h"

#include <gsl/gsl_randist.h>

/* Of the log, before the correction for its bias. */
static double next_deviation(const Estimate *estimate, size_t draw, size_t year, double sd,
                             Future future)
{
    const size_t n_years = estimate->data->n_years;
    if (year >= n_years && !future.resample_errors) {
        return gsl_ran_gaussian_ziggurat(future.rng, sd);
    }
    const size_t like = year < n_years ? year : gsl_rng_uniform_int(future.rng, n_years);
    return estimate->paths[PATH_PROCESS_ERROR].draws[like * estimate_draws(estimate) + draw];
}

void age_project(const void *age_model, const double *x, void *tape, const Estimate *estimate,
                 size_t draw, Future future, const Forecast *forecast)
{
    (void)x;
    (void)tape;
    const AgeModel *model = age_model;
    const AgeDraw *own = &model->draws[draw];
    const double sd = own->parameters[AGE_RECRUITMENT_SD];
    const double f_msy = estimate->scalars[QUANTITY_F_MSY].draws[draw];
    const AgeFishery *fishery = &model->fishery;
    Columns fleets[] = {fishery->future[0], fishery->future[1]};
    bool has_bycatch = false;
    for (size_t c = 0; c < fleets->count; c++) {
        fleets->mortality[c] *= own->parameters[AGE_MORTALITY];
        has_bycatch = has_bycatch || fleets[1].selectivity[c] > 0;
    }
    Recruitment curve = fishery->layout.stock.recruitment;
    curve.steepness = own->parameters[AGE_STEEPNESS];
    const Conditions conditions = {
        fleets, fleets, has_bycatch ? 2 : 1, (double[]){1, 0}, (double[]){0, 1}, f_msy,
        &curve, 1,      own->unfished_output};
    ByClass numbers;
    lane_stock_list(&fishery->layout.stock, model->numbers + draw * fishery->layout.stock.count,
                    numbers);
    for (size_t t = 0; t < forecast_length(estimate); t++) {
        const double deviation = next_deviation(estimate, draw, model->known_years + t, sd, future);
        const double f = forecast_f_ratio(forecast, estimate, t, draw) * f_msy;
        const Removal removal = {isnan(f) ? REMOVAL_TONNES : REMOVAL_F,
                                 isnan(f) ? forecast->harvests[t].amount / own->recruits : f,
                                 .most_f = isnan(f) ? HIGHEST_F : 0, .is_limit = true,
                                 .counts_discards = true};
        YearResult year;
        step_year(&conditions, exp(deviation - sd * sd / 2), removal, numbers, &year);
        const double status = year.state.biomass[fishery->status];
        double values[PATH_COUNT] = {[PATH_BIOMASS] = own->recruits * status,
                                     [PATH_DEPLETION] = status / own->unfished_status,
                                     [PATH_B_BMSY] = status / own->status_at_msy,
                                     [PATH_F_FMSY] = fmin(year.state.f / f_msy, F_FMSY_CAP),
                                     [PATH_CATCH] = own->recruits * year.state.yield,
                                     [PATH_PROCESS_ERROR] = deviation};
        forecast_set_year(forecast, estimate, t, draw, values);
    }
}

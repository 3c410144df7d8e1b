#include "tests/support/select_stocks.h"

#include <gsl/gsl_randist.h>

const JabbaSelect *select_terms(const Observations *data, const Model *model, Arena *arena,
                                Error *error)
{
    Instance instance = {.n_reported = QUANTITY_COUNT};
    const FitRequest request = {data, model,         &(Distribution){0},
                                1,    stream_key(0), DETAIL_SUMMARIES};
    return select_instantiate(&request, arena, &instance, error) ? instance.model : NULL;
}

static double draw(const Distribution *prior, const gsl_rng *rng)
{
    return distribution_quantile(prior, gsl_rng_uniform_pos(rng));
}

void select_stock_draw(const JabbaSelect *terms, const Model *model, const gsl_rng *rng,
                       Observations *data, SelectStock *stock)
{
    const JointPrior *prior = &terms->prior;
    const SelectTerms *selection = &terms->selection;
    const StateSpaceSettings *settings = state_space_settings(model);
    double rates[MOST_SELECTIVITIES];
    double m = 0;
    gsl_ran_bivariate_gaussian(rng, prior->log_rate.sd, prior->log_m.sd, prior->correlation, rates,
                               &m);
    *rates = exp(*rates + prior->log_rate.mean);
    m = exp(m + prior->log_m.mean);
    for (size_t s = 1; s < selection->n_fished; s++) {
        const double variance = pow(selection->rates[s].cv, 2);
        rates[s] = *rates * gsl_ran_gamma(rng, 1 / variance, selection->rates[s].mean * variance);
    }
    const double k = draw(&model->k, rng) * observations_max_catch(data);
    const double sd = stock->process_sd = draw(&settings->process.prior, rng);
    const double extra = draw(&settings->usual.extra.prior, rng);
    stock->penalty = 0;
    double expected = draw(&model->initial_depletion, rng);
    for (size_t t = 0; t < data->n_years; t++) {
        const double p = expected * exp(gsl_ran_gaussian(rng, sd) - sd * sd / 2);
        stock->penalty +=
            500 * pow(fmax(fmax(log(settings->lowest / p), log(p / settings->ceiling)), 0), 2);
        double rate = 0;
        for (size_t s = 0; s < selection->n_fished; s++) {
            rate += rates[s] * data->fleet_catches[s][t] / data->catches[t];
        }
        for (size_t i = 0; i < data->n_indices; i++) {
            const double error = gsl_ran_gaussian(rng, hypot(extra, settings->usual.fixed_sd));
            data->index[i][t] = isnan(data->index[i][t])
                                    ? NAN
                                    : k * p * biomass_ratio_at(&selection->seen[i], p) * exp(error);
        }
        expected = fmax(p + rate * p * (1 - pow(p, m - 1)) / (1 - 1 / m) - data->catches[t] / k,
                        settings->floor);
        stock->quantities[QUANTITY_MSY] = rate * k * pow(m, 1 / (1 - m));
        stock->quantities[QUANTITY_DEPLETION] = p;
        stock->quantities[QUANTITY_F_FMSY] = fmin(data->catches[t] / (k * p) / rate, F_FMSY_CAP);
    }
    stock->quantities[QUANTITY_P] = m - 1;
}

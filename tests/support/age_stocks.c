#include "tests/support/age_stocks.h"

#include "stock/equilibrium.h"
#include "stock/step.h"

#include <gsl/gsl_linalg.h>
#include <gsl/gsl_randist.h>
#include <stdlib.h>

static double draw_from(const Distribution *prior, const gsl_rng *rng)
{
    return distribution_quantile(prior, gsl_rng_uniform_pos(rng));
}

static double lognormal(double sd, const gsl_rng *rng)
{
    return exp(gsl_ran_gaussian_ziggurat(rng, sd) - sd * sd / 2);
}

/* In thousands. The stock has a thousand. */
static double draw_recruits(const Observations *data, const Model *model, const Stock *stock,
                            const gsl_rng *rng)
{
    if (age_settings(model)->size_is_r0) {
        return draw_from(&age_settings(model)->r0, rng) / 1000;
    }
    return draw_from(&model->k, rng) *
           (model->k_unit == K_IN_CATCH_UNITS ? 1 : observations_max_catch(data)) /
           (model->k_unit == MSY_IN_MAX_CATCHES ? stock->at_msy.yield
                                                : stock->unfished.biomass[BIOMASS_EXPLOITABLE]);
}

static bool run_history(const Observations *data, const Model *model, const Stock *stock,
                        const gsl_rng *rng, AgeStock *out)
{
    const double recruits = draw_recruits(data, model, stock, rng);
    const double initial_f = draw_from(&age_settings(model)->initial_f, rng);
    const size_t n_ages = stock->schedule.n_ages;
    Population start;
    population_steady(&start, &stock->schedule,
                      recruits * stock_equilibrium(stock, initial_f).recruits, initial_f);
    for (size_t age = 1; initial_f > 0 && age + 1 < n_ages; age++) {
        const double deviation = lognormal(out->recruitment_sd, rng);
        start.numbers[SEX_FEMALE][age] *= deviation;
        start.numbers[SEX_MALE][age] *= deviation;
    }
    ByClass numbers;
    population_list(&start, n_ages, numbers);
    Columns columns;
    columns_fill(&columns, &stock->schedule);
    const Conditions conditions = {&columns,
                                   &columns,
                                   1,
                                   &(double){1},
                                   &(double){0},
                                   0,
                                   &stock->life.recruitment,
                                   recruits,
                                   recruits * stock->unfished.biomass[BIOMASS_OUTPUT]};
    const Biomass kind = model->status_biomass;
    bool is_supplied = start.numbers[SEX_FEMALE][0] > 0;
    for (size_t t = 0; is_supplied && t < data->n_years; t++) {
        YearResult year;
        step_year(&conditions, lognormal(out->recruitment_sd, rng),
                  (Removal){REMOVAL_TONNES, data->catches[t], .most_f = HIGHEST_F,
                            .counts_discards = true},
                  numbers, &year);
        is_supplied = year.is_supplied;
        out->log_exploitable[t] = log(year.state.biomass[BIOMASS_EXPLOITABLE]);
        out->quantities[QUANTITY_DEPLETION] =
            year.state.biomass[kind] / recruits / stock->unfished.biomass[kind];
        out->quantities[QUANTITY_B_BMSY] =
            year.state.biomass[kind] / recruits / stock->at_msy.biomass[kind];
        out->quantities[QUANTITY_F_FMSY] = fmin(year.state.f / stock->at_msy.f, F_FMSY_CAP);
    }
    out->quantities[QUANTITY_MSY] = recruits * stock->at_msy.yield;
    out->quantities[QUANTITY_K] = recruits * stock->unfished.biomass[BIOMASS_EXPLOITABLE];
    out->quantities[QUANTITY_B_MSY] = recruits * stock->at_msy.biomass[kind];
    out->quantities[QUANTITY_F_MSY] = stock->at_msy.f;
    out->quantities[QUANTITY_H] = stock->life.recruitment.steepness;
    return is_supplied;
}

bool age_stock_draw(const Observations *data, const Model *model, const gsl_rng *rng,
                    AgeStock *stock)
{
    const AgeSettings *settings = age_settings(model);
    LifeHistory life = settings->life;
    life.log_r0 = 0;
    life.recruitment.steepness = draw_from(&model->steepness, rng);
    life_history_scale(&life, draw_from(&settings->mortality_scale, rng), 1, 1);
    Stock unit;
    Error error;
    if (!stock_init_quickly(&unit, &life, &error)) {
        abort();
    }
    stock->recruitment_sd = draw_from(&settings->recruitment_sd, rng);
    stock->autocorrelation = draw_from(&settings->autocorrelation, rng);
    for (size_t k = 0; k < data->n_indices; k++) {
        stock->extra[k] = draw_from(&settings->extra.prior, rng);
    }
    return run_history(data, model, &unit, rng, stock);
}

static double sd_of(const Observations *data, const Model *model, const AgeStock *stock, size_t k,
                    size_t t)
{
    return hypot(hypot(data->has_se[k] ? data->se[k][t] : 0, age_settings(model)->fixed_sd),
                 stock->extra[k]);
}

double age_stock_log_likelihood(const Observations *data, const Model *model, const AgeStock *stock)
{
    enum { MOST_POINTS = 32 };
    double total = 0;
    for (size_t k = 0; k < data->n_indices; k++) {
        size_t years[MOST_POINTS];
        size_t n = 0;
        for (size_t t = 0; t < data->n_years && n < MOST_POINTS; t++) {
            years[n] = t;
            n += isnan(data->index[k][t]) ? 0 : 1;
        }
        double cells[MOST_POINTS * MOST_POINTS];
        for (size_t i = 0; i < n * n; i++) {
            const size_t a = years[i / n];
            const size_t b = years[i % n];
            cells[i] = sd_of(data, model, stock, k, a) * sd_of(data, model, stock, k, b) *
                       pow(stock->autocorrelation, fabs((double)a - (double)b));
        }
        gsl_matrix_view matrix = gsl_matrix_view_array(cells, n, n);
        (void)gsl_linalg_cholesky_decomp1(&matrix.matrix);
        for (size_t i = 0; i < n; i++) {
            total -= log(cells[i * (n + 1)]);
        }
        (void)gsl_linalg_cholesky_invert(&matrix.matrix);
        double sums[3] = {0}; /* of the inverse, times no residual, one and two */
        for (size_t i = 0; i < n * n; i++) {
            const double a =
                log(data->index[k][years[i / n]]) - stock->log_exploitable[years[i / n]];
            const double b =
                log(data->index[k][years[i % n]]) - stock->log_exploitable[years[i % n]];
            sums[0] += cells[i];
            sums[1] += cells[i] * a;
            sums[2] += cells[i] * a * b;
        }
        total -= (log(sums[0]) + sums[2] - sums[1] * sums[1] / sums[0]) / 2;
    }
    return total;
}

void age_stock_observe(const AgeStock *stock, const Model *model, const gsl_rng *rng,
                       Observations *data)
{
    const double rho = stock->autocorrelation;
    for (size_t k = 0; k < data->n_indices; k++) {
        double error = gsl_ran_gaussian_ziggurat(rng, 1);
        for (size_t t = 0; t < data->n_years; t++) {
            error = rho * error + gsl_ran_gaussian_ziggurat(rng, sqrt(1 - rho * rho));
            if (!isnan(data->index[k][t])) {
                data->index[k][t] =
                    exp(stock->log_exploitable[t] + sd_of(data, model, stock, k, t) * error);
            }
        }
    }
}

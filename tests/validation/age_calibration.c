/* Simulation-based calibration of the models with ages (Talts et al. 2018), on random species
 * and catches. Usage: age_calibration ENGINE full|fast COUNT [FIRST]. It prints a line for each
 * stock: its seed, status, CPU seconds and draws, and the share of the draws below each true value.
 */
#include "base/os/process.h"
#include "study/fit/config.h"
#include "tests/support/age_stocks.h"
#include "tests/support/select_stocks.h"

#include <gsl/gsl_errno.h>
#include <omp.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define AGES                                                                                       \
    "model.engine=age_structured;model.msy_over_max_catch=lognormal(0.6,0.6);model.cpue_"          \
    "autocorrelation=uniform(0,0.8)"

/* The young fleet takes over from the other. Index A follows that other, and the rest the young
 * one. */
#define SELECT                                                                                     \
    "model.engine=jabba_select;model.k_over_max_catch=lognormal(12,0.6);model.process_sd="         \
    "lognormal(0.08,0.4);"                                                                         \
    "model.initial_depletion=lognormal(0.9,0.2);model.soft_bounds=yes;model.share_q=all;model."    \
    "share_variance=all;fleet."                                                                    \
    "old.f_share=1;fleet.young.f_share=1;"                                                         \
    "fleet.young.selectivity_length_50=25;index.A.cpue_fleet=old;index.B.cpue_fleet=young;index."  \
    "B.cpue_units=numbers;index.C.cpue_fleet=young"

static double between(const gsl_rng *rng, double lo, double hi)
{
    return lo + (hi - lo) * gsl_rng_uniform(rng);
}

typedef struct {
    bool is_select;
    const char *sampler;
} Trial;

static bool draw_species(const gsl_rng *rng, Trial trial, Arena *arena, FitConfig *config,
                         Error *error)
{
    const double mortality = exp(between(rng, log(0.08), log(0.7)));
    const double maturity = between(rng, 45, 70);
    const double steepness = between(rng, 0.3, 0.55);
    const double growth = mortality * between(rng, 0.5, 1.1);
    const double selected = maturity * between(rng, 0.7, 1.1);
    char *text = arena_printf(
        arena, error,
        "stock.max_age=%.0f;stock.maturity_length_50=%g;stock.maturity_slope=0.3;stock.fecundity_"
        "exponent=1;"
        "female.natural_mortality=%g;female.age_1=-0.5;female.length_1=0;female.age_2=999;female."
        "length_2=100;"
        "female.growth_k=%g;female.weight_a=1e-5;female.weight_b=3;fishery.selectivity_length_50=%"
        "g;fishery.selectivity_width=10;"
        "model.sampler=%s;"
        "model.steepness=uniform(%g,%g);"
        "model.mortality_scale=lognormal(1,0.2);model.fixed_sd=0;model.extra_sd=lognormal(0.2,0.7);"
        "%s",
        ceil(4 / mortality), maturity, mortality, growth, selected, trial.sampler, steepness,
        steepness + 0.42,
        trial.is_select               ? SELECT
        : gsl_rng_uniform(rng) < 0.25 ? AGES ";model.initial_f=lognormal(0.05,0.7)"
                                      : AGES);
    IniFile ini = {0};
    bool ok = text != NULL;
    while (ok && text != NULL) {
        ok = ini_file_assign(&ini, WORD_LIST(word_take(&text, ";")), 1, arena, error);
    }
    return ok && fit_config_build(config, &ini, "random", arena, error);
}

/* The catch rises to a peak and then changes to some share of that. The indices start later. */
static void draw_fishery(const gsl_rng *rng, Observations *data)
{
    data->first_year = 1950;
    data->n_years = 25 + gsl_rng_uniform_int(rng, 41);
    data->n_indices = 1 + gsl_rng_uniform_int(rng, 3);
    const double n = (double)data->n_years;
    const double peak = n * between(rng, 0.3, 1);
    const double end = between(rng, 0.1, 1);
    for (size_t t = 0; t < data->n_years; t++) {
        const double year = (double)t + 1;
        data->catches[t] = 1000 * between(rng, 0.8, 1.2) *
                           (year < peak ? year / peak : 1 + (end - 1) * (year - peak) / (n - peak));
    }
    for (size_t k = 0; k < data->n_indices; k++) {
        const size_t first = (size_t)(n * between(rng, 0, 0.7));
        const size_t interval = gsl_rng_uniform(rng) < 0.25 ? 2 : 1;
        data->names[k][0] = (char)('A' + k);
        for (size_t t = 0; t < data->n_years; t++) {
            data->index[k][t] = t >= first && t % interval == 0 ? 1 : NAN;
        }
    }
}

static double share_below(const Estimate *estimate, const Scalar *scalar, double truth)
{
    size_t count = 0;
    for (size_t draw = 0; draw < estimate_draws(estimate); draw++) {
        count += scalar->draws[draw] < truth ? 1 : 0;
    }
    return (double)count / (double)estimate_draws(estimate);
}

typedef struct {
    FitConfig config;
    Observations data;
    AgeStock truth;
    Estimate estimate;
} Case;

/* The soft bounds are part of the prior, so a stock is kept with the probability that they leave.
 */
static bool draw_select(Case *own, const gsl_rng *rng, Arena *arena, Error *error)
{
    Observations *data = &own->data;
    data->n_fleets = 2;
    memcpy(data->fleet_names[0], "old", sizeof "old");
    memcpy(data->fleet_names[1], "young", sizeof "young");
    for (size_t t = 0; t < data->n_years; t++) {
        data->fleet_catches[1][t] = data->catches[t] * (double)t / (double)data->n_years;
        data->fleet_catches[0][t] = data->catches[t] - data->fleet_catches[1][t];
    }
    const JabbaSelect *terms = select_terms(data, &own->config.model, arena, error);
    SelectStock stock = {0};
    for (bool is_kept = terms == NULL; !is_kept;) {
        select_stock_draw(terms, &own->config.model, rng, data, &stock);
        is_kept = gsl_rng_uniform(rng) < exp(-stock.penalty);
    }
    memcpy(own->truth.quantities, stock.quantities, sizeof stock.quantities);
    own->truth.recruitment_sd = stock.process_sd;
    return terms != NULL;
}

static bool draw_ages(Case *own, const gsl_rng *rng)
{
    while (!age_stock_draw(&own->data, &own->config.model, rng, &own->truth)) {
    }
    age_stock_observe(&own->truth, &own->config.model, rng, &own->data);
    return true;
}

static bool calibrate(Trial trial, size_t seed, Error *error)
{
    Workspace workspace = {0};
    Case *own = arena_array(&workspace.arena, 1, sizeof *own, error);
    Random random;
    const gsl_rng *rng = random_init(&random, stream_key(seed));
    bool ok = own != NULL && draw_species(rng, trial, &workspace.arena, &own->config, error);
    if (ok) {
        draw_fishery(rng, &own->data);
        ok = trial.is_select ? draw_select(own, rng, &workspace.arena, error) : draw_ages(own, rng);
    }
    if (ok) {
        const Model *model = &own->config.model;
        const FitRequest request = {&own->data,       model,           &own->config.r, 1,
                                    stream_key(seed), DETAIL_SUMMARIES};
        const Estimate *fit = &own->estimate;
        const double began = clock_cpu();
        ok = estimator_fit(&request, &workspace, &own->estimate, error);
        const double seconds = clock_cpu() - began;
#pragma omp critical
        if (ok) {
            const Quantity shown[] = {QUANTITY_MSY, QUANTITY_DEPLETION, QUANTITY_F_FMSY,
                                      trial.is_select ? QUANTITY_P : QUANTITY_H};
            (void)printf("%zu %s %.3f %zu", seed, FIT_STATUS_NAMES[fit->status], seconds,
                         estimate_draws(fit));
            for (size_t i = 0; i < COUNT_OF(shown); i++) {
                (void)printf(" %.4f", share_below(fit, &fit->scalars[shown[i]],
                                                  own->truth.quantities[shown[i]]));
            }
            (void)printf(
                " %.4f\n",
                share_below(fit,
                            estimate_find(fit, trial.is_select ? "process_sd" : "recruitment_sd"),
                            own->truth.recruitment_sd));
            (void)fflush(stdout);
        }
    }
    workspace_free(&workspace);
    return ok;
}

int main(int argc, char **argv)
{
    if (argc < 4) {
        (void)fputs("Usage: age_calibration ENGINE full|fast COUNT [FIRST]\n", stderr);
        return 2;
    }
    const size_t first = argc > 4 ? strtoul(argv[4], NULL, 10) : 0;
    const size_t end = first + strtoul(argv[3], NULL, 10);
    (void)gsl_set_error_handler_off();
    omp_set_max_active_levels(1);
    bool ok = true;
#pragma omp parallel for schedule(dynamic) reduction(&& : ok)
    for (size_t seed = first; seed < end; seed++) {
        Error error;
        if (!calibrate((Trial){word_is(argv[1], "jabba_select"), argv[2]}, seed, &error)) {
            (void)fprintf(stderr, "%s\n", error.message);
            ok = false;
        }
    }
    return ok ? 0 : 1;
}

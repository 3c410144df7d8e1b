#include "tests/support/aspm_data.h"

#include <gsl/gsl_randist.h>

#define CV 0.05

const char ASPM_MARLIN[] =
    "[stock]\nmax_age = 10\nfirst_mature_age = 2\nmaturity_length_50 = 1\nmaturity_slope = 1\n"
    "[female]\nnatural_mortality = 0.2\nage_1 = 0\nlength_1 = 0\nage_2 = 999\nlength_2 = 203.6\n"
    "growth_k = 0.2\nweight_a = 5.207e-6\nweight_b = 3.012\n"
    "[model]\nengine = aspm\nr0 = uniform(1e4, 1e7)\n";

static void draw_errors(ErrorSeries errors, size_t count, const gsl_rng *rng, double *out)
{
    const double sd = sqrt(log1p(pow(errors.relative_cv * CV, 2)));
    for (size_t i = 0; i < count; i++) {
        out[i] = (i > 0 ? errors.autocorrelation * out[i - 1] : 0) + gsl_ran_gaussian(rng, sd);
    }
}

static void draw_truth(const Aspm *model, const gsl_rng *rng, double *x)
{
    unknown_place(&model->core[CORE_SIZE], 5e5, x);
    unknown_place(&model->core[CORE_STEEPNESS], 0.6, x);
    unknown_place(&model->core[CORE_CV], CV, x);
    unknown_place(&model->fleets[0].age_50, 2, x);
    unknown_place(&model->fleets[0].mean_f, 0.12, x);
    const Process *processes[] = {&model->fleets[0].efforts, &model->recruitment,
                                  &model->indices[0].drift, &model->indices[1].drift};
    for (size_t i = 0; i < COUNT_OF(processes); i++) {
        draw_errors(processes[i]->errors, processes[i]->count, rng, x + processes[i]->slot);
    }
}

bool aspm_simulate(const FitRequest *request, Observations *data, double *truth, Error *error)
{
    *data = (Observations){.first_year = 1980, .n_years = 40, .n_indices = 2, .names = {"A", "B"}};
    for (size_t t = 0; t < data->n_years; t++) {
        data->catches[t] = data->index[0][t] = data->index[1][t] = 1;
    }
    Arena arena = {0};
    Instance *instance = arena_array(&arena, 1, sizeof *instance, error);
    const bool is_built = instance != NULL && aspm_instantiate(request, &arena, instance, error);
    double *x =
        is_built ? arena_array(&arena, 2 * instance->smooth.dimension, sizeof *x, error) : NULL;
    AspmTape *tape = x != NULL ? arena_array(&arena, 1, instance->smooth.tape_size, error) : NULL;
    if (tape != NULL) {
        const Aspm *model = instance->smooth.model;
        Random random;
        const gsl_rng *rng = random_init(&random, stream_with_text(request->stream, "truth"));
        draw_truth(model, rng, x);
        (void)aspm_log_density(model, x, x + model->dimension, tape);
        instance->describe(model, tape, 0, truth, NULL, 0);
        double errors[3][MAX_YEARS];
        for (size_t i = 0; i < 3; i++) {
            draw_errors(i == 0 ? model->settings->usual.catches : model->settings->usual.index,
                        data->n_years, rng, errors[i]);
        }
        for (size_t t = 0; t < data->n_years; t++) {
            const AspmYear *year = &tape->years[t];
            data->catches[t] = year->f[0] * year->biomass[0] * exp(errors[0][t]);
            data->index[0][t] = year->biomass[0] * exp(year->log_q[0] + errors[1][t]);
            data->index[1][t] = year->biomass[0] * exp(year->log_q[1] + errors[2][t]);
        }
    }
    arena_free(&arena);
    return tape != NULL;
}

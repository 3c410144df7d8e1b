#include "tests/support/trials.h"

#include <stdlib.h>

size_t study_trials(const Study *study)
{
    return study->n_scenarios * study->n_replicates * study->settings.of[SECTION_MODEL].count;
}

bool study_trial(const Study *study, size_t number, Scenario *scenario, Trial *trial)
{
    const size_t n_models = study->settings.of[SECTION_MODEL].count;
    const size_t index = number / n_models / study->n_replicates;
    const bool is_loaded = scenario->study == study && scenario->index == index;
    Error error;
    trial->n_priors = study->settings.of[SECTION_PRIOR].count;
    if (trial->n_priors > TRIAL_PRIORS ||
        !(is_loaded || scenario_load(scenario, study, index, STAGE_ESTIMATION, &error))) {
        abort();
    }
    if (!scenario_draw(scenario, number / n_models % study->n_replicates, &error)) {
        return false;
    }
    trial->data = scenario->data;
    trial->model = scenario->models[number % n_models];
    for (size_t j = 0; j < trial->n_priors; j++) {
        trial->priors[j] = scenario->methods[number % n_models][j].r;
    }
    return true;
}

static void write_cell(double value, FILE *out)
{
    (void)(isnan(value) ? fprintf(out, ",") : fprintf(out, ",%.17g", value));
}

void trial_write_data(const Trial *trial, FILE *out)
{
    const Observations *data = &trial->data;
    (void)fprintf(out, "year,catch");
    for (size_t i = 0; i < data->n_indices; i++) {
        (void)fprintf(out, ",index%zu", i + 1);
    }
    for (size_t t = 0; t < data->n_years; t++) {
        (void)fprintf(out, "\n%d", data->first_year + (int)t);
        write_cell(t < observations_catch_years(data) ? data->catches[t] : NAN, out);
        for (size_t i = 0; i < data->n_indices; i++) {
            write_cell(data->index[i][t], out);
        }
    }
    (void)fprintf(out, "\n");
}

static void write_key(const char *key, const Distribution *prior, FILE *out)
{
    (void)fprintf(out, " --set 'model.%s=%s'", key, distribution_text(prior).text);
}

void trial_write_options(const Trial *trial, size_t prior, FILE *out)
{
    const Model *model = &trial->model;
    const Distribution *log_q = &production_settings(model)->log_q;
    (void)fprintf(out, "--r-prior '%s'", distribution_text(&trial->priors[prior]).text);
    write_key("shape", &model->shape.prior, out);
    write_key("initial_depletion", &model->initial_depletion, out);
    write_key(model->k_unit == K_IN_CATCH_UNITS ? "k" : "k_over_max_catch", &model->k, out);
    write_key("precision", &model->precision, out);
    if (log_q->lo > UNBOUNDED_LOG_Q.lo) {
        write_key("log_q", log_q, out);
    }
}

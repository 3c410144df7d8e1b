/* What a sweep does for each scenario before any replicate. */
#include "em/models/production/maximum_likelihood.h"
#include "study/sweep/sweep.h"

/* Whether a model that can be set up at one level of the factor might not be at another. The
 * sizes of errors change only the values of the data, and other models' keys change nothing. */
static bool bears_on(const Factor *factor, const Section *model)
{
    const Section *section = factor->setting->section;
    if (factor->stage == STAGE_OBSERVATION) {
        const FieldType type = factor->setting->field->type;
        return section->type != SECTION_STUDY && (type == FIELD_YEAR || type == FIELD_COUNT);
    }
    return factor->stage == STAGE_TRUTH || section->type != SECTION_MODEL || section == model;
}

/* False if an earlier scenario differs from this one only in what has no bearing on the model. */
static bool is_new_to(const Study *study, size_t index, const Section *model)
{
    for (size_t i = 0; i < study->n_factors; i++) {
        const Factor *factor = &study->factors[i];
        if (factor_levels(factor) > 1 && !bears_on(factor, model) &&
            setting_value(factor->setting, index) != factor->setting->values.items) {
            return false;
        }
    }
    return true;
}

static bool check_model(Scenario *scenario, size_t which, Error *error)
{
    const Study *study = scenario->study;
    const Section *section = study->settings.of[SECTION_MODEL].items[which];
    if (!estimator_has_check(scenario->models[which].estimator) ||
        !is_new_to(study, scenario->index, section)) {
        return true; /* loading has checked all that the others need */
    }
    sampling_observe(&scenario->sampling, &scenario->om, &scenario->expected, scenario->data_stream,
                     &scenario->data);
    for (size_t i = 0; i < study->n_methods; i++) {
        if (study->methods[i].model_number != which) {
            continue;
        }
        const MethodPriors *method = scenario_priors(scenario, i);
        const Model model = methods_model(&scenario->models[which], method);
        const FitRequest request = {&scenario->data, &model,       &method->r, 1,
                                    stream_key(0),   DETAIL_SCORES};
        if (!estimator_check(&request, error)) {
            error_locate(error, section->place);
            study_name_failure(study, scenario->index, STAGE_ESTIMATION, "method",
                               study->methods[i].name, error);
            return false;
        }
    }
    return true;
}

bool sweep_rehearse(Worker *worker, Error *error)
{
    Scenario *scenario = &worker->scenario;
    bool ok = true;
    for (size_t i = 0; ok && i < scenario->study->settings.of[SECTION_MODEL].count; i++) {
        ok = check_model(scenario, i, error);
    }
    return ok;
}

/* An estimated initial depletion is held at its true value, so that the curve can be redrawn
 * from r, K and p alone. */
static bool store_exact_fit(Store *store, const Scenario *scenario, size_t model, size_t which,
                            Error *error)
{
    const Distribution any_r = {
        .family = FAMILY_UNIFORM, .b = MAX_GROWTH_RATE, .hi = MAX_GROWTH_RATE};
    const Model *own = &scenario->models[which];
    if (own->estimator->basis != BASIS_POOL || shape_median(own->shape) < 0) {
        return true; /* it has no production curve, or one below Fox's, which maximum likelihood
                        lacks */
    }
    Model settings = maximum_likelihood_model(own);
    if (settings.initial_depletion.family != FAMILY_FIXED) {
        settings.initial_depletion = distribution_fixed(scenario->data.index[0][0]);
    }
    const FitRequest request = {&scenario->data, &settings,    &any_r, 1,
                                stream_key(0),   DETAIL_SCORES};
    Workspace workspace = {0};
    Estimate fit;
    const bool ok = estimator_fit(&request, &workspace, &fit, error);
    workspace_free(&workspace);
    Datum row[4 + QUANTITY_COUNT] = {
        NUMBER(model), TEXT(scenario->study->settings.of[SECTION_MODEL].items[which]->name),
        TEXT(FIT_STATUS_NAMES[fit.status]), NUMBER(settings.initial_depletion.a)};
    for (Quantity q = 0; q < QUANTITY_COUNT; q++) {
        row[4 + q] = NUMBER(fit.scalars[q].summary.mean);
    }
    return ok && store_row(store, TABLE_EXACT_FITS, row, COUNT_OF(row), error);
}

bool sweep_describe(Worker *worker, bool is_shown, Store *store, Error *error)
{
    Scenario *scenario = &worker->scenario;
    const Study *study = scenario->study;
    if (!is_shown) {
        return true;
    }
    sampling_exact(&scenario->om, &scenario->expected, &scenario->data);
    bool ok = true;
    for (size_t i = 0; ok && i < study->settings.of[SECTION_MODEL].count; i++) {
        ok = store_exact_fit(store, scenario, study_model_number(study, scenario->index), i, error);
    }
    return ok;
}

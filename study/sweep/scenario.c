#include "study/sweep/scenario.h"

#include "em/inference/estimate_builder.h"
#include "stock/biology.h"

#include <string.h>

static const Section *section_of(const Scenario *scenario, SectionType type)
{
    return settings_only(&scenario->study->settings, type);
}

static const Section *history_of(const Scenario *scenario)
{
    const Study *study = scenario->study;
    return study->histories.items[setting_value(&study->history, scenario->index)->choice];
}

static bool check_years(const Section *fishery, const Fishing *fishing, Error *error)
{
    const int count = fishing->last_year - fishing->first_year + 1;
    return (count >= MIN_INDEX_POINTS && count <= MAX_YEARS) ||
           FAIL_AT(error, section_place(fishery, "last_year"),
                   "%d to %d is not from %d to %d years; change first_year or last_year",
                   fishing->first_year, fishing->last_year, MIN_INDEX_POINTS, MAX_YEARS);
}

static bool load_truth(Scenario *scenario, Error *error)
{
    const size_t index = scenario->index;
    LifeHistory life = {0};
    FisheryKeys fishery = {0};
    CatchKeys history = {0};
    section_fill(section_of(scenario, SECTION_FISHERY), index, &fishery);
    section_fill(history_of(scenario), index, &history);
    Fishing *fishing = &scenario->fishing;
    *fishing = (Fishing){.first_year = fishery.years.first,
                         .last_year = fishery.years.last,
                         .initial_f = fishery.initial_f,
                         .scale = fishery.catch_scale};
    const Series given[] = {[REMOVAL_TONNES] = history.tonnes,
                            [REMOVAL_F] = history.f,
                            [REMOVAL_F_OVER_FMSY] = history.f_over_fmsy};
    while (fishing->unit < REMOVAL_F_OVER_FMSY && given[fishing->unit].count == 0) {
        fishing->unit++;
    }
    fishing->removals = given[fishing->unit];
    if (!biology_load(&scenario->study->settings, index, &life, error) ||
        !check_years(section_of(scenario, SECTION_FISHERY), fishing, error)) {
        return false;
    }
    if (!stock_init(&scenario->stock, &life, error) ||
        !stock_max_growth_rate(&scenario->stock, &scenario->max_growth_rate, error)) {
        error_locate(error, section_of(scenario, SECTION_STOCK)->place);
        return false;
    }
    if (!projection_run(&scenario->stock, fishing, NULL, &scenario->expected, error)) {
        error_locate(error, history_of(scenario)->place);
        return false;
    }
    return true;
}

static bool load_index(const Scenario *scenario, const Section *section, IndexSampling *index,
                       Error *error)
{
    *index = (IndexSampling){.name = section->name, .first_year = scenario->fishing.first_year};
    section_fill(section, scenario->index, index);
    size_t points = 0;
    for (int year = scenario->fishing.first_year; year <= scenario->fishing.last_year; year++) {
        points += sampling_covers(index, year) ? 1 : 0;
    }
    return points >= MIN_INDEX_POINTS ||
           FAIL_AT(error, section_place(section, "cpue_first_year"),
                   "the index has %zu values within the study's years, and a fit needs %d; check "
                   "cpue_first_year, cpue_last_year, cpue_interval and cpue_gaps",
                   points, MIN_INDEX_POINTS);
}

/* Streams are named by the scenario's values, whether or not those are factors, and never by
 * its number. The estimators have no say, so all of them see the same data. */
static void name_streams(Scenario *scenario)
{
    const Settings *settings = &scenario->study->settings;
    StreamKey key =
        stream_with_text(stream_key(scenario->options.seed), history_of(scenario)->name);
    for (SectionType type = SECTION_STOCK; type <= SECTION_INDEX; type++) {
        if (type == SECTION_OBSERVATION) {
            scenario->truth_stream = stream_with_text(key, "recruitment");
        }
        for (size_t i = 0;
             type != SECTION_CATCH && type != SECTION_JOINT && i < settings->of[type].count; i++) {
            key.key += section_fingerprint(settings->of[type].items[i], scenario->index);
        }
    }
    scenario->data_stream = stream_with_text(key, "observation");
}

static bool load_observation(Scenario *scenario, Error *error)
{
    const Sections *indices = &scenario->study->settings.of[SECTION_INDEX];
    section_fill(section_of(scenario, SECTION_STUDY), scenario->index, &scenario->options);
    section_fill(section_of(scenario, SECTION_OBSERVATION), scenario->index, &scenario->sampling);
    scenario->sampling.n_indices = indices->count;
    name_streams(scenario);
    bool ok = true;
    for (size_t i = 0; ok && i < indices->count; i++) {
        ok = load_index(scenario, indices->items[i], &scenario->sampling.index[i], error);
    }
    if (!ok) {
        study_name_failure(scenario->study, scenario->index, STAGE_OBSERVATION, NULL, NULL, error);
    }
    return ok;
}

/* Only a derived prior differs between the models. */
static bool load_prior(Scenario *scenario, size_t prior, LeslieAges ages, Error *error)
{
    const Study *study = scenario->study;
    const Section *section = study->settings.of[SECTION_PRIOR].items[prior];
    const bool is_derived = methods_is_derived(section, scenario->index);
    DerivedCurve curve;
    bool ok = is_derived ? derived_curve(study->derived, &study->settings, section, scenario->index,
                                         &scenario->stock.life, &curve, error)
                         : methods_prior(section, scenario->index, &scenario->stock, ages,
                                         &scenario->priors[prior], error);
    if (!ok) {
        study_name_failure(study, scenario->index, STAGE_ESTIMATION, "prior", section->name, error);
    }
    for (size_t model = 0; ok && model < study->settings.of[SECTION_MODEL].count; model++) {
        MethodPriors *method = &scenario->methods[model][prior];
        *method = (MethodPriors){scenario->priors[prior], scenario->models[model].steepness,
                                 scenario->models[model].shape};
        ok = (!is_derived ||
              methods_derived_prior(section, scenario->index, &scenario->stock, ages, &curve,
                                    &scenario->models[model], method, error)) &&
             methods_steepness(section, scenario->index, &scenario->stock, &method->steepness,
                               error);
        if (!ok) {
            const Method *named =
                &study->methods[model * study->settings.of[SECTION_PRIOR].count + prior];
            study_name_failure(study, scenario->index, STAGE_ESTIMATION, "method", named->name,
                               error);
        }
    }
    return ok;
}

/* One truth serves every method, so each gives its estimates in the biomasses of that truth. */
static bool load_model(Scenario *scenario, size_t which, Error *error)
{
    const Settings *settings = &scenario->study->settings;
    const Section *section = settings->of[SECTION_MODEL].items[which];
    Model *model = &scenario->models[which];
    if (!model_build(settings, section, scenario->index, model, error)) {
        study_name_failure(scenario->study, scenario->index, STAGE_ESTIMATION, "model",
                           section->name, error);
        return false;
    }
    model->is_scored = true;
    model->status_biomass = scenario->options.status_biomass;
    return true;
}

static bool load_estimation(Scenario *scenario, Error *error)
{
    const Settings *settings = &scenario->study->settings;
    LeslieAges ages = {0};
    section_fill(section_of(scenario, SECTION_LESLIE), scenario->index, &ages);
    bool ok = scenario->study->n_methods > 0 ||
              FAIL_INPUT(error,
                         "%s: has no methods; add at least one [model.NAME] and one "
                         "[prior.NAME]",
                         settings->path);
    for (size_t i = 0; ok && i < settings->of[SECTION_MODEL].count; i++) {
        ok = load_model(scenario, i, error);
    }
    for (size_t i = 0; ok && i < settings->of[SECTION_PRIOR].count; i++) {
        ok = load_prior(scenario, i, ages, error);
    }
    return ok;
}

bool scenario_load(Scenario *scenario, const Study *study, size_t index, Stage stage, Error *error)
{
    const bool same_truth =
        scenario->study == study &&
        scenario->index / study->per_operating_model == index / study->per_operating_model;
    scenario->study = study;
    scenario->index = index;
    if (!same_truth && !load_truth(scenario, error)) {
        study_name_failure(study, index, STAGE_TRUTH, NULL, NULL, error);
        scenario->study = NULL;
        return false;
    }
    return (stage < STAGE_OBSERVATION || load_observation(scenario, error)) &&
           (stage < STAGE_ESTIMATION || load_estimation(scenario, error));
}

bool scenario_draw(Scenario *scenario, size_t replicate, Error *error)
{
    scenario->truth = &scenario->expected;
    if (scenario->stock.life.recruitment.sd > 0) {
        const StreamKey deviations = stream_with_number(scenario->truth_stream, (double)replicate);
        scenario->truth = &scenario->varied;
        if (!projection_run(&scenario->stock, &scenario->fishing, &deviations, &scenario->varied,
                            error)) {
            return false;
        }
    }
    sampling_observe(&scenario->sampling, &scenario->stock, scenario->truth,
                     stream_with_number(scenario->data_stream, (double)replicate), &scenario->data);
    return true;
}

static bool is_same(const Distribution *a, const Distribution *b)
{
    return a->family == b->family && a->a == b->a && a->b == b->b && a->lo == b->lo &&
           a->hi == b->hi;
}

/* Consecutive priors that differ only in r share one likelihood surface. */
static bool fit_model(Scenario *scenario, size_t which, StreamKey stream, Workspace *workspace,
                      FitRow *fits, Error *error)
{
    const Sections *of = scenario->study->settings.of;
    const MethodPriors *methods = scenario->methods[which];
    Model model;
    Distribution rates[MAX_PRIORS];
    FitRequest request = {&scenario->data,
                          &model,
                          rates,
                          0,
                          stream_with_text(stream, of[SECTION_MODEL].items[which]->name),
                          DETAIL_SCORES};
    bool ok = true;
    for (size_t first = 0, count = 0; ok && first < of[SECTION_PRIOR].count; first += count) {
        model = methods_model(&scenario->models[which], &methods[first]);
        for (count = 0; first + count < of[SECTION_PRIOR].count &&
                        is_same(&methods[first + count].shape.prior, &methods[first].shape.prior) &&
                        (model.estimator->has_r ||
                         is_same(&methods[first + count].steepness, &model.steepness));
             count++) {
            rates[count] = methods[first + count].r;
        }
        request.n_priors = count;
        ok = estimator_fit(&request, workspace, scenario->estimates, error);
        for (size_t i = 0; i < count; i++) {
            fits[first + i] = fit_row(&scenario->estimates[i]);
        }
    }
    return ok;
}

bool scenario_fit(Scenario *scenario, size_t replicate, Workspace *workspace, Replicate *out,
                  Error *error)
{
    const Study *study = scenario->study;
    out->scenario = scenario->index;
    out->replicate = replicate;
    if (!scenario_draw(scenario, replicate, error)) {
        for (Quantity q = 0; q < QUANTITY_COUNT; q++) {
            out->truth[q] = NAN;
        }
        estimate_reset(scenario->estimates, NULL, DETAIL_SCORES);
        scenario->estimates->status = FIT_NO_STOCK;
        for (size_t i = 0; i < study->n_methods; i++) {
            out->fits[i] = fit_row(scenario->estimates);
        }
        return error->kind == ERROR_INPUT;
    }
    const size_t n_priors = study->settings.of[SECTION_PRIOR].count;
    const StreamKey stream = stream_with_number(scenario->data_stream, (double)replicate);
    projection_truth(&scenario->stock, scenario->max_growth_rate, scenario->truth,
                     scenario->options.status_biomass, out->truth);
    bool ok = true;
    for (size_t model = 0; ok && model * n_priors < study->n_methods; model++) {
        ok = fit_model(scenario, model, stream_with_text(stream, "fit"), workspace,
                       out->fits + model * n_priors, error);
    }
    return ok;
}

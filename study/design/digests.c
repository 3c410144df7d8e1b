#include "study/design/digests.h"

#include "mp/keys.h"
#include "study/design/conditioning_keys.h"
#include "study/design/procedures.h"
#include "study/effects.h"

/* Beyond the first scenario, a key is tried at up to so many levels of each factor, and then in so
 * many scenarios that are spread over the design. */
enum { TRIED_LEVELS = 12, TRIED_MIXTURES = 16 };

/* Every value meets the same random numbers, so that only its effect can tell it from another. */
static StreamKey fixed_stream(void)
{
    return stream_with_text(stream_key(0), "effects");
}

static size_t count_years(const Scenario *scenario)
{
    const size_t n_years = scenario->expected.n_years + scenario->study->future_years;
    return n_years < MAX_YEARS ? n_years : MAX_YEARS;
}

static StreamKey digest_state(const StockState *state, StreamKey digest)
{
    const double numbers[] = {state->f, state->yield, state->discards, state->recruits};
    return stream_with_numbers(stream_with_numbers(digest, numbers, COUNT_OF(numbers)),
                               state->biomass, BIOMASS_COUNT);
}

static bool digest_truth(Scenario *scenario, StreamKey *digest, Error *error)
{
    OperatingModel *model = &scenario->om;
    const StreamKey stream = fixed_stream();
    const bool varies = projection_is_random(model);
    const Trajectory *truth = varies ? &scenario->varied : &scenario->expected;
    History history = scenario->history;
    history.may_fall_short = true;
    if (varies && !projection_run(model, &history, &stream, &scenario->varied, error)) {
        return false;
    }
    double deviations[MAX_YEARS];
    projection_deviations(model, &stream, count_years(scenario), deviations);
    *digest = stream_with_numbers(stream_key((uint64_t)truth->first_year), deviations,
                                  count_years(scenario));
    for (size_t t = 0; t < truth->n_years; t++) {
        *digest = digest_state(&truth->years[t], *digest);
    }
    *digest = digest_state(&model->reference.at_msy, digest_state(&model->stock.at_msy, *digest));
    if (scenario->study->is_conditioned) {
        const Distribution *size = &scenario->conditioning.keys.priors.size; /* or a departure's */
        *digest = stream_with_text(*digest, distribution_text(size).text);
    }
    *digest = section_digest(scenario_section(scenario, SECTION_CONDITIONING), scenario->index,
                             conditioning_find_real_index(&scenario->study->settings) != NULL
                                 ? NULL
                                 : WORD_LIST("extra_sd"),
                             *digest);
    return true;
}

/* The errors go on into any future. Real values are data too, which advice fits. */
static StreamKey digest_data(Scenario *scenario, Observer *observer)
{
    const size_t n_years = count_years(scenario);
    Observations *data = &scenario->data;
    observer_begin(observer, &scenario->sampling, &scenario->om, n_years, fixed_stream(), data);
    observer_see_history(observer, &scenario->om, &scenario->expected, data);
    StreamKey digest = stream_with_numbers(stream_key(0), data->catches, data->n_years);
    digest = stream_with_numbers(digest, observer->catch_errors, n_years);
    for (size_t k = 0; k < data->n_indices; k++) {
        const Series *real = &scenario->sampling.index[k].values;
        digest = stream_with_numbers(digest, data->index[k], data->n_years);
        digest = stream_with_numbers(digest, observer->index_errors[k], n_years);
        digest = stream_with_numbers(digest, real->y, real->count);
    }
    return section_digest(scenario_section(scenario, SECTION_STUDY), scenario->index, NULL, digest);
}

StreamKey digest_methods(const Scenario *scenario)
{
    const Study *study = scenario->study;
    const Sections *of = study->settings.of;
    StreamKey digest = stream_key(0);
    for (size_t i = 0; of[SECTION_PROCEDURE].count == 0 && i < study->n_methods; i++) {
        const Model model = scenario_model(scenario, i);
        digest = model_digest(study_model_of(study, i), scenario->index, &model,
                              &scenario_priors(scenario, i)->r, digest);
    }
    for (size_t i = 0; i < of[SECTION_PROCEDURE].count; i++) {
        const Section *section = of[SECTION_PROCEDURE].items[i];
        const Procedure *procedure = &scenario->management.procedures[i];
        size_t method = 0;
        Error unused;
        digest = procedure_digest(section, scenario->index, digest);
        if (procedure->rule->uses_method &&
            procedures_find_method(study, section, &method, &unused)) {
            digest = model_digest(study_model_of(study, method), scenario->index, &procedure->model,
                                  &procedure->r, digest);
        }
    }
    return digest;
}

/* Two keys of [management] act through the data, and the quotas through the reference points. Four
 * act only on a limit, which the rule true_fmsy does not set. */
static StreamKey digest_rest(Scenario *scenario, Observer *observer)
{
    const Sections *of = scenario->study->settings.of;
    StreamKey digest = digest_methods(scenario);
    bool sets_limits = false;
    for (size_t i = 0; i < of[SECTION_PROCEDURE].count; i++) {
        sets_limits = sets_limits || scenario->management.procedures[i].rule->advise != NULL;
    }
    digest.key += digest_data(scenario, observer).key;
    digest = stream_with_numbers(digest, scenario->om.reference.quotas, MAX_FLEETS);
    for (size_t i = 0; i < of[SECTION_PERIOD].count; i++) {
        digest = section_digest(of[SECTION_PERIOD].items[i], scenario->index, NULL, digest);
    }
    return section_digest(scenario_section(scenario, SECTION_MANAGEMENT), scenario->index,
                          sets_limits ? WORD_LIST("misreporting", "index_lapse")
                                      : WORD_LIST("misreporting", "index_lapse", "data_gap",
                                                  "initial_tac", "overage", "implementation_sd"),
                          digest);
}

typedef struct {
    Trial trial;
    const Study *study;
    Scenario scenario;
    Observer observer;
    bool has_own_truth; /* and not one of some other value */
    bool tries_all;
    StreamKey first[STAGE_COUNT]; /* scenario 0 as it is given, which every key needs; or 0 */
} StudyTrial;

static Stage stage_of(const Study *study, const Setting *setting)
{
    for (size_t i = 0; i < study->n_factors; i++) {
        if (study->factors[i].setting == setting) {
            return study->factors[i].stage;
        }
    }
    return section_stage(setting->section->type);
}

static bool digest(void *context, const Setting *changed, size_t index, size_t stage,
                   StreamKey *out, Error *error)
{
    StudyTrial *self = context;
    Scenario *scenario = &self->scenario;
    const bool is_first = changed == NULL && index == 0;
    if (is_first && self->first[stage].key != 0) {
        *out = self->first[stage];
        return true;
    }
    const bool changes_truth = changed != NULL && stage_of(self->study, changed) == STAGE_TRUTH;
    scenario->study = changes_truth || !self->has_own_truth ? NULL : scenario->study;
    self->has_own_truth = !changes_truth;
    if (!scenario_load(scenario, self->study, index, (Stage)stage, error)) {
        return false;
    }
    if (stage != STAGE_TRUTH) {
        *out = (stage == STAGE_OBSERVATION ? digest_data : digest_rest)(scenario, &self->observer);
    } else if (!digest_truth(scenario, out, error)) {
        return false;
    }
    self->first[stage] = is_first ? *out : self->first[stage];
    return true;
}

/* A file may hold what a small change would put to use: the Leslie matrix that its pinned rates
 * came from, methods beside a loop, the SD of deviations that it keeps, and the fleets of an
 * assessment. */
static bool is_kept_in_file(const Study *study, const Setting *setting)
{
    const Section *section = setting->section;
    const SectionType type = section->type;
    const char *key = setting->field->key;
    const Sections *priors = &study->settings.of[SECTION_PRIOR];
    bool is_kept = study->future_years > 0 && type >= SECTION_LESLIE && type <= SECTION_PRIOR &&
                   !procedures_may_fit(study, section);
    for (size_t i = 0; type == SECTION_LESLIE && i < priors->count; i++) {
        is_kept = is_kept || section_has(priors->items[i], "pinned");
    }
    if (type == SECTION_STOCK && word_starts(key, "recruitment_")) {
        is_kept =
            section_gives(settings_only(&study->settings, SECTION_COHORTS), "keep_deviations");
    } else if (type == SECTION_FLEET && section_gives(section, "f_share")) {
        is_kept = word_is(key, "f_share") ||
                  section_setting(section, "f_share")->values.items[0].number == 0;
    }
    return is_kept && setting->place.line > 0;
}

/* Text and catches are taken as they stand, and so is what only a report reads, or advice has
 * written. A factor of the truth names its random numbers, so it must change the truth itself. */
static bool stages_of(void *context, const Setting *setting, Stages *stages)
{
    const StudyTrial *self = context;
    const SectionType type = setting->section->type;
    const Stage own = stage_of(self->study, setting);
    const bool is_list = setting->values.count > 1;
    *stages = (Stages){own, is_list && own == STAGE_TRUTH ? own : STAGE_ESTIMATION};
    const bool is_drafted =
        setting->place.line == 0 && setting->place.source == self->study->settings.path;
    if (setting->is_tied || is_drafted || type == SECTION_JOINT || type >= SECTION_PUBLISHED) {
        return false;
    }
    if (is_list) {
        return self->tries_all || own == STAGE_TRUTH;
    }
    return self->tries_all && type != SECTION_CATCH && !is_kept_in_file(self->study, setting) &&
           (setting->field->type != FIELD_TEXT ||
            (type >= SECTION_ESTIMATOR && type != SECTION_PRIOR));
}

static void try_in(Trial *trial, size_t scenario)
{
    bool is_new = trial->n_scenarios < MOST_TRIED_SCENARIOS;
    for (size_t i = 0; is_new && i < trial->n_scenarios; i++) {
        is_new = trial->scenarios[i] != scenario;
    }
    if (is_new) {
        trial->scenarios[trial->n_scenarios++] = scenario;
    }
}

/* A key may act only at some level of another, or in one catch history. */
static void choose_scenarios(const Study *study, Trial *trial)
{
    try_in(trial, 0);
    for (size_t i = 1;
         i < study->settings.of[SECTION_DEPARTURE].count && i < study_count_models(study); i++) {
        try_in(trial, i * study->per_operating_model);
    }
    for (const Factor *factor = study->factors; factor < study->factors + study->n_factors;
         factor++) {
        const size_t later = factor_levels(factor) - 1;
        const size_t count =
            factor->setting == &study->history || later < TRIED_LEVELS ? later : TRIED_LEVELS;
        for (size_t i = 1; i <= count; i++) {
            try_in(trial, i * later / count * factor->setting->stride);
        }
    }
    for (size_t i = 0; i < TRIED_MIXTURES; i++) {
        const double along = fmod(0.6180339887498949 * (double)i, 1);
        try_in(trial, study->n_scenarios - 1 - (size_t)(along * (double)study->n_scenarios));
    }
}

static StudyTrial *trial_new(const Study *study, bool tries_all, Arena *arena, Error *error)
{
    StudyTrial *self = arena_array(arena, 1, sizeof *self, error);
    if (self != NULL) {
        self->trial = (Trial){&study->settings, self, stages_of, .digest = digest};
        self->study = study;
        self->tries_all = tries_all;
        self->scenario.takes_stand_in = true;
        choose_scenarios(study, &self->trial);
    }
    return self;
}

bool digests_check_study(const Study *study, void (*warn)(Place place, const char *doubt),
                         Error *error)
{
    Arena arena = {0};
    const StudyTrial *self = trial_new(study, warn != NULL, &arena, error);
    const bool ok = self != NULL && effects_check(&self->trial, warn, error);
    arena_free(&arena);
    return ok;
}

bool digests_find_effect(const Study *study, const Setting *setting, bool *has_effect, Error *error)
{
    Arena arena = {0};
    const StudyTrial *self = trial_new(study, true, &arena, error);
    const bool ok =
        self != NULL && effects_find(&self->trial, (Setting *)setting, has_effect, error);
    arena_free(&arena);
    return ok;
}

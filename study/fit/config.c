#include "study/fit/config.h"

#include "base/config/needs.h"
#include "stock/tables.h"
#include "study/effects.h"
#include "study/methods.h"

// clang-format off
#define TARGET FitKeys
static const Field FIT[] = {
    KEY("title", TEXT, title, OPTIONAL, NO_RANGE, "Heads the report."),
    KEY("stock", TEXT, data.stock, OPTIONAL, NO_RANGE, "The stock to fit, in a table of several."),
    KEY("years", TEXT, data.years, OPTIONAL, NO_RANGE, "The years to use, as in `1990:2015` or `1990:`."),
    KEY("year_column", TEXT, data.year_column, OPTIONAL, NO_RANGE, "The heading of the years."),
    KEY("catch_columns", TEXT, data.catch_columns, OPTIONAL, NO_RANGE,
        "The headings of the columns whose sum is the catch."),
    KEY("indices", TEXT, data.indices, OPTIONAL, NO_RANGE, "The headings of the indices to fit."),
    INSTEAD("indices", "drop_indices", TEXT, data.drop_indices, NO_RANGE, "Or of those to leave out."),
    KEY("effort_columns", TEXT, data.effort_columns, OPTIONAL, NO_RANGE,
        "The headings of efforts. Catch over each is an index."),
    KEY("fleet_column", TEXT, data.fleet_columns, OPTIONAL, NO_RANGE,
        "The heading of the fleets' names, in a table with a row for each year and fleet."),
    KEY("ignore_columns", TEXT, data.ignore_columns, OPTIONAL, NO_RANGE, "The headings of columns to ignore."),
    KEY("fill_catch", FLAG, data.fill_catch, "no", NO_RANGE,
        "Fill a gap in the catch with a straight line between the years on either side."),
    KEY("peels", COUNT, peels, "0", FROM(0, 30), "Years of retrospective analysis and hindcasting."),
    KEY("forecast_years", COUNT, forecast_years, "0", FROM(0, MAX_FORECAST_YEARS), "Years to project."),
    KEY("forecast_catch", AMOUNTS, forecast_catch, "recent", NO_RANGE,
        "A forecast for each of a list, as in `recent, 80%, +10%, 8000 to 12000 by 2000, 0.8 fmsy, recent_f`; or one along year:catch points."),
    KEY("interim_catch", AMOUNTS, interim_catch, OPTIONAL, NO_RANGE,
        "What every forecast takes in its first years, with one item for each year."),
    KEY_IF(WITH("forecast_years"), "recent_years", COUNT, recent_years, "5", FROM(1, MAX_YEARS),
        "The recent catch and the recent F are the means over this many last years."),
    KEY_IF(WITH("forecast_years"), "resample_errors", FLAG, resample_errors, "no", NO_RANGE,
        "Draw future process errors from the estimated ones, and not from their normal distribution."),
};
#undef TARGET
// clang-format on

/* Where two engines have a section of one name, the first to be added keeps it. */
static void add_sections(Grammar *grammar, const Estimator *estimator)
{
    for (size_t i = 0; estimator->sections != NULL && estimator->sections[i] != NULL; i++) {
        SectionKind kind = *estimator->sections[i];
        kind.fields = kind.parent != NULL ? biology_fleet_keys() : kind.fields;
        if (grammar_find(grammar, kind.name) == grammar->count) {
            grammar->kinds[grammar->count++] = kind;
        }
    }
}

Grammar *fit_grammar(const Estimator *engine, Arena *arena, Error *error)
{
    Grammar *grammar = arena_array(arena, 1, sizeof *grammar, error);
    if (grammar == NULL || !methods_sections(&grammar->kinds[FIT_ESTIMATOR], arena, error)) {
        return NULL;
    }
    biology_begin_grammar(grammar);
    grammar->file = "fit";
    grammar->kinds[FIT_OPTIONS] = (SectionKind){
        "fit", FIELDS(FIT), 1,
        .help = "What `glauca fit` does beyond fitting. A study has no such section."};
    grammar->count = FIT_SECTIONS;
    add_sections(grammar, engine);
    for (const Estimator *const *other = ESTIMATORS; *other != NULL; other++) {
        add_sections(grammar, *other);
    }
    return grammar;
}

/* The engine decides what the later sections mean, so it is read first. */
static bool read_settings(Settings *settings, const IniFile *ini, const char *path, Arena *arena,
                          Error *error)
{
    Grammar *grammar = fit_grammar(ESTIMATORS[0], arena, error);
    for (SectionType type = FIT_SECTIONS; grammar != NULL && type < grammar->count; type++) {
        grammar->kinds[type].is_skipped = true;
    }
    if (grammar == NULL || !settings_build(settings, ini, path, grammar, arena, error)) {
        return false;
    }
    const Setting *engine = section_setting(settings_only(settings, FIT_MODEL), "engine");
    grammar = fit_grammar(ESTIMATORS[engine->values.items[0].choice], arena, error);
    return grammar != NULL && settings_build(settings, ini, path, grammar, arena, error);
}

static bool check_no_lists(const Settings *settings, Error *error)
{
    for (SectionType type = 0; type < settings->grammar->count; type++) {
        for (size_t n = 0; n < settings->of[type].count; n++) {
            const Setting *list = section_first_list(settings->of[type].items[n]);
            if (list != NULL) {
                return FAIL_AT(
                    error, list->place,
                    "%s has several values, and a fit takes one; write decimals with a point",
                    list->field->key);
            }
        }
    }
    return true;
}

static bool resolve(const Settings *settings, Model *model, Distribution *r, Error *error)
{
    const Section *prior = settings_only(settings, FIT_PRIOR);
    return model_build(settings, settings_only(settings, FIT_MODEL), 0, model, error) &&
           methods_prior(prior, 0, NULL, (LeslieAges){0}, r, error) &&
           methods_steepness(prior, 0, NULL, &model->steepness, error);
}

bool fit_config_build(FitConfig *config, const IniFile *ini, const char *path, Arena *arena,
                      Error *error)
{
    const Settings *settings = &config->settings;
    if (!read_settings(&config->settings, ini, path, arena, error) ||
        !check_no_lists(settings, error) || !tables_load(settings, arena, error) ||
        !resolve(settings, &config->model, &config->r, error)) {
        return false;
    }
    config->ignores_intervals = config->model.means_only;
    config->model.means_only = false;
    config->keys = (FitKeys){0};
    section_fill(settings_only(settings, FIT_OPTIONS), 0, &config->keys);
    return true;
}

/* Those of the model, its biology and its prior. fit_warn says more of a productivity that an
 * age-structured model ignores. */
static bool stages_of(void *context, const Setting *setting, Stages *stages)
{
    const FitConfig *config = context;
    const SectionType type = setting->section->type;
    const bool is_productivity =
        word_is(setting->field->key, type == FIT_PRIOR ? "r" : "steepness") &&
        (type == FIT_PRIOR || type == SECTION_STOCK);
    *stages = (Stages){0, 0};
    return type < FIT_OPTIONS && (config->model.estimator->has_r || !is_productivity);
}

static bool digest(void *context, const Setting *changed, size_t scenario, size_t stage,
                   StreamKey *out, Error *error)
{
    (void)changed;
    (void)stage;
    const Settings *settings = &((const FitConfig *)context)->settings;
    Model model;
    Distribution r;
    const bool ok = resolve(settings, &model, &r, error);
    *out =
        ok ? model_digest(settings_only(settings, FIT_MODEL), scenario, &model, &r, stream_key(0))
           : *out;
    return ok;
}

bool fit_config_warn(FitConfig *config, void (*warn)(Place place, const char *doubt), Error *error)
{
    const Trial trial = {&config->settings, config, stages_of, digest, .n_scenarios = 1};
    settings_warn(&config->settings, warn);
    return effects_check(&trial, warn, error);
}

static bool is_in_force(const Estimator *estimator, const Setting *setting)
{
    const SectionType type = setting->section->type;
    if (type < BIOLOGY_SECTIONS) {
        return estimator->basis == BASIS_AGES;
    }
    if (type <= FIT_MODEL) {
        return estimator_uses(estimator, setting->field->key) &&
               !word_is(setting->field->key, "intervals");
    }
    return type == FIT_OPTIONS || !setting->is_default ||
           (estimator->has_r && word_is(setting->field->key, "r"));
}

void fit_config_tabulate(const FitConfig *config, Sheet *sheet)
{
    sheet_texts(sheet, WORD_LIST("section", "key", "value", "source"));
    sheet_end_row(sheet);
    for (SectionType type = 0; type < config->settings.grammar->count; type++) {
        const Sections *sections = &config->settings.of[type];
        const size_t n_keys = config->settings.grammar->kinds[type].fields.count;
        for (size_t i = 0; i < sections->count * n_keys; i++) {
            const Section *section = sections->items[i / n_keys];
            const Setting *setting = section->resolved[i % n_keys];
            if (setting != NULL && is_in_force(config->model.estimator, setting)) {
                sheet_texts(sheet, WORD_LIST(section->label, setting->field->key,
                                             setting_value(setting, 0)->text,
                                             setting->is_default ? "default" : "given"));
            }
        }
    }
}

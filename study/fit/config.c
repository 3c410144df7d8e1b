#include "study/fit/config.h"

#include "study/methods.h"

static bool check_no_lists(const Settings *settings, Error *error)
{
    for (SectionType type = 0; type < SECTION_COUNT; type++) {
        for (size_t n = 0; n < settings->of[type].count; n++) {
            const Section *section = settings->of[type].items[n];
            for (size_t i = 0; i < section->n_given; i++) {
                const Setting *setting = section->given[i];
                if (setting->values.count > 1) {
                    return FAIL_AT(error, setting->place,
                                   "%s has several values, and a fit takes one; "
                                   "write decimals with a point",
                                   setting->field->key);
                }
            }
        }
    }
    return true;
}

bool fit_config_build(FitConfig *config, const IniFile *ini, const char *path, Arena *arena,
                      Error *error)
{
    const Settings *settings = &config->settings;
    if (!settings_build(&config->settings, ini, path, READ_FIT, arena, error) ||
        !check_no_lists(settings, error)) {
        return false;
    }
    config->keys = (FitKeys){0};
    section_fill(settings_only(settings, SECTION_FIT), 0, &config->keys);
    const Section *model = settings_only(settings, SECTION_MODEL);
    if (!models_build(settings, model, 0, &config->model, error)) {
        return false;
    }
    /* The paper's bounds suit its own units, and real data may be in any. */
    if (section_setting(model, "log_q")->is_default) {
        config->model.log_q = UNBOUNDED_LOG_Q;
    }
    return methods_prior(settings_only(settings, SECTION_PRIOR), 0, NULL, (LeslieAges){0},
                         &config->r, error) &&
           methods_steepness(settings_only(settings, SECTION_PRIOR), 0, NULL,
                             &config->model.aspm.steepness, error);
}

static bool is_in_force(Engine engine, const Setting *setting)
{
    switch (setting->section->type) {
    case SECTION_ESTIMATOR:
    case SECTION_MODEL:
        return models_engine_uses(engine, setting->field->key) &&
               !(setting->is_default && word_is(setting->field->key, "log_q"));
    case SECTION_PRIOR:
        return !setting->is_default ||
               (word_is(setting->field->key, "r") && !estimator_is_age_structured(engine));
    case SECTION_FIT:
        return true;
    case SECTION_FLEET:
        return !setting->is_default;
    default:
        return estimator_is_age_structured(engine);
    }
}

void fit_config_tabulate(const FitConfig *config, Sheet *sheet)
{
    sheet_texts(sheet, (const char *const[]){"section", "key", "value", "source", NULL});
    sheet_end_row(sheet);
    for (SectionType type = 0; type < SECTION_COUNT; type++) {
        const Sections *sections = &config->settings.of[type];
        for (size_t i = 0; i < sections->count * SECTION_KINDS[type].n_fields; i++) {
            const Section *section = sections->items[i / SECTION_KINDS[type].n_fields];
            const Setting *setting = section->resolved[i % SECTION_KINDS[type].n_fields];
            if (setting != NULL && is_in_force(config->model.engine, setting)) {
                sheet_texts(sheet,
                            (const char *const[]){section->label, setting->field->key,
                                                  setting_value(setting, 0)->text,
                                                  setting->is_default ? "default" : "given", NULL});
                sheet_end_row(sheet);
            }
        }
    }
}

#include "study/fit_config.h"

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
    return models_build(settings, settings_only(settings, SECTION_MODEL), 0, &config->model,
                        error) &&
           methods_prior(settings_only(settings, SECTION_PRIOR), 0, NULL, (LeslieAges){0},
                         &config->r, error) &&
           methods_steepness(settings_only(settings, SECTION_PRIOR), 0, NULL,
                             &config->model.aspm.steepness, error);
}

static void warn_of_index(const Model *model, const Observations *data, size_t i, double k,
                          Text *notes)
{
    double highest = 0;
    for (size_t t = 0; t < data->n_years; t++) {
        highest = fmax(highest, data->index[i][t]);
    }
    const double log_q = log(highest / k);
    if (model->engine != ENGINE_ML &&
        (log_q < model->log_q.lo + 1 || log_q > model->log_q.hi - 0.5)) {
        text_printf(notes,
                    "in these units log q is about %.1f, near or beyond its prior's bounds of %g "
                    "and %g; widen them with --set \"model.log_q=uniform(-50,50)\"\n",
                    log_q, model->log_q.lo, model->log_q.hi);
    }
    if (data->has_se[i]) {
        text_printf(notes, "the %s engine does not use the SEs of %s; --config jabba does\n",
                    ENGINE_NAMES[model->engine], data->names[i]);
    }
}

void fit_config_warn(const FitConfig *config, const Observations *data, const Fit *fit, Text *notes)
{
    const Model *model = &config->model;
    const Summary *k = &fit->summary[QUANTITY_K];
    const double most =
        model->k.hi * (model->k_unit == K_IN_MAX_CATCHES ? observations_max_catch(data) : 1);
    const Setting *r = section_setting(settings_only(&config->settings, SECTION_PRIOR), "r");
    if (estimator_is_age_structured(model->engine) &&
        (!r->is_default ||
         section_setting(settings_only(&config->settings, SECTION_STOCK), "steepness") != NULL)) {
        text_printf(notes,
                    "the %s engine uses neither a prior on r nor the steepness in [stock]; its "
                    "steepness is %s\n",
                    ENGINE_NAMES[model->engine], distribution_text(&model->aspm.steepness).text);
    }
    if (!model->aspm.size_is_r0 && model->k.family != FAMILY_FIXED &&
        fmax(k->quantile[LEVEL_UPPER], k->mean) > 0.9 * most) {
        text_add(notes,
                 "K reaches the upper bound of its prior, so MSY depends on that bound; it is "
                 "set by model.k_over_max_catch or model.k\n");
    }
    for (size_t i = 0; !estimator_has_posterior(model->engine) && i < data->n_indices; i++) {
        warn_of_index(model, data, i, k->quantile[LEVEL_MEDIAN], notes);
    }
}

static bool is_in_force(Engine engine, const Setting *setting)
{
    switch (setting->section->type) {
    case SECTION_ESTIMATOR:
    case SECTION_MODEL:
        return models_engine_uses(engine, setting->field->key);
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

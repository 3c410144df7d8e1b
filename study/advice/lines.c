#include "study/advice/lines.h"

#include "em/models/age_gears.h"
#include "study/advice/steps.h"

/* Wide bounds on log q are as good as none. */
bool lines_pass_over(const Model *model, const Setting *setting)
{
    const char *key = setting->field->key;
    return !estimator_uses(model->estimator, key) ||
           word_in(key, WORD_LIST("description", "sampler", "study_error")) ||
           (word_is(key, "log_q") && word_is(setting->values.items->text, WIDE_LOG_Q));
}

static void write_setting(const Setting *setting, size_t scenario, Text *out)
{
    const Value *value = setting_value(setting, scenario);
    const char *text = value->file != NULL ? value->file : value->text;
    const char *quote = ini_file_quote_for(text);
    text_printf(out, "%s = %s%s%s\n", setting->field->key, quote, text, quote);
}

/* A prior may have fixed the shape. */
static void write_productivity(const Model *model, const Distribution *r, Text *out)
{
    if (!model->estimator->has_r) {
        text_printf(out, "steepness = %s\n", distribution_text(&model->steepness).text);
        return;
    }
    const ShapePrior *shape = &model->shape;
    const bool is_below_fox =
        !shape->is_on_m && shape->prior.family == FAMILY_FIXED && shape->prior.a < 0;
    const Distribution shown = is_below_fox ? distribution_fixed(shape->prior.a + 1) : shape->prior;
    text_printf(out, "%s = %s\n[prior]\nr = %s\n", shape->is_on_m || is_below_fox ? "m" : "shape",
                distribution_brief(&shown, 6).text, distribution_brief(r, 4).text);
}

static bool estimator_has_section(const Estimator *estimator, const SectionKind *kind)
{
    const SectionKind *const *own = estimator->sections;
    while (own != NULL && *own != NULL && *own != kind) {
        own++;
    }
    return own != NULL && *own != NULL;
}

/* The rest of these sections is about the truth alone. */
static bool is_told(const Section *section, const Setting *setting)
{
    const char *key = setting->field->key;
    if (section->type == SECTION_INDEX) {
        return !setting->is_default &&
               word_in(key, WORD_LIST("cpue_units", "cpue_selectivity", "cpue_fleet", "cpue_weight",
                                      "cpue_timing"));
    }
    return setting->section == section && !setting->is_default &&
           !word_in(key, WORD_LIST("steepness", "recruitment_sd", "recruitment_autocorrelation",
                                   "mortality_multiplier", "first_year", "last_year", "initial_f",
                                   "catch_scale"));
}

static void write_section(const Section *section, size_t scenario, double mortality, Text *out)
{
    bool is_headed = section->type == SECTION_STOCK || section->type == SECTION_FLEET;
    if (is_headed) {
        text_printf(out, "[%s]\n", section->label);
    }
    for (size_t f = 0; f < section->kind->fields.count; f++) {
        const Setting *setting = section->resolved[f];
        if (setting != NULL && is_told(section, setting)) {
            text_printf(out, is_headed ? "%.0s" : "[%s]\n", section->label);
            is_headed = true;
            write_setting(setting, scenario, out);
        }
    }
    if (section->type == SECTION_STOCK && mortality != 1) {
        text_printf(out, "mortality_multiplier = %.6g\n", mortality);
    }
}

static void write_biology(const Study *study, size_t method, const Model *model, Text *out)
{
    static const SectionType types[] = {SECTION_STOCK,   SECTION_FEMALE, SECTION_MALE,
                                        SECTION_FISHERY, SECTION_FLEET,  SECTION_INDEX};
    const size_t stated = study->stated_scenario;
    const Setting *multiplier =
        section_setting(settings_only(&study->settings, SECTION_STOCK), "mortality_multiplier");
    const double mortality = setting_value(multiplier, stated)->number *
                             (1 + methods_mortality_error(study_prior_of(study, method), stated));
    for (size_t i = 0; i < COUNT_OF(types); i++) {
        const bool is_read =
            types[i] < SECTION_FLEET || estimator_has_section(model->estimator, &AGE_FLEET_SECTION);
        for (size_t j = 0; is_read && j < study->settings.of[types[i]].count; j++) {
            write_section(study->settings.of[types[i]].items[j], stated, mortality, out);
        }
    }
}

void lines_for_fit(const Study *study, size_t method, const Model *model, const Distribution *r,
                   Text *out)
{
    const Section *section = study_model_of(study, method);
    text_add(out, "[model]\n");
    for (size_t f = 0; f < section->kind->fields.count; f++) {
        const Setting *setting = section->resolved[f];
        if (setting != NULL && !setting->is_default && !lines_pass_over(model, setting) &&
            !word_in(setting->field->key, WORD_LIST("shape", "m", "bmsy_over_k", "steepness"))) {
            write_setting(setting, 0, out);
        }
    }
    write_productivity(model, r, out);
    if (model->estimator->basis == BASIS_AGES) {
        write_biology(study, method, model, out);
    }
}

#include "study/fit/warnings.h"

#include <stdio.h>
#include <string.h>

static const Setting *start_of(const FitConfig *config)
{
    return section_setting(settings_only(&config->settings, FIT_MODEL),
                           config->model.estimator->start_key);
}

void fit_account_for_model(const FitConfig *config, const Observations *data, DataAccount *account)
{
    const Setting *start = start_of(config);
    const Value *value = setting_value(start, 0);
    const char *what = isnan(value->number) ? "the state of the stock is estimated"
                                            : "the state of the stock is given";
    char note[2 * sizeof(DistributionText)];
    (void)snprintf(note, sizeof note, "%s (%s = %s)",
                   strcmp(value->text, start->field->fallback) == 0
                       ? "the stock is assumed to be unfished"
                       : what,
                   start->field->key, value->text);
    data_account_add(account, "start", number_text(data->first_year).text, "", note);
    if (data->ends_without_catch) {
        data_account_add(account, "end", number_text(observations_last_year(data)).text, "",
                         config->model.estimator->basis == BASIS_AGES
                             ? "its catch is taken as the year before's, which F/Fmsy is for"
                             : "it has no catch, so F/Fmsy is for the year before");
    }
}

static bool has_section(const Estimator *estimator, const char *name)
{
    bool has = false;
    for (size_t i = 0; estimator->sections != NULL && estimator->sections[i] != NULL; i++) {
        has = has || word_is(estimator->sections[i]->name, name);
    }
    return has;
}

/* A section that one engine brings means nothing to another. */
static void warn_of_sections(const FitConfig *config, Text *lines)
{
    const Settings *settings = &config->settings;
    for (SectionType type = FIT_SECTIONS; type < settings->grammar->count; type++) {
        const char *name = settings->grammar->kinds[type].name;
        const Estimator *const *user = ESTIMATORS;
        while (!has_section(*user, name)) {
            user++;
        }
        for (size_t i = 0;
             !has_section(config->model.estimator, name) && i < settings->of[type].count; i++) {
            text_printf(lines, "[%s] is ignored, because its keys are for the %s engine\n",
                        settings->of[type].items[i]->label, (*user)->name);
        }
    }
}

static void warn_of_missing_errors(const FitConfig *config, const Observations *data, Text *lines)
{
    const char *key = config->model.estimator->se_key;
    const Setting *setting =
        key != NULL ? section_setting(settings_only(&config->settings, FIT_MODEL), key) : NULL;
    bool has_any = false;
    for (size_t k = 0; k < data->n_indices; k++) {
        has_any = has_any || data->has_se[k];
    }
    if (!has_any && setting != NULL && word_is(setting_value(setting, 0)->text, "yes")) {
        text_printf(lines, "%s has no effect, because no index has standard errors\n", key);
    }
}

void fit_warn(const FitConfig *config, const Estimate *estimate, Text *lines)
{
    const Estimator *estimator = config->model.estimator;
    const Observations *data = estimate->data;
    const bool gives_productivity =
        section_gives(settings_only(&config->settings, FIT_PRIOR), "r") ||
        section_has(settings_only(&config->settings, SECTION_STOCK), "steepness");
    if (!estimator->has_r && gives_productivity) {
        text_printf(lines,
                    "the %s engine uses neither a prior on r nor the steepness in [stock]; its "
                    "steepness is %s\n",
                    estimator->name, distribution_text(&config->model.steepness).text);
    }
    if (config->ignores_intervals) {
        text_add(lines, "intervals = no is ignored, because it is for studies and a single fit "
                        "always needs its intervals\n");
    }
    warn_of_sections(config, lines);
    estimate_write_doubts(estimate, ABOUT_ASSUMPTIONS, lines);
    warn_of_missing_errors(config, data, lines);
}

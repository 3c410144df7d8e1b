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

/* A section that one engine brings means nothing to another. */
static void warn_of_sections(const FitConfig *config, Text *lines)
{
    for (const Estimator *const *other = ESTIMATORS; *other != NULL; other++) {
        const SectionKind *kind = (*other)->section;
        if (kind != NULL && *other != config->model.estimator) {
            const Sections *given =
                &config->settings.of[grammar_find(config->settings.grammar, kind->name)];
            for (size_t i = 0; i < given->count; i++) {
                text_printf(lines, "[%s] is ignored, because only the %s engine uses it\n",
                            given->items[i]->label, (*other)->name);
            }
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

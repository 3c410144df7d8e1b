#include "study/fit/warnings.h"

#include <stdio.h>
#include <string.h>

/* An interval's end is against a bound if it is nearer to it than this share of its distance from
 * the median. That share is 0.05 for a flat density, and 0.15 for a normal one cut where it has
 * fallen to a fifth of its peak. */
#define NEAR_BOUND 0.15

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

/* On the log scale where the prior keeps clear of zero. */
static bool is_against(const Summary *summary, Level end, double bound, bool on_log_scale)
{
    double values[] = {bound, summary->quantile[end], summary->quantile[LEVEL_MEDIAN]};
    for (size_t i = 0; on_log_scale && i < COUNT_OF(values); i++) {
        values[i] = log(values[i]);
    }
    const double outward = end == LEVEL_UPPER ? 1 : -1;
    if (!isfinite(values[0])) {
        return false;
    }
    if (isnan(values[1])) { /* a point estimate */
        return fabs(values[0] - values[2]) <= 1e-3 * (on_log_scale ? 1 : fmax(fabs(bound), 0.1));
    }
    return outward * (values[0] - values[1]) <= NEAR_BOUND * fabs(values[1] - values[2]);
}

/* A fishery seldom starts at its height. That fault pushes K up, so it is named before K is. */
static void warn_of_start(const FitConfig *config, const Observations *data, Text *lines)
{
    const double share = data->catches[0] / observations_max_catch(data);
    const Setting *start = start_of(config);
    if (start->is_default && share > 1.0 / 3) {
        text_printf(lines,
                    "the stock is assumed to be unfished in %d, yet that year's catch is %.0f%% of "
                    "the largest; if it was fished before, %s\n",
                    data->first_year, 100 * share,
                    word_is(start->field->key, "initial_f")
                        ? "give the earlier F as model.initial_f"
                        : "say how far down it was, as with --set "
                          "\"model.initial_depletion=uniform(0.1,1)\"");
    }
}

static void advise(const FitConfig *config, const Scalar *scalar, bool is_high, Text *lines)
{
    const char *const keys[QUANTITY_COUNT] = {
        [QUANTITY_K] = config->model.k_unit == K_IN_CATCH_UNITS ? "k" : "k_over_max_catch",
        [QUANTITY_P] = "shape",
        [QUANTITY_H] = "steepness"};
    const char *key = scalar->key != NULL ? scalar->key : scalar->name;
    for (Quantity q = 0; q < QUANTITY_COUNT; q++) {
        key = scalar->name == QUANTITY_NAMES[q] && keys[q] != NULL ? keys[q] : key;
    }
    if (word_is(key, "r") && is_high && scalar->hi < MAX_GROWTH_RATE) {
        text_printf(lines, "widen it, as with --r-prior \"uniform(0,%g)\"\n", MAX_GROWTH_RATE);
    } else if (word_is(key, "r")) {
        text_add(lines, "give a prior from what is known of the species, with --r-prior\n");
    } else if (word_is(key, "log_q")) {
        text_add(lines, "the bounds on log q do not suit these units, so add --set "
                        "\"model.log_q=uniform(-200,200)\"\n");
    } else {
        text_printf(lines, "if that bound is not what you believe, change model.%s\n", key);
    }
}

/* An SD or a rate of fishing may well be zero. */
static void warn_of_bounds(const FitConfig *config, const Scalar *scalar, Text *lines)
{
    const double lo = scalar->lo;
    const double hi = scalar->hi;
    const bool may_be_zero =
        strstr(scalar->name, "_sd") != NULL || word_is(scalar->name, "initial_f") || isinf(hi);
    const bool is_low =
        (lo > 0 || !may_be_zero) && is_against(&scalar->summary, LEVEL_LOWER, lo, lo > 0);
    const bool is_high = is_against(&scalar->summary, LEVEL_UPPER, hi, lo > 0);
    if (!(lo < hi) || (!is_low && !is_high)) {
        return;
    }
    const char *label = word_is(scalar->name, "k") ? "K" : scalar->name;
    if (is_low && is_high) {
        text_printf(lines,
                    "%s reaches both bounds of its prior, %s and %s, so the data say little of it",
                    label, number_rounded(lo, 3).text, number_rounded(hi, 3).text);
    } else {
        text_printf(lines, "%s reaches the %s bound of its prior, %s", label,
                    is_high ? "upper" : "lower", number_rounded(is_high ? hi : lo, 3).text);
    }
    text_add(lines, ", and the estimates depend on that; ");
    advise(config, scalar, is_high, lines);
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
    warn_of_start(config, data, lines);
    for (size_t i = 0; i < estimate->n_scalars; i++) {
        warn_of_bounds(config, &estimate->scalars[i], lines);
    }
    warn_of_missing_errors(config, data, lines);
    for (size_t k = 0; !estimator->can_use_se && k < data->n_indices; k++) {
        if (data->has_se[k]) {
            text_printf(lines, "the %s engine does not use the SEs of %s; --config jabba does\n",
                        estimator->name, data->names[k]);
        }
    }
}

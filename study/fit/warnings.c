#include "study/fit/warnings.h"

#include <string.h>

/* An interval's end is against a bound if it is nearer to it than this share of its distance from
 * the median. That share is 0.05 for a flat density, and 0.15 for a normal one cut where it has
 * fallen to a fifth of its peak. */
#define NEAR_BOUND 0.15

typedef struct {
    const FitConfig *config;
    const Observations *data;
    Text *lines;
} Warner;

static bool starts_unfished(const Model *model)
{
    if (estimator_is_age_structured(model->engine)) {
        return model->aspm.initial_f.hi == 0;
    }
    return model->initial_depletion.family == FAMILY_FIXED && model->initial_depletion.a == 1;
}

static bool is_default(const FitConfig *config, const char *key)
{
    const Setting *setting = section_setting(settings_only(&config->settings, SECTION_MODEL), key);
    return setting == NULL || setting->is_default;
}

bool fit_account_for_model(const FitConfig *config, const Observations *data, DataAccount *account,
                           Error *error)
{
    const Model *model = &config->model;
    const bool has_ages = estimator_is_age_structured(model->engine);
    const Distribution *start = has_ages ? &model->aspm.initial_f : &model->initial_depletion;
    Text note = {0};
    if (starts_unfished(model)) {
        text_add(&note, "the stock is assumed to be unfished");
    } else {
        text_printf(&note, "%s is %s", has_ages ? "the earlier F" : "B/K",
                    start->family == FAMILY_FIXED ? "assumed" : "estimated");
    }
    text_printf(&note, " (%s = %s)", has_ages ? "initial_f" : "initial_depletion",
                distribution_text(start).text);
    data_account_add(account, "start", number_text(data->first_year).text, "", text_string(&note));
    const bool ok = text_check(&note, error);
    text_free(&note);
    if (data->ends_without_catch) {
        data_account_add(account, "end", number_text(observations_last_year(data)).text, "",
                         has_ages ? "its catch is taken as the year before's, which F/Fmsy is for"
                                  : "it has no catch, so F/Fmsy is for the year before");
    }
    for (size_t k = 0; model->engine == ENGINE_ML && k < data->n_indices; k++) {
        if (observations_index_points(data, k) < MIN_INDEX_POINTS) {
            return FAIL_INPUT(error,
                              "maximum likelihood would fit the two values of %s exactly, and "
                              "ignore the other indices; add --drop-indices %s, or use --engine "
                              "quadrature",
                              data->names[k], word_for_shell(data->names[k]).text);
        }
    }
    return ok;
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
static void warn_of_start(const Warner *warner)
{
    const Model *model = &warner->config->model;
    const double share = warner->data->catches[0] / observations_max_catch(warner->data);
    const bool has_ages = estimator_is_age_structured(model->engine);
    if (starts_unfished(model) && share > 1.0 / 3 &&
        is_default(warner->config, has_ages ? "initial_f" : "initial_depletion")) {
        text_printf(warner->lines,
                    "the stock is assumed to be unfished in %d, yet that year's catch is %.0f%% of "
                    "the largest; if it was fished before, %s\n",
                    warner->data->first_year, 100 * share,
                    has_ages ? "give the earlier F as model.initial_f"
                             : "say how far down it was, as with --set "
                               "\"model.initial_depletion=uniform(0.1,1)\"");
    }
}

/* The key that holds a parameter's prior. */
static const char *key_of(const FitConfig *config, const char *name)
{
    const bool has_ages = estimator_is_age_structured(config->model.engine);
    const char *const keys[][2] = {
        {"k", is_default(config, "k") ? "k_over_max_catch" : "k"},
        {"p", "shape"},
        {"h", "steepness"},
        {"q", has_ages ? "relative_q" : "q"},
        {"extra_sd", is_default(config, "extra_sd") ? "precision" : "extra_sd"},
        {"process_sd", is_default(config, "process_sd") ? "process_precision" : "process_sd"},
        {"age_50", "age_50"},
        {"depletion", "depletion"}};
    for (size_t i = 0; i < COUNT_OF(keys); i++) {
        const size_t length = strlen(keys[i][0]);
        if (word_starts(name, keys[i][0]) && (name[length] == '\0' || name[length] == '_')) {
            return keys[i][1];
        }
    }
    return name;
}

static void advise(const Warner *warner, const char *name, bool is_upper, double bound)
{
    if (word_is(name, "r") && is_upper && bound < MAX_GROWTH_RATE) {
        text_printf(warner->lines, "widen it, as with --r-prior \"uniform(0,%g)\"",
                    MAX_GROWTH_RATE);
    } else if (word_is(name, "r")) {
        text_add(warner->lines, "give a prior from what is known of the species, with --r-prior");
    } else {
        text_printf(warner->lines, "if that bound is not what you believe, change model.%s",
                    key_of(warner->config, name));
    }
}

/* An SD or a rate of fishing may well be zero. */
static void warn_of_bounds(const Warner *warner, const char *name, const Summary *summary,
                           double lo, double hi)
{
    const bool may_be_zero = strstr(name, "_sd") != NULL || word_is(name, "initial_f");
    const bool is_low = (lo > 0 || !may_be_zero) && is_against(summary, LEVEL_LOWER, lo, lo > 0);
    const bool is_high = is_against(summary, LEVEL_UPPER, hi, lo > 0);
    if (!(lo < hi) || (!is_low && !is_high)) {
        return;
    }
    const char *label = word_is(name, "k") ? "K" : name;
    if (is_low && is_high) {
        text_printf(warner->lines,
                    "%s reaches both bounds of its prior, %s and %s, so the data say little of it",
                    label, number_rounded(lo, 3).text, number_rounded(hi, 3).text);
    } else {
        text_printf(warner->lines, "%s reaches the %s bound of its prior, %s", label,
                    is_high ? "upper" : "lower", number_rounded(is_high ? hi : lo, 3).text);
    }
    text_add(warner->lines, ", and the estimates depend on that; ");
    advise(warner, name, is_high, is_high ? hi : lo);
    text_add(warner->lines, "\n");
}

static void warn_of_fit(const Warner *warner, const Fit *fit)
{
    const Model *model = &warner->config->model;
    const double unit =
        model->k_unit == K_IN_MAX_CATCHES ? observations_max_catch(warner->data) : 1;
    const struct {
        const char *name;
        const Summary *summary;
        const Distribution *prior;
        double unit;
    } parameters[] = {{"r", &fit->summary[QUANTITY_R], &warner->config->r, 1},
                      {"k", &fit->summary[QUANTITY_K], &model->k, unit},
                      {"p", &fit->summary[QUANTITY_P], &model->shape, 1},
                      {"initial_depletion", &fit->initial_depletion, &model->initial_depletion, 1}};
    for (size_t i = 0; i < COUNT_OF(parameters); i++) {
        warn_of_bounds(warner, parameters[i].name, parameters[i].summary,
                       parameters[i].unit * parameters[i].prior->lo,
                       parameters[i].unit * parameters[i].prior->hi);
    }
}

/* Roughly, since q is integrated out: the highest value of the index over the highest biomass. */
static void warn_of_index(const Warner *warner, size_t i, const Summary *k)
{
    const Model *model = &warner->config->model;
    const Observations *data = warner->data;
    double highest = 0;
    for (size_t t = 0; t < data->n_years; t++) {
        highest = fmax(highest, data->index[i][t]);
    }
    if (model->engine != ENGINE_ML &&
        (log(highest / k->quantile[LEVEL_UPPER]) < model->log_q.lo + 1 ||
         log(highest / k->quantile[LEVEL_LOWER]) > model->log_q.hi - 0.5)) {
        text_printf(
            warner->lines,
            "in these units the log q of %s is about %.1f, near or beyond its prior's "
            "bounds of %g and %g; widen them with --set \"model.log_q=uniform(-200,200)\"\n",
            data->names[i], log(highest / k->quantile[LEVEL_MEDIAN]), model->log_q.lo,
            model->log_q.hi);
    }
    if (data->has_se[i]) {
        text_printf(warner->lines,
                    "the %s engine does not use the SEs of %s; --config jabba does\n",
                    ENGINE_NAMES[model->engine], data->names[i]);
    }
}

void fit_warn(const FitConfig *config, const Observations *data, const Fit *fit,
              const Posterior *posterior, Text *lines)
{
    const Warner warner = {config, data, lines};
    const Model *model = &config->model;
    const Setting *r = section_setting(settings_only(&config->settings, SECTION_PRIOR), "r");
    if (estimator_is_age_structured(model->engine) &&
        (!r->is_default ||
         section_setting(settings_only(&config->settings, SECTION_STOCK), "steepness") != NULL)) {
        text_printf(lines,
                    "the %s engine uses neither a prior on r nor the steepness in [stock]; its "
                    "steepness is %s\n",
                    ENGINE_NAMES[model->engine], distribution_text(&model->aspm.steepness).text);
    }
    warn_of_start(&warner);
    for (size_t i = 0; i < posterior->n_scalars; i++) {
        const Scalar *scalar = &posterior->scalars[i];
        warn_of_bounds(&warner, scalar->name, &scalar->summary, scalar->lo, scalar->hi);
    }
    if (posterior->n_scalars == 0) {
        warn_of_fit(&warner, fit);
    }
    for (size_t i = 0; posterior->n_scalars == 0 && i < data->n_indices; i++) {
        warn_of_index(&warner, i, &fit->summary[QUANTITY_K]);
    }
}

#include "study/fit/run.h"

#include "base/config/years.h"
#include "em/diagnostics/diagnostics.h"

#include <gsl/gsl_statistics_double.h>
#include <string.h>

typedef struct {
    Forecast items[MAX_FORECASTS];
    size_t count;
} Plans;

static double recent_catch(const FitKeys *keys, const Observations *data)
{
    const size_t known = observations_catch_years(data);
    const size_t count = keys->recent_years < known ? keys->recent_years : known;
    return gsl_stats_mean(data->catches + known - count, 1, count);
}

static bool parse_level(char *word, double recent, double *level, Error *error)
{
    char *percent = strchr(word, '%');
    const bool is_share = percent != NULL && percent[1] == '\0';
    if (is_share) {
        *percent = '\0';
    }
    *level = recent;
    const bool ok =
        word_is(word, "recent") || (number_parse(word_trim(word), level) && *level >= 0);
    *level *= is_share ? recent / 100 : 1;
    return ok ||
           FAIL_INPUT(error,
                      "cannot forecast a catch of \"%.40s\"; write a number, a percentage of the "
                      "recent catch, or the word recent",
                      word);
}

static bool add_plan(const FitKeys *keys, const Observations *data, const char *name,
                     Series catches, Arena *arena, Plans *plans, Error *error)
{
    if (plans->count == MAX_FORECASTS) {
        return FAIL_INPUT(error, "more than the limit of %d forecasts; list fewer catches",
                          MAX_FORECASTS);
    }
    Forecast *plan = &plans->items[plans->count++];
    *plan =
        (Forecast){.name = name, arena_array(arena, keys->forecast_years, sizeof(double), error)};
    for (size_t t = 0; plan->catches != NULL && t < keys->forecast_years; t++) {
        plan->catches[t] = series_at(&catches, observations_catch_year(data) + 1 + (double)t);
        if (plan->catches[t] < 0) {
            return FAIL_INPUT(error, "a catch to forecast is negative; write 0 for a closure");
        }
    }
    return plan->catches != NULL;
}

static bool plan_forecasts(const FitKeys *keys, const Observations *data, Arena *arena,
                           Plans *plans, Error *error)
{
    Series series;
    if (strchr(keys->forecast_catch, ':') != NULL) {
        const int last = observations_catch_year(data);
        const Years years = {last, last + (int)keys->forecast_years};
        return series_parse(keys->forecast_catch, arena, &series, error) &&
               years_check_points("forecast_catch", &series, years, error) &&
               add_plan(keys, data, "given", series, arena, plans, error);
    }
    Words words;
    bool ok = words_split(keys->forecast_catch, arena, &words, error);
    for (size_t i = 0; ok && i < words.count; i++) {
        const double year = 0;
        double level = 0;
        const char *name = arena_printf(arena, error, "%s", words.items[i]);
        ok = name != NULL && parse_level(words.items[i], recent_catch(keys, data), &level, error) &&
             add_plan(keys, data, name, (Series){&year, &level, 1}, arena, plans, error);
    }
    return ok;
}

static bool plan(const FitConfig *config, const Observations *data, Arena *arena, Plans *plans,
                 Error *error)
{
    const Section *section = settings_only(&config->settings, FIT_OPTIONS);
    if (config->keys.forecast_years == 0) {
        return section_setting(section, "forecast_catch")->is_default ||
               !section_setting(section, "forecast_years")->is_default ||
               FAIL_AT(error, section_place(section, "forecast_catch"),
                       "a forecast needs its length too; add --forecast YEARS, or forecast_years "
                       "in [fit]");
    }
    const bool ok = (config->model.estimator->project != NULL ||
                     FAIL_INPUT(error, "the %s engine cannot forecast; leave out the forecast",
                                config->model.estimator->name)) &&
                    plan_forecasts(&config->keys, data, arena, plans, error);
    if (!ok) {
        error_locate(error, section_place(section, "forecast_catch"));
    }
    return ok;
}

bool fit_run(const FitConfig *config, const FitRequest *request, Workspace *workspace,
             Estimate *estimate, Error *error)
{
    const FitKeys *keys = &config->keys;
    Arena *arena = &workspace->arena;
    Plans plans = {0};
    if (!plan(config, request->data, arena, &plans, error) || !estimator_check(request, error)) {
        return false;
    }
    if (!estimator_fit(request, workspace, estimate, error)) {
        return false;
    }
    if (!estimate_has_paths(estimate) || estimate->status == FIT_FAILED) {
        return true;
    }
    bool ok =
        diagnose_indices(estimate, request->stream, arena, error) &&
        (keys->peels == 0 || diagnose_retrospective(request, keys->peels, estimate, arena, error));
    estimate->forecast_years = keys->forecast_years;
    estimate->n_forecasts = plans.count;
    for (size_t i = 0; ok && i < plans.count; i++) {
        estimate->forecasts[i] = plans.items[i];
        ok = estimator_forecast(request, estimate, keys->resample_errors, &estimate->forecasts[i],
                                arena, error);
    }
    return ok;
}

#include "mp/recent.h"

#include <gsl/gsl_statistics_double.h>

double recent_last_catch(const Observations *data)
{
    return data->catches[observations_catch_years(data) - 1];
}

static int first_of(Window window)
{
    return window.last + 1 - (int)window.count;
}

static bool check_covered(const Observations *data, Window window, Error *error)
{
    return first_of(window) >= data->first_year ||
           FAIL_INPUT(
               error,
               "it needs the years %s, and the data begin in %d; use fewer years in the rule",
               years_text(first_of(window), window.last).text, data->first_year);
}

bool recent_mean_catch(const Observations *data, Window window, double *mean, Error *error)
{
    if (!check_covered(data, window, error)) {
        return false;
    }
    *mean = gsl_stats_mean(data->catches + (first_of(window) - data->first_year), 1, window.count);
    return true;
}

typedef struct {
    double years[MAX_YEARS], values[MAX_YEARS];
    size_t count;
} Points;

static bool gather(const Observations *data, size_t index, Window window, size_t fewest,
                   Points *points, Error *error)
{
    if (!check_covered(data, window, error)) {
        return false;
    }
    points->count = 0;
    for (int year = first_of(window); year <= window.last; year++) {
        points->years[points->count] = year;
        points->values[points->count] = data->index[index][year - data->first_year];
        points->count += isnan(points->values[points->count]) ? 0 : 1;
    }
    return points->count >= fewest ||
           FAIL_INPUT(error,
                      "it needs %s of its index in %s, and has %zu; use more years in the rule, or "
                      "name another index with the key \"index\"",
                      fewest == 1 ? "a value" : "two values",
                      years_text(first_of(window), window.last).text, points->count);
}

bool recent_mean_index(const Observations *data, size_t index, Window window, double *mean,
                       Error *error)
{
    Points points;
    if (!gather(data, index, window, 1, &points, error)) {
        return false;
    }
    *mean = gsl_stats_mean(points.values, 1, points.count);
    return true;
}

bool recent_slope(const Observations *data, size_t index, size_t years, double *slope, Error *error)
{
    Points points;
    if (!gather(data, index, (Window){years, observations_last_year(data)}, 2, &points, error)) {
        return false;
    }
    for (size_t i = 0; i < points.count; i++) {
        points.values[i] = log(points.values[i]);
    }
    *slope = gsl_stats_covariance(points.years, 1, points.values, 1, points.count) /
             gsl_stats_variance(points.years, 1, points.count);
    return true;
}

#include "base/series.h"

#include "base/words.h"

#include <gsl/gsl_interp.h>

static bool parse_point(char *point, double *x, double *y, Error *error)
{
    char *second = point;
    const char *first = word_trim(word_take(&second, ":"));
    if (second != NULL && number_parse(first, x) && number_parse(word_trim(second), y)) {
        return true;
    }
    return FAIL_INPUT(error,
                      "\"%.40s%s%.40s\" is not a point; write two numbers with a colon between "
                      "them, as in 1950:100.5, and a comma between points",
                      first, second != NULL ? ":" : "", second != NULL ? second : "");
}

bool series_parse(const char *text, Arena *arena, Series *series, Error *error)
{
    Words points;
    if (!words_split(text, arena, &points, error)) {
        return false;
    }
    double *x = arena_array(arena, 2 * points.count, sizeof *x, error);
    if (x == NULL) {
        return false;
    }
    double *y = x + points.count;
    for (size_t i = 0; i < points.count; i++) {
        if (!parse_point(points.items[i], &x[i], &y[i], error)) {
            return false;
        }
        if (i > 0 && x[i] <= x[i - 1]) {
            return FAIL_INPUT(error,
                              "the point at %g follows the one at %g; list them in "
                              "increasing order, once each",
                              x[i], x[i - 1]);
        }
    }
    *series = (Series){x, y, points.count};
    return true;
}

double series_at(const Series *series, double x)
{
    const size_t last = series->count - 1;
    if (x <= series->x[0] || x >= series->x[last]) {
        return series->y[x <= series->x[0] ? 0 : last];
    }
    const size_t i = gsl_interp_bsearch(series->x, x, 0, last);
    const double rise = series->y[i + 1] - series->y[i];
    return series->y[i] + rise * (x - series->x[i]) / (series->x[i + 1] - series->x[i]);
}

void series_write(const Series *series, Text *out)
{
    for (size_t i = 0; i < series->count; i++) {
        text_printf(out, "%s%s:%s", i > 0 ? ", " : "", number_text(series->x[i]).text,
                    number_text(series->y[i]).text);
    }
}

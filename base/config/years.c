#include "base/config/years.h"

/* Years after the second are of the calendar. Those up to the first count from some start, or have
 * lost a digit. */
enum { LONGEST_COUNT = 999, CALENDAR_START = 1500 };

/* The year 0 can only stand for "from the start". */
bool years_check_year(const char *key, double year, Years years, Error *error)
{
    const bool is_count = year > 0 && year <= LONGEST_COUNT && years.first > CALENDAR_START;
    return !is_count ||
           FAIL_INPUT(error, "%s is %g, and the years are %d to %d; write a calendar year", key,
                      year, years.first, years.last);
}

bool years_check_points(const char *key, const Series *points, Years years, Error *error)
{
    const bool are_early = points->x[points->count - 1] < years.first;
    if (are_early || points->x[0] > years.last) {
        return FAIL_INPUT(
            error,
            "%s is by year, and all of its points lie %s the years %d to %d; write one "
            "number, or year:value points in those years",
            key, are_early ? "before" : "after", years.first, years.last);
    }
    for (size_t i = 0; i < points->count; i++) {
        if (!years_check_year("a year", points->x[i], years, error)) {
            error_prefix(error, "%s: ", key);
            return false;
        }
    }
    return true;
}

static bool check_spans(const char *key, const Series *spans, Years years, Error *error)
{
    for (size_t i = 0; i < spans->count; i++) {
        if (spans->x[i] <= years.last && spans->y[i] >= years.first) {
            return true;
        }
    }
    return FAIL_INPUT(error,
                      "%s has none of the years %d to %d; write calendar years, or remove it", key,
                      years.first, years.last);
}

static bool check_value(const Field *field, const Value *value, Years years, Error *error)
{
    switch (field->type) {
    case FIELD_YEAR:
        return years_check_year(field->key, value->number, years, error);
    case FIELD_SPANS:
        return check_spans(field->key, &value->series, years, error);
    case FIELD_BY_YEAR:
    case FIELD_YEARLY:
        return !isnan(value->number) || value->file != NULL ||
               years_check_points(field->key, &value->series, years, error);
    default:
        return true;
    }
}

bool years_check_setting(const Setting *setting, Years years, Error *error)
{
    for (size_t i = 0; i < setting->values.count; i++) {
        if (!check_value(setting->field, &setting->values.items[i], years, error)) {
            error_locate(error, setting->place);
            return false;
        }
    }
    return true;
}

bool years_check_section(const Section *section, Years years, Error *error)
{
    bool ok = true;
    for (size_t i = 0; ok && i < section->n_given; i++) {
        ok = years_check_setting(section->given[i], years, error);
    }
    for (size_t i = 0; ok && i < section->kind->fields.count; i++) { /* what files have given */
        const Setting *setting = section->resolved[i];
        ok = setting == NULL || setting->field->type != FIELD_YEARLY ||
             years_check_setting(setting, years, error);
    }
    return ok;
}

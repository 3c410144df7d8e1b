#include "study/field.h"

#include "base/words.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const char *const FLAG_WORDS[] = {"no", "yes", NULL};

void field_describe_range(const Field *field, Text *out)
{
    const char *const *choices = field->type == FIELD_FLAG ? FLAG_WORDS : field->choices;
    for (size_t i = 0; choices != NULL && choices[i] != NULL; i++) {
        text_printf(out, "%s%s", i == 0 ? "" : choices[i + 1] == NULL ? " or " : ", ", choices[i]);
    }
    const Range range = field->range;
    if (isfinite(range.lo)) {
        text_printf(out, "%s %s", range.above_lo ? "above" : "at least",
                    number_text(range.lo).text);
    }
    if (isfinite(range.hi)) {
        text_printf(out, "%s%s %s", isfinite(range.lo) ? " and " : "",
                    range.below_hi ? "below" : "at most", number_text(range.hi).text);
    }
}

static bool fail_range(const Field *field, const char *text, Error *error)
{
    Text range = {0};
    field_describe_range(field, &range);
    (void)FAIL_INPUT(error, "%s cannot be %.60s; it must be %s", field->key, text,
                     text_string(&range));
    text_free(&range);
    return false;
}

static bool check_range(const Field *field, double x, Error *error)
{
    const Range range = field->range;
    return ((range.above_lo ? x > range.lo : x >= range.lo) &&
            (range.below_hi ? x < range.hi : x <= range.hi)) ||
           fail_range(field, number_text(x).text, error);
}

static bool set_text(Value *value, const char *text, Arena *arena, Error *error)
{
    value->text = arena_copy(arena, text, strlen(text), error);
    return value->text != NULL;
}

/* A number serves as a fixed distribution and as a constant series too. */
static bool parse_number(const Field *field, double x, Arena *arena, Value *value, Error *error)
{
    if ((field->type == FIELD_COUNT || field->type == FIELD_YEAR) && x != floor(x)) {
        return FAIL_INPUT(error, "%s cannot be %g; it must be a whole number", field->key, x);
    }
    double *point = arena_array(arena, 2, sizeof *point, error);
    if (point == NULL) {
        return false;
    }
    point[1] = x;
    *value = (Value){
        .number = x, .series = {point, point + 1, 1}, .distribution = distribution_fixed(x)};
    return check_range(field, x, error) && set_text(value, number_text(x).text, arena, error);
}

static bool parse_choice(const Field *field, const char *text, Value *value, Error *error)
{
    static const char *const synonyms[][5] = {{"false", "off", "f", "0", NULL},
                                              {"true", "on", "t", "1", NULL}};
    const bool is_flag = field->type == FIELD_FLAG;
    const char *const *choices = is_flag ? FLAG_WORDS : field->choices;
    for (int i = 0; choices[i] != NULL; i++) {
        if (word_is(text, choices[i]) || (is_flag && word_in(text, synonyms[i]))) {
            value->choice = i;
            value->text = choices[i];
            return true;
        }
    }
    return fail_range(field, text, error);
}

static bool parse_distribution(const Field *field, const char *text, Arena *arena, Value *value,
                               Error *error)
{
    Distribution *distribution = &value->distribution;
    const bool is_trait = field->type == FIELD_TRAIT;
    if (!distribution_parse(text, NULL, 0, distribution, error) ||
        !(is_trait || distribution_check_terms(distribution, error))) {
        error_prefix(error, "%s: ", field->key);
        return false;
    }
    Distribution copy = *distribution;
    return (distribution_truncate(is_trait ? &copy : distribution, field->range.lo,
                                  field->range.hi) ||
            fail_range(field, text, error)) &&
           set_text(value, distribution_text(distribution).text, arena, error);
}

/* Its words are known only once a scenario is; here it just gets a standard spelling. */
static bool parse_formula(const char *text, Arena *arena, Value *value, Error *error)
{
    char *name = NULL;
    Words arguments;
    if (!words_call(text, arena, &name, &arguments, error)) {
        return false;
    }
    Text spelt = {0};
    text_add(&spelt, name != NULL ? name : text);
    for (size_t i = 0; name != NULL && i < arguments.count; i++) {
        double x = 0;
        text_printf(&spelt, "%s%s%s", i == 0 ? "(" : ", ",
                    number_parse(arguments.items[i], &x) ? number_text(x).text : arguments.items[i],
                    i + 1 == arguments.count ? ")" : "");
    }
    for (size_t i = 0; i < spelt.length; i++) {
        spelt.data[i] = (char)tolower((unsigned char)spelt.data[i]);
    }
    const bool ok = text_check(&spelt, error) && set_text(value, text_string(&spelt), arena, error);
    text_free(&spelt);
    return ok;
}

static bool parse_item(const Field *field, const char *text, Arena *arena, Value *value,
                       Error *error)
{
    *value = (Value){.number = NAN};
    double x = 0;
    if (field->type == FIELD_CHOICE || field->type == FIELD_FLAG) {
        return parse_choice(field, text, value, error);
    }
    if (number_parse(text, &x)) {
        return parse_number(field, x, arena, value, error);
    }
    if (field->type == FIELD_DISTRIBUTION || field->type == FIELD_TRAIT) {
        return parse_distribution(field, text, arena, value, error);
    }
    if (field->type == FIELD_FORMULA) {
        return parse_formula(text, arena, value, error);
    }
    return FAIL_INPUT(error,
                      "%s: \"%.60s\" is not a number; write a number, a list such as 0.1, "
                      "0.5, or a range such as 0.3 to 0.9 by 0.1",
                      field->key, text);
}

static Value *add_value(const Field *field, Values *values, Arena *arena, Error *error)
{
    if (values->count == MAX_LEVELS) {
        (void)FAIL_INPUT(error, "%s has more than the limit of %d values; use a coarser step",
                         field->key, MAX_LEVELS);
        return NULL;
    }
    values->items = arena_grow(arena, values->items, values->count, sizeof(Value), error);
    return values->items == NULL ? NULL : &values->items[values->count++];
}

/* "0.3 to 0.9 by 0.1", or R's "seq(0.3, 0.9, 0.1)". Without a step, it is 1. */
static bool is_range(const char *text, double range[3])
{
    char parts[3][40] = {"", "", "1"};
    int end = 0;
    const bool matched =
        (sscanf(text, "%39s to %39s %n", parts[0], parts[1], &end) == 2 && text[end] == '\0') ||
        (sscanf(text, "%39s to %39s by %39s %n", parts[0], parts[1], parts[2], &end) == 3 &&
         text[end] == '\0') ||
        (sscanf(text, "seq( %39[^, ] , %39[^, ] , by = %39[^) ] )%n", parts[0], parts[1], parts[2],
                &end) == 3 &&
         text[end] == '\0') ||
        (sscanf(text, "seq( %39[^, ] , %39[^, ] , %39[^) ] )%n", parts[0], parts[1], parts[2],
                &end) == 3 &&
         text[end] == '\0');
    return matched && number_parse(parts[0], &range[0]) && number_parse(parts[1], &range[1]) &&
           number_parse(parts[2], &range[2]);
}

static bool parse_range(const Field *field, const double range[3], Arena *arena, Values *values,
                        Error *error)
{
    const double steps = (range[1] - range[0]) / range[2];
    if (!(steps >= 0) || isinf(steps)) {
        return FAIL_INPUT(error, "%s: steps of %g do not lead from %g to %g; change the step",
                          field->key, range[2], range[0], range[1]);
    }
    for (size_t i = 0; (double)i <= steps + 1e-9; i++) {
        /* Rounded, so that 0.3 + 3 x 0.1 is the very number that "0.6" is. */
        const double exact = range[0] + (double)i * range[2];
        char rounded[32];
        (void)snprintf(rounded, sizeof rounded, "%.13g", fabs(exact / range[2]) < 1e-9 ? 0 : exact);
        Value *value = add_value(field, values, arena, error);
        if (value == NULL || !parse_item(field, rounded, arena, value, error)) {
            return false;
        }
    }
    return true;
}

/* "0,4" may be a decimal or a list of two. A decimal point anywhere settles it. */
static bool check_commas(const Field *field, const char *text, bool typed_in_file, Error *error)
{
    const bool takes_decimals = field->type != FIELD_COUNT && field->type != FIELD_YEAR;
    for (const char *c = text; takes_decimals && strpbrk(text, ".(") == NULL && *c != '\0'; c++) {
        if (isdigit((unsigned char)c[0]) && c[1] == ',' && isdigit((unsigned char)c[2])) {
            return !(typed_in_file || (c == text && *c == '0')) ||
                   FAIL_INPUT(error,
                              "%s: \"%.60s\" is ambiguous; write decimals with a point (0.4), "
                              "and a space after each comma of a list (0, 4)",
                              field->key, text);
        }
        if (*c == ',' && !typed_in_file) {
            break;
        }
    }
    return true;
}

static bool check_distinct(const Field *field, const Values *values, Error *error)
{
    for (size_t i = 1; i < values->count; i++) {
        for (size_t j = 0; j < i; j++) {
            const Value *a = &values->items[i];
            if (isnan(a->number) ? strcmp(a->text, values->items[j].text) == 0
                                 : a->number == values->items[j].number) {
                return FAIL_INPUT(error, "%s lists %s twice; keep one", field->key, a->text);
            }
        }
    }
    return true;
}

static bool parse_list(const Field *field, const char *text, Arena *arena, Values *values,
                       Error *error)
{
    Words items;
    bool ok = words_split(text, arena, &items, error);
    for (size_t i = 0; ok && i < items.count; i++) {
        double range[3];
        if (is_range(items.items[i], range)) {
            ok = parse_range(field, range, arena, values, error);
        } else {
            Value *value = add_value(field, values, arena, error);
            ok = value != NULL && parse_item(field, items.items[i], arena, value, error);
        }
    }
    return ok && check_distinct(field, values, error);
}

bool field_value_from_series(Series series, Arena *arena, Value *value, Error *error)
{
    Text text = {0};
    series_write(&series, &text);
    *value = (Value){.number = NAN, .series = series};
    const bool ok = text_check(&text, error) && set_text(value, text_string(&text), arena, error);
    text_free(&text);
    return ok;
}

static bool parse_points(const Field *field, const char *text, Arena *arena, Value *value,
                         Error *error)
{
    Series series;
    if (!series_parse(text, arena, &series, error)) {
        error_prefix(error, "%s: ", field->key);
        return false;
    }
    for (size_t i = 0; i < series.count; i++) {
        if (field->type == FIELD_SPANS && series.y[i] < series.x[i]) {
            return FAIL_INPUT(error,
                              "%s: %g:%g ends before it starts; write the first year, then "
                              "the last",
                              field->key, series.x[i], series.y[i]);
        }
        if (!check_range(field, series.y[i], error)) {
            return false;
        }
    }
    return field_value_from_series(series, arena, value, error);
}

bool field_parse(const Field *field, const char *text, bool typed_in_file, Arena *arena,
                 Values *values, Error *error)
{
    *values = (Values){0};
    if (*text == '\0') {
        return FAIL_INPUT(error, "%s has no value; give it one, or remove it", field->key);
    }
    const bool is_points =
        field->type == FIELD_SPANS || (field->type == FIELD_SERIES && strchr(text, ':') != NULL);
    if (!is_points && field->type != FIELD_TEXT) {
        return check_commas(field, text, typed_in_file, error) &&
               parse_list(field, text, arena, values, error);
    }
    Value *value = add_value(field, values, arena, error);
    if (value == NULL) {
        return false;
    }
    *value = (Value){.text = text, .number = NAN};
    return !is_points || parse_points(field, text, arena, value, error);
}

void field_store(const Field *field, const Value *value, void *target)
{
    void *member = (char *)target + field->offset;
    switch (field->type) {
    case FIELD_NUMBER:
        *(double *)member = value->number;
        break;
    case FIELD_COUNT:
        *(size_t *)member = (size_t)value->number;
        break;
    case FIELD_YEAR:
        *(int *)member = (int)value->number;
        break;
    case FIELD_CHOICE:
        memcpy(member, &value->choice, sizeof value->choice);
        break;
    case FIELD_FLAG:
        *(bool *)member = value->choice == 1;
        break;
    case FIELD_DISTRIBUTION:
    case FIELD_TRAIT:
        *(Distribution *)member = value->distribution;
        break;
    case FIELD_SERIES:
    case FIELD_SPANS:
        *(Series *)member = value->series;
        break;
    case FIELD_FORMULA:
    case FIELD_TEXT:
        *(const char **)member = value->text;
        break;
    }
}

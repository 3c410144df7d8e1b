#include "base/config/field.h"

#include "base/commas.h"
#include "base/words.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

static const char *const FLAG_WORDS[] = {"no", "yes", NULL};

static bool is_yes_or_no(const Field *field)
{
    return field->type == FIELD_FLAG || field->type == FIELD_OPT_OUT;
}

void field_describe_range(const Field *field, Text *out)
{
    const char *const *choices = is_yes_or_no(field) ? FLAG_WORDS : field->choices;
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

bool field_check_range(const Field *field, double x, Error *error)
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

static bool is_whole(const Field *field)
{
    return field->type == FIELD_COUNT || field->type == FIELD_YEAR;
}

static bool check_number(const Field *field, double x, Error *error)
{
    if (is_whole(field) && x != floor(x)) {
        return FAIL_INPUT(error, "%s cannot be %g; it must be a whole number", field->key, x);
    }
    return field_check_range(field, x, error);
}

bool field_parse_number(const Field *field, const char *text, double *x, Error *error)
{
    if (number_parse(text, x)) {
        return check_number(field, *x, error);
    }
    return FAIL_INPUT(error,
                      "%s: \"%.60s\" is not one number; write a plain one, with "
                      "decimals after a point (0.4) and thousands without a comma (5000)",
                      field->key, text);
}

static bool parse_end(const Field *field, char *text, double *end, Error *error)
{
    text = word_trim(text);
    return (*text == '\0' && !isnan(*end)) || field_parse_number(field, text, end, error);
}

bool field_parse_span(const Field *field, const char *text, double *from, double *to, Error *error)
{
    const bool is_of_years = field->type == FIELD_YEAR;
    const char *word = strstr(text, " to ");
    const char *mark = word != NULL ? word : strpbrk(text, is_of_years ? ":-" : ":");
    if (mark != NULL) {
        Arena arena = {0};
        char *copy = arena_copy(&arena, text, strlen(text), error);
        char *second = copy == NULL ? NULL : copy + (mark - text) + (word != NULL ? 4 : 1);
        if (copy != NULL) {
            copy[mark - text] = '\0';
        }
        const bool ok = copy != NULL && parse_end(field, copy, from, error) &&
                        parse_end(field, second, to, error);
        arena_free(&arena);
        if (!ok || (is_whole(field) ? *from <= *to : *from < *to)) {
            return ok;
        }
    }
    return FAIL_INPUT(error, "%s cannot be %.60s; write %s", field->key, text,
                      is_of_years ? "the first and the last, as in 1990:2015"
                                  : "the lowest and the highest value, as in 0.2:1.5");
}

/* A number serves as a fixed distribution and as a constant series too. */
static bool parse_number(const Field *field, double x, Arena *arena, Value *value, Error *error)
{
    double *point = arena_array(arena, 2, sizeof *point, error);
    if (point == NULL) {
        return false;
    }
    point[1] = x;
    *value = (Value){
        .number = x, .series = {point, point + 1, 1}, .distribution = distribution_fixed(x)};
    return check_number(field, x, error) && set_text(value, number_text(x).text, arena, error);
}

static bool parse_choice(const Field *field, const char *text, Value *value, Error *error)
{
    static const char *const synonyms[][5] = {{"false", "off", "f", "0", NULL},
                                              {"true", "on", "t", "1", NULL}};
    const bool is_flag = is_yes_or_no(field);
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
    if (field->type == FIELD_CHOICE || is_yes_or_no(field)) {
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

typedef struct {
    double from, to, step;
    bool has_step;
} Steps;

/* The share of a step by which rounding may miss the end of a range. */
static const double STEP_SLACK = 1e-9;

/* "0.3 to 0.9 by 0.1", or R's "seq(0.3, 0.9, 0.1)". Without a step, it is 1. */
static bool is_range(const char *text, Steps *range)
{
    char parts[3][40] = {"", "", ""};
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
    *range = (Steps){.step = 1, .has_step = parts[2][0] != '\0'};
    return matched && number_parse(parts[0], &range->from) && number_parse(parts[1], &range->to) &&
           (!range->has_step || number_parse(parts[2], &range->step));
}

static bool fail_steps(const Field *field, Steps range, const char *fault, Error *error)
{
    const double span = range.to - range.from;
    return FAIL_INPUT(error,
                      "%s: steps of %.13g from %.13g to %.13g %s; give a step that leads from one "
                      "end to the other, as in %.13g to %.13g by %.13g",
                      field->key, range.step, range.from, range.to, fault, range.from, range.to,
                      is_whole(field) || span == 0 ? copysign(1, span) : span / 5);
}

/* A step that was chosen may stop short of the end, as in R, but not without a word. */
static bool parse_range(const Field *field, Steps range, Arena *arena, Values *values, Error *error)
{
    const double steps = (range.to - range.from) / range.step;
    if (!(steps >= 0) || isinf(steps)) {
        return fail_steps(field, range, "never arrive", error);
    }
    if (steps > 0 && steps + STEP_SLACK < 1) {
        return fail_steps(field, range, "give only one level", error);
    }
    const bool stops_short = steps - floor(steps + STEP_SLACK) > STEP_SLACK;
    if (stops_short && !range.has_step) {
        return fail_steps(field, range, "miss the end", error);
    }
    char rounded[32] = "";
    for (size_t i = 0; (double)i <= steps + STEP_SLACK; i++) {
        /* Rounded, so that 0.3 + 3 x 0.1 is the very number that "0.6" is. */
        const double exact = range.from + (double)i * range.step;
        (void)snprintf(rounded, sizeof rounded, "%.13g",
                       fabs(exact / range.step) < STEP_SLACK ? 0 : exact);
        Value *value = add_value(field, values, arena, error);
        if (value == NULL || !parse_item(field, rounded, arena, value, error)) {
            return false;
        }
    }
    if (stops_short) {
        values->doubt = arena_printf(arena, error,
                                     "%s: steps of %.13g stop at %s, so %.13g is not a level; end "
                                     "the range at %s, and add \", %.13g\" if you want that too",
                                     field->key, range.step, rounded, range.to, rounded, range.to);
    }
    return !stops_short || values->doubt != NULL;
}

static bool check_commas(const Field *field, const char *text, bool typed_in_file, Arena *arena,
                         Values *values, Error *error)
{
    const ListKind kind = field->type == FIELD_AMOUNTS ? LIST_OF_AMOUNTS
                          : is_whole(field)            ? LIST_OF_WHOLES
                                                       : LIST_OF_DECIMALS;
    const Commas commas = commas_judge(text, kind, typed_in_file);
    if (commas == COMMAS_DOUBTFUL) {
        values->doubt =
            arena_printf(arena, error, "%s: each comma in \"%.60s\" starts a new level; %s",
                         field->key, text, COMMAS_REMEDY);
        return values->doubt != NULL;
    }
    return commas == COMMAS_SEPARATE ||
           FAIL_INPUT(error, "%s: \"%.60s\" is ambiguous; %s", field->key, text, COMMAS_REMEDY);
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
        Steps range;
        if (is_range(items.items[i], &range)) {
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

/* Whether the points can be at what the key's series is by. */
static bool check_positions(const Field *field, Series series, Error *error)
{
    const double first = series.x[0];
    const double last = series.x[series.count - 1];
    const bool is_by_age = field->type == FIELD_BY_AGE || field->type == FIELD_AT_AGE;
    const bool is_by_time =
        is_by_age || field->type == FIELD_BY_YEAR || field->type == FIELD_YEARLY;
    if (is_by_time && series.count == 1 && first != floor(first)) {
        return FAIL_INPUT(error,
                          "%s: %g:%g is one point, not a range; write one number, or levels as "
                          "in %g, %g",
                          field->key, first, series.y[0], first, series.y[0]);
    }
    if (is_by_age && (first < 0 || last > OLDEST_AGE)) {
        return FAIL_INPUT(error,
                          "%s is by age, and nothing lives %g years; write one number, or "
                          "age:value points with ages from 0 to %d. It cannot vary by year",
                          field->key, first < 0 || first > OLDEST_AGE ? first : last, OLDEST_AGE);
    }
    return true;
}

static bool parse_points(const Field *field, const char *text, Arena *arena, Value *value,
                         Error *error)
{
    Series series;
    if (!series_parse(text, arena, &series, error)) {
        error_prefix(error, "%s: ", field->key);
        commas_explain(text, error);
        return false;
    }
    for (size_t i = 0; i < series.count; i++) {
        if (field->type == FIELD_SPANS && series.y[i] < series.x[i]) {
            return FAIL_INPUT(error,
                              "%s: %g:%g ends before it starts; write the first year, then "
                              "the last",
                              field->key, series.x[i], series.y[i]);
        }
        if (!field_check_range(field, series.y[i], error)) {
            return false;
        }
    }
    return check_positions(field, series, error) &&
           field_value_from_series(series, arena, value, error);
}

/* Whether it ends in an extension, which no number or point does. */
static bool is_file_name(const char *text)
{
    const char *dot = strrchr(text, '.');
    return dot != NULL && isalpha((unsigned char)dot[1]) && isalpha((unsigned char)dot[2]);
}

bool field_parse(const Field *field, const char *text, bool typed_in_file, Arena *arena,
                 Values *values, Error *error)
{
    *values = (Values){0};
    if (*text == '\0') {
        return FAIL_INPUT(error, "%s has no value; give it one, or remove it", field->key);
    }
    const bool takes_file = field->type == FIELD_AT_AGE || field->type == FIELD_YEARLY;
    const bool is_file = takes_file && is_file_name(text);
    const bool is_series = field->type == FIELD_SERIES || field->type == FIELD_BY_AGE ||
                           field->type == FIELD_BY_YEAR || (takes_file && !is_file);
    const bool is_points = field->type == FIELD_SPANS || (is_series && strchr(text, ':') != NULL);
    const bool are_amounts = field->type == FIELD_AMOUNTS;
    if (!is_points && !is_file && !are_amounts && field->type != FIELD_TEXT) {
        return check_commas(field, text, typed_in_file, arena, values, error) &&
               parse_list(field, text, arena, values, error);
    }
    if (are_amounts && strchr(text, ':') == NULL &&
        !check_commas(field, text, typed_in_file, arena, values, error)) {
        return false;
    }
    Value *value = add_value(field, values, arena, error);
    if (value == NULL) {
        return false;
    }
    *value = (Value){.text = text, .number = NAN, .file = is_file ? text : NULL};
    return !is_points || parse_points(field, text, arena, value, error);
}

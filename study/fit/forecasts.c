#include "study/fit/forecasts.h"

#include "base/config/years.h"

#include <gsl/gsl_statistics_double.h>
#include <string.h>

/* Beyond this multiple of Fmsy or of recent F, a number was surely meant as a catch or a
 * percentage. */
#define MOST_F_MULTIPLE 20.0

/* One item of a list, or one step of a range. */
typedef struct {
    const char *name;
    Harvest harvest;
} Choice;

typedef struct {
    Choice items[MAX_FORECAST_YEARS];
    size_t count;
} Choices;

typedef struct {
    const FitKeys *keys;
    const Observations *data;
    size_t recent_years;
    double recent_catch;
    Choices interim;
    FollowUp *follow_up;
    Arena *arena;
    Error *error;
} Planner;

/* The words that may end an item. */
static const struct {
    const char *word, *shown;
    HarvestKind kind;
} UNITS[] = {{"fmsy", " fmsy", HARVEST_FMSY},
             {"recent_f", " recent_f", HARVEST_RECENT_F},
             {"recent f", " recent_f", HARVEST_RECENT_F}};

/* Cuts any unit off the text, with any sign of multiplication. Returns its place in UNITS, or their
 * number. */
static size_t cut_unit(char *text)
{
    for (size_t unit = 0; unit < COUNT_OF(UNITS); unit++) {
        const size_t length = strlen(UNITS[unit].word);
        char *end = text + (strlen(text) > length ? strlen(text) - length : 0);
        if (word_is(end, UNITS[unit].word)) {
            while (end > text && strchr(" *xX", end[-1]) != NULL) {
                end--;
            }
            *end = '\0';
            return unit;
        }
    }
    return COUNT_OF(UNITS);
}

/* Blanks the percent signs, and returns their number. */
static size_t cut_percent_signs(char *text)
{
    size_t count = 0;
    for (char *sign = strchr(text, '%'); sign != NULL; sign = strchr(sign, '%')) {
        *sign = ' ';
        count++;
    }
    return count;
}

/* Whether a number has a sign, be it alone or an end of a range. A step's sign is only its
 * direction. */
static bool is_signed(const char *text)
{
    const char *second = word_starts(text, "seq(") ? strchr(text, ',') : strstr(text, " to ");
    const char *const numbers[] = {text + strspn(text, "seq( "),
                                   second != NULL ? second + strspn(second, ", to") : ""};
    return strspn(numbers[0], "+-") + strspn(numbers[1], "+-") > 0;
}

static bool fail_item(const char *item, Error *error)
{
    return FAIL_INPUT(
        error,
        "cannot forecast a catch of \"%.40s\"; write a number without a sign, the word recent, a "
        "percentage of the recent catch such as 80%%, a change in it such as +10%% or -10%%, a "
        "multiple such as 0.8 fmsy or 1.2 recent_f, or a range such as 8000 to 12000 by 1000",
        item);
}

/* What the numbers of an item stand for. */
typedef struct {
    size_t unit; /* its place in UNITS, or their number for a catch */
    bool is_percentage;
    bool is_change; /* a percentage with a sign */
    Values values;
} Item;

/* A range says its step, and its numbers are all percentages or none. */
static bool parse_item(const Planner *planner, const char *typed, Item *item)
{
    Error *error = planner->error;
    char *copy =
        arena_printf(planner->arena, error, "%s", word_is(typed, "recent") ? "100%" : typed);
    if (copy == NULL) {
        return false;
    }
    item->unit = cut_unit(copy);
    const size_t n_percents = cut_percent_signs(copy);
    const char *text = item->unit < COUNT_OF(UNITS) && *copy == '\0' ? "1" : word_trim(copy);
    item->is_percentage = n_percents > 0;
    item->is_change = is_signed(text);
    double number = 0;
    const bool is_range = strstr(text, " by ") != NULL || word_starts(text, "seq(");
    if (!(is_range || number_parse(text, &number)) ||
        (item->is_percentage ? n_percents != (is_range ? 3 : 1) : item->is_change)) {
        return fail_item(typed, error);
    }
    const Field *field = item->is_change ? AS_FIELD("a change in %", NUMBER, FROM(-100, INFINITY))
                                         : AS_FIELD("the range", NUMBER, FROM(0, INFINITY));
    return field_parse(field, text, false, planner->arena, &item->values, error) &&
           (item->values.doubt == NULL || FAIL_INPUT(error, "%s", item->values.doubt));
}

static Harvest harvest_of(const Planner *planner, const Item *item, double number)
{
    const bool is_f = item->unit < COUNT_OF(UNITS);
    const double scale = !item->is_percentage ? 1 : is_f ? 0.01 : planner->recent_catch / 100;
    return (Harvest){is_f ? UNITS[item->unit].kind : HARVEST_CATCH,
                     scale * (item->is_change ? 100 + number : number)};
}

/* No change is "+0%", since "0%" is a closure. */
static const char *name_step(const Planner *planner, const Item *item, const Value *value)
{
    return arena_printf(planner->arena, planner->error, "%s%s%s%s",
                        item->is_change && value->number >= 0 ? "+" : "", value->text,
                        item->is_percentage ? "%" : "",
                        item->unit < COUNT_OF(UNITS) ? UNITS[item->unit].shown : "");
}

static bool add_item(const Planner *planner, const char *typed, size_t most, Choices *choices)
{
    Error *error = planner->error;
    Item item;
    if (!parse_item(planner, typed, &item)) {
        return false;
    }
    const Values values = item.values;
    for (const Value *value = values.items; value < values.items + values.count; value++) {
        if (choices->count == most) {
            return FAIL_INPUT(
                error, "more than the limit of %zu forecasts or interim years; list fewer catches",
                most);
        }
        const Harvest harvest = harvest_of(planner, &item, value->number);
        if (harvest.kind != HARVEST_CATCH && harvest.amount > MOST_F_MULTIPLE) {
            return FAIL_INPUT(error,
                              "\"%.40s\" is over %g times that F; write a multiple such as 0.8, or "
                              "a percentage such as 80%%",
                              typed, MOST_F_MULTIPLE);
        }
        const char *name = values.count == 1 ? typed : name_step(planner, &item, value);
        if (name == NULL) {
            return false;
        }
        choices->items[choices->count++] = (Choice){name, harvest};
    }
    return true;
}

static bool parse_choices(const Planner *planner, const char *list, size_t most, Choices *choices)
{
    Words words;
    bool ok = words_split(list, planner->arena, &words, planner->error);
    for (size_t i = 0; ok && i < words.count; i++) {
        ok = add_item(planner, words.items[i], most, choices);
    }
    return ok;
}

/* After the interim years it takes the choice, or else the schedule if there is one. */
static bool add_plan(const Planner *planner, Choice choice, const Series *schedule)
{
    const size_t n_years = planner->keys->forecast_years;
    Harvest *harvests = arena_array(planner->arena, n_years + 1, sizeof *harvests, planner->error);
    if (harvests == NULL) {
        return false;
    }
    for (size_t t = 0; t < n_years; t++) {
        if (schedule != NULL) {
            choice.harvest.amount =
                series_at(schedule, observations_catch_year(planner->data) + 1 + (double)t);
        }
        harvests[t] =
            t < planner->interim.count ? planner->interim.items[t].harvest : choice.harvest;
    }
    harvests[n_years] = harvests[n_years - 1];
    planner->follow_up->forecasts[planner->follow_up->n_forecasts++] = (Forecast){
        .name = choice.name, .harvests = harvests, .recent_years = planner->recent_years};
    return true;
}

static bool plan_each(const Planner *planner)
{
    const char *list = planner->keys->forecast_catch;
    if (strchr(list, ':') != NULL) {
        const int last = observations_catch_year(planner->data);
        const Years years = {last, last + (int)planner->keys->forecast_years};
        Values points;
        return field_parse(AS_FIELD("forecast_catch", BY_YEAR, FROM(0, INFINITY)), list, false,
                           planner->arena, &points, planner->error) &&
               years_check_points("forecast_catch", &points.items->series, years, planner->error) &&
               add_plan(planner, (Choice){"given", {HARVEST_CATCH, 0}}, &points.items->series);
    }
    Choices choices = {0};
    bool ok = parse_choices(planner, list, MAX_FORECASTS, &choices);
    for (size_t i = 0; ok && i < choices.count; i++) {
        ok = add_plan(planner, choices.items[i], NULL);
    }
    return ok;
}

static bool plan_interim(Planner *planner)
{
    const FitKeys *keys = planner->keys;
    return keys->interim_catch == NULL ||
           (parse_choices(planner, keys->interim_catch, MAX_FORECAST_YEARS, &planner->interim) &&
            (planner->interim.count < keys->forecast_years ||
             FAIL_INPUT(planner->error,
                        "the interim catch, which has one item for each year, fills the whole "
                        "forecast; make that at least %zu years long",
                        planner->interim.count + 1)));
}

static bool check_unwanted(const Section *section, const char *key, Error *error)
{
    return !section_gives(section, key) || section_gives(section, "forecast_years") ||
           FAIL_AT(
               error, section_place(section, key),
               "a forecast needs its length too; add --forecast YEARS, or forecast_years in [fit]");
}

static bool located(bool ok, const Section *section, const char *key, Error *error)
{
    if (!ok) {
        error_locate(error, section_place(section, key));
    }
    return ok;
}

bool forecasts_plan(const FitConfig *config, const Observations *data, Arena *arena,
                    FollowUp *follow_up, Error *error)
{
    const Section *section = settings_only(&config->settings, FIT_OPTIONS);
    const Estimator *estimator = config->model.estimator;
    *follow_up = (FollowUp){config->keys.peels, config->keys.forecast_years,
                            .resample_errors = config->keys.resample_errors};
    if (config->keys.forecast_years == 0) {
        return check_unwanted(section, "forecast_catch", error) &&
               check_unwanted(section, "interim_catch", error);
    }
    if (estimator->lacks_draws) {
        return FAIL_AT(error, section_place(section, "forecast_years"),
                       "the %s engine cannot forecast; leave out the forecast", estimator->name);
    }
    const size_t known = observations_catch_years(data);
    const size_t recent = config->keys.recent_years < known ? config->keys.recent_years : known;
    Planner planner = {&config->keys,
                       data,
                       recent,
                       gsl_stats_mean(data->catches + known - recent, 1, recent),
                       .follow_up = follow_up,
                       arena,
                       error};
    return located(plan_interim(&planner), section, "interim_catch", error) &&
           located(plan_each(&planner), section, "forecast_catch", error);
}

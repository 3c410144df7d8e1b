/* The shape of the model, with what it must not have, and its fleets' catches. */
#include "om/synthesis/source.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

enum { LONGEST_NAME = 32 };

static bool refuse(const Source *source, const char *what)
{
    return FAIL_AT(source->error, source->cursor.place,
                   "the assessment has %s. Only annual models with one area, one growth pattern "
                   "for each sex and recruits at age 0 can be imported; simplify it, or write its "
                   "tables by hand",
                   what);
}

static bool is_taken(const Source *source, const char *name)
{
    bool is_found = word_in(name, WORD_LIST("year", "yr", "years", "yrs", "total"));
    for (const SourceFleet *fleet = source->fleets; fleet <= source->fleets + MOST_SS_FLEETS;
         fleet++) {
        is_found = is_found || (fleet->name != NULL && word_is(fleet->name, name));
    }
    return is_found;
}

/* A name must serve for a section, a file and a column, so only letters and digits are kept. */
static bool name_fleet(Source *source, size_t number, const char *given)
{
    char name[LONGEST_NAME + 16] = "";
    size_t length = 0;
    for (const char *c = given; *c != '\0' && length < LONGEST_NAME; c++) {
        name[length++] = isalnum((unsigned char)*c) ? *c : '_';
    }
    if (source->fleets[number].name != NULL) {
        return true;
    }
    if (!isalpha((unsigned char)*name) || is_taken(source, name)) {
        char plain[LONGEST_NAME + 1];
        memcpy(plain, name, length + 1);
        (void)snprintf(name, sizeof name, "fleet%zu%s%s", number, length > 0 ? "_" : "", plain);
    }
    source->fleets[number].name = arena_printf(source->arena, source->error, "%s", name);
    return source->fleets[number].name != NULL;
}

static int small_number(const Cursor *cursor, size_t place)
{
    const double value = cursor_value(cursor, place);
    return fabs(value) < 1e6 ? (int)value : 0;
}

/* Version 3.24 has a row for each attribute, 3.30.11 an unheaded row for each fleet, and later ones
 * a table. Each of the last two ends with the index's units, its error and the name. */
static bool read_definition(Source *source, size_t *n_unheaded)
{
    const Cursor *cursor = &source->cursor;
    const char *first = cursor_word(cursor, 0);
    const size_t count = cursor->row.count;
    bool ok = true;
    for (size_t n = 1; ok && n < count && n <= MOST_SS_FLEETS; n++) {
        if (word_starts(first, "Survey_units")) {
            source->fleets[n].units = small_number(cursor, n);
        }
        if (word_starts(first, "Survey_error")) {
            source->fleets[n].has_normal_error = small_number(cursor, n) == -1;
        }
        ok = !word_is(first, "fleet_names:") || name_fleet(source, n, cursor_word(cursor, n));
    }
    const bool is_unheaded = count > 6 && word_starts(cursor_word(cursor, count - 2), "Fleet:");
    const bool is_headed = cursor->header.count > 0 && count >= cursor->header.count;
    const size_t number = is_unheaded ? ++*n_unheaded : (size_t)small_number(cursor, 0);
    if (ok && (is_unheaded || is_headed) && number >= 1 && number <= MOST_SS_FLEETS) {
        const size_t units =
            is_unheaded ? count - 5 : cursor_column(cursor, WORD_LIST("survey_units"));
        source->fleets[number].type = small_number(cursor, is_unheaded ? 0 : 1);
        source->fleets[number].units = small_number(cursor, units);
        source->fleets[number].has_normal_error = small_number(cursor, units + 1) == -1;
        ok = source->fleets[number].type == PREDATOR_FLEET
                 ? refuse(source, "a predator fleet")
                 : name_fleet(source, number, cursor_word(cursor, count - 1));
    }
    return ok;
}

static bool read_definitions(Source *source)
{
    Cursor *cursor = &source->cursor;
    cursor_open(cursor, &source->report, SS_DEFINITIONS, source->error);
    size_t n_unheaded = 0;
    source->retro_year = NAN;
    while (cursor_next(cursor)) {
        const char *first = cursor_word(cursor, 0);
        const double last = cursor_value(cursor, cursor->row.count - 1);
        if (word_starts(first, "N_seasons") && cursor_value(cursor, 1) > 1) {
            return refuse(source, "several seasons");
        }
        if (word_starts(first, "N_areas") && cursor_value(cursor, 1) > 1) {
            return refuse(source, "several areas");
        }
        if ((word_starts(first, "Spawn_timing") || word_is(first, "spawntiming")) && last > 0) {
            source->given->life.spawning_time = fmin(last, 1);
        }
        if (word_starts(first, "Retro_year")) {
            source->retro_year = cursor_value(cursor, 1);
        }
        if (word_is(first, "Fleet") && word_is(cursor_word(cursor, 1), "fleet_type")) {
            cursor->header = cursor->row;
        } else if (!read_definition(source, &n_unheaded)) {
            return false;
        }
    }
    bool ok = cursor->ok;
    for (size_t n = 1; ok && n <= MOST_SS_FLEETS; n++) {
        ok = name_fleet(source, n, "");
    }
    return ok;
}

static NumberText heading_of(const char *start, size_t number)
{
    NumberText heading;
    (void)snprintf(heading.text, sizeof heading.text, "%s:_%zu", start, number);
    return heading;
}

static double fleet_number(Source *source, const char *start, size_t fleet)
{
    const NumberText heading = heading_of(start, source->numbers[fleet]);
    return fmax(cursor_number(&source->cursor, WORD_LIST(heading.text)), 0);
}

static bool list_fishing_fleets(Source *source)
{
    const Cursor *cursor = &source->cursor;
    Assumptions *given = source->given;
    for (size_t n = 1; n <= MOST_SS_FLEETS; n++) {
        if (cursor_column(cursor, WORD_LIST(heading_of("dead(B)", n).text)) == REPORT_MOST_WORDS) {
            continue;
        }
        if (given->n_fleets == MAX_FLEETS) {
            return FAIL_AT(source->error, cursor->place,
                           "there are more than the limit of %d fishing fleets; merge some",
                           MAX_FLEETS);
        }
        double *x = arena_array(source->arena, (size_t)3 * MAX_YEARS, sizeof *x, source->error);
        if (x == NULL) {
            return false;
        }
        source->out->catches[given->n_fleets] = (Series){x, x + MAX_YEARS, 0};
        source->out->rates[given->n_fleets] = (Series){x, x + (size_t)2 * MAX_YEARS, 0};
        given->life.uses_pope =
            cursor_column(cursor, WORD_LIST(heading_of("Hrate", n).text)) < REPORT_MOST_WORDS;
        given->fleets[given->n_fleets].name = source->fleets[n].name;
        source->numbers[given->n_fleets++] = n;
    }
    return given->n_fleets > 0 ||
           FAIL_AT(source->error, cursor->place,
                   "TIME_SERIES has no fleet's catch; import an assessment with a fishery");
}

static void append(Series *series, int year, double value)
{
    ((double *)series->x)[series->count] = year; /* the reader owns them */
    ((double *)series->y)[series->count++] = value;
}

static bool read_year(Source *source, const char *rate)
{
    Cursor *cursor = &source->cursor;
    Years *years = &source->given->years;
    const int year = cursor_whole(cursor, YEAR_HEADINGS, 0, LAST_POSSIBLE_YEAR);
    if (cursor->ok && source->n_years > 0 && year != years->last + 1) {
        return FAIL_AT(source->error, cursor->place,
                       "the year %d follows %d in TIME_SERIES; is the file damaged?", year,
                       years->last);
    }
    if (source->n_years == MAX_YEARS) {
        return FAIL_AT(source->error, cursor->place,
                       "there are more than the limit of %d years; shorten the model", MAX_YEARS);
    }
    *years = (Years){source->n_years == 0 ? year : years->first, year};
    source->out->output[source->n_years++] = cursor_number(cursor, WORD_LIST("SpawnBio"));
    for (size_t i = 0; i < source->given->n_fleets; i++) {
        SourceFleet *fleet = &source->fleets[source->numbers[i]];
        const double caught = fleet_number(source, "sel(N)", i);
        fleet->releases_alive |= fleet_number(source, "dead(N)", i) < (1 - 2e-5) * caught;
        fleet->has_discards |= fleet_number(source, "retain(N)", i) < (1 - 2e-5) * caught;
        append(&source->out->catches[i], year, fleet_number(source, "dead(B)", i));
        append(&source->out->rates[i], year, fleet_number(source, rate, i));
    }
    return true;
}

static bool read_time_series(Source *source)
{
    Cursor *cursor = &source->cursor;
    cursor_begin(cursor, &source->report, SS_TIME_SERIES, WORD_LIST("Area"), source->error);
    bool ok = cursor->ok && list_fishing_fleets(source);
    const char *rate = source->given->life.uses_pope ? "Hrate" : "F";
    while (ok && cursor_next_row(cursor)) {
        const char *era = cursor_text(cursor, WORD_LIST("Era"));
        if (cursor_number(cursor, WORD_LIST("Area")) > 1) {
            return refuse(source, "several areas");
        }
        if (word_is(era, "VIRG")) {
            source->unfished_output = cursor_number(cursor, WORD_LIST("SpawnBio"));
        }
        for (size_t i = 0; word_is(era, "INIT") && i < source->given->n_fleets; i++) {
            source->given->fleets[i].initial_f = fleet_number(source, rate, i);
        }
        ok = !word_is(era, "TIME") || read_year(source, rate);
    }
    return ok && cursor->ok &&
           (source->n_years >= MIN_INDEX_POINTS ||
            FAIL_AT(source->error, cursor->place,
                    "TIME_SERIES has under %d years; import a longer assessment",
                    MIN_INDEX_POINTS));
}

static bool read_numbers(Source *source)
{
    Cursor *cursor = &source->cursor;
    cursor_begin(cursor, &source->report, SS_NUMBERS, WORD_LIST("Area"), source->error);
    source->n_ages = cursor->header.count - cursor_column(cursor, WORD_LIST("0"));
    if (cursor->ok && (source->n_ages < 2 || source->n_ages > OLDEST_AGE + 1)) {
        return FAIL_AT(source->error, cursor->place,
                       "the ages must run from 0 to between 1 and the limit of %d", OLDEST_AGE);
    }
    source->population.n_ages = source->n_ages;
    const Years years = source->given->years;
    while (cursor_next_row(cursor)) {
        const Sex sex = source_row_sex(source);
        const double year = cursor_number(cursor, YEAR_HEADINGS);
        double numbers[OLDEST_AGE + 1];
        if (year < years.first - 2 || year > years.last ||
            !cursor_ages(cursor, source->n_ages, numbers)) {
            continue;
        }
        if (age_table_has(&source->population, sex, (int)year)) {
            return refuse(source, "several growth patterns, platoons or settlements");
        }
        if (!age_table_add(&source->population, sex, (int)year, numbers, source->arena,
                           source->error)) {
            return false;
        }
    }
    source->out->n_sexes = source->population.n_rows[SEX_MALE] > 0 ? 2 : 1;
    for (Sex sex = 0; cursor->ok && sex < source->out->n_sexes; sex++) {
        if (source->population.n_rows[sex] != source->n_years + 2) {
            return FAIL_AT(source->error, cursor->place,
                           "NUMBERS_AT_AGE lacks some years; is the file damaged?");
        }
    }
    return cursor->ok && (source->population.rows[SEX_FEMALE]->values[0] > 0 ||
                          refuse(source, "no fish at age 0"));
}

static bool warn_if_retrospective(Source *source)
{
    const int last = source->given->years.last;
    if (!(source->retro_year < last)) {
        return true;
    }
    source->out->warning = arena_printf(
        source->arena, source->error,
        "This is a retrospective run: no data after %g were fitted, yet the study takes the years "
        "up to %d as the truth. Import the full assessment, unless you mean that.",
        source->retro_year, last);
    return source->out->warning != NULL;
}

bool source_read_layout(Source *source)
{
    if (!read_definitions(source)) {
        return false;
    }
    if (source->report.is_too_large) {
        return FAIL_INPUT(source->error,
                          "%s: the tables that are needed from it are over the limit of %d MB; "
                          "import a model with fewer years, ages or fleets",
                          source->report.path, REPORT_MOST_KEPT >> 20);
    }
    if (!isnan(source_parameter(source, "Herm_"))) {
        return refuse(source, "fish that change sex");
    }
    return read_time_series(source) && read_numbers(source) && warn_if_retrospective(source);
}

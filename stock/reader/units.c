#include "stock/reader/units.h"

#include "stock/reader/heading.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

/* Spellings are between bars, as heading_words gives them. A short one could be a fleet's code, so
 * it counts only in brackets or in a cell of units. */
typedef struct {
    const char *name;
    double size;
    const char *spellings, *short_spellings;
} Term;

static const Term UNITS[] = {
    {"t", KG_IN_TONNE, "|t|mt|ton|tons|tonne|tonnes|toneladas|metric tons|metric tonnes|", ""},
    {"kg", 1, "|kg|kgs|kilo|kilos|kilogram|kilograms|kilogrammes|kilogramos|кг|公斤|千克|", ""},
    {"kt", 1e6, "|kt|k t|ktonnes|ktons|kilotonne|kilotonnes|kilotons|千トン|千吨|", ""},
    {"g", 0.001, "|gram|grams|grammes|", "|g|"},
    {"lb", 0.45359237, "|lb|lbs|pound|pounds|", ""},
    {"short tons", 907.18474, "|short ton|short tons|", ""},
    {"long tons", 1016.0469088, "|long ton|long tons|", ""},
    {"numbers", NAN, "|num|number|numbers|individuals|",
     "|n|no|nos|fish|pieces|thousands|millions|1000 s|000 s|"},
};

static const Term MULTIPLES[] = {
    {"hundred", 100, "", "|100|"},
    {"thousand", 1e3,
     "|thousand|thousands|thousands of|1000|1000 s|1000 s of|000|000 s|000 s of|10 ³|miles de|",
     "|10 3|1 e 3|"},
    {"million", 1e6, "|million|millions|millions of|1000000|000 000|10 ⁶|", "|10 6|1 e 6|"},
};

/* The length of the longest of the spellings that the first `end` bytes of the words end in. */
static size_t match_end(const char *words, size_t end, const char *spellings)
{
    for (size_t start = 0; start < end; start += strcspn(words + start, " ") + 1) {
        char key[HEADING_ROOM + 2];
        (void)snprintf(key, sizeof key, "|%.*s|", (int)(end - start), words + start);
        if (strstr(spellings, key) != NULL) {
            return end - start;
        }
    }
    return 0;
}

/* Sets *length to that of its spelling. NULL if none ends there. */
static const Term *find_term(const Term *terms, size_t count, const char *words, size_t end,
                             bool is_set_apart, size_t *length)
{
    const Term *best = NULL;
    *length = 0;
    for (const Term *term = terms; term < terms + count; term++) {
        size_t matched = match_end(words, end, term->spellings);
        if (matched == 0 && is_set_apart) {
            matched = match_end(words, end, term->short_spellings);
        }
        best = matched > *length ? term : best;
        *length = matched > *length ? matched : *length;
    }
    return best;
}

/* The last unit in the text, with any multiple just before it. */
static CatchUnit find_unit(const char *text, bool is_set_apart)
{
    char words[HEADING_ROOM];
    heading_words(text, words);
    CatchUnit found = {0};
    for (size_t end = 1; end <= strlen(words); end++) {
        size_t length = 0;
        const Term *unit =
            words[end] != ' ' && words[end] != '\0'
                ? NULL
                : find_term(UNITS, COUNT_OF(UNITS), words, end, is_set_apart, &length);
        /* In "kg of fish", the weight stands. */
        if (unit == NULL || (isnan(unit->size) && found.kg > 0)) {
            continue;
        }
        const Term *multiple = end == length ? NULL
                                             : find_term(MULTIPLES, COUNT_OF(MULTIPLES), words,
                                                         end - length - 1, is_set_apart, &length);
        found.kg = unit->size * (multiple != NULL ? multiple->size : 1);
        (void)snprintf(found.name, sizeof found.name, "%s%s%s",
                       multiple != NULL ? multiple->name : "", multiple != NULL ? " " : "",
                       unit->name);
    }
    return found;
}

/* Other scripts have brackets of their own, which would be taken for letters. */
static void make_brackets_plain(char *text)
{
    for (char *c = text; *c != '\0'; c++) {
        if (word_starts(c, "\uFF08") || word_starts(c, "\uFF09")) {
            c[0] = word_starts(c, "\uFF08") ? '(' : ')';
            c[1] = c[2] = ' ';
        }
    }
}

CatchUnit unit_in_heading(const char *typed)
{
    char heading[HEADING_ROOM];
    (void)snprintf(heading, sizeof heading, "%s", typed);
    make_brackets_plain(heading);
    const CatchUnit in_brackets = find_unit(heading + strcspn(heading, "(["), true);
    /* Alone, such as KT and LB are codes of fleets. */
    const bool is_code = strlen(heading) <= 2 && strcmp(heading, "kg") != 0;
    return in_brackets.kg != 0 || is_code ? in_brackets : find_unit(heading, false);
}

CatchUnit unit_of_column(const YearTable *years, size_t column, const char *stated)
{
    CatchUnit unit = unit_in_heading(years->table.header.cells.items[column]);
    if (unit.kg == 0 && column < years->units.count) {
        unit = find_unit(years->units.items[column], true);
    }
    const bool is_of_index = strchr(stated, '/') != NULL || strstr(stated, " per ") != NULL;
    return unit.kg != 0 || is_of_index ? unit : find_unit(stated, true);
}

bool unit_take_cell(const Table *table, size_t row, size_t column, const char **stated,
                    Error *error)
{
    const char *cell = table_cell(table, row, column);
    if (*cell != '\0' && **stated != '\0' && !word_is(*stated, cell)) {
        return FAIL_AT(error, table_place(table, row),
                       "the unit changes from \"%s\" to \"%s\"; convert them to one", *stated,
                       cell);
    }
    *stated = *cell != '\0' ? cell : *stated;
    return true;
}

bool unit_check_is_weight(CatchUnit unit, const char *heading, Place place, Error *error)
{
    return !isnan(unit.kg) ||
           FAIL_AT(error, place,
                   "\"%.60s\" is in %s, where a weight is needed; convert it, and end its heading "
                   "with the unit, as in \"catch (t)\"",
                   heading, unit.name);
}

#include "om/synthesis/source.h"

#include <string.h>

bool assessment_note(Assessment *assessment, Arena *arena, Error *error, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    char *note = arena_vprintf(arena, error, format, arguments);
    va_end(arguments);
    return note != NULL && words_add(&assessment->notes, note, arena, error);
}

double source_parameter(Source *source, const char *part)
{
    Error unused;
    Cursor *cursor = &source->cursor;
    cursor_open(cursor, &source->report, SS_PARAMETERS, &unused);
    while (cursor_next(cursor)) {
        if (word_has(cursor_word(cursor, 1), part)) {
            return cursor_value(cursor, 2);
        }
    }
    return NAN;
}

double source_derived(Source *source, const char *const *labels)
{
    Error unused;
    Cursor *cursor = &source->cursor;
    cursor_open(cursor, &source->report, SS_DERIVED, &unused);
    return cursor_find_header(cursor, labels) ? cursor_value(cursor, 1) : NAN;
}

AgeTable *source_new_table(Source *source)
{
    AgeTable *table = arena_array(source->arena, 1, sizeof *table, source->error);
    if (table != NULL) {
        table->n_ages = source->n_ages;
    }
    return table;
}

bool source_add_row(Source *source, AgeTable *table, Sex sex, int year, const double *values)
{
    table->n_ages = source->n_ages;
    const bool is_repeat = year != REFERENCE_ROW && table->n_rows[sex] > 0 &&
                           table->rows[sex]->year < year &&
                           memcmp(age_table_row(table, sex, (When){year, false}), values,
                                  source->n_ages * sizeof *values) == 0;
    return is_repeat || age_table_has(table, sex, year) ||
           age_table_add(table, sex, year, values, source->arena, source->error);
}

bool source_row_year(Source *source, int *year)
{
    const Years years = source->given->years;
    *year =
        cursor_whole(&source->cursor, YEAR_HEADINGS, -LAST_POSSIBLE_YEAR, 2 * LAST_POSSIBLE_YEAR);
    *year = *year == years.first - 3 ? REFERENCE_ROW : *year;
    return *year == REFERENCE_ROW || (*year >= years.first && *year <= years.last);
}

Sex source_row_sex(Source *source)
{
    return cursor_whole(&source->cursor, SEX_HEADINGS, 1, SEX_COUNT) == 1 ? SEX_FEMALE : SEX_MALE;
}

bool assessment_read(const char *path, Arena *arena, Assessment *assessment, Error *error)
{
    static bool (*const steps[])(Source *) = {
        source_read_layout,     source_read_schedules, source_correct_discards, source_read_curve,
        source_read_benchmarks, source_read_cohorts,   source_read_indices};
    Source *source = arena_array(arena, 1, sizeof *source, error); /* it holds some of the tables */
    if (source == NULL) {
        return false;
    }
    source->out = assessment;
    source->given = &assessment->om.given;
    source->arena = arena;
    source->error = error;
    assessment->path = path;
    bool ok = synthesis_report_read(path, &source->report, error);
    assessment->version = ok ? arena_printf(arena, error, "%s", source->report.version) : NULL;
    ok = assessment->version != NULL;
    for (size_t i = 0; ok && i < COUNT_OF(steps); i++) {
        ok = steps[i](source);
    }
    if (!ok && !word_starts(error->message, path)) {
        error_prefix(error, "%s: the assessment cannot be reproduced: ", path);
    }
    if (!ok && assessment->version != NULL && strcmp(assessment->version, "3.24") < 0) {
        error_append(error,
                     ". Version %s is older than those that are known to be read; run the "
                     "model in 3.24 or 3.30",
                     assessment->version);
    }
    synthesis_report_free(&source->report);
    return ok;
}

Gaps assessment_compare(const Assessment *assessment, const Stock *stock, const Trajectory *truth)
{
    Gaps gaps = {.year = truth->first_year, .yield = printed_msy_gap(&assessment->msy, stock)};
    for (size_t t = 0; t < truth->n_years; t++) {
        const double ratio = truth->years[t].biomass[BIOMASS_OUTPUT] / assessment->output[t];
        const double gap = isnan(ratio) ? INFINITY : fabs(ratio - 1);
        if (gap > gaps.output) {
            gaps.output = gap;
            gaps.year = truth->first_year + (int)t;
        }
    }
    return gaps;
}

#include "study/sweep/histories.h"

#include "base/config/years.h"
#include "base/io/file.h"

#include <string.h>

const char *study_file_path(Study *study, const Setting *setting, const char *name, Error *error)
{
    return settings_file_path(&study->settings, setting, name, &study->arena, error);
}

/* Allows the one-line form "file = catch.csv, column = GAM". */
static bool split_file_key(CatchKeys *keys, Arena *arena, Error *error)
{
    char *file = arena_copy(arena, keys->file, strlen(keys->file), error);
    char *equals = file == NULL ? NULL : strrchr(file, '=');
    char *comma = equals == NULL ? NULL : memrchr(file, ',', (size_t)(equals - file));
    if (comma != NULL && word_starts(comma + 1 + strspn(comma + 1, " \t"), "column")) {
        *comma = '\0';
        keys->file = word_trim(file);
        keys->column = word_trim(equals + 1);
    }
    return file != NULL;
}

/* The years of the study, from a table that may have more. */
static bool cut_to_years(const Study *study, YearTable *years, Error *error)
{
    const Years span = years_of_study(&study->settings);
    const int first = span.first;
    const int last = span.last;
    const int table_last = years->first_year + (int)years->table.n_rows - 1;
    if (first < years->first_year || last > table_last) {
        return FAIL_AT(
            error,
            table_place(&years->table, first < years->first_year ? 0 : years->table.n_rows - 1),
            "the years run from %d to %d, but the study needs %d to %d; add rows, or "
            "change first_year and last_year",
            years->first_year, table_last, first, last);
    }
    years->table.rows += first - years->first_year;
    years->table.n_rows = (size_t)(last - first) + 1;
    years->first_year = first;
    return true;
}

static bool read_series(Study *study, const char *path, const char *heading, Series *series,
                        Error *error)
{
    const char *const names[] = {heading != NULL ? heading : "catch", NULL};
    YearTable years;
    size_t column = 0;
    if (!year_table_read(path, &study->arena, &years, error) ||
        !table_column(&years.table, names, &column, error) || !cut_to_years(study, &years, error)) {
        return false;
    }
    double *x = arena_array(&study->arena, years.table.n_rows, sizeof *x, error);
    for (size_t i = 0; x != NULL && i < years.table.n_rows; i++) {
        x[i] = years.first_year + (double)i;
    }
    *series =
        (Series){x, year_table_catches(&years, column, &study->arena, error), years.table.n_rows};
    return series->x != NULL && series->y != NULL;
}

/* Afterwards the section is as if its numbers had been typed in, placed at the table. */
static bool load_file(Study *study, Section *section, Error *error)
{
    Setting *setting = section_setting(section, "file");
    CatchKeys keys = {0};
    section_fill(section, 0, &keys);
    const char *path = split_file_key(&keys, &study->arena, error)
                           ? study_file_path(study, setting, keys.file, error)
                           : NULL;
    Series series;
    if (path == NULL || !read_series(study, path, keys.column, &series, error)) {
        return false;
    }
    const SectionKind *kind = section->kind;
    for (size_t i = 0; i < kind->fields.count; i++) {
        if (word_is(kind->fields.items[i].key, "tonnes")) {
            section->resolved[i] = setting;
            setting->field = &kind->fields.items[i];
        } else if (kind->fields.items[i].type == FIELD_TEXT) {
            section->resolved[i] = NULL;
        }
    }
    setting->place = (Place){path, 0};
    return field_value_from_series(series, &study->arena, setting->values.items, error);
}

static bool load_history(Study *study, Section *section, Error *error)
{
    if (section_setting(section, "file") != NULL) {
        return load_file(study, section, error);
    }
    for (const char *const *key = WORD_LIST("tonnes", "f", "f_over_fmsy"); *key != NULL; key++) {
        const Setting *setting = section_setting(section, *key);
        if (setting != NULL) {
            return years_check_setting(setting, years_of_study(&study->settings), error);
        }
    }
    return FAIL_AT(error, section->place,
                   "[%s] has no catches; give it tonnes, f, f_over_fmsy or file", section->label);
}

static bool choose_histories(Study *study, Error *error)
{
    const Sections *all = &study->settings.of[SECTION_CATCH];
    const Setting *chosen =
        section_setting(settings_only(&study->settings, SECTION_FISHERY), "catch_history");
    study->histories = *all;
    Words names;
    if (chosen == NULL) {
        return true;
    }
    study->histories =
        (Sections){arena_array(&study->arena, all->count, sizeof(Section *), error), 0};
    if (study->histories.items == NULL ||
        !words_split(chosen->values.items[0].text, &study->arena, &names, error)) {
        return false;
    }
    bool used[MAX_HISTORIES] = {false};
    for (size_t n = 0; n < names.count; n++) {
        size_t i = 0;
        while (i < all->count && !word_is(all->items[i]->name, names.items[n])) {
            i++;
        }
        if (i == all->count || used[i]) {
            return FAIL_AT(error, chosen->place,
                           "\"%s\" is listed twice or has no [catch.NAME] "
                           "section; name each history once",
                           names.items[n]);
        }
        used[i] = true;
        study->histories.items[study->histories.count++] = all->items[i];
    }
    return true;
}

bool histories_load(Study *study, Error *error)
{
    if (study->settings.of[SECTION_CATCH].count == 0) {
        return FAIL_INPUT(error,
                          "%s: has no catch history; add a [catch.NAME] section with, for "
                          "example, tonnes = 1950:0, 2015:5000",
                          study->settings.path);
    }
    if (!choose_histories(study, error)) {
        return false;
    }
    Value *levels = arena_array(&study->arena, study->histories.count, sizeof *levels, error);
    study->history = (Setting){.values = {levels, .count = study->histories.count}, .stride = 1};
    bool ok = levels != NULL;
    for (size_t i = 0; ok && i < study->histories.count; i++) {
        levels[i] =
            (Value){.text = study->histories.items[i]->name, .number = NAN, .choice = (int)i};
        ok = load_history(study, study->histories.items[i], error);
    }
    return ok;
}

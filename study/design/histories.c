#include "study/design/histories.h"

#include "base/config/years.h"
#include "stock/reader/units.h"

#include <string.h>

/* Allows the one-line form "file = catch.csv, column = GAM". */
static bool split_file_key(CatchKeys *keys, Arena *arena, Error *error)
{
    char *file = arena_copy(arena, keys->file, strlen(keys->file), error);
    char *equals = file == NULL ? NULL : strrchr(file, '=');
    char *comma = word_last_before(file, equals, ',');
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

/* A history's table, on its way to being the value of its setting. */
typedef struct {
    YearTable years;
    const char *unit; /* what any column of units says, or "" */
    Setting *setting;
} CatchFile;

static bool find_unit(CatchFile *file, Error *error)
{
    const Table *table = &file->years.table;
    const size_t column = table_find_column(table, WORD_LIST("unit", "units"));
    file->unit = "";
    bool ok = true;
    for (size_t row = 0; ok && row < table->n_rows; row++) {
        ok = unit_take_cell(table, row, column, &file->unit, error);
    }
    return ok;
}

static bool make_tonnes(Study *study, const CatchFile *file, size_t column, double *catches,
                        Error *error)
{
    const Table *table = &file->years.table;
    const char *heading = table->header.cells.items[column];
    const CatchUnit unit = unit_of_column(&file->years, column, file->unit);
    if (!unit_is_other(unit)) {
        return true;
    }
    if (!unit_check_is_weight(unit, heading, (Place){table->path, table->header.line}, error)) {
        return false;
    }
    for (size_t row = 0; row < table->n_rows; row++) {
        catches[row] = unit_to_tonnes(unit, catches[row]);
    }
    const char **doubt = &file->setting->values.doubt;
    *doubt =
        arena_printf(&study->arena, error, "%s%s\"%.60s\" is in %s, so it is converted to tonnes",
                     *doubt != NULL ? *doubt : "", *doubt != NULL ? "; " : "", heading, unit.name);
    return *doubt != NULL;
}

static bool read_series(Study *study, const CatchFile *file, const char *heading, Series *series,
                        Error *error)
{
    const YearTable *years = &file->years;
    size_t column = 0;
    if (!table_column(&years->table, WORD_LIST(heading), &column, error)) {
        return false;
    }
    double *x = arena_array(&study->arena, years->table.n_rows, sizeof *x, error);
    for (size_t i = 0; x != NULL && i < years->table.n_rows; i++) {
        x[i] = years->first_year + (double)i;
    }
    double *y = year_table_catches(years, column, &study->arena, error);
    *series = (Series){x, y, years->table.n_rows};
    return x != NULL && y != NULL &&
           (!word_is(file->setting->field->key, "tonnes") ||
            make_tonnes(study, file, column, y, error));
}

/* A column that no fleet reads would be a catch that is silently left out. */
static bool check_all_read(const YearTable *years, Sections fleets, Error *error)
{
    const Words *headings = &years->table.header.cells;
    for (size_t column = 0; column < headings->count; column++) {
        const char *heading = headings->items[column];
        bool is_read =
            column == years->year_column || *heading == '\0' || table_heading_is(heading, "total");
        for (size_t i = 0; i < fleets.count; i++) {
            is_read = is_read || table_heading_is(heading, fleets.items[i]->name);
        }
        if (!is_read) {
            return FAIL_AT(error, ((Place){years->table.path, years->table.header.line}),
                           "the column \"%.60s\" is no fleet's; add a [fleet.NAME] of that name or "
                           "remove it, or if it is the total, name it with the key column",
                           heading);
        }
    }
    return true;
}

/* The value's text has the series of every fleet. */
static bool read_fleets(Study *study, const CatchFile *file, const Series **by_fleet, Error *error)
{
    const Sections fleets = biology_fleets(&study->settings);
    Value *value = file->setting->values.items;
    Series *series = arena_array(&study->arena, fleets.count, sizeof *series, error);
    Text text = {0};
    bool ok = series != NULL && check_all_read(&file->years, fleets, error);
    for (size_t i = 0; ok && i < fleets.count; i++) {
        ok = read_series(study, file, fleets.items[i]->name, &series[i], error);
        text_printf(&text, "%s%s: ", i > 0 ? "; " : "", fleets.items[i]->name);
        series_write(ok ? &series[i] : &(Series){0}, &text);
    }
    ok = ok && text_check(&text, error);
    if (ok) {
        *by_fleet = series;
        *value = (Value){arena_copy(&study->arena, text.data, text.length, error), NAN,
                         .series = series[0]};
    }
    text_free(&text);
    return ok && value->text != NULL;
}

static bool check_values(const Field *field, const YearTable *years, const Series *series,
                         size_t count, Error *error)
{
    for (size_t i = 0; i < count * years->table.n_rows; i++) {
        if (!field_check_range(field, series[i % count].y[i / count], error)) {
            error_locate(error, table_place(&years->table, i / count));
            return false;
        }
    }
    return true;
}

/* Afterwards the section is as if its numbers had been typed in, placed at the table. */
static bool load_file(Study *study, Section *section, const Series **by_fleet, Error *error)
{
    const bool is_f = section_has(section, "f_file");
    Setting *setting = section_setting(section, is_f ? "f_file" : "file");
    CatchKeys keys = {0};
    section_fill(section, 0, &keys);
    keys.file = is_f ? keys.f_file : keys.file;
    const char *path =
        split_file_key(&keys, &study->arena, error)
            ? settings_file_path(&study->settings, setting, keys.file, &study->arena, error)
            : NULL;
    CatchFile file = {.setting = setting};
    if (path == NULL || !year_table_read(path, &study->arena, &file.years, error) ||
        (!is_f && !find_unit(&file, error)) || !cut_to_years(study, &file.years, error)) {
        return false;
    }
    const SectionKind *kind = section->kind;
    for (size_t i = 0; i < kind->fields.count; i++) {
        if (word_is(kind->fields.items[i].key, is_f ? "f" : "tonnes")) {
            section->resolved[i] = setting;
            setting->field = &kind->fields.items[i];
        } else if (kind->fields.items[i].type == FIELD_TEXT) {
            section->resolved[i] = NULL;
        }
    }
    setting->place = (Place){path, 0};
    const size_t n_fleets = biology_fleets(&study->settings).count;
    if (keys.column == NULL && n_fleets > 0) {
        return read_fleets(study, &file, by_fleet, error) &&
               check_values(setting->field, &file.years, *by_fleet, n_fleets, error);
    }
    const char *usual = is_f ? "f" : "catch";
    Series series;
    return read_series(study, &file, keys.column != NULL ? keys.column : usual, &series, error) &&
           check_values(setting->field, &file.years, &series, 1, error) &&
           field_value_from_series(series, &study->arena, setting->values.items, error);
}

static bool load_history(Study *study, size_t which, Error *error)
{
    Section *section = study->histories.items[which];
    if (section_has(section, "file") || section_has(section, "f_file")) {
        return load_file(study, section, &study->by_fleet[which], error);
    }
    for (const char *const *key = WORD_LIST("tonnes", "f", "f_over_fmsy"); *key != NULL; key++) {
        const Setting *setting = section_setting(section, *key);
        if (setting != NULL) {
            return years_check_setting(setting, years_of_study(&study->settings), error);
        }
    }
    return FAIL_AT(error, section->place,
                   "[%s] has no catches; give it tonnes, f, f_over_fmsy, file or f_file",
                   section->label);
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
        ok = load_history(study, i, error);
    }
    return ok;
}

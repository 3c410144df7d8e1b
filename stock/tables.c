#include "stock/tables.h"

#include "base/io/year_table.h"
#include "base/random.h"
#include "stock/age_table.h"
#include "stock/biology.h"
#include "stock/index_name.h"

#include <inttypes.h>
#include <string.h>

typedef struct {
    const Settings *settings;
    const Years *years; /* NULL for a file that gives none */
    Arena *arena;
    Error *error;
} Loader;

static const char *path_of(const Loader *loader, const Setting *setting)
{
    return settings_file_path(loader->settings, setting, setting->values.items->text, loader->arena,
                              loader->error);
}

static bool name_by_content(const Loader *loader, Value *value)
{
    const AgeTable *table = value->table;
    StreamKey digest = stream_key(table->n_ages);
    for (Sex sex = 0; sex < SEX_COUNT; sex++) {
        for (size_t i = 0; i < table->n_rows[sex]; i++) {
            digest = stream_with_number(stream_with_number(digest, sex), table->rows[sex][i].year);
            for (size_t age = 0; age < table->n_ages; age++) {
                digest = stream_with_number(digest, table->rows[sex][i].values[age]);
            }
        }
    }
    value->text =
        arena_printf(loader->arena, loader->error, "a table with digest %016" PRIx64, digest.key);
    return value->text != NULL;
}

static bool doubt_years(const Loader *loader, Setting *setting, const AgeTable *table)
{
    const Years *years = loader->years;
    const Years own = age_table_years(table);
    if (years == NULL || own.first >= own.last ||
        (own.last >= years->first && own.first <= years->last)) {
        return true;
    }
    setting->values.doubt =
        arena_printf(loader->arena, loader->error,
                     "%s has rows for %d to %d, so only that of %d serves for the years %d to %d; "
                     "check its years",
                     table->place.source, own.first, own.last,
                     own.last < years->first ? own.last : own.first, years->first, years->last);
    return setting->values.doubt != NULL;
}

static bool load_at_age(const Loader *loader, Setting *setting, Value *value)
{
    AgeTable *table = arena_array(loader->arena, 1, sizeof *table, loader->error);
    value->table = table;
    if (table == NULL) {
        return false;
    }
    if (value->file != NULL) {
        const char *path = path_of(loader, setting);
        return path != NULL &&
               age_table_read(path, setting->field, loader->years, loader->arena, table,
                              loader->error) &&
               doubt_years(loader, setting, table) && name_by_content(loader, value);
    }
    double values[OLDEST_AGE + 1];
    for (; table->n_ages <= OLDEST_AGE; table->n_ages++) {
        values[table->n_ages] = series_at(&value->series, (double)table->n_ages);
    }
    return age_table_add(table, SEX_FEMALE, 0, values, loader->arena, loader->error);
}

/* The only column with this very heading, so that "JPN" is told from "JPN (early)". */
static bool find_exactly(const YearTable *file, const char *prefix, const char *name,
                         size_t *column)
{
    const Words *headings = &file->table.header.cells;
    size_t count = 0;
    for (size_t i = 0; i < headings->count; i++) {
        if (i != file->year_column && word_starts(headings->items[i], prefix) &&
            word_is(headings->items[i] + strlen(prefix), name)) {
            *column = i;
            count++;
        }
    }
    return count == 1;
}

/* That of the section's name, or in a section without one, the only column or that of the key. */
static bool find_column(const YearTable *file, const Section *section, const Field *field,
                        size_t *column, Error *error)
{
    const Words *headings = &file->table.header.cells;
    size_t count = 0;
    for (size_t i = 0; i < headings->count; i++) {
        if (i != file->year_column && *headings->items[i] != '\0') {
            *column = i;
            count++;
        }
    }
    if (*section->name != '\0') {
        const char *const *names = WORD_LIST(section->name, field->key);
        const size_t near = table_find_column(&file->table, names);
        const bool has_near = near != TABLE_NO_COLUMN && near != file->year_column;
        return find_exactly(file, "", section->name, column) ||
               (!has_near && find_exactly(file, INDEX_PREFIX, section->name, column)) ||
               table_column(&file->table, names, column, error);
    }
    return count == 1 || table_column(&file->table, WORD_LIST(field->key), column, error);
}

/* Puts a row's point among the `count` before it, in order of year. */
static bool insert_point(const Loader *loader, const YearTable *file, size_t row, double value,
                         double *x, double *y, size_t count)
{
    Error *error = loader->error;
    int year = 0;
    if (!year_table_year(file, row, false, &year, error)) {
        return false;
    }
    if (loader->years != NULL && !years_check_year("the year", year, *loader->years, error)) {
        error_locate(error, table_place(&file->table, row));
        return false;
    }
    size_t at = count;
    for (; at > 0 && x[at - 1] > year; at--) {
        x[at] = x[at - 1];
        y[at] = y[at - 1];
    }
    x[at] = year;
    y[at] = value;
    return at == 0 || x[at - 1] < year ||
           FAIL_AT(error, table_place(&file->table, row), "%d has two rows; keep one", year);
}

static bool read_points(const Loader *loader, const YearTable *file, size_t column,
                        const Field *field, Series *series)
{
    Error *error = loader->error;
    const size_t n_rows = file->table.n_rows;
    const double *values = table_numbers(&file->table, column, loader->arena, error);
    double *x = values == NULL ? NULL : arena_array(loader->arena, 2 * n_rows, sizeof *x, error);
    if (x == NULL) {
        return false;
    }
    *series = (Series){x, x + n_rows, 0};
    for (size_t row = 0; row < n_rows; row++) {
        if (isnan(values[row])) {
            continue;
        }
        if (!field_check_range(field, values[row], error)) {
            error_locate(error, table_place(&file->table, row));
            return false;
        }
        if (!insert_point(loader, file, row, values[row], x, x + n_rows, series->count++)) {
            return false;
        }
    }
    return series->count > 0 ||
           FAIL_AT(error, ((Place){file->table.path, file->table.header.line}),
                   "the column \"%s\" has no numbers; fill it, or remove the key %s",
                   file->table.header.cells.items[column], field->key);
}

/* Sections that inherit one file each read their own column, and so get a setting of their own. */
static bool load_yearly(const Loader *loader, const Section *section, Setting **slot)
{
    Arena *arena = loader->arena;
    Error *error = loader->error;
    const Field *field = (*slot)->field;
    const char *path = path_of(loader, *slot);
    Setting *own = path == NULL ? NULL : arena_array(arena, 1, sizeof *own, error);
    Value *value = own == NULL ? NULL : arena_array(arena, 1, sizeof *value, error);
    YearTable file;
    size_t column = 0;
    Series series;
    if (value == NULL || !year_table_open(path, NULL, arena, &file, error) ||
        !find_column(&file, section, field, &column, error) ||
        !read_points(loader, &file, column, field, &series)) {
        return false;
    }
    *own = **slot;
    own->values = (Values){value, .count = 1};
    *slot = own;
    return field_value_from_series(series, arena, value, error);
}

static bool load_section(const Loader *loader, const Section *section)
{
    bool ok = true;
    for (size_t f = 0; ok && f < section->kind->fields.count; f++) {
        Setting *setting = section->resolved[f];
        for (size_t i = 0; ok && setting != NULL && i < setting->values.count; i++) {
            Value *value = &setting->values.items[i];
            if (setting->field->type == FIELD_AT_AGE && value->table == NULL) {
                ok = load_at_age(loader, setting, value);
            } else if (setting->field->type == FIELD_YEARLY && value->file != NULL) {
                ok = load_yearly(loader, section, &section->resolved[f]);
            }
        }
    }
    return ok;
}

bool tables_load(const Settings *settings, Arena *arena, Error *error)
{
    const Section *fishery = settings_only(settings, SECTION_FISHERY);
    const bool has_years = section_has(fishery, "first_year") && section_has(fishery, "last_year");
    const Years years = has_years ? years_of_study(settings) : (Years){0};
    const Loader loader = {settings, has_years ? &years : NULL, arena, error};
    bool ok = true;
    for (SectionType type = 0; type < settings->grammar->count; type++) {
        for (size_t i = 0; ok && i < settings->of[type].count; i++) {
            ok = load_section(&loader, settings->of[type].items[i]);
        }
    }
    return ok;
}

#include "study/design/published.h"

#include "results/claims.h"

typedef struct {
    const char *heading;
    bool is_number;
    const char *const *choices;
} Column;

static const char *const SCORED[] = {"msy", "depletion", NULL};
static const Column TERMS[] = {{"quantity", false, SCORED},
                               {"term", false, NULL},
                               {"estimate", true, NULL},
                               {"se", true, NULL}};
static const Column CLAIMS[] = {
    {"claim", false, NULL},  {"quantity", false, SCORED}, {"measure", false, CLAIM_MEASURES},
    {"factor", false, NULL}, {"level", false, NULL},      {"expect", false, CLAIM_EXPECTATIONS},
    {"among", false, NULL}};

static bool read_choice(const Table *table, size_t row, const Column *column, Datum *cell,
                        Error *error)
{
    const Field field = {.key = column->heading,
                         .type = FIELD_CHOICE,
                         .range = NO_RANGE,
                         .choices = column->choices};
    Arena arena = {0};
    Values values;
    const bool ok = field_parse(&field, cell->text, true, &arena, &values, error);
    if (ok) {
        cell->text = column->choices[values.items[0].choice];
    } else {
        error_locate(error, table_place(table, row));
    }
    arena_free(&arena);
    return ok;
}

static bool read_column(const Table *table, const Column *column, Arena *arena, Datum *cells,
                        size_t stride, Error *error)
{
    const char *const names[] = {column->heading, NULL};
    size_t index = 0;
    if (!table_column(table, names, &index, error)) {
        return false;
    }
    const double *numbers = column->is_number ? table_numbers(table, index, arena, error) : NULL;
    bool ok = numbers != NULL || !column->is_number;
    for (size_t row = 0; ok && row < table->n_rows; row++) {
        Datum *cell = &cells[row * stride];
        *cell = numbers != NULL ? NUMBER(numbers[row]) : TEXT(table_cell(table, row, index));
        ok = column->choices == NULL || read_choice(table, row, column, cell, error);
    }
    return ok;
}

static bool read_rows(Study *study, const char *key, const Column *columns, size_t n_columns,
                      Rows *rows, Error *error)
{
    enum { MAX_ROWS = 1000 };
    static const char *const key_names[] = {"quantity", NULL};
    const Setting *setting =
        section_setting(settings_only(&study->settings, SECTION_PUBLISHED), key);
    if (setting == NULL) {
        return true;
    }
    const char *path = settings_file_path(&study->settings, setting, setting->values.items[0].text,
                                          &study->arena, error);
    Table table;
    if (path == NULL || !table_read(path, key_names, &study->arena, &table, error)) {
        return false;
    }
    if (table.n_rows > MAX_ROWS) {
        return FAIL_INPUT(error, "%s: more than the limit of %d rows", path, MAX_ROWS);
    }
    *rows = (Rows){arena_array(&study->arena, table.n_rows * (n_columns + 1), sizeof(Datum), error),
                   table.n_rows, n_columns + 1};
    bool ok = rows->cells != NULL;
    for (size_t row = 0; ok && row < rows->n_rows; row++) {
        rows->cells[row * rows->n_columns] = NUMBER(row + 1);
    }
    for (size_t i = 0; ok && i < n_columns; i++) {
        ok = read_column(&table, &columns[i], &study->arena, rows->cells + 1 + i, rows->n_columns,
                         error);
    }
    return ok;
}

bool published_load(Study *study, Error *error)
{
    return read_rows(study, "terms", TERMS, COUNT_OF(TERMS), &study->terms, error) &&
           read_rows(study, "claims", CLAIMS, COUNT_OF(CLAIMS), &study->claims, error);
}

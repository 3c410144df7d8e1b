#include "stock/reader/layout.h"

#include "stock/reader/labels.h"

#include <stdio.h>
#include <string.h>

static void account_for_line(Reader *reader, const Source *source, size_t line, const char *why)
{
    char name[32];
    (void)snprintf(name, sizeof name, "line %zu", line);
    data_account_add(reader->account, "ignored", name, source->path, why);
}

/* Stock Synthesis leaves out a row whose year or fleet is negative. */
static bool is_switched_off(const Layout *layout, size_t row, int year)
{
    for (size_t column = 0; column < layout->years.table.header.cells.count; column++) {
        double code = 0;
        if (layout->groupings[column] == GROUP_FLEET &&
            number_parse(table_cell(&layout->years.table, row, column), &code) && code < 0) {
            return true;
        }
    }
    return year < 0;
}

static bool keep_years(Reader *reader, Layout *layout, const Source *source)
{
    Table *table = &layout->years.table;
    bool has_seasons = false;
    for (size_t column = 0; column < table->header.cells.count; column++) {
        has_seasons = has_seasons || layout->groupings[column] == GROUP_SEASON;
    }
    size_t kept = 0;
    for (size_t row = 0; row < table->n_rows; row++) {
        int year = 0;
        if (!year_table_year(&layout->years, row, has_seasons, &year, reader->error)) {
            return false;
        }
        if (has_seasons && is_switched_off(layout, row, year)) {
            account_for_line(reader, source, table->rows[row].line,
                             "its year or fleet is negative, as Stock Synthesis marks unused rows");
        } else if (year >= reader->first_year && year <= reader->last_year) {
            layout->year_of[kept] = year;
            table->rows[kept++] = table->rows[row];
        }
    }
    table->n_rows = kept;
    return kept > 0 ||
           FAIL_INPUT(reader->error, "%s: has no row for the years %s; check --years", source->path,
                      reader->choices->years != NULL ? reader->choices->years : "0 on");
}

static Meaning name_meaning(const char *name)
{
    Meaning meaning = {.unit = ""};
    (void)snprintf(meaning.subject, sizeof meaning.subject, "%s", name);
    (void)snprintf(meaning.name, sizeof meaning.name, "%s", name);
    return meaning;
}

/* A fleet's label says what its values are if the heading does not, as in year,variable,value. A
 * label such as "TAC" or "Total" holds under any heading. */
static Meaning combine(Meaning heading, const char *text, bool is_variable)
{
    Meaning label = heading_meaning(text);
    const bool is_code = label.could_be_code && !label.is_total && !is_variable;
    if (is_code || label.could_be_name || label.kind == KIND_ROW_NAME) {
        label = name_meaning(text);
    }
    const bool is_series = heading.kind >= KIND_CATCH && heading.kind <= KIND_INDEX;
    const bool label_decides = heading.kind <= KIND_VALUE ? label.kind > KIND_VALUE
                                                          : is_series && label.kind >= KIND_EFFORT;
    if (heading.kind == KIND_CATCH && label.kind >= KIND_LANDINGS && label.kind <= KIND_DISCARDS) {
        return label;
    }
    if (!label_decides) {
        label.kind = heading.kind == KIND_VALUE ? KIND_NAME : heading.kind;
        label.spread = heading.spread;
    }
    label.limit = heading.limit > label.limit ? heading.limit : label.limit;
    label.is_variant |= heading.is_variant && !is_series;
    label.unit = *label.unit != '\0' ? label.unit : heading.unit;
    return label;
}

/* The table's one unit for this label; a series that changes its unit is refused. */
static bool take_unit(Reader *reader, const Layout *layout, size_t at, size_t label, Column *column)
{
    const Table *table = &layout->years.table;
    const char *unit = "";
    for (size_t other = 0; other < table->header.cells.count; other++) {
        for (size_t row = 0; layout->groupings[other] == GROUP_UNIT && row < table->n_rows; row++) {
            if (layout->label_of[row] == label &&
                !unit_take_cell(table, row, other, &unit, reader->error)) {
                return false;
            }
        }
    }
    if (*unit != '\0') {
        const char *known = heading_meaning(unit).unit;
        column->meaning.unit = *known != '\0' ? known : unit;
    }
    const CatchUnit own = unit_in_heading(layout->labels.items[label]);
    column->unit = own.kg != 0 ? own : unit_of_column(&layout->years, at, unit);
    return true;
}

static bool begin_column(Reader *reader, const Layout *layout, size_t at, Column blank,
                         size_t label, Column *column)
{
    *column = blank;
    column->values = arena_array(&reader->arena, blank.n_years, sizeof(double), reader->error);
    column->lines = arena_array(&reader->arena, blank.n_years, sizeof(size_t), reader->error);
    if (layout->labels.count > 1) {
        column->label = layout->labels.items[label];
        column->meaning = combine(blank.meaning, column->label, layout->labels_variables);
        column->name =
            arena_printf(&reader->arena, reader->error, "%s_%s", blank.heading, column->label);
    }
    if (column->values == NULL || column->lines == NULL || column->name == NULL) {
        return false;
    }
    for (size_t t = 0; t < blank.n_years; t++) {
        column->values[t] = NAN;
    }
    return take_unit(reader, layout, at, label, column);
}

/* Adds a series for each label. A cell that is not a number is kept as their fault. */
static bool add_columns(Reader *reader, const Layout *layout, size_t at, Column blank,
                        Source *source)
{
    const Table *table = &layout->years.table;
    Error failure;
    const double *values = table_numbers(table, at, &reader->arena, &failure);
    if (values == NULL) {
        Error *fault = arena_array(&reader->arena, 1, sizeof *fault, reader->error);
        if (fault == NULL || failure.kind != ERROR_INPUT) {
            return FAIL_MEMORY(reader->error);
        }
        *fault = failure;
        blank.fault = fault;
    }
    Column *columns = source->columns + source->n_columns;
    source->n_columns += layout->labels.count;
    for (size_t label = 0; label < layout->labels.count; label++) {
        if (!begin_column(reader, layout, at, blank, label, &columns[label])) {
            return false;
        }
    }
    for (size_t row = 0; row < table->n_rows; row++) {
        Column *column = &columns[layout->label_of[row]];
        const int t = layout->year_of[row] - blank.first_year;
        column->values[t] = values != NULL ? values[row] : NAN;
        column->lines[t] = table->rows[row].line;
    }
    return true;
}

/* In a long table the fleets are in the rows, so an unknown heading beside a known one is not a
 * fleet's. */
static bool has_known_values(const Layout *layout)
{
    const Words *headings = &layout->years.table.header.cells;
    for (size_t at = 0; at < headings->count; at++) {
        const Meaning meaning = heading_meaning(headings->items[at]);
        if (layout->contents[at] == CONTENT_NUMBERS && meaning.kind >= KIND_VALUE &&
            meaning.kind <= KIND_INDEX && meaning.limit == LIMIT_NO) {
            return true;
        }
    }
    return false;
}

static bool find_span(Reader *reader, const Layout *layout, Column *blank)
{
    int last = 0;
    blank->first_year = LAST_POSSIBLE_YEAR;
    for (size_t row = 0; row < layout->years.table.n_rows; row++) {
        const int year = layout->year_of[row];
        blank->first_year = year < blank->first_year ? year : blank->first_year;
        last = year > last ? year : last;
    }
    blank->n_years = (size_t)(last - blank->first_year) + 1;
    return blank->n_years <= MAX_YEARS ||
           FAIL_INPUT(reader->error,
                      "%s: the years %d to %d are more than the limit of %d; correct them, or "
                      "choose some with --years FROM:TO",
                      layout->years.table.path, blank->first_year, last, MAX_YEARS);
}

static bool make_columns(Reader *reader, const Layout *layout, Source *source)
{
    const Words *headings = &layout->years.table.header.cells;
    size_t count = 0;
    for (size_t at = 0; at < headings->count; at++) {
        count += layout->contents[at] <= CONTENT_NUMBERS ? layout->labels.count : 0;
    }
    if (count > MAX_COLUMN_SERIES) {
        return FAIL_INPUT(reader->error,
                          "%s: its fleets and columns make more than the limit of %d series; leave "
                          "some columns out with --ignore-columns",
                          source->path, MAX_COLUMN_SERIES);
    }
    source->columns = arena_array(&reader->arena, count, sizeof(Column), reader->error);
    Column blank = {0};
    bool ok = source->columns != NULL && find_span(reader, layout, &blank);
    const bool has_fleets_in_rows = layout->labels.count > 1 && has_known_values(layout);
    for (size_t at = 0; ok && at < headings->count; at++) {
        const Content content = layout->contents[at];
        blank.heading = blank.name = headings->items[at];
        blank.meaning = heading_meaning(blank.heading);
        /* In A, B, C and so on, F and N are only letters. */
        if (at > 0 && strlen(blank.heading) == 1 && strlen(headings->items[at - 1]) == 1 &&
            headings->items[at - 1][0] + 1 == blank.heading[0]) {
            blank.meaning = name_meaning(blank.heading);
        }
        if (has_fleets_in_rows && blank.meaning.kind == KIND_NAME &&
            blank.meaning.limit == LIMIT_NO) {
            blank.meaning.kind = KIND_OTHER;
        }
        if (content == CONTENT_TEXT) {
            data_account_add(reader->account, "ignored", blank.heading, source->path,
                             "it has no numbers");
        } else if (content == CONTENT_NUMBERS ||
                   (content == CONTENT_EMPTY && *blank.heading != '\0')) {
            ok = add_columns(reader, layout, at, blank, source);
        }
    }
    return ok;
}

static bool open_layout(Reader *reader, const char *path, Layout *layout)
{
    Arena *arena = &reader->arena;
    if (!year_table_open(path, reader->choices->year_column, arena, &layout->years,
                         reader->error)) {
        if (strstr(reader->error->message, "found no header") != NULL) {
            error_append(reader->error, ", or name the column of years with --year-column NAME");
        }
        return false;
    }
    const Table *table = &layout->years.table;
    const size_t width = table->header.cells.count;
    layout->year_of = arena_array(arena, table->n_rows, sizeof(int), reader->error);
    layout->label_of = arena_array(arena, table->n_rows, sizeof(size_t), reader->error);
    layout->contents = arena_array(arena, width, sizeof(Content), reader->error);
    layout->groupings = arena_array(arena, width, sizeof(Grouping), reader->error);
    if (layout->year_of == NULL || layout->label_of == NULL || layout->contents == NULL ||
        layout->groupings == NULL) {
        return false;
    }
    layout->contents[layout->years.year_column] = CONTENT_SPENT;
    return true;
}

bool source_read(Reader *reader, const char *path, Source *source)
{
    Layout layout = {0};
    if (!open_layout(reader, path, &layout)) {
        return false;
    }
    *source = (Source){
        path, {path, layout.years.table.header.line}, .headings = layout.years.table.header.cells};
    for (size_t i = 0; i < layout.years.n_remarks; i++) {
        account_for_line(reader, source, layout.years.remark_lines[i], "it has no numbers");
    }
    if (!labels_survey(reader, &layout) || !labels_choose_stock(reader, &layout, source)) {
        return false;
    }
    return keep_years(reader, &layout, source) && labels_assign(reader, &layout, source) &&
           make_columns(reader, &layout, source);
}

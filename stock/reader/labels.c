#include "stock/reader/labels.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

static const char *heading_of(const Layout *layout, size_t column)
{
    return layout->years.table.header.cells.items[column];
}

static size_t width_of(const Layout *layout)
{
    return layout->years.table.header.cells.count;
}

/* A column that is mostly like "200 t" is of badly written numbers, and not of remarks. */
static Content find_content(const Table *table, size_t column)
{
    size_t words = 0;
    size_t led_by_digits = 0;
    for (size_t row = 0; row < table->n_rows; row++) {
        const char *cell = table_cell(table, row, column);
        if (table_cell_is_numeral(cell)) {
            return CONTENT_NUMBERS;
        }
        words += table_cell_is_missing(cell) ? 0 : 1;
        led_by_digits += isdigit((unsigned char)*cell) ? 1 : 0;
    }
    if (words == 0) {
        return CONTENT_EMPTY;
    }
    return 2 * led_by_digits > table->n_rows ? CONTENT_NUMBERS : CONTENT_TEXT;
}

/* A few whole numbers, each used again and again. */
static bool holds_codes(const Table *table, size_t column)
{
    enum { HIGHEST_CODE = 9999 };
    bool is_seen[HIGHEST_CODE + 1] = {false};
    size_t distinct = 0;
    for (size_t row = 0; row < table->n_rows; row++) {
        double code = 0;
        if (!number_parse(table_cell(table, row, column), &code) || code != floor(code) ||
            fabs(code) > HIGHEST_CODE) {
            return false;
        }
        distinct += is_seen[(size_t)fabs(code)] ? 0 : 1;
        is_seen[(size_t)fabs(code)] = true;
    }
    return 3 * distinct <= table->n_rows;
}

/* "Survey" or "index" may head the values themselves, unless another column plainly has them. */
static bool has_values_elsewhere(const Layout *layout, size_t column)
{
    enum { NEIGHBOURS = 20 }; /* a long table is never wider */
    const bool could_be_values = heading_meaning(heading_of(layout, column)).kind == KIND_INDEX;
    const size_t first = column > NEIGHBOURS ? column - NEIGHBOURS : 0;
    for (size_t other = first;
         could_be_values && other < width_of(layout) && other <= column + NEIGHBOURS; other++) {
        const Meaning meaning = heading_meaning(heading_of(layout, other));
        if (other != column && *meaning.subject == '\0' &&
            (meaning.kind == KIND_VALUE || meaning.kind == KIND_INDEX)) {
            return true;
        }
    }
    return !could_be_values;
}

static Grouping find_grouping(const Layout *layout, size_t column)
{
    const Table *table = &layout->years.table;
    bool may_be_codes = false;
    const Grouping grouping = heading_grouping(heading_of(layout, column), &may_be_codes);
    bool has_words = grouping != GROUP_NONE;
    size_t numerals = 0;
    for (size_t row = 0; has_words && row < table->n_rows; row++) {
        double value = 0;
        numerals += number_parse(table_cell(table, row, column), &value) ? 1 : 0;
    }
    const bool is_series = heading_meaning(heading_of(layout, column)).kind == KIND_INDEX;
    has_words = is_series ? layout->contents[column] == CONTENT_TEXT
                          : layout->contents[column] != CONTENT_EMPTY && numerals < table->n_rows &&
                                (numerals == 0 || !may_be_codes || grouping != GROUP_STOCK);
    const bool has_codes =
        may_be_codes && holds_codes(table, column) && has_values_elsewhere(layout, column);
    return has_words || has_codes || grouping == GROUP_SEASON ? grouping : GROUP_NONE;
}

/* A name that is one heading letter for letter stands for no other. */
static bool names_heading(const Layout *layout, const char *name, const char *heading)
{
    if (!headings_match(heading, name)) {
        return false;
    }
    bool is_exact = false;
    for (size_t column = 0; column < width_of(layout); column++) {
        is_exact = is_exact || word_is(heading_of(layout, column), name);
    }
    return !is_exact || word_is(heading, name);
}

static bool is_in_list(Reader *reader, const Layout *layout, const char *list, const char *heading,
                       bool *is_in)
{
    Words names = {0};
    Arena scratch = {0};
    const bool ok = list == NULL || words_split(list, &scratch, &names, reader->error);
    *is_in = false;
    for (size_t i = 0; ok && i < names.count; i++) {
        *is_in = *is_in || names_heading(layout, names.items[i], heading);
    }
    arena_free(&scratch);
    return ok;
}

bool labels_survey(Reader *reader, Layout *layout)
{
    const DataChoices *choices = reader->choices;
    for (size_t column = 0; column < width_of(layout); column++) {
        const char *heading = heading_of(layout, column);
        bool is_fleet = false;
        bool is_ignored = false;
        bool is_series[2] = {false};
        if (!is_in_list(reader, layout, choices->fleet_columns, heading, &is_fleet) ||
            !is_in_list(reader, layout, choices->ignore_columns, heading, &is_ignored) ||
            !is_in_list(reader, layout, choices->catch_columns, heading, &is_series[0]) ||
            !is_in_list(reader, layout, choices->indices, heading, &is_series[1])) {
            return false;
        }
        layout->groupings[column] = GROUP_NONE;
        if (layout->contents[column] == CONTENT_SPENT) {
            continue;
        }
        layout->contents[column] = find_content(&layout->years.table, column);
        const bool holds_series = (is_series[0] || is_series[1]) &&
                                  !holds_codes(&layout->years.table, column) &&
                                  layout->contents[column] == CONTENT_NUMBERS;
        if (is_ignored) {
            layout->contents[column] = CONTENT_SPENT;
            data_account_add(reader->account, "ignored", heading, layout->years.table.path,
                             "as asked");
        } else if (!holds_series) {
            layout->groupings[column] = is_fleet ? GROUP_FLEET : find_grouping(layout, column);
        }
    }
    return true;
}

static bool check_filled(Reader *reader, const Layout *layout, size_t row, size_t column)
{
    const Table *table = &layout->years.table;
    return *table_cell(table, row, column) != '\0' ||
           FAIL_AT(reader->error, table_place(table, row),
                   "the %s is blank, so it is not certain whose row this is; fill it in on every "
                   "row",
                   heading_of(layout, column));
}

static void append_stocks(const Table *table, size_t column, const char *wanted, Error *error)
{
    enum { MOST_SHOWN = 5 };
    Suggestion suggestion = {.word = wanted != NULL ? wanted : ""};
    const char *shown[MOST_SHOWN + 1] = {NULL};
    size_t count = 0;
    for (size_t row = 0; row < table->n_rows; row++) {
        const char *cell = table_cell(table, row, column);
        if (row == 0 || strcmp(cell, table_cell(table, row - 1, column)) != 0) {
            suggestion_offer(&suggestion, cell);
        }
        if (count < MOST_SHOWN && !word_in(cell, shown)) {
            shown[count++] = cell;
        }
    }
    if (wanted == NULL || !suggestion_append(&suggestion, error)) {
        error_append(error, "; choose one, as in");
        for (size_t i = 0; i < count; i++) {
            error_append(error, "%s --stock %s", i > 0 ? " or" : "", word_for_shell(shown[i]).text);
        }
    }
}

/* The column of stocks that has this name, or else any column of words that has. */
static size_t find_stock(const Layout *layout, const char *name, const char **as_written)
{
    const Table *table = &layout->years.table;
    size_t found = TABLE_NO_COLUMN;
    int best = 0;
    for (size_t column = 0; column < width_of(layout); column++) {
        const bool is_stock = layout->groupings[column] == GROUP_STOCK;
        for (size_t row = 0;
             (is_stock || layout->contents[column] == CONTENT_TEXT) && row < table->n_rows; row++) {
            const char *cell = table_cell(table, row, column);
            const int fit = word_is(cell, name) ? 1 + (strcmp(cell, name) == 0) + 2 * is_stock : 0;
            if (fit > best) {
                best = fit;
                found = column;
                *as_written = cell;
            }
        }
    }
    return found;
}

static bool keep_stock(Reader *reader, Layout *layout, size_t column, const char *name)
{
    Table *table = &layout->years.table;
    size_t kept = 0;
    for (size_t row = 0; row < table->n_rows; row++) {
        if (!check_filled(reader, layout, row, column)) {
            return false;
        }
        if (strcmp(table_cell(table, row, column), name) == 0) {
            table->rows[kept++] = table->rows[row];
        }
    }
    table->n_rows = kept;
    layout->contents[column] = CONTENT_SPENT;
    layout->groupings[column] = GROUP_NONE;
    data_account_add(reader->account, "stock", name, table->path, "");
    return true;
}

bool labels_choose_stock(Reader *reader, Layout *layout, Source *source)
{
    const Table *table = &layout->years.table;
    const char *wanted = reader->choices->stock;
    const size_t chosen =
        wanted == NULL ? TABLE_NO_COLUMN : find_stock(layout, wanted, &source->stock);
    if (chosen != TABLE_NO_COLUMN && !keep_stock(reader, layout, chosen, source->stock)) {
        return false;
    }
    for (size_t column = 0; column < width_of(layout); column++) {
        if (layout->groupings[column] != GROUP_STOCK) {
            continue;
        }
        const char *first = table_cell(table, 0, column);
        size_t row = 0;
        while (row < table->n_rows &&
               word_in(table_cell(table, row, column), WORD_LIST(first, ""))) {
            row++;
        }
        if (wanted != NULL && chosen == TABLE_NO_COLUMN) {
            (void)FAIL_AT(reader->error, source->header, "no row is of the stock \"%s\"", wanted);
        } else if (row < table->n_rows) {
            (void)FAIL_AT(reader->error, table_place(table, row),
                          "the column \"%s\" has more than one stock", heading_of(layout, column));
        } else {
            layout->contents[column] = CONTENT_SPENT;
            data_account_add(reader->account, "stock", first, table->path, "");
            continue;
        }
        append_stocks(table, column, chosen == TABLE_NO_COLUMN ? wanted : NULL, reader->error);
        return false;
    }
    return true;
}

static bool is_constant(const Table *table, size_t column)
{
    size_t row = 1;
    while (row < table->n_rows &&
           word_is(table_cell(table, row, column), table_cell(table, 0, column))) {
        row++;
    }
    return row >= table->n_rows;
}

/* A bare number would make a poor name, so fleet 2 is "fleet_2". */
static bool write_label(Reader *reader, const Layout *layout, size_t row, const bool *is_used,
                        Text *label)
{
    text_clear(label);
    for (size_t column = 0; column < width_of(layout); column++) {
        if (!is_used[column]) {
            continue;
        }
        if (!check_filled(reader, layout, row, column)) {
            return false;
        }
        const char *cell = table_cell(&layout->years.table, row, column);
        double code = 0;
        const bool is_code = number_parse(cell, &code);
        const char *heading =
            layout->groupings[column] == GROUP_FLEET && word_is(heading_of(layout, column), "index")
                ? "fleet"
                : heading_of(layout, column);
        text_printf(label, "%s%s%s%s", label->length > 0 ? "_" : "", is_code ? heading : "",
                    is_code ? "_" : "", is_code ? number_text(code).text : cell);
    }
    return text_check(label, reader->error);
}

static bool add_label(Reader *reader, Layout *layout, size_t row, const Text *label)
{
    size_t i = 0;
    while (i < layout->labels.count && !word_is(layout->labels.items[i], text_string(label))) {
        i++;
    }
    layout->label_of[row] = i;
    if (i < layout->labels.count) {
        return true;
    }
    if (i == MAX_LABELS) {
        return FAIL_AT(reader->error, table_place(&layout->years.table, row),
                       "more than the limit of %d fleets; sum some of them", MAX_LABELS);
    }
    char *copy = arena_copy(&reader->arena, text_string(label), label->length, reader->error);
    return copy != NULL && words_add(&layout->labels, copy, &reader->arena, reader->error);
}

static bool label_rows(Reader *reader, Layout *layout, const bool *is_used)
{
    Text label = {0};
    bool ok = true;
    layout->labels = (Words){0};
    for (size_t row = 0; ok && row < layout->years.table.n_rows; row++) {
        ok = write_label(reader, layout, row, is_used, &label) &&
             add_label(reader, layout, row, &label);
    }
    text_free(&label);
    return ok;
}

/* Sets pair[1] to the first row that has the label and year of an earlier one, or to 0. */
static bool find_repeat(Reader *reader, const Layout *layout, size_t pair[2])
{
    size_t *seen = calloc((layout->labels.count + 1) * (LAST_POSSIBLE_YEAR + 1), sizeof *seen);
    if (seen == NULL) {
        return FAIL_MEMORY(reader->error);
    }
    pair[1] = 0;
    for (size_t row = 0; pair[1] == 0 && row < layout->years.table.n_rows; row++) {
        size_t *slot =
            &seen[layout->label_of[row] * (LAST_POSSIBLE_YEAR + 1) + (size_t)layout->year_of[row]];
        pair[0] = *slot - 1;
        pair[1] = *slot > 0 ? row : 0;
        *slot = row + 1;
    }
    free(seen);
    return true;
}

static bool is_filled(const Table *table, size_t column)
{
    size_t row = 0;
    while (row < table->n_rows && *table_cell(table, row, column) != '\0') {
        row++;
    }
    return row == table->n_rows;
}

static bool refuse_repeat(Reader *reader, const Layout *layout, const size_t pair[2])
{
    const Table *table = &layout->years.table;
    (void)FAIL_AT(reader->error, table_place(table, pair[1]),
                  "the year %d is already on line %zu; keep one row a year",
                  layout->year_of[pair[1]], table->rows[pair[0]].line);
    for (size_t column = 0; column < width_of(layout); column++) {
        const char *cell = table_cell(table, pair[1], column);
        const bool could_be_label =
            layout->contents[column] == CONTENT_TEXT ||
            (layout->contents[column] == CONTENT_NUMBERS && holds_codes(table, column));
        if (could_be_label && is_filled(table, column) &&
            !word_is(cell, table_cell(table, pair[0], column))) {
            error_append(
                reader->error,
                ". If \"%s\" names the fleet or survey, add --fleet-column %s; if it names "
                "the stock, choose one, as in --stock %s",
                heading_of(layout, column), word_for_shell(heading_of(layout, column)).text,
                word_for_shell(cell).text);
            break;
        }
    }
    return false;
}

/* Whether a column's words each hold for a run of years, as the names of surveys in turn would. */
static bool runs_in_turn(const Layout *layout, size_t column)
{
    const Table *table = &layout->years.table;
    const char *words[MAX_INDICES + 1] = {NULL};
    int spans[MAX_INDICES][2];
    size_t counts[MAX_INDICES] = {0};
    size_t n = 0;
    for (size_t row = 0; row < table->n_rows; row++) {
        const char *cell = table_cell(table, row, column);
        const int year = layout->year_of[row];
        size_t i = 0;
        while (i < n && !word_is(words[i], cell)) {
            i++;
        }
        if (*cell == '\0' || i == MAX_INDICES) {
            return false;
        }
        n += i == n ? 1 : 0;
        words[i] = cell;
        spans[i][0] = counts[i] == 0 || year < spans[i][0] ? year : spans[i][0];
        spans[i][1] = counts[i] == 0 || year > spans[i][1] ? year : spans[i][1];
        counts[i]++;
    }
    for (size_t i = 0; i < n * n; i++) {
        const int *a = spans[i / n];
        const int *b = spans[i % n];
        if (counts[i % n] < 2 || (a != b && a[0] <= b[1] && b[0] <= a[1])) {
            return false;
        }
    }
    return n > 1;
}

static void settle_labels(Reader *reader, Layout *layout, const bool *is_used, Source *source)
{
    for (size_t column = 0; column < width_of(layout); column++) {
        const char *heading = heading_of(layout, column);
        const Grouping grouping = layout->groupings[column];
        const bool is_text = layout->contents[column] == CONTENT_TEXT;
        layout->labels_variables |=
            is_used[column] && word_in(heading, WORD_LIST("variable", "type", "metric"));
        if (grouping == GROUP_FLEET || grouping == GROUP_SEASON) {
            layout->contents[column] = CONTENT_SPENT;
            data_account_add(reader->account, is_used[column] ? "fleets" : "ignored", heading,
                             source->path,
                             is_used[column] ? "each has its own series" : "a label of the rows");
        } else if (grouping == GROUP_NONE && layout->labels.count == 1 &&
                   heading_meaning(heading).kind == KIND_NAME &&
                   (is_text || (layout->contents[column] == CONTENT_NUMBERS &&
                                holds_codes(&layout->years.table, column) &&
                                strlen(table_cell(&layout->years.table, 0, column)) <= 2)) &&
                   runs_in_turn(layout, column)) {
            source->doubtful_labels = heading;
        }
    }
}

/* Seasons part the rows only where a year has several, since a survey may change its month. */
bool labels_assign(Reader *reader, Layout *layout, Source *source)
{
    const Table *table = &layout->years.table;
    bool is_used[TABLE_MAX_COLUMNS] = {false};
    size_t pair[2] = {0, 1};
    for (Grouping by = GROUP_FLEET; by <= GROUP_SEASON && pair[1] > 0; by++) {
        for (size_t column = 0; column < width_of(layout); column++) {
            is_used[column] |= layout->groupings[column] == by && !is_constant(table, column);
        }
        if (!label_rows(reader, layout, is_used) || !find_repeat(reader, layout, pair)) {
            return false;
        }
    }
    if (pair[1] > 0) {
        return refuse_repeat(reader, layout, pair);
    }
    settle_labels(reader, layout, is_used, source);
    return true;
}

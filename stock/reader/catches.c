/* The catch: which columns make it up, and which years it covers. */
#include "stock/reader/source.h"

static bool is_plain_catch(const Column *column)
{
    return column->label == NULL && (table_heading_is(column->heading, "catch") ||
                                     table_heading_is(column->heading, "catches"));
}

static bool refuse_without_catch(Reader *reader, const Source *source)
{
    Columns names = {0};
    for (size_t i = 0; i < source->n_columns; i++) {
        Column *column = &source->columns[i];
        if (column->role == ROLE_NONE && column->meaning.kind <= KIND_VALUE &&
            !columns_add(reader, &names, column)) {
            return false;
        }
    }
    const char *argument = columns_argument(reader, names, NULL);
    (void)FAIL_AT(reader->error, source->header,
                  "no column is headed \"catch\", or has any; name the columns to add up with "
                  "--catch-columns");
    if (names.count > 0) {
        error_append(reader->error, ", from among %s", argument);
    }
    return false;
}

/* Among other data, a column headed just "catch" is the catch, unless it is a sum's part. */
static bool prefer_plain(Reader *reader, const Source *source, Columns *catches)
{
    Column *plain = NULL;
    size_t count = 0;
    for (size_t i = 0; i < catches->count; i++) {
        plain = is_plain_catch(catches->items[i]) ? catches->items[i] : plain;
        count += is_plain_catch(catches->items[i]) ? 1 : 0;
    }
    for (size_t i = 0; plain != NULL && count == 1 && i < catches->count; i++) {
        Column *column = catches->items[i];
        if (column == plain) {
            continue;
        }
        text_printf(&reader->account->warnings,
                    "%s:%zu: \"%s\" is taken to be included in \"%s\"; if it is not, name both "
                    "with --catch-columns\n",
                    source->path, source->header.line, column->name, plain->name);
        if (!column_settle(reader, column, ROLE_IGNORED, "taken to be in \"%s\"", plain->name)) {
            return false;
        }
    }
    columns_keep_open(catches);
    return true;
}

static bool choose(Reader *reader, Source *source, bool is_own_file, Columns *catches)
{
    const char *listed = reader->choices->catch_columns;
    if (listed != NULL) {
        return columns_find(reader, source, listed, KIND_CATCH, catches) &&
               columns_check(reader, source, *catches);
    }
    if (!candidates_find(reader, source, KIND_CATCH, is_own_file, catches)) {
        return false;
    }
    if (catches->count == 0) {
        return refuse_without_catch(reader, source);
    }
    if (!is_own_file && !prefer_plain(reader, source, catches)) {
        return false;
    }
    return columns_check(reader, source, *catches) &&
           redundancy_settle_catches(reader, source, catches);
}

static bool has_any(Columns catches, int year)
{
    for (size_t i = 0; i < catches.count; i++) {
        if (!isnan(column_at(catches.items[i], year))) {
            return true;
        }
    }
    return false;
}

/* Years without any catch at either end are no part of the history. */
static bool find_years(Reader *reader, const Source *source, Columns catches)
{
    const int start = catches.items[0]->first_year;
    const int end = start + (int)catches.items[0]->n_years - 1;
    int first = start;
    int last = end;
    while (first <= last && !has_any(catches, first)) {
        first++;
    }
    while (first <= last && !has_any(catches, last)) {
        last--;
    }
    if (first > last) {
        return FAIL_AT(reader->error, source->header, "\"%s\" has no values; choose another column",
                       catches.items[0]->name);
    }
    if (reader->choices->years != NULL &&
        ((reader->first_year > 0 && reader->first_year < start) ||
         (reader->last_year < LAST_POSSIBLE_YEAR && reader->last_year > end + 1))) {
        return FAIL_INPUT(
            reader->error,
            "%s: of the years %s, it has a catch only for %d to %d; use --years %d:%d",
            source->path, reader->choices->years, first, last, first, last);
    }
    const int ends[2][2] = {{start, first - 1}, {last + 1, end}};
    for (size_t i = 0; i < 2; i++) {
        if (ends[i][0] <= ends[i][1]) {
            data_account_add(reader->account, "no catch", years_text(ends[i][0], ends[i][1]).text,
                             source->path,
                             i == 0 ? "blank, so the history starts after it"
                                    : "blank, so the history ends before it");
        }
    }
    reader->data->first_year = first;
    reader->data->n_years = (size_t)(last - first) + 1;
    return true;
}

/* A long table has no row for a fleet that did not fish. */
static double catch_at(Columns catches, const Column *column, int year)
{
    return column_line(column, year) == 0 && has_any(catches, year) ? 0 : column_at(column, year);
}

/* The nearest year on one side whose catch is known, or 0. */
static int known_year(Columns catches, const Column *column, int year, int step)
{
    while (column_covers(column, year) && isnan(catch_at(catches, column, year))) {
        year += step;
    }
    return isnan(catch_at(catches, column, year)) ? 0 : year;
}

static bool refuse_unknown(Reader *reader, const Source *source, Columns catches, Column *column,
                           int year)
{
    const int before = known_year(catches, column, year, -1);
    const int after = known_year(catches, column, year, 1);
    const char *name = catches.count == 1 ? "catch" : column->name;
    if (column_line(column, year) > 0) {
        (void)FAIL_AT(reader->error, ((Place){source->path, column_line(column, year)}),
                      "%s for %d is blank", name, year);
    } else {
        (void)FAIL_AT(reader->error, ((Place){source->path, column_line(column, after)}),
                      "a gap in the years: %d is followed by %d", before, after);
    }
    if (before == 0 || after == 0) {
        error_append(reader->error,
                     ", as in every year %s %d; enter what that fleet caught then, even if nothing",
                     before == 0 ? "before" : "after", before == 0 ? after : before);
        return false;
    }
    error_append(reader->error,
                 ", and the model needs every year's catch; enter your best estimate, or add "
                 "--fill-catch to draw a straight line from %d to %d",
                 before, after);
    return false;
}

static bool read_value(Reader *reader, const Source *source, Columns catches, Column *column,
                       int year, double *value)
{
    *value = catch_at(catches, column, year);
    if (*value < 0) {
        return FAIL_AT(reader->error, ((Place){source->path, column_line(column, year)}),
                       "%s for %d is negative; correct it, or leave it blank if it is not known",
                       catches.count == 1 ? "catch" : column->name, year);
    }
    if (!isnan(*value)) {
        return true;
    }
    const int before = known_year(catches, column, year, -1);
    const int after = known_year(catches, column, year, 1);
    if (!reader->choices->fill_catch || before == 0 || after == 0) {
        return refuse_unknown(reader, source, catches, column, year);
    }
    const double share = (double)(year - before) / (after - before);
    *value =
        (1 - share) * catch_at(catches, column, before) + share * catch_at(catches, column, after);
    if (year == before + 1) {
        data_account_add(reader->account, "filled", years_text(year, after - 1).text, source->path,
                         "an unknown catch, taken from a straight line across the gap");
    }
    return true;
}

/* Columns in different units cannot be added up as they are. */
static bool needs_tonnes(const Reader *reader, Columns catches)
{
    const CatchUnit *first = NULL;
    bool differ = false;
    for (size_t i = 0; i < catches.count; i++) {
        const CatchUnit *unit = &catches.items[i]->unit;
        if (unit->kg != 0) {
            first = first != NULL ? first : unit;
            differ = differ || (unit->kg != first->kg && !word_is(unit->name, first->name));
        }
    }
    return differ || reader->choices->unit_rule == UNIT_MADE_TONNES;
}

static bool check_convertible(Reader *reader, const Source *source, Columns catches,
                              const Column *other)
{
    for (size_t i = 0; i < catches.count; i++) {
        const Column *column = catches.items[i];
        if (!unit_check_is_weight(column->unit, column->name, source->header, reader->error)) {
            return false;
        }
        if (column->unit.kg == 0 && !isnan(other->unit.kg)) {
            return FAIL_AT(reader->error, source->header,
                           "\"%s\" is in %s, but \"%s\" names no unit; end each heading with its "
                           "unit, such as (t) or (kg)",
                           other->name, other->unit.name, column->name);
        }
    }
    return true;
}

/* Says what becomes of any unit other than tonnes. */
static bool settle_units(Reader *reader, const Source *source, Columns catches, bool *converts)
{
    const Column *other = NULL;
    for (size_t i = catches.count; i-- > 0;) {
        other = unit_is_other(catches.items[i]->unit) ? catches.items[i] : other;
    }
    *converts = other != NULL && needs_tonnes(reader, catches);
    if (other == NULL) {
        return true;
    }
    if (*converts && !check_convertible(reader, source, catches, other)) {
        return false;
    }
    data_account_add(reader->account, "unit", *converts ? "t" : other->unit.name, source->path,
                     *converts ? "the catch was converted to it"
                               : "of the catch, and so of the results");
    if (*converts || reader->choices->unit_rule == UNIT_KEPT_WITH_WARNING) {
        text_printf(&reader->account->warnings, "%s:%zu: \"%s\" is in %s, ", source->path,
                    source->header.line, other->name, other->unit.name);
        text_add(&reader->account->warnings,
                 *converts ? "so the catch is converted to tonnes; the results, and any amounts "
                             "that you give, are in tonnes\n"
                           : "and so are the results; any amounts that you give, such as tonnes, "
                             "max_tac or --previous-tac, are read in that unit too. If they are "
                             "in tonnes, convert the catch\n");
    }
    return true;
}

static bool add_fleet(Reader *reader, const Source *source, Columns catches, size_t fleet,
                      bool converts)
{
    Observations *data = reader->data;
    Column *column = catches.items[fleet];
    size_t absent = 0;
    for (size_t t = 0; t < data->n_years; t++) {
        const int year = data->first_year + (int)t;
        double value = 0;
        if (!read_value(reader, source, catches, column, year, &value)) {
            return false;
        }
        absent += column_line(column, year) == 0 && value == 0 ? 1 : 0;
        value = converts ? unit_to_tonnes(column->unit, value) : value;
        data->catches[t] += value;
        if (fleet < data->n_fleets) {
            data->fleet_catches[fleet][t] = value;
        }
    }
    if (fleet < data->n_fleets) {
        columns_write_name(catches, fleet, data->fleet_names[fleet]);
    }
    if (absent > 0) {
        return column_settle(reader, column, ROLE_CATCH,
                             "added to the others; taken as none in %zu year%s without a row",
                             absent, absent == 1 ? "" : "s");
    }
    return column_settle(reader, column, ROLE_CATCH, "%s",
                         catches.count > 1 ? "added to the others" : "");
}

bool catches_read(Reader *reader, Source *source, bool is_own_file, Columns *catches)
{
    Observations *data = reader->data;
    bool converts = false;
    bool ok = choose(reader, source, is_own_file, catches) &&
              find_years(reader, source, *catches) &&
              settle_units(reader, source, *catches, &converts);
    data->n_fleets = catches->count > MAX_FLEETS ? 0 : catches->count;
    for (size_t fleet = 0; ok && fleet < catches->count; fleet++) {
        ok = add_fleet(reader, source, *catches, fleet, converts);
    }
    if (!ok) {
        return false;
    }
    const double largest = observations_max_catch(data);
    return (largest > 0 && isfinite(largest)) ||
           FAIL_INPUT(reader->error, "%s: %s, so nothing sets the size of the stock", source->path,
                      largest > 0 ? "the catch is too large to add up" : "every catch is zero");
}

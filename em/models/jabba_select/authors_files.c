/* The files `selex` and `select` of the authors' script. Their series are matched to the data by
 * name, where the script goes by order. */
#include "em/models/jabba_select/model.h"
#include "stock/index_name.h"

#include <ctype.h>

enum { LENGTH_50, LENGTH_95, DOME_PEAK, DOME_WIDTH, DOME_FLOOR, SELEX_ROWS };

static const char *const SELEX_NAMES[SELEX_ROWS] = {"SL50", "SL95", "SL.desc", "CV.desc",
                                                    "min.desc"};

typedef struct {
    const SelectSettings *own;
    const Observations *data;
    AgeGears *gears;
    Arena *arena;
    Error *error;
} Reader;

static bool open_table(const Reader *reader, const char *key, const char *name, const char *heading,
                       Table *table, size_t *column)
{
    const SelectSettings *own = reader->own;
    const char *path = settings_file_path(own->settings, section_setting(own->section, key), name,
                                          reader->arena, reader->error);
    return path != NULL &&
           table_read(path, WORD_LIST(heading), reader->arena, table, reader->error) &&
           table_column(table, WORD_LIST(heading), column, reader->error);
}

/* Logistic up to any peak. Beyond it, a normal curve whose highest age is scaled to 1, over a
 * floor. */
static void select_by_age(const double *given, const LifeHistory *life, Sex sex, double *selected)
{
    double lengths[OLDEST_AGE + 1];
    double falls[OLDEST_AGE + 1];
    double highest = -INFINITY;
    for (size_t age = 0; age <= life->max_age; age++) {
        lengths[age] =
            life_history_length(&life->sex[sex], (double)age + (life->caught_in_january ? 0 : 0.5));
        falls[age] = -pow((lengths[age] / given[DOME_PEAK] - 1) / given[DOME_WIDTH], 2) / 2;
        highest = fmax(highest, falls[age]);
    }
    for (size_t age = 0; age <= life->max_age; age++) {
        const double rise =
            (lengths[age] - given[LENGTH_50]) / (given[LENGTH_95] - given[LENGTH_50]);
        selected[age] =
            lengths[age] > given[DOME_PEAK]
                ? given[DOME_FLOOR] + (1 - given[DOME_FLOOR]) * exp(falls[age] - highest)
                : 1 / (1 + pow(19, -rise));
    }
}

/* NULL if there is none. */
static const char *fault_of(const double *given, const LifeHistory *life)
{
    const double oldest = (double)life->max_age + 1;
    const int n_blank =
        isnan(given[DOME_PEAK]) + isnan(given[DOME_WIDTH]) + isnan(given[DOME_FLOOR]);
    if (!(given[LENGTH_50] > 0 && given[LENGTH_95] > given[LENGTH_50])) {
        return "needs an SL50 above 0, and an SL95 above that";
    }
    if (given[LENGTH_50] > fmax(life_history_length(&life->sex[SEX_FEMALE], oldest),
                                life_history_length(&life->sex[SEX_MALE], oldest))) {
        return "has an SL50 that no fish reaches; give these lengths and the growth curve in the "
               "same unit";
    }
    return n_blank == 3 || (given[DOME_PEAK] > 0 && given[DOME_WIDTH] > 0 &&
                            given[DOME_FLOOR] >= 0 && given[DOME_FLOOR] <= 1)
               ? NULL
               : "needs an SL.desc and a CV.desc above 0, and a min.desc from 0 to 1; or leave all "
                 "three blank";
}

static bool read_selectivity(const Reader *reader, const Table *table, const size_t *rows,
                             size_t column)
{
    const LifeHistory *life = &reader->own->life;
    const char *name = table->header.cells.items[column];
    const Place place = {table->path, table->header.line};
    const double *numbers = table_numbers(table, column, reader->arena, reader->error);
    AgeTable *at_age =
        numbers != NULL ? arena_array(reader->arena, 1, sizeof *at_age, reader->error) : NULL;
    if (at_age == NULL) {
        return false;
    }
    double given[SELEX_ROWS];
    for (size_t i = 0; i < SELEX_ROWS; i++) {
        given[i] = rows[i] < table->n_rows ? numbers[rows[i]] : NAN;
    }
    double number = 0;
    const bool is_misplaced = word_starts(name, "S") && number_parse(name + 1, &number) &&
                              number != (double)reader->gears->n_fleets + 1;
    const char *fault = is_misplaced
                            ? "is out of its place; select counts the columns, so put them in order"
                            : fault_of(given, life);
    if (fault != NULL || reader->gears->n_fleets == MAX_FLEETS) {
        return FAIL_AT(reader->error, place, "the selectivity \"%s\" %s", name,
                       fault != NULL ? fault : "is one too many; give similar fleets the same one");
    }
    at_age->n_ages = life->max_age + 1;
    reader->gears->fleets[reader->gears->n_fleets++] = (FishingFleet){
        name, {.at_age = at_age, .catch_weight = life->selectivity.catch_weight}, .share = 1};
    bool ok = true;
    for (Sex sex = 0; ok && sex < SEX_COUNT; sex++) {
        double selected[OLDEST_AGE + 1];
        select_by_age(given, life, sex, selected);
        ok = age_table_add(at_age, sex, 0, selected, reader->arena, reader->error);
    }
    return ok;
}

/* Each selectivity becomes a fleet. */
static bool read_selex(const Reader *reader)
{
    Table table;
    size_t names = 0;
    if (!open_table(reader, "selex", reader->own->selex, "Parameter", &table, &names)) {
        return false;
    }
    size_t rows[SELEX_ROWS] = {SIZE_MAX, SIZE_MAX, SIZE_MAX, SIZE_MAX, SIZE_MAX};
    for (size_t row = 0; row < table.n_rows; row++) {
        const char *name = table_cell(&table, row, names);
        size_t i = 0;
        while (i < SELEX_ROWS && !word_is(name, SELEX_NAMES[i])) {
            i++;
        }
        if (i == SELEX_ROWS || rows[i] != SIZE_MAX) {
            return FAIL_AT(
                reader->error, table_place(&table, row),
                "\"%s\" is %s; keep one row each for SL50, SL95, SL.desc, CV.desc and min.desc",
                name, i == SELEX_ROWS ? "no parameter of a selectivity" : "given twice");
        }
        rows[i] = row;
    }
    bool ok = true;
    for (size_t column = 0; ok && column < table.header.cells.count; column++) {
        ok = column == names || *table.header.cells.items[column] == '\0' ||
             read_selectivity(reader, &table, rows, column);
    }
    return ok;
}

typedef struct {
    Table table;
    size_t names, has_catch, has_index;
    const double *selectivity, *units, *q;
} SelectFile;

static bool is_true(const SelectFile *file, size_t row, size_t column)
{
    return word_in(table_cell(&file->table, row, column), WORD_LIST("TRUE", "T", "1"));
}

static bool check_row(const Reader *reader, const SelectFile *file, size_t row)
{
    const Table *table = &file->table;
    const Place place = table_place(table, row);
    const size_t flags[] = {file->has_catch, file->has_index};
    for (size_t i = 0; i < COUNT_OF(flags); i++) {
        if (!is_true(file, row, flags[i]) &&
            !word_in(table_cell(table, row, flags[i]), WORD_LIST("FALSE", "F", "0"))) {
            return FAIL_AT(reader->error, place, "%s is \"%s\"; write TRUE or FALSE",
                           table->header.cells.items[flags[i]], table_cell(table, row, flags[i]));
        }
    }
    const double number = file->selectivity[row];
    if (!(number >= 1 && number <= (double)reader->gears->n_fleets && number == floor(number))) {
        return FAIL_AT(reader->error, place,
                       "\"%s\" needs a Selectivity from 1 to %zu, the number of columns in selex",
                       table_cell(table, row, file->names), reader->gears->n_fleets);
    }
    const double q = file->q[row];
    return !is_true(file, row, file->has_index) ||
           ((file->units[row] == 0 || file->units[row] == 1) && q >= 1 && q <= TABLE_MAX_ROWS &&
            q == floor(q)) ||
           FAIL_AT(reader->error, place,
                   "the index \"%s\" needs CPUE.units of 1 for weight or 0 for numbers, and a q of "
                   "1, 2, 3 and so on",
                   table_cell(table, row, file->names));
}

/* R writes "Age-5+" as "Age.5.". */
static bool is_named(const char *heading, const char *name)
{
    for (; *heading != '\0' && *name != '\0'; heading++, name++) {
        const bool is_mark = ispunct((unsigned char)*name) != 0 || *name == ' ';
        const bool is_other_mark = ispunct((unsigned char)*heading) != 0 || *heading == ' ';
        if (tolower((unsigned char)*heading) != tolower((unsigned char)*name) &&
            !((*heading == '.' && is_mark) || (*name == '.' && is_other_mark))) {
            return false;
        }
    }
    return *heading == *name;
}

/* The one row of that name, or of any if that is NULL, with TRUE in this column. */
static bool find_series(const Reader *reader, const SelectFile *file, const char *name,
                        size_t column, size_t *found)
{
    const Table *table = &file->table;
    size_t count = 0;
    for (size_t row = 0; row < table->n_rows; row++) {
        if (is_true(file, row, column) &&
            (name == NULL || is_named(name, table_cell(table, row, file->names)))) {
            *found = row;
            count++;
        }
    }
    const Place place = {table->path, table->header.line};
    const char *heading = table->header.cells.items[column];
    if (count != 1 && name == NULL) {
        return FAIL_AT(reader->error, place,
                       "%zu fleets have a catch, but the data have only a total; give a column for "
                       "each, headed by its name",
                       count);
    }
    return count == 1 ||
           FAIL_AT(reader->error, place,
                   "the data's %s \"%s\" has %s with %s TRUE; give it one, under that name",
                   column == file->has_catch ? "catch" : "index", name,
                   count == 0 ? "no row" : "several rows", heading);
}

/* Fleets with one selectivity are summed. */
static bool match_catches(const Reader *reader, const SelectFile *file)
{
    const Observations *data = reader->data;
    double *sums = arena_array(reader->arena, reader->gears->n_fleets, data->n_years * sizeof *sums,
                               reader->error);
    const bool is_total = data->n_fleets == 0 ||
                          (data->n_fleets == 1 && table_heading_is(*data->fleet_names, "catch"));
    for (size_t i = 0; sums != NULL && i < (is_total ? 1 : data->n_fleets); i++) {
        size_t row = 0;
        if (!find_series(reader, file, is_total ? NULL : data->fleet_names[i], file->has_catch,
                         &row)) {
            return false;
        }
        const size_t fleet = (size_t)file->selectivity[row] - 1;
        reader->gears->catches[fleet] = sums + fleet * data->n_years;
        for (size_t t = 0; t < data->n_years; t++) {
            sums[fleet * data->n_years + t] +=
                is_total ? data->catches[t] : data->fleet_catches[i][t];
        }
    }
    return sums != NULL;
}

static bool match_indices(const Reader *reader, const SelectFile *file, size_t *q_groups)
{
    const Settings *settings = reader->own->settings;
    const Sections sections = settings->of[grammar_find(settings->grammar, "index")];
    AgeGears *gears = reader->gears;
    for (size_t k = 0; k < reader->data->n_indices; k++) {
        size_t row = 0;
        if (!find_series(reader, file, reader->data->names[k], file->has_index, &row)) {
            return false;
        }
        const size_t fleet = (size_t)file->selectivity[row] - 1;
        gears->indices[k] = (IndexGear){file->units[row] == 1 ? UNITS_BIOMASS : UNITS_NUMBERS,
                                        gears->fleets[fleet].name, .fleet = fleet};
        q_groups[k] = (size_t)file->q[row];
    }
    for (size_t s = 0; s < sections.count; s++) {
        const Section *section = sections.items[s];
        size_t k = 0;
        if (index_name_find(reader->data, section->name, &k)) {
            gears->section_of[k] = section;
        } else if (!find_series(reader, file, section->name, file->has_index, &k)) {
            return FAIL_AT(reader->error, section->place,
                           "[%s] matches no index; rename it, or remove it", section->label);
        }
    }
    return true;
}

bool select_read_gears(const SelectSettings *own, const Observations *data, Arena *arena,
                       AgeGears *gears, size_t q_groups[MAX_INDICES], Error *error)
{
    const Reader reader = {own, data, gears, arena, error};
    SelectFile file = {0};
    const Table *table = &file.table;
    *gears = (AgeGears){.lacking = own->section, .is_by_fleet = true};
    bool ok = read_selex(&reader) &&
              open_table(&reader, "select", own->select, "Fleet", &file.table, &file.names) &&
              table_column(table, WORD_LIST("Catch"), &file.has_catch, error) &&
              table_column(table, WORD_LIST("CPUE"), &file.has_index, error);
    file.selectivity =
        ok ? table_numbers_named(table, WORD_LIST("Selectivity"), arena, error) : NULL;
    file.units = file.selectivity != NULL
                     ? table_numbers_named(table, WORD_LIST("CPUE.units"), arena, error)
                     : NULL;
    file.q = file.units != NULL ? table_numbers_named(table, WORD_LIST("q"), arena, error) : NULL;
    ok = file.q != NULL;
    for (size_t row = 0; ok && row < table->n_rows; row++) {
        ok = check_row(&reader, &file, row);
    }
    return ok && match_catches(&reader, &file) && match_indices(&reader, &file, q_groups);
}

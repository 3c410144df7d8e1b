/* A random stock's table, dressed at random, reads as the plain one or is refused. The fit is a
 * function of what is read, so that is what is compared. */
#include "base/random.h"
#include "stock/reader/data_files.h"
#include "tests/support/support.h"

#include <gsl/gsl_randist.h>

enum { TRIALS = 1500, MOST_YEARS = 30, MOST_SERIES = 3, MOST_COLUMNS = 24, MOST_ROWS = 128 };

typedef struct {
    const char *heading;
    const char *cells[MOST_ROWS];
} Strip;

typedef struct {
    Strip columns[MOST_COLUMNS];
    size_t n_columns, n_rows;
} Grid;

typedef struct {
    size_t n_years, n_fleets, n_indices;
    double catches[MOST_SERIES][MOST_YEARS], total[MOST_YEARS], index[MOST_SERIES][MOST_YEARS];
} Plain;

static const gsl_rng *rng;

static bool chance(double probability)
{
    return gsl_rng_uniform(rng) < probability;
}

static const char *pick(const char *const *words)
{
    size_t count = 1;
    while (words[count] != NULL) {
        count++;
    }
    return words[gsl_rng_uniform_int(rng, count)];
}

static Plain draw_stock(void)
{
    Plain plain = {10 + gsl_rng_uniform_int(rng, MOST_YEARS - 10), 1 + gsl_rng_uniform_int(rng, 3),
                   .n_indices = 1 + gsl_rng_uniform_int(rng, 3)};
    for (size_t t = 0; t < plain.n_years; t++) {
        for (size_t s = 0; s < MOST_SERIES; s++) {
            plain.catches[s][t] = s < plain.n_fleets ? round(gsl_ran_lognormal(rng, 6, 0.7)) : 0;
            plain.total[t] += plain.catches[s][t];
            plain.index[s][t] =
                t > 3 && chance(0.2) ? NAN : round(gsl_ran_lognormal(rng, 7, 0.4)) / 1024;
        }
    }
    return plain;
}

static const char *numeral(double value)
{
    return isnan(value) ? pick(LIST("", "NA", "#N/A", "-")) : format("%s", number_text(value).text);
}

static const char **add_column(Grid *grid, const char *heading)
{
    grid->columns[grid->n_columns].heading = heading;
    return grid->columns[grid->n_columns++].cells;
}

static void add_series(Grid *grid, const char *heading, const double *values, double factor)
{
    const char **cells = add_column(grid, heading);
    for (size_t row = 0; row < grid->n_rows; row++) {
        cells[row] =
            numeral(values != NULL ? factor * values[row] : round(gsl_ran_flat(rng, 9, 999)));
    }
}

static void add_years(Grid *grid, size_t n_years)
{
    const bool are_seasons = chance(0.2);
    const char **cells = add_column(grid, pick(LIST("year", "Year", "YR", "Año")));
    for (size_t row = 0; row < grid->n_rows; row++) {
        const size_t year = 1990 + row % (n_years > 0 ? n_years : 1);
        cells[row] =
            are_seasons ? format("%zu/%02zu", year, (year + 1) % 100) : format("%zu", year);
    }
}

static const char *const FLEETS[] = {"JPN", "Korea_2", "Azores"};

static void add_wide_catches(Grid *grid, const Plain *plain, const char *prefix)
{
    for (size_t s = 0; s < plain->n_fleets; s++) {
        add_series(grid, format("%s%s", prefix, FLEETS[s % MOST_SERIES]), plain->catches[s], 1);
    }
    if (chance(0.5)) {
        add_series(grid, format("%s%s", prefix, pick(LIST("Total", "All", "Ocean"))), plain->total,
                   1);
    }
}

static void add_wide_indices(Grid *grid, const Plain *plain, const char *prefix)
{
    for (size_t s = 0; s < plain->n_indices; s++) {
        const char *name = format("%s%s", prefix, FLEETS[s % MOST_SERIES]);
        add_series(grid, name, plain->index[s], 1);
        if (chance(0.3)) {
            add_series(grid, format("%s_%s", name, pick(LIST("lower", "lci", "lo"))),
                       plain->index[s], 0.75);
            add_series(grid, format("%s_%s", name, pick(LIST("upper", "uci", "hi"))),
                       plain->index[s], 1.25);
        }
    }
}

/* A row for each year and fleet, with a total among the fleets if `total` is given. */
static void add_long(Grid *grid, const Plain *plain, const double (*values)[MOST_YEARS],
                     size_t count, const double *total, const char *heading)
{
    grid->n_rows = plain->n_years * (count + (total != NULL));
    const char **labels = add_column(grid, pick(LIST("fleet", "Gear", "name", "whose")));
    const char **cells = add_column(grid, heading);
    for (size_t row = 0; row < grid->n_rows; row++) {
        const size_t s = row / plain->n_years;
        labels[row] = s < count ? FLEETS[s % MOST_SERIES] : "Total";
        cells[row] =
            numeral((s < count || total == NULL ? values[s] : total)[row % plain->n_years]);
    }
}

static void add_clutter(Grid *grid)
{
    if (chance(0.4)) {
        add_series(grid, pick(LIST("TAC", "Effort", "price", "n_vessels", "SST", "N")), NULL, 1);
    }
    if (chance(0.6)) {
        const char **cells = add_column(grid, pick(LIST("notes", "Remarks", "备注", "memo")));
        for (size_t row = 0; row < grid->n_rows; row++) {
            cells[row] = chance(0.8)
                             ? ""
                             : pick(LIST("\"prelim\" estimate", "#2 of the report", "5\" mesh",
                                         "\"a; b, c\"", "\"see\nnote\"", "“оценка", "2 ships",
                                         "\"a \"\"b\"\"\"", chance(0.1) ? "\"" : "ok"));
        }
    }
}

static void write_grid(const char *path, Grid *grid, size_t n_years)
{
    add_years(grid, n_years);
    add_clutter(grid);
    gsl_ran_shuffle(rng, grid->columns, grid->n_columns, sizeof(Strip));
    size_t order[MOST_ROWS];
    for (size_t row = 0; row < grid->n_rows; row++) {
        order[row] = row;
    }
    gsl_ran_shuffle(rng, order, chance(0.3) ? grid->n_rows : 1, sizeof *order);
    const char *delimiter = pick(LIST(",", ",", ";", "\t"));
    const char *end = pick(LIST("\n", "\r\n"));
    const bool quotes_all = chance(0.2);
    Text text = {0};
    text_add(&text,
             pick(LIST("", "", "\xEF\xBB\xBF", "Catch by year\n\n", "# year, and the rest\n")));
    for (size_t row = 0; row <= grid->n_rows; row++) {
        for (size_t i = 0; i < grid->n_columns; i++) {
            const Strip *column = &grid->columns[i];
            const char *cell = row == 0 ? column->heading : column->cells[order[row - 1]];
            if (quotes_all) {
                text_add_quoted(&text, cell, '"');
            } else {
                text_add(&text, cell);
            }
            text_add(&text, i + 1 < grid->n_columns ? delimiter : end);
        }
        text_add(&text, chance(0.03) ? end : "");
    }
    write_file(path, text_string(&text));
    text_free(&text);
}

static DataFiles dress(const Plain *plain)
{
    static Grid grid;
    grid = (Grid){.n_rows = plain->n_years};
    if (chance(0.3)) {
        add_wide_catches(&grid, plain, "catch_");
        add_wide_indices(&grid, plain, pick(LIST("index_", "CPUE ")));
        write_grid("table.csv", &grid, plain->n_years);
        return (DataFiles){.table = "table.csv"};
    }
    if (chance(0.5)) {
        add_wide_catches(&grid, plain, "");
    } else {
        add_long(&grid, plain, plain->catches, plain->n_fleets, chance(0.3) ? plain->total : NULL,
                 pick(LIST("catch", "Landings (t)", "value")));
    }
    write_grid("catch.csv", &grid, plain->n_years);
    grid = (Grid){.n_rows = plain->n_years};
    if (chance(0.5)) {
        add_wide_indices(&grid, plain, "");
    } else {
        add_long(&grid, plain, plain->index, plain->n_indices, NULL,
                 pick(LIST("cpue", "obs", "index")));
    }
    write_grid("cpue.csv", &grid, plain->n_years);
    return (DataFiles){.catches = "catch.csv", .indices = "cpue.csv"};
}

static bool has_index(const Observations *data, const double *values)
{
    for (size_t k = 0; k < data->n_indices; k++) {
        size_t t = 0;
        while (t < data->n_years &&
               (data->index[k][t] == values[t] || (isnan(data->index[k][t]) && isnan(values[t])))) {
            t++;
        }
        if (t == data->n_years) {
            return true;
        }
    }
    return false;
}

static bool is_same(const Observations *data, const Plain *plain)
{
    bool same = data->first_year == 1990 && data->n_years == plain->n_years &&
                data->n_indices == plain->n_indices;
    for (size_t t = 0; same && t < plain->n_years; t++) {
        same = data->catches[t] == plain->total[t];
    }
    for (size_t s = 0; same && s < plain->n_indices; s++) {
        same = has_index(data, plain->index[s]);
    }
    return same;
}

TEST(a_dressed_table_reads_as_the_plain_one_or_is_refused)
{
    Observations *data = allocate(sizeof *data);
    size_t refused = 0;
    for (size_t trial = 0; trial < TRIALS; trial++) {
        Random random;
        rng = random_init(&random, stream_key(trial));
        const Plain plain = draw_stock();
        const DataFiles files = dress(&plain);
        DataAccount account = {0};
        memset(data, 0, sizeof *data);
        const bool is_read = data_files_read(&files, &(DataChoices){0}, data, &account, &error);
        data_account_free(&account);
        if (is_read && !is_same(data, &plain)) {
            fail_msg(
                "trial %zu was misread:\n%s", trial,
                succeed("head -n 40 %s", files.table != NULL ? files.table : "catch.csv cpue.csv"));
        }
        assert_true(is_read ||
                    (error.kind == ERROR_INPUT && strstr(error.message, ".csv:") != NULL));
        refused += is_read ? 0 : 1;
    }
    /* The dressings that cannot be read for certain are a stray quote, fleets under "whose", and
     * one fleet with a total called "Ocean". They are in about a quarter of the trials. */
    assert_in_range(refused, 1, TRIALS / 3);
}

RUN_TESTS(T(a_dressed_table_reads_as_the_plain_one_or_is_refused))

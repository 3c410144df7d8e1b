#include "analysis/conditioned.h"

#include "analysis/plot/plot.h"
#include "base/words.h"
#include "results/schema.h"
#include "results/stock_weights.h"
#include "stock/observations.h"
#include "stock/quantity.h"

enum { MOST_PANELS = 24 };

/* SQL for "steepness 0.6, M x 1", from a row of `scenarios`. */
static const char *label_sql(Document *document, Database *database)
{
    const Rows factors = record_select(
        document, database,
        "SELECT factor || '' FROM factors WHERE stage = 'truth' AND levels > 1 ORDER BY position");
    Text sql = {0};
    text_add(&sql, factors.n_rows > 0 ? "''" : "'The stock'");
    for (size_t i = 0; i < factors.n_rows; i++) {
        const char *name = factors.cells[i].text;
        const bool is_m = word_is(name, "mortality_multiplier");
        text_printf(&sql, " || '%s' || ", i > 0 ? ", " : "");
        text_add_quoted(&sql,
                        is_m                             ? "M \u00d7"
                        : word_is(name, "catch_history") ? "catch"
                                                         : name,
                        '\'');
        text_add(&sql, " || ' ' || ");
        text_add_quoted(&sql, name, '"');
    }
    const char *copy = document_check(document, text_check(&sql, document->error))
                           ? document_format(document, "%s", sql.data)
                           : "";
    text_free(&sql);
    return copy;
}

typedef struct {
    StockWeights weights;
    Rows names; /* each one's label, and how it departs from the file */
} ConditionedStocks;

enum { LABEL, CHANGES };

static ConditionedStocks load_stocks(Document *document, Database *database)
{
    ConditionedStocks stocks = {0};
    if (!document_check(document, stock_weights_load(database, &document->arena, &stocks.weights,
                                                     document->error)) ||
        stocks.weights.count == 0) {
        return (ConditionedStocks){0};
    }
    const char *changes =
        schema_has(database, TABLE_DEPARTURES)
            ? "(SELECT changes FROM departures WHERE operating_model = s.operating_model) || ''"
            : "NULL";
    stocks.names = record_select(
        document, database,
        document_format(document,
                        "SELECT ifnull(%s, '') || '', %s FROM scenarios s WHERE operating_model IN"
                        " (SELECT operating_model FROM conditioned_stocks) GROUP BY "
                        "operating_model ORDER BY operating_model",
                        label_sql(document, database), changes));
    return stocks.names.n_rows == stocks.weights.count ? stocks : (ConditionedStocks){0};
}

static const char *label_of(const ConditionedStocks *stocks, size_t stock)
{
    return rows_at(&stocks->names, stock)[LABEL].text;
}

void conditioned_warn(Document *document, Database *database)
{
    const StockWeights stocks = load_stocks(document, database).weights;
    if (stocks.count > 0 && (!stocks.is_explained || stocks.n_kept < stocks.count)) {
        document_paragraph(
            document, STYLE_WARNING,
            "Of the %zu stocks that were fitted to the data, %zu cannot explain them, or do so "
            "much "
            "worse than the best. The results here take in every stock. The section on the "
            "fitted stocks says which those are.",
            stocks.count, stocks.count - (stocks.is_explained ? stocks.n_kept : 0));
    }
}

static const char *verdict_on(const StockWeight *stock)
{
    if (!stock->explains_data) {
        return "cannot explain the data";
    }
    return stock->is_kept ? "plausible" : "much less likely";
}

static void write_stocks(Document *document, Database *database, const ConditionedStocks *stocks)
{
    static const char *const headings[][2] = {
        {"stock", "Stock"},         {"verdict", "Verdict"},      {"weight", "Weight"},
        {"msy", "MSY (t)"},         {"msy_lower", "From"},       {"msy_upper", "To"},
        {"depletion", "Depletion"}, {"depletion_lower", "From"}, {"depletion_upper", "To"},
        {"log_r0", "log R0"}};
    const Rows rows =
        record_select(document, database,
                      "SELECT msy, msy_lower, msy_upper, depletion, depletion_lower, "
                      "depletion_upper, log_r0 FROM conditioned_stocks ORDER BY operating_model");
    Sheet sheet = {0};
    sheet_headings(&sheet, headings, COUNT_OF(headings));
    for (size_t i = 0; i < rows.n_rows && i < stocks->weights.count; i++) {
        sheet_texts(&sheet, WORD_LIST(label_of(stocks, i), verdict_on(&stocks->weights.items[i])));
        sheet_decimal(&sheet, stocks->weights.items[i].weight, 2);
        for (size_t column = 0; column < rows.n_columns; column++) {
            (column < LEVEL_COUNT ? sheet_number : sheet_decimal)(
                &sheet, rows_at(&rows, i)[column].number, column < LEVEL_COUNT ? 3 : 2);
        }
        sheet_end_row(&sheet);
    }
    document_table(
        document, &sheet, "stocks", "The size of each stock",
        "Medians, with the range that holds 95% of the simulated stocks. A weight is how likely a "
        "stock is beside the likeliest.");
}

static void write_departures(Document *document, const ConditionedStocks *stocks)
{
    static const char *const headings[][2] = {{"stock", "Stock"}, {"changes", "Departs by"}};
    Sheet sheet = {0};
    sheet_headings(&sheet, headings, COUNT_OF(headings));
    for (size_t i = 0; i < stocks->weights.count; i++) {
        const char *changes = rows_at(&stocks->names, i)[CHANGES].text;
        if (changes != NULL) {
            sheet_texts(&sheet,
                        WORD_LIST(label_of(stocks, i), *changes != '\0' ? changes : "nothing"));
            sheet_end_row(&sheet);
        }
    }
    document_table(document, &sheet, "departures",
                   "How each stock departs from what the methods assume",
                   "No method is told of these. They are the keys of [departure.NAME].");
}

static void write_indices(Document *document, Database *database, const ConditionedStocks *stocks)
{
    enum { MODEL, NAME, COUNT, LOG_SD, AUTOCORRELATION, EXPLAINED, MISSED };
    static const char *const headings[][2] = {{"stock", "Stock"},
                                              {"index", "Index"},
                                              {"n", "Values"},
                                              {"log_sd", "Error (log SD)"},
                                              {"autocorrelation", "Autocorrelation"},
                                              {"explained", "Share explained"},
                                              {"missed", "Trend missed"}};
    const Rows rows = record_select(
        document, database,
        document_format(document,
                        "SELECT operating_model, name || '', n, log_sd, autocorrelation, "
                        "explained, missed FROM conditioned_indices"
                        " WHERE operating_model BETWEEN 1 AND %zu ORDER BY 1, index_id",
                        stocks->weights.count));
    Sheet sheet = {0};
    sheet_headings(&sheet, headings, COUNT_OF(headings));
    for (size_t i = 0; i < rows.n_rows; i++) {
        const Datum *row = rows_at(&rows, i);
        sheet_texts(&sheet,
                    WORD_LIST(label_of(stocks, (size_t)row[MODEL].number - 1), row[NAME].text));
        for (size_t column = COUNT; column < MISSED; column++) {
            sheet_decimal(&sheet, row[column].number, column == COUNT ? 0 : 2);
        }
        sheet_text(&sheet, row[MISSED].number == 1 ? "yes" : "no");
        sheet_end_row(&sheet);
    }
    document_table(
        document, &sheet, "index_errors", "The errors of each index",
        "The simulated indices have about these errors, on top of any standard errors in the data. "
        "The "
        "share "
        "explained is of the variance of the log index; below 0, a flat line would do better.");
}

/* The rows of one query, as columns: the year, a band about a line, and perhaps the values seen. */
enum { YEAR, LOWER, MIDDLE, UPPER, SEEN, TRACK_COLUMNS };
typedef struct {
    double of[TRACK_COLUMNS][MAX_YEARS];
    size_t count;
} Track;

static void draw_track(const Plot *plot, const Rows *rows, size_t first, size_t count, Pen pen)
{
    Track track = {.count = count < MAX_YEARS ? count : MAX_YEARS};
    for (size_t i = 0; i < track.count; i++) {
        for (size_t column = 0; column < rows->n_columns && column < TRACK_COLUMNS; column++) {
            track.of[column][i] = rows_at(rows, first + i)[column].number;
        }
    }
    const bool has_dots = rows->n_columns > SEEN;
    Pen dots = pen;
    dots.width = 1.2;
    pen = has_dots ? PEN_TRUTH : pen;
    pen.width = 1.4;
    if (!has_dots) {
        plot_band(plot, track.of[YEAR], track.of[LOWER], track.of[UPPER], track.count, pen);
    }
    for (size_t i = 0; has_dots && i < track.count; i++) {
        plot_dot(plot, track.of[YEAR][i], track.of[SEEN][i], dots);
    }
    plot_line(plot, track.of[YEAR], track.of[MIDDLE], track.count, pen);
}

static void widen_scales(const Rows *rows, Scale *x, Scale *y)
{
    for (size_t i = 0; i < rows->n_rows; i++) {
        const Datum *row = rows_at(rows, i);
        scale_include(x, &row[YEAR].number, 1);
        scale_include(y, &row[rows->n_columns > SEEN ? SEEN : UPPER].number, 1);
        scale_include(y, &row[MIDDLE].number, 1);
    }
}

/* After the columns of a Track, the rows of indices have the index's number and its log q. */
static Rows load_indices(Document *document, Database *database, size_t model)
{
    enum { LOG_Q = TRACK_COLUMNS + 1 };
    const Rows rows =
        record_select(document, database,
                      document_format(document,
                                      "SELECT year, NULL, fitted, NULL, observed, index_id, log_q "
                                      "FROM conditioned_points JOIN conditioned_indices"
                                      " USING (operating_model, index_id) WHERE operating_model = "
                                      "%zu ORDER BY index_id, year",
                                      model));
    for (Datum *row = rows.cells; row < rows.cells + rows.n_rows * rows.n_columns;
         row += rows.n_columns) {
        row[MIDDLE].number /= exp(row[LOG_Q].number);
        row[SEEN].number /= exp(row[LOG_Q].number);
    }
    return rows;
}

static Rows load_depletion(Document *document, Database *database, size_t model)
{
    return record_select(
        document, database,
        document_format(document,
                        "SELECT year, depletion_lower, depletion, depletion_upper FROM "
                        "conditioned_years WHERE operating_model = %zu ORDER BY year",
                        model));
}

static void draw_stock(Figure *figure, const char *title, const Rows *rows, Scale x, Scale y)
{
    const Plot plot = plot_begin(figure, title, x, y);
    const bool has_indices = rows->n_columns > TRACK_COLUMNS;
    for (size_t first = 0, count = 0, series = 0; first < rows->n_rows; first += count, series++) {
        count = has_indices ? 1 : rows->n_rows;
        while (first + count < rows->n_rows && rows_at(rows, first + count)[TRACK_COLUMNS].number ==
                                                   rows_at(rows, first)[TRACK_COLUMNS].number) {
            count++;
        }
        draw_track(&plot, rows, first, count, pen_for(series));
    }
    plot_end(&plot);
}

/* A panel for each of the first stocks that have their years stored, on common scales. */
static void draw_stocks(Document *document, Database *database, const ConditionedStocks *stocks,
                        Rows (*load)(Document *, Database *, size_t), const char *y_label,
                        Figure *figure)
{
    const Rows shown =
        record_select(document, database,
                      document_format(document,
                                      "SELECT DISTINCT operating_model FROM conditioned_years "
                                      "WHERE operating_model BETWEEN 1 AND %zu ORDER BY 1 LIMIT %d",
                                      stocks->weights.count, MOST_PANELS));
    Rows rows[MOST_PANELS];
    Scale x = {"Year", INFINITY, -INFINITY, .is_year = true};
    Scale y = {.label = y_label};
    for (size_t i = 0; i < shown.n_rows; i++) {
        rows[i] = load(document, database, (size_t)shown.cells[i].number);
        widen_scales(&rows[i], &x, &y);
    }
    for (size_t i = 0; i < shown.n_rows && rows[i].n_rows > 0; i++) {
        const size_t number = (size_t)shown.cells[i].number - 1;
        const StockWeight *stock = &stocks->weights.items[number];
        draw_stock(figure,
                   document_format(document, "%s%s", label_of(stocks, number),
                                   stock->is_kept && stock->explains_data ? "" : " (doubtful)"),
                   &rows[i], x, y);
    }
}

static void write_figures(Document *document, Database *database, const ConditionedStocks *stocks)
{
    Figure figure = {.name = "stocks_and_indices", .columns = 3};
    const Rows names = record_select(
        document, database,
        "SELECT name || '' FROM conditioned_indices WHERE operating_model = 1 ORDER BY index_id");
    figure_add_legend(&figure, "The median fit", PEN_TRUTH, MARK_LINE);
    for (size_t i = 0; i < names.n_rows; i++) {
        figure_add_legend(&figure, names.cells[i].text, pen_for(i), MARK_DOT);
    }
    draw_stocks(document, database, stocks, load_indices, "Abundance, relative to unfished",
                &figure);
    document_figure(document, &figure, "Each stock against the indices",
                    "Each index is divided by its catchability. Long runs of dots on one side of "
                    "the line are what the stock cannot explain.");
    figure = (Figure){.name = "stocks_depletion", .columns = 3};
    figure_add_legend(&figure, "The median, and 95% of the simulated stocks", pen_for(0),
                      MARK_BAND);
    draw_stocks(document, database, stocks, load_depletion, "Depletion", &figure);
    document_figure(document, &figure, "How far each stock has been fished down",
                    "A wide band means that the data say little of the size. The simulated data "
                    "come from stocks across it.");
}

/* Versions before 0.3.0 did it in another way. */
static const char *describe_fit(Document *document, Database *database)
{
    const Rows priors =
        record_select(document, database,
                      "SELECT group_concat(key || ' = ' || value, '; ') FROM settings WHERE "
                      "section = 'conditioning' AND "
                      "key NOT IN ('keep_uncertainty', 'recruitment_draws', 'sampler') AND NOT "
                      "(key = 'mortality_scale' AND value = '1') "
                      "AND NOT EXISTS (SELECT 1 FROM runs WHERE version IN ('0.1.0', '0.2.0'))");
    return priors.n_rows == 0 || priors.cells->text == NULL
               ? "Its size was estimated at its own steepness and natural mortality (M)."
               : document_format(
                     document,
                     "It is a draw from that model's posterior, with its own history of "
                     "any recruitment that varies. The priors were %s. The rest of its "
                     "biology, such as natural mortality (M), is as stated.",
                     priors.cells->text);
}

void conditioned_write(Document *document, Database *database)
{
    const ConditionedStocks stocks = load_stocks(document, database);
    if (stocks.weights.count == 0) {
        return;
    }
    document_heading(document, "The fitted stocks");
    document_paragraph(document, STYLE_PLAIN,
                       "Each simulated stock is an age-structured population that yields the "
                       "catches. %s",
                       describe_fit(document, database));
    write_stocks(document, database, &stocks);
    write_departures(document, &stocks);
    write_figures(document, database, &stocks);
    write_indices(document, database, &stocks);
}

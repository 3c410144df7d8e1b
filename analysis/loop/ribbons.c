/* The stock and the catch through time under each procedure: percentiles, single runs, and the
 * past. */
#include "analysis/loop/sections.h"
#include "analysis/quantile.h"
#include "base/io/year_table.h"

#include <gsl/gsl_sort_double.h>

enum { SINGLE_RUNS = 3, MOST_PASTS = 12, PERCENTILES = 5, MIDDLE = 2 };
static const double PROBABILITIES[PERCENTILES] = {0.1, 0.25, 0.5, 0.75, 0.9};

typedef enum { VARIABLE_B, VARIABLE_F, VARIABLE_CATCH, VARIABLE_COUNT } Variable;

static const struct {
    const char *name, *label, *title;
} VARIABLES[VARIABLE_COUNT] = {{"b_bmsy", "B/Bmsy", "The stock against Bmsy"},
                               {"f_fmsy", "F/Fmsy", "Fishing against Fmsy"},
                               {"catch", "Catch (t)", "The catch"}};

/* The columns of both queries: a run's or a past's number, the year, and each variable. */
enum { RUN, YEAR, VALUES };

static const Pen PEN_BAND = {"#0072B2", NULL, 1.8, 1, 0};
static const Pen PEN_RUN = {"#D55E00", NULL, 0.8, 0.9, 0};
static const Pen PEN_PAST = {"#555", NULL, 0.8, 0.8, 0};

/* Each array has a value for each year. */
typedef struct {
    double *percentiles[PERCENTILES], *runs[SINGLE_RUNS];
} Fan;

typedef struct {
    LoopReport *report;
    double first_year;
    size_t n_years, n_panels;
    double *years;
    Fan (*fans)[VARIABLE_COUNT];
    Rows pasts;
} Ribbons;

static double *unknown_years(const Ribbons *ribbons)
{
    double *values = document_array(&ribbons->report->document, ribbons->n_years, sizeof *values);
    for (size_t t = 0; values != NULL && t < ribbons->n_years; t++) {
        values[t] = NAN;
    }
    return values;
}

/* One year's rows, which are in the same order of runs in every year and under every procedure. */
static void summarise_year(const Datum *rows, size_t count, Variable variable, size_t t,
                           double *scratch, Fan *fan)
{
    for (size_t i = 0; i < count; i++) {
        scratch[i] = rows[i * (VALUES + VARIABLE_COUNT) + VALUES + variable].number;
    }
    for (size_t run = 0; run < SINGLE_RUNS && run < count; run++) {
        fan->runs[run][t] = scratch[(2 * run + 1) * count / (2 * SINGLE_RUNS)];
    }
    gsl_sort(scratch, 1, count);
    for (size_t i = 0; i < PERCENTILES; i++) {
        fan->percentiles[i][t] = sorted_quantile(scratch, count, PROBABILITIES[i]);
    }
}

static bool allocate_fans(const Ribbons *ribbons, Fan fans[VARIABLE_COUNT])
{
    for (Variable variable = 0; variable < VARIABLE_COUNT; variable++) {
        for (size_t i = 0; i < PERCENTILES; i++) {
            fans[variable].percentiles[i] = unknown_years(ribbons);
        }
        for (size_t i = 0; i < SINGLE_RUNS; i++) {
            fans[variable].runs[i] = unknown_years(ribbons);
        }
    }
    return !ribbons->report->document.failed;
}

static bool read_fans(const Ribbons *ribbons, size_t procedure, Fan fans[VARIABLE_COUNT])
{
    LoopReport *report = ribbons->report;
    Error *error = report->document.error;
    Arena arena = {0};
    Rows rows = {0};
    bool ok =
        allocate_fans(ribbons, fans) &&
        database_select(report->database, &arena, &rows, error,
                        "SELECT scenario, year, b_bmsy, f_fmsy, catch FROM scenarios CROSS JOIN "
                        "projections USING (scenario)"
                        " CROSS JOIN projection_years USING (scenario, replicate, procedure_id) "
                        "WHERE procedure_id = %zu"
                        " AND year BETWEEN %.0f AND %.0f AND %s ORDER BY year, scenario, replicate",
                        procedure + 1, ribbons->first_year, ribbons->years[ribbons->n_years - 1],
                        report->sample);
    double *scratch = ok ? arena_array(&arena, rows.n_rows + 1, sizeof *scratch, error) : NULL;
    ok = scratch != NULL;
    for (size_t first = 0, end = 0; ok && first < rows.n_rows; first = end) {
        const double year = rows_at(&rows, first)[YEAR].number;
        while (end < rows.n_rows && rows_at(&rows, end)[YEAR].number == year) {
            end++;
        }
        for (Variable variable = 0; variable < VARIABLE_COUNT; variable++) {
            summarise_year(rows_at(&rows, first), end - first, variable,
                           (size_t)(year - ribbons->first_year), scratch, &fans[variable]);
        }
    }
    arena_free(&arena);
    return document_check(&report->document, ok);
}

static void draw_pasts(const Plot *plot, const Rows *pasts, Variable variable)
{
    double years[MAX_YEARS];
    double values[MAX_YEARS];
    size_t count = 0;
    for (size_t i = 0; i < pasts->n_rows; i++) {
        const Datum *row = rows_at(pasts, i);
        years[count] = row[YEAR].number;
        values[count++] = row[VALUES + variable].number;
        if (i + 1 == pasts->n_rows || count == MAX_YEARS ||
            rows_at(pasts, i + 1)[RUN].number != row[RUN].number) {
            plot_line(plot, years, values, count, PEN_PAST);
            count = 0;
        }
    }
}

/* One scale for all the panels. A collapse can take F far above all else, and is then cut off. */
static Scale scale_of(const Ribbons *ribbons, Variable variable)
{
    Scale all = {VARIABLES[variable].label, 0, variable == VARIABLE_CATCH ? 0 : 1.1,
                 .is_log = false};
    Scale usual = all;
    for (size_t i = 0; i < ribbons->n_panels; i++) {
        scale_include(&all, ribbons->fans[i][variable].percentiles[PERCENTILES - 1],
                      ribbons->n_years);
        scale_include(&usual, ribbons->fans[i][variable].percentiles[MIDDLE], ribbons->n_years);
    }
    for (size_t i = 0; i < ribbons->pasts.n_rows; i++) {
        scale_include(&all, &rows_at(&ribbons->pasts, i)[VALUES + variable].number, 1);
    }
    all.hi = fmin(all.hi, variable == VARIABLE_F ? 4 : fmax(3 * usual.hi, all.hi / 2));
    return all;
}

static void draw_variable(const Ribbons *ribbons, Variable variable)
{
    LoopReport *report = ribbons->report;
    Document *document = &report->document;
    const double last = ribbons->years[ribbons->n_years - 1];
    Scale x = {"Year", ribbons->first_year, last, .is_year = true};
    for (size_t i = 0; i < ribbons->pasts.n_rows; i++) {
        scale_include(&x, &rows_at(&ribbons->pasts, i)[YEAR].number, 1);
    }
    const Scale y = scale_of(ribbons, variable);
    Figure figure = {.name = VARIABLES[variable].name, .columns = 3};
    for (size_t i = 0; i < ribbons->n_panels; i++) {
        const Fan *fan = &ribbons->fans[i][variable];
        const Plot plot = plot_begin(&figure, loop_summary_procedure(&report->summary, i), x, y);
        for (size_t band = 0; band < MIDDLE; band++) {
            plot_band(&plot, ribbons->years, fan->percentiles[band],
                      fan->percentiles[PERCENTILES - 1 - band], ribbons->n_years, PEN_BAND);
        }
        if (variable != VARIABLE_CATCH) {
            plot_segment(&plot, plot.x.lo, 1, plot.x.hi, 1, PEN_GUIDE);
        }
        draw_pasts(&plot, &ribbons->pasts, variable);
        for (size_t run = 0; run < SINGLE_RUNS; run++) {
            plot_line(&plot, ribbons->years, fan->runs[run], ribbons->n_years, PEN_RUN);
        }
        plot_line(&plot, ribbons->years, fan->percentiles[MIDDLE], ribbons->n_years, PEN_BAND);
        plot_end(&plot);
    }
    figure_add_legend(&figure, "median, with 50% and 80% of projections", PEN_BAND, MARK_BAND);
    figure_add_legend(&figure, "single projections", PEN_RUN, MARK_LINE);
    figure_add_legend(&figure, "histories", PEN_PAST, MARK_LINE);
    document_figure(
        document, &figure, VARIABLES[variable].title,
        document_format(
            document,
            "All the scenarios count alike. The single projections are of the same replicates in "
            "each panel, and the histories are without random recruitment.%s",
            loop_note_left_out(report, MAX_FIGURE_PANELS, true)));
}

void loop_ribbons(LoopReport *report)
{
    Document *document = &report->document;
    const Datum *whole = report->summary.periods.cells;
    const double n_years = whole[2].number - whole[1].number + 1;
    document_heading(document, "Through time");
    if (record_select(document, report->database, "SELECT 1 FROM projection_years LIMIT 1")
                .n_rows == 0 ||
        !(n_years >= 1 && n_years <= LAST_POSSIBLE_YEAR)) {
        document_paragraph(
            document, STYLE_PLAIN,
            "The single years were not stored, since the study has yearly_rows = no.");
        return;
    }
    Ribbons ribbons = {report, whole[1].number, (size_t)n_years,
                       .n_panels = loop_shown(report, MAX_FIGURE_PANELS)};
    ribbons.years = unknown_years(&ribbons);
    ribbons.fans = document_array(document, ribbons.n_panels, sizeof *ribbons.fans);
    ribbons.pasts = record_select(
        document, report->database,
        document_format(document,
                        "SELECT operating_model, year, b_bmsy, f_fmsy, catch FROM past WHERE year "
                        ">= %.0f AND operating_model IN"
                        " (SELECT DISTINCT operating_model FROM past LIMIT %d) ORDER BY 1, 2",
                        ribbons.first_year - fmax(n_years, 10), MOST_PASTS));
    bool ok = ribbons.years != NULL && ribbons.fans != NULL;
    for (size_t t = 0; ok && t < ribbons.n_years; t++) {
        ribbons.years[t] = ribbons.first_year + (double)t;
    }
    for (size_t i = 0; ok && i < ribbons.n_panels; i++) {
        ok = read_fans(&ribbons, i, ribbons.fans[i]);
    }
    for (Variable variable = 0; ok && variable < VARIABLE_COUNT; variable++) {
        draw_variable(&ribbons, variable);
        document_fold_rest(document);
    }
}

/* The advice's tables and figures. Each has the methods in the order of the verdict. */
#include "analysis/advice/sections.h"
#include "analysis/plot/plot.h"

/* More rows than this would not fit on a page; the tables have them all. */
enum { MOST_ROWS_DRAWN = 48 };

static const Quantity SHOWN[] = {QUANTITY_MSY, QUANTITY_DEPLETION, QUANTITY_B_BMSY,
                                 QUANTITY_F_FMSY};

static const char *name_of(const Advice *advice, const Standing *standing)
{
    return advice->outcomes.method->labels[standing->method];
}

static const char *verdict_on(const Verdict *verdict, const Standing *standing)
{
    if (!standing_fits_all(standing)) {
        return "fails";
    }
    if (standing == verdict->standings) {
        return verdict->is_good ? "recommended" : "least bad";
    }
    return standing->is_tied     ? "cannot be told apart"
           : standing->is_honest ? "larger error"
                                 : "intervals miss too often";
}

static void add_percent(Advice *advice, Sheet *sheet, double share)
{
    sheet_number_as(sheet, isfinite(share) ? share : NAN,
                    isfinite(share) ? document_format(&advice->document, "%.1f%%", 100 * share)
                                    : "");
}

Sheet advice_ranking(Advice *advice)
{
    static const char *const headings[][2] = {{"method", "Method"},
                                              {"verdict", "Verdict"},
                                              {"worst_error", "Worst error"},
                                              {"mean_error", "Mean error"},
                                              {"coverage", "Coverage"},
                                              {"failed", "Failed"},
                                              {"msy", "Real MSY"},
                                              {"depletion", "Real depletion"},
                                              {"score", "Score"},
                                              {"score_se", "SE"},
                                              {"data_sets", "Sets"},
                                              {"jabba", "JABBA"}};
    Sheet sheet = {0};
    sheet_headings(&sheet, headings, COUNT_OF(headings));
    for (size_t m = 0; m < advice->outcomes.n_methods; m++) {
        const Standing *standing = &advice->verdict.standings[m];
        sheet_texts(&sheet,
                    WORD_LIST(name_of(advice, standing), verdict_on(&advice->verdict, standing)));
        add_percent(advice, &sheet, standing->of[MERIT_WORST].value);
        add_percent(advice, &sheet, standing->of[MERIT_ERROR].value);
        add_percent(advice, &sheet, standing->of[MERIT_COVERAGE].value);
        add_percent(advice, &sheet, standing->of[MERIT_FAILED].value);
        sheet_number(&sheet, advice->fits[standing->method].of[QUANTITY_MSY].quantile[LEVEL_MEDIAN],
                     3);
        sheet_decimal(&sheet,
                      advice->fits[standing->method].of[QUANTITY_DEPLETION].quantile[LEVEL_MEDIAN],
                      2);
        sheet_decimal(&sheet, standing->of[MERIT_SCORE].value, 3);
        sheet_decimal(&sheet, standing->of[MERIT_SCORE].se, 3);
        sheet_count(&sheet, standing->n_tried);
        sheet_text(&sheet, standing == advice->verdict.for_jabba                  ? "best"
                           : advice->verdict.trials.suits_jabba[standing->method] ? "yes"
                                                                                  : "no");
        sheet_end_row(&sheet);
    }
    return sheet;
}

static Scale method_scale(Advice *advice)
{
    const size_t count =
        advice->outcomes.n_methods < MOST_ROWS_DRAWN ? advice->outcomes.n_methods : MOST_ROWS_DRAWN;
    const char **names = document_array(&advice->document, count, sizeof *names);
    for (size_t m = 0; names != NULL && m < count; m++) {
        names[m] = name_of(advice, &advice->verdict.standings[m]);
    }
    return (Scale){"", .names = names, .n_names = names != NULL ? count : 0};
}

static Pen pen_of(const Standing *standing)
{
    Pen pen = pen_for(standing->is_honest ? 0 : 1);
    pen.dashes = NULL;
    return pen;
}

static void add_legend(Figure *figure)
{
    figure_add_legend(figure, "Honest intervals", pen_for(0), MARK_DOT);
    figure_add_legend(figure, "Intervals miss too often", pen_for(1), MARK_DOT);
}

static void draw_errors(Advice *advice, Figure *figure, Scale methods)
{
    const Standing *standings = advice->verdict.standings;
    Scale x = {.label = "Mean absolute relative error"};
    for (size_t m = 0; m < methods.n_names; m++) {
        scale_include(&x, &standings[m].of[MERIT_WORST].value, 1);
    }
    const Plot plot = plot_begin(figure, "Error, for each plausible stock", x, methods);
    for (size_t m = 0; m < methods.n_names; m++) {
        Pen faint = pen_of(&standings[m]);
        faint.opacity = 0.3;
        for (size_t s = 0; s < advice->outcomes.extent.n_scenarios && s < 100; s++) {
            plot_dot(&plot, standings[m].errors[s], (double)m, faint);
        }
        plot_dot(&plot, standings[m].of[MERIT_WORST].value, (double)m, pen_of(&standings[m]));
    }
    plot_end(&plot);
}

static void draw_coverage(Advice *advice, Figure *figure, Scale methods)
{
    const Verdict *verdict = &advice->verdict;
    const Plot plot =
        plot_begin(figure, "Coverage", (Scale){"Share that hold the truth", 0, .hi = 1}, methods);
    plot_segment(&plot, verdict->least_coverage, plot.y.lo, verdict->least_coverage, plot.y.hi,
                 PEN_GUIDE);
    for (size_t m = 0; m < methods.n_names; m++) {
        plot_dot(&plot, verdict->standings[m].of[MERIT_COVERAGE].value, (double)m,
                 pen_of(&verdict->standings[m]));
    }
    plot_end(&plot);
}

typedef struct {
    Merit merit;
    const char *name, *heading;
} Column;

static void tabulate_merits(Advice *advice, const Column *columns, size_t count, const char *name,
                            const char *title, const char *note)
{
    Sheet sheet = {0};
    sheet_text(&sheet, "method");
    for (const Column *column = columns; column < columns + count; column++) {
        sheet_heading(&sheet, column->name, column->heading);
        sheet_heading(&sheet, document_format(&advice->document, "%s_se", column->name), "SE");
    }
    sheet_end_row(&sheet);
    for (size_t m = 0; m < advice->outcomes.n_methods; m++) {
        const Standing *standing = &advice->verdict.standings[m];
        sheet_text(&sheet, name_of(advice, standing));
        for (const Column *column = columns; column < columns + count; column++) {
            const Measured found = standing->of[column->merit];
            const int digits = column->merit == MERIT_WIDENING ? 2 : 3;
            sheet_decimal(&sheet, isfinite(found.value) ? found.value : NAN, digits);
            sheet_decimal(&sheet, isfinite(found.value) ? found.se : NAN, digits);
        }
        sheet_end_row(&sheet);
    }
    document_table(&advice->document, &sheet, name, title, note);
}

static void write_merits(Advice *advice)
{
    static const Column of_intervals[] = {{MERIT_BEHIND, "behind", "Score behind the first"},
                                          {MERIT_COVERAGE, "coverage", "Coverage"},
                                          {MERIT_WIDENING, "widening", "Widening"},
                                          {MERIT_WRONG, "wrong_quadrant", "Wrong quadrant"},
                                          {MERIT_FAILED, "failed", "Failed"}};
    tabulate_merits(advice, of_intervals, COUNT_OF(of_intervals), "intervals",
                    "Intervals and status",
                    "The widening is how many times as wide the intervals must be, on the log "
                    "scale, for 95% of them to hold the "
                    "truth. The quadrant is that of the medians on the Kobe plot. An SE is the "
                    "Monte Carlo error of the column before it.");
    const QuantityList *quantities = &advice->outcomes.quantities;
    enum { POOLED = 3 };
    Column of_errors[POOLED + QUANTITY_COUNT] = {
        {MERIT_ERROR, "mean_error", "Mean error"},
        {MERIT_WORST, "worst_error", "Worst error"},
        {MERIT_LIGHT, "lightly_fished", "If lightly fished"}};
    for (size_t i = 0; i < quantities->count; i++) {
        of_errors[POOLED + i] =
            (Column){(Merit)(MERIT_ERRORS + i), QUANTITY_NAMES[quantities->items[i]],
                     QUANTITY_LABELS[quantities->items[i]]};
    }
    document_fold_next(&advice->document);
    tabulate_merits(advice, of_errors, POOLED + quantities->count, "errors",
                    "The error in each quantity",
                    document_format(&advice->document,
                                    "Errors are relative: 0.25 is 25%%. A stock was lightly fished "
                                    "if its MSY is over %g times the largest catch.",
                                    LIGHT_FISHING));
}

void advice_write_ranking(Advice *advice)
{
    Document *document = &advice->document;
    document_heading(document, "How the candidates did");
    record_write_method_names(document, advice->outcomes.database);
    Sheet sheet = advice_ranking(advice);
    document_table(
        document, &sheet, "ranking", "The candidates, best first",
        document_format(
            document,
            "The score decides, and lower is better: it adds the median's error, the width of the "
            "95%% interval, and how far "
            "that misses. An error is the mean absolute relative error of the medians of %s. The "
            "worst is the largest over the "
            "plausible stocks. Coverage is how often an interval held the truth, for the quantity "
            "where that was "
            "least; %.0f%% counts as honest. The real values are medians from the real data. "
            "A method was tried on no more sets of data once it could not win, and only its score "
            "allows for that. The last column "
            "says whether JABBA itself can fit it.",
            advice_quantities(advice), 100 * advice->verdict.least_coverage));
    Figure figure = {.name = "candidates", .columns = 2};
    const Scale methods = method_scale(advice);
    add_legend(&figure);
    draw_errors(advice, &figure, methods);
    draw_coverage(advice, &figure, methods);
    document_figure(document, &figure, "Error and coverage",
                    "The solid dot among the errors is the worst case.");
    write_merits(advice);
}

static void draw_real(Advice *advice, Figure *figure, Scale methods, Quantity quantity)
{
    const Standing *standings = advice->verdict.standings;
    Scale x = {.label = quantity == QUANTITY_MSY ? "Tonnes" : ""};
    Scale medians = {0};
    for (size_t m = 0; m < methods.n_names; m++) {
        const Summary *summary = &advice->fits[standings[m].method].of[quantity];
        scale_include(&x, &summary->quantile[LEVEL_UPPER], 1);
        scale_include(&medians, &summary->quantile[LEVEL_MEDIAN], 1);
    }
    x.hi = fmax(fmin(x.hi, 3 * medians.hi), medians.hi);
    const Plot plot =
        plot_begin(figure, quantity == QUANTITY_DEPLETION ? "Depletion" : QUANTITY_LABELS[quantity],
                   x, methods);
    if (quantity == QUANTITY_B_BMSY || quantity == QUANTITY_F_FMSY) {
        plot_segment(&plot, 1, plot.y.lo, 1, plot.y.hi, PEN_GUIDE);
    }
    for (size_t m = 0; m < methods.n_names; m++) {
        const Summary *summary = &advice->fits[standings[m].method].of[quantity];
        plot_segment(&plot, summary->quantile[LEVEL_LOWER], (double)m,
                     summary->quantile[LEVEL_UPPER], (double)m, pen_of(&standings[m]));
        plot_dot(&plot, summary->quantile[LEVEL_MEDIAN], (double)m, pen_of(&standings[m]));
    }
    plot_end(&plot);
}

static void write_real_table(Advice *advice)
{
    Document *document = &advice->document;
    Sheet sheet = {0};
    sheet_text(&sheet, "method");
    sheet_heading(&sheet, "status", "Fit");
    for (const Quantity *q = SHOWN; q < SHOWN + COUNT_OF(SHOWN); q++) {
        sheet_text(&sheet, QUANTITY_NAMES[*q]);
        sheet_heading(&sheet, document_format(document, "%s_lower", QUANTITY_NAMES[*q]), "From");
        sheet_heading(&sheet, document_format(document, "%s_upper", QUANTITY_NAMES[*q]), "To");
    }
    sheet_end_row(&sheet);
    for (size_t m = 0; m < advice->outcomes.n_methods; m++) {
        const Standing *standing = &advice->verdict.standings[m];
        const RealFit *fit = &advice->fits[standing->method];
        sheet_texts(&sheet, WORD_LIST(name_of(advice, standing), fit->status));
        for (const Quantity *q = SHOWN; q < SHOWN + COUNT_OF(SHOWN); q++) {
            const double values[] = {fit->of[*q].quantile[LEVEL_MEDIAN],
                                     fit->of[*q].quantile[LEVEL_LOWER],
                                     fit->of[*q].quantile[LEVEL_UPPER]};
            for (size_t i = 0; i < COUNT_OF(values); i++) {
                (*q == QUANTITY_MSY ? sheet_number : sheet_decimal)(&sheet, values[i],
                                                                    *q == QUANTITY_MSY ? 3 : 2);
            }
        }
        sheet_end_row(&sheet);
    }
    document_table(document, &sheet, "real_fits", "The estimates",
                   "Posterior medians, with 95% intervals.");
}

void advice_write_real_fits(Advice *advice)
{
    document_heading(&advice->document, "Each candidate on the real data");
    Figure figure = {.name = "real_fits", .columns = 2};
    const Scale methods = method_scale(advice);
    add_legend(&figure);
    for (size_t i = 0; i < COUNT_OF(SHOWN); i++) {
        draw_real(advice, &figure, methods, SHOWN[i]);
    }
    document_figure(
        &advice->document, &figure, "How much the choice matters",
        "Posterior medians and 95% intervals for the last year. A very long interval is cut off.");
    write_real_table(advice);
}

static void add_widened(Advice *advice, const Standing *standing, Sheet *sheet)
{
    const QuantityList *quantities = &advice->outcomes.quantities;
    const double widening = standing_widening(standing);
    for (const Quantity *q = quantities->items; q < quantities->items + quantities->count; q++) {
        const double *ends = advice->fits[standing->method].of[*q].quantile;
        const double median = ends[LEVEL_MEDIAN];
        const double values[] = {median, ends[LEVEL_LOWER], ends[LEVEL_UPPER],
                                 median * pow(ends[LEVEL_LOWER] / median, widening),
                                 median * pow(ends[LEVEL_UPPER] / median, widening)};
        sheet_text(sheet, name_of(advice, standing));
        sheet_heading(sheet, QUANTITY_NAMES[*q], QUANTITY_LABELS[*q]);
        for (size_t i = 0; i < COUNT_OF(values); i++) {
            sheet_number(sheet, isfinite(values[i]) ? values[i] : NAN, 3);
        }
        sheet_end_row(sheet);
    }
}

void advice_write_widened(Advice *advice)
{
    static const char *const headings[][2] = {
        {"method", "Method"},   {"quantity", "Quantity"}, {"median", "Median"},
        {"lower", "From"},      {"upper", "To"},          {"widened_lower", "Widened from"},
        {"widened_upper", "To"}};
    const Verdict *verdict = &advice->verdict;
    Sheet sheet = {0};
    sheet_headings(&sheet, headings, COUNT_OF(headings));
    if (standing_fits_all(verdict->standings)) {
        add_widened(advice, verdict->standings, &sheet);
    }
    if (verdict->for_jabba != NULL && verdict->for_jabba != verdict->standings) {
        add_widened(advice, verdict->for_jabba, &sheet);
    }
    document_table(&advice->document, &sheet, "recommended",
                   "What the chosen methods say of the real stock",
                   "Each 95% interval is as the method gives it, and then as wide as the "
                   "simulation says that it should be.");
}

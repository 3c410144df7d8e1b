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
    if (!isfinite(standing->worst)) {
        return "fails";
    }
    if (standing == verdict->standings) {
        return verdict->is_good ? "recommended" : "least bad";
    }
    return standing->is_tied       ? "cannot be told apart"
           : standing->is_eligible ? "larger error"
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
                                              {"depletion", "Real depletion"}};
    Sheet sheet = {0};
    sheet_headings(&sheet, headings, COUNT_OF(headings));
    for (size_t m = 0; m < advice->outcomes.n_methods; m++) {
        const Standing *standing = &advice->verdict.standings[m];
        sheet_texts(&sheet,
                    WORD_LIST(name_of(advice, standing), verdict_on(&advice->verdict, standing)));
        add_percent(advice, &sheet, standing->worst);
        add_percent(advice, &sheet, standing->usual);
        add_percent(advice, &sheet, standing->coverage);
        add_percent(advice, &sheet, standing->failures);
        sheet_number(&sheet, advice->fits[standing->method].of[QUANTITY_MSY].mean, 3);
        sheet_decimal(&sheet, advice->fits[standing->method].of[QUANTITY_DEPLETION].mean, 2);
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
        scale_include(&x, &standings[m].worst, 1);
    }
    const Plot plot = plot_begin(figure, "Error, for each plausible stock", x, methods);
    for (size_t m = 0; m < methods.n_names; m++) {
        Pen faint = pen_of(&standings[m]);
        faint.opacity = 0.3;
        for (size_t s = 0; s < advice->outcomes.extent.n_scenarios && s < 100; s++) {
            plot_dot(&plot, standings[m].errors[s], (double)m, faint);
        }
        plot_dot(&plot, standings[m].worst, (double)m, pen_of(&standings[m]));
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
        plot_dot(&plot, verdict->standings[m].coverage, (double)m, pen_of(&verdict->standings[m]));
    }
    plot_end(&plot);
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
            "An error is the mean absolute relative error of %s. The worst is the largest over the "
            "plausible "
            "stocks. Coverage is how often a 95%% interval held the truth, for the quantity where "
            "that was "
            "least; %.0f%% counts as honest. The last two columns are from the real data.",
            advice_quantities(advice), 100 * advice->verdict.least_coverage));
    Figure figure = {.name = "candidates", .columns = 2};
    const Scale methods = method_scale(advice);
    add_legend(&figure);
    draw_errors(advice, &figure, methods);
    draw_coverage(advice, &figure, methods);
    document_figure(document, &figure, "Error and coverage",
                    "The solid dot among the errors is the worst case.");
}

static void draw_real(Advice *advice, Figure *figure, Scale methods, Quantity quantity)
{
    const Standing *standings = advice->verdict.standings;
    Scale x = {.label = quantity == QUANTITY_MSY ? "Tonnes" : ""};
    Scale means = {0};
    for (size_t m = 0; m < methods.n_names; m++) {
        const Summary *summary = &advice->fits[standings[m].method].of[quantity];
        scale_include(&x, &summary->quantile[LEVEL_UPPER], 1);
        scale_include(&means, &summary->mean, 1);
    }
    x.hi = fmax(fmin(x.hi, 3 * means.hi), means.hi);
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
        plot_dot(&plot, summary->mean, (double)m, pen_of(&standings[m]));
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
            const double values[] = {fit->of[*q].mean, fit->of[*q].quantile[LEVEL_LOWER],
                                     fit->of[*q].quantile[LEVEL_UPPER]};
            for (size_t i = 0; i < COUNT_OF(values); i++) {
                (*q == QUANTITY_MSY ? sheet_number : sheet_decimal)(&sheet, values[i],
                                                                    *q == QUANTITY_MSY ? 3 : 2);
            }
        }
        sheet_end_row(&sheet);
    }
    document_table(document, &sheet, "real_fits", "The estimates",
                   "Posterior means, with 95% intervals.");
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
        "Posterior means and 95% intervals for the last year. A very long interval is cut off.");
    write_real_table(advice);
}

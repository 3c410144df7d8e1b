/* The report's opening: what the study found, in plain words. */
#include "analysis/conditioned.h"
#include "analysis/sweep/sections/sections.h"

#include <ctype.h>
#include <string.h>

/* A lead of less than this share of the best method's error would not change anyone's choice. */
#define SLIGHT_LEAD 0.05

typedef enum { MARGIN_UNCLEAR, MARGIN_REVERSED, MARGIN_SLIGHT, MARGIN_CLEAR } Margin;

static NumberText percent(double share)
{
    return number_rounded(100 * share, 100 * share >= 100 ? 3 : 2);
}

static void warn_of_gaps(Report *report)
{
    const Outcomes *outcomes = &report->outcomes;
    record_warn_if_incomplete(&report->document, &outcomes->extent, outcomes->n_methods,
                              outcomes->n_stored + outcomes->n_skipped);
    if (outcomes->n_skipped > 0) {
        document_paragraph(
            &report->document, STYLE_WARNING,
            "Advice tries only its leading methods on every data set, and none on a stock "
            "that it sets aside. To try them all, remove first_replicates from [advice].");
    }
    conditioned_warn(&report->document, outcomes->database);
    if (outcomes->n_failed > 0) {
        document_paragraph(&report->document, STYLE_WARNING,
                           "%s of %s fits failed and are left out of every measure. Where failures "
                           "are common, a method "
                           "is judged on its easier data sets only.",
                           number_count(outcomes->n_failed).text,
                           number_count(outcomes->n_stored).text);
    }
}

static void warn_of_lack(Report *report, Quantity q)
{
    const Outcomes *outcomes = &report->outcomes;
    const char *methods = "";
    size_t n_without = 0;
    for (size_t method = 0; method < outcomes->n_methods; method++) {
        if (outcomes_lack(outcomes, q, method)) {
            methods =
                document_format(&report->document, "%s%s%s", methods, *methods != '\0' ? ", " : "",
                                outcomes->method->labels[method]);
        } else {
            n_without += outcomes->tallies[q][method].n_without;
        }
    }
    if (*methods != '\0') {
        document_paragraph(&report->document, STYLE_WARNING,
                           "These methods have no estimate of %s, so they are left out of its "
                           "measures and do not count as failed: %s.",
                           QUANTITY_LABELS[q], methods);
    }
    if (n_without > 0) {
        document_paragraph(&report->document, STYLE_WARNING,
                           "The estimate of %s is missing from %s of the successful fits of "
                           "methods that otherwise have it, as happens when an earlier glauca "
                           "stored them. Its measures rest on the other fits alone.",
                           QUANTITY_LABELS[q], number_count(n_without).text);
    }
    if (outcomes->n_of_zero[q] > 0) {
        document_paragraph(
            &report->document, STYLE_WARNING,
            "The true %s is 0 for %s of the successful fits, so they have no relative "
            "error. Its measures rest on the other fits alone.",
            QUANTITY_LABELS[q], number_count(outcomes->n_of_zero[q]).text);
    }
}

static size_t count_ranked(const Outcomes *outcomes, const Rank *ranks)
{
    size_t count = 0;
    while (count < outcomes->n_methods && !isnan(ranks[count].mare)) {
        count++;
    }
    return count;
}

/* "the Schaefer model with half the Leslie prior (DEML_LPM)". */
static const char *spell_out(Report *report, size_t method)
{
    return document_format(
        &report->document, "%s (%s)",
        record_method_in_words(&report->document, report->outcomes.database, method),
        report->outcomes.method->labels[method]);
}

static const char *capitalise(Report *report, const char *words)
{
    return *words == '\0' ? words
                          : document_format(&report->document, "%c%s",
                                            toupper((unsigned char)*words), words + 1);
}

/* With enough digits to differ from its rival, if four are. */
static NumberText percent_beside(double share, double rival)
{
    NumberText text = percent(share);
    for (int digits = 3;
         digits <= 4 && strcmp(text.text, number_rounded(100 * rival, digits - 1).text) == 0;
         digits++) {
        text = number_rounded(100 * share, digits);
    }
    return text;
}

static Margin judge_margin(const Rank *ranks)
{
    const RankStanding standing = rank_standing(&ranks[1]);
    if (standing != STANDING_BEHIND) {
        return standing == STANDING_REVERSED ? MARGIN_REVERSED : MARGIN_UNCLEAR;
    }
    return ranks[1].mare < (1 + SLIGHT_LEAD) * ranks[0].mare ? MARGIN_SLIGHT : MARGIN_CLEAR;
}

static void state_best(Report *report, Quantity q, Rank *ranks)
{
    static const char *const leads[] = {
        [MARGIN_UNCLEAR] = "It is not distinguishable from the next,",
        [MARGIN_REVERSED] = "But on the data sets that both fitted, it does worse than the next,",
        [MARGIN_SLIGHT] = "Its lead is sure, but too small to matter: the next is",
        [MARGIN_CLEAR] = "It is clearly ahead of the next,"};
    Document *document = &report->document;
    performance_rank(&report->outcomes, q, report->everything.scenarios,
                     report->everything.n_scenarios, ranks);
    const size_t count = count_ranked(&report->outcomes, ranks);
    const char *best = count > 0 ? capitalise(report, spell_out(report, ranks[0].method)) : "";
    if (count == 1) {
        document_paragraph(document, STYLE_LEAD, "%s misses %s by %s%% on average.", best,
                           QUANTITY_LABELS[q], percent(ranks[0].mare).text);
    } else if (count > 1) {
        const Rank *last = &ranks[count - 1];
        document_paragraph(document, STYLE_LEAD,
                           "%s estimates %s best, missing it by %s%% on average.", best,
                           QUANTITY_LABELS[q], percent_beside(ranks[0].mare, ranks[1].mare).text);
        document_paragraph(
            document, STYLE_PLAIN, "%s %s, at %s%%.%s", leads[judge_margin(ranks)],
            spell_out(report, ranks[1].method), percent_beside(ranks[1].mare, ranks[0].mare).text,
            count == 2 ? ""
                       : document_format(document, " The worst is %s, at %s%%.",
                                         spell_out(report, last->method),
                                         percent_beside(last->mare, ranks[1].mare).text));
    }
}

static void state_by_history(Report *report, Quantity q, Rank *ranks)
{
    const Outcomes *outcomes = &report->outcomes;
    const char *list = "";
    for (size_t h = 0; h < report->n_shown; h++) {
        performance_rank(outcomes, q, report->by_history[h].scenarios,
                         report->by_history[h].n_scenarios, ranks);
        if (count_ranked(outcomes, ranks) > 1) {
            const Margin margin = judge_margin(ranks);
            const char *doubt = margin == MARGIN_UNCLEAR ? ", not distinguishable from "
                                : margin == MARGIN_REVERSED
                                    ? ", but where both have a fit, worse than "
                                    : "";
            list = document_format(&report->document, "%s%s%s under %s (%s%%%s%s)", list,
                                   *list != '\0' ? "; " : "",
                                   outcomes->method->labels[ranks[0].method],
                                   outcomes->history->labels[h], percent(ranks[0].mare).text, doubt,
                                   *doubt == '\0' ? "" : outcomes->method->labels[ranks[1].method]);
        }
    }
    if (report->n_shown > 1 && *list != '\0') {
        document_paragraph(&report->document, STYLE_PLAIN,
                           "By catch history, the best method for %s is %s.", QUANTITY_LABELS[q],
                           list);
    }
}

static double measure_overall(Report *report, Measure measure, Quantity q)
{
    Measured found = {NAN, NAN};
    (void)document_check(&report->document,
                         performance_measure(&report->outcomes, measure, q, &report->everything,
                                             NULL, &found, report->error));
    return found.value;
}

static void state_bias_and_coverage(Report *report)
{
    const QuantityList *quantities = &report->outcomes.quantities;
    const char *intervals = "";
    for (size_t i = 0; i < quantities->count; i++) {
        const char *label = QUANTITY_LABELS[quantities->items[i]];
        const double covered =
            100 * measure_overall(report, MEASURE_COVERAGE, quantities->items[i]);
        if (!isnan(covered) && *intervals == '\0') {
            intervals = document_format(&report->document,
                                        " The 95%% intervals hold the true %s in %.0f%% of fits",
                                        label, covered);
        } else if (!isnan(covered)) {
            intervals = document_format(&report->document, "%s, %sthe true %s in %.0f%%", intervals,
                                        i + 1 == quantities->count ? "and " : "", label, covered);
        }
    }
    const double bias = measure_overall(report, MEASURE_BIAS, quantities->items[0]);
    if (!isnan(bias)) {
        document_paragraph(
            &report->document, STYLE_PLAIN, "Over all methods, %s is %s by %s%% on average.%s%s",
            QUANTITY_LABELS[quantities->items[0]], bias > 0 ? "overestimated" : "underestimated",
            percent(fabs(bias)).text, intervals, *intervals != '\0' ? "." : "");
    }
}

void section_finding(Report *report)
{
    const Outcomes *outcomes = &report->outcomes;
    Rank *ranks = document_array(&report->document, outcomes->n_methods, sizeof *ranks);
    if (ranks == NULL) {
        return;
    }
    warn_of_gaps(report);
    for (size_t i = 0; i < outcomes->quantities.count; i++) {
        warn_of_lack(report, outcomes->quantities.items[i]);
    }
    if (outcomes->n_stored == outcomes->n_failed) {
        document_paragraph(&report->document, STYLE_LEAD,
                           "There is no finding yet: no fit has succeeded.");
    }
    if (outcomes->point == POINT_MEDIAN) {
        document_paragraph(&report->document, STYLE_LEAD, "This report scores posterior medians.");
    }
    for (size_t i = 0; i < outcomes->quantities.count; i++) {
        state_best(report, outcomes->quantities.items[i], ranks);
    }
    record_write_method_names(&report->document, outcomes->database);
    state_by_history(report, outcomes->quantities.items[0], ranks);
    state_bias_and_coverage(report);
    document_paragraph(&report->document, STYLE_SMALL,
                       "Scenarios: %s. Replicates of each: %s. Methods: %zu. "
                       "Fits stored: %s; failed: %s. "
                       "An estimate is a posterior %s, or the mode for an engine that gives only "
                       "that. The average miss is its mean absolute "
                       "relative error (MARE).",
                       number_count(outcomes->extent.n_scenarios).text,
                       number_count(outcomes->extent.n_replicates).text, outcomes->n_methods,
                       number_count(outcomes->n_stored).text, number_count(outcomes->n_failed).text,
                       outcomes->point == POINT_MEAN ? "mean" : "median");
}

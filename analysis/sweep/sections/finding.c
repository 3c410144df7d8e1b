/* The report's opening: what the study found, in plain words. */
#include "analysis/sweep/sections/sections.h"

static NumberText percent(double share)
{
    return number_rounded(100 * share, 100 * share >= 100 ? 3 : 2);
}

static void warn_of_gaps(Report *report)
{
    const Outcomes *outcomes = &report->outcomes;
    const Extent *extent = &outcomes->extent;
    const size_t planned = extent->n_scenarios * extent->n_replicates * outcomes->n_methods;
    if (outcomes->n_stored < planned) {
        document_paragraph(&report->document, STYLE_WARNING,
                           "This run is incomplete: it holds %s of the study's %s fits%s. All that "
                           "follows rests on those "
                           "alone, so averages over scenarios favour the ones that were run.",
                           number_count(outcomes->n_stored).text, number_count(planned).text,
                           extent->shard.count > 1 ? ", being one shard of it" : "");
    }
    if (outcomes->n_failed > 0) {
        document_paragraph(&report->document, STYLE_WARNING,
                           "%s of %s fits failed and are left out of every measure. Where failures "
                           "are common, a method "
                           "is judged on its easier data sets only.",
                           number_count(outcomes->n_failed).text,
                           number_count(outcomes->n_stored).text);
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

static const char *kind_of_model(Report *report, const char *section)
{
    const char *engine = report_setting(report, section, "engine");
    const char *shape = report_setting(report, section, "shape");
    if (word_starts(engine, "aspm")) {
        return "age-structured";
    }
    const char *curve = word_is(shape, "0") ? "Fox" : "Pella-Tomlinson";
    curve = word_is(shape, "1") ? "Schaefer" : curve;
    curve = word_is(report_setting(report, section, "curve"), "fletcher_schaefer")
                ? "Fletcher-Schaefer"
                : curve;
    return document_format(&report->document, "%s%s",
                           word_is(engine, "state_space") ? "state-space " : "", curve);
}

/* "DEML_LPM (the Schaefer model with the DEML prior)". */
static const char *spell_out(Report *report, size_t method)
{
    const Outcomes *outcomes = &report->outcomes;
    const char *model = outcomes->model->labels[outcomes->model->level_of[method]];
    return document_format(
        &report->document, "%s (the %s model with the %s prior)", outcomes->method->labels[method],
        kind_of_model(report, document_format(&report->document, "model.%s", model)),
        outcomes->prior->labels[outcomes->prior->level_of[method]]);
}

static void state_best(Report *report, Quantity q, Rank *ranks)
{
    const Outcomes *outcomes = &report->outcomes;
    const char *const *names = outcomes->method->labels;
    performance_rank(outcomes, q, report->everything.scenarios, report->everything.n_scenarios,
                     ranks);
    const size_t count = count_ranked(outcomes, ranks);
    if (count == 1) {
        document_paragraph(&report->document, STYLE_LEAD, "%s misses %s by %s%% on average.",
                           spell_out(report, ranks[0].method), QUANTITY_LABELS[q],
                           percent(ranks[0].mare).text);
    } else if (count > 1) {
        const bool is_clear = difference_is_clear(ranks[1].behind, (double)ranks[1].n_pairs - 1);
        const char *worst = count == 2
                                ? ""
                                : document_format(&report->document, " The worst is %s, at %s%%.",
                                                  names[ranks[count - 1].method],
                                                  percent(ranks[count - 1].mare).text);
        document_paragraph(&report->document, STYLE_LEAD,
                           "%s estimates %s best, missing it by %s%% on average. %s %s (%s%%).%s",
                           spell_out(report, ranks[0].method), QUANTITY_LABELS[q],
                           percent(ranks[0].mare).text,
                           is_clear ? "It is clearly ahead of the next,"
                                    : "It is not distinguishable from the next,",
                           names[ranks[1].method], percent(ranks[1].mare).text, worst);
    }
}

static void state_by_history(Report *report, Rank *ranks)
{
    const Outcomes *outcomes = &report->outcomes;
    const char *list = "";
    for (size_t h = 0; h < report->n_shown; h++) {
        performance_rank(outcomes, QUANTITY_MSY, report->by_history[h].scenarios,
                         report->by_history[h].n_scenarios, ranks);
        if (count_ranked(outcomes, ranks) > 1) {
            const bool is_clear =
                difference_is_clear(ranks[1].behind, (double)ranks[1].n_pairs - 1);
            list = document_format(
                &report->document, "%s%s%s under %s (%s%%%s%s)", list, *list != '\0' ? "; " : "",
                outcomes->method->labels[ranks[0].method], outcomes->history->labels[h],
                percent(ranks[0].mare).text, is_clear ? "" : ", not distinguishable from ",
                is_clear ? "" : outcomes->method->labels[ranks[1].method]);
        }
    }
    if (report->n_shown > 1 && *list != '\0') {
        document_paragraph(&report->document, STYLE_PLAIN,
                           "By catch history, the best method for MSY is %s.", list);
    }
}

static void state_bias_and_coverage(Report *report)
{
    Measured bias = {NAN, NAN};
    Measured coverage[SCORED] = {{NAN, NAN}, {NAN, NAN}};
    const Outcomes *outcomes = &report->outcomes;
    bool ok = performance_measure(outcomes, MEASURE_BIAS, QUANTITY_MSY, &report->everything, NULL,
                                  &bias, report->error);
    for (size_t q = 0; ok && q < SCORED; q++) {
        ok = performance_measure(outcomes, MEASURE_COVERAGE, (Quantity)q, &report->everything, NULL,
                                 &coverage[q], report->error);
    }
    const char *intervals = isnan(coverage[0].value)
                                ? ""
                                : document_format(&report->document,
                                                  " The 95%% intervals hold the true MSY in %.0f%% "
                                                  "of fits, and the true depletion in %.0f%%.",
                                                  100 * coverage[QUANTITY_MSY].value,
                                                  100 * coverage[QUANTITY_DEPLETION].value);
    if (document_check(&report->document, ok) && !isnan(bias.value)) {
        document_paragraph(&report->document, STYLE_PLAIN,
                           "Over all methods, MSY is %s by %s%% on average.%s",
                           bias.value > 0 ? "overestimated" : "underestimated",
                           percent(fabs(bias.value)).text, intervals);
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
    if (outcomes->n_stored == outcomes->n_failed) {
        document_paragraph(&report->document, STYLE_LEAD,
                           "There is no finding yet: no fit has succeeded.");
    }
    state_best(report, QUANTITY_MSY, ranks);
    state_best(report, QUANTITY_DEPLETION, ranks);
    state_by_history(report, ranks);
    state_bias_and_coverage(report);
    document_paragraph(&report->document, STYLE_SMALL,
                       "Scenarios: %s. Replicates of each: %s. Methods, named prior_model: %zu. "
                       "Fits stored: %s; failed: %s. "
                       "An estimate is a posterior mean, or the mode for an engine that gives only "
                       "that. The average miss is its mean absolute "
                       "relative error (MARE).",
                       number_count(outcomes->extent.n_scenarios).text,
                       number_count(outcomes->extent.n_replicates).text, outcomes->n_methods,
                       number_count(outcomes->n_stored).text,
                       number_count(outcomes->n_failed).text);
}

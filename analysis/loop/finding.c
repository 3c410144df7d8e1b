/* The report's opening: which procedure serves best, and at what risk, in plain words. */
#include "analysis/loop/sections.h"

/* The least share of green years that tuna commissions usually ask for, and the most that ICES
 * allows for Prob3. */
#define GREEN_GOAL 0.6
#define RISK_GOAL 0.05

/* A lead of fewer standard errors than this may be chance. */
#define CLEAR 2

#define NONE SIZE_MAX

static Measured of(const LoopReport *report, size_t procedure, Score score)
{
    return loop_summary_at(&report->summary, procedure, 0)[score];
}

static const char *name_of(const LoopReport *report, size_t procedure)
{
    return loop_summary_procedure(&report->summary, procedure);
}

static RuleEntry rule_of(const LoopReport *report, size_t procedure)
{
    return report->document.destination.glossary->rule(
        rows_at(&report->summary.procedures, procedure)[1].text);
}

/* "a harvest rule on the Schaefer model with the Leslie prior (DEM_LPM)". */
static const char *spell_out(LoopReport *report, size_t procedure)
{
    Document *document = &report->document;
    const Rows method = record_select(
        document, report->database,
        document_format(document,
                        "SELECT method_id FROM procedures JOIN methods USING (method) WHERE "
                        "procedure_id = %zu AND method_id BETWEEN 1 AND 1000",
                        procedure + 1));
    const bool has_method = method.n_rows > 0;
    return document_format(document, "%s%s%s (%s)", rule_of(report, procedure).words,
                           has_method ? " on " : "",
                           has_method ? record_method_in_words(document, report->database,
                                                               (size_t)method.cells->number - 1)
                                      : "",
                           name_of(report, procedure));
}

static const char *shown(LoopReport *report, size_t procedure, Score score)
{
    return document_format(&report->document, "%s",
                           score_show(score, of(report, procedure, score).value).text);
}

/* Of the real procedures with at least that share of green years, and other than one. */
static size_t find_highest(const LoopReport *report, Score score, double least_green, size_t except)
{
    size_t best = NONE;
    for (size_t i = 0; i < report->n_procedures; i++) {
        if (i != except && !rule_of(report, i).is_reference &&
            of(report, i, SCORE_GREEN).value >= least_green &&
            (best == NONE || of(report, i, score).value > of(report, best, score).value)) {
            best = i;
        }
    }
    return best;
}

static const char *describe(LoopReport *report, size_t procedure)
{
    return document_format(
        &report->document,
        "takes %s t a year, keeps the stock green in %s of years, and has it below the limit in %s",
        shown(report, procedure, SCORE_CATCH), shown(report, procedure, SCORE_GREEN),
        shown(report, procedure, SCORE_PROB1));
}

static void write_lead(LoopReport *report, size_t best)
{
    Document *document = &report->document;
    const size_t next = find_highest(report, SCORE_CATCH, GREEN_GOAL, best);
    if (next == NONE) {
        document_paragraph(document, STYLE_LEAD, "The procedure that does best is %s. It %s.%s",
                           spell_out(report, best), describe(report, best),
                           find_highest(report, SCORE_CATCH, 0, best) != NONE
                               ? " No other procedure keeps it green in 60% of years."
                               : "");
        return;
    }
    const Measured first = of(report, best, SCORE_CATCH);
    const Measured second = of(report, next, SCORE_CATCH);
    const bool is_clear = first.value - second.value > CLEAR * hypot(first.se, second.se);
    document_paragraph(
        document, STYLE_LEAD,
        "Of the procedures that keep the stock green in at least 60%% of years, %s gives the most "
        "catch. It %s. Next is %s, with %s t%s.",
        spell_out(report, best), describe(report, best), spell_out(report, next),
        shown(report, next, SCORE_CATCH), is_clear ? "" : ", a difference that may be chance");
}

/* Each scenario's share of green years and its level of each factor, worst first. */
static Rows read_scenarios(LoopReport *report, const Rows *factors, size_t procedure)
{
    Text sql = {0};
    text_add(&sql, "SELECT share");
    for (size_t i = 0; i < factors->n_rows; i++) {
        text_add(&sql, ", s.");
        text_add_quoted(&sql, factors->cells[i].text, '"');
    }
    text_printf(&sql,
                " FROM (SELECT scenario, avg(green) AS share FROM projection_scores"
                " WHERE procedure_id = %zu AND period_id = 1 GROUP BY scenario)"
                " JOIN scenarios s USING (scenario) ORDER BY 1, scenario",
                procedure + 1);
    return record_select_text(&report->document, report->database, &sql);
}

/* A good mean can hide a bad stock. */
static void write_worst_scenario(LoopReport *report, size_t best)
{
    Document *document = &report->document;
    const Rows factors = loop_varying_factors(report);
    const Rows scenarios = read_scenarios(report, &factors, best);
    size_t missed = 0;
    while (missed < scenarios.n_rows && rows_at(&scenarios, missed)[0].number < GREEN_GOAL) {
        missed++;
    }
    if (missed == 0) {
        return;
    }
    const char *levels = "";
    for (size_t i = 0; i < factors.n_rows; i++) {
        levels = document_format(document, "%s%s%s = %s", levels, i > 0 ? ", " : "",
                                 factors.cells[i].text, loop_level(report, scenarios.cells[1 + i]));
    }
    document_paragraph(document, STYLE_PLAIN,
                       "That is a mean over the scenarios. In %s of the %s, %s misses 60%%. In its "
                       "worst (%s), the stock is green in %s of years.",
                       number_count(missed).text, number_count(scenarios.n_rows).text,
                       name_of(report, best), levels,
                       score_show(SCORE_GREEN, scenarios.cells[0].number).text);
}

static void write_risk(LoopReport *report)
{
    size_t safe = 0;
    size_t real = 0;
    for (size_t i = 0; i < report->n_procedures; i++) {
        real += rule_of(report, i).is_reference ? 0 : 1;
        safe += !rule_of(report, i).is_reference && of(report, i, SCORE_PROB3).value <= RISK_GOAL
                    ? 1
                    : 0;
    }
    const size_t worst = find_highest(report, SCORE_PROB1, 0, NONE);
    if (real < 2 || of(report, worst, SCORE_PROB1).value == 0) {
        return;
    }
    const size_t next = find_highest(report, SCORE_PROB1, 0, worst);
    const bool is_tied =
        next != NONE && of(report, next, SCORE_PROB1).value == of(report, worst, SCORE_PROB1).value;
    document_paragraph(&report->document, STYLE_PLAIN,
                       "%s %s, which %s. ICES asks for a chance of no more than 5%% of being below "
                       "the limit in the worst year, and %s of the %zu procedures meet%s that.",
                       is_tied ? "Several are equally the riskiest. One is" : "The riskiest is",
                       spell_out(report, worst), describe(report, worst),
                       safe == 0 ? "none" : number_count(safe).text, real, safe <= 1 ? "s" : "");
}

static void write_setting(LoopReport *report)
{
    Document *document = &report->document;
    const Rows limit = record_select(
        document, report->database,
        "SELECT value || CASE key WHEN 'limit_b_bmsy' THEN ' of Bmsy' ELSE ' of the unfished "
        "biomass' END FROM settings WHERE section = 'management' AND key GLOB 'limit_*' AND value "
        "NOT NULL");
    const Datum *whole = report->summary.periods.cells;
    document_paragraph(
        document, STYLE_PLAIN,
        "These are means from %.0f to %.0f, over %s scenario%s with %s replicate%s each. Green "
        "means that the "
        "stock is at or above Bmsy, and is fished at or below Fmsy. The limit is %s.",
        whole[1].number, whole[2].number, number_count(report->extent.n_scenarios).text,
        report->extent.n_scenarios == 1 ? "" : "s", number_count(report->extent.n_replicates).text,
        report->extent.n_replicates == 1 ? "" : "s",
        limit.n_rows > 0 ? limit.cells[0].text : "not known");
}

static void write_indices(LoopReport *report)
{
    Document *document = &report->document;
    Text lines = {0};
    if (document_check(document,
                       loop_summary_write_indices(report->database, &lines, document->error)) &&
        lines.length > 0) {
        document_paragraph(document, STYLE_PLAIN, "%s", lines.data);
    }
    text_free(&lines);
}

static void write_warnings(LoopReport *report)
{
    Document *document = &report->document;
    const Rows counts = record_select(
        document, report->database, "SELECT fits_stored, fits_in_study, fits_failed FROM progress");
    if (counts.n_rows == 0) {
        return;
    }
    const NumberText stored = number_count((size_t)counts.cells[0].number);
    if (counts.cells[0].number < counts.cells[1].number) {
        document_paragraph(
            document, STYLE_WARNING,
            "This run is incomplete: it holds %s of the study's %s projections. All that follows "
            "rests on those alone.",
            stored.text, number_count((size_t)counts.cells[1].number).text);
    }
    if (counts.cells[2].number > 0) {
        document_paragraph(
            document, STYLE_WARNING,
            "In %s of %s projections, a procedure gave no limit in some cycle, and the last limit "
            "stayed in force. The column Failed says which procedures these were.",
            number_count((size_t)counts.cells[2].number).text, stored.text);
    }
}

void loop_finding(LoopReport *report)
{
    const size_t best = find_highest(report, SCORE_CATCH, GREEN_GOAL, NONE);
    const size_t greenest = find_highest(report, SCORE_GREEN, 0, NONE);
    if (best != NONE) {
        write_lead(report, best);
        write_worst_scenario(report, best);
    } else if (greenest != NONE && of(report, greenest, SCORE_GREEN).value == 0) {
        document_paragraph(&report->document, STYLE_LEAD,
                           "No procedure keeps the stock green in any year.");
    } else if (greenest != NONE) {
        document_paragraph(
            &report->document, STYLE_LEAD,
            "No procedure keeps the stock green in 60%% of years. The nearest is %s, which %s.",
            spell_out(report, greenest), describe(report, greenest));
    }
    write_risk(report);
    for (size_t i = 0; i < report->n_procedures; i++) {
        if (rule_of(report, i).is_reference) {
            document_paragraph(&report->document, STYLE_PLAIN,
                               "%s is a reference that knows the true Fmsy. It %s.",
                               name_of(report, i), describe(report, i));
        }
    }
    write_setting(report);
    write_indices(report);
    write_warnings(report);
}

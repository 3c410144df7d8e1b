/* Tests a paper's claims, each of the form "this measure is lowest, highest or rising in this
 * factor". */
#include "analysis/sweep/sections/sections.h"

#include "results/claims.h"

#include <string.h>

enum { CLAIM, QUANTITY, MEASURE, FACTOR, LEVEL, EXPECT, AMONG, MOST_LEVELS = 16 };

/* From best to worst; a claim is as good as its worst comparison. */
typedef enum { VERDICT_HOLDS, VERDICT_UNCLEAR, VERDICT_FAILS, VERDICT_UNTESTABLE } Verdict;

static const char *const VERDICTS[] = {"holds", "not distinguishable", "fails",
                                       "cannot be tested here"};

typedef struct {
    Measure measure;
    Quantity quantity;
    Expectation expectation;
    const Variable *factor;
    size_t level;
    Selection among;
} Test;

static size_t position_in(const char *word, const char *const *words)
{
    size_t i = 0;
    while (words[i + 1] != NULL && !word_is(word, words[i])) {
        i++;
    }
    return i;
}

/* Narrows to "a=1:b=2". False if the study lacks one of those. */
static bool narrow(Report *report, const char *conditions, Selection *selection)
{
    char *rest = arena_copy(&report->document.arena, conditions, strlen(conditions), report->error);
    *selection = report->everything;
    while (document_check(&report->document, rest != NULL) && *rest != '\0') {
        const size_t length = strcspn(rest, ":");
        char *level = rest;
        rest += length + (rest[length] == ':');
        level[length] = '\0';
        const Variable *variable =
            outcomes_variable(&report->outcomes, word_trim(word_take(&level, "=")));
        const size_t found = level == NULL ? NO_LEVEL : variable_level(variable, word_trim(level));
        const Selection wider = *selection;
        if (found == NO_LEVEL ||
            !document_check(&report->document, selection_make(&report->outcomes, &wider, variable,
                                                              found, selection, report->error))) {
            return false;
        }
    }
    return !report->document.failed;
}

static bool read_test(Report *report, const Datum *row, Test *test)
{
    static const Measure measures[] = {[CLAIM_MARE] = MEASURE_MARE,
                                       [CLAIM_ABSOLUTE_BIAS] = MEASURE_ABSOLUTE_BIAS,
                                       [CLAIM_SPREAD] = MEASURE_SPREAD};
    test->measure = measures[position_in(row[MEASURE].text, CLAIM_MEASURES)];
    const QuantityList *reported = &report->outcomes.quantities;
    size_t i = 0;
    while (i + 1 < reported->count &&
           !word_is(row[QUANTITY].text, QUANTITY_NAMES[reported->items[i]])) {
        i++;
    }
    test->quantity = reported->items[i];
    test->expectation = (Expectation)position_in(row[EXPECT].text, CLAIM_EXPECTATIONS);
    test->factor = outcomes_variable(&report->outcomes, row[FACTOR].text);
    test->level = variable_level(test->factor, row[LEVEL].text);
    return test->factor != NULL && test->factor->n_levels > 1 &&
           test->factor->n_levels <= MOST_LEVELS &&
           (test->expectation == EXPECT_RISING ? test->factor->is_numeric
                                               : test->level != NO_LEVEL) &&
           narrow(report, row[AMONG].text, &test->among);
}

static bool must_exceed(const Test *test, size_t higher, size_t lower)
{
    if (test->expectation == EXPECT_RISING) {
        return test->factor->values[higher] > test->factor->values[lower];
    }
    return higher != lower && test->level == (test->expectation == EXPECT_HIGHEST ? higher : lower);
}

static Verdict judge(Report *report, const Test *test, Text *evidence)
{
    const Outcomes *outcomes = &report->outcomes;
    const size_t n = test->factor->n_levels;
    Selection at[MOST_LEVELS];
    Measured found = {NAN, NAN};
    bool ok = true;
    for (size_t i = 0; ok && i < n; i++) {
        ok = selection_make(outcomes, &test->among, test->factor, i, &at[i], report->error) &&
             performance_measure(outcomes, test->measure, test->quantity, &at[i], NULL, &found,
                                 report->error);
        text_printf(evidence, "%s%s: %s", i > 0 ? ", " : "", test->factor->labels[i],
                    number_rounded(found.value, 3).text);
    }
    Verdict verdict = VERDICT_HOLDS;
    for (size_t i = 0; ok && i < n * n; i++) {
        if (must_exceed(test, i / n, i % n)) {
            ok = performance_measure(outcomes, test->measure, test->quantity, &at[i / n],
                                     &at[i % n], &found, report->error);
            const bool is_clear =
                difference_is_clear(found, (double)outcomes->extent.n_replicates - 1);
            const Verdict own = isnan(found.value) ? VERDICT_UNTESTABLE
                                : !is_clear        ? VERDICT_UNCLEAR
                                : found.value > 0  ? VERDICT_HOLDS
                                                   : VERDICT_FAILS;
            verdict = own > verdict ? own : verdict;
        }
    }
    (void)document_check(&report->document, ok && text_check(evidence, report->error));
    return verdict;
}

static Verdict add_test(Report *report, const Datum *row, Sheet *sheet)
{
    Test test;
    Text evidence = {0};
    const Verdict verdict =
        read_test(report, row, &test) ? judge(report, &test, &evidence) : VERDICT_UNTESTABLE;
    const bool is_rising = word_is(row[EXPECT].text, "rising");
    sheet_text(sheet, row[CLAIM].text);
    sheet_text(sheet,
               document_format(&report->document, "%s of %s is %s %s %s%s%s", row[MEASURE].text,
                               row[QUANTITY].text, row[EXPECT].text, is_rising ? "with" : "for",
                               row[is_rising ? FACTOR : LEVEL].text,
                               *row[AMONG].text != '\0' ? ", where " : "", row[AMONG].text));
    sheet_texts(sheet, WORD_LIST(VERDICTS[verdict], text_string(&evidence)));
    sheet_end_row(sheet);
    text_free(&evidence);
    return verdict;
}

static void conclude(Report *report, const char *claim, const size_t counts[COUNT_OF(VERDICTS)])
{
    const size_t tested = counts[VERDICT_HOLDS] + counts[VERDICT_UNCLEAR] + counts[VERDICT_FAILS];
    const char *conclusion =
        tested == 0                         ? "cannot be tested with this study"
        : counts[VERDICT_HOLDS] == tested   ? "holds"
        : counts[VERDICT_UNCLEAR] == tested ? "is undecided"
        : counts[VERDICT_FAILS] == tested
            ? "does not hold"
            : document_format(&report->document,
                              "of %zu tests, it holds in %zu, fails in %zu and is undecided in %zu",
                              tested, counts[VERDICT_HOLDS], counts[VERDICT_FAILS],
                              counts[VERDICT_UNCLEAR]);
    document_paragraph(&report->document, STYLE_PLAIN, "%s \u2014 %s%s.", claim, conclusion,
                       tested == 0 || counts[VERDICT_UNTESTABLE] == 0
                           ? ""
                           : document_format(&report->document,
                                             "; but this study allows only %zu of its %zu tests",
                                             tested, tested + counts[VERDICT_UNTESTABLE]));
}

/* A verdict from only some of a claim's tests could mislead, so it is shown whole or not at all. */
Rows report_claims(Report *report)
{
    Text sql = {0};
    text_add(&sql,
             "SELECT claim || '', quantity || '', measure || '', factor || '', "
             "level || '', expect || '', among || '' FROM published_claims c"
             " WHERE claim || quantity || measure || factor || level || expect || among NOT NULL"
             " AND NOT EXISTS (SELECT 1 FROM published_claims WHERE claim = c.claim");
    views_write_each(&report->outcomes.quantities, " AND lower(quantity) <> '@'", &sql);
    text_add(&sql, ") ORDER BY position");
    return record_select_text(&report->document, report->outcomes.database, &sql);
}

void report_judge_claims(Report *report)
{
    const Rows rows = report_claims(report);
    if (rows.n_rows == 0) {
        return;
    }
    Sheet sheet = {0};
    size_t counts[COUNT_OF(VERDICTS)] = {0};
    document_paragraph(&report->document, STYLE_PLAIN,
                       "These are the paper's claims, tested on this study's fits.");
    sheet_texts(&sheet, WORD_LIST("claim", "test", "verdict", "values"));
    sheet_end_row(&sheet);
    for (size_t i = 0; i < rows.n_rows; i++) {
        const Datum *row = rows_at(&rows, i);
        counts[add_test(report, row, &sheet)]++;
        if (i + 1 == rows.n_rows ||
            strcmp(row[CLAIM].text, rows_at(&rows, i + 1)[CLAIM].text) != 0) {
            conclude(report, row[CLAIM].text, counts);
            memset(counts, 0, sizeof counts);
        }
    }
    document_fold_next(&report->document);
    document_table(&report->document, &sheet, "published_claims", "The tests of the claims",
                   "A test holds if every comparison that it implies goes its way by more than "
                   "Monte Carlo error, and fails if any goes "
                   "the other way by that much. Bias and spread (the SD of the relative error) are "
                   "found within each scenario, then averaged.");
}

#include "study/loop/scoring.h"

#include <ctype.h>

/* A stock that is held exactly at MSY is green, whichever way its numbers round. */
#define ROUNDING 1e-6

static bool is_overfished(const ManagedYear *year)
{
    return year->b_bmsy < 1 - ROUNDING;
}

static bool is_overfishing(const ManagedYear *year)
{
    return year->f_fmsy > 1 + ROUNDING;
}

static bool is_below_limit(const Management *management, const ManagedYear *year)
{
    return year->b_bmsy < management->limit_b_bmsy || year->depletion < management->limit_depletion;
}

static char letter_of(const Management *management, const ManagedYear *year)
{
    const Quadrant quadrant = is_overfishing(year)
                                  ? (is_overfished(year) ? KOBE_RED : KOBE_ORANGE)
                                  : (is_overfished(year) ? KOBE_YELLOW : KOBE_GREEN);
    const char letter = QUADRANT_LETTERS[quadrant];
    return (char)(is_below_limit(management, year) ? toupper(letter) : letter);
}

/* Each score is a sum over a count. */
typedef struct {
    double sums[STORED_SCORES], counts[STORED_SCORES];
} Tally;

static void add(Tally *tally, Score score, double value, double count)
{
    tally->sums[score] += value;
    tally->counts[score] += count;
}

/* A rise from nothing is no share of it. */
static void add_change(Tally *tally, Score score, double before, double now)
{
    if (before > 0 || now == 0) {
        add(tally, score, before > 0 ? fabs(now - before) / before : 0, 1);
    }
}

static void add_year(Tally *tally, const Management *management, const ManagedYear *year,
                     double msy)
{
    add(tally, SCORE_GREEN, !is_overfished(year) && !is_overfishing(year), 1);
    add(tally, SCORE_NOT_OVERFISHED, !is_overfished(year), 1);
    add(tally, SCORE_NO_OVERFISHING, !is_overfishing(year), 1);
    add(tally, SCORE_PROB1, is_below_limit(management, year), 1);
    add(tally, SCORE_B_BMSY, year->b_bmsy, 1);
    add(tally, SCORE_F_FMSY, year->f_fmsy, 1);
    add(tally, SCORE_DEPLETION, year->depletion, 1);
    add(tally, SCORE_CATCH, year->caught, 1);
    add(tally, SCORE_CATCH_MSY, year->caught / msy, 1);
    add(tally, SCORE_CLOSURES, year->tac == 0, 1);
    add(tally, SCORE_SHORTFALLS, year->is_short, 1);
    add(tally, SCORE_FAILURES, year->starts_cycle && year->has_failed, year->starts_cycle);
}

/* The step from the history into the projection is not counted as a change. */
static void score_period(const Management *management, const ManagedYear *years, Period period,
                         double msy, double scores[STORED_SCORES])
{
    Tally tally = {{0}, {0}};
    for (size_t t = period.from - 1; t < period.to; t++) {
        add_year(&tally, management, &years[t], msy);
        if (t > 0) {
            add_change(&tally, SCORE_AAV, years[t - 1].caught, years[t].caught);
            add(&tally, SCORE_VARIABILITY, fabs(years[t].caught - years[t - 1].caught),
                (years[t].caught + years[t - 1].caught) / 2);
        }
        if (t > 0 && years[t].starts_cycle) {
            add_change(&tally, SCORE_TAC_CHANGE, years[t - management->interval].tac, years[t].tac);
        }
    }
    add(&tally, SCORE_PROB2, tally.sums[SCORE_PROB1] > 0, 1);
    for (size_t score = 0; score < STORED_SCORES; score++) {
        scores[score] = tally.counts[score] > 0 ? tally.sums[score] / tally.counts[score] : NAN;
    }
}

void scoring_fill(const Management *management, const ManagedYear *years, double msy,
                  Projection *out)
{
    out->failures = 0;
    for (size_t t = 0; t < management->years; t++) {
        out->states[t] = letter_of(management, &years[t]);
        out->failures += years[t].starts_cycle && years[t].has_failed ? 1 : 0;
    }
    out->states[management->years] = '\0';
    out->has_no_limit = out->failures * management->interval >= management->years;
    for (size_t i = 0; i < management->n_periods; i++) {
        score_period(management, years, management->periods[i], msy, out->scores[i]);
    }
}

/* What is measured of each projection over each period. docs/closed-loop.md lists the same. */
#ifndef GLAUCA_RESULTS_LOOP_SCORES_H
#define GLAUCA_RESULTS_LOOP_SCORES_H

/* Each with its name in tables, its label for people, and its definition. */
// clang-format off
#define SCORES(ROW) \
    ROW(GREEN, "green", "Green", "The share of years with B at or above Bmsy and F at or below Fmsy.") \
    ROW(NOT_OVERFISHED, "not_overfished", "Not overfished", "The share of years with B at or above Bmsy.") \
    ROW(NO_OVERFISHING, "no_overfishing", "No overfishing", "The share of years with F at or below Fmsy.") \
    ROW(PROB1, "prob1", "Below limit", "The share of years with B below the limit (Prob1 of ICES).") \
    ROW(PROB2, "prob2", "Ever below", "The chance that B is below the limit at least once (Prob2).") \
    ROW(B_BMSY, "b_bmsy", "B/Bmsy", "The mean of B/Bmsy.") \
    ROW(F_FMSY, "f_fmsy", "F/Fmsy", "The mean of F/Fmsy.") \
    ROW(DEPLETION, "depletion", "Depletion", "The mean of B over its unfished level.") \
    ROW(CATCH, "catch", "Catch (t)", "The mean yearly catch, in tonnes, whether or not it is reported.") \
    ROW(CATCH_MSY, "catch_msy", "Catch/MSY", "That catch over MSY. Both are landings, unless discards are reported too.") \
    ROW(AAV, "aav", "AAV", "The mean change in catch from one year to the next, as a share of the earlier catch. A rise from no catch is left out.") \
    ROW(TAC_CHANGE, "tac_change", "Limit change", "The same for the limit, from one cycle to the next.") \
    ROW(VARIABILITY, "variability", "Variability", "The mean change in catch from one year to the next, over the mean catch of those pairs of years. Unlike AAV, it is not inflated by small catches.") \
    ROW(CLOSURES, "closures", "Closed", "The share of years with a limit of 0.") \
    ROW(SHORTFALLS, "shortfalls", "Short", "The share of years in which the stock could not supply the catch at the largest F.") \
    ROW(FAILURES, "failures", "Failed", "The share of cycles in which the procedure gave no limit, so that the last one stayed.")

/* This one is not a mean over projections, so none of them has it. */
#define SCORE_OF_ALL(ROW) \
    ROW(PROB3, "prob3", "Worst year", "The highest chance, in any one year, that B is below the limit (Prob3).")
// clang-format on

#define SCORE_ID(id, name, label, definition) SCORE_##id,
typedef enum { SCORES(SCORE_ID) SCORE_OF_ALL(SCORE_ID) SCORE_COUNT } Score;
enum { STORED_SCORES = SCORE_PROB3 };

typedef struct {
    const char *name, *label, *definition;
} ScoreText;

extern const ScoreText SCORE_TEXTS[SCORE_COUNT];

/* The period of all the years. Its metrics have the scores' own names, and those of another period
 * end with _ and its name. */
#define WHOLE_PERIOD "all"

/* A year's letter is that of its Kobe quadrant, and is a capital if the stock is below the limit.
 */
#define QUADRANT_LETTERS "gyor"

#endif

/* The doubts that can attend a result, by the short names that databases keep. */
#ifndef GLAUCA_STOCK_WARNING_H
#define GLAUCA_STOCK_WARNING_H

#include <stdbool.h>
#include <stdint.h>

/* Each with its name, what it is about, and its meaning. A new one goes at the end, since databases
 * number them. docs/warnings.md lists the same. */
// clang-format off
#define WARNINGS(ROW) \
    ROW(R_AT_BOUND, "r_at_bound", ASSUMPTIONS, "r reaches a bound of its prior, and the estimates depend on that bound") \
    ROW(K_AT_BOUND, "k_at_bound", ASSUMPTIONS, "K reaches a bound of its prior, and the estimates depend on that bound") \
    ROW(SHAPE_AT_BOUND, "shape_at_bound", ASSUMPTIONS, "the shape reaches a bound of its prior, and the estimates depend on that bound") \
    ROW(STEEPNESS_AT_BOUND, "steepness_at_bound", ASSUMPTIONS, "steepness reaches a bound of its prior, and the estimates depend on that bound") \
    ROW(START_AT_BOUND, "start_at_bound", ASSUMPTIONS, "the first year's depletion or F reaches a bound of its prior") \
    ROW(Q_AT_BOUND, "q_at_bound", ASSUMPTIONS, "a catchability reaches a bound of its prior, which may not suit the units") \
    ROW(OTHER_AT_BOUND, "other_at_bound", ASSUMPTIONS, "another parameter reaches a bound of its prior") \
    ROW(UNFISHED_START, "unfished_start", ASSUMPTIONS, "the model starts unfished, yet the first catch is over a third of the largest") \
    ROW(SE_IGNORED, "se_ignored", ASSUMPTIONS, "the engine does not use the standard errors of an index") \
    ROW(NO_FITTED_PEAK, "no_fitted_peak", ASSUMPTIONS, "the fitted model's yield has no peak, so its Fmsy is only the end of a search") \
    ROW(CATCH_TOO_LARGE, "catch_too_large", ENGINE, "no stock that the priors allow could have supplied the catches") \
    ROW(IMPRECISE_MEAN, "imprecise_mean", ENGINE, "the quadrature did not reach its tolerance") \
    ROW(IMPRECISE_INTERVAL, "imprecise_interval", ENGINE, "a median or an interval end is imprecise, though the means are precise") \
    ROW(NARROW_PEAK, "narrow_peak", ENGINE, "the likelihood may have a peak that is too narrow to compute") \
    ROW(MISSED_PEAK, "missed_peak", ENGINE, "the chains agree, but have missed a part of the posterior") \
    ROW(NOT_CONVERGED, "not_converged", ENGINE, "the chains or the search did not settle") \
    ROW(FEW_DRAWS, "few_draws", ENGINE, "there are under 400 effective draws") \
    ROW(DIVERGENCES, "divergences", ENGINE, "some transitions diverged, so a corner of the posterior may be missing") \
    ROW(TREE_DEPTH, "tree_depth", ENGINE, "some transitions reached the greatest tree depth") \
    ROW(LOW_BFMI, "low_bfmi", ENGINE, "the tails were explored slowly") \
    ROW(SEVERAL_MODES, "several_modes", ENGINE, "not every starting point led to the highest mode") \
    ROW(MODE_AT_BOUND, "mode_at_bound", ENGINE, "the mode is at a bound of a prior, so the intervals are one-sided and rough") \
    ROW(NEAR_COLLAPSE, "near_collapse", ENGINE, "the best stock only just survives its catches, so there may be a higher peak") \
    ROW(R_ABOVE_ONE, "r_above_one", ENGINE, "the best stock has an r above 1, so there may be a higher peak") \
    ROW(SHORT_INDEX, "short_index", ENGINE, "an index has so few values that the model may fit them exactly") \
    ROW(PEEL_NOT_CONVERGED, "peel_not_converged", ENGINE, "a peel has not converged") \
    ROW(IMPOSSIBLE_ESTIMATE, "impossible_estimate", ENGINE, "an estimate was one that no stock can have, such as a negative MSY, so the fit failed") \
    ROW(NO_YIELD_PEAK, "no_yield_peak", TRUTH, "the true yield has no peak, so Fmsy is only the end of a search, and MSY, B/Bmsy and F/Fmsy mean little; check selectivity against maturity, and steepness") \
    ROW(FMSY_ABOVE_MAX_F, "fmsy_above_max_f", TRUTH, "the true Fmsy is above max_f, so it cannot be reached and no catch counts as overfishing") \
    ROW(BMSY_NOT_REACHED, "bmsy_not_reached", TRUTH, "the future stock differs from that of the reference points, so that Fmsy leads to a biomass over 10% from Bmsy") \
    ROW(FISHED_HARD, "fished_hard", ASSUMPTIONS, "the prior on MSY assumes that the stock has at some time been fished hard") \
    ROW(FLEETS_AS_ONE, "fleets_as_one", ASSUMPTIONS, "the catch is only a total, so the fleets are taken to keep their shares of F") \
    ROW(STOCKS_NOT_CONVERGED, "stocks_not_converged", TRUTH, "the fit that the stocks are drawn from has not converged, so they may cover too little of its posterior; check that the stock can follow the indices") \
    ROW(STOCKS_FISHED_HARD, "stocks_fished_hard", TRUTH, "the data leave room for a larger stock than the prior on its size does, which assumes that it has at some time been fished hard; if it never was, widen msy_over_max_catch in [conditioning]")
// clang-format on

#define WARNING_ID(id, name, topic, meaning) WARNING_##id,
typedef enum { WARNINGS(WARNING_ID) WARNING_COUNT } Warning;

/* How a fit was computed, what its model takes for granted, or what it is scored against. */
typedef enum { ABOUT_ENGINE, ABOUT_ASSUMPTIONS, ABOUT_TRUTH } WarningTopic;

typedef struct {
    const char *name;
    WarningTopic topic;
    const char *meaning;
} WarningText;

extern const WarningText WARNING_TEXTS[WARNING_COUNT];

/* A set of them. */
typedef uint64_t Warnings;
_Static_assert(WARNING_COUNT <= 53, "a set is stored by way of a double");

static inline Warnings warnings_of(Warning warning)
{
    return (Warnings)1 << warning;
}

static inline bool warnings_have(Warnings warnings, Warning warning)
{
    return (warnings & warnings_of(warning)) != 0;
}

#endif

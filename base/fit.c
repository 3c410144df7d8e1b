#include "base/fit.h"

const char *const QUANTITY_NAMES[QUANTITY_COUNT] = {"msy", "depletion", "r",     "k",
                                                    "p",   "b_bmsy",    "f_fmsy"};
const char *const QUANTITY_LABELS[QUANTITY_COUNT] = {"MSY", "depletion", "r",     "K",
                                                     "p",   "B/Bmsy",    "F/Fmsy"};
const char *const FIT_STATUS_NAMES[FIT_STATUS_COUNT] = {"ok", "imprecise", "not_converged",
                                                        "failed", "catch_not_supplied"};
const double LEVEL_PROBABILITIES[LEVEL_COUNT] = {0.025, 0.5, 0.975};

Fit fit_without_estimates(FitStatus status)
{
    Fit fit = {.status = status, .mean_error = NAN, .interval_error = NAN, .rhat = NAN, .ess = NAN};
    for (Quantity q = 0; q < QUANTITY_COUNT; q++) {
        fit.summary[q] = SUMMARY_UNKNOWN;
    }
    return fit;
}

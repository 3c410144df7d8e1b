#include "em/priors/rejection.h"

#include <stdio.h>

static const char *const REASONS[REJECT_TRAIT] = {
    [ACCEPTED] = "kept",
    [REJECT_GROWTH] = "the lengths do not rise with age toward a limit",
    [REJECT_NO_LENGTH] = "the length at age 1 is not above 0",
    [REJECT_LINF] = "linf is too far from stock_linf",
    [REJECT_WEIGHT] = "the weight at reference_length is outside its limits",
    [REJECT_MATURITY_LENGTH] = "females never reach maturity_length_50",
    [REJECT_IMMATURE] = "no female matures by max_age",
    [REJECT_NO_YIELD] = "no fish can be caught, so there is no yield curve",
    [REJECT_UNSOLVED] = "the rate has no finite value, as at a steepness of 1",
    [REJECT_DECLINE] = "the population declines without fishing",
    [REJECT_LOW_STEEPNESS] = "steepness is 0.2 or less, so the stock cannot replace itself",
    [REJECT_HIGH_RATE] = "r is above highest_r of [limits]",
    [REJECT_CAPTURE] = "fish never grow to capture_length",
    [REJECT_FEW_WEIGHTS] = "fewer than 3 years have fish of different weights above capture_length",
    [REJECT_NO_DECLINE] =
        "the fit finds no rise in mortality, as when Linf is too small for the weights",
    [FILTER_RATE] = "r is above highest_r of [pushforward]",
    [FILTER_COLLAPSE] = "the stock ends below lowest_depletion",
    [FILTER_TREND] = "the recent trend is outside lowest_trend to highest_trend",
    [FILTER_CATCH] = "a simulated catch is above highest_catch",
};

RejectionText rejection_text(Rejection rejection, const Traits *traits)
{
    RejectionText out;
    if (rejection < REJECT_TRAIT) {
        (void)snprintf(out.text, sizeof out.text, "%s", REASONS[rejection]);
    } else {
        const Trait *trait = &traits->of[rejection - REJECT_TRAIT];
        (void)snprintf(out.text, sizeof out.text, "%s is not between %.3g and %.3g", trait->name,
                       trait->lo > 0 && trait->lo < 1e-300 ? 0 : trait->lo, trait->hi);
    }
    return out;
}

Rejection rejection_commonest(const size_t counts[REJECTION_COUNT])
{
    Rejection commonest = ACCEPTED + 1;
    for (Rejection reason = commonest; reason < REJECTION_COUNT; reason++) {
        commonest = counts[reason] > counts[commonest] ? reason : commonest;
    }
    return commonest;
}

/* Whether to trust a fit, and what it says of the stock, in words. */
#include "base/words.h"
#include "results/fit_tables.h"

#define FEWEST_EFFECTIVE_DRAWS 400.0
#define LOWEST_BFMI 0.3

static void doubt_chains(const Posterior *posterior, double max_rhat, Text *lines)
{
    const SamplerHealth *health = &posterior->health;
    const Scalar *worst = posterior_worst_rhat(posterior);
    const Scalar *scarce = posterior_worst_ess(posterior);
    const double ess = fmin(scarce->convergence.ess_bulk, scarce->convergence.ess_tail);
    if (!(worst->convergence.rhat < max_rhat)) {
        text_printf(lines,
                    "R-hat is %.3f for %s, and should be under %g; raise model.warmup and "
                    "model.draws, or narrow the priors that the data do not inform.\n",
                    worst->convergence.rhat, worst->name, max_rhat);
    } else if (ess < FEWEST_EFFECTIVE_DRAWS) {
        text_printf(lines, "There are only %.0f effective draws of %s; raise model.draws.\n", ess,
                    scarce->name);
    }
    if (health->divergences > 0) {
        text_printf(lines,
                    "%zu of %zu transitions diverged, so a corner of the posterior may be missing; "
                    "raise model.target_acceptance toward 0.99.\n",
                    health->divergences, posterior_draws(posterior));
    }
    if (health->cut_short > 0) {
        text_printf(lines,
                    "%zu transitions reached the greatest tree depth; raise model.max_depth.\n",
                    health->cut_short);
    }
    if (health->bfmi < LOWEST_BFMI) {
        text_printf(lines,
                    "BFMI is %.2f, under %g, so the tails are explored slowly; narrow the priors "
                    "on the SDs.\n",
                    health->bfmi, LOWEST_BFMI);
    }
}

static void doubt_mode(const Posterior *posterior, Text *lines)
{
    const ModeSearch *mode = &posterior->mode;
    if (posterior->status == FIT_NOT_CONVERGED) {
        text_add(lines, "The search did not settle on a peak; fix a parameter that the data do not "
                        "inform, or narrow its prior.\n");
    }
    if (mode->agreeing < mode->starts) {
        text_printf(
            lines,
            "Only %zu of %zu starting points led to this mode, which is the highest found; "
            "raise model.starts, or sample the posterior with model.inference = posterior.\n",
            mode->agreeing, mode->starts);
    }
    for (size_t i = 0; i < posterior->n_scalars; i++) {
        const Scalar *scalar = &posterior->scalars[i];
        if (scalar->is_at_bound) {
            text_printf(lines,
                        "The estimate of %s is at a bound of its prior, %s. Standard errors "
                        "take it as known, and so are too small.\n",
                        scalar->name, number_rounded(scalar->summary.mean, 3).text);
        }
    }
}

void verdict_write_doubts(const Posterior *posterior, double max_rhat, Text *lines)
{
    if (posterior->status == FIT_NOT_CONVERGED) {
        text_add(lines, "This fit has NOT converged; do not use its numbers.\n");
    }
    if (posterior->mode.starts > 0) {
        doubt_mode(posterior, lines);
    } else {
        doubt_chains(posterior, max_rhat, lines);
    }
    for (size_t i = 0; i < posterior->n_peels; i++) {
        if (!posterior->peels[i].has_converged) {
            text_printf(lines,
                        "The peel to %zu has not converged, so Mohn's rho and MASE are rough.\n",
                        (size_t)posterior->data->first_year + posterior->peels[i].last);
        }
    }
}

static void add_estimate(const Posterior *posterior, Quantity q, Text *sentence)
{
    const Summary *summary = &posterior->scalars[q].summary;
    const double best =
        posterior->mode.starts > 0 ? summary->mean : summary->quantile[LEVEL_MEDIAN];
    text_printf(sentence, "%s (%s to %s)", number_rounded(best, 3).text,
                number_rounded(summary->quantile[LEVEL_LOWER], 3).text,
                number_rounded(summary->quantile[LEVEL_UPPER], 3).text);
}

void verdict_write_status(const Posterior *posterior, Text *sentence)
{
    const Observations *data = posterior->data;
    double stock[KOBE_COUNT];
    double fishing[KOBE_COUNT];
    posterior_kobe(posterior, posterior->paths, data->n_years - 1, stock);
    posterior_kobe(posterior, posterior->paths, observations_catch_years(data) - 1, fishing);
    text_printf(sentence, "In %d, B/Bmsy was ", observations_last_year(data));
    add_estimate(posterior, QUANTITY_B_BMSY, sentence);
    if (data->ends_without_catch) {
        text_printf(sentence, ", and in %d", observations_catch_year(data));
    }
    text_add(sentence, data->ends_without_catch ? " F/Fmsy was " : " and F/Fmsy was ");
    add_estimate(posterior, QUANTITY_F_FMSY, sentence);
    text_printf(sentence,
                ". The probability that the stock was overfished is %.0f%%, and of overfishing "
                "%.0f%%. MSY is ",
                100 * (stock[KOBE_YELLOW] + stock[KOBE_RED]),
                100 * (fishing[KOBE_ORANGE] + fishing[KOBE_RED]));
    add_estimate(posterior, QUANTITY_MSY, sentence);
    text_add(sentence, ".");
}

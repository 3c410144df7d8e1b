#include "em/posterior/convergence.h"

/* More divergent transitions than this, as a share of the draws, and the draws are not trusted. */
#define MOST_DIVERGENT 0.01
#define FEWEST_EFFECTIVE_DRAWS 400.0
#define LOWEST_BFMI 0.3

static void doubt_draws(Estimate *estimate, const Tuning *tuning)
{
    const Scalar *worst = estimate_worst_rhat(estimate);
    const Scalar *scarce = estimate_worst_ess(estimate);
    const double ess = fmin(scarce->convergence.ess_bulk, scarce->convergence.ess_tail);
    const bool agrees = worst->convergence.rhat < tuning->max_rhat;
    if (tuning->is_brief && agrees && estimate->detail == DETAIL_SCORES) {
        return; /* few draws are what was asked for */
    }
    if (tuning->is_brief && !(agrees && ess >= FEWEST_EFFECTIVE_DRAWS)) {
        estimate_doubt(estimate, agrees ? WARNING_FEW_DRAWS : WARNING_NOT_CONVERGED,
                       "A brief run left an R-hat of %.3f and %.0f effective draws; " BRIEF_REMEDY
                       ".",
                       worst->convergence.rhat, ess);
    } else if (!agrees) {
        estimate_doubt(
            estimate, WARNING_NOT_CONVERGED,
            "R-hat is %.3f for %s, and should be under %g; raise model.warmup above %zu and "
            "model.draws above %zu, or narrow the priors that the data do not inform.",
            worst->convergence.rhat, worst->name, tuning->max_rhat, tuning->warmup, tuning->draws);
    } else if (ess < FEWEST_EFFECTIVE_DRAWS) {
        estimate_doubt(estimate, WARNING_FEW_DRAWS,
                       "There are only %.0f effective draws of %s; raise model.draws above %zu.",
                       ess, scarce->name, tuning->draws);
    }
}

/* No remedy is offered that has already been tried. */
static void doubt_trajectories(Estimate *estimate, const Tuning *tuning)
{
    static const char narrow[] = "narrow the priors that the data do not inform";
    const SamplerHealth *health = &estimate->health;
    if (health->divergences > 0) {
        estimate_doubt(
            estimate, WARNING_DIVERGENCES,
            "%zu of %zu transitions diverged, so a corner of the posterior may be missing; %s.",
            health->divergences, estimate_draws(estimate),
            tuning->can_shorten_steps ? "raise model.target_acceptance to 0.99" : narrow);
    }
    if (health->cut_short > 0) {
        estimate_doubt(estimate, WARNING_TREE_DEPTH,
                       "%zu transitions reached the greatest tree depth; %s.", health->cut_short,
                       tuning->can_deepen_trees ? "raise model.max_depth" : narrow);
    }
    if (health->steps > 0 && health->bfmi < LOWEST_BFMI) {
        estimate_doubt(
            estimate, WARNING_LOW_BFMI,
            "BFMI is %.2f, under %g, so the tails are explored slowly; narrow the priors "
            "on the SDs.",
            health->bfmi, LOWEST_BFMI);
    }
}

void convergence_judge(Estimate *estimate, const Tuning *tuning, const char *remedy)
{
    estimate->rhat = estimate_worst_rhat(estimate)->convergence.rhat;
    estimate->ess = estimate->scalars[QUANTITY_MSY].convergence.ess_bulk;
    const bool is_sound =
        remedy == NULL && estimate->rhat < tuning->max_rhat &&
        (double)estimate->health.divergences <= MOST_DIVERGENT * (double)estimate_draws(estimate);
    estimate->status = is_sound ? FIT_OK : FIT_NOT_CONVERGED;
    if (remedy != NULL) {
        estimate_doubt(estimate, WARNING_NOT_CONVERGED,
                       "The sampler could hardly move, even at its greatest effort; %s.", remedy);
        return;
    }
    doubt_draws(estimate, tuning);
    doubt_trajectories(estimate, tuning);
}

#include "stock/estimate_builder.h"

#include "base/draws.h"
#include "em/inference/tree.h"

#include <math.h>
#include <string.h>

/* More divergent transitions than this, as a share of the draws, and the draws are not trusted. */
#define MOST_DIVERGENT 0.01
#define FEWEST_EFFECTIVE_DRAWS 400.0
#define LOWEST_BFMI 0.3

void estimate_reset(Estimate *estimate, const Observations *data, Detail detail)
{
    memset(estimate, 0, offsetof(Estimate, scalars));
    estimate->data = data;
    estimate->detail = detail;
    estimate->status = FIT_FAILED;
    estimate->mean_error = estimate->interval_error = estimate->rhat = estimate->ess = NAN;
    estimate->mase = NAN;
    estimate->message[0] = '\0';
    for (Quantity q = 0; q < QUANTITY_COUNT; q++) {
        estimate->scalars[q] =
            (Scalar){QUANTITY_NAMES[q], .summary = SUMMARY_UNKNOWN, {NAN, NAN, NAN}};
    }
    estimate->n_scalars = QUANTITY_COUNT;
}

void estimate_keep_scores(Estimate *estimate)
{
    estimate->description = estimate->workings = NULL;
    estimate->n_scalars = QUANTITY_COUNT;
    for (Quantity q = 0; q < QUANTITY_COUNT; q++) {
        estimate->scalars[q].draws = NULL;
    }
}

void estimate_fail_to_supply(Estimate *estimate)
{
    estimate_reset(estimate, estimate->data, estimate->detail);
    estimate_doubt(estimate, WARNING_CATCH_TOO_LARGE,
                   "No stock that the priors allow could have supplied these catches; raise "
                   "the upper bound of the prior on K (model.k_over_max_catch or model.k), "
                   "and check the units of catch.");
}

static double *unknown_draws(const Estimate *estimate, Arena *arena, Error *error)
{
    double *draws = arena_array(arena, estimate_draws(estimate), sizeof(double), error);
    for (size_t i = 0; draws != NULL && i < estimate_draws(estimate); i++) {
        draws[i] = NAN;
    }
    return draws;
}

bool path_allocate(Path *path, size_t n_years, size_t n_draws, Arena *arena, Error *error)
{
    path->draws = arena_array(arena, n_years * n_draws, sizeof(double), error);
    path->by_year = arena_array(arena, n_years, sizeof(Summary), error);
    return path->draws != NULL && path->by_year != NULL;
}

static bool check_size(const Estimate *estimate, size_t dimension, Error *error)
{
    if (dimension == 0) {
        return FAIL_INPUT(
            error, "every parameter is fixed, so there is nothing to estimate; give K a prior");
    }
    const Observations *data = estimate->data;
    const size_t paths = estimate_has_paths(estimate) ? PATH_COUNT + 2 * data->n_indices : 0;
    const double each = (double)(dimension + MAX_SCALARS + paths * data->n_years);
    return each * (double)estimate_draws(estimate) <= MAX_POSTERIOR_NUMBERS ||
           FAIL_INPUT(error,
                      "%zu draws of this model are beyond the limit of %.1f GB; lower model.draws "
                      "to %.0f or less",
                      estimate_draws(estimate), MAX_POSTERIOR_NUMBERS * sizeof(double) / 1e9,
                      floor(MAX_POSTERIOR_NUMBERS / each / (double)estimate->chains));
}

bool estimate_begin(Estimate *estimate, size_t dimension, Arena *arena, Error *error)
{
    const size_t n_years = estimate->data->n_years;
    const size_t n = estimate_draws(estimate);
    bool ok = check_size(estimate, dimension, error);
    for (Quantity q = 0; ok && q < QUANTITY_COUNT; q++) {
        estimate->scalars[q].draws = unknown_draws(estimate, arena, error);
        ok = estimate->scalars[q].draws != NULL;
    }
    for (PathName name = 0; ok && estimate_has_paths(estimate) && name < PATH_COUNT; name++) {
        ok = path_allocate(&estimate->paths[name], n_years, n, arena, error);
    }
    for (size_t k = 0; ok && estimate_has_paths(estimate) && k < estimate->data->n_indices; k++) {
        IndexFit *index = &estimate->indices[k];
        index->log_sd = arena_array(arena, n_years * n, sizeof(double), error);
        ok = index->log_sd != NULL && path_allocate(&index->expected, n_years, n, arena, error);
    }
    return ok;
}

Scalar *estimate_add(Estimate *estimate, const char *name, const char *suffix, Arena *arena,
                     Error *error)
{
    if (estimate->n_scalars == MAX_SCALARS) {
        (void)FAIL_INPUT(error, "more than the limit of %d parameters to report; use fewer indices",
                         MAX_SCALARS);
        return NULL;
    }
    Scalar *scalar = &estimate->scalars[estimate->n_scalars++];
    *scalar = (Scalar){suffix == NULL ? name : arena_printf(arena, error, "%s_%s", name, suffix),
                       unknown_draws(estimate, arena, error), SUMMARY_UNKNOWN,
                       .convergence = {NAN, NAN, NAN}};
    return scalar->name != NULL && scalar->draws != NULL ? scalar : NULL;
}

bool estimate_set_prior(const Estimate *estimate, Scalar *scalar, const Unknown *unknown,
                        double unit, Arena *arena, Error *error)
{
    if (scalar == NULL || !unknown_is_free(unknown)) {
        return scalar != NULL;
    }
    const double ends[] = {pow(unknown->prior.lo, unknown->power),
                           pow(unknown->prior.hi, unknown->power)};
    scalar->lo = unit * fmin(ends[0], ends[1]);
    scalar->hi = unit * fmax(ends[0], ends[1]);
    scalar->fades_at_zero =
        unknown->prior.family != FAMILY_UNIFORM && unknown->prior.family != FAMILY_NORMAL;
    if (!estimate_has_paths(estimate)) {
        return true;
    }
    double *quantiles = arena_array(arena, PRIOR_QUANTILES, sizeof *quantiles, error);
    for (size_t i = 0; quantiles != NULL && i < PRIOR_QUANTILES; i++) {
        quantiles[i] = unit * unknown_quantile(unknown, ((double)i + 0.5) / PRIOR_QUANTILES);
    }
    scalar->prior = quantiles;
    return quantiles != NULL;
}

bool path_summarise(Path *path, size_t n_years, size_t n_draws, Error *error)
{
    bool ok = true;
    for (size_t t = 0; ok && t < n_years; t++) {
        ok = draws_summarise((Draws){path->draws + t * n_draws, 1, n_draws, 0}, &path->by_year[t],
                             error);
    }
    return ok;
}

static Draws draws_of(const Estimate *estimate, const Scalar *scalar)
{
    return (Draws){scalar->draws, estimate->chains, estimate->length, scalar->chosen};
}

bool estimate_summarise_scalars(Estimate *estimate, Error *error)
{
    bool ok = true;
    for (size_t i = 0; ok && i < estimate->n_scalars; i++) {
        Scalar *scalar = &estimate->scalars[i];
        ok = draws_summarise(draws_of(estimate, scalar), &scalar->summary, error);
        if (scalar->is_point) {
            scalar->summary = summary_of_point(scalar->summary.quantile[LEVEL_MEDIAN]);
        }
    }
    return ok;
}

bool estimate_summarise_paths(Estimate *estimate, Error *error)
{
    const size_t n_years = estimate_has_paths(estimate) ? estimate->data->n_years : 0;
    const size_t n = estimate_draws(estimate);
    bool ok = true;
    for (PathName name = 0; ok && name < PATH_COUNT; name++) {
        ok = path_summarise(&estimate->paths[name], n_years, n, error);
    }
    for (size_t k = 0; ok && k < estimate->data->n_indices; k++) {
        ok = path_summarise(&estimate->indices[k].expected, n_years, n, error);
    }
    return ok;
}

bool estimate_summarise(Estimate *estimate, Error *error)
{
    return estimate_summarise_scalars(estimate, error) && estimate_summarise_paths(estimate, error);
}

bool estimate_diagnose(Estimate *estimate, Error *error)
{
    for (size_t i = 0; i < estimate->n_scalars; i++) {
        Scalar *scalar = &estimate->scalars[i];
        const Summary *summary = &scalar->summary;
        if (summary->quantile[LEVEL_LOWER] < summary->quantile[LEVEL_UPPER] &&
            !draws_convergence(draws_of(estimate, scalar), &scalar->convergence, error)) {
            return false;
        }
    }
    return true;
}

static void doubt_draws(Estimate *estimate, const Model *model)
{
    const Scalar *worst = estimate_worst_rhat(estimate);
    const Scalar *scarce = estimate_worst_ess(estimate);
    const double ess = fmin(scarce->convergence.ess_bulk, scarce->convergence.ess_tail);
    if (!(worst->convergence.rhat < model->max_rhat)) {
        estimate_doubt(
            estimate, WARNING_NOT_CONVERGED,
            "R-hat is %.3f for %s, and should be under %g; raise model.warmup above %zu and "
            "model.draws above %zu, or narrow the priors that the data do not inform.",
            worst->convergence.rhat, worst->name, model->max_rhat, model->nuts.warmup,
            model->nuts.draws);
    } else if (ess < FEWEST_EFFECTIVE_DRAWS) {
        estimate_doubt(estimate, WARNING_FEW_DRAWS,
                       "There are only %.0f effective draws of %s; raise model.draws above %zu.",
                       ess, scarce->name, model->nuts.draws);
    }
}

/* No remedy is offered that has already been tried. */
static void doubt_trajectories(Estimate *estimate, const NutsSettings *nuts)
{
    static const char narrow[] = "narrow the priors that the data do not inform";
    const SamplerHealth *health = &estimate->health;
    if (health->divergences > 0) {
        estimate_doubt(
            estimate, WARNING_DIVERGENCES,
            "%zu of %zu transitions diverged, so a corner of the posterior may be missing; %s.",
            health->divergences, estimate_draws(estimate),
            nuts->target_acceptance < 0.99 ? "raise model.target_acceptance to 0.99" : narrow);
    }
    if (health->cut_short > 0) {
        estimate_doubt(estimate, WARNING_TREE_DEPTH,
                       "%zu transitions reached the greatest tree depth; %s.", health->cut_short,
                       nuts->max_depth < NUTS_DEEPEST ? "raise model.max_depth" : narrow);
    }
    if (health->steps > 0 && health->bfmi < LOWEST_BFMI) {
        estimate_doubt(
            estimate, WARNING_LOW_BFMI,
            "BFMI is %.2f, under %g, so the tails are explored slowly; narrow the priors "
            "on the SDs.",
            health->bfmi, LOWEST_BFMI);
    }
}

void estimate_note_convergence(Estimate *estimate)
{
    estimate->rhat = estimate_worst_rhat(estimate)->convergence.rhat;
    estimate->ess = estimate->scalars[QUANTITY_MSY].convergence.ess_bulk;
}

void estimate_judge(Estimate *estimate, const Model *model)
{
    estimate_note_convergence(estimate);
    const bool is_sound =
        estimate->rhat < model->max_rhat &&
        (double)estimate->health.divergences <= MOST_DIVERGENT * (double)estimate_draws(estimate);
    estimate->status = is_sound ? FIT_OK : FIT_NOT_CONVERGED;
    doubt_draws(estimate, model);
    doubt_trajectories(estimate, &model->nuts);
}

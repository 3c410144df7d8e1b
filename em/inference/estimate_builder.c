#include "em/inference/estimate_builder.h"

#include "em/inference/draws.h"

#include <math.h>

/* More divergent transitions than this, as a share of the draws, and the draws are not trusted. */
#define MOST_DIVERGENT 0.01

bool path_allocate(Path *path, size_t n_years, size_t n_draws, Arena *arena, Error *error)
{
    path->draws = arena_array(arena, n_years * n_draws, sizeof(double), error);
    path->by_year = arena_array(arena, n_years, sizeof(Summary), error);
    return path->draws != NULL && path->by_year != NULL;
}

static bool check_size(const Posterior *posterior, size_t dimension, Error *error)
{
    if (dimension == 0) {
        return FAIL_INPUT(
            error, "every parameter is fixed, so there is nothing to estimate; give K a prior");
    }
    const Observations *data = posterior->data;
    const size_t paths = posterior->has_paths ? PATH_COUNT + 2 * data->n_indices : 0;
    const double each = (double)(dimension + MAX_SCALARS + paths * data->n_years);
    return each * (double)posterior_draws(posterior) <= MAX_POSTERIOR_NUMBERS ||
           FAIL_INPUT(error,
                      "%zu draws of this model are beyond the limit of %.1f GB; lower model.draws "
                      "to %.0f or less",
                      posterior_draws(posterior), MAX_POSTERIOR_NUMBERS * sizeof(double) / 1e9,
                      floor(MAX_POSTERIOR_NUMBERS / each / (double)posterior->chains));
}

bool posterior_begin(Posterior *posterior, size_t dimension, Arena *arena, Error *error)
{
    const size_t n_years = posterior->data->n_years;
    const size_t n = posterior_draws(posterior);
    posterior->status = FIT_FAILED;
    bool ok = check_size(posterior, dimension, error);
    for (Quantity q = 0; ok && q < QUANTITY_COUNT; q++) {
        ok = posterior_add(posterior, QUANTITY_NAMES[q], NULL, arena, error) != NULL;
    }
    for (PathName name = 0; ok && posterior->has_paths && name < PATH_COUNT; name++) {
        ok = path_allocate(&posterior->paths[name], n_years, n, arena, error);
    }
    for (size_t k = 0; ok && posterior->has_paths && k < posterior->data->n_indices; k++) {
        IndexFit *index = &posterior->indices[k];
        index->log_sd = arena_array(arena, n_years * n, sizeof(double), error);
        ok = index->log_sd != NULL && path_allocate(&index->expected, n_years, n, arena, error);
    }
    return ok;
}

Scalar *posterior_add(Posterior *posterior, const char *name, const char *suffix, Arena *arena,
                      Error *error)
{
    if (posterior->n_scalars == MAX_SCALARS) {
        (void)FAIL_INPUT(error, "more than the limit of %d parameters to report; use fewer indices",
                         MAX_SCALARS);
        return NULL;
    }
    Scalar *scalar = &posterior->scalars[posterior->n_scalars++];
    *scalar = (Scalar){suffix == NULL ? name : arena_printf(arena, error, "%s_%s", name, suffix),
                       arena_array(arena, posterior_draws(posterior), sizeof(double), error),
                       .convergence = {NAN, NAN, NAN}};
    return scalar->name != NULL && scalar->draws != NULL ? scalar : NULL;
}

bool posterior_set_prior(const Posterior *posterior, Scalar *scalar, const Unknown *unknown,
                         double unit, Arena *arena, Error *error)
{
    if (scalar == NULL || !unknown_is_free(unknown)) {
        return scalar != NULL;
    }
    const double ends[] = {pow(unknown->prior.lo, unknown->power),
                           pow(unknown->prior.hi, unknown->power)};
    scalar->lo = unit * fmin(ends[0], ends[1]);
    scalar->hi = unit * fmax(ends[0], ends[1]);
    if (!posterior->has_paths) {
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
        ok = draws_summarise((Draws){path->draws + t * n_draws, 1, n_draws}, &path->by_year[t],
                             error);
    }
    return ok;
}

static Draws draws_of(const Posterior *posterior, const Scalar *scalar)
{
    return (Draws){scalar->draws, posterior->chains, posterior->length};
}

bool posterior_summarise(Posterior *posterior, Error *error)
{
    const size_t n_years = posterior->has_paths ? posterior->data->n_years : 0;
    const size_t n = posterior_draws(posterior);
    bool ok = true;
    for (size_t i = 0; ok && i < posterior->n_scalars; i++) {
        Scalar *scalar = &posterior->scalars[i];
        ok = draws_summarise(draws_of(posterior, scalar), &scalar->summary, error);
    }
    for (PathName name = 0; ok && name < PATH_COUNT; name++) {
        ok = path_summarise(&posterior->paths[name], n_years, n, error);
    }
    for (size_t k = 0; ok && k < posterior->data->n_indices; k++) {
        ok = path_summarise(&posterior->indices[k].expected, n_years, n, error);
    }
    return ok;
}

bool posterior_judge(Posterior *posterior, double max_rhat, Error *error)
{
    for (size_t i = 0; i < posterior->n_scalars; i++) {
        Scalar *scalar = &posterior->scalars[i];
        const Summary *summary = &scalar->summary;
        if (summary->quantile[LEVEL_LOWER] < summary->quantile[LEVEL_UPPER] &&
            !draws_convergence(draws_of(posterior, scalar), &scalar->convergence, error)) {
            return false;
        }
    }
    const bool is_sound = posterior_worst_rhat(posterior)->convergence.rhat < max_rhat &&
                          (double)posterior->health.divergences <=
                              MOST_DIVERGENT * (double)posterior_draws(posterior);
    posterior->status = is_sound ? FIT_OK : FIT_NOT_CONVERGED;
    return true;
}

Fit posterior_fit(const Posterior *posterior)
{
    Fit fit = fit_without_estimates(posterior->status);
    if (posterior->status != FIT_FAILED) {
        for (Quantity q = 0; q < QUANTITY_COUNT; q++) {
            fit.summary[q] = posterior->scalars[q].summary;
        }
        fit.rhat = posterior_worst_rhat(posterior)->convergence.rhat;
        fit.ess = posterior->scalars[QUANTITY_MSY].convergence.ess_bulk;
    }
    return fit;
}

#include "stock/estimate_builder.h"

#include <math.h>
#include <string.h>

void estimate_reset(Estimate *estimate, const Observations *data, Detail detail)
{
    memset(estimate, 0, offsetof(Estimate, scalars));
    estimate->data = data;
    estimate->detail = detail;
    estimate->status = FIT_FAILED;
    estimate->mean_error = estimate->interval_error = estimate->rhat = estimate->ess = NAN;
    estimate->mase = estimate->log_evidence = NAN;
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

bool estimate_set_prior(const Estimate *estimate, Scalar *scalar, const Distribution *prior,
                        double power, double unit, Arena *arena, Error *error)
{
    if (scalar == NULL || prior->family == FAMILY_FIXED) {
        return scalar != NULL;
    }
    scalar->lo = unit * pow(power > 0 ? prior->lo : prior->hi, power);
    scalar->hi = unit * pow(power > 0 ? prior->hi : prior->lo, power);
    scalar->fades_at_zero = prior->family != FAMILY_UNIFORM && prior->family != FAMILY_NORMAL;
    if (!estimate_has_paths(estimate)) {
        return true;
    }
    double *quantiles = arena_array(arena, PRIOR_QUANTILES, sizeof *quantiles, error);
    for (size_t i = 0; quantiles != NULL && i < PRIOR_QUANTILES; i++) {
        const double level = ((double)i + 0.5) / PRIOR_QUANTILES;
        quantiles[i] =
            unit * pow(distribution_quantile(prior, power > 0 ? level : 1 - level), power);
    }
    scalar->prior = quantiles;
    return quantiles != NULL;
}

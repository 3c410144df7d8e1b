#include "em/posterior/summaries.h"

#include "base/draws.h"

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

static bool summarise(const Estimate *estimate, Scalar *scalar, Error *error)
{
    const bool ok = draws_summarise(draws_of(estimate, scalar), &scalar->summary, error);
    if (scalar->is_point) {
        scalar->summary = summary_of_point(scalar->summary.quantile[LEVEL_MEDIAN]);
    }
    return ok;
}

static bool diagnose(const Estimate *estimate, Scalar *scalar, Error *error)
{
    const double *ends = scalar->summary.quantile;
    return !(ends[LEVEL_LOWER] < ends[LEVEL_UPPER]) ||
           draws_convergence(draws_of(estimate, scalar), &scalar->convergence, error);
}

bool posterior_summarise(Estimate *estimate, bool diagnoses, Error *error)
{
    bool ok = true;
    for (size_t i = 0; ok && i < estimate->n_scalars; i++) {
        ok = summarise(estimate, &estimate->scalars[i], error) &&
             (!diagnoses || diagnose(estimate, &estimate->scalars[i], error));
    }
    return ok;
}

bool posterior_complete(Estimate *estimate, Error *error)
{
    const size_t n = estimate_draws(estimate);
    if (estimate->status == FIT_FAILED || estimate->scalars->draws == NULL) {
        return true;
    }
    const bool diagnoses = estimate->provenance == FROM_CHAINS && estimate->detail != DETAIL_SCORES;
    bool ok = true;
    for (size_t i = 0; ok && i < estimate->n_scalars; i++) {
        Scalar *scalar = &estimate->scalars[i];
        ok = (!isnan(scalar->summary.mean) || summarise(estimate, scalar, error)) &&
             (!diagnoses || !isnan(scalar->convergence.rhat) || diagnose(estimate, scalar, error));
    }
    const size_t n_years = estimate_has_paths(estimate) ? estimate->data->n_years : 0;
    for (PathName name = 0; ok && name < PATH_COUNT; name++) {
        ok = path_summarise(&estimate->paths[name], n_years, n, error);
    }
    for (size_t k = 0; ok && k < estimate->data->n_indices; k++) {
        ok = path_summarise(&estimate->indices[k].expected, n_years, n, error);
    }
    return ok;
}

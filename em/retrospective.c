#include "em/retrospective.h"

#include <math.h>
#include <string.h>

static size_t last_index_year(const Observations *data)
{
    size_t last = 0;
    for (size_t k = 0; k < data->n_indices; k++) {
        for (size_t t = last; t < data->n_years; t++) {
            last = isnan(data->index[k][t]) ? last : t;
        }
    }
    return last;
}

/* Returns how many values the longest index keeps. */
static size_t cut_after(Observations *data, size_t last)
{
    size_t longest = 0;
    for (size_t k = 0; k < data->n_indices; k++) {
        for (size_t t = last + 1; t < data->n_years; t++) {
            data->index[k][t] = NAN;
        }
        const size_t points = observations_index_points(data, k);
        longest = points > longest ? points : longest;
    }
    return longest;
}

static bool keep_peel(const Estimate *refit, Peel *peel, Arena *arena, Error *error)
{
    const size_t n_years = refit->data->n_years;
    if (refit->status == FIT_FAILED) {
        return FAIL_RUNTIME(error, "the fit to the indices up to %zu failed; ask for fewer peels",
                            (size_t)refit->data->first_year + peel->last);
    }
    peel->has_converged = refit->status == FIT_OK;
    for (PathName path = 0; path < PATH_COUNT; path++) {
        peel->by_year[path] = arena_array(arena, n_years, sizeof(Summary), error);
        if (peel->by_year[path] == NULL) {
            return false;
        }
        memcpy(peel->by_year[path], refit->paths[path].by_year, n_years * sizeof(Summary));
    }
    for (size_t k = 0; k < refit->data->n_indices; k++) {
        peel->hindcast[k] =
            refit->indices[k].expected.by_year[peel->last + 1].quantile[LEVEL_MEDIAN];
    }
    return true;
}

static bool fit_peel(FitRequest request, Peel *peel, Arena *arena, Error *error)
{
    Workspace own = {0};
    Observations *data = arena_array(&own.arena, 1, sizeof *data, error);
    Estimate *refit = arena_array(&own.arena, 1, sizeof *refit, error);
    bool ok = data != NULL && refit != NULL;
    if (ok) {
        *data = *request.data;
        request.data = data;
        request.stream = stream_with_number(request.stream, (double)peel->last + 0.5);
        ok = cut_after(data, peel->last) >= MIN_INDEX_POINTS ||
             FAIL_INPUT(error, "so many peels leave no index with %d values; ask for fewer",
                        MIN_INDEX_POINTS);
    }
    ok = ok && estimator_fit(&request, &own, refit, error) && keep_peel(refit, peel, arena, error);
    workspace_free(&own);
    return ok;
}

static void compare_peels(Estimate *estimate)
{
    const double share = 1 / (double)estimate->n_peels;
    for (size_t i = 0; i < estimate->n_peels; i++) {
        if (!estimate->peels[i].has_converged) {
            estimate_doubt(estimate, WARNING_PEEL_NOT_CONVERGED,
                           "The peel to %zu has not converged, so Mohn's rho and MASE are rough.",
                           (size_t)estimate->data->first_year + estimate->peels[i].last);
        }
    }
    for (PathName path = 0; path < PATH_COUNT; path++) {
        for (const Peel *peel = estimate->peels; peel < estimate->peels + estimate->n_peels;
             peel++) {
            const double *full = estimate->paths[path].by_year[peel->last].quantile;
            const double own = peel->by_year[path][peel->last].quantile[LEVEL_MEDIAN];
            estimate->mohn_rho[path] +=
                own == full[LEVEL_MEDIAN] ? 0 : share * (own / full[LEVEL_MEDIAN] - 1);
            estimate->peel_coverage[path] +=
                isnan(full[LEVEL_LOWER])
                    ? NAN
                    : share * (own >= full[LEVEL_LOWER] && own <= full[LEVEL_UPPER]);
        }
    }
}

/* The naive forecast is the index's latest value. Errors are on the log scale, so that indices in
 * different units can be pooled. Each index also has the natural scale of Ducharme-Barth (2025). */
static void score_hindcasts(Estimate *estimate)
{
    const Observations *data = estimate->data;
    double all[2] = {0};
    for (size_t k = 0; k < data->n_indices; k++) {
        double errors[2] = {0};
        double natural[2] = {0};
        for (const Peel *peel = estimate->peels; peel < estimate->peels + estimate->n_peels;
             peel++) {
            size_t latest = peel->last;
            while (latest > 0 && isnan(data->index[k][latest])) {
                latest--;
            }
            const double observed = data->index[k][peel->last + 1];
            if (!isnan(observed + peel->hindcast[k])) {
                errors[0] += fabs(log(observed / peel->hindcast[k]));
                errors[1] += fabs(log(observed / data->index[k][latest]));
                natural[0] += fabs(observed - peel->hindcast[k]);
                natural[1] += fabs(observed - data->index[k][latest]);
            }
        }
        estimate->indices[k].mase = errors[1] > 0 ? errors[0] / errors[1] : NAN;
        estimate->indices[k].natural_mase = natural[1] > 0 ? natural[0] / natural[1] : NAN;
        all[0] += errors[0];
        all[1] += errors[1];
    }
    estimate->mase = all[1] > 0 ? all[0] / all[1] : NAN;
}

bool diagnose_retrospective(const FitRequest *request, size_t count, Estimate *estimate,
                            Arena *arena, Error *error)
{
    const size_t last = last_index_year(request->data);
    estimate->peels = arena_array(arena, count, sizeof(Peel), error);
    estimate->n_peels = count;
    bool ok = estimate->peels != NULL;
    /* The deepest first, since it is the one that may be refused. */
    for (size_t depth = count; ok && depth > 0; depth--) {
        estimate->peels[depth - 1].last = last > depth ? last - depth : 0;
        ok = fit_peel(*request, &estimate->peels[depth - 1], arena, error);
    }
    if (ok) {
        compare_peels(estimate);
        score_hindcasts(estimate);
    }
    return ok;
}

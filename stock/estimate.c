#include "stock/estimate.h"

#include <math.h>
#include <string.h>

const char *const PATH_NAMES[PATH_COUNT] = {"biomass", "depletion", "b_bmsy",
                                            "f_fmsy",  "catch",     "process_error"};
const char *const PATH_LABELS[PATH_COUNT] = {
    "Biomass (units of catch)", "Depletion (B/K)",          "B/Bmsy", "F/Fmsy",
    "Catch (units of catch)",   "Process error (log scale)"};
const char *const QUADRANT_NAMES[KOBE_COUNT] = {"green", "yellow", "orange", "red"};

void posterior_set_year(const Path *paths, const Posterior *posterior, size_t year, size_t draw,
                        const double values[PATH_COUNT])
{
    for (PathName path = 0; path < PATH_COUNT; path++) {
        paths[path].draws[year * posterior_draws(posterior) + draw] = values[path];
    }
}

void posterior_set_history(const Posterior *posterior, size_t year, size_t draw,
                           double values[PATH_COUNT])
{
    if (year >= observations_catch_years(posterior->data)) {
        values[PATH_CATCH] = values[PATH_F_FMSY] = NAN;
    }
    posterior_set_year(posterior->paths, posterior, year, draw, values);
}

void posterior_set_index(const Posterior *posterior, size_t index, size_t year, size_t draw,
                         double expected, double log_sd)
{
    const size_t cell = year * posterior_draws(posterior) + draw;
    posterior->indices[index].expected.draws[cell] = expected;
    posterior->indices[index].log_sd[cell] = log_sd;
}

const Scalar *posterior_find(const Posterior *posterior, const char *name)
{
    for (size_t i = 0; i < posterior->n_scalars; i++) {
        if (strcmp(posterior->scalars[i].name, name) == 0) {
            return &posterior->scalars[i];
        }
    }
    return NULL;
}

static double rhat_of(const Scalar *scalar)
{
    return scalar->convergence.rhat;
}

static double scarcity_of(const Scalar *scalar)
{
    return -fmin(scalar->convergence.ess_bulk, scalar->convergence.ess_tail);
}

/* A constant's diagnostics are NaN, and it is passed over. */
static const Scalar *highest(const Posterior *posterior, double (*measure)(const Scalar *))
{
    const Scalar *found = &posterior->scalars[0];
    for (size_t i = 1; i < posterior->n_scalars; i++) {
        const Scalar *scalar = &posterior->scalars[i];
        found = measure(scalar) > measure(found) || isnan(measure(found)) ? scalar : found;
    }
    return found;
}

const Scalar *posterior_worst_rhat(const Posterior *posterior)
{
    return highest(posterior, rhat_of);
}

const Scalar *posterior_worst_ess(const Posterior *posterior)
{
    return highest(posterior, scarcity_of);
}

void posterior_kobe(const Posterior *posterior, const Path *paths, size_t year,
                    double shares[KOBE_COUNT])
{
    const size_t n = posterior_draws(posterior);
    size_t counts[KOBE_COUNT] = {0};
    for (size_t i = year * n; i < (year + 1) * n; i++) {
        const bool is_overfished = paths[PATH_B_BMSY].draws[i] < 1;
        if (paths[PATH_F_FMSY].draws[i] > 1) {
            counts[is_overfished ? KOBE_RED : KOBE_ORANGE]++;
        } else {
            counts[is_overfished ? KOBE_YELLOW : KOBE_GREEN]++;
        }
    }
    for (Quadrant quadrant = 0; quadrant < KOBE_COUNT; quadrant++) {
        shares[quadrant] = (double)counts[quadrant] / (double)n;
    }
}

/* A fit to one stock in full: draws of its parameters and its history, and what is learnt from
 * them. Estimators fill it, and the console, the database and the report read it. */
#ifndef GLAUCA_STOCK_ESTIMATE_H
#define GLAUCA_STOCK_ESTIMATE_H

#include "stock/observations.h"
#include "stock/quantity.h"

enum { MAX_SCALARS = 128, PRIOR_QUANTILES = 201, MAX_FORECASTS = 12 };

typedef struct {
    double rhat;     /* split and rank-normalised: the larger of the bulk's and the tails' */
    double ess_bulk; /* of the normal scores */
    double ess_tail; /* the smaller of the 5% and the 95% quantile's */
} Convergence;

/* Counts are over all chains, after warm-up. */
typedef struct {
    size_t steps, divergences;
    size_t cut_short; /* trajectories that reached the greatest depth allowed */
    size_t depth;     /* the greatest reached */
    double bfmi;      /* the lowest of the chains' */
} SamplerHealth;

/* How the search for a posterior mode went. */
typedef struct {
    size_t starts, agreeing; /* those that ended at the best mode */
    double log_density;
} ModeSearch;

typedef struct {
    const char *name;
    double *draws;
    Summary summary;
    Convergence convergence;
    const double *prior; /* its quantiles at (i + 0.5) / PRIOR_QUANTILES, or NULL if derived */
    double lo, hi;       /* of its prior; equal if it has none */
    bool is_at_bound;
} Scalar;

typedef enum {
    PATH_BIOMASS,
    PATH_DEPLETION,
    PATH_B_BMSY,
    PATH_F_FMSY,
    PATH_CATCH,
    PATH_PROCESS_ERROR, /* the log deviation that leads into the year */
    PATH_COUNT,
} PathName;

typedef struct {
    double *draws; /* year after year */
    Summary *by_year;
} Path;

typedef struct {
    Path expected;  /* the median of the observation, in the index's units */
    double *log_sd; /* of the observation, laid out as the draws are */

    /* Diagnostics; those by year are NaN without an observation. */
    Summary *predictive;
    double *residual, *pit;
    double rmse, nrmse, log_rmse;
    size_t runs;
    double runs_p, predictive_p, covered;
    double mase;
} IndexFit;

typedef enum { KOBE_GREEN, KOBE_YELLOW, KOBE_ORANGE, KOBE_RED, KOBE_COUNT } Quadrant;

/* The years after the data, under one schedule of catches. */
typedef struct {
    const char *name;
    double *catches;
    Path paths[PATH_COUNT];
} Forecast;

/* A fit without the indices' last years. */
typedef struct {
    size_t last; /* the last year with indices, counted from the first */
    bool has_converged;
    Summary *by_year[PATH_COUNT];
    double hindcast[MAX_INDICES]; /* of the year after */
} Peel;

typedef struct {
    const Observations *data;
    const char *description;
    FitStatus status;
    size_t chains, length; /* the draws come chain after chain */
    SamplerHealth health;
    ModeSearch mode; /* if it has starts, the draws are from the normal approximation there */
    Scalar scalars[MAX_SCALARS]; /* starting with one for each Quantity */
    size_t n_scalars;
    bool has_paths;
    Path paths[PATH_COUNT];
    IndexFit indices[MAX_INDICES];

    Peel *peels;
    size_t n_peels;
    double mohn_rho[PATH_COUNT], peel_coverage[PATH_COUNT];
    double mase; /* over all the indices */
    Forecast forecasts[MAX_FORECASTS];
    size_t n_forecasts, forecast_years;
} Posterior;

extern const char *const PATH_NAMES[PATH_COUNT];
extern const char *const PATH_LABELS[PATH_COUNT];
extern const char *const QUADRANT_NAMES[KOBE_COUNT];

static inline size_t posterior_draws(const Posterior *posterior)
{
    return posterior->chains * posterior->length;
}

/* One draw of one year: of the posterior's paths or a forecast's, or of an index. */
void posterior_set_year(const Path *paths, const Posterior *posterior, size_t year, size_t draw,
                        const double values[PATH_COUNT]);
void posterior_set_history(const Posterior *posterior, size_t year, size_t draw,
                           double values[PATH_COUNT]); /* blanks what needs an unknown catch */
void posterior_set_index(const Posterior *posterior, size_t index, size_t year, size_t draw,
                         double expected, double log_sd);

/* NULL if there is none. */
const Scalar *posterior_find(const Posterior *posterior, const char *name);

/* The scalars with the largest R-hat and the smallest bulk or tail ESS. */
const Scalar *posterior_worst_rhat(const Posterior *posterior);
const Scalar *posterior_worst_ess(const Posterior *posterior);

/* The share of the draws in each quadrant, in one year of these paths. */
void posterior_kobe(const Posterior *posterior, const Path *paths, size_t year,
                    double shares[KOBE_COUNT]);

#endif

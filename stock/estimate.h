/* What every estimator returns: named quantities with summaries, a status and, when asked, draws
 * and trajectories. Storing, reports, diagnostics and forecasts all work from it. */
#ifndef GLAUCA_STOCK_ESTIMATE_H
#define GLAUCA_STOCK_ESTIMATE_H

#include "stock/observations.h"
#include "stock/quantity.h"
#include "stock/warning.h"

#include <gsl/gsl_rng.h>

enum { MAX_MESSAGE = 1000, MAX_DOUBTS = 48 };
enum { MAX_SCALARS = 128, PRIOR_QUANTILES = 201, MAX_FORECASTS = 24, MAX_FORECAST_YEARS = 100 };

typedef enum {
    DETAIL_SCORES,    /* summaries of each Quantity, which is all that a study keeps */
    DETAIL_SUMMARIES, /* of everything that the estimator estimates */
    DETAIL_FULL,      /* with trajectories and their draws */
} Detail;

/* Where the summaries and draws come from. The draws all have the same weight. */
typedef enum {
    FROM_CHAINS,
    FROM_MODE,     /* the draws are from the normal approximation, or are the one best point */
    FROM_INTEGRAL, /* the draws are taken from its nodes by their weights */
} Provenance;

typedef struct {
    const char *name;
    double *draws;
    Summary summary;
    Convergence convergence;
    const double *prior; /* its quantiles at (i + 0.5) / PRIOR_QUANTILES, or NULL if derived */
    double lo, hi;       /* of its prior; equal if it has none */
    const char *key;     /* that holds its prior, if not its name */
    double chosen;       /* the probability of the quantile that stands in for its median, or 0 */
    bool is_at_bound;
    bool fades_at_zero; /* its prior has no density there */
    bool is_point;      /* held at its best value in each draw, so it has no interval */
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
    double mase, natural_mase; /* of log errors, and of errors in the index's own units */
} IndexFit;

typedef enum { KOBE_GREEN, KOBE_YELLOW, KOBE_ORANGE, KOBE_RED, KOBE_COUNT } Quadrant;

/* What is taken in one year: a catch, or a multiple of Fmsy or of the recent F. */
typedef enum { HARVEST_CATCH, HARVEST_FMSY, HARVEST_RECENT_F } HarvestKind;
typedef struct {
    HarvestKind kind;
    double amount;
} Harvest;

/* The years after the data, under one schedule of harvests. It runs a year beyond them, to show the
 * stock that the last one leaves; that year has no catch or F. */
typedef struct {
    const char *name;
    const Harvest *harvests;
    size_t recent_years;
    Path paths[PATH_COUNT];     /* whose draws are not kept */
    double (*kobe)[KOBE_COUNT]; /* by year */
} Forecast;

/* How one draw's forecast meets its process errors. */
typedef struct {
    const gsl_rng *rng;
    bool resample_errors; /* from the estimated ones, and not from their distribution */
} Future;

/* A fit without the indices' last years. */
typedef struct {
    size_t last; /* the last year with indices, counted from the first */
    bool has_converged;
    Summary *by_year[PATH_COUNT];
    double hindcast[MAX_INDICES]; /* of the year after */
} Peel;

/* One warning as it applies to one fit, with its figures and its remedy. */
typedef struct {
    Warning warning;
    char text[360];
} Doubt;

typedef struct Estimate Estimate;

struct Estimate {
    const Observations *data;
    Detail detail;
    FitStatus status;
    bool has_precise_means; /* and so is of use even if it is imprecise */
    Provenance provenance;
    const char *description;
    Warnings warnings; /* why not to trust the numbers, or why there are none */
    size_t n_doubts;

    double mean_error;     /* bound on the relative numerical error of every mean */
    double interval_error; /* the same for medians and interval ends */
    double rhat;           /* the largest over the parameters */
    double ess;            /* effective draws of MSY */
    double log_evidence; /* from particles: the likelihood's mean over the priors, up to a constant
                            of the data */
    SamplerHealth health;
    ModeSearch mode;

    size_t chains, length; /* the draws come chain after chain */
    void *workings;        /* what the next needs, beyond the draws */
    void (*project)(const Estimate *estimate, size_t draw, Future future, const Forecast *forecast);
    Path paths[PATH_COUNT];
    IndexFit indices[MAX_INDICES];

    Peel *peels;
    size_t n_peels;
    double mohn_rho[PATH_COUNT], peel_coverage[PATH_COUNT];
    double mase; /* over all the indices */
    Forecast forecasts[MAX_FORECASTS];
    size_t n_forecasts, forecast_years;

    size_t n_scalars;
    Scalar scalars[MAX_SCALARS]; /* starting with one for each Quantity */
    char message[MAX_MESSAGE];   /* from or about a user's own program, or empty */
    bool has_words;              /* for its warnings, as doubts; a study needs only their names */
    Doubt doubts[MAX_DOUBTS];
};

extern const char *const PATH_NAMES[PATH_COUNT];
extern const char *const PATH_LABELS[PATH_COUNT];
extern const char *const QUADRANT_NAMES[KOBE_COUNT];

static inline size_t estimate_draws(const Estimate *estimate)
{
    return estimate->chains * estimate->length;
}

/* As from maximum likelihood, it has neither intervals nor probabilities. */
static inline bool estimate_is_point(const Estimate *estimate)
{
    return estimate_draws(estimate) == 1;
}

static inline bool estimate_is_of_use(const Estimate *estimate)
{
    return estimate->status == FIT_OK || estimate->has_precise_means;
}

static inline bool estimate_has_paths(const Estimate *estimate)
{
    return estimate->detail == DETAIL_FULL;
}

/* A later quantity that the estimator lacks is left out of a fit's tables. */
static inline bool estimate_lists(const Estimate *estimate, size_t scalar)
{
    return scalar < FIRST_QUANTITIES || !isnan(estimate->scalars[scalar].summary.mean);
}

static inline size_t forecast_length(const Estimate *estimate)
{
    return estimate->forecast_years + 1;
}

/* The F/Fmsy at which a draw is fished in a year of a forecast, or NaN if the catch is given. */
double forecast_f_ratio(const Forecast *forecast, const Estimate *estimate, size_t year,
                        size_t draw);

/* Those of the Kobe II strategy matrix: F <= Fmsy, B >= Bmsy, and both. */
typedef enum { GOAL_NO_OVERFISHING, GOAL_NOT_OVERFISHED, GOAL_GREEN, GOAL_COUNT } Goal;

/* NaN if the goal needs an F that the year lacks, or if there is only one draw. */
double forecast_chance(const Forecast *forecast, const Estimate *estimate, size_t year, Goal goal);

/* One draw of one year: of a forecast, of the posterior's paths, or of an index. The first two
 * blank what needs an unknown catch. */
void forecast_set_year(const Forecast *forecast, const Estimate *estimate, size_t year, size_t draw,
                       double values[PATH_COUNT]);
void estimate_set_history(const Estimate *estimate, size_t year, size_t draw,
                          double values[PATH_COUNT]);
void estimate_set_index(const Estimate *estimate, size_t index, size_t year, size_t draw,
                        double expected, double log_sd);

/* Adds the warning, and any words for it. */
void estimate_doubt(Estimate *estimate, Warning warning, const char *format, ...) PRINTF_LIKE(3, 4);

/* A line for each of the doubts on a topic. */
void estimate_write_doubts(const Estimate *estimate, WarningTopic topic, Text *lines);

/* NULL if there is none. */
const Scalar *estimate_find(const Estimate *estimate, const char *name);

/* The scalars with the largest R-hat and the smallest bulk or tail ESS. */
const Scalar *estimate_worst_rhat(const Estimate *estimate);
const Scalar *estimate_worst_ess(const Estimate *estimate);

/* The share of the draws in each quadrant, in one year of these paths. NaN for one draw. */
void estimate_kobe(const Estimate *estimate, const Path *paths, size_t year,
                   double shares[KOBE_COUNT]);

#endif

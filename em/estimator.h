/* The one door to every estimator: observations and priors in, an Estimate out. */
#ifndef GLAUCA_EM_ESTIMATOR_H
#define GLAUCA_EM_ESTIMATOR_H

#include "base/config/settings.h"
#include "em/external/programs.h"
#include "em/model.h"

typedef struct {
    const Observations *data;
    const Model *model;
    const Distribution *r_priors;
    size_t n_priors;
    StreamKey stream; /* for estimators that draw random numbers */
    Detail detail;
} FitRequest;

/* One thread's memory. A zeroed Workspace is ready. */
typedef struct {
    Arena arena; /* holds the estimates' draws, paths and text, until workspace_free */
    void *kept;  /* by an estimator, from fit to fit */
    void (*release)(void *kept);
    Programs programs;
    bool wants_words; /* for the warnings even of a fit that gives only scores */
} Workspace;

/* Keys for a Model's members, or else for the estimator's own settings. */
typedef struct {
    Fields fields;
    bool are_own;
} KeyGroup;

/* Which biomass the estimates of K, depletion and B/Bmsy are of. The K of aspm_fast is always
 * exploitable. */
typedef enum {
    BASIS_POOL,    /* a production model's only biomass, which has to stand for any other */
    BASIS_AGES,    /* spawners; or, if the model is_scored, the biomasses of an operating model */
    BASIS_UNKNOWN, /* a user's program is scored on what it says */
} Basis;

typedef struct Instance Instance;

/* A row of the table in estimators.c. A function that is not needed is NULL. */
struct Estimator {
    const char *name;
    const KeyGroup *const *keys; /* of [model], ending with NULL */
    const SectionKind *const
        *sections;         /* further ones of a fit's file, ending with NULL; or NULL */
    const char *adjective; /* for reports, with its space: "state-space "; or NULL */
    Basis basis;
    bool has_r;         /* its prior on productivity is on r, or else on steepness */
    bool shares_priors; /* it takes all of a request's priors in one call, or else one */
    bool can_use_se;
    bool lacks_intervals;
    bool lacks_draws;      /* and so trajectories, diagnostics and forecasts */
    const char *se_key;    /* a flag that turns the use of SEs on, if it is optional */
    const char *start_key; /* what it assumes of the first year, where the default is unfished */

    /* Checks the keys once they are stored, and completes the model. */
    bool (*configure)(const Settings *settings, const Section *section, size_t scenario,
                      Model *model, Error *error);

    /* Makes a model that the shared samplers fit. One that explores its own has the next two. */
    bool (*instantiate)(const FitRequest *request, Arena *arena, Instance *instance, Error *error);

    /* Refuses what `fit` would refuse, at little cost, going only by the years that have data. */
    bool (*check)(const FitRequest *request, Arena *arena, Estimate *estimate, Error *error);

    /* Each estimate comes as a failure, with its quantities unknown. It may leave draws that it has
     * not summarised. */
    bool (*fit)(const FitRequest *request, Workspace *workspace, Estimate *estimates, Error *error);

    /* Adds all that it takes from the biology. */
    StreamKey (*digest_biology)(const Model *model, StreamKey digest);

    /* The biology that it assumes, if it has ages. */
    LifeHistory *(*life_of)(const Model *model);

    /* r over Fmsy at the shape p, if it is not 1 + p. */
    double (*r_per_peak_rate)(const Model *model, double p);
};

/* In estimators.c. It ends with NULL, and the first is the default. */
extern const Estimator *const ESTIMATORS[];

/* Fills an Estimate, with its doubts, for each prior. A fit that fails says so in its status: false
 * means that the machine ran out of memory, that programs_ask failed, or that estimator_check would
 * have refused the request. If the model is means_only, the quantiles and interval_error are NaN
 * whatever the engine gave. */
bool estimator_fit(const FitRequest *request, Workspace *workspace, Estimate *estimates,
                   Error *error);

static inline bool estimator_has_check(const Estimator *estimator)
{
    return estimator->instantiate != NULL || estimator->check != NULL;
}

/* For the first prior. */
bool estimator_check(const FitRequest *request, Error *error);

/* Zeroed at first, and then as the estimator left it. `release` frees it, and marks its owner. */
void *workspace_keep(Workspace *workspace, size_t size, void (*release)(void *kept), Error *error);
void workspace_free(Workspace *workspace);

#endif

/* From a model with gradients to an Estimate: by sampling, or from its mode. */
#ifndef GLAUCA_EM_INSTANCE_H
#define GLAUCA_EM_INSTANCE_H

#include "em/estimator.h"
#include "em/inference/unknown.h"

/* A reported scalar beyond the quantities; `unknown` is NULL for a derived one. */
typedef struct {
    const char *name, *suffix;
    const Unknown *unknown;
    double unit;
    const char *key; /* of its prior, if that is not its name */
    bool is_point;
} Reported;

typedef struct {
    Target target;
    double *barrier;
    Reported reported[MAX_SCALARS]; /* from QUANTITY_COUNT on, but K and h may have unknowns */
    size_t n_reported;

    /* Whether the stock on the tape of an evaluation could yield the reported catches. */
    bool (*supplies_catch)(const void *model, const void *tape);

    /* From the tape of an evaluation, fills `scalars`, and this draw of the paths if the posterior
     * is given. */
    void (*describe)(const void *model, const void *tape, double *scalars, Estimate *estimate,
                     size_t draw);

    /* Carries that evaluation on, into one draw of a forecast. Each year takes this much more tape.
     */
    void (*project)(const void *model, const double *x, void *tape, const Estimate *estimate,
                    size_t draw, Future future, const Forecast *forecast);
    size_t tape_per_year;
} Subject;

/* The first step of inference_run, and the only one that can refuse its input. */
bool inference_prepare(const Subject *subject, const FitRequest *request, Arena *arena,
                       Estimate *estimate, Error *error);
bool inference_run(const Subject *subject, const FitRequest *request, Arena *arena,
                   Estimate *estimate, Error *error);

/* The `project` of any estimator that fits by inference_run. */
void inference_project(const Model *model, const Estimate *estimate, size_t draw, Future future,
                       const Forecast *forecast);

#endif

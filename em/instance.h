/* A model with its data: its log density and its derived quantities. That is all that the shared
 * samplers see of it. */
#ifndef GLAUCA_EM_INSTANCE_H
#define GLAUCA_EM_INSTANCE_H

#include "em/estimator.h"
#include "em/inference/batch_target.h"
#include "em/inference/unknown.h"

/* A scalar that is reported; `unknown` is NULL for a derived one. */
typedef struct {
    const char *name, *suffix;
    const Unknown *unknown;
    double unit;
    const char *key; /* of its prior, if that is not its name */
    bool is_point;
} Reported;

/* It has one of the two densities. The values on the tape of the first are the quantities, with
 * sizes in largest catches. */
struct Instance {
    void *model;
    const char *description;
    BatchTarget batched;       /* for the particles */
    Target smooth;             /* for NUTS and the mode */
    double *barrier;           /* the second's weight on its Jacobians */
    const char *mixing_remedy; /* if particles that get stuck have a known cause; or NULL */

    Reported reported[MAX_SCALARS]; /* the quantities come first, and need no names */
    size_t n_reported;

    /* From one lane of the tape of an evaluation, fills `scalars`, and this draw of the paths if
     * the estimate is given. A smooth density has one lane. */
    void (*describe)(const void *model, const void *tape, size_t lane, double *scalars,
                     Estimate *estimate, size_t draw);

    /* Whether the stock on a smooth density's tape could yield the reported catches. */
    bool (*supplies_catch)(const void *model, const void *tape);

    /* Fills one draw of a forecast. A smooth density has just been evaluated at that draw's `x`,
     * and each further year takes this much more tape. A batched one has only the estimate. */
    void (*project)(const void *model, const double *x, void *tape, const Estimate *estimate,
                    size_t draw, Future future, const Forecast *forecast);
    size_t tape_per_year;

    /* Looks for what particles that agree may still have missed, and doubts them if so; or NULL. */
    bool (*verify)(const void *model, const FitRequest *request, Estimate *estimate, Error *error);
};

static inline void instance_report(Instance *instance, Reported reported)
{
    instance->reported[instance->n_reported++] = reported;
}

#endif

/* What a report shows of a conditioned stock: every draw that can be a replicate, as the operating
 * model runs it. */
#ifndef GLAUCA_STUDY_RUNNER_PORTRAIT_H
#define GLAUCA_STUDY_RUNNER_PORTRAIT_H

#include "study/design/scenario.h"

typedef double Quantiles[LEVEL_COUNT];

/* Medians over the draws. */
typedef struct {
    size_t count; /* of its real values */
    double log_q, log_sd, autocorrelation;
    double *log_fitted; /* by year; NaN without a value */
    double explained;   /* the share of the variance of its log; below 0 if a flat line is better */
    bool is_missed;     /* it has a trend or long swings that the stock does not follow */
} IndexPortrait;

struct Portrait {
    bool explains_data;
    Quantiles log_r0, msy;
    Quantiles *depletion; /* by year */
    IndexPortrait indices[MAX_INDICES];
};

/* For a scenario that has its observation. It leaves the model as some other draw. */
bool portrait_find(Scenario *scenario, Posterior *posterior, Error *error);

#endif

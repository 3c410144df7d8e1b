/* What each route finds from one life history. */
#ifndef GLAUCA_EM_PRIORS_ROUTES_H
#define GLAUCA_EM_PRIORS_ROUTES_H

#include "em/priors/derivation.h"

enum { MAX_OUTPUTS = 5 };

/* Where each route's outputs are. */
enum { LESLIE_R };
enum { MATCHED_R, MATCHED_M, MATCHED_HMSY, MATCHED_BMSY_K };
enum { EARLY_LIFE_H };
enum { RMAX_UNFILTERED, RMAX_R, RMAX_K, RMAX_DEPLETION, RMAX_F_SD };
enum { MEAN_WEIGHT_DEPLETION, MEAN_WEIGHT_Z_BEFORE, MEAN_WEIGHT_Z_AFTER };

typedef struct {
    double outputs[MAX_OUTPUTS];    /* NaN for what a filter removed */
    Rejection verdicts[STEP_COUNT]; /* of the steps after the first */
} Evaluation;

/* NULL-terminated. */
const char *const *route_outputs(const Derivation *derivation);

/* How many steps reject draws. */
size_t route_steps(const Derivation *derivation);

Rejection route_evaluate(const Derivation *derivation, const Biology *biology, const gsl_rng *rng,
                         Evaluation *out);

#endif

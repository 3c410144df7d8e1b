/* From an integration's result to summaries with their errors. */
#ifndef GLAUCA_EM_MODELS_PRODUCTION_QUADRATURE_OUTCOME_H
#define GLAUCA_EM_MODELS_PRODUCTION_QUADRATURE_OUTCOME_H

#include "em/models/production/quadrature/integration.h"

static const Measure MEASURE_OF[] = {
    [QUANTITY_MSY] = MEASURE_MSY,       [QUANTITY_DEPLETION] = MEASURE_DEPLETION,
    [QUANTITY_R] = MEASURE_R,           [QUANTITY_K] = MEASURE_K,
    [QUANTITY_P] = MEASURE_P,           [QUANTITY_B_BMSY] = MEASURE_B_BMSY,
    [QUANTITY_F_FMSY] = MEASURE_F_FMSY, [QUANTITY_B_MSY] = MEASURE_B_MSY,
    [QUANTITY_F_MSY] = MEASURE_F_MSY};

/* Why a quantile may be off: the knots of one of the axes, the masses, or the width of the bins. */
typedef enum { CAUSE_MASS = AXIS_COUNT, CAUSE_BINS, CAUSE_COUNT } Cause;

typedef struct {
    FitStatus status;
    unsigned wanted;     /* a bit for each measure whose quantiles are not yet precise */
    bool meets_q_bounds; /* somewhere, under any of the priors that shared its lines */
    Summary summaries[MEASURE_COUNT];
    double mean_error, interval_errors[MEASURE_COUNT];
    double causes[MEASURE_COUNT][CAUSE_COUNT]; /* the largest error from each cause */
} Outcome;

/* Takes the means, and the quantiles that are wanted. */
void outcome_read(const Integration *work, size_t prior, double tolerance, Outcome *outcome);

/* Whether a later outcome has precise means, and agrees with an earlier one in those and in every
 * quantile that the earlier held to be precise. If so, those are precise in the later too. */
bool outcome_confirm(Outcome *later, const Outcome *earlier, double tolerance);

#endif

/* The summaries that an integration gives under one prior, and their errors. */
#ifndef GLAUCA_EM_PRODUCTION_QUADRATURE_OUTCOME_H
#define GLAUCA_EM_PRODUCTION_QUADRATURE_OUTCOME_H

#include "em/production/quadrature/integration.h"

typedef struct {
    FitStatus status;
    bool is_final; /* no further attempt is to be made */
    Summary summaries[MEASURE_COUNT];
    double mean_error, interval_errors[MEASURE_COUNT];
    unsigned wanted; /* a bit for each measure whose quantiles are not yet precise */
} Outcome;

/* Takes the means, and those quantiles that are still wanted. */
void outcome_read(const Integration *work, size_t prior, double tolerance, Outcome *outcome);

#endif

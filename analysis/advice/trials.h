/* How each fit to simulated data did, as the advice judges it. */
#ifndef GLAUCA_ANALYSIS_ADVICE_TRIALS_H
#define GLAUCA_ANALYSIS_ADVICE_TRIALS_H

#include "analysis/outcomes.h"

typedef struct {
    bool is_ok; /* and has every quantity */

    /* The weighted interval score of the median and the 95% interval (Bracher et al. 2021), of the
     * logs, averaged over the quantities. A fit that failed has the worst of any on its data. */
    double score;

    /* In the order of the outcomes' quantities: */
    double errors[QUANTITY_COUNT];  /* absolute and relative, of the median */
    double stretch[QUANTITY_COUNT]; /* of the log interval about the median, to reach the truth */

    double is_wrong; /* 1 or 0: the medians are in another Kobe quadrant than the truth; or NaN */
} Trial;

/* For each scenario, method after method. NULL on failure. */
Trial **trials_load(const Outcomes *outcomes, Error *error);

#endif

/* Which method to recommend: among those with honest intervals, the one whose worst case is least.
 */
#ifndef GLAUCA_ANALYSIS_ADVICE_VERDICT_H
#define GLAUCA_ANALYSIS_ADVICE_VERDICT_H

#include "analysis/conditioned.h"
#include "analysis/outcomes.h"

/* An error is the mean absolute relative error, averaged over the quantities. All is over the
 * stocks that are kept. */
typedef struct {
    size_t method;
    double *errors;      /* by scenario; NaN where it is not kept, or has no fit */
    double usual, worst; /* the mean of those by the stocks' weights, and the largest */
    double coverage;     /* of the quantity that has least, with a failed fit as a miss */
    double failures;     /* their share of the fits */
    bool is_honest;
    bool is_eligible; /* it is honest; or none is, and its coverage is near the best */
    bool is_tied;     /* with the first, within the error of the simulation */
} Standing;

typedef struct {
    ConditionedStocks stocks;
    double least_coverage, most_error;
    Standing *standings; /* the eligible ones first, each group by its worst case */
    size_t n_tied;       /* not counting the first */
    bool is_good;        /* the first is honest, and its worst case is within most_error */
} Verdict;

/* Records any failure in the document. */
bool verdict_reach(Document *document, const Outcomes *outcomes, Verdict *verdict);

#endif

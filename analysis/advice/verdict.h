/* Which method to recommend: the one whose medians and intervals have the least mean score. */
#ifndef GLAUCA_ANALYSIS_ADVICE_VERDICT_H
#define GLAUCA_ANALYSIS_ADVICE_VERDICT_H

#include "analysis/conditioned.h"
#include "analysis/outcomes.h"
#include "base/running.h"

/* Each is over the stocks that are kept, by their weights. An error is the mean absolute relative
 * error of the median. */
typedef enum {
    MERIT_SCORE,
    MERIT_BEHIND,   /* its score less that of the first, on the same data */
    MERIT_ERROR,    /* averaged over the quantities */
    MERIT_WORST,    /* the largest of that among the stocks; infinite if one has no fit */
    MERIT_COVERAGE, /* of the quantity that has least, with a failed fit as a miss */
    MERIT_FAILED,   /* their share of the fits */
    MERIT_WRONG,    /* the chance of the wrong Kobe quadrant */
    MERIT_WIDENING, /* of the log intervals about the median, for 95% of them to hold the truth */
    MERIT_ERRORS,   /* of each quantity, in the order of the outcomes */
    MERIT_COUNT = MERIT_ERRORS + QUANTITY_COUNT
} Merit;

typedef struct {
    size_t method;
    double *errors; /* by scenario; NaN where it is not kept, or has no fit */
    Measured of[MERIT_COUNT];
    bool is_honest; /* its coverage is at least least_coverage */
    bool is_tied;   /* with the first, within the error of the simulation */
} Standing;

typedef struct {
    ConditionedStocks stocks;
    double least_coverage, most_error; /* they describe the first, and have no say in the choice */
    Standing *standings; /* by their scores, with any that cannot fit some stock last */
    size_t n_tied;       /* not counting the first */
    bool is_good;        /* the first is honest, and its worst case is within most_error */
} Verdict;

static inline bool standing_fits_all(const Standing *standing)
{
    return isfinite(standing->of[MERIT_WORST].value);
}

/* Records any failure in the document. */
bool verdict_reach(Document *document, const Outcomes *outcomes, Verdict *verdict);

#endif

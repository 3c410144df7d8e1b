/* Which method to recommend: the one whose medians and intervals have the least mean score. */
#ifndef GLAUCA_ANALYSIS_ADVICE_VERDICT_H
#define GLAUCA_ANALYSIS_ADVICE_VERDICT_H

#include "analysis/record.h"
#include "base/running.h"
#include "results/advice/trials.h"

/* Each is over the stocks that are kept, by their weights. An error is the mean absolute relative
 * error of the median. */
typedef enum {
    MERIT_SCORE,
    MERIT_BEHIND,      /* its score less that of the first, on the same data */
    MERIT_ERROR,       /* averaged over the quantities */
    MERIT_WORST,       /* the largest of that among the stocks; infinite if one has no fit */
    MERIT_LIGHT,       /* the error on the data sets of lightly fished stocks */
    MERIT_LIGHT_SHARE, /* of the data sets */
    MERIT_COVERAGE,    /* of the quantity that has least, with a failed fit as a miss */
    MERIT_FAILED,      /* the share of the fits that failed, or did not converge */
    MERIT_WRONG,       /* the chance of the wrong Kobe quadrant */
    MERIT_WIDENING, /* of the log intervals about the median, for 95% of them to hold the truth */
    MERIT_ERRORS,   /* of each quantity, in the order of the trials */
    MERIT_COUNT = MERIT_ERRORS + QUANTITY_COUNT
} Merit;

typedef struct {
    size_t method;
    size_t n_tried; /* data sets */
    double *errors; /* by scenario; NaN where it is not kept, or has no fit */
    Measured of[MERIT_COUNT];
    bool is_honest; /* its coverage is at least least_coverage */
    bool is_tied;   /* with the first, within the error of the simulation or too nearly to matter */
    bool is_tied_for_jabba; /* the same, with the best for JABBA */
} Standing;

typedef struct {
    Trials trials;
    double least_coverage, most_error; /* they describe the first, and have no say in the choice */
    Standing *standings;       /* by their scores, with any that cannot fit some stock last */
    const Standing *for_jabba; /* the first that suits it; or NULL */
    bool is_good;              /* the first is honest, and its mean error is within most_error */
} Verdict;

static inline bool standing_fits_all(const Standing *standing)
{
    return isfinite(standing->of[MERIT_WORST].value);
}

/* As it is quoted: rounded up to a tenth, and at least 1. */
static inline double standing_widening(const Standing *standing)
{
    return fmax(ceil(10 * standing->of[MERIT_WIDENING].value - 1e-9) / 10, 1);
}

/* Records any failure in the document. */
bool verdict_reach(Document *document, Database *database, Verdict *verdict);

#endif

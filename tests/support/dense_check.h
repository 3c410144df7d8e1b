/* Judges fits by the dense rule, refining it wherever its own error could change the verdict. */
#ifndef GLAUCA_TESTS_DENSE_CHECK_H
#define GLAUCA_TESTS_DENSE_CHECK_H

#include "results/replicate.h"
#include "tests/support/dense_cache.h"

#define MEAN_LIMIT 0.002
#define QUANTILE_LIMIT 0.01

/* A statistic is one of the levels, or else the mean. */
enum { STATISTIC_MEAN = LEVEL_COUNT };

typedef struct {
    double size; /* relative; infinite if a number is missing */
    Quantity quantity;
    unsigned statistic;
    double ours, dense;
} Gap;

typedef enum {
    VERDICT_RIGHT,      /* ok, and within the limits */
    VERDICT_NO_STOCK,   /* failed, and no K survives */
    VERDICT_IMPRECISE,  /* by its own account */
    VERDICT_UNRESOLVED, /* not judged, since the posterior is too thin for double precision */
    VERDICT_UNSETTLED,  /* not judged, since the dense rule itself wanders by as much as the gap */
    VERDICT_WRONG,      /* ok and outside the limits, or mistaken about survival */
    VERDICT_COUNT,
} Verdict;

typedef struct {
    Verdict verdict;
    Gap mean, quantile; /* the largest of each */
    bool is_settled;    /* refining the dense rule further should not change the verdict */
} Finding;

/* The dense rule's answers for one trial, at the highest density so far and the two before. */
typedef struct {
    const Trial *trial;
    unsigned density;
    DenseFit fits[TRIAL_PRIORS], coarser[2][TRIAL_PRIORS];
} Reference;

/* Starts from `density`, or from a higher one that has been kept. */
void reference_init(Reference *reference, const Trial *trial, unsigned density);

/* Refines up to the density `most`. */
Finding reference_judge(Reference *reference, size_t prior, const FitRow *fit, bool means_only,
                        unsigned most);

/* The larger of its two gaps, for their limits. */
const Gap *finding_worst(const Finding *finding);

#endif

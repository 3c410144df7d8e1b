/* How well a stock explains one real index, whose errors are lognormal and autocorrelated. */
#ifndef GLAUCA_OM_CONDITIONING_INDEX_MATCH_H
#define GLAUCA_OM_CONDITIONING_INDEX_MATCH_H

#include "om/sampling.h"

/* The years in which the index has a real value. */
typedef struct {
    size_t count;
    int years[MAX_YEARS];
    double seen[MAX_YEARS];     /* the log of the value */
    double expected[MAX_YEARS]; /* the same for the stock, without q */
    double se[MAX_YEARS];       /* 0 if the index has none */
} IndexPoints;

void index_points_find(const IndexSampling *index, OperatingModel *model, const Trajectory *truth,
                       IndexPoints *points);

/* The likelihood has q and the errors integrated out. The rest are posterior means. */
typedef struct {
    double log_likelihood;
    double log_q;
    double log_sd; /* beside any SE */
    double autocorrelation;
} IndexMatch;

IndexMatch index_match(const IndexPoints *points);

typedef struct {
    double explained; /* the share of the variance of the log index; below 0 if worse than a flat
                         line */
    bool is_missed;   /* the index has a trend or long swings that the stock does not follow */
} IndexVerdict;

IndexVerdict index_verdict(const IndexPoints *points);

#endif

/* The posterior of a stock's size, given its catches and either real indices or a stated depletion.
 * docs/conditioning.md has the method. */
#ifndef GLAUCA_OM_CONDITIONING_SIZES_H
#define GLAUCA_OM_CONDITIONING_SIZES_H

#include "base/distribution.h"
#include "om/conditioning/index_match.h"

enum { MAX_SIZES = 200 };

typedef struct {
    const IndexSampling *indices; /* those without real values have no say */
    size_t n_indices;
    bool has_depletion;
    Distribution depletion;
    int depletion_year;
    Biomass biomass; /* that it is of */
} Evidence;

typedef struct {
    double
        excess;   /* log(R0 / the least R0 - 1), in which a stock near its collapse is spread out */
    double prior; /* the prior probability of a smaller stock */
    double depletion;
    double log_likelihood;
    IndexMatch matches[MAX_INDICES];
} Size;

/* In rising order. */
typedef struct {
    double least_log_r0; /* that supplies the catches */
    Size items[MAX_SIZES];
    double shares[MAX_SIZES]; /* of the posterior, from each to the next */
    size_t count;
    double reach;        /* the share of a stated depletion's distribution that some size gives */
    double log_evidence; /* the likelihood's mean over the prior, up to a constant of the data */
} Sizes;

/* The history must be in tonnes. `deviations` is as in projection_run. The model is left at some
 * other size, and `work` is overwritten. */
bool sizes_find(OperatingModel *model, const History *history, const Evidence *evidence,
                const StreamKey *deviations, Trajectory *work, Sizes *sizes, Error *error);

/* A log R0. If no size gives a stated depletion, it is the one that comes nearest. */
double sizes_quantile(const Sizes *sizes, double probability);

/* The posterior means of one index's errors. */
IndexMatch sizes_errors(const Sizes *sizes, size_t index);

#endif

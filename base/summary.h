/* What is kept of a distribution, and of how a sampler or a search found it. */
#ifndef GLAUCA_BASE_SUMMARY_H
#define GLAUCA_BASE_SUMMARY_H

#include <math.h>
#include <stddef.h>

typedef enum { LEVEL_LOWER, LEVEL_MEDIAN, LEVEL_UPPER, LEVEL_COUNT } Level;

/* NaN marks what an estimator does not give. */
typedef struct {
    double mean, sd;
    double quantile[LEVEL_COUNT];
} Summary;

#define SUMMARY_UNKNOWN ((Summary){NAN, NAN, {NAN, NAN, NAN}})

static inline Summary summary_of_point(double value)
{
    return (Summary){value, NAN, {NAN, value, NAN}};
}

static const double LEVEL_PROBABILITIES[LEVEL_COUNT] = {0.025, 0.5, 0.975};

/* `chosen` stands in for the median's, unless it is 0. */
static inline double level_probability(Level level, double chosen)
{
    return level == LEVEL_MEDIAN && chosen > 0 ? chosen : LEVEL_PROBABILITIES[level];
}

typedef struct {
    double rhat;     /* split and rank-normalised: the larger of the bulk's and the tails' */
    double ess_bulk; /* of the normal scores */
    double ess_tail; /* the smaller of the 5% and the 95% quantile's */
} Convergence;

enum { MAX_CHAINS = 32 };

/* Counts are over all chains, after warm-up. */
typedef struct {
    size_t steps, divergences;
    size_t cut_short; /* trajectories that reached the greatest depth allowed */
    size_t depth;     /* the greatest reached */
    double bfmi;      /* the lowest of the chains' */
} SamplerHealth;

/* How the search for a posterior mode went. */
typedef struct {
    size_t starts, agreeing; /* those that ended at the best mode */
    double log_density;
} ModeSearch;

#endif

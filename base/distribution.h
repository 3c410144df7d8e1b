/* Distributions as users write them: normal(0.16, 0.2), uniform(0, 1), or a fixed number.
 * Any may have bounds: normal(0.16, 0.2, lower = 0, upper = 1). */
#ifndef GLAUCA_BASE_DISTRIBUTION_H
#define GLAUCA_BASE_DISTRIBUTION_H

#include "base/error.h"

typedef enum {
    FAMILY_FIXED,       /* the value */
    FAMILY_UNIFORM,     /* lowest, highest */
    FAMILY_LOGUNIFORM,  /* lowest, highest */
    FAMILY_NORMAL,      /* mean, SD */
    FAMILY_LOGNORMAL,   /* median, SD of the log */
    FAMILY_GAMMA,       /* shape, rate */
    FAMILY_BETA,        /* two shapes */
    FAMILY_SCALED_BETA, /* two shapes, stretched over [lo, hi]; it has no DensityTerms */
} Family;

/* The family's distribution, truncated to [lo, hi]. Initialisers rely on the order. */
// NOLINTNEXTLINE(clang-analyzer-optin.performance.Padding)
typedef struct {
    Family family;
    double a, b;
    double lo, hi;
    bool shows_lo, shows_hi; /* the bound was written, so its text has it too */
} Distribution;

/* A word that may stand for a number among a distribution's arguments. NaN is a value that is not
 * yet known, and passes every check. */
typedef struct {
    const char *name;
    double value;
} Symbol;

/* Every family's log density within its bounds is, up to a constant,
 *     -((y - centre) sharpness)^2 / 2 + log_x log(x) + linear x + log_rest log(1 - x),
 * with y = log(x) if on_log_scale and x otherwise. Vector code evaluates this one form. */
typedef struct {
    double centre, sharpness, log_x, linear, log_rest;
    bool on_log_scale;
} DensityTerms;

typedef struct {
    char text[192];
} DistributionText;

bool distribution_parse(const char *text, const Symbol *symbols, size_t n_symbols,
                        Distribution *out, Error *error);
DistributionText distribution_text(const Distribution *distribution);
DistributionText distribution_brief(const Distribution *distribution, int digits); /* significant */
const char *distribution_family_name(Family family);
Distribution distribution_fixed(double value);
Distribution distribution_lognormal(double median, double log_sd);

/* Of `factor` times its variable, for any family but the beta. */
Distribution distribution_scaled(Distribution distribution, double factor);

/* Narrows the bounds. False if that leaves (next to) no probability. */
bool distribution_truncate(Distribution *distribution, double lo, double hi);

/* Refuses a family that DensityTerms cannot express, and that no estimator can therefore take. */
bool distribution_check_terms(const Distribution *distribution, Error *error);
DensityTerms distribution_terms(const Distribution *distribution);

/* Up to a constant; -infinity outside the bounds. */
double distribution_log_density(const Distribution *distribution, double x);
double distribution_quantile(const Distribution *distribution, double probability);
double distribution_probability(const Distribution *distribution, double x); /* of x or less */

#endif

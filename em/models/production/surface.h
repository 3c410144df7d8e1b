/* One data set and one model, laid out for the kernel. K is measured in units of the largest
 * catch and each index is centred, so that the data's units do not reach the arithmetic. */
#ifndef GLAUCA_EM_MODELS_PRODUCTION_SURFACE_H
#define GLAUCA_EM_MODELS_PRODUCTION_SURFACE_H

#include "em/models/production/settings.h"
#include "stock/observations.h"
#include "stock/quantity.h"

/* The parameters besides K that shape a trajectory. */
typedef enum { AXIS_R, AXIS_SHAPE, AXIS_START, AXIS_COUNT } Axis;

typedef struct {
    size_t which; /* among the data's */
    size_t count;
    size_t years[MAX_YEARS];       /* of each value */
    double log2_values[MAX_YEARS]; /* less their mean */
    double offset;                 /* log q = offset + the mean of those less log B */
    double exponent;               /* a + (n - 1)/2, with precision ~ gamma(a, b) */
    double safe_t;                 /* a bound on log q this many scales away does not matter */
} SurfaceIndex;

typedef struct {
    size_t n_years;
    size_t fished_year; /* the last with a known catch */
    size_t n_indices;
    double max_catch;
    double catches[MAX_YEARS];
    SurfaceIndex index[MAX_INDICES];
    double precision_shape, precision_rate;
    double log_q_lo, log_q_hi;
    double k_lo, k_hi;
    double k_unit; /* times K, gives what the prior on K is about */
    DensityTerms k_prior;
    bool is_schaefer;
    double exponent;              /* summed over the indices */
    double smooth_log_likelihood; /* about what any smooth trajectory could reach */
} Surface;

/* Leaves out any index with under `fewest` values. False if the prior on K allows nothing between
 * MIN_K_OVER_CATCH and MAX_K_OVER_CATCH. */
bool surface_init(Surface *surface, const Observations *data, const Model *model, size_t fewest);

/* How far a trajectory might beat a smooth curve, as when it follows uneven catches. This is the
 * gain from 40% less misfit. */
static inline double surface_log_leeway(const Surface *surface)
{
    return surface->exponent / 2;
}

/* Of one trajectory. If it has only the first years, the rest are taken to follow the indices as
 * well as a smooth curve could. */
double surface_log_likelihood(const Surface *surface, double k, const double *depletions,
                              size_t n_years);

/* An index's two parameters, given a trajectory. */
typedef struct {
    double log_q, precision;
} Nuisance;

/* One Gibbs sweep, with the likelihood raised to `power`. `centre` is the best log q, and `squares`
 * is about it. */
void surface_draw_nuisance(const Surface *surface, size_t k, double centre, double squares,
                           double power, const gsl_rng *rng, Nuisance *nuisance);

/* The log probability that log q lies within its bounds, given that it has a Student-t
 * distribution with this centre and scale, and 2 x exponent degrees of freedom. */
double surface_log_q_mass(const Surface *surface, const SurfaceIndex *index, double centre,
                          double scale);

/* Every quantity at one point, in the data's units. */
void surface_quantities(const Surface *surface, const double at[AXIS_COUNT], double k,
                        double depletion, double fished_depletion, double values[QUANTITY_COUNT]);

#endif

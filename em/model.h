/* An estimator with its settings, and the priors that all of its methods share. The prior on r is
 * kept apart, because that is what a study's methods differ in. */
#ifndef GLAUCA_EM_MODEL_H
#define GLAUCA_EM_MODEL_H

#include "base/distribution.h"
#include "em/inference/nuts.h"
#include "stock/population.h"
#include "stock/production.h"
#include "stock/quantity.h"

#define MAX_SHAPE 10.0
#define MAX_INITIAL_DEPLETION 2.0
#define MIN_K_OVER_CATCH 1e-2
#define MAX_K_OVER_CATCH 1e5

/* With a flat prior on q the posterior is proper only if the extra SD has a bound. */
#define MAX_EXTRA_SD 3.0

/* No F is taken to be higher, in a year whose catch is given. */
#define HIGHEST_F 3.0

/* At 0.2 a stock has no surplus, and so no MSY. */
#define LOWEST_STEEPNESS 0.201

enum { OWN_SETTINGS_BYTES = 4096 };

#define VAGUE_PRECISION ((Distribution){FAMILY_GAMMA, 0.001, 0.001, .hi = INFINITY})

#define USUAL_K ((Distribution){FAMILY_LOGUNIFORM, 1, 50, .lo = 1, .hi = 50})

typedef enum { INFERENCE_MODE, INFERENCE_POSTERIOR } Inference;
typedef enum { SAMPLER_FULL, SAMPLER_FAST, SAMPLER_BRIEF } SamplerChoice;
typedef enum { K_IN_MAX_CATCHES, K_IN_CATCH_UNITS, MSY_IN_MAX_CATCHES } KUnit;

/* A prior on an SD, or on the precision 1/SD^2. */
typedef struct {
    Distribution prior;
    bool is_on_precision;
} SdPrior;

/* On p, or on m = p + 1. A fixed shape is always p, which is below 0 for an m below 1. */
typedef struct {
    Distribution prior;
    bool is_on_m;
} ShapePrior;

/* "Schaefer" or "Fox" if the shape is fixed at theirs, or else NULL. */
static inline const char *shape_name(const ShapePrior *shape)
{
    const double p = shape->prior.a - (shape->is_on_m ? 1 : 0);
    return shape->prior.family == FAMILY_FIXED ? production_curve_name(p) : NULL;
}

typedef struct Estimator Estimator;

// NOLINTNEXTLINE(clang-analyzer-optin.performance.Padding): in the order of the model's parts
typedef struct {
    const Estimator *estimator;
    const char *label;     /* of its section, for remedies */
    bool assumes_unfished; /* at the start, only because nothing else was said */
    Distribution k;        /* the prior on size, which may be on MSY */
    KUnit k_unit;
    ShapePrior shape;
    Distribution initial_depletion; /* P in the first year */
    Distribution steepness;
    Distribution precision; /* of an index: gamma */
    NutsSettings nuts;      /* its chains are those of any sampler */
    double max_rhat;
    Inference inference;
    size_t starts;         /* of the search for a mode */
    SamplerChoice sampler; /* of the particles */
    double study_error;    /* 0 for the usual */
    bool means_only;

    /* A quantity with a probability here has that quantile in place of its median. If any has, the
     * only other quantiles that are wanted are those that show a parameter at its bound. */
    double chosen[QUANTITY_COUNT];

    /* In a study, an estimator with ages gives K and Bmsy as exploitable biomass, and its status in
     * this one, as the truth does. */
    bool is_scored;
    Biomass status_biomass;
    bool catch_is_landed;   /* and so leaves out any discards */
    const Schedule *fleets; /* and is told how its several fleets select, if it has them */

    /* The estimator's own settings, of a type that only its folder knows. */
    _Alignas(max_align_t) unsigned char own[OWN_SETTINGS_BYTES];
} Model;

/* For an engine that can take a prior only on K. */
static inline void model_put_size_on_k(Model *model)
{
    if (model->k_unit == MSY_IN_MAX_CATCHES) {
        model->k = USUAL_K;
        model->k_unit = K_IN_MAX_CATCHES;
    }
}

static inline double shape_median(ShapePrior shape)
{
    return distribution_quantile(&shape.prior, 0.5) - (shape.is_on_m ? 1 : 0);
}

#endif

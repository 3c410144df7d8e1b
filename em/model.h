/* A production model, the priors that all of its methods share, and how to fit it.
 * The prior on r is kept apart, because that is what a study's methods differ in. */
#ifndef GLAUCA_EM_MODEL_H
#define GLAUCA_EM_MODEL_H

#include "em/aspm/settings.h"
#include "em/inference/nuts.h"
#include "em/state_space/settings.h"

/* Above r = 2 the yearly model has no stable equilibrium, so priors on r are cut there. */
#define MAX_GROWTH_RATE 2.0
#define MAX_SHAPE 10.0
#define MAX_INITIAL_DEPLETION 2.0
#define MIN_K_OVER_CATCH 1e-2
#define MAX_K_OVER_CATCH 1e5

typedef enum {
    ENGINE_QUADRATURE,
    ENGINE_MCMC,
    ENGINE_ML,
    ENGINE_STATE_SPACE,
    ENGINE_ASPM,
    ENGINE_ASPM_FAST,
    ENGINE_COUNT
} Engine;
typedef enum { INFERENCE_MODE, INFERENCE_POSTERIOR } Inference;

/* Which biomass the estimates of K, depletion and B/Bmsy are of. */
typedef enum {
    BASIS_POOL,     /* a production model's only biomass, which has to stand for any other */
    BASIS_SPAWNERS, /* mature fish of both sexes, when they spawn */
    BASIS_TRUTH,    /* as an operating model's: K is exploitable, and status is `status_biomass` */
} Basis;

typedef enum { K_IN_MAX_CATCHES, K_IN_CATCH_UNITS } KUnit;

/* CPU_AUTO is the widest that the processor has. CPU_DOUBLE is slow, and exact to rounding. */
typedef enum { CPU_AUTO, CPU_AVX512, CPU_AVX2, CPU_PORTABLE, CPU_DOUBLE, CPU_COUNT } CpuPath;

typedef struct {
    size_t chains;
    size_t iterations; /* in each chain, burn-in included */
    size_t burn_in;
    size_t thin;
    double max_rhat;
} ChainSettings;

typedef struct {
    Engine engine;
    CpuPath cpu;
    Distribution shape;             /* p */
    Distribution initial_depletion; /* P in the first year */
    Distribution k;
    KUnit k_unit;
    Distribution log_q;     /* uniform */
    Distribution precision; /* gamma */
    double tolerance;       /* relative, on means; INTERVAL_SLACK times this on quantiles */
    ChainSettings sampler;
    NutsSettings nuts;
    StateSpaceSettings state_space;
    Basis basis; /* the estimator's own, or BASIS_TRUTH, which any that has ages can give */
    Biomass status_biomass;
    Inference inference;
    size_t starts; /* of the search for a mode */
    AspmSettings aspm;
} Model;

#define UNBOUNDED_LOG_Q ((Distribution){FAMILY_UNIFORM, -1e9, 1e9, .lo = -1e9, .hi = 1e9})
#define INTERVAL_SLACK 5.0

#endif

/* What the three engines without process error add to a Model. docs/estimators.md has the model. */
#ifndef GLAUCA_EM_MODELS_PRODUCTION_SETTINGS_H
#define GLAUCA_EM_MODELS_PRODUCTION_SETTINGS_H

#include "base/vector/cpu.h"
#include "em/estimator.h"

enum { MAX_KEPT_DRAWS = 1000000 };

typedef struct {
    Distribution log_q; /* uniform */
    double tolerance;   /* relative, on means; INTERVAL_SLACK times this on quantiles */
    size_t iterations;  /* in each chain, burn-in included */
    size_t burn_in, thin;
    CpuPath cpu;
} ProductionSettings;

#define INTERVAL_SLACK 5.0
#define DEFAULT_TOLERANCE 0.002
#define FINEST_TOLERANCE 0.0001
#define HOPELESS_ERROR 0.1 /* a mean with this much may be off by any amount */
#define UNBOUNDED_LOG_Q ((Distribution){FAMILY_UNIFORM, -1e9, 1e9, .lo = -1e9, .hi = 1e9})

static inline ProductionSettings *production_settings(const Model *model)
{
    return (ProductionSettings *)model->own;
}

/* For a surface that is too rough for any of the engines. */
#define PRODUCTION_REMEDY                                                                          \
    "Narrow the priors to what is plausible, or use a model with process error, such as "          \
    "--config jabba."

/* In quadrature/quadrature.c. */
extern const Estimator QUADRATURE;

/* In keys.c. */
extern const KeyGroup *const PRODUCTION_KEYS[];
bool production_configure(const Settings *settings, const Section *section, size_t scenario,
                          Model *model, Error *error);

/* What the rows of the three engines have in common. */
#define PRODUCTION_ROW                                                                             \
    .keys = PRODUCTION_KEYS, .basis = BASIS_POOL, .has_r = true, .shares_priors = true,            \
    .start_key = "initial_depletion"

#endif

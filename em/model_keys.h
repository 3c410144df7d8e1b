/* From a [model] section to a Model, and the keys that several estimators share. */
#ifndef GLAUCA_EM_MODEL_KEYS_H
#define GLAUCA_EM_MODEL_KEYS_H

#include "em/estimator.h"

/* Every estimator has the first, without listing it. */
extern const KeyGroup COMMON_KEYS, CURVE_KEYS, PRECISION_KEYS, NUTS_KEYS, PARTICLE_KEYS, MODE_KEYS,
    STEEPNESS_KEYS, MSY_KEYS;

extern const char *const SAMPLERS[];

/* A key that an earlier engine describes. */
#define SHARED(key, type, member) KEY(key, type, member, OPTIONAL, NO_RANGE, NULL)

/* The keys of all the estimators, each once. They live in `arena`. */
bool model_list_keys(Fields *fields, Arena *arena, Error *error);

bool model_build(const Settings *settings, const Section *section, size_t scenario, Model *model,
                 Error *error);
bool estimator_uses(const Estimator *estimator, const char *key);

/* Adds all that a fit takes from the section, and from this model that was built from it. */
StreamKey model_digest(const Section *section, size_t scenario, const Model *model,
                       const Distribution *r, StreamKey digest);

/* Adds the schedules at age that a model takes from this life history. */
StreamKey model_digest_schedule(const Model *model, LifeHistory life, StreamKey digest);

/* And its stock-recruit curve, but for the steepness. */
StreamKey model_digest_recruitment(const Recruitment *curve, StreamKey digest);

/* The prior on steepness, cut to what that curve allows. */
bool model_steepness_on(const Model *model, const Recruitment *curve, Distribution *steepness,
                        Error *error);

/* A production model's r over its Fmsy, as catch over biomass, at the shape p. */
double model_r_per_peak_rate(const Model *model, double p);

/* For the engines that integrate the precision out in closed form. */
bool model_check_precision(const Section *section, const Model *model, Error *error);

/* Keeps an index's extra error below MAX_EXTRA_SD. */
bool model_limit_spread(const Section *section, SdPrior *extra, Error *error);

/* The error of an index beside its SEs, where that was given as a number or else as NaN. */
static inline double model_fixed_sd(double given, bool has_se)
{
    return !isnan(given) ? given : has_se ? 0 : 0.1;
}

/* Fails, for an index that has no error of any kind. */
bool model_refuse_exact_index(Error *error);

/* Refuses a status of mature biomass that the life history cannot give. */
bool model_check_maturity(const Model *model, const LifeHistory *life, Error *error);

/* Refuses a prior whose density is infinite at an edge, which quadrature cannot integrate. */
bool model_check_bounded(const Distribution *prior, Place place, Error *error);

#endif

/* The age-structured estimator's keys, their checks, and its row. */
#include "em/model_keys.h"
#include "em/models/age_structured/model.h"
#include "stock/biology.h"

_Static_assert(sizeof(AgeSettings) <= OWN_SETTINGS_BYTES, "they must fit in a Model");

#define MOST_AUTOCORRELATION 0.99

// clang-format off
/* A key that an earlier engine describes. */
#define SHARED(key, type, member) KEY(key, type, member, OPTIONAL, NO_RANGE, NULL)

#define TARGET AgeSettings
static const Field OWN[] = {
    SHARED("r0", DISTRIBUTION, r0),
    SHARED("initial_f", DISTRIBUTION, initial_f),
    SHARED("mortality_scale", DISTRIBUTION, mortality_scale),
    SHARED("fixed_sd", NUMBER, fixed_sd),
    SHARED("extra_sd", DISTRIBUTION, extra.prior),
    SHARED("cpue_autocorrelation", DISTRIBUTION, autocorrelation),
    KEY("recruitment_sd", DISTRIBUTION, recruitment_sd, "lognormal(0.3, 0.5)", FROM(0, 3),
        "age_structured: prior on the SD of the log recruitment deviations; 0 makes the model deterministic."),
};
#undef TARGET
// clang-format on

static const KeyGroup OWN_KEYS = {FIELDS(OWN), true};

static bool configure(const Settings *settings, const Section *section, size_t scenario,
                      Model *model, Error *error)
{
    AgeSettings *own = age_settings(model);
    if (!biology_require(settings, model->estimator->name, error) ||
        !biology_load(settings, scenario, &own->life, error)) {
        return false;
    }
    own->size_is_r0 = section_has(section, "r0");
    own->fixed_sd = section_has(section, "fixed_sd") ? own->fixed_sd : NAN;
    if (!distribution_truncate(&own->autocorrelation, 0, MOST_AUTOCORRELATION)) {
        return FAIL_AT(error, section_place(section, "cpue_autocorrelation"),
                       "age_structured needs a cpue_autocorrelation from 0 to %g",
                       MOST_AUTOCORRELATION);
    }
    own->extra = section_has(section, "extra_sd") ? own->extra : (SdPrior){model->precision, true};
    return model_limit_spread(section, &own->extra, error);
}

static StreamKey digest_biology(const Model *model, StreamKey digest)
{
    const LifeHistory *life = &age_settings(model)->life;
    const double curve[] = {life->recruitment.curve, life->recruitment.shape,
                            life->recruitment.floor};
    return model_digest_schedule(model, *life, stream_with_numbers(digest, curve, COUNT_OF(curve)));
}

const Estimator AGE_STRUCTURED = {
    "age_structured",
    (const KeyGroup *const[]){&PRECISION_KEYS, &NUTS_KEYS, &PARTICLE_KEYS, &MSY_KEYS,
                              &STEEPNESS_KEYS, &OWN_KEYS, NULL},
    .adjective = "Bayesian age-structured ",
    .basis = BASIS_AGES,
    .can_use_se = true,
    .start_key = "initial_f",
    .configure = configure,
    .digest_biology = digest_biology,
    .instantiate = age_instantiate,
};

/* The age-structured estimator's keys, their checks, and its row. */
#include "em/model_keys.h"
#include "em/models/age_structured/model.h"

_Static_assert(sizeof(AgeSettings) <= OWN_SETTINGS_BYTES, "they must fit in a Model");

#define MOST_AUTOCORRELATION 0.99

// clang-format off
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

typedef struct {
    IndexGear gear;
    double fixed_sd;
    Distribution extra_sd;
} IndexKeys;

#define TARGET IndexKeys
static const Field INDEX[] = {
    INDEX_GEAR_KEYS(gear.),
    KEY("fixed_sd", NUMBER, fixed_sd, OPTIONAL, FROM(0, 3), "Its own, in place of that in [model]."),
    KEY("extra_sd", DISTRIBUTION, extra_sd, OPTIONAL, FROM(0, MAX_EXTRA_SD), "The same."),
};
#undef TARGET

static const SectionKind INDEX_SECTION = {"index", FIELDS(INDEX), MAX_INDICES,
    .help = "For `glauca fit` with the age_structured engine: the index with this heading."};

// clang-format on

static const KeyGroup OWN_KEYS = {FIELDS(OWN), true};

void age_index_errors(const Model *model, const Section *section, double *fixed_sd, SdPrior *extra)
{
    const AgeSettings *own = age_settings(model);
    IndexKeys keys = {.fixed_sd = own->fixed_sd};
    *extra = own->extra;
    if (section != NULL && section->kind->fields.items == INDEX) {
        section_fill(section, 0, &keys);
        *extra = section_has(section, "extra_sd") ? (SdPrior){keys.extra_sd, false} : *extra;
    }
    *fixed_sd = keys.fixed_sd;
}

bool age_configure_biology(const Settings *settings, size_t scenario, Model *model, Error *error)
{
    AgeSettings *own = age_settings(model);
    own->settings = settings;
    own->scenario = scenario;
    AgeGears gears;
    return biology_require(settings, model->estimator->name, error) &&
           biology_load(settings, scenario, &own->life, error) &&
           age_gears_load(&gears, settings, scenario, &own->life, error);
}

static bool configure(const Settings *settings, const Section *section, size_t scenario,
                      Model *model, Error *error)
{
    AgeSettings *own = age_settings(model);
    if (!age_configure_biology(settings, scenario, model, error)) {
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
    const AgeSettings *own = age_settings(model);
    digest = model_digest_recruitment(&own->life.recruitment, digest);
    digest = age_gears_digest(own->settings, own->scenario, (Fields)FIELDS(INDEX), digest);
    return model_digest_schedule(model, own->life, digest);
}

static LifeHistory *life_of(const Model *model)
{
    return &age_settings(model)->life;
}

const Estimator AGE_STRUCTURED = {
    "age_structured",
    (const KeyGroup *const[]){&PRECISION_KEYS, &NUTS_KEYS, &PARTICLE_KEYS, &MSY_KEYS,
                              &STEEPNESS_KEYS, &OWN_KEYS, NULL},
    .sections = (const SectionKind *const[]){&INDEX_SECTION, &AGE_FLEET_SECTION, NULL},
    .adjective = "Bayesian age-structured ",
    .basis = BASIS_AGES,
    .life_of = life_of,
    .can_use_se = true,
    .start_key = "initial_f",
    .configure = configure,
    .digest_biology = digest_biology,
    .instantiate = age_instantiate,
};

/* The state-space estimator's keys, their checks, and its row. */
#include "em/model_keys.h"
#include "em/state_space/curve.h"
#include "em/state_space/state_space.h"

_Static_assert(sizeof(StateSpaceSettings) <= OWN_SETTINGS_BYTES, "they must fit in a Model");

static const char *const CURVE_FORMS[] = {"pella_tomlinson", "fletcher_schaefer", NULL};
static const char *const CATCH_ERRORS[] = {"exact", "lognormal", "estimated_f", NULL};
static const char *const CATCHABILITIES[] = {"flat_log", "flat", "plug_in", NULL};
static const char *const EXTRA_ERRORS[] = {"variance", "scaled_sd", NULL};

// clang-format off
#define TARGET StateSpaceSettings
static const Field OWN[] = {
    CHOICE("curve", curve, "pella_tomlinson", CURVE_FORMS,
        "State-space, like the keys that follow: the form of the production curve."),
    KEY("r_m_correlation", NUMBER, r_m_correlation, "0", BETWEEN(-1, 1),
        "Of log r and log m in their prior; both must be lognormal."),
    KEY("depletion_limit", NUMBER, limit, "0", FROM(0, 1),
        "JABBA's Plim: below it, production falls in proportion to B/K."),
    KEY("depletion_floor", NUMBER, floor, "0.001", ABOVE(0, 0.1),
        "The least B/K that a year's catch can leave."),
    KEY("soft_bounds", FLAG, soft_bounds, "no", NO_RANGE,
        "JABBA's penalty on B/K below 0.02 or above the ceiling."),
    KEY("depletion_ceiling", NUMBER, ceiling, "1.3", FROM(1, 10), "That ceiling."),
    KEY("bias_correct", FLAG, bias_correct, "no", NO_RANGE,
        "Give process, index and catch errors a mean of 1, and not a median of 1."),
    KEY("process_precision", DISTRIBUTION, process.prior, "gamma(4, 0.01)",
        ABOVE(0, INFINITY), "Prior on 1/variance of the process error."),
    INSTEAD("process_precision", "process_sd", DISTRIBUTION, process.prior, FROM(0, INFINITY),
        "Or on its SD; 0 makes the model deterministic."),
    KEY("early_process_sd", NUMBER, early_process_sd, OPTIONAL, FROM(0, 3),
        "A fixed SD for the years before the first index value."),
    KEY("fixed_sd", NUMBER, fixed_sd, OPTIONAL, FROM(0, 3),
        "Index error added to the SEs: if not given, 0 with SEs and 0.1 without."),
    INSTEAD("precision", "extra_sd", DISTRIBUTION, extra.prior, FROM(0, MAX_EXTRA_SD),
        "Prior on each index's extra error, in place of `precision`."),
    CHOICE("extra_error", extra_error, "variance", EXTRA_ERRORS,
        "Whether the extra error adds to the variance, or to the mean SD, which each SE then scales."),
    CHOICE("catchability", catchability, "flat_log", CATCHABILITIES,
        "A prior flat in log q, one flat in q as in JABBA, or q at its best value."),
    INSTEAD("catchability", "q", DISTRIBUTION, q, ABOVE(0, INFINITY),
        "Or a prior on every index's q: the index over biomass."),
    CHOICE("catch_error", catch_error, "exact", CATCH_ERRORS,
        "How the reported catch enters."),
    KEY("catch_sd", NUMBER, catch_sd, "0.1", FROM(0.001, 3),
        "SD of the log of a catch that is not exact."),
    KEY("f_sd", DISTRIBUTION, f_sd, "normal(0, 0.5)", ABOVE(0, INFINITY),
        "With estimated_f: prior on the scale of the half-normal prior on F."),
    KEY("depletion_year", YEAR, depletion_year, OPTIONAL, FROM(1, LAST_POSSIBLE_YEAR),
        "A year whose B/K has a prior."),
    KEY("depletion", DISTRIBUTION, depletion, OPTIONAL, ABOVE(0, INFINITY), "That prior."),
};
#undef TARGET
// clang-format on

static bool resolve_spreads(const Section *section, const Model *model, Error *error)
{
    StateSpaceSettings *own = state_space_settings(model);
    own->process.is_on_precision = !section_has(section, "process_sd");
    own->early_process_sd = section_has(section, "early_process_sd") ? own->early_process_sd : NAN;
    own->fixed_sd = section_has(section, "fixed_sd") ? own->fixed_sd : NAN;
    if (section_has(section, "extra_sd")) {
        return true;
    }
    own->extra = (Spread){model->precision, true};
    const double least = 1 / (MAX_EXTRA_SD * MAX_EXTRA_SD);
    return distribution_truncate(&own->extra.prior, least, INFINITY) ||
           FAIL_AT(error, section_place(section, "precision"),
                   "precision must be above %.3g, which is an SD below %g", least, MAX_EXTRA_SD);
}

static bool configure(const Settings *settings, const Section *section, size_t scenario,
                      Model *model, Error *error)
{
    (void)settings;
    (void)scenario;
    StateSpaceSettings *own = state_space_settings(model);
    const bool has_depletion = section_has(section, "depletion");
    own->catchability = section_has(section, "q") ? Q_PRIOR : own->catchability;
    if (has_depletion != section_has(section, "depletion_year") ||
        (has_depletion && own->depletion.family == FAMILY_FIXED)) {
        return FAIL_AT(error,
                       section_place(section, has_depletion ? "depletion" : "depletion_year"),
                       "a prior on depletion needs both depletion_year and a distribution, as in "
                       "depletion = lognormal(0.6, 0.2)");
    }
    if (own->r_m_correlation != 0 &&
        !(model->shape.is_on_m && model->shape.prior.family == FAMILY_LOGNORMAL)) {
        return FAIL_AT(
            error, section_place(section, "r_m_correlation"),
            "r_m_correlation needs lognormal priors on r and m; add m = lognormal(median, log_sd)");
    }
    return resolve_spreads(section, model, error);
}

static double r_per_peak_rate(const Model *model, double p)
{
    return curve_r_per_peak_rate(state_space_settings(model)->curve, p);
}

static const KeyGroup OWN_KEYS = {FIELDS(OWN), true};

const Estimator STATE_SPACE = {
    "state_space",
    (const KeyGroup *const[]){&CURVE_KEYS, &PRECISION_KEYS, &NUTS_KEYS, &OWN_KEYS, NULL},
    .basis = BASIS_POOL,
    .has_r = true,
    .can_use_se = true,
    .start_key = "initial_depletion",
    .configure = configure,
    .check = state_space_check,
    .fit = state_space_fit,
    .project = state_space_project,
    .r_per_peak_rate = r_per_peak_rate,
};

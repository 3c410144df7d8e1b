/* The state-space estimator's keys, their checks, and its row. */
#include "em/models/state_space/keys.h"

#include "em/models/state_space/curve.h"
#include "em/models/state_space/state_space.h"

_Static_assert(sizeof(StateSpaceSettings) <= OWN_SETTINGS_BYTES, "they must fit in a Model");

static const char *const CURVE_FORMS[] = {"pella_tomlinson", "fletcher_schaefer", NULL};
static const char *const CATCH_ERRORS[] = {"exact", "lognormal", "estimated_f", NULL};
const char *const CATCHABILITIES[] = {"flat_log", "flat", "plug_in", NULL};
const char *const EXTRA_ERRORS[] = {"variance", "scaled_sd", NULL};

// clang-format off
#define TARGET StateSpaceSettings
static const Field CURVE[] = {
    CHOICE("curve", curve, "pella_tomlinson", CURVE_FORMS,
        "State-space, like the keys that follow: the form of the production curve."),
    KEY("r_m_correlation", NUMBER, r_m_correlation, "0", BETWEEN(-1, 1),
        "Of log r and log m in their prior; both must be lognormal."),
    KEY("depletion_limit", NUMBER, limit, "0", FROM(0, 1),
        "JABBA's Plim: below it, production falls in proportion to B/K."),
};

static const Field OWN[] = {
    KEY("depletion_floor", NUMBER, floor, "0.001", ABOVE(0, 0.1),
        "The least B/K that a year's catch can leave."),
    KEY("soft_bounds", FLAG, soft_bounds, "no", NO_RANGE,
        "JABBA's penalty on B/K below soft_floor or above the ceiling."),
    KEY_IF(WHEN("soft_bounds", "yes"), "soft_floor", NUMBER, lowest, "0.02", ABOVE(0, 0.5), "That floor."),
    KEY_IF(WHEN("soft_bounds", "yes"), "depletion_ceiling", NUMBER, ceiling, "1.3", FROM(1, 10), "That ceiling."),
    KEY("bias_correct", FLAG, bias_correct, "no", NO_RANGE,
        "Give process, index and catch errors a mean of 1, and not a median of 1. In jabba_select the process error always has that."),
    KEY("process_precision", DISTRIBUTION, process.prior, "gamma(4, 0.01)",
        ABOVE(0, INFINITY), "Prior on 1/variance of the process error."),
    INSTEAD("process_precision", "process_sd", DISTRIBUTION, process.prior, FROM(0, INFINITY),
        "Or on its SD; 0 makes the model deterministic."),
    KEY("process_sd_ceiling", NUMBER, process_ceiling, OPTIONAL, ABOVE(0, 3),
        "A soft bound on that SD; JABBA's is 0.2."),
    KEY("early_process_sd", NUMBER, early_process_sd, OPTIONAL, FROM(0, 3),
        "A fixed SD for the years before the first index value."),
    KEY_IF(WITH("early_process_sd"), "first_process_year", YEAR, first_process_year, OPTIONAL, FROM(1, LAST_POSSIBLE_YEAR),
        "That SD holds before this year instead."),
    INDEX_KEYS(usual.),
    KEY("share_q", TEXT, share_q, OPTIONAL, NO_RANGE,
        "Groups of indices that have one q, as in `EARLY + LATE, NORTH + SOUTH`; or `all`."),
    KEY("share_variance", TEXT, share_variance, OPTIONAL, NO_RANGE, "The same for the extra error."),
    CHOICE("catch_error", catch_error, "exact", CATCH_ERRORS,
        "How the reported catch enters."),
    KEY_IF(WHEN("catch_error", "lognormal", "estimated_f"), "catch_sd", NUMBER, catch_sd, "0.1", FROM(0.001, 3),
        "SD of the log of the reported catch."),
    KEY_IF(WHEN("catch_error", "estimated_f"), "f_sd", DISTRIBUTION, f_sd, "normal(0, 0.5)", ABOVE(0, INFINITY),
        "Prior on the scale of the half-normal prior on F."),
    KEY("depletion_year", YEAR, depletion_year, OPTIONAL, FROM(1, LAST_POSSIBLE_YEAR),
        "A year whose B/K has a prior."),
    KEY("depletion", DISTRIBUTION, depletion, OPTIONAL, ABOVE(0, INFINITY), "That prior."),
};
#undef TARGET

#define TARGET IndexSection
static const Field INDEX[] = {INDEX_SECTION_KEYS};
#undef TARGET
// clang-format on

static const SectionKind INDEX_SECTION = {
    "index", FIELDS(INDEX), MAX_INDICES,
    .help = "For `glauca fit` with the state_space engine: the index with this heading. It follows "
            "[model] wherever it is silent."};

/* Completes the settings from the keys that the section gives. */
static bool resolve_index(const Section *section, IndexSettings *index, Error *error)
{
    index->catchability = section_has(section, "q") ? Q_PRIOR : index->catchability;
    if (section_has(section, "extra_sd") || section_has(section, "precision")) {
        index->extra.is_on_precision = !section_has(section, "extra_sd");
    }
    return model_limit_spread(section, &index->extra, error);
}

static bool resolve_indices(const Settings *settings, const Section *section, const Model *model,
                            Error *error)
{
    StateSpaceSettings *own = state_space_settings(model);
    IndexSettings *usual = &own->usual;
    usual->fixed_sd = section_has(section, "fixed_sd") ? usual->fixed_sd : NAN;
    usual->extra_ceiling =
        section_has(section, "extra_sd_ceiling") ? usual->extra_ceiling : INFINITY;
    usual->extra =
        section_has(section, "extra_sd") ? usual->extra : (SdPrior){model->precision, true};
    bool ok = resolve_index(section, usual, error);
    /* A study's sections of that name are another kind, which describes the data. */
    const Sections *sections = &settings->of[grammar_find(settings->grammar, INDEX_SECTION.name)];
    const bool are_ours = sections->count > 0 && sections->items[0]->kind->fields.items ==
                                                     model->estimator->sections[0]->fields.items;
    for (; ok && are_ours && own->n_indices < sections->count; own->n_indices++) {
        const Section *given = sections->items[own->n_indices];
        IndexSection index = {.own = *usual};
        index.own.name = given->name;
        section_override(given, &index);
        ok = resolve_index(given, &index.own, error);
        own->indices[own->n_indices] = index.own;
    }
    return ok;
}

bool state_space_configure(const Settings *settings, const Section *section, size_t scenario,
                           Model *model, Error *error)
{
    (void)scenario;
    StateSpaceSettings *own = state_space_settings(model);
    const bool has_depletion = section_has(section, "depletion");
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
    own->process.is_on_precision = !section_has(section, "process_sd");
    own->process_ceiling =
        section_has(section, "process_sd_ceiling") ? own->process_ceiling : INFINITY;
    own->early_process_sd = section_has(section, "early_process_sd") ? own->early_process_sd : NAN;
    own->corrects_process = own->bias_correct;
    return resolve_indices(settings, section, model, error);
}

static double r_per_peak_rate(const Model *model, double p)
{
    return curve_r_per_peak_rate(state_space_settings(model)->curve, p);
}

static const KeyGroup FORM_KEYS = {FIELDS(CURVE), true};
const KeyGroup STATE_SPACE_KEYS = {FIELDS(OWN), true};

const Estimator STATE_SPACE = {
    "state_space",
    (const KeyGroup *const[]){&CURVE_KEYS, &PRECISION_KEYS, &NUTS_KEYS, &FORM_KEYS,
                              &STATE_SPACE_KEYS, &PARTICLE_KEYS, &MSY_KEYS, NULL},
    (const SectionKind *const[]){&INDEX_SECTION, NULL},
    .adjective = "state-space ",
    .basis = BASIS_POOL,
    .has_r = true,
    .can_use_se = true,
    .start_key = "initial_depletion",
    .configure = state_space_configure,
    .instantiate = state_space_instantiate,
    .r_per_peak_rate = r_per_peak_rate,
};

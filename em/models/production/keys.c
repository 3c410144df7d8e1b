#include "em/model_keys.h"
#include "em/models/production/kernel/kernel.h"

_Static_assert(sizeof(ProductionSettings) <= OWN_SETTINGS_BYTES, "they must fit in a Model");

// clang-format off
#define TARGET ProductionSettings
static const Field OWN[] = {
    KEY_IF(WHEN("engine", "quadrature", "mcmc"), "log_q", DISTRIBUTION, log_q, OPTIONAL, FROM(-200, 200),
        "Uniform prior on each index's log catchability. It has no bounds unless it is given."),
    KEY_IF(WHEN("engine", "quadrature"), "tolerance", NUMBER, tolerance, "0.002", FROM(FINEST_TOLERANCE, 0.05),
        "The relative error allowed in means. Quantiles are allowed five times as much."),
    KEY_IF(WHEN("engine", "mcmc"), "iterations", COUNT, iterations, "85000", FROM(10, 1e8),
        "In each chain, burn-in included."),
    KEY_IF(WHEN("engine", "mcmc"), "burn_in", COUNT, burn_in, "5000", FROM(0, 1e8),
        "Iterations in which a chain adapts, and that are then dropped."),
    KEY_IF(WHEN("engine", "mcmc"), "thin", COUNT, thin, "40", FROM(1, 1e6), "One draw in this many is kept."),
    CHOICE("cpu_path", cpu, "auto", CPU_PATH_NAMES, "The instructions that the inner loop uses."),
};
#undef TARGET
// clang-format on

static const KeyGroup OWN_KEYS = {FIELDS(OWN), true};
const KeyGroup *const PRODUCTION_KEYS[] = {&CURVE_KEYS, &PRECISION_KEYS, &OWN_KEYS, NULL};

bool production_configure(const Settings *settings, const Section *section, size_t scenario,
                          Model *model, Error *error)
{
    (void)settings;
    (void)scenario;
    ProductionSettings *own = production_settings(model);
    if (model->shape.is_on_m || model->shape.prior.lo < 0) {
        return FAIL_AT(
            error, section_place(section, section_has(section, "m") ? "m" : "bmsy_over_k"),
            "the %s engine needs a fixed m of 1 or more, which is a Bmsy/K of 0.368 or more; "
            "give a prior as shape, which is m - 1, or set engine = state_space",
            model->estimator->name);
    }
    if (model->k.family == FAMILY_FIXED) {
        return FAIL_AT(error,
                       section_place(section, section_has(section, "k") ? "k" : "k_over_max_catch"),
                       "K cannot be fixed; give it a distribution, however narrow");
    }
    if (!section_has(section, "log_q")) {
        own->log_q = UNBOUNDED_LOG_Q;
    }
    if (own->log_q.family != FAMILY_UNIFORM) {
        return FAIL_AT(error, section_place(section, "log_q"), "log_q must be uniform(lo, hi)");
    }
    if (kernel_select(own->cpu) == NULL) {
        return FAIL_AT(error, section_place(section, "cpu_path"),
                       "this processor lacks %s; use cpu_path = auto", CPU_PATH_NAMES[own->cpu]);
    }
    if (!model_check_precision(section, model, error)) {
        return false;
    }
    return model_check_bounded(&model->shape.prior, section_place(section, "shape"), error) &&
           model_check_bounded(&model->initial_depletion,
                               section_place(section, "initial_depletion"), error);
}

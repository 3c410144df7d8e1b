/* What the stocks and the models take the first year to be. */
#include "study/advice/steps.h"

/* A fishery whose first catches are above this share of the largest did not begin with its data. */
#define FISHED_START 0.1
enum { FIRST_YEARS = 3 };

#define JABBA_START 0.9
#define JABBA_START_SD 0.2462

/* For each model that the advice has offered. That which has JABBA's defaults keeps them. */
static void tell_models(Draft *draft, const char *initial_f, double depletion, double log_sd)
{
    for (size_t i = 0; i < draft->offered.count; i++) {
        const char *label = draft->offered.items[i];
        const DraftLine *engine = draft_find(draft, label, "engine");
        const bool is_default = word_is(label, DEFAULT_JABBA);
        if (engine != NULL && word_is(engine->entry.value, "age_structured")) {
            if (initial_f != NULL) {
                draft_offer_to_model(draft, label, "initial_f", initial_f);
            }
        } else if (draft_find(draft, label, "soft_bounds") != NULL) {
            draft_offer_to_model(draft, label, "initial_depletion",
                                 draft_format(draft, "lognormal(%.2g, %.4g)",
                                              is_default ? JABBA_START : depletion,
                                              is_default ? JABBA_START_SD : log_sd));
        }
    }
}

static double first_share(const Observations *data)
{
    double sum = 0;
    for (size_t t = 0; t < FIRST_YEARS && t < data->n_years; t++) {
        sum += data->catches[t];
    }
    return sum / FIRST_YEARS / observations_max_catch(data);
}

static bool find_least_crash(const Study *study, Arena *arena, double *least, Error *error)
{
    Scenario *scenario = scenario_outline(study, 0, STAGE_TRUTH, arena, error);
    bool ok = scenario != NULL;
    *least = INFINITY;
    for (size_t i = 0; ok && i < study->n_scenarios; i += study->per_operating_model) {
        double crash = 0;
        ok = scenario_load(scenario, study, i, STAGE_TRUTH, error) &&
             stock_crash_f(&scenario->om.stock, &crash, error);
        *least = fmin(*least, crash);
    }
    return ok;
}

/* The largest catch is seldom far from twice MSY, so a catch that is some share of it needs an F
 * of about that share of Fmsy. Every stock must bear the median of the prior, at 0.67 SDs. */
static bool allow_fished_start(Draft *draft, const Stock *stated, double share)
{
    Study study;
    double crash = 0;
    const bool ok =
        draft_build(draft, &study) && find_least_crash(&study, &study.arena, &crash, draft->error);
    study_free(&study);
    const double sd = fmin(fmin(1.25 * share * stated->at_msy.f, 1.25 * crash), 0.6);
    const char *initial_f = draft_format(draft, "normal(0, %.2g)", sd);
    draft_set(draft, "conditioning", "initial_f", initial_f,
              "it may have been fished before the data");
    tell_models(draft, initial_f, JABBA_START * (1 - share / 2),
                JABBA_START_SD + round(25 * share) / 100);
    text_printf(
        &draft->warnings,
        "The first catches are %.0f%% of the largest, so the stock may have been fished before "
        "them, at an F of up to about %.2g. If you know better, give initial_f in [fishery].\n",
        100 * share, 2 * sd);
    return ok;
}

static bool states_start(const Scenario *stated)
{
    const Sections gears = biology_gears(&stated->study->settings);
    bool is_stated = section_has(scenario_section(stated, SECTION_CONDITIONING), "initial_f") ||
                     stated->om.given.cohorts.initial_deviations != NULL;
    for (size_t i = 0; i < gears.count; i++) {
        is_stated = is_stated || section_gives(gears.items[i], "initial_f");
    }
    return is_stated;
}

static const char *stated_initial_f(Draft *draft, const Scenario *stated)
{
    const Setting *prior =
        section_setting(scenario_section(stated, SECTION_CONDITIONING), "initial_f");
    const double f = assumptions_initial_f(&stated->om.given);
    return prior != NULL ? draft_format(draft, "%s", setting_value(prior, stated->index)->text)
           : f > 0       ? draft_format(draft, "lognormal(%.3g, 0.5)", f)
                         : NULL;
}

bool start_add(Draft *draft, const Scenario *stated, const Observations *data)
{
    const double share = first_share(data);
    if (share > FISHED_START && !states_start(stated)) {
        return allow_fished_start(draft, &stated->stated, share);
    }
    const double *first = stated->expected.years->biomass;
    const double *unfished = stated->om.unfished.biomass;
    const bool is_fished = fabs(first[BIOMASS_TOTAL] / unfished[BIOMASS_TOTAL] - 1) > 0.02;
    const double seen = fmin(fmax(first[BIOMASS_EXPLOITABLE] / unfished[BIOMASS_EXPLOITABLE], 0.01),
                             MAX_INITIAL_DEPLETION);
    tell_models(draft, stated_initial_f(draft, stated), is_fished ? seen : JABBA_START,
                JABBA_START_SD);
    if (is_fished) {
        draft_offer(draft, "estimator", "initial_depletion", draft_format(draft, "%.2g", seen),
                    "that of the stated stock");
    } else if (share > 1.0 / 3) {
        text_printf(
            &draft->warnings,
            "The stock is assumed to be unfished in %d, yet its first catches are %.0f%% of the "
            "largest. If it was fished before, change initial_f in [fishery], or remove it.\n",
            data->first_year, 100 * share);
    }
    return true;
}

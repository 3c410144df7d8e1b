#include "study/design/conditioning.h"

#include "study/design/departures.h"
#include "study/design/truth.h"

/* A stated depletion that is less likely than this to be within reach is refused. */
#define LEAST_REACH 0.01

/* In log R0, above the least that supplies the catches. */
#define STAND_IN_SIZE 0.5
#define ENDLESS_SIZE 12.0

#define STAND_IN_SD 0.2

static bool states_depletion(const Scenario *scenario)
{
    return section_has(scenario_section(scenario, SECTION_CONDITIONING), "depletion");
}

/* What has no prior of its own is as the study states it. */
static bool read_keys(Scenario *scenario, Error *error)
{
    const Section *section = scenario_section(scenario, SECTION_CONDITIONING);
    const Assumptions *given = &scenario->om.given;
    ConditioningKeys *keys = &scenario->conditioning.keys;
    StudyKeys options = {0};
    section_fill(scenario_section(scenario, SECTION_STUDY), scenario->index, &options);
    *keys = (ConditioningKeys){
        {.size = USUAL_K,
         .size_unit =
             section_has(section, "msy_over_max_catch") ? MSY_IN_MAX_CATCHES : K_IN_MAX_CATCHES,
         .steepness = distribution_fixed(given->life.recruitment.steepness),
         .recruitment_sd = distribution_fixed(given->life.recruitment.sd),
         .initial_f = distribution_fixed(assumptions_initial_f(given)),
         .autocorrelation = {FAMILY_UNIFORM, 0, 0.8, .lo = 0, .hi = 0.8},
         .biomass = states_depletion(scenario) ? options.status_biomass : BIOMASS_OUTPUT,
         .counts_discards = scenario->history.counts_discards},
        .depletion_year = given->years.last};
    section_fill(section, scenario->index, keys);
    departures_resize(scenario, &keys->priors);
    if (scenario->history.unit != REMOVAL_TONNES) {
        return FAIL_AT(error, scenario_history(scenario)->place,
                       "[%s] gives F, which a stock of any size could bear; give the catches in "
                       "tonnes, or give log_r0",
                       scenario_history(scenario)->label);
    }
    return (keys->depletion_year >= given->years.first &&
            keys->depletion_year <= given->years.last) ||
           FAIL_AT(error, section_place(section, "depletion_year"),
                   "depletion_year is %d, outside the study's years; choose one from %d to %d",
                   keys->depletion_year, given->years.first, given->years.last);
}

static Sizing sizing_of(Scenario *scenario, Trajectory *trajectory)
{
    const ConditioningKeys *keys = &scenario->conditioning.keys;
    return (Sizing){&scenario->om, &scenario->history, trajectory, keys->priors.biomass,
                    keys->depletion_year};
}

/* By the usual stock, without any drawn deviations. */
static bool find_reach(Scenario *scenario, const Sizing *sizing, double least, Error *error)
{
    const ConditioningKeys *keys = &scenario->conditioning.keys;
    const double lowest = sizing_depletion(sizing, least);
    const double highest = sizing_depletion(sizing, least + ENDLESS_SIZE);
    scenario->conditioning.reach = distribution_probability(&keys->depletion, highest) -
                                   distribution_probability(&keys->depletion, lowest);
    return scenario->conditioning.reach >= LEAST_REACH ||
           FAIL_AT(error,
                   section_place(scenario_section(scenario, SECTION_CONDITIONING), "depletion"),
                   "no stock that supplies these catches has a depletion of %s in %d; those that "
                   "do run "
                   "from %.3g to %.3g. State one in that range, or change the biology",
                   distribution_text(&keys->depletion).text, keys->depletion_year, lowest, highest);
}

static bool take_biology(Scenario *scenario, const StockDraw *draw, size_t n_deviations,
                         Error *error)
{
    bool is_new = false;
    return drawn_stock_take(&scenario->conditioning.stock, draw, n_deviations, &scenario->om,
                            &is_new, error) &&
           (!is_new ||
            stock_max_growth_rate(&scenario->om.stock, &scenario->max_growth_rate, error));
}

/* That of the medians of the priors. */
static bool take_usual_biology(Scenario *scenario, Error *error)
{
    const AgePriors *priors = &scenario->conditioning.keys.priors;
    const Recruitment *curve = &scenario->om.given.life.recruitment;
    const StockDraw usual = {.steepness = distribution_quantile(&priors->steepness, 0.5),
                             distribution_quantile(&priors->mortality_scale, 0.5),
                             distribution_quantile(&priors->recruitment_sd, 0.5),
                             distribution_quantile(&priors->initial_f, 0.5)};
    const Section *section = scenario_section(scenario, SECTION_CONDITIONING);
    if (section_has(section, "steepness") &&
        (usual.steepness > recruitment_max_steepness(curve) ||
         usual.steepness <= recruitment_min_steepness(curve))) {
        return FAIL_AT(error, section_place(section, "steepness"),
                       "on this stock-recruit curve steepness must be above %.4g and at most %.4g; "
                       "change its prior",
                       recruitment_min_steepness(curve),
                       fmin(recruitment_max_steepness(curve), 10));
    }
    return take_biology(scenario, &usual, 0, error);
}

bool conditioning_begin(Scenario *scenario, Error *error)
{
    Conditioning *self = &scenario->conditioning;
    self->posterior = NULL;
    self->draw = NULL;
    self->reach = 1;
    drawn_stock_begin(&self->stock, &scenario->om);
    if (!read_keys(scenario, error) || !take_usual_biology(scenario, error)) {
        return false;
    }
    const Sizing sizing = sizing_of(scenario, &scenario->expected);
    double least = 0;
    if (!sizing_find_least(&sizing, &least, error)) {
        error_locate(error, scenario_history(scenario)->place);
        return false;
    }
    if (states_depletion(scenario) && !find_reach(scenario, &sizing, least, error)) {
        return false;
    }
    if (scenario->takes_stand_in) {
        (void)sizing_depletion(&sizing, least + STAND_IN_SIZE);
        return true;
    }
    Posterior *posterior =
        &scenario->study->posteriors[study_model_number(scenario->study, scenario->index) - 1];
    if (posterior->draws.count == 0 && !conditioning_fit(scenario, posterior, error)) {
        return false;
    }
    self->posterior = posterior;
    return conditioning_take(scenario, &posterior->draws.items[posterior->middle],
                             &scenario->expected, error);
}

bool conditioning_take(Scenario *scenario, const StockDraw *draw, Trajectory *trajectory,
                       Error *error)
{
    Conditioning *self = &scenario->conditioning;
    self->draw = draw;
    conditioning_give_errors(scenario);
    const Sizing sizing = sizing_of(scenario, trajectory);
    return take_biology(scenario, draw, self->posterior->draws.n_deviations, error) &&
           truth_follow_quotas(scenario, error) &&
           sizing_match(&sizing, draw->log_r0, draw->depletion, states_depletion(scenario), error);
}

void conditioning_give_errors(Scenario *scenario)
{
    const Sections *sections = &scenario->study->settings.of[SECTION_INDEX];
    const StockDraw *draw = scenario->conditioning.draw;
    for (size_t k = 0, real = 0; k < scenario->sampling.n_indices; k++) {
        IndexSampling *index = &scenario->sampling.index[k];
        if (index->values.count == 0) {
            continue;
        }
        const double sd = draw != NULL ? draw->errors[2 * real] : STAND_IN_SD;
        if (!section_has(sections->items[k], "cv_cpue")) {
            index->cv = scenario->sampling.convert_cv ? sqrt(expm1(sd * sd)) : sd;
        }
        if (!section_gives(sections->items[k], "cpue_autocorrelation")) {
            index->autocorrelation = draw != NULL ? draw->autocorrelation : 0;
        }
        index->mean_residual = draw != NULL ? draw->errors[2 * real + 1] : 0;
        real++;
    }
}

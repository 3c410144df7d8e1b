#include "study/design/truth.h"

#include "stock/biology.h"
#include "study/design/conditioning.h"
#include "study/design/departures.h"

static bool check_years(const Section *fishery, Years years, Error *error)
{
    const int count = years.last - years.first + 1;
    return (count >= MIN_INDEX_POINTS && count <= MAX_YEARS) ||
           FAIL_AT(error, section_place(fishery, "last_year"),
                   "%d to %d is not from %d to %d years; change first_year or last_year",
                   years.first, years.last, MIN_INDEX_POINTS, MAX_YEARS);
}

static void load_history(Scenario *scenario, double scale)
{
    const Study *study = scenario->study;
    CatchKeys keys = {0};
    section_fill(scenario_history(scenario), scenario->index, &keys);
    const Series given[] = {[REMOVAL_TONNES] = keys.tonnes,
                            [REMOVAL_F] = keys.f,
                            [REMOVAL_F_OVER_FMSY] = keys.f_over_fmsy};
    History *history = &scenario->history;
    *history = (History){
        .scale = scale,
        .by_fleet = study->by_fleet[setting_value(&study->history, scenario->index)->choice]};
    while (history->unit < REMOVAL_F_OVER_FMSY && given[history->unit].count == 0) {
        history->unit++;
    }
    history->total = given[history->unit];
    if (study->is_conditioned) {
        section_fill(scenario_section(scenario, SECTION_OBSERVATION), scenario->index,
                     &scenario->sampling);
        departures_misreport(scenario, &scenario->sampling);
        history->reported_share = scenario->sampling.reported_fraction;
        history->counts_discards = scenario->sampling.reports_discards;
    }
}

static bool scale_fleets(Scenario *scenario, Error *error)
{
    const Sections gears = biology_gears(&scenario->study->settings);
    History *history = &scenario->history;
    for (size_t i = 0; i < gears.count; i++) {
        history->fleet_scales[i] = scenario->om.given.fleets[i].catch_scale;
        if (history->by_fleet == NULL && history->fleet_scales[i] != history->scale) {
            return FAIL_AT(error, section_place(gears.items[i], "catch_scale"),
                           "one fleet's catch_scale needs a history by fleet, and [%s] gives a "
                           "total; move the key to [fishery]",
                           scenario_history(scenario)->label);
        }
    }
    return true;
}

/* Its keys, which need no history. */
static bool read_index(Scenario *scenario, size_t k, Error *error)
{
    const Section *section = scenario->study->settings.of[SECTION_INDEX].items[k];
    const Assumptions *given = &scenario->om.given;
    IndexSampling *index = &scenario->sampling.index[k];
    *index = (IndexSampling){.name = section->name, .first_year = given->years.first};
    section_fill(section, scenario->index, index);
    departures_distort(scenario, index);
    return index_gear_load(section, scenario->index, &given->life, given->fleets, given->n_fleets,
                           &index->gear, error);
}

/* Against the expected trajectory. */
static bool check_index(Scenario *scenario, size_t k, Error *error)
{
    const Section *section = scenario->study->settings.of[SECTION_INDEX].items[k];
    const Assumptions *given = &scenario->om.given;
    const IndexSampling *index = &scenario->sampling.index[k];
    double abundance[1][MAX_YEARS];
    sampling_abundance(index, 1, &scenario->om, &scenario->expected, abundance);
    size_t points = 0;
    for (int year = given->years.first; year <= given->years.last; year++) {
        const double seen = abundance[0][year - given->years.first];
        if (sampling_covers(index, year) && !(seen > 0 && isfinite(seen))) {
            return FAIL_AT(error, section_place(section, "cpue_selectivity"),
                           "the index sees no fish in %d, or none in the unfished stock; check its "
                           "selectivity and weights",
                           year);
        }
        points += isnan(seen) ? 0 : 1;
    }
    return points >= MIN_INDEX_POINTS ||
           FAIL_AT(error, section_place(section, "cpue_first_year"),
                   "the index has %zu values within the study's years, and a fit needs %d; check "
                   "cpue_first_year, cpue_last_year, cpue_interval and cpue_gaps%s",
                   points, MIN_INDEX_POINTS,
                   index->values.count > 0 ? ", and cpue_values"
                   : index->se.count > 0   ? ", and cpue_se"
                                           : "");
}

static bool check_status_biomass(const Scenario *scenario, Error *error)
{
    const Setting *setting =
        section_setting(scenario_section(scenario, SECTION_STUDY), "status_biomass");
    return !isnan(scenario->om.unfished.biomass[setting_value(setting, scenario->index)->choice]) ||
           FAIL_AT(error, setting->place,
                   "the status is to be that of the mature biomass, which fecundity_at_age does "
                   "not tell; set status_biomass = spawning_output in [study], or add "
                   "maturity_at_age to [stock]");
}

/* The real indices are checked on the stock without its catches, which needs no size. */
static bool condition(Scenario *scenario, Error *error)
{
    const Sections *indices = &scenario->study->settings.of[SECTION_INDEX];
    const History nothing = history_of_no_catch();
    bool ok = !section_has(scenario_section(scenario, SECTION_CONDITIONING), "depletion") ||
              check_status_biomass(scenario, error);
    if (ok && !projection_run(&scenario->om, &nothing, NULL, &scenario->expected, error)) {
        error_locate(error, scenario_section(scenario, SECTION_FISHERY)->place);
        return false;
    }
    scenario->sampling.n_indices = indices->count;
    for (size_t k = 0; ok && k < indices->count; k++) {
        scenario->sampling.index[k] = (IndexSampling){0};
        ok = !section_has(indices->items[k], "cpue_values") ||
             (read_index(scenario, k, error) && check_index(scenario, k, error));
    }
    return ok && conditioning_begin(scenario, error);
}

static bool set_up_model(Scenario *scenario, const Section *cause, Error *error)
{
    const bool ok = operating_model_init(&scenario->om, error) &&
                    stock_max_growth_rate(&scenario->om.stock, &scenario->max_growth_rate, error);
    if (!ok) {
        error_locate(error, cause->place);
    }
    return ok;
}

static bool depart(Scenario *scenario, Error *error)
{
    const Section *section = departures_section(scenario->study, scenario->index);
    Assumptions *given = &scenario->om.given;
    if (!departures_load(scenario, &scenario->departure, error)) {
        return false;
    }
    departure_change_life(&scenario->departure, &given->life);
    departure_change_fleets(&scenario->departure, &given->life, given->fleets, given->n_fleets);
    return section == NULL || set_up_model(scenario, section, error);
}

/* The model comes as it was stated. */
static bool project(Scenario *scenario, Error *error)
{
    if (!set_up_model(scenario, scenario_section(scenario, SECTION_STOCK), error)) {
        return false;
    }
    scenario->stated = scenario->om.stock;
    if (scenario->stated.life.fleets != NULL) {
        scenario->stated.life.fleets = &scenario->stated.schedule;
    }
    if (!depart(scenario, error)) {
        return false;
    }
    if (scenario->study->is_conditioned) {
        return condition(scenario, error);
    }
    if (!projection_run(&scenario->om, &scenario->history, NULL, &scenario->expected, error)) {
        error_locate(error, scenario_history(scenario)->place);
        return false;
    }
    return true;
}

/* A history by fleet gives the same Fs whatever the shares, so a first projection finds them. */
static bool project_with_last_shares(Scenario *scenario, Error *error)
{
    Assumptions *given = &scenario->om.given;
    const Assumptions stated = *given;
    if (!project(scenario, error)) {
        return false;
    }
    *given = stated;
    for (size_t i = 0; i < given->n_fleets; i++) {
        given->fleets[i].share *= scenario->expected.last_f[i];
    }
    return project(scenario, error);
}

bool truth_load(Scenario *scenario, Error *error)
{
    const Settings *settings = &scenario->study->settings;
    const Section *fishery = scenario_section(scenario, SECTION_FISHERY);
    const Section *cohorts = scenario_section(scenario, SECTION_COHORTS);
    Assumptions *given = &scenario->om.given;
    FisheryKeys keys = {0};
    section_fill(fishery, scenario->index, &keys);
    given->years = keys.years;
    given->cohorts = (Cohorts){0};
    section_fill(cohorts, scenario->index, &given->cohorts);
    load_history(scenario, keys.catch_scale);
    const Section *lacking = NULL;
    if (!biology_load(settings, scenario->index, &given->life, error) ||
        !check_years(fishery, given->years, error) ||
        !biology_check_tables(cohorts, scenario->index, &given->life, error) ||
        !fleets_load(settings, scenario->index, &given->life, given->fleets, &given->n_fleets,
                     &lacking, error) ||
        !scale_fleets(scenario, error)) {
        return false;
    }
    if (lacking == NULL) {
        return project(scenario, error);
    }
    if (scenario->history.by_fleet == NULL) {
        return FAIL_AT(error, lacking->place,
                       "[%s] needs its share of F, since the history gives only a total; add "
                       "f_share, or bycatch_f",
                       lacking->label);
    }
    return project_with_last_shares(scenario, error);
}

bool truth_follow_quotas(Scenario *scenario, Error *error)
{
    const Study *study = scenario->study;
    return study->future_years == 0 ||
           management_load_quotas(study->settings.of + SECTION_MANAGEMENT, scenario->index,
                                  scenario_counts_discards(scenario), &scenario->om, error);
}

bool truth_load_sampling(Scenario *scenario, Error *error)
{
    Sampling *sampling = &scenario->sampling;
    section_fill(scenario_section(scenario, SECTION_OBSERVATION), scenario->index, sampling);
    departures_misreport(scenario, sampling);
    sampling->n_indices = scenario->study->settings.of[SECTION_INDEX].count;
    bool ok = check_status_biomass(scenario, error);
    for (size_t k = 0; ok && k < sampling->n_indices; k++) {
        ok = read_index(scenario, k, error) && check_index(scenario, k, error);
    }
    if (ok && scenario->study->is_conditioned) {
        conditioning_give_errors(scenario);
    }
    return ok;
}

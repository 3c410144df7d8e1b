/* From the fleets and the indices' gears to the selectivities that the model tells apart. */
#include "em/models/jabba_select/model.h"

#include <string.h>

static bool select_alike(const Schedule *a, const Schedule *b)
{
    bool are_alike = true;
    for (Sex sex = 0; sex < SEX_COUNT; sex++) {
        for (size_t age = 0; are_alike && age < a->n_ages; age++) {
            const AgeClass *one = &a->at[sex][age];
            const AgeClass *other = &b->at[sex][age];
            are_alike = one->selectivity == other->selectivity &&
                        one->selected_weight == other->selected_weight &&
                        one->landed_weight == other->landed_weight;
        }
    }
    return are_alike;
}

static double unfished_exploitable(const Schedule *schedule)
{
    Population unfished;
    population_steady(&unfished, schedule, 1, 0);
    const StockState state = population_state(&unfished, schedule, 0);
    return state.biomass[BIOMASS_EXPLOITABLE] / state.biomass[BIOMASS_TOTAL];
}

/* Gives its place among them, which an earlier one may have. */
static bool add(Selectivities *all, Schedule *schedule, const char *name, size_t *place,
                Error *error)
{
    *place = 0;
    while (*place < all->count && !select_alike(all->schedules[*place], schedule)) {
        ++*place;
    }
    if (*place < all->count) {
        return true;
    }
    if (all->count == MOST_SELECTIVITIES) {
        return FAIL_INPUT(error,
                          "jabba_select takes at most %d different selectivities; give similar "
                          "fleets the same one",
                          MOST_SELECTIVITIES);
    }
    all->names[all->count] = name;
    all->schedules[all->count++] = schedule;
    return unfished_exploitable(schedule) > 1e-9 ||
           FAIL_INPUT(error, "%s selects no fish; check its selectivity against growth", name);
}

/* Fleets that were given no shares of F take those of the last year with a catch. */
static bool blend_fleets(Selectivities *all, const Schedule *fleets, const Observations *data,
                         Error *error)
{
    const AgeGears *gears = &all->gears;
    double weights[MAX_FLEETS] = {0};
    bool has_shares = false;
    for (size_t t = observations_catch_years(data);
         gears->lacking != NULL && !has_shares && t-- > 0;) {
        for (size_t i = 0; i < gears->n_fleets; i++) {
            const bool fishes = gears->catches[i] != NULL && gears->catches[i][t] > 0;
            weights[i] = fishes ? gears->fleets[i].share * gears->catches[i][t] /
                                      unfished_exploitable(&fleets[i])
                                : 0;
        }
        has_shares = fleets_share_out(weights, gears->n_fleets, weights);
    }
    for (size_t i = 0; !has_shares && i < gears->n_fleets; i++) {
        weights[i] = gears->fleets[i].share;
    }
    has_shares = has_shares || fleets_share_out(weights, gears->n_fleets, weights);
    fleets_blend(fleets, gears->n_fleets, weights, all->fishery);
    return has_shares ||
           FAIL_INPUT(error, "no fleet has a share of F at MSY; give one an f_share above 0");
}

/* A year in which no fleet fishes keeps the shares of the last that did, or else of the first. */
static void share_out_years(double *shares, size_t n_years, size_t count)
{
    const double *nearest = NULL;
    for (size_t pass = 0; pass < 2 * n_years; pass++) {
        double *year = shares + (pass < n_years ? pass : 2 * n_years - 1 - pass) * count;
        if (fleets_share_out(year, count, year)) {
            nearest = year;
        } else if (nearest != NULL) {
            memcpy(year, nearest, count * sizeof *year);
        }
    }
}

static bool add_fished(JabbaSelect *self, Schedule *fleets, const Observations *data, Arena *arena,
                       Error *error)
{
    Selectivities *all = &self->selectivities;
    const AgeGears *gears = &all->gears;
    size_t places[MAX_FLEETS] = {0};
    bool ok = gears->is_by_fleet || add(all, all->fishery, "the fishery", places, error);
    for (size_t i = 0; ok && gears->is_by_fleet && i < gears->n_fleets; i++) {
        ok = gears->catches[i] == NULL ||
             add(all, &fleets[i], gears->fleets[i].name, &places[i], error);
    }
    const size_t count = self->selection.n_fished = all->count;
    double *shares = self->selection.shares =
        ok ? arena_array(arena, data->n_years, count * sizeof *shares, error) : NULL;
    if (shares == NULL) {
        return false;
    }
    for (size_t t = 0; t < observations_catch_years(data); t++) {
        shares[t * count] = count == 1 ? 1 : 0;
        for (size_t i = 0; count > 1 && i < gears->n_fleets; i++) {
            shares[t * count + places[i]] += gears->catches[i] != NULL ? gears->catches[i][t] : 0;
        }
    }
    share_out_years(shares, data->n_years, count);
    return true;
}

/* As the schedule of a fleet that fished with it. */
static Schedule *own_selectivity(const Selectivities *all, const IndexGear *gear, int year,
                                 Arena *arena, Error *error)
{
    Schedule *own = arena_array(arena, 1, sizeof *own, error);
    if (own == NULL) {
        return NULL;
    }
    *own = *all->fishery;
    IndexGear counting = *gear;
    IndexGear weighing = *gear;
    counting.units = UNITS_NUMBERS;
    weighing.units = UNITS_BIOMASS;
    for (Sex sex = 0; sex < SEX_COUNT; sex++) {
        double selected[OLDEST_AGE + 1];
        double weight[OLDEST_AGE + 1];
        index_gear_worth(&counting, NULL, all->fishery, year, sex, selected);
        index_gear_worth(&weighing, NULL, all->fishery, year, sex, weight);
        for (size_t age = 0; age < own->n_ages; age++) {
            own->at[sex][age].selectivity = selected[age];
            own->at[sex][age].selected_weight = own->at[sex][age].landed_weight = weight[age];
        }
    }
    return own;
}

static bool add_index(JabbaSelect *self, const FitRequest *request, size_t k, Schedule *fleets,
                      Arena *arena, Error *error)
{
    const SelectSettings *own = select_settings(request->model);
    Selectivities *all = &self->selectivities;
    const IndexGear *gear = &all->gears.indices[k];
    const Section *section = all->gears.section_of[k];
    const char *name = request->data->names[k];
    self->selection.sections[k] = section != NULL ? section->name : NULL;
    if (section == NULL && gear->fleet_name == NULL && self->selection.n_fished > 1) {
        return FAIL_INPUT(error,
                          "the fleets have different selectivities, and the index \"%s\" has none; "
                          "add [index.%s] "
                          "with a cpue_fleet or a cpue_selectivity, or empty for the whole fishery",
                          name, name);
    }
    if (gear->units == UNITS_OUTPUT || (gear->fleet_name == NULL && gear->selectivity == NULL)) {
        all->of_index[k] = all->fishery;
        return true;
    }
    Schedule *schedule = gear->fleet_name != NULL
                             ? &fleets[gear->fleet]
                             : own_selectivity(all, gear, own->life.last_year, arena, error);
    size_t place = 0;
    all->of_index[k] = schedule;
    return schedule != NULL && add(all, schedule, name, &place, error);
}

/* Where a table of fecundity does not tell who is mature, the spawning output is put in weight: as
 * if every female of the age with the most output for her weight were mature. */
static void weigh_output(Schedule *schedule)
{
    AgeClass *females = schedule->at[SEX_FEMALE];
    double most = 0;
    for (size_t age = 0; age < schedule->n_ages; age++) {
        most =
            females[age].weight > 0 ? fmax(most, females[age].output / females[age].weight) : most;
    }
    for (size_t age = 0; age < schedule->n_ages; age++) {
        females[age].mature_weight = females[age].output / most;
    }
}

bool select_find_selectivities(JabbaSelect *self, const FitRequest *request, Arena *arena,
                               Error *error)
{
    const SelectSettings *own = select_settings(request->model);
    const Observations *data = request->data;
    Selectivities *all = &self->selectivities;
    AgeGears *gears = &all->gears;
    bool ok = own->selex != NULL
                  ? select_read_gears(own, data, arena, gears, self->selection.q_groups, error)
                  : age_gears_load(gears, own->settings, own->scenario, &own->life, error) &&
                        age_gears_match(gears, data, error);
    Schedule *fleets = ok ? arena_array(arena, gears->n_fleets + 1, sizeof *fleets, error) : NULL;
    if (fleets == NULL) {
        return false;
    }
    all->fishery = &fleets[gears->n_fleets];
    LifeHistory life = own->life;
    for (size_t i = 0; i < gears->n_fleets; i++) {
        life.selectivity = gears->fleets[i].selectivity;
        life_history_schedule(&life, &fleets[i]);
        if (!life_history_tells_maturity(&life)) {
            weigh_output(&fleets[i]);
        }
    }
    ok = blend_fleets(all, fleets, data, error) && add_fished(self, fleets, data, arena, error);
    for (size_t k = 0; ok && k < data->n_indices; k++) {
        ok = add_index(self, request, k, fleets, arena, error);
    }
    return ok;
}

void select_index_worth(const JabbaSelect *self, const SelectSettings *own, size_t k, Worth *worth)
{
    IndexGear gear = self->selectivities.gears.indices[k];
    const Schedule *schedule = self->selectivities.of_index[k];
    gear.fleet_name = NULL;
    for (Sex sex = 0; sex < SEX_COUNT; sex++) {
        index_gear_worth(&gear, NULL, schedule, own->life.last_year, sex, worth->at[sex]);
    }
    worth->is_numbers = gear.units != UNITS_BIOMASS;
    worth->timing = gear.units == UNITS_OUTPUT    ? schedule->spawning_time
                    : gear.has_timing             ? gear.timing
                    : own->life.caught_in_january ? 0
                                                  : NAN;
}

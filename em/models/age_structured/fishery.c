#include "em/models/age_structured/fishery.h"

#include <string.h>

void age_fishery_move(const AgeFishery *self, When when)
{
    LifeHistory life = self->reference.life;
    for (size_t i = 0; i < self->gears.n_fleets; i++) {
        life.selectivity = self->gears.fleets[i].selectivity;
        life_history_move(&life, when, &self->schedules[i]);
    }
}

/* Fleets that were given no shares take those of the last year in which they fished. */
void age_fishery_set_mix(AgeFishery *self, size_t t, const double *biomasses)
{
    const AgeGears *gears = &self->gears;
    double rates[MAX_FLEETS];
    double directed[MAX_FLEETS];
    for (size_t i = 0; i < gears->n_fleets; i++) {
        const bool fishes = gears->catches[i] != NULL && biomasses[i] > 0;
        rates[i] = fishes ? gears->catches[i][t] / biomasses[i] : 0;
        directed[i] = rates[i] * gears->fleets[i].share;
    }
    double *mix = self->mix + t * gears->n_fleets;
    if (!fleets_share_out(rates, gears->n_fleets, mix)) {
        memcpy(mix, self->shares, gears->n_fleets * sizeof *mix);
    } else if (gears->lacking != NULL) {
        (void)fleets_share_out(directed, gears->n_fleets, self->shares);
    }
}

/* The first mix goes by the unfished stock. Returns whether the sexes die alike throughout. */
static bool guess_mix(AgeFishery *self)
{
    const size_t n_fleets = self->gears.n_fleets;
    Population unfished;
    population_steady(&unfished, self->schedules, 1, 0);
    bool are_alike = true;
    for (size_t t = 0; t <= self->data->n_years; t++) {
        const bool is_year = t < self->data->n_years;
        age_fishery_move(self, is_year ? (When){self->data->first_year + (int)t, false}
                                       : (When){self->reference.life.last_year, true});
        double biomasses[MAX_FLEETS] = {0};
        for (size_t i = 0; i < n_fleets; i++) {
            are_alike = are_alike && schedule_sexes_die_alike(&self->schedules[i]);
            if (self->gears.catches[i] != NULL) {
                biomasses[i] = population_state(&unfished, &self->schedules[i], 0)
                                   .biomass[BIOMASS_EXPLOITABLE];
            }
        }
        if (is_year) {
            age_fishery_set_mix(self, t, biomasses);
        }
    }
    return are_alike;
}

bool age_fishery_init(AgeFishery *self, const LifeHistory *life, Arena *arena, Error *error)
{
    const AgeGears *gears = &self->gears;
    Stock *reference = &self->reference;
    self->schedules = arena_array(arena, gears->n_fleets, sizeof *self->schedules, error);
    self->mix = arena_array(arena, self->data->n_years, gears->n_fleets * sizeof(double), error);
    if (self->schedules == NULL || self->mix == NULL) {
        return false;
    }
    reference->life = *life;
    reference->life.log_r0 = 0;
    for (size_t i = 0; i < gears->n_fleets; i++) {
        reference->life.selectivity = gears->fleets[i].selectivity;
        life_history_schedule(&reference->life, &self->schedules[i]);
        self->shares[i] = gears->fleets[i].share;
        self->initial_shares[i] = gears->fleets[i].initial_f;
    }
    if (!fleets_share_out(self->shares, gears->n_fleets, self->shares)) {
        return FAIL_INPUT(error, "no fleet has a share of F at MSY; give one an f_share above 0");
    }
    if (!fleets_share_out(self->initial_shares, gears->n_fleets, self->initial_shares)) {
        memcpy(self->initial_shares, self->shares, sizeof self->shares);
    }
    self->layout.stock = lane_stock_of(self->schedules, guess_mix(self), life->recruitment);
    fleets_blend(self->schedules, gears->n_fleets, self->shares, &reference->schedule);
    if (!stock_find_unfished(reference, error)) {
        return false;
    }
    stock_set_steepness(reference, life->recruitment.steepness);
    return true;
}

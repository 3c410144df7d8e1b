#include "stock/gears.h"

#include "base/words.h"

#include <string.h>

bool fleets_find(const FishingFleet *fleets, size_t count, const char *name, size_t *fleet)
{
    for (*fleet = 0; *fleet < count; ++*fleet) {
        if (word_is(fleets[*fleet].name, name)) {
            return true;
        }
    }
    return false;
}

bool fleets_share_out(const double *weights, size_t count, double *shares)
{
    double total = 0;
    for (size_t i = 0; i < count; i++) {
        total += weights[i];
    }
    for (size_t i = 0; total > 0 && i < count; i++) {
        shares[i] = weights[i] / total;
    }
    return total > 0;
}

void fleets_blend(const Schedule *fleets, size_t count, const double *weights, Schedule *blend)
{
    memcpy(blend, fleets, offsetof(Schedule, at));
    for (Sex sex = 0; sex < SEX_COUNT; sex++) {
        for (size_t age = 0; age < fleets->n_ages; age++) {
            AgeClass *sum = &blend->at[sex][age];
            *sum = fleets->at[sex][age];
            sum->selectivity = sum->selected_weight = sum->landed_weight = 0;
            for (size_t i = 0; i < count; i++) {
                const AgeClass *class = &fleets[i].at[sex][age];
                sum->selectivity += weights[i] * class->selectivity;
                sum->selected_weight += weights[i] * class->selected_weight;
                sum->landed_weight += weights[i] * class->landed_weight;
            }
        }
    }
}

void fleets_add_bycatch(const Schedule *bycatch, Schedule *blend)
{
    for (Sex sex = 0; sex < SEX_COUNT; sex++) {
        for (size_t age = 0; age < blend->n_ages; age++) {
            blend->at[sex][age].bycatch = bycatch->at[sex][age].selectivity;
            blend->at[sex][age].bycatch_weight = bycatch->at[sex][age].selected_weight;
        }
    }
}

/* A selectivity of its own goes with the stock's weights, and a fleet's with those of the catch. */
void index_gear_worth(const IndexGear *gear, const Schedule *fleets, const Schedule *fishery,
                      int year, Sex sex, double *worth)
{
    const When when = {year, false};
    const Schedule *schedule = gear->fleet_name != NULL ? &fleets[gear->fleet] : fishery;
    const double *own =
        gear->selectivity != NULL ? age_table_row(gear->selectivity, sex, when) : NULL;
    const double *weight = gear->weight != NULL ? age_table_row(gear->weight, sex, when) : NULL;
    for (size_t age = 0; age < schedule->n_ages; age++) {
        const AgeClass *class = &schedule->at[sex][age];
        const double selected = own != NULL ? own[age] : class->selectivity;
        worth[age] = gear->units == UNITS_OUTPUT    ? class->output
                     : gear->units == UNITS_NUMBERS ? selected
                     : weight != NULL               ? selected * weight[age]
                     : own != NULL                  ? selected * class->weight
                                                    : class->selected_weight;
    }
}

#include "stock/departure.h"

/* From 50% to 5% on a dome's falling limb, over the length of the oldest females. */
#define DOME_WIDTH 0.25

static void change_gear(const Departure *departure, const LifeHistory *life, Selectivity *gear)
{
    const double longest = life_history_length(&life->sex[SEX_FEMALE], (double)life->max_age);
    gear->length_50 *= departure->selectivity_scale > 0 ? departure->selectivity_scale : 1;
    if (departure->dome > 0 && gear->form == SELECTIVITY_LOGISTIC && gear->at_age == NULL) {
        gear->form = SELECTIVITY_DOMED;
        gear->descent_50 = departure->dome * longest;
        gear->descent_width = DOME_WIDTH * longest;
    }
}

void departure_change_life(const Departure *departure, LifeHistory *life)
{
    if (departure->growth_scale > 0) {
        life_history_scale(life, 1, departure->growth_scale, 1);
    }
    if (departure->has_curve) {
        life->recruitment.curve = departure->curve;
        life->recruitment.floor = 0;
    }
    change_gear(departure, life, &life->selectivity);
}

void departure_change_fleets(const Departure *departure, const LifeHistory *life,
                             FishingFleet *fleets, size_t n_fleets)
{
    for (size_t i = 0; i < n_fleets; i++) {
        change_gear(departure, life, &fleets[i].selectivity);
    }
}

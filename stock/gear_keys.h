/* From the sections of fleets and of indices to their gears. */
#ifndef GLAUCA_STOCK_GEAR_KEYS_H
#define GLAUCA_STOCK_GEAR_KEYS_H

#include "stock/biology.h"
#include "stock/gears.h"

extern const char *const UNIT_NAMES[];

// clang-format off
// NOLINTBEGIN(bugprone-macro-parentheses): the argument is a member's name
#define INDEX_GEAR_KEYS(gear) \
    CHOICE("cpue_units", gear units, "biomass", UNIT_NAMES, "What the index measures."), \
    KEY("cpue_selectivity", AT_AGE, gear selectivity, OPTIONAL, FROM(0, 1000), \
        "Its own selectivity; that of the whole fishery if not given."), \
    INSTEAD("cpue_selectivity", "cpue_fleet", TEXT, gear fleet_name, NO_RANGE, \
        "Or the fleet whose selectivity and catch weights it has."), \
    KEY("cpue_weight", AT_AGE, gear weight, OPTIONAL, FROM(0, 1e6), \
        "Of the fish that it sees, in kg. With cpue_selectivity, those of 1 January if not given."), \
    KEY("cpue_timing", NUMBER, gear timing, OPTIONAL, FROM(0, 1), \
        "When it is taken, as a share of the year; it is the mean over the year if not given.")
// NOLINTEND(bugprone-macro-parentheses)
// clang-format on

/* Those of [fleet.NAME], or else [fishery] as the only one. Where several fleets have no shares of
 * F, each gets 1, and *lacking is one of their sections; otherwise that is NULL. */
bool fleets_load(const Settings *settings, size_t scenario, const LifeHistory *life,
                 FishingFleet *fleets, size_t *count, const Section **lacking, Error *error);

bool index_gear_load(const Section *section, size_t scenario, const LifeHistory *life,
                     const FishingFleet *fleets, size_t n_fleets, IndexGear *gear, Error *error);

#endif

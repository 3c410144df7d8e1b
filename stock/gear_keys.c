#include "stock/gear_keys.h"

const char *const UNIT_NAMES[] = {"biomass", "numbers", "spawning_output", NULL};

#define TARGET IndexGear
static const Field GEAR[] = {INDEX_GEAR_KEYS()};
#undef TARGET

bool fleets_load(const Settings *settings, size_t scenario, const LifeHistory *life,
                 FishingFleet *fleets, size_t *count, const Section **lacking, Error *error)
{
    const Sections gears = biology_gears(settings);
    bool has_shares = false;
    *lacking = NULL;
    *count = gears.count;
    for (size_t i = 0; i < gears.count; i++) {
        const Section *section = gears.items[i];
        FisheryKeys keys;
        if (!biology_load_gear(section, scenario, life, &keys, error)) {
            return false;
        }
        const bool is_lacking =
            !section_has(section, "f_share") && !section_has(section, "bycatch_f");
        *lacking = is_lacking && gears.count > 1 ? section : *lacking;
        has_shares = has_shares || section_has(section, "f_share");
        fleets[i] = (FishingFleet){section->name,  keys.selectivity,
                                   keys.initial_f, is_lacking ? 1 : keys.f_share,
                                   keys.bycatch_f, keys.catch_scale};
    }
    return *lacking == NULL || !has_shares ||
           FAIL_AT(error, (*lacking)->place,
                   "[%s] needs its share of F, since another fleet has one; add f_share, or "
                   "bycatch_f",
                   (*lacking)->label);
}

static bool check_units(const Section *section, IndexUnits units, Error *error)
{
    static const char *const keys[] = {"cpue_weight", "cpue_selectivity", "cpue_fleet",
                                       "cpue_timing"};
    static const size_t unused[] = {[UNITS_NUMBERS] = 1, [UNITS_OUTPUT] = COUNT_OF(keys)};
    for (size_t i = 0; i < unused[units]; i++) {
        const Setting *setting = section_setting(section, keys[i]);
        if (setting != NULL &&
            setting->section == section_setting(section, "cpue_units")->section) {
            return FAIL_AT(error, setting->place,
                           "%s has no effect on an index in these units; remove it", keys[i]);
        }
    }
    return true;
}

bool index_gear_load(const Section *section, size_t scenario, const LifeHistory *life,
                     const FishingFleet *fleets, size_t n_fleets, IndexGear *gear, Error *error)
{
    *gear = (IndexGear){.has_timing = section_has(section, "cpue_timing")};
    section_fill_from(section, (Fields)FIELDS(GEAR), scenario, gear);
    return biology_check_tables(section, scenario, life, error) &&
           check_units(section, gear->units, error) &&
           (gear->fleet_name == NULL ||
            fleets_find(fleets, n_fleets, gear->fleet_name, &gear->fleet) ||
            FAIL_AT(error, section_place(section, "cpue_fleet"),
                    "there is no [fleet.%s]; name one of the file's fleets", gear->fleet_name));
}

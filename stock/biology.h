/* The sections [stock], [female], [male] and [fishery], and the life history that they describe,
 * for the truth or for an estimator. */
#ifndef GLAUCA_STOCK_BIOLOGY_H
#define GLAUCA_STOCK_BIOLOGY_H

#include "base/config/years.h"
#include "stock/population.h"

/* A grammar with a biology starts with these. */
enum { SECTION_STOCK, SECTION_FEMALE, SECTION_MALE, SECTION_FISHERY, BIOLOGY_SECTIONS };

typedef struct {
    Years years;
    double initial_f, catch_scale;
    Selectivity selectivity;
    double f_share, bycatch_f;
    const char *catch_history;
    bool uses_pope;
} FisheryKeys;

/* In biology_keys.c. The names are in the order of Biomass, and end with NULL. */
void biology_begin_grammar(Grammar *grammar);
extern const char *const BIOMASSES[BIOMASS_COUNT + 1];

extern const char *const CURVE_NAMES[CURVE_COUNT + 1];

/* The keys of [fishery] that a fleet may have for itself. */
Fields biology_fleet_keys(void);

/* The [fleet.NAME] sections that describe gears, as a study's do; and those, or else [fishery]. */
Sections biology_fleets(const Settings *settings);
Sections biology_gears(const Settings *settings);

/* Each refuses a missing key: that schedules need, where no table stands in for it; that curves of
 * growth and maturity need; or that an operating model needs. */
bool biology_require(const Settings *settings, const char *engine, Error *error);
bool biology_require_curves(const Settings *settings, const char *engine, Error *error);
bool biology_require_growth(const Settings *settings, const char *engine,
                            Error *error);                          /* no gear */
bool biology_require_stock(const Settings *settings, Error *error); /* schedules, and steepness */
bool biology_require_truth(const Settings *settings, Error *error);

/* Refuses a table of the section that does not suit the stock's ages and sexes. */
bool biology_check_tables(const Section *section, size_t scenario, const LifeHistory *life,
                          Error *error);

/* From [fishery], or from one fleet's section. */
bool biology_load_gear(const Section *section, size_t scenario, const LifeHistory *life,
                       FisheryKeys *keys, Error *error);
bool biology_load(const Settings *settings, size_t scenario, LifeHistory *life, Error *error);

/* From the earliest first_year to the latest last_year. */
Years years_of_study(const Settings *settings);

/* Refuses age:value points that all lie beyond the oldest age. `setting` may be NULL. */
bool biology_check_ages(const Setting *setting, const Series *by_age, double max_age, Error *error);

#endif

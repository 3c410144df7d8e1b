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
    const char *catch_history;
} FisheryKeys;

/* In biology_keys.c. The names are in the order of Biomass, and end with NULL. */
void biology_begin_grammar(Grammar *grammar);
extern const char *const BIOMASSES[BIOMASS_COUNT + 1];

bool biology_load(const Settings *settings, size_t scenario, LifeHistory *life, Error *error);

/* From the earliest first_year to the latest last_year. */
Years years_of_study(const Settings *settings);

/* Refuses age:value points that all lie beyond the oldest age. `setting` may be NULL. */
bool biology_check_ages(const Setting *setting, const Series *by_age, double max_age, Error *error);

#endif

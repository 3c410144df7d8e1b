/* Refuses ages, counts of years and other numbers where calendar years belong. */
#ifndef GLAUCA_BASE_CONFIG_YEARS_H
#define GLAUCA_BASE_CONFIG_YEARS_H

#include "base/config/settings.h"

typedef struct {
    int first, last;
} Years;

/* Refuses a year such as 81 among calendar years. The message does not name the place. */
bool years_check_year(const char *key, double year, Years years, Error *error);

/* The same for each point. Also refuses points that all lie on one side of the years. */
bool years_check_points(const char *key, const Series *points, Years years, Error *error);

/* For every value of one key, or of each key of a section, that is a year or is by year. */
bool years_check_setting(const Setting *setting, Years years, Error *error);
bool years_check_section(const Section *section, Years years, Error *error);

#endif

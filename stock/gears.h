/* The fleets that fish a stock and the indices that see it, for the truth or for an estimator. */
#ifndef GLAUCA_STOCK_GEARS_H
#define GLAUCA_STOCK_GEARS_H

#include "stock/life_history.h"

typedef struct {
    const char *name;
    Selectivity selectivity;
    double initial_f;
    double share;     /* of F at the reference points, in any units */
    double bycatch_f; /* or an F that stays fixed there */
    double catch_scale;
} FishingFleet;

/* False if there is none of that name. */
bool fleets_find(const FishingFleet *fleets, size_t count, const char *name, size_t *fleet);

/* False, with the shares as they were, if the weights are all 0. The two may be one array. */
bool fleets_share_out(const double *weights, size_t count, double *shares);

/* The fleets' schedules as one, each with a weight such as its F. */
void fleets_blend(const Schedule *fleets, size_t count, const double *weights, Schedule *blend);

/* Gives a blend the fleets whose F is fixed, which `bycatch` blends by those Fs. */
void fleets_add_bycatch(const Schedule *bycatch, Schedule *blend);

typedef enum { UNITS_BIOMASS, UNITS_NUMBERS, UNITS_OUTPUT } IndexUnits;

typedef struct {
    IndexUnits units;
    const char *fleet_name;
    size_t fleet;                         /* whose selectivity it has, if that names one */
    const AgeTable *selectivity, *weight; /* or NULL */
    bool has_timing;                      /* if not, it sees the mean over the year */
    double timing;
} IndexGear;

/* What one fish adds to the index, for each age. The schedules are the year's, and `fishery` has
 * the fleets as one. */
void index_gear_worth(const IndexGear *gear, const Schedule *fleets, const Schedule *fishery,
                      int year, Sex sex, double *worth);

#endif

/* The schedules of each year as the lanes read them, with the fleets as one, and what is to be read
 * of the stock in that year. */
#ifndef GLAUCA_EM_MODELS_AGE_STRUCTURED_FISHERY_H
#define GLAUCA_EM_MODELS_AGE_STRUCTURED_FISHERY_H

#include "em/models/age_gears.h"
#include "stock/equilibrium.h"
#include "stock/lane_stock.h"

#include <stdint.h>

/* As in the operating model, the exploitable biomass has the fleets in their shares at MSY, and F
 * is the catch of those that have a share over that. The directed biomass is that catch over the
 * sum of all the fleets' Fs. */
enum {
    GAUGE_STATUS,
    GAUGE_EXPLOITABLE,
    GAUGE_DIRECTED,
    GAUGE_INDICES,
    GAUGE_FLEETS = GAUGE_INDICES + MAX_INDICES,
    GAUGE_COUNT = GAUGE_FLEETS + MAX_FLEETS
};

/* The log of a gauge in one year, times a power. */
typedef struct {
    float power;
    size_t year;
    bool is_fitted; /* or else it is only reported */
} GaugeReading;

typedef struct {
    float log_highest_f;
    size_t end_of_readings;
    uint32_t readings[GAUGE_COUNT]; /* of those that are wanted */
} FisheryYear;

/* All that a pass through the years reads by class. */
typedef struct {
    LaneStock stock;
    LaneClass start[MOST_CLASSES]; /* under the initial F */
    const float *start_factors;    /* of the numbers at that equilibrium */
    Gauge unfished_status;
    const LaneClass **classes; /* by year; their selected weight is that which counts as catch */
    Gauge *gauges; /* by reading; without weights for the biomass that the catch is F times */
} AgeLayout;

/* Which gauges are read beyond those that are fitted: the status at the end, all in every year, or
 * each fleet's biomass. */
typedef enum { READOUT_END, READOUT_PATHS, READOUT_FLEETS } Readout;

typedef struct {
    const Observations *data;
    Biomass status;
    size_t status_year; /* the last, unless a prior is for another */
    bool fits_status, counts_discards;
    double powers[MAX_INDICES];
    AgeGears gears;
    Schedule *schedules;                                   /* of the fleets */
    double shares[MAX_FLEETS], initial_shares[MAX_FLEETS]; /* of F at MSY, and before the data */
    double *mix;     /* each year's shares of F, year after year */
    Stock reference; /* with one recruit */

    AgeLayout layout;

    /* At the reference points: without bycatch; with it; and with the weights that count as catch.
     */
    LaneClass unfished[MOST_CLASSES], dead[MOST_CLASSES], counted[MOST_CLASSES];
    float highest_f, highest_initial_f;
    Gauge status_at_msy, exploitable; /* the last has the gear of status_year */
    FisheryYear *years;
    GaugeReading *readings;
    size_t n_readings;
    Columns future[2]; /* the fleets that have a share of F, and the rest */
} AgeFishery;

/* It comes with its first members, up to the gears, and those are matched to the data. Its mix is
 * then a first guess. */
bool age_fishery_init(AgeFishery *self, const LifeHistory *life, Arena *arena, Error *error);

/* Takes the shares of year t from each fleet's biomass, on any one scale. */
void age_fishery_set_mix(AgeFishery *self, size_t t, const double *biomasses);

/* Turns the schedules into those of that year. */
void age_fishery_move(const AgeFishery *self, When when);

/* In layout.c. */
bool age_fishery_lay_out(AgeFishery *self, Readout readout, Arena *arena, Error *error);

/* In sketch.c, once it is laid out. */
bool age_fishery_sketch(const AgeFishery *fine, Arena *arena, AgeLayout *sketch, Error *error);

#endif

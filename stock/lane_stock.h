/* Schedules as the yearly step reads them in lanes: in single precision, and with the sexes as one
 * where they die alike. */
#ifndef GLAUCA_STOCK_LANE_STOCK_H
#define GLAUCA_STOCK_LANE_STOCK_H

#include "stock/population.h"

/* The classes are the ages of each group in turn. */
typedef struct {
    size_t n_ages, n_groups, count;
    float birth_share[SEX_COUNT];     /* of each group */
    double share_of_group[SEX_COUNT]; /* of each sex */
    bool uses_pope;
    float spawning_time;
    Recruitment recruitment; /* but for its steepness, which each lane has */
} LaneStock;

/* The names are those of an AgeClass. Only an equilibrium has any bycatch. */
typedef struct {
    float mortality, selectivity, selected_weight, output;
    float bycatch, bycatch_weight;
} LaneClass;

/* A sum over the classes, such as a biomass or what an index sees. */
typedef struct {
    const float *weights;
    float timing; /* as a share of the year; NaN for the mean over it */
} Gauge;

bool schedule_sexes_die_alike(const Schedule *schedule);
LaneStock lane_stock_of(const Schedule *schedule, bool sexes_die_alike, Recruitment recruitment);
void lane_stock_fill(const LaneStock *stock, const Schedule *schedule, LaneClass *classes);

/* From a value for each sex and age to its mean in each class. */
void lane_stock_merge(const LaneStock *stock, const Population *values, float *means);

/* From the numbers of its classes to those of the schedule's. */
void lane_stock_list(const LaneStock *stock, const float *numbers, ByClass listed);

#endif

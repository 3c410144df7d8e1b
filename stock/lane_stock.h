/* A schedule as the yearly step reads it in lanes: in single precision, and with the sexes as one
 * where they die alike. */
#ifndef GLAUCA_STOCK_LANE_STOCK_H
#define GLAUCA_STOCK_LANE_STOCK_H

#include "stock/population.h"

typedef struct {
    float mortality, selectivity, selected_weight, output;
    float status_weight; /* on 1 January, if the status is of such a biomass */
} LaneClass;

/* The classes are the ages of each group in turn. */
typedef struct {
    size_t n_ages, n_groups, count;
    float birth_share[SEX_COUNT];
    bool uses_pope;
    float spawning_time, highest_f;
    Biomass status;
    Recruitment recruitment; /* but for its steepness, which each lane has */
    LaneClass at[MOST_CLASSES];
} LaneStock;

void lane_stock_fill(LaneStock *stock, const Schedule *schedule, Recruitment recruitment,
                     Biomass status);

/* From the numbers of its classes to those of the schedule's. */
void lane_stock_list(const LaneStock *stock, const Columns *columns, const float *numbers,
                     ByClass listed);

#endif

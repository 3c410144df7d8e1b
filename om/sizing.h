/* The size at which a stock supplies its catches and ends as it should. The history must be in
 * tonnes, and no deviation is drawn. */
#ifndef GLAUCA_OM_SIZING_H
#define GLAUCA_OM_SIZING_H

#include "om/projection.h"

typedef struct {
    OperatingModel *model;
    const History *history;
    Trajectory *trajectory;
    Biomass biomass; /* of the depletion */
    int year;
} Sizing;

/* Leaves the model and its trajectory at this size. NaN if it cannot supply the catches. */
double sizing_depletion(const Sizing *sizing, double log_r0);

/* The least log R0 that supplies them. */
bool sizing_find_least(const Sizing *sizing, double *log_r0, Error *error);

/* A stock near collapse is too sensitive to be run from a size that was found with less precision.
 * So this leaves it at the size that gives the biomass of that depletion at that log R0, or with
 * `is_exact` the depletion itself; or else at the nearest. */
bool sizing_match(const Sizing *sizing, double log_r0, double depletion, bool is_exact,
                  Error *error);

#endif

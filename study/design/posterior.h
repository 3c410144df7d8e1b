/* What conditioning found for one operating model. A study keeps it, so that it is found once. */
#ifndef GLAUCA_STUDY_DESIGN_POSTERIOR_H
#define GLAUCA_STUDY_DESIGN_POSTERIOR_H

#include "stock/stock_draw.h"
#include "stock/warning.h"

typedef struct Portrait Portrait;

typedef struct {
    Arena arena;
    StockDraws draws; /* none until it has been fitted, or read from a database */
    size_t middle;    /* the draw that is nearest to the medians of MSY and of depletion */
    Warnings warnings;
    double log_evidence;      /* of one that was fitted */
    const Portrait *portrait; /* or NULL */
} Posterior;

void posterior_find_middle(Posterior *posterior);

/* Any number of replicates are spread evenly over its draws, and none repeats until all are used.
 * `start` is from 0 to 1. */
const StockDraw *posterior_draw_for(const Posterior *posterior, double start, size_t replicate);

#endif

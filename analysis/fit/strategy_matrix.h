/* The Kobe II strategy matrix: the chance of meeting a goal, by forecast and year. */
#ifndef GLAUCA_ANALYSIS_FIT_STRATEGY_MATRIX_H
#define GLAUCA_ANALYSIS_FIT_STRATEGY_MATRIX_H

#include "base/io/sheet.h"
#include "stock/estimate.h"

typedef struct {
    const char *name, *title, *caption;
} MatrixText;

extern const MatrixText MATRIX_TEXTS[GOAL_COUNT];

/* A fit with one draw has no chances to give. */
static inline bool has_strategy_matrix(const Estimate *estimate)
{
    return estimate->n_forecasts > 0 && !estimate_is_point(estimate);
}

/* A long forecast has only some of its years, which include the last. */
void strategy_matrix_fill(const Estimate *estimate, Goal goal, Sheet *sheet);

#endif

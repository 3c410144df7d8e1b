/* A paper's linear model of log error, matched to the study's own. */
#ifndef GLAUCA_ANALYSIS_SWEEP_PUBLISHED_H
#define GLAUCA_ANALYSIS_SWEEP_PUBLISHED_H

#include "analysis/sweep/error_model.h"

enum { TERM_NAME, TERM_ESTIMATE, TERM_SE };
enum { MOST_CELLS = 5000 };

typedef struct {
    const ErrorModel *model;
    Rows terms;
    size_t *columns; /* of our model, for each term */
    double coefficients[MAX_REGRESSORS];
} Published;

/* Fills the columns and coefficients, and marks the paper's terms in `fit`. The two can be compared
 * if the paper's terms are all ours, and include each of our main effects and every level within a
 * term. Otherwise the designs differ, and this returns false. */
bool published_match_terms(Published *published, ErrorFit *fit);

/* One method in one operating model, averaged over the scenarios that share it. */
typedef struct {
    size_t scenario, method;
    Running published, ours;
} CellPair;

/* Fills up to MOST_CELLS, and returns how many. */
size_t published_pair_cells(const Published *published, CellPair *cells);

/* Ours less the paper's, over the cells of one catch history. */
Running published_gaps(const Outcomes *outcomes, const CellPair *cells, size_t count,
                       size_t history);

static inline double gaps_rms(Running gaps)
{
    return sqrt(gaps.mean * gaps.mean + gaps.squares / gaps.n);
}

#endif

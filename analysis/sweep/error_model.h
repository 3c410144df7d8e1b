/* The linear model of each fit's log absolute relative error (Geng et al. 2020, Eq. 10), for any
 * study: prior * model * the other factors, plus the observation factors crossed among themselves.
 * Columns and terms are named, coded and ordered as R's lm would. */
#ifndef GLAUCA_ANALYSIS_SWEEP_ERROR_MODEL_H
#define GLAUCA_ANALYSIS_SWEEP_ERROR_MODEL_H

#include "analysis/outcomes.h"
#include "analysis/sweep/least_squares.h"
#include "base/running.h"

enum { MAX_PREDICTORS = 32, MAX_TERMS = 64 };

typedef struct {
    const Variable *variable;
    bool is_slope;       /* enters as a number, and not as levels */
    bool is_observation; /* belongs to the second group */
    size_t n_levels;     /* but for those whose methods all lack the quantity */
    size_t *sorted;      /* its levels in order; the first is the baseline */
} Predictor;

typedef struct {
    uint32_t predictors; /* a bit for each; none for the intercept */
    size_t first_column, n_columns;
    const char *name;
} Term;

typedef struct {
    size_t term;
    size_t level[MAX_PREDICTORS];
    const char *name; /* "prior=DEMH:steepness=0.6" */
} Regressor;

typedef struct {
    const Outcomes *outcomes;
    Quantity quantity;
    Predictor predictors[MAX_PREDICTORS];
    size_t n_predictors;
    size_t order; /* of the highest interaction that fits within the limits */
    bool is_cut;  /* whether that is below the full order */
    Term terms[MAX_TERMS];
    size_t n_terms;
    Regressor columns[MAX_REGRESSORS];
    size_t n_columns;
    CrossProducts products;
} ErrorModel;

typedef struct {
    bool has_term[MAX_TERMS];
    LeastSquares solution;
} ErrorFit;

bool error_model_build(ErrorModel *model, const Outcomes *outcomes, Quantity quantity,
                       Error *error);
void error_model_row(const ErrorModel *model, size_t scenario, size_t method, double *x);

/* Of one method in one scenario. An error of exactly zero has no log, and is left out. */
Running error_model_cell(const Outcomes *outcomes, Quantity quantity, size_t scenario,
                         size_t method);

/* Fits the terms in fit->has_term. In stepwise.c, like the next. */
void error_model_fit(const ErrorModel *model, ErrorFit *fit);

/* From the full model, drops or adds one term at a time while AIC falls. A term stays as long as
 * an interaction contains it. */
void error_model_select(const ErrorModel *model, ErrorFit *fit);

#endif

/* A results database in memory: its design, and each fit's relative errors. */
#ifndef GLAUCA_ANALYSIS_OUTCOMES_H
#define GLAUCA_ANALYSIS_OUTCOMES_H

#include "results/coverage.h"
#include "results/views.h"

#define NO_LEVEL SIZE_MAX

/* A factor of the scenarios, or the method, its model or its prior. */
typedef struct {
    const char *name;
    const char *stage; /* "method" for the last three */
    bool is_of_method;
    bool is_numeric;
    size_t n_levels; /* in order of appearance */
    const char **labels;
    double *values;
    size_t *level_of; /* by scenario, or by method */
} Variable;

typedef struct {
    double error;  /* estimate / truth - 1; NaN if the fit failed or lacks the quantity */
    double covers; /* 1 or 0; NaN without an interval */
} Score;

typedef struct {
    size_t operating_model;
    size_t n_replicates;           /* stored */
    size_t *n_failed;              /* by method */
    Score *scores[QUANTITY_COUNT]; /* method after method; NULL for a quantity not asked for */
} ScenarioScores;

/* The successful fits of one method, by whether they have a quantity. */
typedef struct {
    size_t n_with, n_without;
} Tally;

typedef struct {
    Database *database;
    Arena *arena;
    Extent extent;
    QuantityList quantities;
    PointEstimate point;
    size_t n_methods;
    Variable *variables; /* the factors, then prior, model and method */
    size_t n_factors, n_variables;
    const Variable *history, *prior, *model, *method;
    ScenarioScores *scenarios;
    size_t n_stored, n_failed;        /* fits */
    size_t n_skipped;                 /* by advice, which had no more use for them */
    Tally *tallies[QUANTITY_COUNT];   /* by method */
    size_t n_of_zero[QUANTITY_COUNT]; /* successful fits whose true value is 0 */
} Outcomes;

/* Some scenarios, by some methods. */
typedef struct {
    size_t *scenarios, *methods;
    size_t n_scenarios, n_methods;
} Selection;

/* `quantities` has names or labels, between commas. */
bool outcomes_load(Outcomes *outcomes, Database *database, const char *quantities,
                   PointEstimate point, Arena *arena, Error *error);

/* Whether a method has successful fits, and none of them has the quantity. */
static inline bool outcomes_lack(const Outcomes *outcomes, Quantity quantity, size_t method)
{
    const Tally tally = outcomes->tallies[quantity][method];
    return tally.n_with == 0 && tally.n_without > 0;
}

/* NULL and NO_LEVEL if there is none. */
const Variable *outcomes_variable(const Outcomes *outcomes, const char *name);
size_t variable_level(const Variable *variable, const char *label);

static inline size_t variable_at(const Variable *variable, size_t scenario, size_t method)
{
    return variable->level_of[variable->is_of_method ? method : scenario];
}

/* "steepness 0.6, cv_cpue 0.4": the factors that vary, but for `omitted`, of one stage or (NULL)
 * of all. Without names it is just "0.6, 0.4". */
const char *outcomes_describe(const Outcomes *outcomes, size_t scenario, const char *stage,
                              const Variable *omitted, bool with_names, Error *error);

/* The part of `within`, or of everything if that is NULL, where a variable has this level. With a
 * NULL variable it is a copy. */
bool selection_make(const Outcomes *outcomes, const Selection *within, const Variable *variable,
                    size_t level, Selection *out, Error *error);

#endif

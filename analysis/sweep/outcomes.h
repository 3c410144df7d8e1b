/* A results database in memory: its design, and each fit's relative error in MSY and depletion. */
#ifndef GLAUCA_ANALYSIS_SWEEP_OUTCOMES_H
#define GLAUCA_ANALYSIS_SWEEP_OUTCOMES_H

#include "results/coverage.h"
#include "stock/quantity.h"

/* The quantities that are scored are the first two of Quantity. */
enum { SCORED = QUANTITY_DEPLETION + 1 };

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
    double error[SCORED]; /* estimate / truth - 1; NaN if the fit failed */
    float covers[SCORED]; /* 1 or 0; NaN without an interval */
} Score;

typedef struct {
    size_t operating_model;
    size_t n_replicates; /* stored */
    Score *scores;       /* method after method */
} ScenarioScores;

typedef struct {
    Database *database;
    Arena *arena;
    Extent extent;
    size_t n_methods;
    Variable *variables; /* the factors, then prior, model and method */
    size_t n_factors, n_variables;
    const Variable *history, *prior, *model, *method;
    ScenarioScores *scenarios;
    size_t n_stored, n_failed; /* fits */
} Outcomes;

/* Some scenarios, by some methods. */
typedef struct {
    size_t *scenarios, *methods;
    size_t n_scenarios, n_methods;
} Selection;

bool outcomes_load(Outcomes *outcomes, Database *database, Arena *arena, Error *error);

/* "" if the study has no such setting. */
const char *outcomes_setting(const Outcomes *outcomes, const char *section, const char *key,
                             Error *error);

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

/* A study file as a design: its factors, crossed into numbered scenarios, and its methods. */
#ifndef GLAUCA_STUDY_DESIGN_STUDY_H
#define GLAUCA_STUDY_DESIGN_STUDY_H

#include "results/database.h"
#include "study/design/derived.h"
#include "study/design/posterior.h"

enum { MAX_FACTORS = 24, MAX_SCENARIOS = 1000000, MAX_FITS = 100000000 };

/* A column of the views: each key that varies, and four that are always there. */
typedef struct {
    const char *name;
    const Setting *setting; /* NULL for cv_cpue where every index has its own */
    Stage stage;
} Factor;

typedef struct {
    const char *name, *model, *prior;
    size_t model_number, prior_number; /* among the sections */
} Method;

typedef struct StudyKind StudyKind;

typedef struct {
    Arena arena;
    const StudyKind *kind;
    const char *name;
    Settings settings;
    Setting history; /* a level for each of `histories` */
    Sections histories;
    const Series *by_fleet[MAX_HISTORIES]; /* for each of those; NULL if it gives only a total */
    Factor factors[MAX_FACTORS];
    size_t n_factors;
    size_t n_scenarios;
    size_t per_operating_model; /* consecutive scenarios that share one */
    size_t n_replicates;
    Method *methods; /* model by model, with the priors in order within each */
    size_t n_methods;
    size_t future_years; /* the most that any scenario is managed for, or 0 */
    bool has_commands, is_conditioned;
    bool hides_biology; /* from the models, which are then told that of: */
    size_t stated_scenario;
    size_t
        n_results; /* of a replicate: a fit by each method, or a projection under each procedure */
    Rows terms, claims; /* published */
    double *weights;    /* by steepness, then female mortality; NULL if scenarios have none */
    size_t n_weights;
    Posterior
        *posteriors; /* of a conditioned study, by operating model; they are found as needed */
    bool borrows_posteriors;
    DerivedCache *derived; /* grows as scenarios are loaded */
} Study;

/* Of a scenario's operating model, counting from 1. */
static inline size_t study_model_number(const Study *study, size_t scenario)
{
    return scenario / study->per_operating_model + 1;
}

static inline size_t study_count_models(const Study *study)
{
    return study->n_scenarios / study->per_operating_model;
}

static inline const Section *study_model_of(const Study *study, size_t method)
{
    return study->settings.of[SECTION_MODEL].items[study->methods[method].model_number];
}

static inline const Section *study_prior_of(const Study *study, size_t method)
{
    return study->settings.of[SECTION_PRIOR].items[study->methods[method].prior_number];
}

/* `assignments` are SECTION.KEY=VALUE. Call study_free whether or not this succeeds. */
bool study_load(Study *study, const char *path, const char *const *assignments,
                size_t n_assignments, Reading reading, Error *error);

/* The same for a file that has been read, or made, and that lasts as long as the study.
 * `study` comes zeroed. */
bool study_build(Study *study, IniFile *ini, const char *path, Reading reading, Error *error);
void study_free(Study *study);

/* For a study with the same operating models as one that outlasts it. */
void study_borrow_posteriors(Study *study, const Study *owner);

/* Those of its database. */
Parts study_parts(const Study *study);

/* Leaves out the other procedures. */
void study_keep_procedure(Study *study, size_t which);

size_t factor_levels(const Factor *factor);
Datum factor_value(const Factor *factor, size_t scenario);

/* "steepness = 0.4, catch_history = stable", for the factors up to `stage` that vary. */
void study_describe_scenario(const Study *study, size_t scenario, Stage stage, Text *out);

/* Appends those levels to an error, and the method or model (its `kind`) unless `name` is NULL. */
void study_name_failure(const Study *study, size_t scenario, Stage stage, const char *kind,
                        const char *name, Error *error);

#endif

/* Every section and key of a study file, and the structures that they fill. */
#ifndef GLAUCA_STUDY_DESIGN_KEYS_H
#define GLAUCA_STUDY_DESIGN_KEYS_H

#include "em/models/age_structured/stocks.h"
#include "stock/gear_keys.h"

/* The earliest step of the data flow that a section has a say in. */
typedef enum { STAGE_TRUTH, STAGE_OBSERVATION, STAGE_ESTIMATION, STAGE_COUNT } Stage;

/* After those of the biology, in the order in which factors are crossed: the first varies slowest.
 */
enum {
    SECTION_FLEET = BIOLOGY_SECTIONS,
    SECTION_COHORTS,
    SECTION_CATCH,
    SECTION_JOINT,
    SECTION_CONDITIONING,
    SECTION_DEPARTURE,
    SECTION_OBSERVATION,
    SECTION_INDEX,
    SECTION_STUDY,
    SECTION_LESLIE,
    SECTION_DERIVED,
    SECTION_ESTIMATOR,
    SECTION_MODEL,
    SECTION_PRIOR,
    SECTION_MANAGEMENT,
    SECTION_PROCEDURE,
    SECTION_PERIOD,
    SECTION_QUOTA,
    SECTION_PUBLISHED,
    SECTION_ADVICE,
    SECTION_COUNT,
};

typedef enum {
    READ_STUDY,      /* every section */
    READ_TRUTH,      /* the same, but only the operating model's must be complete */
    READ_JOINT,      /* [joint] alone */
    READ_PROCEDURES, /* every section, but only the procedures must be complete, and nothing is
                        crossed */
} Reading;

enum {
    MAX_HISTORIES = 100,
    MAX_DEPARTURES = 100,
    MAX_MODELS = 24,
    MAX_PRIORS = 24,
    MAX_REPLICATES = 1000000
};

typedef struct {
    const char *title;
    size_t replicates;
    size_t seed;
    Biomass status_biomass;
} StudyKeys;

typedef struct {
    Series tonnes, f, f_over_fmsy;
    const char *file, *f_file, *column;
    bool reconstructed;
} CatchKeys;

typedef struct {
    const char *prior_file;
    size_t operating_models;
    bool draws_growth;
} JointKeys;

typedef struct {
    AgePriors priors;
    Distribution depletion;
    int depletion_year;
    bool keeps_uncertainty;
    size_t unused;
} ConditioningKeys;

typedef struct {
    Departure of_stock;
    double cv_catch;
    Series reported_fraction;
    double power, creep;
    Distribution msy;
} DepartureKeys;

typedef struct {
    const char *quantities, *note;
    size_t first_replicates;
    double least_coverage, most_error, least_weight;
    bool knows_last_catch;
} AdviceKeys;

typedef struct {
    const char *source, *terms, *claims, *note;
} PublishedKeys;

extern const char *const STAGE_NAMES[STAGE_COUNT];

Stage section_stage(SectionType type);

/* It lives in `arena`. NULL if memory ran out. */
const Grammar *study_grammar(Reading reading, Arena *arena, Error *error);

#endif

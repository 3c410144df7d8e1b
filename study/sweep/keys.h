/* Every section and key of a study file, and the structures that they fill. */
#ifndef GLAUCA_STUDY_SWEEP_KEYS_H
#define GLAUCA_STUDY_SWEEP_KEYS_H

#include "base/config/field.h"
#include "em/model.h"
#include "em/priors/leslie.h"
#include "em/priors/perturbed.h"
#include "om/sampling.h"

/* The earliest step of the data flow that a section has a say in. */
typedef enum { STAGE_TRUTH, STAGE_OBSERVATION, STAGE_ESTIMATION, STAGE_COUNT } Stage;

/* In the order in which factors are crossed: the first varies slowest. */
typedef enum {
    SECTION_STOCK,
    SECTION_FEMALE,
    SECTION_MALE,
    SECTION_FISHERY,
    SECTION_CATCH,
    SECTION_JOINT,
    SECTION_OBSERVATION,
    SECTION_INDEX,
    SECTION_STUDY,
    SECTION_LESLIE,
    SECTION_DERIVED,
    SECTION_ESTIMATOR,
    SECTION_MODEL,
    SECTION_PRIOR,
    SECTION_FLEET,
    SECTION_FIT,
    SECTION_PUBLISHED,
    /* Those of a prior file: */
    SECTION_DERIVATION,
    SECTION_TRAITS,
    SECTION_LIMITS,
    SECTION_FISHLIFE,
    SECTION_GRID,
    SECTION_PUSHFORWARD,
    SECTION_WEIGHTS,
    SECTION_COUNT,
} SectionType;

typedef struct {
    const char *name;
    const Field *fields;
    size_t n_fields;
    size_t most; /* sections of this type; above 1, each has a name: [catch.stable] */
    Stage stage;
    SectionType parent; /* where its keys may be given as defaults; itself if nowhere */
    const char *help;
} SectionKind;

enum { MAX_HISTORIES = 100, MAX_MODELS = 16, MAX_PRIORS = 16, MAX_REPLICATES = 1000000 };

typedef struct {
    const char *title;
    size_t replicates;
    size_t seed;
    Biomass status_biomass;
} StudyKeys;

typedef struct {
    Fishing fishing;
    Selectivity selectivity;
    const char *catch_history;
} FisheryKeys;

typedef struct {
    Series tonnes, f, f_over_fmsy;
    const char *file, *column;
    bool reconstructed;
} CatchKeys;

typedef struct {
    const char *r, *steepness;
    Series pinned;
    EggSurvival egg_survival;
    double scale, width;
    double steepness_error;
} PriorKeys;

typedef struct {
    const char *prior_file;
    size_t operating_models;
    bool draws_growth;
} JointKeys;

typedef struct {
    const char *source, *terms, *claims, *note;
} PublishedKeys;

extern const SectionKind SECTION_KINDS[SECTION_COUNT];
extern const char *const STAGE_NAMES[STAGE_COUNT];

/* Keys that say the same thing in different ways, of which a section may have one. */
bool keys_are_rivals(SectionType type, const char *a, const char *b);

/* The reference page, in Markdown. */
void keys_write_reference(Text *out);

#endif

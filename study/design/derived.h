/* The production curve that a study's prior derives from a scenario's own biology. */
#ifndef GLAUCA_STUDY_DESIGN_DERIVED_H
#define GLAUCA_STUDY_DESIGN_DERIVED_H

#include "study/design/keys.h"
#include "study/methods.h"

typedef struct {
    uint64_t biology;
    double steepness;
    DerivedCurve curve;
} DerivedEntry;

/* Each curve takes hundreds of equilibria, and is shared by many scenarios. Start with {0}. */
typedef struct {
    Arena arena;
    DerivedEntry *entries;
    size_t count;
} DerivedCache;

/* `prior` may set a steepness_error. Threads may share the cache. */
bool derived_curve(DerivedCache *cache, const Settings *settings, const Section *prior,
                   size_t scenario, const LifeHistory *life, DerivedCurve *curve, Error *error);

#endif

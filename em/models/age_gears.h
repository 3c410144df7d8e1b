/* The fleets and the indices' gears of a file, matched to the columns of the data. */
#ifndef GLAUCA_EM_MODELS_AGE_GEARS_H
#define GLAUCA_EM_MODELS_AGE_GEARS_H

#include "em/estimator.h"
#include "stock/gear_keys.h"

typedef struct {
    size_t n_fleets;
    FishingFleet fleets[MAX_FLEETS];
    const Section *lacking; /* as from fleets_load */

    /* For each section of an index: */
    Sections sections;
    IndexGear given[MAX_INDICES];

    /* For the data: */
    bool is_by_fleet;
    const double *catches[MAX_FLEETS];      /* NULL for a fleet without a column */
    const Section *section_of[MAX_INDICES]; /* or NULL */
    IndexGear indices[MAX_INDICES];
} AgeGears;

extern const SectionKind AGE_FLEET_SECTION;

bool age_gears_load(AgeGears *gears, const Settings *settings, size_t scenario,
                    const LifeHistory *life, Error *error);
bool age_gears_match(AgeGears *gears, const Observations *data, Error *error);

/* Warns of fleets that the data do not tell apart. */
void age_gears_doubt(const AgeGears *gears, const Model *model, Estimate *estimate);

/* Adds the fleets' keys, but for those that only a truth has, and these keys of the indices. */
StreamKey age_gears_digest(const Settings *settings, size_t scenario, Fields of_index,
                           StreamKey digest);

#endif

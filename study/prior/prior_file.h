/* A prior file, checked and ready to be drawn from. */
#ifndef GLAUCA_STUDY_PRIOR_PRIOR_FILE_H
#define GLAUCA_STUDY_PRIOR_PRIOR_FILE_H

#include "base/config/settings.h"
#include "em/priors/derivation.h"
#include "em/priors/fishlife.h"
#include "em/priors/lengths/lbb.h"

enum { MAX_GRID_LEVELS = 100 };

enum {
    SECTION_DERIVATION,
    SECTION_TRAITS,
    SECTION_LIMITS,
    SECTION_FISHLIFE,
    SECTION_GRID,
    SECTION_PUSHFORWARD,
    SECTION_WEIGHTS,
    SECTION_LENGTHS,
    PRIOR_SECTIONS
};

extern const Grammar PRIOR_GRAMMAR; /* in keys.c */

typedef struct {
    Settings settings;
    Derivation derivation;
    const char *title;
    Levels grid_steepness, grid_mortality; /* the latter is one NaN if it was not given */
    int depletion_year;
    LbbFit lengths; /* if there is a lengths_file */
    bool takes_linf_from_lengths;

    /* Keys on their way to the members above: */
    const char *correlations, *table;
    FishLife fishlife;
    double grid_level;
    Series catches;
    const char *catch_file, *catch_column, *weights_file, *lengths_file;
} PriorFile;

extern const char *const ROUTE_NAMES[ROUTE_COUNT + 1];

/* `assignments` are SECTION.KEY=VALUE. The result lives in `arena`. */
PriorFile *prior_file_load(const char *path, const char *const *assignments, size_t n_assignments,
                           Arena *arena, Error *error);

/* derivation_run, with errors that name the file; or the draws of the route lbb. */
bool prior_file_draw(const PriorFile *file, Arena *arena, PriorSample *sample, Error *error);

/* The numbers that a setting lists: NaN for any other value, and one NaN for a NULL setting. */
bool setting_levels(const Setting *setting, Arena *arena, Levels *levels, Error *error);

/* Gathers [traits] and [fishlife] into the derivation. In traits.c. */
bool prior_traits_load(PriorFile *file, Arena *arena, Error *error);

#endif

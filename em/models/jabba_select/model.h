/* JABBA-Select (Winker et al. 2020): the state-space model of the spawning biomass, with a prior
 * and with indices that follow from an age-structured equilibrium. docs/jabba-select.md has the
 * method. */
#ifndef GLAUCA_EM_MODELS_JABBA_SELECT_MODEL_H
#define GLAUCA_EM_MODELS_JABBA_SELECT_MODEL_H

#include "em/instance.h"
#include "em/models/age_gears.h"
#include "em/models/state_space/model.h"

typedef enum { TIMING_MID_YEAR, TIMING_JANUARY } CatchTiming;

typedef struct {
    StateSpaceSettings state_space; /* first, as its keys need */
    Distribution mortality_scale;
    bool has_plus_group;
    CatchTiming timing;
    const char *selex, *select; /* the authors' files, or NULL */

    LifeHistory life;
    const Settings *settings;
    const Section *section;
    size_t scenario;
} SelectSettings;

static inline SelectSettings *select_settings(const Model *model)
{
    return (SelectSettings *)model->own;
}

/* The different selectivities. Those that have a catch come first. */
typedef struct {
    size_t count;
    Schedule *schedules[MOST_SELECTIVITIES];
    const char *names[MOST_SELECTIVITIES];

    Schedule *fishery;                     /* the fleets as one */
    const Schedule *of_index[MAX_INDICES]; /* whose F takes the stock down, for its ratio */
    AgeGears gears;
} Selectivities;

/* What a fish of each age adds to a biomass, and when in the year. */
typedef struct {
    double at[SEX_COUNT][OLDEST_AGE + 1];
    double timing; /* NaN for the mean over the year */
    bool is_numbers;
} Worth;

/* The bivariate lognormal prior on the first selectivity's Hmsy and on m. */
typedef struct {
    Normal log_rate, log_m;
    double correlation;
    double mortality_scale, steepness; /* the means of their priors */
} JointPrior;

typedef struct {
    StateSpace state_space; /* first, since that is what its Instance's functions take */
    Selectivities selectivities;
    SelectTerms selection;
    JointPrior prior;
    Unknown rate; /* that prior's, for reports */
    size_t first_scalar;
} JabbaSelect;

/* In authors_files.c: the gears that `selex` and `select` describe, matched to the data. */
bool select_read_gears(const SelectSettings *own, const Observations *data, Arena *arena,
                       AgeGears *gears, size_t q_groups[MAX_INDICES], Error *error);

/* In selectivities.c. It fills the selection's shares, sections and groups. */
bool select_find_selectivities(JabbaSelect *self, const FitRequest *request, Arena *arena,
                               Error *error);
void select_index_worth(const JabbaSelect *self, const SelectSettings *own, size_t k, Worth *worth);

/* In prior.c. It fills the selection's rates too. */
bool select_find_prior(JabbaSelect *self, const Model *model, Arena *arena, Error *error);

/* In ratios.c: the selection's ratios, at the prior's means. */
bool select_find_ratios(JabbaSelect *self, const Model *model, Arena *arena, Error *error);

/* In instance.c. */
bool select_instantiate(const FitRequest *request, Arena *arena, Instance *instance, Error *error);

#endif

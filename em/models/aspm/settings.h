/* What the age-structured estimators add to a Model. docs/aspm.md has the equations. */
#ifndef GLAUCA_EM_MODELS_ASPM_SETTINGS_H
#define GLAUCA_EM_MODELS_ASPM_SETTINGS_H

#include "em/model.h"
#include "stock/observations.h"

enum { MAX_YEAR_STEPS = 52, MOST_FLEETS = 16 };

/* An AR(1) series of log errors. The CV of its innovations is `relative_cv` times the model's. */
typedef struct {
    double relative_cv, autocorrelation;
} ErrorSeries;

typedef struct {
    const char *name;
    const char *indices; /* a list of headings, or NULL */
    Distribution age_50;
    double dispersion;
    size_t first_step, last_step; /* of its season, from 1; a last_step of 0 is the year's last */
    ErrorSeries effort, catches, index, catchability;
} FleetSettings;

typedef struct {
    LifeHistory life;
    double mortality_scale, growth_scale, maturity_scale, selectivity_scale; /* already in `life` */
    Distribution initial_f;
    Distribution r0; /* fish */
    bool size_is_r0; /* or else the prior is the Model's on K */

    size_t steps, spawning_step, recruit_age;
    Distribution cv;
    Distribution relative_q; /* q times the largest catch, over the index's geometric mean */
    bool uses_se;
    ErrorSeries recruitment, mortality;
    FleetSettings usual; /* for a column of catch without its own */
    FleetSettings fleets[MOST_FLEETS];
    size_t n_fleets;
} AspmSettings;

static inline AspmSettings *aspm_settings(const Model *model)
{
    return (AspmSettings *)model->own;
}

#endif

/* The settings of a fit to real data: [model] and [prior] with a study's keys, and [fit]. */
#ifndef GLAUCA_STUDY_FIT_CONFIG_H
#define GLAUCA_STUDY_FIT_CONFIG_H

#include "base/sheet.h"
#include "em/estimator.h"
#include "study/models.h"

typedef struct {
    Settings settings;
    Model model;
    Distribution r;
    FitKeys keys;
} FitConfig;

bool fit_config_build(FitConfig *config, const IniFile *ini, const char *path, Arena *arena,
                      Error *error);

/* Adds a line wherever the bounds of a prior, rather than the data, seem to have set the answer,
 * or the engine has passed over some of the data. */
void fit_config_warn(const FitConfig *config, const Observations *data, const Fit *fit,
                     Text *notes);

/* Every key in force: its section, its name and its value. */
void fit_config_tabulate(const FitConfig *config, Sheet *sheet);

#endif

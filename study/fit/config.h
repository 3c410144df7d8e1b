/* The settings of a fit to real data: [model] and [prior] with a study's keys, and [fit]. */
#ifndef GLAUCA_STUDY_FIT_CONFIG_H
#define GLAUCA_STUDY_FIT_CONFIG_H

#include "base/io/sheet.h"
#include "em/estimator.h"
#include "em/model_keys.h"

typedef struct {
    Settings settings;
    Model model;
    Distribution r;
    FitKeys keys;
} FitConfig;

bool fit_config_build(FitConfig *config, const IniFile *ini, const char *path, Arena *arena,
                      Error *error);

/* Every key in force: its section, its name and its value. */
void fit_config_tabulate(const FitConfig *config, Sheet *sheet);

#endif

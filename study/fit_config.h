/* The settings of a fit to real data: one [model] and one [prior], with a study's keys. */
#ifndef GLAUCA_STUDY_FIT_CONFIG_H
#define GLAUCA_STUDY_FIT_CONFIG_H

#include "study/settings.h"

typedef struct {
    Model model;
    Distribution r;
} FitConfig;

bool fit_config_build(FitConfig *config, const IniFile *ini, const char *path, Arena *arena,
                      Error *error);

/* Warns where the bounds of a prior, rather than the data, seem to have set the answer. */
void fit_config_warn(const FitConfig *config, const Observations *data, const Fit *fit,
                     void (*warn)(const char *format, ...));

#endif

/* From a [model] section to what an estimator is handed. */
#ifndef GLAUCA_STUDY_MODELS_H
#define GLAUCA_STUDY_MODELS_H

#include "study/settings.h"

typedef struct {
    Model model;
    Distribution k; /* in the units of catch; FAMILY_FIXED when not given */
} ModelKeys;

typedef struct {
    const char *title;
} FitKeys;

bool models_build(const Section *section, size_t scenario, Model *model, Error *error);
bool models_keys_are_rivals(const char *a, const char *b);

/* Refuses a prior whose density is infinite at an edge, which quadrature cannot integrate. */
bool models_check_bounded(const Distribution *prior, Place place, Error *error);

#endif

/* From a [model] section to what an estimator is handed. */
#ifndef GLAUCA_EM_MODEL_KEYS_H
#define GLAUCA_EM_MODEL_KEYS_H

#include "base/config/settings.h"
#include "em/estimator.h"
#include "stock/reader/data_files.h"

/* Beside the model, the keys that say one of its members in another way. */
typedef struct {
    Model model;
    Distribution k, m, process_sd, extra_sd;
    double bmsy_over_k;
    double mortality_scale, growth_scale, maturity_scale, selectivity_scale;
} ModelKeys;

typedef struct {
    const char *title;
    DataChoices data;
    size_t peels;
    size_t forecast_years, recent_years;
    const char *forecast_catch;
    bool resample_errors;
} FitKeys;

/* On p, or on m = p + 1. A fixed shape is always p, which is below 0 for an m below 1. */
typedef struct {
    Distribution prior;
    bool is_on_m;
} ShapePrior;

bool models_build(const Settings *settings, const Section *section, size_t scenario, Model *model,
                  Error *error);
bool models_engine_uses(Engine engine, const char *key);
bool models_keys_are_rivals(const char *a, const char *b);

ShapePrior models_shape(const Model *model);
void models_fix_shape(Model *model, double p);

/* For the engines that integrate the precision out in closed form. */
bool models_check_precision(const Section *section, const Model *model, Error *error);

/* Refuses a prior whose density is infinite at an edge, which quadrature cannot integrate. */
bool models_check_bounded(const Distribution *prior, Place place, Error *error);

#endif

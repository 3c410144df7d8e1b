/* The settings of a fit to real data: [model] and [prior] with a study's keys, and [fit]. */
#ifndef GLAUCA_STUDY_FIT_CONFIG_H
#define GLAUCA_STUDY_FIT_CONFIG_H

#include "em/estimator.h"
#include "stock/biology.h"
#include "stock/reader/data_files.h"

/* After those of the biology, and before any that an estimator brings. */
enum { FIT_ESTIMATOR = BIOLOGY_SECTIONS, FIT_MODEL, FIT_PRIOR, FIT_OPTIONS, FIT_SECTIONS };

typedef struct {
    const char *title;
    DataChoices data;
    size_t peels;
    size_t forecast_years, recent_years;
    const char *forecast_catch, *interim_catch;
    bool resample_errors;
} FitKeys;

typedef struct {
    Settings settings;
    Model model;
    Distribution r;
    FitKeys keys;
    bool ignores_intervals; /* the file says intervals = no, which only a study can follow */
} FitConfig;

/* With that engine's sections, and then those of the others. It lives in `arena`. NULL if memory
 * ran out. */
Grammar *fit_grammar(const Estimator *engine, Arena *arena, Error *error);

bool fit_config_build(FitConfig *config, const IniFile *ini, const char *path, Arena *arena,
                      Error *error);

/* Calls `warn` for each value that may not be what was meant, or has no effect. */
bool fit_config_warn(FitConfig *config, void (*warn)(Place place, const char *doubt), Error *error);

/* Every key in force: its section, its name, its value and its source. */
void fit_config_tabulate(const FitConfig *config, Sheet *sheet);

#endif

/* From the options of `glauca fit` to its settings and data. */
#ifndef GLAUCA_CLI_FIT_OPTIONS_H
#define GLAUCA_CLI_FIT_OPTIONS_H

#include "cli/command.h"
#include "study/fit/config.h"

bool fit_options_config(Arguments *arguments, FitConfig *config, Error *error);
bool fit_options_data(const Arguments *arguments, const FitKeys *keys, Observations *data,
                      DataAccount *account, Error *error);

#endif

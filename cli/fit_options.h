/* From the options of `glauca fit` to its settings and data. */
#ifndef GLAUCA_CLI_FIT_OPTIONS_H
#define GLAUCA_CLI_FIT_OPTIONS_H

#include "cli/command.h"
#include "study/fit/config.h"

bool fit_options_config(Arguments *arguments, FitConfig *config, Error *error);
bool fit_options_data(const Arguments *arguments, const FitKeys *keys, Observations *data,
                      DataAccount *account, Error *error);

/* For commands that have no [fit] section: FILE_OPTIONS or else the table at this operand, and
 * DATA_OPTIONS. The last prints what was read. */
bool fit_options_files(const Arguments *arguments, size_t operand, DataFiles *files, Error *error);
DataChoices fit_options_choices(const Arguments *arguments);
bool fit_options_read_aloud(const DataFiles *files, DataChoices choices, Observations *data,
                            Error *error);

#endif

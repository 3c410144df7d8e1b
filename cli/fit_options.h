/* From the options of `glauca fit` to its settings and data. */
#ifndef GLAUCA_CLI_FIT_OPTIONS_H
#define GLAUCA_CLI_FIT_OPTIONS_H

#include "cli/command.h"
#include "study/fit/config.h"

bool fit_options_config(Arguments *arguments, FitConfig *config, Error *error);

/* FILE_OPTIONS, or else the table at this operand. */
bool fit_options_files(const Arguments *arguments, size_t operand, DataFiles *files, Error *error);

/* One that spares the data and the file of settings. Fails if the page is one of them. */
bool fit_options_destination(Arguments *arguments, const DataFiles *files, const char *settings,
                             const char *page, Destination *destination, Error *error);

/* DATA_OPTIONS, for commands that have no [fit] section. The second prints what was read. */
DataChoices fit_options_choices(const Arguments *arguments);
bool fit_options_read_aloud(const DataFiles *files, DataChoices choices, Observations *data,
                            Error *error);

#endif

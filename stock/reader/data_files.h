/* A stock's observations from one table, or from JABBA's three. docs/data.md has the rules. */
#ifndef GLAUCA_STOCK_READER_DATA_FILES_H
#define GLAUCA_STOCK_READER_DATA_FILES_H

#include "stock/observations.h"
#include "stock/reader/request.h"

/* `data` starts zeroed. */
bool data_files_read(const DataFiles *files, const DataChoices *choices, Observations *data,
                     DataAccount *account, Error *error);

#endif

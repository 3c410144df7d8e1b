/* Which index of the data a name in a study stands for. */
#ifndef GLAUCA_STOCK_INDEX_NAME_H
#define GLAUCA_STOCK_INDEX_NAME_H

#include "stock/observations.h"

/* What `glauca simulate` puts before a name, to make it a heading. */
#define INDEX_PREFIX "index_"
#define CATCH_PREFIX "catch_"

/* The index of that very name; or else the only one that the advise of version 0.2 gave that name,
 * as it gave JPN_II to JPN.II. False if there is none. */
bool index_name_find_own(const Observations *data, const char *name, size_t *index);

/* The same, or else as `glauca simulate` heads it: with INDEX_PREFIX, or as "index" if it is alone.
 */
bool index_name_find(const Observations *data, const char *name, size_t *index);

#endif

/* What a page calls the columns that CSV files and SQL know by short names. */
#ifndef GLAUCA_ANALYSIS_HEADINGS_H
#define GLAUCA_ANALYSIS_HEADINGS_H

#include "base/text.h"

/* A name that is not listed, such as a user's factor, just loses its underscores. */
void heading_add_label(const char *name, Text *label);

#endif

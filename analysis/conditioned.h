/* The stocks of a conditioned study, set against the data that they were fitted to. Each function
 * records any failure in the document. */
#ifndef GLAUCA_ANALYSIS_CONDITIONED_H
#define GLAUCA_ANALYSIS_CONDITIONED_H

#include "analysis/record.h"

/* For the top of a report whose averages take in every stock. */
void conditioned_warn(Document *document, Database *database);

void conditioned_write(Document *document, Database *database);

#endif

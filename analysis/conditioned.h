/* The stocks of a conditioned study, set against the data that they were fitted to. Each function
 * records any failure in the document. */
#ifndef GLAUCA_ANALYSIS_CONDITIONED_H
#define GLAUCA_ANALYSIS_CONDITIONED_H

#include "analysis/record.h"

typedef struct {
    const char *label;
    double weight; /* its likelihood, times any weight from [joint], over the highest */
    bool explains_data;
    bool is_kept; /* it has weight, and explains the data if any stock with weight does */
} ConditionedStock;

/* By operating model. There are none in a study that is not conditioned. */
typedef struct {
    ConditionedStock *items;
    size_t count, n_kept;
    bool is_explained; /* by those that are kept */
} ConditionedStocks;

ConditionedStocks conditioned_load(Document *document, Database *database);

/* For the top of a report whose averages take in every stock. */
void conditioned_warn(Document *document, Database *database);

void conditioned_write(Document *document, Database *database);

#endif

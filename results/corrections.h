/* What later versions have corrected in the results that a database holds. */
#ifndef GLAUCA_RESULTS_CORRECTIONS_H
#define GLAUCA_RESULTS_CORRECTIONS_H

#include "results/database.h"

typedef struct {
    unsigned missed; /* a bit for each that bears on the study, and came after some of its runs */
    bool is_mixed;   /* and one of those came before others */
} Corrections;

bool corrections_find(Database *database, Corrections *found, Error *error);

/* A line for each, and one with the remedy; or nothing. */
void corrections_write(Corrections found, Text *lines);

#endif

/* Tells the commas of a list from those that were meant as decimal or thousands marks. */
#ifndef GLAUCA_BASE_CONFIG_COMMAS_H
#define GLAUCA_BASE_CONFIG_COMMAS_H

#include <stdbool.h>

typedef enum {
    COMMAS_SEPARATE,
    COMMAS_DOUBTFUL, /* "1,5" in a command: taken as a list, but it could be one number */
    COMMAS_AMBIGUOUS,
} Commas;

/* A shell makes spaces awkward, so a list that was not `typed_in_file` may go without them. */
Commas commas_judge(const char *text, bool takes_decimals, bool typed_in_file);

#endif

/* Tells the commas of a list from those that were meant as decimal or thousands marks. */
#ifndef GLAUCA_BASE_COMMAS_H
#define GLAUCA_BASE_COMMAS_H

#include "base/error.h"

typedef enum {
    COMMAS_SEPARATE,
    COMMAS_DOUBTFUL, /* "1,5" in a command: taken as a list, but it could be one number */
    COMMAS_AMBIGUOUS,
} Commas;

#define COMMAS_REMEDY                                                                              \
    "write decimals with a point (0.4), thousands without a comma (5000), and a space after each " \
    "comma of a list (0, 4)"

/* What a list holds. Amounts, such as catches, often run to thousands. */
typedef enum { LIST_OF_WHOLES, LIST_OF_DECIMALS, LIST_OF_AMOUNTS } ListKind;

/* A shell makes spaces awkward, so a list that was not `typed_in_file` may go without them. */
Commas commas_judge(const char *text, ListKind kind, bool typed_in_file);

/* For a text that could not be read: adds the remedy to the error, if a comma may be the cause. */
void commas_explain(const char *text, Error *error);

#endif

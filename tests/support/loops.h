/* Shared by the tests of closed loops. */
#ifndef GLAUCA_TESTS_LOOPS_H
#define GLAUCA_TESTS_LOOPS_H

#include "tests/support/support.h"

/* Writes loop.ini: the blue shark at steepness 0.6 under its increasing catches, with one
 * replicate, no errors and no methods, and then `more`. */
void loop_file(const char *more);

/* Runs that into loop.db, with these options. */
void loop_succeeds(const char *more, const char *options);

/* The first cell of a query of loop.db. */
double loop_number(const char *pattern, ...) PRINTF_LIKE(1, 2);

#endif

/* Answers that brute force has found, kept in a file so that they need not be found again. Each is
 * named by all that it was worked out from. Delete the file after changing a method. */
#ifndef GLAUCA_TESTS_SUPPORT_ANSWERS_H
#define GLAUCA_TESTS_SUPPORT_ANSWERS_H

#include "base/random.h"

#include <stdbool.h>

/* Until one is open, nothing is found or kept. With `may_add`, it is created if need be. False,
 * with errno set, if it cannot be opened. */
bool answers_open(const char *path, bool may_add);
void answers_close(void);

/* As floats, so that another machine's rounding gives the same name. */
StreamKey answer_name(StreamKey name, const double *numbers, size_t count);

/* What is added is found from the next opening on. Threads and processes may share a file. */
bool answers_find(StreamKey name, double *values, size_t count);
void answers_add(StreamKey name, const double *values, size_t count);

#endif

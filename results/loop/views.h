/* The views of a closed loop. docs/closed-loop.md describes them for users. */
#ifndef GLAUCA_RESULTS_LOOP_VIEWS_H
#define GLAUCA_RESULTS_LOOP_VIEWS_H

#include "base/text.h"

/* Makes or replaces `management`, `kobe`, `performance`, `overall` and the two for mseviz. */
void loop_views_write(const char *const *factors, size_t n_factors, Text *sql);

#endif

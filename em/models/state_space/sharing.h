/* Which indices have one q, or one extra error. */
#ifndef GLAUCA_EM_MODELS_STATE_SPACE_SHARING_H
#define GLAUCA_EM_MODELS_STATE_SPACE_SHARING_H

#include "stock/observations.h"

/* Numbers each index's group from 1, as the key's `text` has them, and leaves the others 0. */
bool sharing_read(const char *key, const char *text, const Observations *data, Arena *arena,
                  size_t groups[MAX_INDICES], Error *error);

/* The first index of k's group that has any value, or else k. */
size_t sharing_leader(const Observations *data, const size_t *groups, size_t k);

/* The number of values in k's group. */
size_t sharing_points(const Observations *data, const size_t *groups, size_t k);

#endif

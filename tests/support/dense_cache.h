/* A file of the dense rule's results, named by the data, model, priors and density that gave them.
 * It suits only the machine that made it. Delete it after changing the rule. */
#ifndef GLAUCA_TESTS_DENSE_CACHE_H
#define GLAUCA_TESTS_DENSE_CACHE_H

#include "tests/support/dense_rule.h"
#include "tests/support/random_stocks.h"

typedef struct DenseCache DenseCache;

/* Creates the file if need be. NULL, with errno set, if it cannot be opened. */
DenseCache *dense_cache_open(const char *path);
void dense_cache_close(DenseCache *cache);

/* A NULL cache holds nothing. What is added is found from the next opening on. */
bool dense_cache_find(const DenseCache *cache, const Trial *trial, unsigned density,
                      DenseFit *fits);

/* Finds the fits, or else makes and adds them. Threads may share a cache. */
void dense_cache_fit(const DenseCache *cache, const Trial *trial, unsigned density, DenseFit *fits);

#endif

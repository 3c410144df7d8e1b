/* The dense rule's results, kept among the answers of answers.h. */
#ifndef GLAUCA_TESTS_SUPPORT_DENSE_CACHE_H
#define GLAUCA_TESTS_SUPPORT_DENSE_CACHE_H

#include "tests/support/dense_rule.h"
#include "tests/support/random_stocks.h"

/* Of its data, its model and its priors. */
StreamKey trial_name(const Trial *trial, StreamKey name);

bool dense_cache_find(const Trial *trial, unsigned density, DenseFit *fits);

/* Finds the fits, or else makes and adds them. */
void dense_cache_fit(const Trial *trial, unsigned density, DenseFit *fits);

#endif

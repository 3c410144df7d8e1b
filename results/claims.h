/* The words that the published_claims table may hold. */
#ifndef GLAUCA_RESULTS_CLAIMS_H
#define GLAUCA_RESULTS_CLAIMS_H

#include <stddef.h>

enum { CLAIM_MARE, CLAIM_ABSOLUTE_BIAS, CLAIM_SPREAD };
typedef enum { EXPECT_LOWEST, EXPECT_HIGHEST, EXPECT_RISING } Expectation;

static const char *const CLAIM_MEASURES[] = {"mare", "absolute_bias", "spread", NULL};
static const char *const CLAIM_EXPECTATIONS[] = {"lowest", "highest", "rising", NULL};

#endif

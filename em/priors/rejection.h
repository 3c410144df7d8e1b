/* Why a draw is not used. */
#ifndef GLAUCA_EM_PRIORS_REJECTION_H
#define GLAUCA_EM_PRIORS_REJECTION_H

#include "em/priors/traits.h"

typedef enum {
    ACCEPTED,
    REJECT_GROWTH,
    REJECT_NO_LENGTH,
    REJECT_LINF,
    REJECT_WEIGHT,
    REJECT_MATURITY_LENGTH,
    REJECT_IMMATURE,
    REJECT_NO_YIELD,
    REJECT_UNSOLVED,
    REJECT_DECLINE,
    REJECT_LOW_STEEPNESS,
    REJECT_HIGH_RATE,
    REJECT_CAPTURE,
    REJECT_FEW_WEIGHTS,
    REJECT_NO_DECLINE,
    /* The pushforward's filters, which keep the life history: */
    FILTER_RATE,
    FILTER_COLLAPSE,
    FILTER_TREND,
    FILTER_CATCH,
    REJECT_TRAIT, /* plus the TraitId whose value is impossible */
    REJECTION_COUNT = REJECT_TRAIT + TRAIT_COUNT,
} Rejection;

typedef struct {
    char text[160];
} RejectionText;

RejectionText rejection_text(Rejection rejection, const Traits *traits);

/* The reason with the highest count, other than ACCEPTED. */
Rejection rejection_commonest(const size_t counts[REJECTION_COUNT]);

#endif

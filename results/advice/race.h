/* Methods are compared on the same data sets, and those that cannot win are tried no further. */
#ifndef GLAUCA_RESULTS_ADVICE_RACE_H
#define GLAUCA_RESULTS_ADVICE_RACE_H

#include "base/running.h"
#include "results/advice/trials.h"

/* A mean over the stocks, by their weights. */
typedef struct {
    Measured mean;
    double freedom; /* the degrees of freedom of its SE */
} MeanScore;

MeanScore race_score(const Trials *trials, size_t method);

/* How much worse than the other it scores, on the data sets that both were tried on. */
MeanScore race_gap(const Trials *trials, size_t method, size_t other);

/* Whether the gap could be chance, or is too small a part of the leader's score to matter. */
bool race_is_close(MeanScore gap, double leader_score);

/* Marks the methods that can gain nothing worth having on the leader, nor on the best for JABBA if
 * they suit that. Those that come marked stay so. */
void race_drop(const Trials *trials, bool *is_out);

#endif

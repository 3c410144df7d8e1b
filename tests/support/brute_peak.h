/* The highest likelihood of the production model, by brute force. It is a yardstick for the engine
 * `ml`, and shares none of its code. */
#ifndef GLAUCA_TESTS_BRUTE_PEAK_H
#define GLAUCA_TESTS_BRUTE_PEAK_H

#include "tests/support/random_stocks.h"

typedef struct {
    FitStatus status;
    bool has_doubts;
    double engine, brute; /* log likelihoods; -infinity if no stock survives */
} PeakContest;

/* Both ways, within the bounds of the trial's first prior. */
PeakContest contest_peaks(const Trial *trial);

/* A peak that is within this log of the best is as good. */
#define PEAK_LIMIT 0.1

#endif

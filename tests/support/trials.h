/* Numbered sets of trials: the surfaces of a study, or random stocks. */
#ifndef GLAUCA_TESTS_TRIALS_H
#define GLAUCA_TESTS_TRIALS_H

#include "study/design/scenario.h"
#include "tests/support/random_stocks.h"

#include <stdio.h>

/* A study's trials are numbered from 0 by scenario, then replicate, then model. */
size_t study_trials(const Study *study);

/* Keep `scenario` from call to call. False if that replicate's stock could not supply its catch. */
bool study_trial(const Study *study, size_t number, Scenario *scenario, Trial *trial);

/* The data as CSV. */
void trial_write_data(const Trial *trial, FILE *out);

/* The options that make `glauca fit` use the trial's model and this prior. */
void trial_write_options(const Trial *trial, size_t prior, FILE *out);

#endif

/* A user's program that never works would fill a database with failures, which resuming does not
 * redo. So a run with commands stores nothing until each of them has worked once. */
#ifndef GLAUCA_STUDY_RUNNER_PROBATION_H
#define GLAUCA_STUDY_RUNNER_PROBATION_H

#include "results/replicate.h"
#include "study/design/study.h"

/* A sound estimator that fails one fit in three would fail this many in a row once in 60,000 runs.
 */
enum { PROBATION_REPLICATES = 10 };

typedef enum { PROBATION_GOES_ON, PROBATION_PASSED, PROBATION_FAILED } Probation;

/* Judges all the replicates so far. It fails, and fills `error`, if a method or a procedure has
 * never worked and has failed `enough` times. */
Probation probation_judge(const Study *study, Replicate *const *replicates, size_t count,
                          size_t enough, Error *error);

#endif

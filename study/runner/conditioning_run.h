/* Conditions every stock of a study before its replicates start, on several threads. */
#ifndef GLAUCA_STUDY_RUNNER_CONDITIONING_RUN_H
#define GLAUCA_STUDY_RUNNER_CONDITIONING_RUN_H

#include "study/design/study.h"

#include <stdatomic.h>

/* The operating models that still lack a portrait. 0 if the study is not conditioned. */
size_t conditioning_count_undone(const Study *study);

/* It fails if `stop` becomes non-zero before the last has begun. */
bool conditioning_run(const Study *study, size_t threads, const atomic_int *stop, Error *error);

#endif

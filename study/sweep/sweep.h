/* The kind of study that fits every method to every replicate. Another kind may build on it. */
#ifndef GLAUCA_STUDY_SWEEP_SWEEP_H
#define GLAUCA_STUDY_SWEEP_SWEEP_H

#include "study/design/kind.h"

size_t sweep_count_results(const Study *study);
const char *sweep_name_result(const Study *study, size_t which);
size_t sweep_bytes_in_memory(const Study *study);
size_t sweep_bytes_on_disk(const Replicate *replicate);
bool sweep_run(Worker *worker, Replicate *replicate, Error *error);

/* In set_up.c. The second stores each production model's maximum-likelihood fit to exact data. */
bool sweep_rehearse(Worker *worker, Error *error);
bool sweep_describe(Worker *worker, bool is_shown, Store *store, Error *error);

/* All of its row but `describe`. A worker's own memory is an Estimate for each prior. */
#define SWEEP_ROW                                                                                  \
    .own_bytes = MAX_PRIORS * sizeof(Estimate), .count_results = sweep_count_results,              \
    .name_result = sweep_name_result, .bytes_in_memory = sweep_bytes_in_memory,                    \
    .bytes_on_disk = sweep_bytes_on_disk, .rehearse = sweep_rehearse, .run = sweep_run,            \
    .store = fits_store

#endif

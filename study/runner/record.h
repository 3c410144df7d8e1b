/* Puts a study's description into its database, or checks that it is the one already there. */
#ifndef GLAUCA_STUDY_RUNNER_RECORD_H
#define GLAUCA_STUDY_RUNNER_RECORD_H

#include "results/coverage.h"
#include "results/store.h"
#include "study/design/study.h"

/* Whether the study is to take the place of all that the database holds. */
bool record_is_new(Store *store, const Study *study, bool overwrite, bool *is_new, Error *error);

/* Within the caller's transaction, readies the database for this shard. Unless it `is_new`, a
 * database of another study or shard is refused and left as it was. A new one needs any stocks to
 * have been conditioned. */
bool record_study(Store *store, const Study *study, Shard shard, bool is_new, Error *error);

/* The DefaultTest for the settings that record_study stores. */
bool record_test_default(const char *section, const char *key, const char *value, bool *is_default,
                         Error *error);

/* Adds a row to the log of runs. Sets *mixed if an earlier run's arithmetic may have differed. */
bool record_run(Store *store, const Study *study, Shard shard, size_t threads, bool *mixed,
                Error *error);

#endif

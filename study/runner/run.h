/* Runs every replicate that a shard's database lacks, on several threads. */
#ifndef GLAUCA_STUDY_RUNNER_RUN_H
#define GLAUCA_STUDY_RUNNER_RUN_H

#include "em/external/command_line.h"
#include "results/corrections.h"
#include "results/coverage.h"
#include "study/design/study.h"

#include <stdatomic.h>

/* Counts are of this shard. */
typedef struct {
    const char *unit; /* "fits", "projections" or "data sets" */
    size_t total;
    size_t resumed; /* stored before this run */
    size_t done;    /* by this run */
    size_t stored;  /* of those done */
    double seconds;
    size_t conditioning;     /* stocks that are about to be fitted to the data */
    bool is_waiting;         /* for a reader to let go of the database */
    bool mixes_arithmetic;   /* with an earlier run's version or CPU path */
    Corrections corrections; /* that earlier runs lacked */
} Progress;

typedef struct {
    const char *path;
    Shard shard;
    size_t threads;
    bool overwrite;
    const atomic_int *stop; /* non-zero asks the run to store what it has and return */
    void (*report)(const Progress *progress, void *context); /* one thread at a time */
    void *context;
    Permission permission;
    void (*on_silence)(void); /* as in Programs, and from any thread */
    bool keeps_going;         /* even if a program's first fits all fail */
} RunOptions;

/* True also when stopped early: the run is complete if resumed + stored == total. */
bool run_study(const Study *study, const RunOptions *options, Progress *progress, Error *error);

#endif

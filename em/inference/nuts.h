/* Chains of the No-U-Turn sampler, each adapting its own step size and metric. */
#ifndef GLAUCA_EM_INFERENCE_NUTS_H
#define GLAUCA_EM_INFERENCE_NUTS_H

#include "base/arena.h"
#include "base/random.h"
#include "base/summary.h"
#include "em/inference/target.h"

typedef struct {
    size_t chains;
    size_t warmup, draws; /* in each chain */
    double target_acceptance;
    size_t max_depth;
} NutsSettings;

typedef struct {
    double *points; /* draw after draw, chain after chain; NULL if no start had a finite density */
    SamplerHealth health;
} NutsSample;

/* The chains share the threads that are free, and give the same draws on any number. */
bool nuts_sample(const Target *target, NutsSettings settings, StreamKey name, Arena *arena,
                 NutsSample *sample, Error *error);

#endif

/* The two ways to sample a BatchTarget. Each returns false only if memory ran out. */
#ifndef GLAUCA_EM_INFERENCE_PARTICLES_SAMPLERS_H
#define GLAUCA_EM_INFERENCE_PARTICLES_SAMPLERS_H

#include "base/random.h"
#include "base/summary.h"
#include "em/inference/batch_target.h"

/* Takes the draws, chain after chain. Several threads may call `keep`, each for its own. */
typedef struct {
    size_t chains, length;
    void *context;
    void (*keep)(void *context, const void *tape, size_t lane, size_t draw);
} Sink;

/* In chains.c: the full sampler. A zeroed one is ready, and each attempt tries harder. */
typedef struct {
    size_t attempts;
    size_t thinning;    /* cycles between draws; 0 if no particle had a density */
    double correlation; /* of one draw with the next */
    double log_evidence;
} Pace;

/* Up to four. Each costs four times the one before, so a costly density gets fewer. */
size_t chains_most_attempts(const BatchTarget *target);

bool chains_attempt(const BatchTarget *target, size_t warmup, StreamKey name, const Sink *sink,
                    Pace *pace, Error *error);

/* Given the fewest effective draws of anything that the sink took. */
bool chains_have_mixed(const Sink *sink, Pace pace, double effective);

/* In importance.c: the fast sampler. */
enum { FAST_DRAWS = 2048, MOST_VALUES = 16 };

typedef struct {
    bool is_sure; /* that the first two means have relative standard errors under the one allowed */
    double means[MOST_VALUES];
    double effective, log_evidence;
} WeightedMeans;

/* The most that the sink may take in all. */
static inline size_t importance_count_draws(bool is_rough)
{
    return is_rough ? FAST_DRAWS / 2 : FAST_DRAWS;
}

bool importance_sample(const BatchTarget *target, double most_error, bool is_rough, StreamKey name,
                       const Sink *sink, WeightedMeans *out, Error *error);

#endif

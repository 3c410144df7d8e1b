/* One Markov chain for the deterministic production model.
 *
 * An iteration is a Metropolis move of (r, p, initial depletion, log K), then Gibbs draws of each
 * index's log q and precision. The move carries log q along by the change in the mean residual,
 * a shear with Jacobian 1, which removes the correlation between q and K that slows other
 * samplers. Steps are differences between the chain's earlier states (ter Braak and Vrugt 2008),
 * so they take the posterior's shape; that memory is frozen when burn-in ends. */
#ifndef GLAUCA_EM_MODELS_PRODUCTION_CHAIN_H
#define GLAUCA_EM_MODELS_PRODUCTION_CHAIN_H

#include "base/random.h"
#include "em/models/production/kernel/kernel.h"

enum { CHAIN_DIMENSIONS = AXIS_COUNT + 1, CHAIN_MEMORY = 512 };

typedef struct {
    const Surface *surface;
    Distribution priors[CHAIN_DIMENSIONS]; /* the axes, then K */
} ChainTarget;

typedef struct {
    double x[CHAIN_DIMENSIONS]; /* the axes, then log K, on the scale where steps are taken */
    double at[AXIS_COUNT];
    double log_prior; /* of x */
    double depletion, fished_depletion;
    double log_q[MAX_INDICES], squares[MAX_INDICES]; /* as in Points */
} ChainState;

typedef struct {
    const ChainTarget *target;
    Random random;
    ChainState now, proposed;
    Nuisance nuisance[MAX_INDICES];
    double memory[CHAIN_MEMORY][CHAIN_DIMENSIONS];
    size_t remembered;
} Chain;

/* Each iteration is a proposal into a lane of `points`, the kernel's evaluation of all the chains'
 * lanes, and a decision. A chain starts at the first proposal whose stock survives. */
void chain_start(Chain *chain, const ChainTarget *target, StreamKey name);

static inline bool chain_has_started(const Chain *chain)
{
    return chain->now.depletion > 0;
}

void chain_propose(Chain *chain, Points *points, size_t lane);

/* A `power` below 1 flattens the likelihood. */
void chain_decide(Chain *chain, const Points *points, size_t lane, double power);
void chain_remember(Chain *chain);

#endif

#include "em/models/production/chain.h"

#include <math.h>
#include <string.h>

enum { LOG_K = AXIS_COUNT };

/* Steps are taken in log(r + R_OFFSET), in which the ridge is nearly straight. */
static const double R_OFFSET = 0.05;

static void place(const ChainTarget *target, ChainState *state, Points *points, size_t lane)
{
    const Surface *surface = target->surface;
    const double log_k = state->x[LOG_K];
    const double k = exp(log_k);
    state->log_prior = log_k + state->x[AXIS_R] + /* the Jacobians */
                       distribution_log_density(&target->priors[LOG_K], k * surface->k_unit);
    for (Axis axis = 0; axis < AXIS_COUNT; axis++) {
        const Distribution *prior = &target->priors[axis];
        const double moved = axis == AXIS_R ? exp(state->x[axis]) - R_OFFSET : state->x[axis];
        state->at[axis] = prior->family == FAMILY_FIXED ? prior->a : moved;
        state->log_prior += distribution_log_density(prior, state->at[axis]);
    }
    if (k < surface->k_lo || k > surface->k_hi) {
        state->log_prior = -INFINITY;
    }
    /* A proposal outside the priors is rejected unseen, so its lane can keep its last values. */
    for (Axis axis = 0; isfinite(state->log_prior) && axis < AXIS_COUNT; axis++) {
        points->at[axis][lane] = state->at[axis];
        points->k[lane] = k;
    }
}

static void draw_from_priors(Chain *chain, double *x)
{
    const Surface *surface = chain->target->surface;
    for (size_t d = 0; d < CHAIN_DIMENSIONS; d++) {
        x[d] =
            distribution_quantile(&chain->target->priors[d], gsl_rng_uniform(&chain->random.rng));
    }
    x[AXIS_R] = log(x[AXIS_R] + R_OFFSET);
    x[LOG_K] = fmin(fmax(log(x[LOG_K] / surface->k_unit), log(surface->k_lo) + 1e-9),
                    log(surface->k_hi) - 1e-9);
}

void chain_start(Chain *chain, const ChainTarget *target, StreamKey name)
{
    enum { FIRST_MEMORIES = 16 };
    chain->target = target;
    (void)random_init(&chain->random, name);
    for (chain->remembered = 0; chain->remembered < FIRST_MEMORIES; chain->remembered++) {
        draw_from_priors(chain, chain->memory[chain->remembered]);
    }
    chain->now.depletion = 0;
    for (size_t k = 0; k < MAX_INDICES; k++) {
        chain->nuisance[k].precision = 1;
    }
}

void chain_remember(Chain *chain)
{
    memcpy(chain->memory[chain->remembered++ % CHAIN_MEMORY], chain->now.x, sizeof chain->now.x);
}

/* From the later half of what has been remembered, which forgets the way in from the start. */
static const double *recall(Chain *chain)
{
    const size_t recent =
        chain->remembered / 2 < CHAIN_MEMORY ? chain->remembered / 2 : CHAIN_MEMORY;
    const size_t back = (size_t)(gsl_rng_uniform(&chain->random.rng) * (double)recent);
    return chain->memory[(chain->remembered - 1 - back) % CHAIN_MEMORY];
}

/* From the priors; but every second try is from anywhere within their bounds, with K near its
 * highest, in case the stocks that survive are far out in their tails. */
static void propose_start(Chain *chain, Points *points, size_t lane)
{
    const gsl_rng *rng = &chain->random.rng;
    double *x = chain->proposed.x;
    draw_from_priors(chain, x);
    if (gsl_rng_uniform(rng) < 0.5) {
        for (Axis axis = 0; axis < AXIS_COUNT; axis++) {
            const Distribution *prior = &chain->target->priors[axis];
            x[axis] = prior->lo + (prior->hi - prior->lo) * gsl_rng_uniform(rng);
        }
        x[AXIS_R] = log(x[AXIS_R] + R_OFFSET);
        x[LOG_K] += (log(chain->target->surface->k_hi) - x[LOG_K]) * sqrt(gsl_rng_uniform(rng));
    }
    place(chain->target, &chain->proposed, points, lane);
}

/* Mostly a difference of two memories, at a random scale; sometimes one coordinate alone, by
 * anything from 1e-4 to 3, which reaches a far tail and comes back. Both are symmetric. */
void chain_propose(Chain *chain, Points *points, size_t lane)
{
    const gsl_rng *rng = &chain->random.rng;
    if (!chain_has_started(chain)) {
        propose_start(chain, points, lane);
        return;
    }
    const double choice = gsl_rng_uniform(rng);
    const double size = gsl_rng_uniform(rng);
    double *x = chain->proposed.x;
    memcpy(x, chain->now.x, sizeof chain->proposed.x);
    if (choice < 0.8) {
        const double *from = recall(chain);
        const double *to = recall(chain);
        for (size_t d = 0; d < CHAIN_DIMENSIONS; d++) {
            x[d] += 1.3 * size * (to[d] - from[d]);
        }
    } else {
        size_t d = gsl_rng_uniform_int(rng, CHAIN_DIMENSIONS);
        d = chain->target->priors[d].family == FAMILY_FIXED ? LOG_K : d;
        x[d] += copysign(3 * exp(-10 * size * size), choice - 0.9);
    }
    place(chain->target, &chain->proposed, points, lane);
}

static void draw_q_and_precision(Chain *chain, double power)
{
    const Surface *surface = chain->target->surface;
    for (size_t k = 0; k < surface->n_indices; k++) {
        surface_draw_nuisance(surface, k, chain->now.log_q[k], chain->now.squares[k], power,
                              &chain->random.rng, &chain->nuisance[k]);
    }
}

static double log_acceptance(const Chain *chain, double power)
{
    const Surface *surface = chain->target->surface;
    double log_ratio = chain->proposed.log_prior - chain->now.log_prior;
    for (size_t k = 0; k < surface->n_indices; k++) {
        const double log_q =
            chain->nuisance[k].log_q + chain->proposed.log_q[k] - chain->now.log_q[k];
        if (log_q < surface->log_q_lo || log_q > surface->log_q_hi) {
            return -INFINITY;
        }
        log_ratio -= power * chain->nuisance[k].precision / 2 *
                     (chain->proposed.squares[k] - chain->now.squares[k]);
    }
    return log_ratio;
}

void chain_decide(Chain *chain, const Points *points, size_t lane, double power)
{
    chain->proposed.depletion = points->depletion[lane];
    chain->proposed.fished_depletion = points->fished_depletion[lane];
    for (size_t k = 0; k < chain->target->surface->n_indices; k++) {
        chain->proposed.log_q[k] = points->log_q[k][lane];
        chain->proposed.squares[k] = points->squares[k][lane];
    }
    const bool is_possible = chain->proposed.depletion > 0 && isfinite(chain->proposed.log_prior);
    if (is_possible && (!chain_has_started(chain) ||
                        log(gsl_rng_uniform(&chain->random.rng)) < log_acceptance(chain, power))) {
        chain->now = chain->proposed;
    }
    if (chain_has_started(chain)) {
        draw_q_and_precision(chain, power);
    }
}

/* The fast sampler. One population is tempered, and its mixture is improved by a few rounds of
 * importance sampling. A last round gives the means and their errors. Its proposals also drive a
 * batch of walkers, whose draws give everything else. */
#include "em/inference/pareto.h"
#include "em/inference/particles/particles.h"

#include <math.h>
#include <string.h>

/* A sweep is a proposal in every lane. The walkers take two between their draws. */
enum { PILOTS = 3, PILOT_SWEEPS = 48, MOST_SWEEPS = 1024, ROUGH_SWEEPS = 192, THINNING = 2 };

/* A sampler that spares evaluations ends its pilots after two, once this share of their proposals
 * is effective. It makes up to three last rounds, unless the share is under a third of the least.
 */
enum { FEWEST_PILOTS = 2, LAST_ROUNDS = 3 };
#define ENOUGH_EFFICIENCY 0.25

/* The error that is aimed for, over the most that is allowed. */
#define AIM (11.0 / 15)

/* With 17 parameters, three more rounds cut the fits whose weights have too long a tail from 22% to
 * 2%. */
static size_t count_pilots(const BatchTarget *target)
{
    return target->n_parameters / 2 > PILOTS + 1 ? target->n_parameters / 2 - 1 : PILOTS;
}

/* A rough run takes half the draws and half the pilots' sweeps, and accepts this share of the least
 * efficiency. */
#define ROUGH_EFFICIENCY 0.4

/* Proposals with their weights. */
typedef struct {
    size_t n_draws, pilot_sweeps;
    double least_efficiency;
    Cloud weights; /* which has no coordinates */
    Cloud first;   /* the first of them, with theirs */
    float *log_weights;
    float *values; /* a row for each */
    double means[MOST_VALUES];
    double effective, error;
} Proposals;

static float *row_of(const Proposals *proposals, size_t which)
{
    return proposals->values + which * proposals->weights.capacity;
}

static void sweep(Particles *particles, Proposals *proposals)
{
    const Mover *mover = &particles->mover;
    const size_t at = proposals->weights.count;
    (void)particles->kernel->move(mover, MOVE_AFRESH, particles_batch(particles, 0));
    memcpy(proposals->log_weights + at, mover->log_weights, sizeof(Lanes));
    for (size_t i = 0; i < mover->target->n_values; i++) {
        memcpy(row_of(proposals, i) + at, (const Lanes *)mover->tape + i, sizeof(Lanes));
    }
    proposals->weights.count += LANES;
    if (proposals->first.count < proposals->first.capacity) {
        cloud_add(&proposals->first, mover->target->n_parameters, mover->proposal->x[0]);
    }
}

/* Returns the relative standard error of the mean, by the delta method. */
static double find_mean(Proposals *proposals, size_t which)
{
    const float *weights = proposals->weights.weights;
    const float *values = row_of(proposals, which);
    double total = 0;
    double sum = 0;
    double squares[3] = {0}; /* of the weight, times 1, the value and its square */
    for (size_t i = 0; i < proposals->weights.count; i++) {
        const double weighted = weights[i] > 0 ? (double)weights[i] * values[i] : 0;
        total += weights[i];
        sum += weighted;
        squares[0] += (double)weights[i] * weights[i];
        squares[1] += weights[i] * weighted;
        squares[2] += weighted * weighted;
    }
    const double mean = proposals->means[which] = sum / total;
    return sqrt(fmax(squares[2] - mean * (2 * squares[1] - mean * squares[0]), 0)) / sum;
}

static void weigh(Proposals *proposals)
{
    memcpy(proposals->weights.weights, proposals->log_weights,
           proposals->weights.count * sizeof(float));
    proposals->effective = cloud_exponentiate(&proposals->weights);
    proposals->error = fmax(find_mean(proposals, 0), find_mean(proposals, 1));
}

static void defend(Particles *particles, Mixture *defended)
{
    *defended = particles->mixture;
    particles_defend(particles, defended);
    particles->mover.mixture = defended;
}

/* The mixture is fitted to the posterior times the first value and its mean, since that value's
 * long tail brings most of the error. No one point may weigh more than the root of their number
 * times the mean weight (Ionides 2008). */
static void improve_mixture(Particles *particles, Proposals *proposals, Mixture *defended)
{
    Cloud *cloud = &proposals->first;
    const float *values = row_of(proposals, 0);
    const float *weights = proposals->weights.weights;
    double total = 0;
    for (size_t i = 0; i < cloud->count; i++) {
        total += cloud->weights[i] =
            weights[i] > 0 ? weights[i] * (float)(2 + values[i] / proposals->means[0]) : 0;
    }
    const float most = (float)(total / sqrt((double)cloud->count));
    for (size_t i = 0; i < cloud->count; i++) {
        cloud->weights[i] = fminf(cloud->weights[i] / most, 1);
    }
    const double share = (double)cloud->count / (double)proposals->weights.count;
    mixture_fit(&particles->mixture, &particles->kernel->mixture, cloud,
                share * proposals->effective, 6, particles->rng);
    defend(particles, defended);
}

static double efficiency(const Proposals *proposals)
{
    return proposals->effective / (double)proposals->weights.count;
}

static void run_pilots(Particles *particles, Proposals *proposals, Mixture *defended)
{
    const BatchTarget *target = particles->mover.target;
    bool is_enough = false;
    for (size_t pilot = 1; !is_enough && pilot <= count_pilots(target); pilot++) {
        proposals->weights.count = proposals->first.count = 0;
        for (size_t i = 0; i < proposals->pilot_sweeps; i++) {
            sweep(particles, proposals);
        }
        weigh(proposals);
        improve_mixture(particles, proposals, defended);
        is_enough = target->spares_evaluations && pilot >= FEWEST_PILOTS &&
                    efficiency(proposals) >= ENOUGH_EFFICIENCY;
    }
}

static bool find_pareto_k(const Proposals *proposals, Arena *arena, double *k, Error *error)
{
    const size_t count = proposals->weights.count;
    double *weights = arena_array(arena, count, sizeof *weights, error);
    for (size_t i = 0; weights != NULL && i < count; i++) {
        weights[i] = proposals->weights.weights[i];
    }
    *k = weights != NULL ? pareto_k(weights, count) : INFINITY;
    return weights != NULL;
}

static bool proposals_init(Proposals *proposals, const BatchTarget *target, bool is_rough,
                           Arena *arena, Error *error)
{
    const size_t capacity = (size_t)(is_rough ? ROUGH_SWEEPS : MOST_SWEEPS) * LANES;
    float *rows = lanes_allocate(arena, (2 + target->n_values) * capacity, sizeof *rows, error);
    if (rows == NULL) {
        return false;
    }
    *proposals = (Proposals){importance_count_draws(is_rough),
                             is_rough ? PILOT_SWEEPS / 2 : PILOT_SWEEPS,
                             (is_rough ? ROUGH_EFFICIENCY : 1) * target->least_efficiency,
                             {.capacity = capacity, .weights = rows},
                             .log_weights = rows + capacity,
                             rows + 2 * capacity};
    return cloud_init(&proposals->first, target->n_parameters, THINNING * proposals->n_draws, arena,
                      error);
}

/* The walkers' draws, and then as many more proposals as the means need. False if the draws are of
 * no use. */
static bool sweep_until_precise(Particles *particles, double aim, const Sink *sink,
                                Proposals *proposals)
{
    Cloud *weights = &proposals->weights;
    weights->count = proposals->first.count = 0;
    for (size_t turn = 0; turn < particles_turns(proposals->n_draws); turn++) {
        for (size_t i = 0; i < THINNING; i++) {
            sweep(particles, proposals);
        }
        particles_keep(particles, sink, 0, sink->chains * sink->length, turn);
    }
    weigh(proposals);
    if (efficiency(proposals) < proposals->least_efficiency) {
        return false;
    }
    for (; proposals->error > aim && weights->count < weights->capacity; weigh(proposals)) {
        const double growth = fmin(1.2 * pow(proposals->error / aim, 2), 3);
        const size_t wanted =
            (size_t)fmin(growth * (double)weights->count, (double)weights->capacity);
        while (weights->count < wanted) {
            sweep(particles, proposals);
        }
    }
    return true;
}

static bool sample(Particles *particles, double most_error, bool is_rough, const Sink *sink,
                   WeightedMeans *out, Arena *arena, Error *error)
{
    const BatchTarget *target = particles->mover.target;
    Mixture *defended = arena_array(arena, 1, sizeof *defended, error);
    Proposals proposals;
    if (defended == NULL || !proposals_init(&proposals, target, is_rough, arena, error)) {
        return false;
    }
    particles_temper(particles, target->spares_evaluations ? 0 : 1);
    if (particles->n_alive == 0) {
        return true;
    }
    defend(particles, defended);
    run_pilots(particles, &proposals, defended);
    for (size_t round = 1;; round++) {
        double k = INFINITY;
        if (sweep_until_precise(particles, AIM * most_error, sink, &proposals) &&
            !find_pareto_k(&proposals, arena, &k, error)) {
            return false;
        }
        out->is_sure = k < MOST_PARETO_K && proposals.error < most_error;
        if (out->is_sure || !target->spares_evaluations || round == LAST_ROUNDS ||
            efficiency(&proposals) < proposals.least_efficiency / 3) {
            break;
        }
        improve_mixture(particles, &proposals, defended);
    }
    out->effective = proposals.effective;
    out->log_evidence = proposals.weights.log_mean_weight + particles_log_constant(particles);
    for (size_t i = 0; i < target->n_values; i++) {
        (void)find_mean(&proposals, i);
        out->means[i] = proposals.means[i];
    }
    return true;
}

bool importance_sample(const BatchTarget *target, double most_error, bool is_rough, StreamKey name,
                       const Sink *sink, WeightedMeans *out, Error *error)
{
    Arena arena = {0};
    *out = (WeightedMeans){0};
    Particles *particles = particles_new(target, particles_usual_batches(target), 0,
                                         stream_with_text(name, "fast"), &arena, error);
    const bool ok =
        particles != NULL && sample(particles, most_error, is_rough, sink, out, &arena, error);
    arena_free(&arena);
    return ok;
}

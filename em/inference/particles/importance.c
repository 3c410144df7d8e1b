/* The fast sampler. One population is tempered, and its mixture is improved by a few rounds of
 * importance sampling. A last round gives the means and their errors. Its proposals also drive a
 * batch of walkers, whose draws give everything else. */
#include "em/inference/pareto.h"
#include "em/inference/particles/samplers.h"
#include "stock/estimate_builder.h"

#include <string.h>

/* A sweep is a proposal in every lane. The walkers take two between their draws. */
enum {
    PASSES = 3,
    PILOTS = 3,
    PILOT_SWEEPS = 48,
    MOST_SWEEPS = 1024,
    FAST_DRAWS = 2048,
    THINNING = 2
};

/* The most that the standard errors of the means of MSY and depletion may be, over those means.
 * They are then within 3% nineteen times in twenty. A study may allow more. The aim is somewhat
 * less. */
#define MOST_ERROR 0.015
#define AIM (11.0 / 15)

static double most_error(const Fitting *fitting)
{
    const double own = fitting->model.settings.study_error;
    return own > 0 && fitting->estimate->detail == DETAIL_SCORES ? own : MOST_ERROR;
}

/* With seven indices, three more rounds cut the fits whose weights have too long a tail from 22% to
 * 2%. */
static size_t count_pilots(const StateSpace *model)
{
    return model->n_parameters / 2 > PILOTS + 1 ? model->n_parameters / 2 - 1 : PILOTS;
}

/* Proposals with their weights. */
typedef struct {
    Cloud weights; /* which has no coordinates */
    float *log_weights;
    float *values; /* a row for each quantity */
    double means[QUANTITY_COUNT];
    double effective, error;
} Proposals;

static float *row_of(const Proposals *proposals, Quantity quantity)
{
    return proposals->values + quantity * proposals->weights.capacity;
}

static void sweep(Particles *particles, Proposals *proposals)
{
    const Mover *mover = &particles->mover;
    const size_t at = proposals->weights.count;
    (void)particles->kernel->move(mover, MOVE_AFRESH, particles_batch(particles, 0));
    memcpy(proposals->log_weights + at, mover->log_weights, sizeof(Lanes));
    for (Quantity q = 0; q < QUANTITY_H; q++) {
        memcpy(row_of(proposals, q) + at, mover->tape->quantities[q], sizeof(Lanes));
    }
    proposals->weights.count += LANES;
}

/* Returns the relative standard error of the mean, by the delta method. */
static double find_mean(Proposals *proposals, Quantity quantity)
{
    const float *weights = proposals->weights.weights;
    const float *values = row_of(proposals, quantity);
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
    const double mean = proposals->means[quantity] = sum / total;
    return sqrt(fmax(squares[2] - mean * (2 * squares[1] - mean * squares[0]), 0)) / sum;
}

static void weigh(Proposals *proposals)
{
    memcpy(proposals->weights.weights, proposals->log_weights,
           proposals->weights.count * sizeof(float));
    proposals->effective = cloud_exponentiate(&proposals->weights);
    proposals->error =
        fmax(find_mean(proposals, QUANTITY_MSY), find_mean(proposals, QUANTITY_DEPLETION));
}

static void defend(Particles *particles, Mixture *defended)
{
    *defended = particles->mixture;
    particles_defend(particles, defended);
    particles->mover.mixture = defended;
}

/* The mixture is fitted to the posterior times MSY and its mean, since the long tail of MSY brings
 * most of the error. No one point may weigh more than the root of their number times the mean
 * weight (Ionides 2008). */
static void improve_mixture(Particles *particles, Proposals *proposals, Cloud *cloud,
                            Mixture *defended)
{
    proposals->weights.count = cloud->count = 0;
    while (cloud->count < cloud->capacity) {
        sweep(particles, proposals);
        cloud_add(cloud, particles->mixture.dimension, particles->mover.proposal->x[0]);
    }
    weigh(proposals);
    const float *msy = row_of(proposals, QUANTITY_MSY);
    const float *weights = proposals->weights.weights;
    double total = 0;
    for (size_t i = 0; i < cloud->count; i++) {
        total += cloud->weights[i] =
            weights[i] > 0 ? weights[i] * (float)(2 + msy[i] / proposals->means[QUANTITY_MSY]) : 0;
    }
    const float most = (float)(total / sqrt((double)cloud->count));
    for (size_t i = 0; i < cloud->count; i++) {
        cloud->weights[i] = fminf(cloud->weights[i] / most, 1);
    }
    mixture_fit(&particles->mixture, &particles->kernel->mixture, cloud, proposals->effective, 6,
                particles->rng);
    defend(particles, defended);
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

static bool conclude(const Fitting *fitting, Proposals *proposals)
{
    Estimate *estimate = fitting->estimate;
    if (!estimate_summarise(estimate, fitting->error) ||
        (estimate->detail != DETAIL_SCORES && !estimate_diagnose(estimate, fitting->error))) {
        return false;
    }
    for (Quantity q = 0; q < QUANTITY_H; q++) {
        (void)find_mean(proposals, q);
        estimate->scalars[q].summary.mean =
            record_quantity(&fitting->model, q, proposals->means[q]);
    }
    estimate->ess = proposals->effective;
    estimate->status = FIT_OK;
    return true;
}

static bool proposals_init(Proposals *proposals, Arena *arena, Error *error)
{
    const size_t capacity = (size_t)MOST_SWEEPS * LANES;
    float *rows = lanes_allocate(arena, (2 + QUANTITY_H) * capacity, sizeof *rows, error);
    if (rows == NULL) {
        return false;
    }
    *proposals = (Proposals){{.capacity = capacity, .weights = rows},
                             .log_weights = rows + capacity,
                             rows + 2 * capacity};
    return true;
}

/* The walkers' draws, and then as many more proposals as the means need. */
static void sweep_until_precise(const Fitting *fitting, Particles *particles, Proposals *proposals)
{
    Cloud *weights = &proposals->weights;
    const size_t count = estimate_draws(fitting->estimate);
    const double aim = AIM * most_error(fitting);
    weights->count = 0;
    for (size_t turn = 0; turn < record_turns(FAST_DRAWS); turn++) {
        for (size_t i = 0; i < THINNING; i++) {
            sweep(particles, proposals);
        }
        record_walkers(fitting, particles, 0, count, turn);
    }
    for (weigh(proposals); proposals->error > aim && weights->count < weights->capacity;
         weigh(proposals)) {
        const double growth = fmin(1.2 * pow(proposals->error / aim, 2), 3);
        const size_t wanted =
            (size_t)fmin(growth * (double)weights->count, (double)weights->capacity);
        while (weights->count < wanted) {
            sweep(particles, proposals);
        }
    }
}

static bool sample(const Fitting *fitting, Arena *arena)
{
    const StateSpace *model = &fitting->model;
    Error *error = fitting->error;
    const StreamKey name = stream_with_text(fitting->request->stream, "fast");
    Particles *particles =
        particles_new(model, particles_usual_batches(model), PASSES, name, arena, error);
    Mixture *defended = arena_array(arena, 1, sizeof *defended, error);
    Proposals proposals;
    Cloud cloud;
    if (particles == NULL || defended == NULL || !proposals_init(&proposals, arena, error) ||
        !cloud_init(&cloud, model->n_parameters, (size_t)PILOT_SWEEPS * LANES, arena, error)) {
        return false;
    }
    particles_temper(particles, 1);
    if (!particles->is_alive) {
        return true;
    }
    defend(particles, defended);
    for (size_t pilot = 0; pilot < count_pilots(model); pilot++) {
        improve_mixture(particles, &proposals, &cloud, defended);
    }
    sweep_until_precise(fitting, particles, &proposals);
    double k = 0;
    if (!find_pareto_k(&proposals, arena, &k, error)) {
        return false;
    }
    return !(k < MOST_PARETO_K && proposals.error < most_error(fitting)) ||
           conclude(fitting, &proposals);
}

bool sample_quickly(Fitting *fitting)
{
    const NutsSettings *settings = &fitting->request->model->nuts;
    const size_t length = FAST_DRAWS / settings->chains;
    Arena arena = {0};
    const bool ok = record_begin(fitting, length < settings->draws ? length : settings->draws) &&
                    sample(fitting, &arena);
    arena_free(&arena);
    return ok;
}

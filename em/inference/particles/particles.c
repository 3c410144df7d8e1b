#include "em/inference/particles/particles.h"

#include "base/solve.h"

#include <math.h>

/* Each rise in heat leaves this share of the particles effective. */
#define KEPT_EFFECTIVE 0.5

/* Near the best for a random walk in a few dimensions (Roberts and Rosenthal 2001). */
#define WANTED_ACCEPTANCE 0.3F

/* At this heat a mode that will be e^5 below the best is still only e^2 below it. */
#define BROAD_HEAT 0.4F
#define BROAD_SHARE 0.15F

enum { MOST_HEATS = 200, SCATTERINGS = 20 };

size_t particles_usual_batches(const BatchTarget *target)
{
    return 4 + target->n_parameters / 4;
}

Particles *particles_new(const BatchTarget *target, size_t n_batches, size_t effort, StreamKey name,
                         Arena *arena, Error *error)
{
    const size_t batch_bytes = sizeof(Batch) + batch_dimension(target) * sizeof(Lanes);
    Particles *self = arena_array(arena, 1, sizeof *self, error);
    char *batches = lanes_allocate(arena, (2 * n_batches + 1) * batch_bytes, 1, error);
    void *tape = lanes_allocate(arena, target->tape_size, 1, error);
    LaneSeeds *seeds = lanes_allocate(arena, 1, sizeof *seeds, error);
    float *log_weights = lanes_allocate(arena, LANES, sizeof *log_weights, error);
    if (self == NULL || batches == NULL || tape == NULL || seeds == NULL || log_weights == NULL ||
        !cloud_init(&self->cloud, target->n_parameters, n_batches * LANES, arena, error)) {
        return NULL;
    }
    self->kernel = CPU_PICK(target->cpu, &PARTICLES_AVX512, &PARTICLES_AVX2, &PARTICLES_PORTABLE);
    self->rng = random_init(&self->random, name);
    self->n_batches = n_batches;
    self->batch_bytes = batch_bytes;
    self->batches = batches + batch_bytes;
    self->spare = self->batches + n_batches * batch_bytes;
    self->mover = (Mover){target,
                          effort,
                          &self->start,
                          &self->mixture,
                          .steps = {[MOVE_NUDGE] = 0.7F, [MOVE_SCORES] = 1},
                          .seeds = seeds,
                          .tape = tape,
                          .proposal = (Batch *)batches,
                          .log_weights = log_weights};
    lanes_seed(seeds, self->rng);
    mixture_begin(&self->start, target->n_parameters, target->start);
    mixture_begin(&self->mixture, target->n_parameters, target->start);
    self->log_evidence = particles_log_constant(self);
    return self;
}

void particles_defend(const Particles *self, Mixture *mixture)
{
    mixture_join(mixture, &self->broad, BROAD_SHARE);
}

void particles_move(Particles *self, size_t n_batches, size_t cycles, bool tunes)
{
    Mover *mover = &self->mover;
    const bool has_scores = mover->target->n_scores > 0;
    for (size_t cycle = 0; cycle < cycles; cycle++) {
        for (MoveKind kind = MOVE_JUMP; kind <= (has_scores ? MOVE_SCORES : MOVE_NUDGE); kind++) {
            for (size_t b = 0; b < n_batches; b++) {
                const float acceptance = self->kernel->move(mover, kind, particles_batch(self, b));
                const float change =
                    tunes ? 2 * (acceptance - WANTED_ACCEPTANCE) / (float)n_batches : 0;
                mover->steps[kind] = fminf(fmaxf(mover->steps[kind] * expf(change), 1e-3F), 3);
            }
        }
    }
}

/* Weighs the cloud for a rise in heat, and returns its effective size. */
static double weigh_rise(Particles *self, float rise)
{
    for (size_t b = 0; b < self->n_batches; b++) {
        const Batch *batch = particles_batch(self, b);
        for (size_t lane = 0; lane < LANES; lane++) {
            self->cloud.weights[b * LANES + lane] =
                rise * (batch->log_target[lane] - batch->log_start[lane]);
        }
    }
    return cloud_exponentiate(&self->cloud);
}

static bool keeps_enough(double log_rise, void *particles)
{
    Particles *self = particles;
    return weigh_rise(self, (float)exp(log_rise)) >= KEPT_EFFECTIVE * self->n_alive;
}

/* To within a tenth. Leaves the cloud weighed, and returns its effective size. */
static double raise_heat(Particles *self, bool must_end)
{
    const float left = 1 - self->mover.heat;
    self->n_alive = weigh_rise(self, 1e-30F);
    const double at_end = weigh_rise(self, left);
    if (must_end || at_end >= KEPT_EFFECTIVE * self->n_alive) {
        self->mover.heat = 1;
        return at_end;
    }
    const Bracket logs = {log(fmax(self->mover.heat / 100, 1e-12)), log((double)left)};
    const int halvings = (int)ceil(log2(fmax((logs.fails - logs.holds) / log(1.1), 1)));
    const float rise =
        fminf((float)exp(solve_bisect(keeps_enough, self, logs, halvings).holds), left);
    self->mover.heat += rise;
    return weigh_rise(self, rise);
}

/* Systematic resampling by the cloud's weights. Copies of a particle go to different batches, so
 * that any one batch is a fair sample. */
static void resample(Particles *self)
{
    const size_t count = self->cloud.count;
    const float *weights = self->cloud.weights;
    double total = 0;
    for (size_t i = 0; i < count; i++) {
        total += weights[i];
    }
    const double offset = gsl_rng_uniform_pos(self->rng);
    double below = weights[0];
    for (size_t to = 0, from = 0; to < count; to++) {
        while (from + 1 < count && below < total * ((double)to + offset) / (double)count) {
            below += weights[++from];
        }
        const float *source = (const float *)particles_batch(self, from / LANES) + from % LANES;
        float *copy = (float *)(self->spare + to % self->n_batches * self->batch_bytes) +
                      to / self->n_batches;
        for (size_t i = 0; i < self->batch_bytes / sizeof *copy; i += LANES) {
            copy[i] = source[i];
        }
    }
    char *old = self->batches;
    self->batches = self->spare;
    self->spare = old;
}

void particles_add_to(const Particles *self, Cloud *cloud)
{
    for (size_t b = 0; b < self->n_batches; b++) {
        cloud_add(cloud, self->mixture.dimension, particles_batch(self, b)->x[0]);
    }
}

static void gather_cloud(Particles *self)
{
    self->cloud.count = 0;
    particles_add_to(self, &self->cloud);
}

void particles_keep(const Particles *self, const Sink *sink, size_t first, size_t count,
                    size_t turn)
{
    const Mover *mover = &self->mover;
    mover->target->evaluate(mover->target->model, mover->effort, particles_batch(self, 0),
                            mover->tape);
    for (size_t lane = 0; lane < LANES; lane++) {
        const size_t draw = first + lane * count / LANES + turn;
        if (draw < first + (lane + 1) * count / LANES) {
            sink->keep(sink->context, mover->tape, lane, draw);
        }
    }
}

void particles_temper(Particles *self, size_t cycles)
{
    for (size_t tries = 0; self->n_alive == 0 && tries < SCATTERINGS; tries++) {
        for (size_t b = 0; b < self->n_batches; b++) {
            self->kernel->scatter(&self->mover, particles_batch(self, b));
        }
        gather_cloud(self);
        self->n_alive = weigh_rise(self, 1e-30F);
    }
    for (size_t heats = 1; self->n_alive > 0 && self->mover.heat < 1; heats++) {
        gather_cloud(self);
        const double effective = raise_heat(self, heats == MOST_HEATS);
        self->log_evidence += self->cloud.log_mean_weight;
        mixture_fit(&self->mixture, &self->kernel->mixture, &self->cloud, effective, 4, self->rng);
        if (self->mover.heat < BROAD_HEAT || heats == 1) {
            self->broad = self->mixture;
        }
        resample(self);
        particles_move(self, self->n_batches, cycles, true);
        for (size_t b = 0; cycles == 0 && b < self->n_batches; b++) {
            (void)self->kernel->move(&self->mover, MOVE_AFRESH, particles_batch(self, b));
        }
    }
}

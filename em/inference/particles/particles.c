#include "em/inference/particles/particles.h"

/* Each rise in heat leaves this share of the particles effective. */
#define KEPT_EFFECTIVE 0.5

/* Near the best for a random walk in a few dimensions (Roberts and Rosenthal 2001). */
#define WANTED_ACCEPTANCE 0.3F

/* At this heat a mode that will be e^5 below the best is still only e^2 below it. */
#define BROAD_HEAT 0.4F
#define BROAD_SHARE 0.15F

enum { MOST_HEATS = 200, SCATTERINGS = 20 };

static const ParticleKernel *particle_kernel(CpuPath path)
{
#if defined(__x86_64__)
    path = cpu_choose(path);
    return path == CPU_AVX512 ? &PARTICLES_AVX512
           : path == CPU_AVX2 ? &PARTICLES_AVX2
                              : &PARTICLES_PORTABLE;
#else
    (void)path;
    return &PARTICLES_PORTABLE;
#endif
}

size_t particles_usual_batches(const StateSpace *model)
{
    return 4 + model->n_parameters / 4;
}

Particles *particles_new(const StateSpace *model, size_t n_batches, size_t passes, StreamKey name,
                         Arena *arena, Error *error)
{
    const size_t batch_bytes = sizeof(Batch) + state_space_dimension(model) * sizeof(Lanes);
    Particles *self = arena_array(arena, 1, sizeof *self, error);
    char *batches = lanes_allocate(arena, (2 * n_batches + 1) * batch_bytes, 1, error);
    Tape *tape = lanes_allocate(arena, sizeof(Tape) + model->n_years * sizeof(Year), 1, error);
    LaneSeeds *seeds = lanes_allocate(arena, 1, sizeof *seeds, error);
    float *log_weights = lanes_allocate(arena, LANES, sizeof *log_weights, error);
    if (self == NULL || batches == NULL || tape == NULL || seeds == NULL || log_weights == NULL ||
        !cloud_init(&self->cloud, model->n_parameters, n_batches * LANES, arena, error)) {
        return NULL;
    }
    self->kernel = particle_kernel(model->settings.cpu);
    self->rng = random_init(&self->random, name);
    self->n_batches = n_batches;
    self->batch_bytes = batch_bytes;
    self->batches = batches + batch_bytes;
    self->spare = self->batches + n_batches * batch_bytes;
    self->mover = (Mover){model,
                          passes,
                          &self->start,
                          &self->mixture,
                          .steps = {[MOVE_NUDGE] = 0.7F, [MOVE_STATES] = 1},
                          .seeds = seeds,
                          .tape = tape,
                          .proposal = (Batch *)batches,
                          .log_weights = log_weights};
    lanes_seed(seeds, self->rng);
    Normal coordinates[MOST_PARAMETERS];
    state_space_expect(model, coordinates);
    mixture_begin(&self->start, model->n_parameters, coordinates);
    mixture_begin(&self->mixture, model->n_parameters, coordinates);
    return self;
}

void particles_defend(const Particles *self, Mixture *mixture)
{
    mixture_join(mixture, &self->broad, BROAD_SHARE);
}

void particles_move(Particles *self, size_t n_batches, size_t cycles, bool tunes)
{
    Mover *mover = &self->mover;
    const bool has_scores = state_space_dimension(mover->model) > mover->model->n_parameters;
    for (size_t cycle = 0; cycle < cycles; cycle++) {
        for (MoveKind kind = MOVE_JUMP; kind <= (has_scores ? MOVE_STATES : MOVE_NUDGE); kind++) {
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

/* By bisection of the log of the rise. Leaves the cloud weighed, and returns its effective size. */
static double raise_heat(Particles *self, bool must_end)
{
    const float left = 1 - self->mover.heat;
    const double wanted = KEPT_EFFECTIVE * weigh_rise(self, 1e-30F);
    const double at_end = weigh_rise(self, left);
    if (must_end || at_end >= wanted) {
        self->mover.heat = 1;
        return at_end;
    }
    float lo = fmaxf(self->mover.heat / 100, 1e-12F);
    float hi = left;
    while (hi > 1.1F * lo) {
        const float middle = sqrtf(lo * hi);
        *(weigh_rise(self, middle) >= wanted ? &lo : &hi) = middle;
    }
    const float rise = fminf(lo, left);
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

void particles_temper(Particles *self, size_t cycles)
{
    for (size_t tries = 0; !self->is_alive && tries < SCATTERINGS; tries++) {
        for (size_t b = 0; b < self->n_batches; b++) {
            self->kernel->scatter(&self->mover, particles_batch(self, b));
        }
        gather_cloud(self);
        self->is_alive = weigh_rise(self, 1e-30F) > 0;
    }
    for (size_t heats = 1; self->is_alive && self->mover.heat < 1; heats++) {
        gather_cloud(self);
        const double effective = raise_heat(self, heats == MOST_HEATS);
        mixture_fit(&self->mixture, &self->kernel->mixture, &self->cloud, effective, 4, self->rng);
        if (self->mover.heat < BROAD_HEAT || heats == 1) {
            self->broad = self->mixture;
        }
        resample(self);
        particles_move(self, self->n_batches, cycles, true);
    }
}

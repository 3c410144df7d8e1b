/* The full sampler. Each chain is a population of its own, tempered from the priors. They pool what
 * they have found into one mixture, so that each can reach a mode that only another has met. Then a
 * batch of each walks on, and gives that chain's draws. */
#include "em/inference/particles/particles.h"

#include <gsl/gsl_statistics_float.h>
#include <math.h>

enum { ROUNDS = 4, WARMUP_PER_CYCLE = 250, FIRST_MOST_THINNING = 16 };

/* Draws are thinned until neighbours are less correlated than this, which makes most of them
 * effective. */
#define MOST_CORRELATION 0.15

/* The walkers have not mixed, and the fit tries harder, if they have under six effective draws each
 * and those are under this share of the draws; or if at the most thinning they are still this
 * correlated. */
enum { LEAST_EFFECTIVE_EACH = 6 };
#define LEAST_EFFECTIVE_SHARE 0.3
#define STUCK_CORRELATION 0.6

/* Years of trajectories that the draws of one attempt may take, for each 10,000: about half a
 * minute. */
#define MOST_YEARS 4e9

typedef struct {
    const BatchTarget *target;
    size_t attempt, count;
    Particles *particles[MAX_CHAINS];
    Mixture *mixture, *defended; /* the second has a copy for each chain */
    Cloud cloud;
} Chains;

static void move_all(const Chains *chains, size_t cycles)
{
#pragma omp parallel for schedule(dynamic) if (chains->count > 1)
    for (size_t c = 0; c < chains->count; c++) {
        Particles *particles = chains->particles[c];
        particles_move(particles, particles->n_batches, cycles, true);
    }
}

static void add_to_cloud(Chains *chains)
{
    for (size_t c = 0; c < chains->count; c++) {
        particles_add_to(chains->particles[c], &chains->cloud);
    }
}

/* Each round's particles join those of the rounds before. They are not independent of those, and so
 * count for half. */
static void warm_up(Chains *chains, size_t warmup)
{
    const Particles *first = chains->particles[0];
    const size_t cycles = (warmup + WARMUP_PER_CYCLE - 1) / WARMUP_PER_CYCLE << chains->attempt;
    *chains->mixture = first->start;
    for (size_t round = 0; round < ROUNDS; round++) {
        add_to_cloud(chains);
        mixture_fit(chains->mixture, &first->kernel->mixture, &chains->cloud,
                    (double)chains->cloud.count / 2, 12, first->rng);
        for (size_t c = 0; c < chains->count; c++) {
            chains->defended[c] = *chains->mixture;
            particles_defend(chains->particles[c], &chains->defended[c]);
            chains->particles[c]->mover.mixture = &chains->defended[c];
        }
        move_all(chains, cycles);
    }
}

/* The largest, over the parameters, between the two halves of the cloud. */
static double largest_correlation(const Chains *chains)
{
    const Cloud *cloud = &chains->cloud;
    const size_t half = cloud->count / 2;
    double largest = 0;
    for (size_t j = 0; j < chains->mixture->dimension; j++) {
        const float *row = cloud->x + j * cloud->capacity;
        largest = fmax(largest, gsl_stats_float_correlation(row, 1, row + half, 1, half));
    }
    return largest;
}

/* The thinning is raised by half at a time. */
static Pace choose_pace(Chains *chains, size_t least)
{
    const double affordable = MOST_YEARS / (3e4 * chains->target->cost);
    const size_t most = (size_t)fmin(FIRST_MOST_THINNING << 2 * chains->attempt, affordable);
    chains->cloud.count = 0;
    add_to_cloud(chains);
    const size_t before = chains->cloud.count;
    Pace pace = {.correlation = 1};
    while (pace.thinning < most && pace.correlation >= MOST_CORRELATION) {
        const size_t next = pace.thinning == 0 ? least : pace.thinning + 1 + pace.thinning / 2;
        const size_t cycles = next < most ? next : most;
        move_all(chains, cycles - pace.thinning);
        chains->cloud.count = before;
        add_to_cloud(chains);
        pace = (Pace){.thinning = cycles, .correlation = largest_correlation(chains)};
    }
    return pace;
}

static void draw(const Chains *chains, size_t thinning, const Sink *sink)
{
    const size_t length = sink->length;
#pragma omp parallel for schedule(dynamic) if (chains->count > 1)
    for (size_t c = 0; c < chains->count; c++) {
        for (size_t turn = 0; turn < particles_turns(length); turn++) {
            particles_move(chains->particles[c], 1, thinning, false);
            particles_keep(chains->particles[c], sink, c * length, length, turn);
        }
    }
}

static double pool_evidence(const Chains *chains)
{
    double top = -INFINITY;
    double sum = 0;
    for (size_t c = 0; c < chains->count; c++) {
        top = fmax(top, chains->particles[c]->log_evidence);
    }
    for (size_t c = 0; c < chains->count; c++) {
        sum += exp(chains->particles[c]->log_evidence - top);
    }
    return top + log(sum / (double)chains->count);
}

static bool begin_chains(Chains *chains, StreamKey name, Arena *arena, Error *error)
{
    const BatchTarget *target = chains->target;
    const size_t n_batches = particles_usual_batches(target) << chains->attempt;
    chains->mixture = arena_array(arena, 1, sizeof *chains->mixture, error);
    chains->defended = arena_array(arena, chains->count, sizeof *chains->defended, error);
    bool ok = chains->mixture != NULL && chains->defended != NULL &&
              cloud_init(&chains->cloud, target->n_parameters,
                         ROUNDS * chains->count * n_batches * LANES, arena, error);
    for (size_t c = 0; ok && c < chains->count; c++) {
        chains->particles[c] = particles_new(target, n_batches, 1 + 2 * chains->attempt,
                                             stream_with_number(name, (double)c), arena, error);
        ok = chains->particles[c] != NULL;
    }
    return ok;
}

size_t chains_most_attempts(const BatchTarget *target)
{
    return target->cost <= 1000 ? 4 : target->cost <= 4000 ? 3 : 2;
}

bool chains_attempt(const BatchTarget *target, size_t warmup, StreamKey name, const Sink *sink,
                    Pace *pace, Error *error)
{
    Arena arena = {0};
    const size_t attempt = pace->attempts;
    Chains chains = {target, attempt, .count = sink->chains};
    const bool ok = begin_chains(&chains, stream_with_number(name, (double)attempt), &arena, error);
    const size_t count = ok ? chains.count : 0;
    bool is_alive = ok;
#pragma omp parallel for schedule(dynamic) reduction(&& : is_alive) if (count > 1)
    for (size_t c = 0; c < count; c++) {
        particles_temper(chains.particles[c], (size_t)2 << attempt);
        is_alive = is_alive && chains.particles[c]->n_alive > 0;
    }
    const size_t least = attempt == 0 ? 1 : 3 * pace->thinning;
    *pace = (Pace){0};
    if (is_alive) {
        warm_up(&chains, warmup);
        *pace = choose_pace(&chains, least);
        pace->log_evidence = pool_evidence(&chains);
        draw(&chains, pace->thinning, sink);
    }
    pace->attempts = attempt + 1;
    arena_free(&arena);
    return ok;
}

bool chains_have_mixed(const Sink *sink, Pace pace, double effective)
{
    const double least = fmin(LEAST_EFFECTIVE_SHARE * (double)(sink->chains * sink->length),
                              (double)(LEAST_EFFECTIVE_EACH * LANES * sink->chains));
    return !(effective < least) && pace.correlation < STUCK_CORRELATION;
}

/* The full sampler. Each chain is a population of its own, tempered from the priors. They pool what
 * they have found into one mixture, so that each can reach a mode that only another has met. Then a
 * batch of each walks on, and gives that chain's draws. */
#include "em/inference/particles/samplers.h"
#include "stock/estimate_builder.h"

#include <gsl/gsl_statistics_float.h>

enum {
    ATTEMPTS = 4,
    ROUNDS = 4,
    WARMUP_PER_CYCLE = 250,
    FIRST_PASSES = 4,
    FIRST_MOST_THINNING = 16
};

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
    size_t thinning; /* cycles between draws; 0 if no particle had a density */
    double correlation;
} Pace;

typedef struct {
    const Fitting *fitting;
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
static void warm_up(Chains *chains)
{
    const Particles *first = chains->particles[0];
    const size_t warmup = chains->fitting->request->model->nuts.warmup;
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
    const StateSpace *model = &chains->fitting->model;
    const double affordable = MOST_YEARS / (3e4 * (double)model->n_years);
    const size_t most = (size_t)fmin(FIRST_MOST_THINNING << 2 * chains->attempt, affordable);
    chains->cloud.count = 0;
    add_to_cloud(chains);
    const size_t before = chains->cloud.count;
    Pace pace = {0, 1};
    while (pace.thinning < most && pace.correlation >= MOST_CORRELATION) {
        const size_t next = pace.thinning == 0 ? least : pace.thinning + 1 + pace.thinning / 2;
        const size_t cycles = next < most ? next : most;
        move_all(chains, cycles - pace.thinning);
        chains->cloud.count = before;
        add_to_cloud(chains);
        pace = (Pace){cycles, largest_correlation(chains)};
    }
    return pace;
}

static void draw(const Chains *chains, size_t thinning)
{
    const size_t length = chains->fitting->estimate->length;
#pragma omp parallel for schedule(dynamic) if (chains->count > 1)
    for (size_t c = 0; c < chains->count; c++) {
        for (size_t turn = 0; turn < record_turns(length); turn++) {
            particles_move(chains->particles[c], 1, thinning, false);
            record_walkers(chains->fitting, chains->particles[c], c * length, length, turn);
        }
    }
}

static bool begin_chains(Chains *chains, Arena *arena, Error *error)
{
    const StateSpace *model = &chains->fitting->model;
    const size_t n_batches = particles_usual_batches(model) << chains->attempt;
    const StreamKey name =
        stream_with_number(chains->fitting->request->stream, (double)chains->attempt);
    chains->mixture = arena_array(arena, 1, sizeof *chains->mixture, error);
    chains->defended = arena_array(arena, chains->count, sizeof *chains->defended, error);
    bool ok = chains->mixture != NULL && chains->defended != NULL &&
              cloud_init(&chains->cloud, model->n_parameters,
                         ROUNDS * chains->count * n_batches * LANES, arena, error);
    for (size_t c = 0; ok && c < chains->count; c++) {
        chains->particles[c] = particles_new(model, n_batches, FIRST_PASSES + 2 * chains->attempt,
                                             stream_with_number(name, (double)c), arena, error);
        ok = chains->particles[c] != NULL;
    }
    return ok;
}

/* Takes the pace of the attempt before, and leaves its own. */
static bool make_attempt(const Fitting *fitting, size_t attempt, Pace *pace)
{
    Arena arena = {0};
    Chains chains = {.fitting = fitting, .attempt = attempt, .count = fitting->estimate->chains};
    const bool ok = begin_chains(&chains, &arena, fitting->error);
    const size_t count = ok ? chains.count : 0;
    bool is_alive = ok;
#pragma omp parallel for schedule(dynamic) reduction(&& : is_alive) if (count > 1)
    for (size_t c = 0; c < count; c++) {
        particles_temper(chains.particles[c], (size_t)2 << attempt);
        is_alive = is_alive && chains.particles[c]->is_alive;
    }
    const size_t least = attempt == 0 ? 1 : 3 * pace->thinning;
    *pace = (Pace){0};
    if (is_alive) {
        warm_up(&chains);
        *pace = choose_pace(&chains, least);
        draw(&chains, pace->thinning);
    }
    arena_free(&arena);
    return ok;
}

static bool has_mixed(const Estimate *estimate, Pace pace)
{
    const Convergence worst = estimate_worst_ess(estimate)->convergence;
    const double least = fmin(LEAST_EFFECTIVE_SHARE * (double)estimate_draws(estimate),
                              (double)(LEAST_EFFECTIVE_EACH * LANES * estimate->chains));
    return !(fmin(worst.ess_bulk, worst.ess_tail) < least) && pace.correlation < STUCK_CORRELATION;
}

/* R-hat cannot see this, since every chain may be stuck in the same way. */
static void doubt_mixing(const Fitting *fitting)
{
    const bool is_exact = unknown_quantile(&fitting->model.leads[LEAD_PROCESS], 0.5) < 0.002;
    fitting->estimate->status = FIT_NOT_CONVERGED;
    estimate_doubt(fitting->estimate, WARNING_NOT_CONVERGED,
                   "The sampler could hardly move, even at its greatest effort; %s.",
                   is_exact
                       ? "without process error this posterior is a very thin ridge, so set "
                         "model.process_sd to 0.005 or more, or use the quadrature engine"
                       : "narrow the priors that the data do not inform, or fit fewer indices");
}

bool sample_fully(Fitting *fitting)
{
    Estimate *estimate = fitting->estimate;
    Error *error = fitting->error;
    if (!record_begin(fitting, fitting->request->model->nuts.draws)) {
        return false;
    }
    Pace pace = {0};
    bool is_mixed = false;
    for (size_t attempt = 0; attempt < ATTEMPTS && !is_mixed; attempt++) {
        if (!make_attempt(fitting, attempt, &pace)) {
            return false;
        }
        if (pace.thinning == 0) {
            estimate_fail_to_supply(estimate);
            return true;
        }
        if (!estimate_summarise_scalars(estimate, error) || !estimate_diagnose(estimate, error)) {
            return false;
        }
        is_mixed = has_mixed(estimate, pace);
    }
    if (!estimate_summarise_paths(estimate, error)) {
        return false;
    }
    if (is_mixed) {
        estimate_judge(estimate, fitting->request->model);
    } else {
        estimate_note_convergence(estimate);
        doubt_mixing(fitting);
    }
    return true;
}

#include "em/inference/nuts.h"

#include "base/running.h"
#include "em/inference/mode.h"
#include "em/inference/tree.h"

#include <math.h>

enum { FIRST_WINDOW = 12, EARLY_DEPTH = 7 };

/* Dual averaging of the log step size, with the constants of Hoffman and Gelman (2014). */
typedef struct {
    double step, centre, shortfall, log_average, count;
} DualAveraging;

typedef struct {
    SamplerHealth health;
    bool ok;
    Error error;
} Outcome;

static DualAveraging dual_averaging_start(Tree *tree, double step)
{
    const bool is_small = tree_try_step(tree, step) > 0.8;
    for (int tries = 0; tries < 40 && (tree_try_step(tree, step) > 0.8) == is_small; tries++) {
        step *= is_small ? 2 : 0.5;
    }
    return (DualAveraging){step, log(2 * step), 0, log(step), 0};
}

static void dual_averaging_update(DualAveraging *averaging, double shortfall)
{
    averaging->count++;
    averaging->shortfall += (shortfall - averaging->shortfall) / (averaging->count + 10);
    const double log_step =
        averaging->centre - sqrt(averaging->count) / 0.05 * averaging->shortfall;
    averaging->log_average += (log_step - averaging->log_average) * pow(averaging->count, -0.75);
    averaging->step = exp(log_step);
}

static void start_at(Tree *tree, const double *x)
{
    const Target *target = tree->target;
    (void)target->log_density(target->model, x, tree->by_x, tree->tape);
    metric_start(&tree->metric, x, tree->by_x);
    tree_evaluate(tree, &tree->now);
}

/* The metric is learnt in windows that double; the last stretch tunes the step size alone. */
static bool warm_up(Tree *tree, NutsSettings settings, double *step, Error *error)
{
    const size_t last_update = settings.warmup - settings.warmup / 6;
    DualAveraging averaging = dual_averaging_start(tree, 0.5);
    size_t window = FIRST_WINDOW;
    size_t window_end = FIRST_WINDOW;
    for (size_t i = 1; i <= settings.warmup; i++) {
        const bool is_early = i < settings.warmup / 10 && settings.max_depth > EARLY_DEPTH;
        const Transition transition =
            tree_transition(tree, averaging.step, is_early ? EARLY_DEPTH : settings.max_depth);
        dual_averaging_update(&averaging, settings.target_acceptance - transition.acceptance);
        if (i <= last_update) {
            tree_evaluate(tree, &tree->now);
            metric_observe(&tree->metric, tree->x, tree->by_x);
        }
        if (i == window_end && i <= last_update) {
            if (!metric_update(&tree->metric, error)) {
                return false;
            }
            metric_locate(&tree->metric, tree->x, tree->now.y);
            tree_evaluate(tree, &tree->now);
            averaging = dual_averaging_start(tree, exp(averaging.log_average));
            window *= 2;
            window_end = i + 2 * window > last_update ? last_update : i + window;
        }
    }
    *step = exp(averaging.log_average);
    return true;
}

static SamplerHealth draw(Tree *tree, NutsSettings settings, double step, double *points)
{
    SamplerHealth health = {0};
    Running energies = {0};
    double jumps = 0;
    double previous = 0;
    for (size_t i = 0; i < settings.draws; i++) {
        const Transition transition = tree_transition(tree, step, settings.max_depth);
        metric_position(&tree->metric, tree->now.y, points + i * tree->target->dimension);
        health.steps += transition.steps;
        health.divergences += transition.diverged ? 1 : 0;
        health.cut_short += transition.hit_max_depth ? 1 : 0;
        health.depth = transition.depth > health.depth ? transition.depth : health.depth;
        running_add(&energies, transition.energy);
        jumps += i > 0 ? pow(transition.energy - previous, 2) : 0;
        previous = transition.energy;
    }
    health.bfmi = jumps / energies.squares;
    return health;
}

static void run_chain(const Target *target, NutsSettings settings, const double *start,
                      StreamKey name, double *points, Outcome *outcome)
{
    Arena arena = {0};
    Random random;
    Tree tree;
    double step = 0;
    outcome->ok = tree_init(&tree, target, random_init(&random, name), &arena, &outcome->error);
    if (outcome->ok) {
        start_at(&tree, start);
        outcome->ok = warm_up(&tree, settings, &step, &outcome->error);
    }
    if (outcome->ok) {
        outcome->health = draw(&tree, settings, step, points);
    }
    arena_free(&arena);
}

bool nuts_sample(const Target *target, NutsSettings settings, StreamKey name, Arena *arena,
                 NutsSample *sample, Error *error)
{
    const size_t per_chain = settings.draws * target->dimension;
    Outcome *outcomes = arena_array(arena, settings.chains, sizeof *outcomes, error);
    *sample = (NutsSample){arena_array(arena, settings.chains * per_chain, sizeof(double), error),
                           {.bfmi = INFINITY}};
    const double **starts = arena_array(arena, settings.chains, sizeof *starts, error);
    if (outcomes == NULL || sample->points == NULL || starts == NULL ||
        !mode_starts(target, settings.chains, stream_with_text(name, "starts"), arena, starts,
                     error)) {
        return false;
    }
    if (starts[0] == NULL) {
        sample->points = NULL;
        return true;
    }
#pragma omp parallel for schedule(dynamic) if (settings.chains > 1)
    for (size_t c = 0; c < settings.chains; c++) {
        run_chain(target, settings, starts[c], stream_with_number(name, (double)c),
                  sample->points + c * per_chain, &outcomes[c]);
    }
    SamplerHealth *all = &sample->health;
    for (const Outcome *chain = outcomes; chain < outcomes + settings.chains; chain++) {
        if (!chain->ok) {
            *error = chain->error;
            return false;
        }
        all->steps += chain->health.steps;
        all->divergences += chain->health.divergences;
        all->cut_short += chain->health.cut_short;
        all->depth = chain->health.depth > all->depth ? chain->health.depth : all->depth;
        all->bfmi = fmin(all->bfmi, chain->health.bfmi);
    }
    return true;
}

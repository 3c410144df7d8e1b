#include "em/inference/tree.h"

#include <gsl/gsl_randist.h>
#include <math.h>
#include <string.h>

#define DIVERGENT_ENERGY 1000.0

static double *take(double **vectors, size_t dimension)
{
    *vectors += dimension;
    return *vectors - dimension;
}

static Position take_position(double **vectors, size_t dimension)
{
    double *y = take(vectors, 2 * dimension);
    return (Position){y, y + dimension, 0};
}

static Subtree take_subtree(double **vectors, size_t dimension)
{
    double *momenta = take(vectors, 3 * dimension);
    return (Subtree){momenta, momenta + dimension, momenta + 2 * dimension,
                     take_position(vectors, dimension), 0};
}

bool tree_init(Tree *tree, const Target *target, const gsl_rng *rng, Arena *arena, Error *error)
{
    const size_t n = target->dimension;
    double *vectors =
        arena_array(arena, (15 + 5 * COUNT_OF(tree->spare)) * n, sizeof(double), error);
    *tree = (Tree){target, rng, .tape = arena_array(arena, target->tape_size + 1, 1, error)};
    if (vectors == NULL || tree->tape == NULL) {
        return false;
    }
    tree->x = take(&vectors, n);
    tree->by_x = take(&vectors, n);
    tree->now = take_position(&vectors, n);
    for (size_t side = 0; side < 2; side++) {
        tree->ends[side] = take_position(&vectors, n);
        tree->momenta[side] = take(&vectors, n);
    }
    tree->whole = take_subtree(&vectors, n);
    for (size_t depth = 0; depth < COUNT_OF(tree->spare); depth++) {
        tree->spare[depth] = take_subtree(&vectors, n);
    }
    return metric_init(&tree->metric, n, arena, error);
}

void tree_evaluate(Tree *tree, Position *position)
{
    metric_position(&tree->metric, position->y, tree->x);
    position->log_density =
        tree->target->log_density(tree->target->model, tree->x, tree->by_x, tree->tape);
    metric_gradient(&tree->metric, tree->by_x, position->gradient);
}

static void copy_position(const Tree *tree, Position *to, const Position *from)
{
    memcpy(to->y, from->y, 2 * tree->target->dimension * sizeof(double));
    to->log_density = from->log_density;
}

/* Returns the energy at the new point. */
static double leapfrog(Tree *tree, size_t side, double step)
{
    const size_t n = tree->target->dimension;
    Position *end = &tree->ends[side];
    double *restrict momentum = tree->momenta[side];
    const double *restrict gradient = end->gradient;
#pragma omp simd
    for (size_t i = 0; i < n; i++) {
        momentum[i] += step / 2 * gradient[i];
        end->y[i] += step * momentum[i];
    }
    tree_evaluate(tree, end);
    double squares = 0;
#pragma omp simd reduction(+ : squares)
    for (size_t i = 0; i < n; i++) {
        momentum[i] += step / 2 * end->gradient[i];
        squares += momentum[i] * momentum[i];
    }
    const double energy = squares / 2 - end->log_density;
    return isfinite(energy) ? energy : INFINITY;
}

static void hold_one_point(const Tree *tree, size_t side, Subtree *out)
{
    const size_t bytes = tree->target->dimension * sizeof(double);
    memcpy(out->first, tree->momenta[side], bytes);
    memcpy(out->last, tree->momenta[side], bytes);
    memcpy(out->total, tree->momenta[side], bytes);
    copy_position(tree, &out->proposal, &tree->ends[side]);
}

static bool build_leaf(Tree *tree, size_t side, double step, Subtree *out)
{
    Transition *transition = &tree->transition;
    out->log_weight = transition->energy - leapfrog(tree, side, step);
    hold_one_point(tree, side, out);
    transition->steps++;
    transition->acceptance += exp(fmin(out->log_weight, 0));
    transition->diverged = out->log_weight < -DIVERGENT_ENERGY;
    return !transition->diverged;
}

/* Appends `next`. False if the whole has turned back on itself, or either part has with the
 * nearest point of the other, which catches turns that fall across the seam. */
static bool join(const Tree *tree, Subtree *subtree, const Subtree *next)
{
    const size_t n = tree->target->dimension;
    double whole_first = 0;
    double whole_last = 0;
    double early_first = 0;
    double early_last = 0;
    double late_first = 0;
    double late_last = 0;
#pragma omp simd reduction(+ : whole_first, whole_last, early_first, early_last, late_first, late_last)
    for (size_t i = 0; i < n; i++) {
        const double early = subtree->total[i] + next->first[i];
        const double late = subtree->last[i] + next->total[i];
        const double whole = subtree->total[i] + next->total[i];
        whole_first += whole * subtree->first[i];
        whole_last += whole * next->last[i];
        early_first += early * subtree->first[i];
        early_last += early * next->first[i];
        late_first += late * subtree->last[i];
        late_last += late * next->last[i];
        subtree->total[i] = whole;
        subtree->last[i] = next->last[i];
    }
    const double larger = fmax(subtree->log_weight, next->log_weight);
    subtree->log_weight = larger + log(1 + exp(-fabs(subtree->log_weight - next->log_weight)));
    return whole_first > 0 && whole_last > 0 && early_first > 0 && early_last > 0 &&
           late_first > 0 && late_last > 0;
}

static void swap_positions(Position *a, Position *b)
{
    const Position held = *a;
    *a = *b;
    *b = held;
}

/* 2^depth steps. False if they diverged or turned, in which case none of them may be chosen. */
// NOLINTNEXTLINE(misc-no-recursion): no deeper than NUTS_DEEPEST
static bool build_tree(Tree *tree, size_t side, double step, size_t depth, Subtree *out)
{
    if (depth == 0) {
        return build_leaf(tree, side, step, out);
    }
    Subtree *second = &tree->spare[depth - 1];
    if (!build_tree(tree, side, step, depth - 1, out) ||
        !build_tree(tree, side, step, depth - 1, second)) {
        return false;
    }
    if (!join(tree, out, second)) {
        return false;
    }
    if (gsl_rng_uniform(tree->rng) < exp(second->log_weight - out->log_weight)) {
        swap_positions(&out->proposal, &second->proposal);
    }
    return true;
}

static void sample_momentum(Tree *tree)
{
    double squares = 0;
    for (size_t i = 0; i < tree->target->dimension; i++) {
        const double momentum = gsl_ran_gaussian_ziggurat(tree->rng, 1);
        tree->momenta[0][i] = momentum;
        tree->momenta[1][i] = momentum;
        squares += momentum * momentum;
    }
    copy_position(tree, &tree->ends[0], &tree->now);
    copy_position(tree, &tree->ends[1], &tree->now);
    tree->transition = (Transition){.energy = squares / 2 - tree->now.log_density};
}

Transition tree_transition(Tree *tree, double step, size_t max_depth)
{
    sample_momentum(tree);
    Subtree *whole = &tree->whole;
    Subtree *added = &tree->spare[NUTS_DEEPEST];
    Transition *transition = &tree->transition;
    hold_one_point(tree, 0, whole);
    whole->log_weight = 0;
    bool is_growing = true;
    for (size_t last_side = 0; is_growing && transition->depth < max_depth;) {
        const size_t side = gsl_rng_uniform_int(tree->rng, 2);
        if (side != last_side) {
            double *other_end = whole->first;
            whole->first = whole->last;
            whole->last = other_end;
            last_side = side;
        }
        is_growing = build_tree(tree, side, side == 0 ? step : -step, transition->depth, added);
        if (is_growing) {
            transition->depth++;
            /* The new half is favoured, which carries the chain further. */
            if (gsl_rng_uniform(tree->rng) < exp(added->log_weight - whole->log_weight)) {
                swap_positions(&whole->proposal, &added->proposal);
            }
            is_growing = join(tree, whole, added);
        }
    }
    swap_positions(&tree->now, &whole->proposal);
    transition->hit_max_depth = is_growing;
    transition->acceptance /= (double)transition->steps;
    return *transition;
}

double tree_try_step(Tree *tree, double step)
{
    sample_momentum(tree);
    return exp(fmin(tree->transition.energy - leapfrog(tree, 0, step), 0));
}

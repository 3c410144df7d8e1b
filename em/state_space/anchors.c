/* Non-centred states suit weak data, but a fished-down stock magnifies every early error until it
 * collapses; centred states make a funnel with the process SD. Anchors take the middle way that a
 * Kalman smoother would: each state is scored against what the later data say of it. */
#include "em/state_space/model.h"

/* Firmer than the average draw calls for, since the draws that diverge are the least stable. */
#define FIRMNESS 2.0

/* Adds `share` of this draw's states, and of their precisions from a backward information filter.
 */
static void add_draw(const StateSpace *self, const Tape *tape, double share, Anchor *anchors)
{
    double information[MAX_YEARS] = {0};
    for (size_t k = 0; k < self->n_indices; k++) {
        for (size_t i = 0; i < self->indices[k].n_points; i++) {
            const IndexPoint *point = &self->indices[k].points[i];
            information[point->year] += 1 / index_point_variance(self, point, tape->extra[k]);
        }
    }
    for (size_t t = self->n_years - 1; t > 0; t--) {
        const Year *before = &tape->years[t - 1];
        const double sd = state_space_process_sd(self, tape, t);
        const double growth =
            tape->curve.r * (before->growth.rate + before->growth.by_log_depletion);
        const double gain =
            before->depletion * (1 + growth) / fmax(before->left, self->settings.floor);
        information[t - 1] +=
            fmin(gain * gain * information[t] / (1 + sd * sd * information[t]), 1e6);
    }
    for (size_t t = 0; t < self->n_years; t++) {
        anchors[t].mean += share * tape->years[t].log_depletion;
        anchors[t].precision += share * FIRMNESS * information[t];
    }
}

/* A short run with nearly centred states finds where the posterior is. */
bool state_space_anchor(StateSpace *self, StreamKey name, Arena *arena, Error *error)
{
    const NutsSettings pilot = {.chains = 1, .warmup = 150, .draws = 50, 0.8, .max_depth = 7};
    const Target target = state_space_target(self);
    for (size_t t = 0; t < self->n_years; t++) {
        self->anchors[t] = (Anchor){log(0.7), 400};
    }
    NutsSample sample;
    Anchor *found = arena_array(arena, self->n_years, sizeof *found, error);
    double *gradient = arena_array(arena, self->dimension, sizeof *gradient, error);
    Tape *tape = arena_array(arena, 1, target.tape_size, error);
    if (found == NULL || gradient == NULL || tape == NULL ||
        !nuts_sample(&target, pilot, name, arena, &sample, error)) {
        return false;
    }
    for (size_t draw = 0; sample.points != NULL && draw < pilot.draws; draw++) {
        (void)state_space_log_density(self, sample.points + draw * self->dimension, gradient, tape);
        add_draw(self, tape, 1 / (double)pilot.draws, found);
    }
    for (size_t t = 0; sample.points != NULL && t < self->n_years; t++) {
        self->anchors[t] = found[t];
    }
    return true;
}

/* Metropolis-Hastings moves. Each proposal is reversible for the mixture and the normal scores, so
 * it is accepted by the ratio of the target to the mixture. */
#ifndef GLAUCA_EM_INFERENCE_PARTICLES_KERNEL_MOVES_H
#define GLAUCA_EM_INFERENCE_PARTICLES_KERNEL_MOVES_H

#include "em/inference/particles/kernel/components.h"
#include "em/inference/particles/kernel/kernel.h"

/* From a third of the usual step to three times it, so that some suit a posterior's narrow parts.
 */
INLINE Vector varied_step(float step, Chance *chance)
{
    return vector_min(step * vector_exp(madd(chance_uniform(chance), splat(2.2F), splat(-1.1F))),
                      splat(1));
}

INLINE void step_scores(const BatchTarget *target, const Batch *from, size_t i, Vector step,
                        Chance *chance, Batch *to)
{
    const Vector kept = vector_sqrt(1 - step * step);
    const size_t end = batch_dimension(target);
    for (size_t j = target->n_parameters; j < end; j += 2) {
        Vector normals[2];
        chance_normals(chance, normals);
        V(to->x[j][i]) = madd(kept, V(from->x[j][i]), step * normals[0]);
        if (j + 1 < end) {
            V(to->x[j + 1][i]) = madd(kept, V(from->x[j + 1][i]), step * normals[1]);
        }
    }
}

INLINE Vector log_density_of(const Mixture *mixture, const Batch *batch, size_t i)
{
    Placing placing;
    place_points(mixture, &batch->x[0][i], LANES, &placing);
    return placing.log_density;
}

/* Fills the mixture's log density at the batch and at the proposal; for a step of the scores they
 * cancel. */
static void propose(const Mover *mover, MoveKind kind, const Batch *batch, Lanes log_densities[2])
{
    const BatchTarget *target = mover->target;
    const bool moves_scores = kind == MOVE_SCORES || kind == MOVE_AFRESH;
    Batch *proposal = mover->proposal;
    const size_t copied = moves_scores ? target->n_parameters : batch_dimension(target);
    memcpy(proposal, batch, sizeof(Batch) + copied * sizeof(Lanes));
    EACH_VECTOR (i, LANES) {
        Chance chance = chance_load(mover->seeds, i);
        const Vector step =
            kind == MOVE_AFRESH ? splat(1) : varied_step(mover->steps[kind], &chance);
        V(log_densities[0][i]) = V(log_densities[1][i]) = splat(0);
        if (kind != MOVE_SCORES) {
            Placing placing;
            place_points(mover->mixture, &batch->x[0][i], LANES, &placing);
            if (kind == MOVE_NUDGE) {
                step_in_mixture(mover->mixture, &placing, step, &chance, &proposal->x[0][i]);
            } else {
                draw_from_mixture(mover->mixture, &chance, &proposal->x[0][i]);
            }
            V(log_densities[0][i]) = placing.log_density;
            V(log_densities[1][i]) = log_density_of(mover->mixture, proposal, i);
            V(proposal->log_start[i]) =
                mover->heat < 1 ? log_density_of(mover->start, proposal, i) : splat(0);
        }
        if (moves_scores) {
            step_scores(target, batch, i, step, &chance, proposal);
        }
        chance_store(&chance, i, mover->seeds);
    }
}

INLINE void keep_where(Vector log_uniform, Vector log_ratio, const float *proposed, float *kept)
{
    V(*kept) = where_less(log_uniform, log_ratio, V(*proposed), V(*kept));
}

static float move_batch(const Mover *mover, MoveKind kind, Batch *batch)
{
    const BatchTarget *target = mover->target;
    const Batch *proposal = mover->proposal;
    Lanes log_densities[2];
    propose(mover, kind, batch, log_densities);
    target->evaluate(target->model, mover->effort, mover->proposal, mover->tape);
    const size_t first = kind == MOVE_SCORES ? target->n_parameters : 0;
    const size_t end =
        kind == MOVE_JUMP || kind == MOVE_NUDGE ? target->n_parameters : batch_dimension(target);
    Lanes chances;
    EACH_VECTOR (i, LANES) {
        const Vector log_ratio =
            mover->heat * (V(proposal->log_target[i]) - V(batch->log_target[i])) +
            (1 - mover->heat) * (V(proposal->log_start[i]) - V(batch->log_start[i])) +
            (V(log_densities[0][i]) - V(log_densities[1][i]));
        Chance chance = chance_load(mover->seeds, i);
        const Vector log_uniform = vector_log(chance_uniform(&chance));
        chance_store(&chance, i, mover->seeds);
        V(mover->log_weights[i]) = V(proposal->log_target[i]) - V(log_densities[1][i]);
        V(chances[i]) = vector_min(vector_exp(log_ratio), splat(1));
        keep_where(log_uniform, log_ratio, &proposal->log_target[i], &batch->log_target[i]);
        keep_where(log_uniform, log_ratio, &proposal->log_start[i], &batch->log_start[i]);
        for (size_t j = first; j < end; j++) {
            keep_where(log_uniform, log_ratio, &proposal->x[j][i], &batch->x[j][i]);
        }
    }
    return sum_of(chances, LANES) / LANES;
}

static void scatter_batch(const Mover *mover, Batch *batch)
{
    EACH_VECTOR (i, LANES) {
        Chance chance = chance_load(mover->seeds, i);
        draw_from_mixture(mover->mixture, &chance, &batch->x[0][i]);
        step_scores(mover->target, batch, i, splat(1), &chance, batch);
        chance_store(&chance, i, mover->seeds);
        V(batch->log_start[i]) = log_density_of(mover->mixture, batch, i);
    }
    mover->target->evaluate(mover->target->model, mover->effort, batch, mover->tape);
}

#define PARTICLE_KERNEL                                                                            \
    {                                                                                              \
        move_batch, scatter_batch,                                                                 \
        {                                                                                          \
            share_out, add_up                                                                      \
        }                                                                                          \
    }

#endif

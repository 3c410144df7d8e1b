/* From the coordinates to the parameters, with their priors. */
#ifndef GLAUCA_EM_MODELS_STATE_SPACE_KERNEL_PARAMETERS_H
#define GLAUCA_EM_MODELS_STATE_SPACE_KERNEL_PARAMETERS_H

#include "em/inference/unknown_lanes.h"
#include "em/models/state_space/kernel/selection.h"

#include <string.h>

/* JABBA's soft bounds take this times the square of the log beyond them (Winker et al. 2018). */
#define SOFT_STIFFNESS 500.0F

INLINE Vector soft_penalty(Vector log_beyond)
{
    const Vector beyond = vector_max(log_beyond, splat(0));
    return SOFT_STIFFNESS * beyond * beyond;
}

/* log(1 + x), which keeps its digits near 0. */
INLINE Vector vector_log1p(Vector x)
{
    return where_less(vector_abs(x), splat(0.01F), x * (1 - x * (0.5F - x * (1.0F / 3))),
                      vector_log(1 + x));
}

INLINE Vector ceiling_penalty(Vector sd, double ceiling)
{
    return isfinite(ceiling) ? soft_penalty(vector_log(sd * (float)(1 / ceiling))) : splat(0);
}

/* Turns independent lognormal priors on r and m into a bivariate one. */
INLINE Vector weigh_correlation(const StateSpace *model, const Tape *tape, size_t i)
{
    static const Parameter pair[] = {PARAMETER_R, PARAMETER_SHAPE};
    const float rho = (float)model->settings.r_m_correlation;
    Vector z[2];
    for (size_t j = 0; j < 2; j++) {
        const Distribution *prior = &model->parameters[pair[j]].prior;
        z[j] = vector_log(V(tape->parameters[pair[j]][i]) / (float)prior->a) / (float)prior->b;
    }
    return (z[0] * z[1] - rho / 2 * (z[0] * z[0] + z[1] * z[1])) * (rho / (1 - rho * rho));
}

/* A prior that is flat in q weighs a level by q. */
INLINE void read_index(const StateSpace *model, size_t k, const Batch *batch, size_t i, Tape *tape,
                       Vector *log_prior)
{
    const IndexModel *index = &model->indices[k];
    if (index->extra_leader == k) {
        V(tape->extra[k][i]) = read_unknown(&index->extra, batch, i, log_prior);
        *log_prior -= ceiling_penalty(V(tape->extra[k][i]), index->settings.extra_ceiling);
    } else {
        V(tape->extra[k][i]) = V(tape->extra[index->extra_leader][i]);
    }
    if (index->q_leader != k) {
        V(tape->level[k][i]) = V(tape->level[index->q_leader][i]) + (float)index->level_shift;
        return;
    }
    if (index->settings.catchability == Q_PRIOR) {
        const Vector q = (float)index->q_unit * read_unknown(&index->q, batch, i, log_prior);
        V(tape->level[k][i]) = vector_log(q * V(tape->k[i]));
        return;
    }
    const Vector level = V(tape->level[k][i]) = V(batch->x[index->level_slot][i]);
    if (index->settings.catchability == Q_FLAT) {
        *log_prior += level - vector_log(V(tape->k[i]));
    }
}

/* Sets the batch's log_target to the log prior. A shape within 1e-6 of 0 is moved there, which no
 * float can tell from Fox's curve. */
INLINE void read_parameters(const StateSpace *model, Batch *batch, Tape *tape)
{
    EACH_VECTOR (i, LANES) {
        Vector log_prior = splat(0);
        for (Parameter which = 0; which < PARAMETER_COUNT; which++) {
            V(tape->parameters[which][i]) =
                read_unknown(&model->parameters[which], batch, i, &log_prior);
        }
        log_prior -= ceiling_penalty(V(tape->parameters[PARAMETER_PROCESS][i]),
                                     model->settings.process_ceiling);
        if (model->settings.r_m_correlation != 0) {
            log_prior += weigh_correlation(model, tape, i);
        }
        const Vector shape =
            V(tape->parameters[PARAMETER_SHAPE][i]) - (model->shape_is_m ? 1.0F : 0);
        const Vector p = V(tape->p[i]) =
            where_less(vector_abs(shape), splat(1e-6F), splat(1e-6F), shape);
        V(tape->peak[i]) = vector_exp(-vector_log1p(p) / p);
        if (model->n_rates > 0) {
            mix_rates(model, batch, i, tape);
        }
        const Vector size = (float)model->k_unit * V(tape->parameters[PARAMETER_K][i]);
        const Vector f_msy = V(tape->quantities[QUANTITY_F_MSY][i]) =
            V(tape_r(model, tape, model->fished_year)[i]) /
            (model->settings.curve == CURVE_FLETCHER_SCHAEFER ? splat(2) : 1 + p);
        V(tape->k[i]) = model->size_is_msy ? size / (f_msy * V(tape->peak[i])) : size;
        for (size_t k = 0; k < model->n_indices; k++) {
            if (model->indices[k].n_points > 0) {
                read_index(model, k, batch, i, tape, &log_prior);
            }
        }
        V(batch->log_target[i]) = log_prior;
    }
}

INLINE Vector point_variance(const IndexModel *index, const IndexPoint *point, Vector extra)
{
    if (index->settings.extra_error == EXTRA_VARIANCE) {
        return madd(extra, extra, splat((float)(point->sd * point->sd)));
    }
    const Vector sd = madd(extra, splat((float)point->share), splat((float)point->sd));
    return sd * sd;
}

/* Merges an index into what each year has observed. Returns the part of its log likelihood that
 * does not depend on the states. A level that is plugged in is sampled like any other, and weighed
 * so that its integral is the likelihood at its best. */
INLINE Vector observe_index(const StateSpace *model, size_t k, size_t i, Tape *tape)
{
    const IndexModel *index = &model->indices[k];
    Vector total = splat(0);
    Vector weights = splat(0);
    Vector weight = splat(0);
    Vector log_weight = splat(0);
    Vector shift = splat(0);
    for (const IndexPoint *point = index->points; point < index->points + index->n_points;
         point++) {
        if (point == index->points || point->sd != point[-1].sd) {
            const Vector variance = point_variance(index, point, V(tape->extra[k][i]));
            weight = 1 / variance;
            log_weight = -vector_log(variance);
            shift = (model->settings.bias_correct ? 0.5F : 0) * variance - V(tape->level[k][i]);
        }
        Sighting *year = index->view > 0 ? &tape_views(model, tape, point->year)[index->view - 1]
                                         : &tape->years[point->year].seen;
        const Vector gap = (float)point->log_value + shift - V(year->observed[i]);
        const Vector earlier = V(year->information[i]);
        const Vector move = k > 0 ? gap * weight / (earlier + weight) : gap;
        V(year->observed[i]) += move;
        V(year->information[i]) = earlier + weight;
        total += log_weight - earlier * gap * move;
        weights += weight;
    }
    return (index->settings.catchability == Q_PLUG_IN ? total + vector_log(weights) : total) / 2;
}

INLINE void observe_indices(const StateSpace *model, Batch *batch, Tape *tape)
{
    for (Year *year = tape->years; year < tape->years + model->n_years; year++) {
        EACH_VECTOR (i, LANES) {
            V(year->seen.observed[i]) = V(year->seen.information[i]) = splat(0);
        }
    }
    memset(tape_views(model, tape, 0), 0, model->n_years * model->n_views * sizeof(Sighting));
    for (size_t k = 0; k < model->n_indices; k++) {
        EACH_VECTOR (i, model->indices[k].n_points > 0 ? LANES : 0) {
            V(batch->log_target[i]) += observe_index(model, k, i, tape);
        }
    }
}

#endif

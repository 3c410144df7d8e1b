/* From a particle's coordinates to its stock, and the target's density. */
#ifndef GLAUCA_EM_MODELS_AGE_STRUCTURED_KERNEL_DENSITY_H
#define GLAUCA_EM_MODELS_AGE_STRUCTURED_KERNEL_DENSITY_H

#include "em/inference/unknown_lanes.h"
#include "em/models/age_structured/kernel/deviations.h"
#include "em/models/age_structured/kernel/reference.h"

typedef struct {
    History history;
    Errors errors;
    Waves waves;
    Vector parameters[AGE_PARAMETERS], extra[MAX_INDICES];
    LaneState unfished;
    LanePeak at_msy;
    Vector size_each; /* the variable of the prior on size, for a log_size of 0 */
} Particle;

INLINE Vector *take_room(Vector **room, size_t count)
{
    *room += count;
    return *room - count;
}

/* Within what age_tape_size allows. */
static void share_room(Particle *self, const AgeModel *model, AgeTape *tape)
{
    const size_t changes = CHANGE_WAVES + model->most_waves;
    const size_t classes = model->stock.count;
    const size_t years = model->n_years;
    Vector *room = (Vector *)(age_tape_numbers(model, tape) + classes);
    History *history = &self->history;
    history->model = self->errors.model = model;
    history->rates = (LaneRates *)take_room(&room, sizeof(LaneRates) / sizeof(Vector) * classes);
    history->start = take_room(&room, classes);
    history->numbers = take_room(&room, classes);
    history->number_changes = take_room(&room, changes * classes);
    history->log_f = take_room(&room, years);
    history->log_exploitable = take_room(&room, years);
    history->status = take_room(&room, years);
    self->waves.slopes = take_room(&room, years);
    history->f_changes = take_room(&room, changes * years);
    history->biomass_changes = take_room(&room, changes * years);
    history->cuts = take_room(&room, changes * years);
    history->scores = take_room(&room, model->n_deviations);
    self->errors.own = take_room(&room, model->n_points);
    self->errors.earlier = take_room(&room, model->n_points);
    self->waves.factor = room;
}

/* Returns the log prior of all but the size. */
static Vector read_biology(Particle *self, const Batch *batch, size_t i)
{
    History *history = &self->history;
    const AgeModel *model = history->model;
    Vector log_prior = splat(0);
    for (AgeParameter which = 0; which < AGE_PARAMETERS; which++) {
        self->parameters[which] = read_unknown(&model->parameters[which], batch, i, &log_prior);
    }
    for (size_t k = 0; k < model->data->n_indices; k++) {
        self->extra[k] = model->indices[k].n_points > 0
                             ? read_unknown(&model->indices[k].extra, batch, i, &log_prior)
                             : splat(0);
    }
    history->sd = self->parameters[AGE_RECRUITMENT_SD];
    LaneBiology *biology = &history->biology;
    *biology = (LaneBiology){&model->stock, self->parameters[AGE_STEEPNESS],
                             self->parameters[AGE_MORTALITY], splat(1)};
    self->unfished = lanes_per_recruit(biology, splat(0), history->start);
    biology->unfished_output = self->unfished.output;
    self->at_msy = find_peak(biology, history->start);
    const Vector each[] = {[SIZE_K] = self->unfished.exploitable,
                           [SIZE_MSY] = self->at_msy.yield,
                           [SIZE_R0] = splat(1)};
    self->size_each = (float)model->size_unit * each[model->size_kind];
    const Vector initial_f = self->parameters[AGE_INITIAL_F];
    const Vector recruits = lanes_steady_recruits(
        biology, lanes_per_recruit(biology, initial_f, history->start).output);
    for (size_t c = 0; c < model->stock.count; c++) {
        history->start[c] *= vector_max(recruits, splat(1e-6F));
    }
    const Vector is_viable = vector_min(vector_min(recruits - 1e-6F, self->at_msy.yield),
                                        model->stock.highest_f - initial_f);
    return where_less(splat(0), is_viable, log_prior, splat(-INFINITY));
}

/* The search starts with F in proportion to the catch. Returns any log prior of its coordinate. */
static Vector guess_history(Particle *self, const Batch *batch, size_t i)
{
    History *history = &self->history;
    const AgeModel *model = history->model;
    const float ceiling = log_ceiling(&model->stock);
    const Vector u = V(batch->x[0][i]);
    Vector log_prior = splat(0);
    for (size_t t = 0; t < model->n_years; t++) {
        history->log_f[t] = splat(model->log_catches[t]);
    }
    Vector shift;
    if (model->samples_size) {
        log_prior = unknown_is_free(&model->size) ? log_prior : -u * u / 2;
        history->log_size =
            vector_log(read_unknown(&model->size, batch, i, &log_prior) / self->size_each);
        shift = -history->log_size - vector_log(self->unfished.exploitable);
    } else {
        history->fishing = vector_clamp(u, -25, fminf(ceiling, logf((float)HIGHEST_F)));
        log_prior =
            where_less(vector_abs(u - history->fishing), splat(1e-9F), log_prior, splat(-INFINITY));
        shift = history->fishing - find_fishing(history, history->cuts);
        const LaneState each = lanes_per_recruit(
            &history->biology, vector_exp(history->fishing) / 2, history->numbers);
        history->log_size = -shift - vector_log(each.exploitable);
    }
    for (size_t t = 0; t < model->n_years; t++) {
        history->log_f[t] = vector_min(history->log_f[t] + shift, splat(fminf(ceiling, 0)));
    }
    return log_prior;
}

/* The prior on size, as a density of how hard the stock was fished. */
INLINE Vector weigh_size(const Particle *self, Vector size)
{
    const Unknown *unknown = &self->history.model->size;
    const Vector by_size = -self->history.fishing_by_size;
    const Vector room = vector_min(
        vector_min(size - (float)unknown->prior.lo, (float)unknown->prior.hi - size), by_size);
    return where_less(splat(0), room,
                      log_prior_at(&unknown->terms, size) + vector_log(size) - vector_log(by_size),
                      splat(-INFINITY));
}

static void write_tape(const Particle *self, const Batch *batch, size_t i, Vector recruits,
                       AgeTape *tape)
{
    const History *history = &self->history;
    const AgeModel *model = history->model;
    for (size_t t = 0; t < model->n_years; t++) {
        AgeYear *year = &tape->years[t];
        V(year->f[i]) =
            model->is_fished[t] ? vector_exp(history->log_f[t] + history->f_changes[t]) : splat(0);
        V(year->log_exploitable[i]) = history->log_exploitable[t];
        V(year->status[i]) = history->status[t];
        V(year->deviation[i]) =
            model->n_deviations > 0 ? history->sd * history->scores[model->n_early + t] : splat(0);
    }
    for (AgeParameter which = 0; which < AGE_PARAMETERS; which++) {
        V(tape->parameters[which][i]) = self->parameters[which];
    }
    for (size_t k = 0; k < model->data->n_indices; k++) {
        const Vector score = V(batch->x[model->n_parameters + model->n_deviations + k][i]);
        V(tape->extra[k][i]) = self->extra[k];
        V(tape->level[k][i]) =
            madd(score, vector_sqrt(self->errors.per_level[k]), self->errors.levels[k]);
    }
    V(tape->recruits[i]) = recruits;
    V(tape->unfished_output[i]) = self->unfished.output;
    V(tape->unfished_status[i]) = self->unfished.status;
    V(tape->status_at_msy[i]) = self->at_msy.status;
    Lanes *out = tape->quantities;
    const Vector status = history->status[model->n_years - 1];
    V(out[QUANTITY_MSY][i]) = recruits * self->at_msy.yield;
    V(out[QUANTITY_DEPLETION][i]) = status / self->unfished.status;
    V(out[QUANTITY_R][i]) = V(out[QUANTITY_P][i]) = splat(NAN);
    V(out[QUANTITY_K][i]) = recruits * self->unfished.exploitable;
    V(out[QUANTITY_B_BMSY][i]) = status / self->at_msy.status;
    V(out[QUANTITY_F_FMSY][i]) = vector_min(
        V(tape->years[model->known_years - 1].f[i]) / self->at_msy.f, splat((float)F_FMSY_CAP));
    V(out[QUANTITY_B_MSY][i]) =
        recruits * (model->model->is_scored ? self->at_msy.exploitable : self->at_msy.status);
    V(out[QUANTITY_F_MSY][i]) = self->at_msy.f;
    V(out[QUANTITY_H][i]) = self->parameters[AGE_STEEPNESS];
}

/* More effort fits more waves, and twice. A target that is not a finite number counts as none.
 */
void EVALUATE(const void *age_model, size_t effort, Batch *batch, void *memory)
{
    const AgeModel *model = age_model;
    AgeTape *tape = memory;
    Particle self;
    History *history = &self.history;
    share_room(&self, model, tape);
    const size_t wanted = model->usual_waves * (4 + effort) / 4;
    self.waves.count = wanted < model->most_waves ? wanted : model->most_waves;
    EACH_VECTOR (i, LANES) {
        history->left = &age_tape_numbers(model, tape)[0][i];
        Vector log_target = read_biology(&self, batch, i);
        log_target += guess_history(&self, batch, i);
        log_target +=
            prepare_errors(&self.errors, self.extra, self.parameters[AGE_AUTOCORRELATION]);
        for (size_t d = 0; d < model->n_deviations; d++) {
            history->scores[d] = V(batch->x[model->n_parameters + d][i]);
        }
        if (self.waves.count > 0) {
            flatten_waves(history, &self.waves);
            improve_history(history, CHANGE_WAVES);
            improve_history(history, CHANGE_WAVES);
            log_target += place_waves(history, &self.errors, &self.waves, effort > 0 ? 2 : 1);
        }
        log_target += settle_history(history, log_target);
        log_target += weigh_indices(&self.errors, history->log_exploitable, self.waves.slopes);
        const Vector recruits = vector_exp(history->log_size + history->size_changes[CHANGE_GAPS]);
        log_target += model->samples_size ? splat(0) : weigh_size(&self, recruits * self.size_each);
        write_tape(&self, batch, i, recruits, tape);
        V(batch->log_target[i]) =
            where_less(vector_abs(log_target), splat(INFINITY), log_target, splat(-INFINITY));
    }
}

#endif

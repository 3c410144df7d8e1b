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
    Vector unfished_exploitable;
    LanePeak at_msy;
    Vector size_each; /* the variable of the prior on size, for a log_size of 0 */
} Particle;

/* More effort fits more waves. With the gaps' change they fill whole groups. */
static void share_room(Particle *self, const AgeModel *model, size_t effort, AgeTape *tape)
{
    const size_t groups = (model->usual_waves * (4 + effort) / 4 + 2) / CHANGES_AT_ONCE;
    const size_t wanted = groups * CHANGES_AT_ONCE - CHANGE_WAVES;
    self->waves.count = wanted < model->most_waves ? wanted : model->most_waves;
    const size_t width = wanted < model->most_waves ? CHANGE_WAVES + wanted : model->most_changes;
    const AgeRoom at = age_room(model, width);
    Vector *room = (Vector *)(tape->rows + age_rows(model).end);
    self->history = (History){model,
                              width,
                              .cohorts = (LaneCohort *)(room + at.cohorts),
                              .start = room + at.start,
                              .number_changes = room + at.number_changes,
                              .scores = room + at.scores,
                              .log_f = room + at.log_f,
                              .f_by_size = room + at.f_by_size,
                              .weights = room + at.weights,
                              .f_changes = room + at.f_changes,
                              .cuts = room + at.cuts,
                              .readings = room + at.readings,
                              .reading_by_size = room + at.reading_by_size,
                              .reading_changes = room + at.reading_changes};
    self->errors = (Errors){model, .own = room + at.own, .earlier = room + at.earlier};
    self->waves.slopes = room + at.slopes;
    self->waves.factor = room + at.factor;
}

/* Returns the log prior of all but the size. */
static Vector read_parameters(Particle *self, const Batch *batch, size_t i)
{
    const AgeModel *model = self->history.model;
    Vector log_prior = splat(0);
    for (AgeParameter which = 0; which < AGE_PARAMETERS; which++) {
        self->parameters[which] = read_unknown(&model->parameters[which], batch, i, &log_prior);
    }
    for (size_t k = 0; k < model->data->n_indices; k++) {
        self->extra[k] = model->indices[k].n_points > 0
                             ? read_unknown(&model->indices[k].extra, batch, i, &log_prior)
                             : splat(0);
    }
    self->history.sd = self->parameters[AGE_RECRUITMENT_SD];
    return log_prior;
}

/* Makes the history start at its equilibrium in this layout. Returns the recruits there. */
static Vector take_layout(Particle *self, const AgeLayout *layout)
{
    History *history = &self->history;
    const AgeKnowledge *known = history->model->known;
    Vector *numbers = history->start;
    LaneBiology *biology = &history->biology;
    history->layout = layout;
    *biology = lanes_biology(&layout->stock, self->parameters[AGE_STEEPNESS],
                             self->parameters[AGE_MORTALITY]);
    biology->unfished_output = lanes_per_recruit(biology, layout->start, splat(0), numbers).output;
    history->unfished_status =
        lanes_gauge(biology, layout->start, splat(0), layout->unfished_status, numbers);
    const Vector output =
        lanes_per_recruit(biology, layout->start, self->parameters[AGE_INITIAL_F], numbers).output;
    const Vector recruits = known != NULL && known->initial_recruitment > 0
                                ? splat((float)known->initial_recruitment)
                                : lanes_steady_recruits(biology, output / biology->unfished_output);
    for (size_t c = 0; c < layout->stock.count; c++) {
        numbers[c] *= layout->start_factors[c] * vector_max(recruits, splat(1e-6F));
    }
    return recruits;
}

/* Returns the log of 1, or of 0 for a stock that has no start or no yield. */
static Vector find_equilibria(Particle *self)
{
    const History *history = &self->history;
    const AgeModel *model = history->model;
    const AgeFishery *fishery = &model->fishery;
    const Vector recruits = take_layout(self, &fishery->layout);
    Vector *numbers = history->number_changes;
    const Vector none = splat(0);
    self->at_msy = find_peak(&history->biology, fishery, numbers);
    (void)lanes_per_recruit(&history->biology, fishery->layout.start, none, numbers);
    self->unfished_exploitable =
        lanes_gauge(&history->biology, fishery->layout.start, none, fishery->exploitable, numbers);
    const Vector each[] = {[SIZE_K] = self->unfished_exploitable,
                           [SIZE_MSY] = self->at_msy.yield,
                           [SIZE_R0] = splat(1),
                           [SIZE_DEPLETION] = splat(1)};
    self->size_each = (float)model->size_unit * each[model->size_kind];
    const Vector is_viable =
        vector_min(vector_min(recruits - 1e-6F, self->at_msy.yield),
                   fishery->highest_initial_f - self->parameters[AGE_INITIAL_F]);
    return where_less(none, is_viable, none, splat(-INFINITY));
}

/* Sets the anchor or the size, and returns how hard the stock may have been fished. Adds any log
 * prior of the coordinate. */
static Vector read_anchor(Particle *self, const Batch *batch, size_t i, Vector *log_prior)
{
    History *history = &self->history;
    const AgeModel *model = history->model;
    const Vector u = V(batch->x[0][i]);
    if (model->anchor == ANCHOR_FISHING) {
        history->anchor = vector_clamp(u, LOG_LOWEST_F, logf((float)HIGHEST_F));
        *log_prior =
            where_less(vector_abs(u - history->anchor), splat(1e-9F), *log_prior, splat(-INFINITY));
        return history->anchor;
    }
    *log_prior -= unknown_is_free(&model->size) ? splat(0) : u * u / 2;
    const Vector value = read_unknown(&model->size, batch, i, log_prior);
    if (model->anchor == ANCHOR_SIZE) {
        history->log_size = vector_log(value / self->size_each);
        return splat(0);
    }
    history->anchor = vector_log(value);
    return vector_log(vector_min(self->at_msy.f, splat(0.5F)) *
                      vector_max(2 - 2 * value, splat(0.1F)));
}

/* The search starts with F in proportion to the catch. */
static void guess_history(Particle *self, Vector fishing)
{
    History *history = &self->history;
    const AgeModel *model = history->model;
    for (size_t t = 0; t < model->n_years; t++) {
        history->log_f[t] = splat(model->log_catches[t]);
    }
    Vector shift = -history->log_size - vector_log(self->unfished_exploitable);
    if (model->anchor != ANCHOR_SIZE) {
        shift = fishing - find_fishing(history);
        const LaneState each =
            lanes_per_recruit(&history->biology, history->layout->classes[model->n_years - 1],
                              vector_exp(fishing) / 2, history->number_changes);
        history->log_size = -shift - vector_log(each.exploitable);
    }
    for (size_t t = 0; t < model->n_years; t++) {
        history->log_f[t] =
            vector_min(history->log_f[t] + shift, splat(fminf(log_ceiling(model, t), 0)));
    }
}

/* The prior on size, as a density of how hard the stock was fished. */
INLINE Vector weigh_size(const Particle *self, Vector size)
{
    const Unknown *unknown = &self->history.model->size;
    const Vector by_size = -self->history.anchor_by_size;
    const Vector room = vector_min(
        vector_min(size - (float)unknown->prior.lo, (float)unknown->prior.hi - size), by_size);
    return where_less(splat(0), room,
                      log_prior_at(&unknown->terms, size) + vector_log(size) - vector_log(by_size),
                      splat(-INFINITY));
}

static void write_rows(const History *history, size_t i, AgeTape *tape)
{
    const AgeModel *model = history->model;
    const AgeRows at = age_rows(model);
    for (size_t t = 0; t < model->n_years; t++) {
        V(tape->rows[at.f + t][i]) =
            model->is_fished[t] ? history->log_f[t] + history->f_changes[t * history->width]
                                : splat(-INFINITY);
    }
    for (size_t d = 0; d < model->n_deviations; d++) {
        V(tape->rows[at.deviations + d][i]) = log_deviation(history, d);
    }
    for (size_t r = 0; r < model->fishery.n_readings; r++) {
        V(tape->rows[at.readings + r][i]) = history->readings[r];
    }
}

static void write_quantities(const Particle *self, size_t i, Vector recruits, AgeTape *tape)
{
    const AgeModel *model = self->history.model;
    const size_t t = model->known_years - 1;
    const Vector status =
        vector_exp(V(age_tape_reading(model, tape, GAUGE_STATUS, model->n_years - 1)[i]));
    const Vector f = exp_or_zero(V(tape->rows[age_rows(model).f + t][i]) +
                                 V(age_tape_reading(model, tape, GAUGE_DIRECTED, t)[i]) -
                                 V(age_tape_reading(model, tape, GAUGE_EXPLOITABLE, t)[i]));
    Lanes *out = tape->quantities;
    V(out[QUANTITY_MSY][i]) = recruits * self->at_msy.yield;
    V(out[QUANTITY_DEPLETION][i]) = status / self->history.unfished_status;
    V(out[QUANTITY_R][i]) = V(out[QUANTITY_P][i]) = splat(NAN);
    V(out[QUANTITY_K][i]) = recruits * self->unfished_exploitable;
    V(out[QUANTITY_B_BMSY][i]) = status / self->at_msy.status;
    V(out[QUANTITY_F_FMSY][i]) = vector_min(f / self->at_msy.f, splat((float)F_FMSY_CAP));
    V(out[QUANTITY_B_MSY][i]) =
        recruits * (model->model->is_scored ? self->at_msy.exploitable : self->at_msy.status);
    V(out[QUANTITY_F_MSY][i]) = self->at_msy.f;
    V(out[QUANTITY_H][i]) = self->parameters[AGE_STEEPNESS];
}

static void write_tape(const Particle *self, const Batch *batch, size_t i, Vector recruits,
                       AgeTape *tape)
{
    const AgeModel *model = self->history.model;
    write_rows(&self->history, i, tape);
    for (AgeParameter which = 0; which < AGE_PARAMETERS; which++) {
        V(tape->parameters[which][i]) = self->parameters[which];
    }
    for (size_t k = 0; k < model->data->n_indices; k++) {
        const Vector score = V(batch->x[model->n_parameters + model->n_scores + k][i]);
        V(tape->extra[k][i]) = self->extra[k];
        V(tape->level[k][i]) =
            madd(score, vector_sqrt(self->errors.per_level[k]), self->errors.levels[k]);
    }
    V(tape->recruits[i]) = recruits;
    V(tape->unfished_output[i]) = self->history.biology.unfished_output;
    V(tape->unfished_status[i]) = self->history.unfished_status;
    V(tape->status_at_msy[i]) = self->at_msy.status;
    write_quantities(self, i, recruits, tape);
}

/* With more effort the waves are fitted again without the sketch. A target that is not a finite
 * number counts as none. */
void EVALUATE(const void *age_model, size_t effort, Batch *batch, void *memory)
{
    const AgeModel *model = age_model;
    AgeTape *tape = memory;
    Particle self;
    History *history = &self.history;
    share_room(&self, model, effort, tape);
    EACH_VECTOR (i, LANES) {
        history->left = model->numbers != NULL ? &tape->rows[age_rows(model).numbers][i] : NULL;
        Vector log_target = read_parameters(&self, batch, i);
        log_target += find_equilibria(&self);
        guess_history(&self, read_anchor(&self, batch, i, &log_target));
        log_target +=
            prepare_errors(&self.errors, self.extra, self.parameters[AGE_AUTOCORRELATION]);
        read_scores(history, &self.waves, &batch->x[model->n_parameters][i]);
        if (self.waves.count > 0) {
            (void)take_layout(&self, &model->sketch);
            approach_waves(history, &self.errors, &self.waves);
            (void)take_layout(&self, &model->fishery.layout);
            log_target += place_waves(history, &self.errors, &self.waves, effort > 0);
        }
        log_target += settle_history(history, log_target);
        log_target += weigh_indices(&self.errors, history->readings, self.waves.slopes);
        const Vector recruits = vector_exp(history->log_size + history->size_changes[CHANGE_GAPS]);
        if (model->anchor == ANCHOR_FISHING) {
            log_target += weigh_size(&self, recruits * self.size_each);
        }
        write_tape(&self, batch, i, recruits, tape);
        V(batch->log_target[i]) =
            where_less(vector_abs(log_target), splat(INFINITY), log_target, splat(-INFINITY));
    }
}

#endif

#include "em/models/state_space/record.h"

#include "stock/estimate_builder.h"

static bool add(Fitting *fitting, Scalar **scalar, const char *name, const char *suffix,
                const Unknown *unknown)
{
    *scalar = estimate_add(fitting->estimate, name, suffix, fitting->arena, fitting->error);
    return *scalar != NULL &&
           (unknown == NULL || estimate_set_prior(fitting->estimate, *scalar, unknown, 1,
                                                  fitting->arena, fitting->error));
}

static bool name_leads(Fitting *fitting)
{
    static const char *const names[] = {[LEAD_SHAPE] = "m",
                                        [LEAD_START] = "initial_depletion",
                                        [LEAD_PROCESS] = "process_sd",
                                        [LEAD_F_SD] = "f_sd"};
    const StateSpace *model = &fitting->model;
    Estimate *estimate = fitting->estimate;
    Extras *extras = &fitting->extras;
    bool ok = estimate_set_prior(estimate, &estimate->scalars[QUANTITY_R], &model->leads[LEAD_R], 1,
                                 fitting->arena, fitting->error) &&
              estimate_set_prior(estimate, &estimate->scalars[QUANTITY_K], &model->leads[LEAD_K],
                                 model->k_unit * model->catch_unit, fitting->arena, fitting->error);
    if (!model->shape_is_m) {
        ok = ok && estimate_set_prior(estimate, &estimate->scalars[QUANTITY_P],
                                      &model->leads[LEAD_SHAPE], 1, fitting->arena, fitting->error);
    }
    for (Lead lead = model->shape_is_m ? LEAD_SHAPE : LEAD_START; ok && lead < LEAD_COUNT; lead++) {
        const Unknown *unknown = &model->leads[lead];
        ok = (!unknown_is_free(unknown) && lead != LEAD_PROCESS) ||
             add(fitting, &extras->leads[lead], names[lead], NULL, unknown);
    }
    return ok;
}

static void name_key(Scalar *scalar, const char *key)
{
    if (scalar != NULL) {
        scalar->key = key;
    }
}

static bool name_scalars(Fitting *fitting)
{
    const StateSpace *model = &fitting->model;
    Extras *extras = &fitting->extras;
    bool ok = name_leads(fitting);
    if (ok && model->depletion_year < model->n_years) {
        const Unknown known = {.prior = model->settings.depletion, .power = 1};
        ok = add(fitting, &extras->known_depletion, "depletion",
                 number_text(model->settings.depletion_year).text, &known);
    }
    for (size_t k = 0; ok && k < model->n_indices; k++) {
        const IndexModel *index = &model->indices[k];
        const char *name = model->n_indices > 1 ? fitting->estimate->data->names[k] : NULL;
        const Unknown q = {.prior = index->settings.q, .power = 1};
        ok = index->n_points == 0 ||
             (add(fitting, &extras->q[k], "q", name,
                  index->settings.catchability == Q_PRIOR ? &q : NULL) &&
              (!unknown_is_free(&index->extra) ||
               add(fitting, &extras->extra[k], "extra_sd", name, &index->extra)));
    }
    for (size_t k = 0; ok && k < model->n_indices; k++) {
        name_key(extras->q[k], "q");
        name_key(extras->extra[k],
                 model->indices[k].settings.extra.is_on_precision ? "precision" : "extra_sd");
    }
    name_key(extras->known_depletion, "depletion");
    name_key(extras->leads[LEAD_PROCESS],
             model->settings.process.is_on_precision ? "process_precision" : NULL);
    return ok;
}

bool record_begin(Fitting *fitting, size_t length)
{
    Estimate *estimate = fitting->estimate;
    estimate->n_scalars = QUANTITY_COUNT;
    estimate->chains = fitting->request->model->nuts.chains;
    estimate->length = length;
    return estimate_begin(estimate, state_space_dimension(&fitting->model), fitting->arena,
                          fitting->error) &&
           name_scalars(fitting);
}

static void put(Scalar *scalar, size_t draw, double value)
{
    if (scalar != NULL) {
        scalar->draws[draw] = value;
    }
}

static double exact_if_fixed(const Unknown *unknown, double value)
{
    return unknown_is_free(unknown) ? value : pow(unknown->prior.a, unknown->power);
}

double record_quantity(const StateSpace *model, Quantity quantity, double value)
{
    switch (quantity) {
    case QUANTITY_R:
        return exact_if_fixed(&model->leads[LEAD_R], value);
    case QUANTITY_P:
        return exact_if_fixed(&model->leads[LEAD_SHAPE], value);
    case QUANTITY_MSY:
    case QUANTITY_K:
    case QUANTITY_B_MSY:
        return model->catch_unit * value;
    case QUANTITY_H:
        return NAN;
    default:
        return value;
    }
}

static void describe_year(const Fitting *fitting, const Tape *tape, size_t t, size_t lane,
                          double values[PATH_COUNT])
{
    const StateSpace *model = &fitting->model;
    const Year *year = &tape->years[t];
    const double k = tape->k[lane] * model->catch_unit;
    const double depletion = exp((double)year->log_depletion[lane]);
    values[PATH_BIOMASS] = k * depletion;
    values[PATH_DEPLETION] = depletion;
    values[PATH_B_BMSY] = depletion / tape->peak[lane];
    values[PATH_F_FMSY] =
        fmin(year->removed[lane] / depletion / tape->quantities[QUANTITY_F_MSY][lane], F_FMSY_CAP);
    values[PATH_CATCH] =
        t < model->n_catches ? k * year->removed[lane] : fitting->estimate->data->catches[t];
    values[PATH_PROCESS_ERROR] = year->error[lane];
}

/* The stock's status is taken as the paths have it, so that the two agree to the last digit. */
static void record_scalars(const Fitting *fitting, const Tape *tape, size_t lane, size_t draw)
{
    const StateSpace *model = &fitting->model;
    const Extras *extras = &fitting->extras;
    for (Quantity q = 0; q < QUANTITY_COUNT; q++) {
        put(&fitting->estimate->scalars[q], draw,
            record_quantity(model, q, tape->quantities[q][lane]));
    }
    Scalar *scalars = fitting->estimate->scalars;
    double values[PATH_COUNT];
    describe_year(fitting, tape, model->fished_year, lane, values);
    put(&scalars[QUANTITY_F_FMSY], draw, values[PATH_F_FMSY]);
    describe_year(fitting, tape, model->n_years - 1, lane, values);
    put(&scalars[QUANTITY_DEPLETION], draw, values[PATH_DEPLETION]);
    put(&scalars[QUANTITY_B_BMSY], draw, values[PATH_B_BMSY]);
    for (Lead lead = LEAD_SHAPE; lead < LEAD_COUNT; lead++) {
        if (extras->leads[lead] != NULL) {
            put(extras->leads[lead], draw,
                exact_if_fixed(&model->leads[lead], tape->leads[lead][lane]));
        }
    }
    if (extras->known_depletion != NULL) {
        put(extras->known_depletion, draw,
            exp((double)tape->years[model->depletion_year].log_depletion[lane]));
    }
}

static double variance_of(const IndexModel *index, const IndexPoint *point, double extra)
{
    return index->settings.extra_error == EXTRA_VARIANCE ? point->sd * point->sd + extra * extra
                                                         : pow(point->sd + point->share * extra, 2);
}

static double best_level(const StateSpace *model, const IndexModel *index, const Tape *tape,
                         size_t lane, double extra)
{
    double weights = 0;
    double sum = 0;
    for (const IndexPoint *point = index->points; point < index->points + index->n_points;
         point++) {
        const double weight = 1 / variance_of(index, point, extra);
        weights += weight;
        sum += weight * (point->log_value - tape->years[point->year].log_depletion[lane]) +
               (model->settings.bias_correct ? 0.5 : 0);
    }
    return sum / weights;
}

static void record_index(const Fitting *fitting, size_t k, const Tape *tape, size_t lane,
                         size_t draw)
{
    const StateSpace *model = &fitting->model;
    const IndexModel *index = &model->indices[k];
    const double extra = tape->extra[k][lane];
    const double level = index->settings.catchability == Q_PLUG_IN
                             ? best_level(model, index, tape, lane, extra)
                             : tape->level[k][lane];
    const double unfished = index->n_points == 0 ? NAN : index->unit * exp(level);
    const bool is_fixed = index->settings.catchability == Q_PRIOR && !unknown_is_free(&index->q);
    put(fitting->extras.q[k], draw,
        is_fixed ? index->settings.q.a : unfished / (tape->k[lane] * model->catch_unit));
    put(fitting->extras.extra[k], draw, extra);

    /* A year without a value has the SD of the one before it, or of the first. */
    for (size_t t = 0, i = 0; estimate_has_paths(fitting->estimate) && t < model->n_years; t++) {
        i += i + 1 < index->n_points && index->points[i + 1].year == t ? 1 : 0;
        const double variance = variance_of(index, &index->points[i], extra);
        const double bias = model->settings.bias_correct ? variance / 2 : 0;
        estimate_set_index(fitting->estimate, k, t, draw,
                           unfished * exp(tape->years[t].log_depletion[lane] - bias),
                           sqrt(variance));
    }
}

void record_walkers(const Fitting *fitting, const Particles *particles, size_t first, size_t count,
                    size_t turn)
{
    const StateSpace *model = &fitting->model;
    Tape *tape = particles->mover.tape;
    particles->kernel->evaluate(model, particles->mover.passes, particles_batch(particles, 0),
                                tape);
    for (size_t lane = 0; lane < LANES; lane++) {
        const size_t draw = first + lane * count / LANES + turn;
        if (draw < first + (lane + 1) * count / LANES) {
            record_scalars(fitting, tape, lane, draw);
            for (size_t k = 0; k < model->n_indices; k++) {
                record_index(fitting, k, tape, lane, draw);
            }
            for (size_t t = 0; estimate_has_paths(fitting->estimate) && t < model->n_years; t++) {
                double values[PATH_COUNT];
                describe_year(fitting, tape, t, lane, values);
                estimate_set_history(fitting->estimate, t, draw, values);
            }
        }
    }
}

/* What the state-space model reports, and how it finds that on its tape. */
#include "base/words.h"
#include "em/models/state_space/kernel/kernel.h"
#include "em/models/state_space/state_space.h"

/* As a scalar of its own, after the quantities. */
static bool reports(const StateSpace *model, Parameter which)
{
    return which == PARAMETER_PROCESS ||
           (which >= (model->shape_is_m ? PARAMETER_SHAPE : PARAMETER_START) &&
            unknown_is_free(&model->parameters[which]));
}

/* In the order in which state_space_describe fills them. */
static void list_reported(const StateSpace *model, Instance *instance)
{
    static const char *const names[] = {[PARAMETER_SHAPE] = "m",
                                        [PARAMETER_START] = "initial_depletion",
                                        [PARAMETER_PROCESS] = "process_sd",
                                        [PARAMETER_F_SD] = "f_sd"};
    const Unknown *parameters = model->parameters;
    instance->reported[QUANTITY_R] = (Reported){.unknown = &parameters[PARAMETER_R], 1};
    instance->reported[model->size_is_msy ? QUANTITY_MSY : QUANTITY_K] =
        (Reported){.unknown = &parameters[PARAMETER_K], model->k_unit * model->catch_unit};
    instance->reported[QUANTITY_P] =
        (Reported){.unknown = model->shape_is_m ? NULL : &parameters[PARAMETER_SHAPE], 1};
    for (Parameter which = 0; which < PARAMETER_COUNT; which++) {
        const bool is_precision =
            which == PARAMETER_PROCESS && model->settings.process.is_on_precision;
        if (reports(model, which)) {
            instance_report(instance, (Reported){names[which], NULL, &parameters[which], 1,
                                                 .key = is_precision ? "process_precision" : NULL});
        }
    }
    if (model->depletion_year < model->n_years) {
        instance_report(instance, (Reported){"depletion", model->depletion_label.text,
                                             &model->known_depletion, 1, .key = "depletion"});
    }
    for (size_t k = 0; k < model->n_indices; k++) {
        const IndexModel *index = &model->indices[k];
        const char *name = model->n_indices > 1 ? model->data->names[k] : NULL;
        const bool has_prior = index->settings.catchability == Q_PRIOR;
        if (index->n_points > 0) {
            instance_report(
                instance, (Reported){"q", name, has_prior ? &index->given_q : NULL, 1, .key = "q"});
        }
        if (index->n_points > 0 && unknown_is_free(&index->extra)) {
            instance_report(instance,
                            (Reported){"extra_sd", name, &index->extra, 1,
                                       .key = index->settings.extra.is_on_precision ? "precision"
                                                                                    : "extra_sd"});
        }
    }
}

static void describe_year(const StateSpace *model, const Tape *tape, size_t t, size_t lane,
                          double values[PATH_COUNT])
{
    const Year *year = &tape->years[t];
    const double k = tape->k[lane] * model->catch_unit;
    const double depletion = exp((double)year->log_depletion[lane]);
    values[PATH_BIOMASS] = k * depletion;
    values[PATH_DEPLETION] = depletion;
    values[PATH_B_BMSY] = depletion / tape->peak[lane];
    const float per_r = model->settings.curve == CURVE_FLETCHER_SCHAEFER ? 2 : 1 + tape->p[lane];
    values[PATH_F_FMSY] =
        fmin(year->removed[lane] / depletion / (tape_r(model, tape, t)[lane] / per_r), F_FMSY_CAP);
    values[PATH_CATCH] = t < model->n_catches ? k * year->removed[lane] : model->data->catches[t];
    values[PATH_PROCESS_ERROR] = year->error[lane];
}

/* The stock's status is taken as the paths have it, so that the two agree to the last digit. */
static void describe_quantities(const StateSpace *model, const Tape *tape, size_t lane,
                                double *scalars)
{
    double values[PATH_COUNT];
    describe_year(model, tape, model->fished_year, lane, values);
    scalars[QUANTITY_F_FMSY] = values[PATH_F_FMSY];
    describe_year(model, tape, model->n_years - 1, lane, values);
    scalars[QUANTITY_DEPLETION] = values[PATH_DEPLETION];
    scalars[QUANTITY_B_BMSY] = values[PATH_B_BMSY];
    scalars[QUANTITY_R] = model->n_rates > 0 ? tape->quantities[QUANTITY_R][lane]
                                             : unknown_exact(&model->parameters[PARAMETER_R],
                                                             tape->quantities[QUANTITY_R][lane]);
    scalars[QUANTITY_P] =
        unknown_exact(&model->parameters[PARAMETER_SHAPE], tape->quantities[QUANTITY_P][lane]);
    scalars[QUANTITY_F_MSY] = tape->quantities[QUANTITY_F_MSY][lane];
    scalars[QUANTITY_MSY] = model->catch_unit * tape->quantities[QUANTITY_MSY][lane];
    if (model->size_is_msy && !unknown_is_free(&model->parameters[PARAMETER_K])) {
        scalars[QUANTITY_MSY] = model->catch_unit * model->parameters[PARAMETER_K].prior.a;
    }
    scalars[QUANTITY_K] = model->catch_unit * tape->quantities[QUANTITY_K][lane];
    scalars[QUANTITY_B_MSY] = model->catch_unit * tape->quantities[QUANTITY_B_MSY][lane];
}

static double variance_of(const IndexModel *index, const IndexPoint *point, double extra)
{
    return index->settings.extra_error == EXTRA_VARIANCE ? point->sd * point->sd + extra * extra
                                                         : pow(point->sd + point->share * extra, 2);
}

/* The log of what the index sees, over its level. */
static double log_seen(const IndexModel *index, const Year *year, size_t lane)
{
    const double state = year->log_depletion[lane];
    return index->view == 0
               ? state
               : state + log(biomass_ratio_at(&index->ratio, exp(state)) / index->ratio.middle);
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
        sum += weight * (point->log_value - log_seen(index, &tape->years[point->year], lane)) +
               (model->settings.bias_correct ? 0.5 : 0);
    }
    return sum / weights;
}

/* Returns its q. */
static double describe_index(const StateSpace *model, size_t k, const Tape *tape, size_t lane,
                             Estimate *estimate, size_t draw)
{
    const IndexModel *index = &model->indices[k];
    const double extra = tape->extra[k][lane];
    const double level = index->settings.catchability == Q_PLUG_IN
                             ? best_level(model, index, tape, lane, extra)
                             : tape->level[k][lane];
    const double unfished = index->n_points == 0 ? NAN : index->unit * exp(level);
    const bool is_fixed =
        index->settings.catchability == Q_PRIOR && !unknown_is_free(&index->given_q);

    /* A year without a value has the SD of the one before it, or of the first. */
    for (size_t t = 0, i = 0; estimate != NULL && t < model->n_years; t++) {
        i += i + 1 < index->n_points && index->points[i + 1].year == t ? 1 : 0;
        const double variance = variance_of(index, &index->points[i], extra);
        const double bias = model->settings.bias_correct ? variance / 2 : 0;
        estimate_set_index(estimate, k, t, draw,
                           unfished * exp(log_seen(index, &tape->years[t], lane) - bias),
                           sqrt(variance));
    }
    return is_fixed ? index->settings.q.a
                    : unfished / (tape->k[lane] * model->catch_unit * index->ratio.middle);
}

void state_space_describe(const void *state_space, const void *memory, size_t lane, double *scalars,
                          Estimate *estimate, size_t draw)
{
    const StateSpace *model = state_space;
    const Tape *tape = memory;
    describe_quantities(model, tape, lane, scalars);
    double *next = scalars + QUANTITY_COUNT;
    for (Parameter which = 0; which < PARAMETER_COUNT; which++) {
        if (reports(model, which)) {
            *next++ = unknown_exact(&model->parameters[which], tape->parameters[which][lane]);
        }
    }
    if (model->depletion_year < model->n_years) {
        *next++ = exp((double)tape->years[model->depletion_year].log_depletion[lane]);
    }
    for (size_t k = 0; k < model->n_indices; k++) {
        const IndexModel *index = &model->indices[k];
        const double q = describe_index(model, k, tape, lane, estimate, draw);
        if (index->n_points > 0) {
            *next++ = q;
        }
        if (index->n_points > 0 && unknown_is_free(&index->extra)) {
            *next++ = tape->extra[k][lane];
        }
    }
    for (size_t t = 0; estimate != NULL && t < model->n_years; t++) {
        double values[PATH_COUNT];
        describe_year(model, tape, t, lane, values);
        estimate_set_history(estimate, t, draw, values);
    }
}

static const char *name_model(const Model *model, const StateSpace *made, Arena *arena,
                              Error *error)
{
    static const char *const catches[] = {"exact catch", "lognormal error in catch",
                                          "catch fitted through estimated F"};
    static const char *const catchabilities[] = {"a prior flat in log q", "a prior flat in q",
                                                 "q plugged in", "a given prior on q"};
    const StateSpaceSettings *settings = &made->settings;
    const Catchability first = made->indices[0].settings.catchability;
    bool is_shared = true;
    for (size_t k = 1; k < made->n_indices; k++) {
        is_shared = is_shared && made->indices[k].settings.catchability == first;
    }
    const char *q = is_shared ? catchabilities[first] : "a prior on q that differs by index";
    const char *curve = shape_name(&model->shape);
    if (curve != NULL &&
        (settings->curve != CURVE_FLETCHER_SCHAEFER || word_is(curve, "Schaefer"))) {
        return arena_printf(arena, error, "State-space %s model with %s and %s", curve,
                            catches[settings->catch_error], q);
    }
    Distribution m = model->shape.prior;
    m.a = m.family == FAMILY_FIXED ? round(m.a * 1000) / 1000 : m.a;
    return arena_printf(arena, error, "State-space %s model with %s = %s, %s and %s",
                        settings->curve == CURVE_FLETCHER_SCHAEFER ? "Fletcher-Schaefer"
                                                                   : "Pella-Tomlinson",
                        model->shape.is_on_m ? "m" : "p", distribution_text(&m).text,
                        catches[settings->catch_error], q);
}

bool state_space_make(StateSpace *model, const FitRequest *request, const SelectTerms *selection,
                      Arena *arena, Instance *instance, Error *error)
{
    if (!state_space_init(model, request, selection, arena, error)) {
        return false;
    }
    const CpuPath cpu = model->settings.cpu;
    instance->model = model;
    instance->batched = (BatchTarget){
        model,
        model->n_parameters,
        model->n_states + model->n_catches + model->n_rates,
        .tape_size = tape_size(model),
        .cost = (double)model->n_years,
        .cpu = cpu,
        .n_values = QUANTITY_H,
        .evaluate = CPU_PICK(cpu, state_space_avx512, state_space_avx2, state_space_portable)};
    state_space_expect(model, instance->batched.start);
    list_reported(model, instance);
    instance->describe = state_space_describe;
    instance->project = state_space_project;
    return true;
}

bool state_space_instantiate(const FitRequest *request, Arena *arena, Instance *instance,
                             Error *error)
{
    StateSpace *model = arena_array(arena, 1, sizeof *model, error);
    if (model == NULL || !state_space_make(model, request, NULL, arena, instance, error)) {
        return false;
    }
    /* A catch is about a tenth of the stock. */
    const double by_catch = model->n_catches > 0 ? model->settings.catch_sd / 10 : 0;
    if (fmax(unknown_quantile(&model->parameters[PARAMETER_PROCESS], 0.5), by_catch) <
        LEAST_SAFE_SD) {
        instance->mixing_remedy = THIN_RIDGE_REMEDY;
        instance->verify = state_space_seek_ridge;
    }
    instance->description = name_model(request->model, model, arena, error);
    return instance->description != NULL;
}

/* What the age-structured model reports, and how it finds that on its tape. */
#include "em/inference/normaliser.h"
#include "em/models/age_structured/kernel/kernel.h"

enum { SCALAR_R0 = QUANTITY_COUNT };

static const size_t SIZED[] = {
    [SIZE_K] = QUANTITY_K, [SIZE_MSY] = QUANTITY_MSY, [SIZE_R0] = SCALAR_R0};

/* The scalar over the variable of its prior. */
static double unit_of_size(const AgeModel *model)
{
    return model->size_kind == SIZE_R0 ? 1 : model->catch_unit / model->size_unit;
}

/* As a scalar of its own, after R0. */
static bool reports(const AgeModel *model, AgeParameter which)
{
    return which != AGE_STEEPNESS && unknown_is_free(&model->parameters[which]);
}

/* In the order in which `describe` fills them. */
static void list_reported(const AgeModel *model, Instance *instance)
{
    static const char *const names[] = {"h", "mortality_scale", "recruitment_sd",
                                        "cpue_autocorrelation", "initial_f"};
    instance->reported[QUANTITY_H] = (Reported){.unknown = &model->parameters[AGE_STEEPNESS], 1};
    instance_report(instance, (Reported){.name = "r0"});
    if (model->size_kind != SIZE_DEPLETION) {
        instance->reported[SIZED[model->size_kind]].unknown = &model->size;
        instance->reported[SIZED[model->size_kind]].unit = unit_of_size(model);
    }
    for (AgeParameter which = 0; which < AGE_PARAMETERS; which++) {
        if (reports(model, which)) {
            instance_report(instance,
                            (Reported){names[which], .unknown = &model->parameters[which], 1});
        }
    }
    for (size_t k = 0; k < model->data->n_indices; k++) {
        const AgeIndex *index = &model->indices[k];
        const char *name = model->data->n_indices > 1 ? model->data->names[k] : NULL;
        if (index->n_points > 0) {
            instance_report(instance, (Reported){"q", .suffix = name});
        }
        if (index->n_points > 0 && unknown_is_free(&index->extra)) {
            instance_report(instance,
                            (Reported){"extra_sd", name, &index->extra, 1,
                                       .key = index->extra.power != 1 ? "precision" : "extra_sd"});
        }
    }
}

static void describe_year(const AgeModel *model, const AgeTape *tape, size_t t, size_t lane,
                          double values[PATH_COUNT])
{
    const AgeRows at = age_rows(model);
    const double status = exp((double)age_tape_reading(model, tape, GAUGE_STATUS, t)[lane]);
    const double f = exp((double)tape->rows[at.f + t][lane] +
                         age_tape_reading(model, tape, GAUGE_DIRECTED, t)[lane] -
                         age_tape_reading(model, tape, GAUGE_EXPLOITABLE, t)[lane]);
    const double sd = tape->parameters[AGE_RECRUITMENT_SD][lane];
    values[PATH_BIOMASS] = model->catch_unit * tape->recruits[lane] * status;
    values[PATH_DEPLETION] = status / tape->unfished_status[lane];
    values[PATH_B_BMSY] = status / tape->status_at_msy[lane];
    values[PATH_F_FMSY] = fmin(f / tape->quantities[QUANTITY_F_MSY][lane], F_FMSY_CAP);
    values[PATH_CATCH] = model->data->catches[t];
    values[PATH_PROCESS_ERROR] = tape->rows[at.deviations + model->n_early + t][lane] + sd * sd / 2;
}

/* A year without a value has the SD of the one before it, or of the first. */
static void describe_index(const AgeModel *model, size_t k, const AgeTape *tape, size_t lane,
                           Estimate *estimate, size_t draw)
{
    const AgeIndex *index = &model->indices[k];
    const double unit = index->n_points > 0 ? index->unit : NAN;
    for (size_t t = 0, i = 0; t < model->n_years; t++) {
        i += i + 1 < index->n_points && index->points[i + 1].year == t ? 1 : 0;
        estimate_set_index(estimate, k, t, draw,
                           unit * exp((double)tape->level[k][lane] +
                                      age_tape_reading(model, tape, GAUGE_INDICES + k, t)[lane]),
                           sqrt(index->points[i].variance + pow(tape->extra[k][lane], 2)));
    }
}

static void describe_paths(const AgeModel *model, const AgeTape *tape, size_t lane,
                           Estimate *estimate, size_t draw)
{
    for (size_t t = 0; t < model->n_years; t++) {
        double values[PATH_COUNT];
        describe_year(model, tape, t, lane, values);
        estimate_set_history(estimate, t, draw, values);
    }
    for (size_t k = 0; k < model->data->n_indices; k++) {
        describe_index(model, k, tape, lane, estimate, draw);
    }
    AgeDraw *kept = &model->draws[draw];
    *kept = (AgeDraw){model->catch_unit * tape->recruits[lane],
                      tape->unfished_output[lane],
                      tape->unfished_status[lane],
                      tape->status_at_msy[lane],
                      {0}};
    for (AgeParameter which = 0; which < AGE_PARAMETERS; which++) {
        kept->parameters[which] = tape->parameters[which][lane];
    }
    const size_t count = model->fishery.layout.stock.count;
    for (size_t c = 0; c < count; c++) {
        model->numbers[draw * count + c] = tape->rows[age_rows(model).numbers + c][lane];
    }
}

/* The stock's status is taken as the paths have it, so that the two agree to the last digit. */
static void describe(const void *age_model, const void *memory, size_t lane, double *scalars,
                     Estimate *estimate, size_t draw)
{
    const AgeModel *model = age_model;
    const AgeTape *tape = memory;
    double values[PATH_COUNT];
    describe_year(model, tape, model->known_years - 1, lane, values);
    scalars[QUANTITY_F_FMSY] = values[PATH_F_FMSY];
    describe_year(model, tape, model->n_years - 1, lane, values);
    scalars[QUANTITY_DEPLETION] = values[PATH_DEPLETION];
    scalars[QUANTITY_B_BMSY] = values[PATH_B_BMSY];
    scalars[QUANTITY_MSY] = model->catch_unit * tape->quantities[QUANTITY_MSY][lane];
    scalars[QUANTITY_K] = model->catch_unit * tape->quantities[QUANTITY_K][lane];
    scalars[QUANTITY_B_MSY] = model->catch_unit * tape->quantities[QUANTITY_B_MSY][lane];
    scalars[QUANTITY_F_MSY] = tape->quantities[QUANTITY_F_MSY][lane];
    scalars[QUANTITY_H] =
        unknown_exact(&model->parameters[AGE_STEEPNESS], tape->quantities[QUANTITY_H][lane]);
    const double thousands = model->catch_unit * tape->recruits[lane];
    double *next = scalars + SCALAR_R0;
    *next++ = 1000 * thousands;
    if (model->anchor == ANCHOR_SIZE && !unknown_is_free(&model->size)) {
        scalars[SIZED[model->size_kind]] = model->size.prior.a * unit_of_size(model);
    }
    for (AgeParameter which = 0; which < AGE_PARAMETERS; which++) {
        if (reports(model, which)) {
            *next++ = tape->parameters[which][lane];
        }
    }
    for (size_t k = 0; k < model->data->n_indices; k++) {
        const AgeIndex *index = &model->indices[k];
        if (index->n_points > 0) {
            *next++ = index->unit * exp((double)tape->level[k][lane]) / thousands;
        }
        if (index->n_points > 0 && unknown_is_free(&index->extra)) {
            *next++ = tape->extra[k][lane];
        }
    }
    if (estimate != NULL) {
        describe_paths(model, tape, lane, estimate, draw);
    }
    if (model->known != NULL) {
        age_keep_stock(model, tape, lane, draw);
    }
}

static double find_log_normaliser(const AgeModel *model)
{
    double sum = model->anchor == ANCHOR_FISHING ? normaliser_of_variable(&model->size)
                 : unknown_is_free(&model->size) ? normaliser_of_coordinate(&model->size)
                                                 : -log(2 * M_PI) / 2;
    for (AgeParameter which = 0; which < AGE_PARAMETERS; which++) {
        sum += normaliser_of_coordinate(&model->parameters[which]);
    }
    for (size_t k = 0; k < model->data->n_indices; k++) {
        sum +=
            model->indices[k].n_points > 0 ? normaliser_of_coordinate(&model->indices[k].extra) : 0;
    }
    return sum;
}

static bool note_fleets(const void *age_model, const FitRequest *request, Estimate *estimate,
                        Error *error)
{
    (void)error;
    age_gears_doubt(&((const AgeModel *)age_model)->fishery.gears, request->model, estimate);
    return true;
}

static bool make_room_for_draws(AgeModel *model, Arena *arena, Error *error)
{
    const size_t n_draws = model->model->nuts.chains * model->model->nuts.draws;
    model->draws = arena_array(arena, n_draws, sizeof *model->draws, error);
    model->numbers = arena_array(arena, n_draws,
                                 model->fishery.layout.stock.count * sizeof *model->numbers, error);
    return model->draws != NULL && model->numbers != NULL;
}

bool age_instantiate(const FitRequest *request, Arena *arena, Instance *instance, Error *error)
{
    AgeModel *model = arena_array(arena, 1, sizeof *model, error);
    BatchTarget *target = &instance->batched;
    if (model == NULL || !age_model_init(model, request, target->start, arena, error)) {
        return false;
    }
    target->model = instance->model = model;
    target->n_parameters = model->n_parameters;
    target->n_scores = model->n_scores + model->data->n_indices;
    target->cost = (double)(3 * model->n_years * model->fishery.layout.stock.count);
    target->least_efficiency = 0.1;
    target->spares_evaluations = true;
    target->n_values = QUANTITY_COUNT;
    target->log_normaliser = find_log_normaliser(model);
    target->evaluate =
        CPU_PICK(CPU_AUTO, age_structured_avx512, age_structured_avx2, age_structured_portable);
    const bool has_paths = request->detail == DETAIL_FULL;
    if (!age_find_mix(model, target, error) ||
        !age_read_out(model, has_paths ? READOUT_PATHS : READOUT_END, arena, error) ||
        (has_paths && !make_room_for_draws(model, arena, error)) ||
        (model->known != NULL && !age_begin_stocks(model, error))) {
        return false;
    }
    target->tape_size = age_tape_size(model);
    list_reported(model, instance);
    instance->describe = describe;
    instance->project = age_project;
    instance->description = model->n_scores > 0
                                ? "Age-structured model with recruitment variation and exact catch"
                                : "Age-structured model with exact catch";
    instance->verify = note_fleets;
    return true;
}

#include "em/models/age_structured/model.h"

#include "em/inference/expect.h"
#include "em/model_keys.h"

/* In its log. A size that is known better than this is itself a coordinate. */
#define NARROW_SIZE 0.02

static bool init_index(AgeModel *self, size_t k, Arena *arena, Error *error)
{
    const Observations *data = self->data;
    AgeIndex *index = &self->indices[k];
    index->points = arena_array(arena, data->n_years, sizeof *index->points, error);
    if (index->points == NULL || observations_index_points(data, k) < 2) {
        return index->points != NULL;
    }
    double fixed = 0;
    SdPrior extra;
    age_index_errors(self->model, self->fishery.gears.section_of[k], &fixed, &extra);
    index->extra = unknown_make(extra.prior, extra.is_on_precision ? -0.5 : 1, &self->n_parameters);
    fixed = model_fixed_sd(fixed, data->has_se[k]);
    for (size_t t = 0; t < data->n_years; t++) {
        const double sd = hypot(data->has_se[k] ? data->se[k][t] : 0, fixed);
        if (isnan(data->index[k][t])) {
            continue;
        }
        if (sd == 0 && !(unknown_quantile(&index->extra, 0.5) > 0)) {
            return model_refuse_exact_index(error);
        }
        index->unit = index->n_points == 0 ? data->index[k][t] : index->unit;
        index->points[index->n_points++] =
            (AgePoint){t, 0, logf((float)(data->index[k][t] / index->unit)), (float)(sd * sd)};
    }
    self->n_points += index->n_points;
    return true;
}

static bool init_parameters(AgeModel *self, Error *error)
{
    const AgeSettings *settings = age_settings(self->model);
    Distribution steepness;
    if (!model_steepness_on(self->model, &settings->life.recruitment, &steepness, error)) {
        return false;
    }
    const Distribution priors[] = {steepness, settings->mortality_scale, settings->recruitment_sd,
                                   settings->autocorrelation, settings->initial_f};
    for (AgeParameter which = 0; which < AGE_PARAMETERS; which++) {
        self->parameters[which] = unknown_make(priors[which], 1, &self->n_parameters);
    }
    return true;
}

/* It takes the first coordinate, even if it is fixed. */
static void init_size(AgeModel *self)
{
    const Model *model = self->model;
    const AgeSettings *settings = age_settings(model);
    self->n_parameters = 1;
    if (self->known != NULL && self->known->has_depletion) {
        self->size_kind = SIZE_DEPLETION;
        self->anchor = ANCHOR_DEPLETION;
        self->size = unknown_make(self->known->depletion, 1, &(size_t){0});
        return;
    }
    self->size_kind = settings->size_is_r0                  ? SIZE_R0
                      : model->k_unit == MSY_IN_MAX_CATCHES ? SIZE_MSY
                                                            : SIZE_K;
    self->size_unit = settings->size_is_r0                ? 1000 * self->catch_unit
                      : model->k_unit == K_IN_CATCH_UNITS ? self->catch_unit
                                                          : 1;
    self->size = unknown_make(settings->size_is_r0 ? settings->r0 : model->k, 1, &(size_t){0});
    self->anchor = expect_log(&self->size.prior).sd < NARROW_SIZE ? ANCHOR_SIZE : ANCHOR_FISHING;
}

/* The catch over about half of the unfished stock, by the middle of each prior. */
static Normal expect_fishing(const AgeModel *self)
{
    const Stock *stock = &self->fishery.reference;
    const double unfished = stock->unfished.biomass[BIOMASS_EXPLOITABLE];
    const double each[] = {[SIZE_K] = unfished, [SIZE_MSY] = stock->at_msy.yield, [SIZE_R0] = 1};
    const Normal size = expect_log(&self->size.prior);
    const double log_k = size.mean + log(unfished / each[self->size_kind] / self->size_unit);
    return (Normal){fmin(-log_k, 0), hypot(fmin(size.sd, 2), 0.8)};
}

static void expect_all(const AgeModel *self, Normal *start)
{
    start[0] = self->anchor == ANCHOR_FISHING ? expect_fishing(self) : (Normal){0, 1};
    if (self->anchor != ANCHOR_FISHING) {
        expect_unknown(&self->size, start);
    }
    for (AgeParameter which = 0; which < AGE_PARAMETERS; which++) {
        expect_unknown(&self->parameters[which], start);
    }
    for (size_t k = 0; k < self->data->n_indices; k++) {
        if (self->indices[k].n_points > 0) {
            expect_unknown(&self->indices[k].extra, start);
        }
    }
}

static void init_catches(AgeModel *self)
{
    const Observations *data = self->data;
    self->n_years = data->n_years;
    self->known_years = observations_catch_years(data);
    self->catch_unit = observations_max_catch(data);
    for (size_t t = 0; t < data->n_years; t++) {
        const float caught = (float)(data->catches[t] / self->catch_unit);
        self->is_fished[t] = caught > 1e-12F;
        self->log_catches[t] = self->is_fished[t] ? logf(caught) : 0;
        self->n_fished += self->is_fished[t] ? 1 : 0;
    }
}

static bool init_fishery(AgeModel *self, Arena *arena, Error *error)
{
    const AgeSettings *settings = age_settings(self->model);
    AgeFishery *fishery = &self->fishery;
    fishery->data = self->data;
    fishery->status = self->model->status_biomass;
    fishery->status_year = self->known != NULL ? self->known->depletion_year : self->n_years - 1;
    fishery->fits_status = self->anchor == ANCHOR_DEPLETION;
    fishery->counts_discards = !self->model->catch_is_landed;
    for (size_t k = 0; k < self->data->n_indices; k++) {
        fishery->powers[k] = self->known != NULL ? self->known->powers[k] : 1;
    }
    LifeHistory life = settings->life;
    life.recruitment.steepness = unknown_quantile(&self->parameters[AGE_STEEPNESS], 0.5);
    if (!model_check_maturity(self->model, &life, error) ||
        !age_gears_load(&fishery->gears, settings->settings, settings->scenario, &life, error)) {
        return false;
    }
    if (self->known != NULL) {
        departure_change_fleets(&self->known->departure, &life, fishery->gears.fleets,
                                fishery->gears.n_fleets);
    }
    return age_gears_match(&fishery->gears, self->data, error) &&
           age_fishery_init(fishery, &life, arena, error);
}

bool age_model_init(AgeModel *self, const FitRequest *request, Normal *start, Arena *arena,
                    Error *error)
{
    const AgeStocks *stocks = age_settings(request->model)->stocks;
    self->data = request->data;
    self->model = request->model;
    self->known = stocks != NULL ? &stocks->known : NULL;
    init_catches(self);
    init_size(self);
    bool ok = init_parameters(self, error) && init_fishery(self, arena, error);
    for (size_t k = 0; ok && k < self->data->n_indices; k++) {
        ok = init_index(self, k, arena, error);
    }
    if (ok) {
        expect_all(self, start);
    }
    return ok && age_init_deviations(
                     self, population_mean_mortality(&self->fishery.reference.schedule, false),
                     arena, error);
}

bool age_read_out(AgeModel *self, Readout readout, Arena *arena, Error *error)
{
    if (!age_fishery_lay_out(&self->fishery, readout, arena, error) ||
        !age_fishery_sketch(&self->fishery, arena, &self->sketch, error)) {
        return false;
    }
    for (size_t k = 0; k < self->data->n_indices; k++) {
        const AgeIndex *index = &self->indices[k];
        for (AgePoint *point = index->points; point < index->points + index->n_points; point++) {
            point->reading = self->fishery.years[point->year].readings[GAUGE_INDICES + k];
        }
    }
    return true;
}

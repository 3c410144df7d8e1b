#include "em/models/age_structured/model.h"

#include "em/inference/expect.h"
#include "stock/equilibrium.h"

/* In its log. A size that is known better than this is itself a coordinate. */
#define NARROW_SIZE 0.02

static bool init_index(AgeModel *self, size_t k, Arena *arena, Error *error)
{
    const Observations *data = self->data;
    const AgeSettings *settings = age_settings(self->model);
    AgeIndex *index = &self->indices[k];
    index->points = arena_array(arena, data->n_years, sizeof *index->points, error);
    if (index->points == NULL || observations_index_points(data, k) < 2) {
        return index->points != NULL;
    }
    index->extra = unknown_make(settings->extra.prior, settings->extra.is_on_precision ? -0.5 : 1,
                                &self->n_parameters);
    const double usual = data->has_se[k] ? 0 : 0.1;
    const double fixed = isnan(settings->fixed_sd) ? usual : settings->fixed_sd;
    for (size_t t = 0; t < data->n_years; t++) {
        const double sd = hypot(data->has_se[k] ? data->se[k][t] : 0, fixed);
        if (isnan(data->index[k][t])) {
            continue;
        }
        if (sd == 0 && !(unknown_quantile(&index->extra, 0.5) > 0)) {
            return FAIL_INPUT(error, "an index would have no error at all; give it SEs, or set "
                                     "fixed_sd or extra_sd above 0");
        }
        index->unit = index->n_points == 0 ? data->index[k][t] : index->unit;
        index->points[index->n_points++] =
            (AgePoint){t, logf((float)(data->index[k][t] / index->unit)), (float)(sd * sd)};
    }
    self->n_points += index->n_points;
    return true;
}

/* The faster a stock turns over, the shorter the waves of recruitment that show in its biomass. */
static size_t count_waves(const AgeModel *self, const Stock *stock)
{
    enum { FEWEST = 8, MOST = 32 };
    Population unfished;
    population_steady(&unfished, &stock->schedule, 1, 0);
    double biomass = 0;
    double dying = 0;
    for (size_t age = 0; age < stock->schedule.n_ages; age++) {
        const AgeClass *class = &stock->schedule.at[SEX_FEMALE][age];
        biomass += unfished.numbers[SEX_FEMALE][age] * class->selected_weight;
        dying += unfished.numbers[SEX_FEMALE][age] * class->selected_weight * class->mortality;
    }
    const double share = 0.15 + (biomass > 0 ? dying / biomass : 0);
    return (size_t)fmin(fmax(share * (double)self->n_deviations, FEWEST), MOST);
}

static bool init_waves(AgeModel *self, const Stock *stock, Arena *arena, Error *error)
{
    const bool varies = unknown_quantile(&self->parameters[AGE_RECRUITMENT_SD], 0.9) > 0;
    const bool starts_fished = unknown_quantile(&self->parameters[AGE_INITIAL_F], 0.9) > 0;
    self->n_early = varies && starts_fished && self->stock.n_ages > 2 ? self->stock.n_ages - 2 : 0;
    const size_t n = self->n_deviations = varies ? self->n_early + self->n_years : 0;
    /* With the size given, the stock may collapse on the way to the waves' mode. */
    self->most_waves = self->n_points == 0 || self->samples_size ? 0
                       : n < MOST_WAVES                          ? n
                                                                 : MOST_WAVES;
    self->usual_waves = count_waves(self, stock);
    self->waves = arena_array(arena, self->most_waves * n, sizeof *self->waves, error);
    for (size_t j = 0; self->waves != NULL && j < self->most_waves; j++) {
        for (size_t i = 0; i < n; i++) {
            self->waves[j * n + i] = (float)(sqrt((j > 0 ? 2 : 1) / (double)n) *
                                             cos(M_PI * (double)j * ((double)i + 0.5) / (double)n));
        }
    }
    return self->waves != NULL;
}

static bool init_parameters(AgeModel *self, Error *error)
{
    const AgeSettings *settings = age_settings(self->model);
    const Recruitment *curve = &settings->life.recruitment;
    Distribution steepness = self->model->steepness;
    const double least = recruitment_min_steepness(curve) + (LOWEST_STEEPNESS - 0.2);
    if (!distribution_truncate(&steepness, least, recruitment_max_steepness(curve))) {
        return FAIL_INPUT(error,
                          "this stock-recruit curve needs a steepness from %.3g to %.3g; change "
                          "the prior on steepness",
                          least, fmin(recruitment_max_steepness(curve), 1));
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
    self->size_kind = settings->size_is_r0                  ? SIZE_R0
                      : model->k_unit == MSY_IN_MAX_CATCHES ? SIZE_MSY
                                                            : SIZE_K;
    self->size_unit = settings->size_is_r0                ? 1000 * self->catch_unit
                      : model->k_unit == K_IN_CATCH_UNITS ? self->catch_unit
                                                          : 1;
    self->size = unknown_make(settings->size_is_r0 ? settings->r0 : model->k, 1, &(size_t){0});
    self->samples_size = expect_log(&self->size.prior).sd < NARROW_SIZE;
    self->n_parameters = 1;
}

/* The catch over about half of the unfished stock, by the middle of each prior. */
static Normal expect_fishing(const AgeModel *self, const Stock *stock)
{
    const double unfished = stock->unfished.biomass[BIOMASS_EXPLOITABLE];
    const double each[] = {[SIZE_K] = unfished, [SIZE_MSY] = stock->at_msy.yield, [SIZE_R0] = 1};
    const Normal size = expect_log(&self->size.prior);
    const double log_k = size.mean + log(unfished / each[self->size_kind] / self->size_unit);
    return (Normal){fmin(-log_k, 0), hypot(fmin(size.sd, 2), 0.8)};
}

bool age_model_init(AgeModel *self, const FitRequest *request, Normal *start, Arena *arena,
                    Error *error)
{
    const Observations *data = self->data = request->data;
    self->model = request->model;
    self->n_years = data->n_years;
    self->known_years = observations_catch_years(data);
    self->catch_unit = observations_max_catch(data);
    for (size_t t = 0; t < data->n_years; t++) {
        const float caught = (float)(data->catches[t] / self->catch_unit);
        self->is_fished[t] = caught > 1e-12F;
        self->log_catches[t] = self->is_fished[t] ? logf(caught) : 0;
        self->n_fished += self->is_fished[t] ? 1 : 0;
    }
    init_size(self);
    LifeHistory life = age_settings(self->model)->life;
    if (self->model->status_biomass == BIOMASS_MATURE && !life_history_tells_maturity(&life)) {
        return FAIL_INPUT(error, "age_structured gives the status of the mature biomass, which "
                                 "fecundity_at_age does not tell; add maturity_at_age to [stock]");
    }
    Stock *stock = arena_array(arena, 1, sizeof *stock, error);
    if (stock == NULL || !init_parameters(self, error)) {
        return false;
    }
    life.log_r0 = 0;
    life.fleets = self->model->fleets;
    life.recruitment.steepness = unknown_quantile(&self->parameters[AGE_STEEPNESS], 0.5);
    bool ok = stock_init_quickly(stock, &life, error);
    for (size_t k = 0; ok && k < data->n_indices; k++) {
        ok = init_index(self, k, arena, error);
        if (ok && self->indices[k].n_points > 0) {
            expect_unknown(&self->indices[k].extra, start);
        }
    }
    if (!ok) {
        return false;
    }
    lane_stock_fill(&self->stock, &stock->schedule, life.recruitment, self->model->status_biomass);
    columns_fill(&self->columns, &stock->schedule);
    start[0] = self->samples_size ? (Normal){0, 1} : expect_fishing(self, stock);
    if (self->samples_size) {
        expect_unknown(&self->size, start);
    }
    for (AgeParameter which = 0; which < AGE_PARAMETERS; which++) {
        expect_unknown(&self->parameters[which], start);
    }
    return init_waves(self, stock, arena, error);
}

/* The fast form: the operating model's own yearly step, with the catch known and no
 * process error. Numbers are per unfished recruit, and carry their derivatives forward. */
#include "em/model_keys.h"
#include "em/models/aspm/aspm.h"
#include "stock/equilibrium.h"
#include "stock/step.h"

enum { BY_SIZE, BY_STEEPNESS, BY_COUNT };

/* A catch that would need more than HIGHEST_F is missed, at the cost of a lognormal error this
 * wide. */
#define SHORTFALL_SD 0.05

typedef struct {
    const Observations *data;
    const Model *model;
    Stock stock; /* with R0 of a thousand, so that its tonnes are kg per recruit */
    Columns columns;
    ByClass start; /* per recruit, under the initial F */
    double start_spr;
    Unknown unknowns[BY_COUNT];
    double unit, barrier;
} Fast;

typedef struct {
    double value, by[BY_COUNT];
} Tangent;

typedef struct {
    double f, yield, status;
    Tangent log_biomass; /* exploitable */
} FastYear;

typedef struct {
    double k, h;
    double log_q[MAX_INDICES], sd[MAX_INDICES];
    FastYear years[];
} FastTape;

static double thousands_of_recruits(const Fast *self, double k)
{
    return k / self->stock.unfished.biomass[BIOMASS_EXPLOITABLE];
}

/* The year as the likelihood needs it. Adds any cost of a missed catch. */
static FastYear weigh_year(const Fast *self, const YearResult *result, const Change *changes,
                           Tangent *density)
{
    const StockState *state = &result->state;
    const Biomass kind = self->model->status_biomass;
    const double biomass = state->biomass[BIOMASS_EXPLOITABLE];
    const double shortfall =
        result->is_supplied ? 0 : log(result->fishing.removal.total / state->yield) / SHORTFALL_SD;
    FastYear year = {state->f,
                     state->yield,
                     state->biomass[kind] / self->stock.unfished.biomass[kind],
                     {log(biomass), {0}}};
    density->value -= shortfall * shortfall / 2;
    for (size_t by = 0; by < BY_COUNT; by++) {
        year.log_biomass.by[by] = changes[by].exploitable / biomass;
        density->by[by] -=
            shortfall * ((by == BY_SIZE ? -1 : 0) - year.log_biomass.by[by]) / SHORTFALL_SD;
    }
    return year;
}

/* A year beyond the known catches: its F, or else, if that is NaN, its catch. */
typedef struct {
    double f, caught;
} Later;

/* The known catches, and then `n_later` more years. */
static bool project(const Fast *self, const Later *later, size_t n_later, FastTape *tape,
                    Tangent *density)
{
    const Columns *columns = &self->columns;
    const double unfished = self->stock.unfished.biomass[BIOMASS_OUTPUT];
    const Recruitment curve = {CURVE_BEVERTON_HOLT, .steepness = tape->h};
    const Conditions conditions = {
        columns, columns, 1, &(double){1}, &(double){0}, .recruitment = &curve, 1, unfished};
    const Recruits steady = beverton_holt_steady(tape->h, self->start_spr);
    ByClass numbers;
    Change changes[BY_COUNT];
    for (size_t c = 0; c < columns->count; c++) {
        numbers[c] = self->start[c] * steady.value;
        changes[BY_SIZE].numbers[c] = 0;
        changes[BY_STEEPNESS].numbers[c] = self->start[c] * steady.by_steepness;
    }
    changes[BY_SIZE].recruits = changes[BY_STEEPNESS].caught = 0;
    const size_t known = observations_catch_years(self->data);
    for (size_t t = 0; steady.value > 0 && t < known + n_later; t++) {
        const Later now = t < known ? (Later){NAN, self->data->catches[t]} : later[t - known];
        const double wanted = now.caught / thousands_of_recruits(self, tape->k);
        const Removal removal = {isnan(now.f) ? REMOVAL_TONNES : REMOVAL_F,
                                 isnan(now.f) ? wanted : now.f, .most_f = HIGHEST_F,
                                 .counts_discards = true};
        YearResult result;
        step_year(&conditions, 1, removal, numbers, &result);
        const Recruits young =
            beverton_holt(tape->h, result.state.biomass[BIOMASS_OUTPUT] / unfished);
        changes[BY_SIZE].caught = -wanted;
        changes[BY_STEEPNESS].recruits = young.by_steepness;
        step_differentiate(&result, young.by_spawners / unfished, changes, BY_COUNT);
        tape->years[t] = weigh_year(self, &result, changes, density);
    }
    return steady.value > 0;
}

/* With q and the precision integrated out, as for the production models. */
static void weigh_index(const Fast *self, size_t k, FastTape *tape, Tangent *density)
{
    const Distribution *precision = &self->model->precision;
    const double n = (double)observations_index_points(self->data, k);
    double deviations[MAX_YEARS];
    double mean = 0;
    for (size_t t = 0; t < self->data->n_years; t++) {
        deviations[t] = log(self->data->index[k][t]) - tape->years[t].log_biomass.value;
        mean += isnan(self->data->index[k][t]) ? 0 : deviations[t] / n;
    }
    Tangent squares = {0};
    for (size_t t = 0; t < self->data->n_years; t++) {
        const double residual = isnan(self->data->index[k][t]) ? 0 : deviations[t] - mean;
        squares.value += residual * residual;
        for (size_t by = 0; by < BY_COUNT; by++) {
            squares.by[by] -= 2 * residual * tape->years[t].log_biomass.by[by];
        }
    }
    const double power = precision->a + fmax(n - 1, 0) / 2;
    const double rate = precision->b + squares.value / 2;
    density->value -= power * log(rate);
    for (size_t by = 0; by < BY_COUNT; by++) {
        density->by[by] -= power * squares.by[by] / (2 * rate);
    }
    tape->log_q[k] = n < 2 ? NAN : mean;
    tape->sd[k] = sqrt(rate / power);
}

static double log_density(const void *model, const double *x, double *gradient, void *memory)
{
    const Fast *self = model;
    FastTape *tape = memory;
    Tangent density = {0};
    const Dual size =
        unknown_read(&self->unknowns[BY_SIZE], x, self->barrier, &density.value, gradient);
    const Dual h =
        unknown_read(&self->unknowns[BY_STEEPNESS], x, self->barrier, &density.value, gradient);
    tape->k = size.value * self->unit;
    tape->h = h.value;
    const size_t known = observations_catch_years(self->data);
    const Later repeated = {NAN, self->data->catches[known - 1]};
    if (!project(self, &repeated, self->data->n_years - known, tape, &density)) {
        return -INFINITY;
    }
    for (size_t k = 0; k < self->data->n_indices; k++) {
        weigh_index(self, k, tape, &density);
    }
    unknown_adjoint(&self->unknowns[BY_SIZE], size, density.by[BY_SIZE] / size.value, gradient);
    unknown_adjoint(&self->unknowns[BY_STEEPNESS], h, density.by[BY_STEEPNESS], gradient);
    return density.value;
}

static void start(const void *model, double size, const gsl_rng *rng, double *x)
{
    const Fast *self = model;
    unknown_place(&self->unknowns[BY_SIZE], unknown_quantile(&self->unknowns[BY_SIZE], size), x);
    unknown_place(
        &self->unknowns[BY_STEEPNESS],
        unknown_quantile(&self->unknowns[BY_STEEPNESS], 0.05 + 0.9 * gsl_rng_uniform(rng)), x);
}

static bool supplies_catch(const void *model, const void *memory)
{
    const Fast *self = model;
    const FastTape *tape = memory;
    for (size_t t = 0; t < observations_catch_years(self->data); t++) {
        if (thousands_of_recruits(self, tape->k) * tape->years[t].yield <
            LEAST_SUPPLIED * self->data->catches[t]) {
            return false;
        }
    }
    return true;
}

static void describe_year(const Fast *self, const FastTape *tape, const Stock *stock, size_t t,
                          double values[PATH_COUNT])
{
    const Biomass kind = self->model->status_biomass;
    const double scale = thousands_of_recruits(self, tape->k);
    const FastYear *year = &tape->years[t];
    const double biomass = year->status * stock->unfished.biomass[kind];
    values[PATH_BIOMASS] = scale * biomass;
    values[PATH_DEPLETION] = year->status;
    values[PATH_B_BMSY] = biomass / stock->at_msy.biomass[kind];
    values[PATH_F_FMSY] = fmin(year->f / stock->at_msy.f, F_FMSY_CAP);
    values[PATH_CATCH] = scale * year->yield;
    values[PATH_PROCESS_ERROR] = 0;
}

/* Then q and the SD of each index. */
enum { SCALAR_R0 = QUANTITY_COUNT, SCALAR_INDICES };

static void describe(const void *model, const void *memory, size_t lane, double *scalars,
                     Estimate *estimate, size_t draw)
{
    (void)lane;
    const Fast *self = model;
    const FastTape *tape = memory;
    const double scale = thousands_of_recruits(self, tape->k);
    Stock stock = self->stock;
    stock_set_steepness(&stock, tape->h);
    Error unused;
    if (!stock_max_growth_rate(&stock, &scalars[QUANTITY_R], &unused)) {
        scalars[QUANTITY_R] = NAN;
    }
    double values[PATH_COUNT];
    describe_year(self, tape, &stock, observations_catch_years(self->data) - 1, values);
    scalars[QUANTITY_F_FMSY] = values[PATH_F_FMSY];
    describe_year(self, tape, &stock, self->data->n_years - 1, values);
    scalars[QUANTITY_MSY] = scale * stock.at_msy.yield;
    scalars[QUANTITY_DEPLETION] = values[PATH_DEPLETION];
    scalars[QUANTITY_K] = tape->k;
    scalars[QUANTITY_B_BMSY] = values[PATH_B_BMSY];
    scalars[QUANTITY_B_MSY] =
        scale *
        stock.at_msy
            .biomass[self->model->is_scored ? BIOMASS_EXPLOITABLE : self->model->status_biomass];
    scalars[QUANTITY_F_MSY] = stock.at_msy.f;
    scalars[QUANTITY_H] = tape->h;
    scalars[SCALAR_R0] = 1000 * scale;
    for (size_t k = 0; k < self->data->n_indices; k++) {
        scalars[SCALAR_INDICES + 2 * k] = exp(tape->log_q[k]) / scale;
        scalars[SCALAR_INDICES + 2 * k + 1] = tape->sd[k];
    }
    for (size_t t = 0; estimate != NULL && t < self->data->n_years; t++) {
        describe_year(self, tape, &stock, t, values);
        estimate_set_history(estimate, t, draw, values);
        for (size_t k = 0; k < self->data->n_indices; k++) {
            estimate_set_index(estimate, k, t, draw,
                               exp(tape->log_q[k] + tape->years[t].log_biomass.value), tape->sd[k]);
        }
    }
}

static void forecast_draw(const void *model, const double *x, void *memory,
                          const Estimate *estimate, size_t draw, Future future,
                          const Forecast *forecast)
{
    (void)x;
    (void)future;
    const Fast *self = model;
    FastTape *tape = memory;
    Stock stock = self->stock;
    stock_set_steepness(&stock, tape->h);
    Tangent unused = {0};
    Later later[MAX_FORECAST_YEARS + 1];
    for (size_t t = 0; t < forecast_length(estimate); t++) {
        later[t] = (Later){forecast_f_ratio(forecast, estimate, t, draw) * stock.at_msy.f,
                           forecast->harvests[t].amount};
    }
    (void)project(self, later, forecast_length(estimate), tape, &unused);
    for (size_t t = 0; t < forecast_length(estimate); t++) {
        double values[PATH_COUNT];
        describe_year(self, tape, &stock, observations_catch_years(self->data) + t, values);
        forecast_set_year(forecast, estimate, t, draw, values);
    }
}

/* Refuses what would act on a curve, or be measured by one, where the stock has a table. */
static bool check_tables(const LifeHistory *life, const Model *model, Error *error)
{
    static const char *const keys[] = {"growth_scale", "maturity_scale", "selectivity_scale"};
    const AspmSettings *aspm = aspm_settings(model);
    const double scales[] = {aspm->growth_scale, aspm->maturity_scale, aspm->selectivity_scale};
    for (LifeCurve curve = 0; curve < COUNT_OF(keys); curve++) {
        if (scales[curve] != 1 && !life_history_has(life, curve)) {
            return FAIL_INPUT(error,
                              "%s changes a curve, and this stock has tables or fleets in its "
                              "place; remove the key",
                              keys[curve]);
        }
    }
    return model_check_maturity(model, life, error);
}

bool aspm_fast_instantiate(const FitRequest *request, Arena *arena, Instance *instance,
                           Error *error)
{
    Fast *self = arena_array(arena, 1, sizeof *self, error);
    LifeHistory life = aspm_settings(request->model)->life;
    life.log_r0 = 0;
    life.recruitment = (Recruitment){CURVE_BEVERTON_HOLT, .steepness = 0.7};
    life.fleets = request->model->fleets;
    if (self == NULL || !check_tables(&life, request->model, error)) {
        return false;
    }
    if (!stock_init_quickly(&self->stock, &life, error)) {
        error_append(error,
                     ", or bring maturity_scale, growth_scale and selectivity_scale nearer to 1");
        return false;
    }
    self->data = request->data;
    self->model = request->model;
    const double initial_f = aspm_settings(request->model)->initial_f.a;
    Population steady;
    population_steady(&steady, &self->stock.schedule, 1, initial_f);
    population_list(&steady, self->stock.schedule.n_ages, self->start);
    columns_fill(&self->columns, &self->stock.schedule);
    self->start_spr = stock_spr(&self->stock, initial_f);
    size_t dimension = 0;
    const double tonnes_each = self->stock.unfished.biomass[BIOMASS_EXPLOITABLE] / 1000;
    self->unknowns[BY_SIZE] = aspm_size(request, tonnes_each, &dimension, &self->unit);
    self->unknowns[BY_STEEPNESS] = aspm_steepness(request->model, &dimension);
    const bool is_r0 = aspm_settings(request->model)->size_is_r0;
    *instance = (Instance){
        self,
        "Age-structured production model with known catch",
        .smooth = {self, dimension, sizeof(FastTape) + self->data->n_years * sizeof(FastYear),
                   log_density, start},
        &self->barrier,
        .reported =
            {
                [QUANTITY_K] = {.unknown = is_r0 ? NULL : &self->unknowns[BY_SIZE], self->unit},
                [QUANTITY_H] = {.unknown = &self->unknowns[BY_STEEPNESS], 1},
                [SCALAR_R0] = {"r0", .unknown = is_r0 ? &self->unknowns[BY_SIZE] : NULL, 1},
            },
        SCALAR_INDICES,
        describe,
        supplies_catch,
        forecast_draw,
        sizeof(FastYear)};
    for (size_t i = 0; i < 2 * self->data->n_indices; i++) {
        const char *index = self->data->n_indices > 1 ? self->data->names[i / 2] : NULL;
        instance_report(instance,
                        (Reported){i % 2 == 0 ? "q" : "index_sd", index, .is_point = true});
    }
    return true;
}

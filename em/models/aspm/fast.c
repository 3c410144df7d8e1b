/* The fast form: yearly steps on the operating model's schedules, with the catch known and no
 * process error. Numbers are per unfished recruit, and carry their derivatives forward. */
#include "em/models/aspm/aspm.h"
#include "stock/equilibrium.h"

enum { BY_SIZE, BY_STEEPNESS, BY_COUNT, MOST_CLASSES = SEX_COUNT * (OLDEST_AGE + 1) };

/* A catch that would need more than HIGHEST_F is missed, at the cost of a lognormal error this
 * wide. */
#define SHORTFALL_SD 0.05

typedef struct {
    const Observations *data;
    const Model *model;
    Stock stock; /* with R0 of a thousand, so that its tonnes are kg per recruit */
    size_t n_ages, n_classes;
    double mortality[MOST_CLASSES], selectivity[MOST_CLASSES], caught_weight[MOST_CLASSES];
    double output[MOST_CLASSES], status[MOST_CLASSES]; /* over their unfished totals */
    double start[MOST_CLASSES], start_spr;             /* per recruit, under the initial F */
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

typedef struct {
    double numbers[1 + BY_COUNT][MOST_CLASSES];         /* then their derivatives */
    double survival[MOST_CLASSES], share[MOST_CLASSES]; /* e^-Z, and w (1 - e^-Z)/Z */
    double biomass, biomass_slope;                      /* exploitable, and by F */
} Cohorts;

static double total(const Fast *self, const double *numbers, const double *each)
{
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (size_t c = 0; c < self->n_classes; c++) {
        sum += numbers[c] * each[c];
    }
    return sum;
}

static void apply(const Fast *self, double f, Cohorts *cohorts)
{
    for (size_t c = 0; c < self->n_classes; c++) {
        cohorts->survival[c] = exp(-self->mortality[c] - f * self->selectivity[c]);
    }
    double biomass = 0;
    double slope = 0;
#pragma omp simd reduction(+ : biomass, slope)
    for (size_t c = 0; c < self->n_classes; c++) {
        const double per_z = 1 / (self->mortality[c] + f * self->selectivity[c]);
        cohorts->share[c] = self->caught_weight[c] * (1 - cohorts->survival[c]) * per_z;
        biomass += cohorts->numbers[0][c] * cohorts->share[c];
        slope += cohorts->numbers[0][c] * self->selectivity[c] * per_z *
                 (self->caught_weight[c] * cohorts->survival[c] - cohorts->share[c]);
    }
    cohorts->biomass = biomass;
    cohorts->biomass_slope = slope;
}

/* Newton's method on F B(F) = wanted, with B taken as 1/(1 + cF), which it nearly is. `cohorts`
 * comes with last year's shares, whose F is `f`. */
static double solve_f(const Fast *self, double wanted, double f, Cohorts *cohorts)
{
    double biomass = total(self, cohorts->numbers[0], cohorts->share);
    double crowding = -cohorts->biomass_slope / cohorts->biomass;
    for (int iteration = 0; iteration < 30; iteration++) {
        const double room = biomass - wanted * crowding;
        const double next =
            room > 0 ? fmin(wanted * (1 - crowding * f) / room, HIGHEST_F) : HIGHEST_F;
        if (iteration > 0 && fabs(next - f) <= 1e-11 * next) {
            break;
        }
        f = next;
        apply(self, f, cohorts);
        biomass = cohorts->biomass;
        crowding = -cohorts->biomass_slope / biomass;
    }
    return f;
}

static void recruit(const Fast *self, Tangent recruits, Cohorts *cohorts)
{
    for (Sex sex = 0; sex < SEX_COUNT; sex++) {
        const double share = self->stock.schedule.birth_share[sex];
        cohorts->numbers[0][sex * self->n_ages] = share * recruits.value;
        for (size_t by = 0; by < BY_COUNT; by++) {
            cohorts->numbers[1 + by][sex * self->n_ages] = share * recruits.by[by];
        }
    }
}

static void spawn(const Fast *self, double h, Cohorts *cohorts)
{
    const Recruits young = beverton_holt(h, total(self, cohorts->numbers[0], self->output));
    Tangent recruits = {young.value, {[BY_STEEPNESS] = young.by_steepness}};
    for (size_t by = 0; by < BY_COUNT; by++) {
        recruits.by[by] += young.by_spawners * total(self, cohorts->numbers[1 + by], self->output);
    }
    recruit(self, recruits, cohorts);
}

static void grow_older(const Fast *self, const double f_by[BY_COUNT], Cohorts *cohorts)
{
    for (size_t row = BY_COUNT + 1; row-- > 0;) {
        double *numbers = cohorts->numbers[row];
        const double more_f = row > 0 ? f_by[row - 1] : 0;
        double left[MOST_CLASSES];
        for (size_t c = 0; c < self->n_classes; c++) {
            left[c] = cohorts->survival[c] *
                      (numbers[c] - more_f * self->selectivity[c] * cohorts->numbers[0][c]);
        }
        for (size_t c = 1; c < self->n_classes; c++) {
            numbers[c] = left[c - 1];
        }
        for (size_t oldest = self->n_ages - 1; oldest < self->n_classes; oldest += self->n_ages) {
            numbers[oldest] += left[oldest];
        }
    }
}

/* One year at the F that has been applied, with `wanted` in the model's units. Adds any cost of a
 * missed catch. */
static void fish(const Fast *self, double wanted, double f, Cohorts *cohorts, FastYear *year,
                 Tangent *density)
{
    const double biomass = cohorts->biomass;
    const double shortfall = f < HIGHEST_F ? 0 : log(wanted / (f * biomass)) / SHORTFALL_SD;
    double f_by[BY_COUNT];
    const bool is_exploitable = self->model->status_biomass == BIOMASS_EXPLOITABLE;
    const double status = is_exploitable
                              ? biomass / self->stock.unfished.biomass[BIOMASS_EXPLOITABLE]
                              : total(self, cohorts->numbers[0], self->status);
    *year = (FastYear){f, f * biomass, status, {log(biomass), {0}}};
    density->value -= shortfall * shortfall / 2;
    for (size_t by = 0; by < BY_COUNT; by++) {
        const double direct = total(self, cohorts->numbers[1 + by], cohorts->share);
        const double log_wanted_by = by == BY_SIZE ? -1 : 0;
        f_by[by] = f < HIGHEST_F ? (wanted * log_wanted_by - f * direct) /
                                       (biomass + f * cohorts->biomass_slope)
                                 : 0;
        year->log_biomass.by[by] = (direct + f_by[by] * cohorts->biomass_slope) / biomass;
        density->by[by] -= shortfall * (log_wanted_by - year->log_biomass.by[by]) / SHORTFALL_SD;
    }
    grow_older(self, f_by, cohorts);
}

static double thousands_of_recruits(const Fast *self, double k)
{
    return k / self->stock.unfished.biomass[BIOMASS_EXPLOITABLE];
}

/* A year beyond the known catches: its F, or else, if that is NaN, its catch. */
typedef struct {
    double f, caught;
} Later;

/* The known catches, and then `n_later` more years. */
static bool project(const Fast *self, const Later *later, size_t n_later, FastTape *tape,
                    Tangent *density)
{
    const Recruits steady = beverton_holt_steady(tape->h, self->start_spr);
    Cohorts cohorts;
    for (size_t c = 0; c < self->n_classes; c++) {
        cohorts.numbers[0][c] = self->start[c] * steady.value;
        cohorts.numbers[1 + BY_SIZE][c] = 0;
        cohorts.numbers[1 + BY_STEEPNESS][c] = self->start[c] * steady.by_steepness;
    }
    apply(self, 0, &cohorts);
    const size_t known = observations_catch_years(self->data);
    for (size_t t = 0; steady.value > 0 && t < known + n_later; t++) {
        const Later now = t < known ? (Later){NAN, self->data->catches[t]} : later[t - known];
        const double wanted = now.caught / thousands_of_recruits(self, tape->k);
        spawn(self, tape->h, &cohorts);
        double f = fmin(now.f, HIGHEST_F);
        if (isnan(now.f)) {
            f = solve_f(self, wanted, t > 0 ? tape->years[t - 1].f : 0, &cohorts);
        } else {
            apply(self, f, &cohorts);
        }
        fish(self, wanted, f, &cohorts, &tape->years[t], density);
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

static void describe(const void *model, const void *memory, double *scalars, Estimate *estimate,
                     size_t draw)
{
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

static void lay_out_classes(Fast *self)
{
    const Schedule *schedule = &self->stock.schedule;
    const double *unfished = self->stock.unfished.biomass;
    const Biomass kind = self->model->status_biomass;
    Population start;
    population_steady(&start, schedule, 1, aspm_settings(self->model)->initial_f.a);
    self->start_spr = population_output(&start, schedule, 0) / unfished[BIOMASS_OUTPUT];
    self->n_ages = schedule->n_ages;
    self->n_classes = SEX_COUNT * self->n_ages;
    for (size_t c = 0; c < self->n_classes; c++) {
        const AgeClass *class = &schedule->at[c / self->n_ages][c % self->n_ages];
        const double each[] = {[BIOMASS_MATURE] = class->mature_weight,
                               [BIOMASS_OUTPUT] = class->output,
                               [BIOMASS_TOTAL] = class->weight};
        self->mortality[c] = class->mortality;
        self->selectivity[c] = class->selectivity;
        self->caught_weight[c] = class->selected_weight;
        self->output[c] = class->output / unfished[BIOMASS_OUTPUT];
        self->status[c] = each[kind] / unfished[kind];
        self->start[c] = start.numbers[c / self->n_ages][c % self->n_ages];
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
    return model->status_biomass != BIOMASS_MATURE || life_history_tells_maturity(life) ||
           FAIL_INPUT(error, "aspm_fast gives the status of the mature biomass, which "
                             "fecundity_at_age does not tell; add maturity_at_age to [stock]");
}

bool aspm_fast_subject(const FitRequest *request, Arena *arena, Subject *subject, Error *error)
{
    Fast *self = arena_array(arena, 1, sizeof *self, error);
    LifeHistory life = aspm_settings(request->model)->life;
    life.log_r0 = 0;
    life.recruitment = (Recruitment){CURVE_BEVERTON_HOLT, .steepness = 0.7};
    life.fleets = request->model->fleets;
    life.spawning_time = 0; /* as its own steps have it */
    life.uses_pope = false;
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
    lay_out_classes(self);
    size_t dimension = 0;
    const double tonnes_each = self->stock.unfished.biomass[BIOMASS_EXPLOITABLE] / 1000;
    self->unknowns[BY_SIZE] = aspm_size(request, tonnes_each, &dimension, &self->unit);
    self->unknowns[BY_STEEPNESS] = aspm_steepness(request->model, &dimension);
    const bool is_r0 = aspm_settings(request->model)->size_is_r0;
    *subject = (Subject){
        {self, dimension, sizeof(FastTape) + self->data->n_years * sizeof(FastYear), log_density,
         start},
        &self->barrier,
        {
            [QUANTITY_K] = {.unknown = is_r0 ? NULL : &self->unknowns[BY_SIZE], self->unit},
            [QUANTITY_H] = {.unknown = &self->unknowns[BY_STEEPNESS], 1},
            [SCALAR_R0] = {"r0", .unknown = is_r0 ? &self->unknowns[BY_SIZE] : NULL, 1},
        },
        SCALAR_INDICES,
        supplies_catch,
        describe,
        forecast_draw,
        sizeof(FastYear)};
    for (size_t i = 0; i < 2 * self->data->n_indices; i++) {
        const char *index = self->data->n_indices > 1 ? self->data->names[i / 2] : NULL;
        subject->reported[subject->n_reported++] =
            (Reported){i % 2 == 0 ? "q" : "index_sd", index, .is_point = true};
    }
    return true;
}

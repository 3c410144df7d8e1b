/* Where the full model's search starts, and what it reports. */
#include "em/models/aspm/model.h"

#include <gsl/gsl_randist.h>
#include <string.h>

enum {
    SCALAR_R0 = QUANTITY_COUNT,
    SCALAR_SPAWNERS,
    SCALAR_F,
    SCALAR_CV,
    SCALAR_INITIAL_F,
    SCALAR_FLEETS
};

static double start_within(const Unknown *unknown, double wanted, double *x)
{
    const double value =
        fmin(fmax(wanted, unknown_quantile(unknown, 1e-4)), unknown_quantile(unknown, 1 - 1e-4));
    unknown_place(unknown, value, x);
    return value;
}

/* Efforts that would take the catch from a stock held at `biomass`. */
static void start_fleet(const Aspm *self, const Fleet *fleet, double biomass, double *x)
{
    double log_mean = 0;
    for (size_t n = 0; n < fleet->record.count; n++) {
        log_mean += fleet->record.log_values[n] / (double)fleet->record.count;
    }
    double mean_f = start_within(&fleet->mean_f, exp(log_mean) / biomass, x);
    if (fleet->cpue != NO_INDEX) {
        const Abundance *index = &self->indices[fleet->cpue];
        const double relative_q = observations_max_catch(self->data) / biomass;
        mean_f = fleet->effort * index->q_unit * start_within(&index->relative_q, relative_q, x);
    }
    for (size_t n = 0; fleet->efforts.count > 0 && n < fleet->record.count; n++) {
        x[process_slot(&fleet->efforts, fleet->record.years[n])] =
            fleet->record.log_values[n] - log(biomass * mean_f);
    }
}

static void start(const void *model, double size, const gsl_rng *rng, double *x)
{
    const Aspm *self = model;
    const double largest = observations_max_catch(self->data);
    memset(x, 0, self->dimension * sizeof *x);
    const double units = unknown_quantile(&self->core[CORE_SIZE], size);
    unknown_place(&self->core[CORE_SIZE], units, x);
    const double biomass = self->size_unit * units * gsl_ran_flat(rng, 0.4, 0.8);
    const Unknown *h = &self->core[CORE_STEEPNESS];
    unknown_place(h, unknown_quantile(h, gsl_ran_flat(rng, 0.05, 0.95)), x);
    unknown_place(&self->core[CORE_INITIAL_F],
                  unknown_quantile(&self->core[CORE_INITIAL_F], gsl_ran_flat(rng, 0.01, 0.3)), x);
    (void)start_within(&self->core[CORE_CV], gsl_ran_flat(rng, 0.2, 0.4), x);
    for (size_t i = 0; i < self->n_indices; i++) {
        (void)start_within(&self->indices[i].relative_q, largest / biomass, x);
    }
    for (size_t i = 0; i < self->n_fleets; i++) {
        unknown_start(&self->fleets[i].age_50, rng, x);
        start_fleet(self, &self->fleets[i], biomass, x);
    }
}

double aspm_catch(const Aspm *self, const AspmYear *year)
{
    double caught = 0;
    for (size_t i = 0; i < self->n_fleets; i++) {
        caught += year->f[i] * year->biomass[i];
    }
    return caught;
}

static bool supplies_catch(const void *model, const void *memory)
{
    const Aspm *self = model;
    const AspmTape *tape = memory;
    for (size_t t = 0; t < observations_catch_years(self->data); t++) {
        const AspmYear *year = &tape->years[t];
        if (aspm_apical_f(self, &tape->vulnerability, year->f) >= HIGHEST_F &&
            aspm_catch(self, year) < LEAST_SUPPLIED * self->data->catches[t]) {
            return false;
        }
    }
    return true;
}

void aspm_describe_year(const Aspm *self, const AspmTape *tape, const Benchmarks *benchmarks,
                        size_t t, double values[PATH_COUNT])
{
    const AspmYear *year = &tape->years[t];
    values[PATH_BIOMASS] = year->spawners;
    values[PATH_DEPLETION] = year->spawners / (tape->r0 * self->unfished);
    values[PATH_B_BMSY] = year->spawners / benchmarks->b_msy;
    values[PATH_F_FMSY] =
        fmin(aspm_apical_f(self, &tape->vulnerability, year->f) / benchmarks->f_msy, F_FMSY_CAP);
    values[PATH_CATCH] = aspm_catch(self, year);
    values[PATH_PROCESS_ERROR] = year->deviation;
}

static void describe_index(const Aspm *self, const AspmTape *tape, size_t k, Estimate *estimate,
                           size_t draw)
{
    const Abundance *index = &self->indices[k];
    const Record *record = &index->record;
    for (size_t t = 0, n = 0; t < self->n_years; t++) {
        const AspmYear *year = &tape->years[t];
        n += n + 1 < record->count && record->years[n + 1] == t ? 1 : 0;
        estimate_set_index(
            estimate, k, t, draw,
            record->count > 0 ? exp(year->log_q[k]) * year->biomass[index->fleet] : NAN,
            errors_log_sd(record->errors, record->scales[n] * tape->core[CORE_CV].value));
    }
}

const double *aspm_last_fishing(const Aspm *self, const AspmTape *tape)
{
    size_t fished = observations_catch_years(self->data) - 1;
    while (self->data->catches[fished] == 0) {
        fished--;
    }
    return tape->years[fished].f;
}

static void describe(const void *model, const void *memory, size_t lane, double *scalars,
                     Estimate *estimate, size_t draw)
{
    (void)lane;
    const Aspm *self = model;
    const AspmTape *tape = memory;
    const size_t last_catch = observations_catch_years(self->data) - 1;
    const double h = tape->core[CORE_STEEPNESS].value;
    const Benchmarks benchmarks =
        aspm_benchmarks(self, &tape->vulnerability, aspm_last_fishing(self, tape), tape->r0, h);
    double last[PATH_COUNT];
    aspm_describe_year(self, tape, &benchmarks, last_catch, last);
    scalars[QUANTITY_F_FMSY] = last[PATH_F_FMSY];
    aspm_describe_year(self, tape, &benchmarks, self->n_years - 1, last);
    scalars[QUANTITY_MSY] = benchmarks.msy;
    scalars[QUANTITY_DEPLETION] = last[PATH_DEPLETION];
    scalars[QUANTITY_K] = tape->r0 * self->unfished;
    scalars[QUANTITY_B_BMSY] = last[PATH_B_BMSY];
    scalars[QUANTITY_B_MSY] = benchmarks.b_msy;
    scalars[QUANTITY_F_MSY] = benchmarks.f_msy;
    scalars[QUANTITY_H] = h;
    scalars[SCALAR_R0] = tape->r0;
    scalars[SCALAR_SPAWNERS] = last[PATH_BIOMASS];
    scalars[SCALAR_F] = aspm_apical_f(self, &tape->vulnerability, tape->years[last_catch].f);
    scalars[SCALAR_CV] = tape->core[CORE_CV].value;
    scalars[SCALAR_INITIAL_F] = tape->core[CORE_INITIAL_F].value;
    if (self->is_scored) {
        aspm_measure_as_truth(self, tape, &benchmarks, scalars);
    }
    for (size_t i = 0; i < self->n_fleets; i++) {
        scalars[SCALAR_FLEETS + i] = tape->age_50[i].value;
    }
    for (size_t k = 0; k < self->n_indices; k++) {
        scalars[SCALAR_FLEETS + self->n_fleets + k] =
            tape->relative_q[k].value * self->indices[k].q_unit;
        if (estimate != NULL) {
            describe_index(self, tape, k, estimate, draw);
        }
    }
    for (size_t t = 0; estimate != NULL && t < self->n_years; t++) {
        aspm_describe_year(self, tape, &benchmarks, t, last);
        estimate_set_history(estimate, t, draw, last);
    }
}

bool aspm_instantiate(const FitRequest *request, Arena *arena, Instance *instance, Error *error)
{
    Aspm *self = arena_array(arena, 1, sizeof *self, error);
    if (self == NULL || !aspm_init(self, request, arena, error)) {
        return false;
    }
    const Unknown *size = &self->core[CORE_SIZE];
    /* A prior on K is on spawning biomass. Any other K is no multiple of that, but R0 is. */
    const bool is_k = !self->settings->size_is_r0 && !self->is_scored;
    *instance = (Instance){
        self,
        "State-space age-structured production model",
        .smooth = {self, self->dimension, sizeof(AspmTape) + self->n_years * sizeof(AspmYear),
                   aspm_log_density, start},
        &self->barrier,
        .reported = {[QUANTITY_K] = {.unknown = is_k ? size : NULL, self->size_unit},
                     [QUANTITY_H] = {.unknown = &self->core[CORE_STEEPNESS], 1},
                     [SCALAR_R0] = {"r0", .unknown = is_k ? NULL : size,
                                    self->size_unit / self->unfished, .key = "r0"},
                     [SCALAR_SPAWNERS] = {.name = "spawning_biomass"},
                     [SCALAR_F] = {.name = "f"},
                     [SCALAR_CV] = {"cv", .unknown = &self->core[CORE_CV], 1},
                     [SCALAR_INITIAL_F] = {"initial_f", .unknown = &self->core[CORE_INITIAL_F], 1}},
        SCALAR_FLEETS,
        describe,
        supplies_catch,
        aspm_forecast,
        sizeof(AspmYear)};
    for (size_t i = 0; i < self->n_fleets; i++) {
        const Fleet *fleet = &self->fleets[i];
        instance_report(instance,
                        (Reported){"age_50", self->n_fleets > 1 ? fleet->settings.name : NULL,
                                   &fleet->age_50, 1, .key = "age_50"});
    }
    for (size_t k = 0; k < self->n_indices; k++) {
        const Abundance *index = &self->indices[k];
        instance_report(instance,
                        (Reported){"q", self->n_indices > 1 ? self->data->names[k] : NULL,
                                   &index->relative_q, index->q_unit, .key = "relative_q"});
    }
    return true;
}

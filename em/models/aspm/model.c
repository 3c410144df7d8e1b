#include "em/models/aspm/model.h"

#include <gsl/gsl_statistics_double.h>

static Process make_process(ErrorSeries errors, size_t first_year, size_t count, size_t *dimension)
{
    const Process process = {errors, *dimension, first_year, errors.relative_cv > 0 ? count : 0};
    *dimension += process.count;
    return process;
}

/* Of the values above zero. With SEs, each CV is in proportion to its SE over the smallest. */
static bool make_record(const Aspm *self, ErrorSeries errors, const double *values,
                        const double *se, Arena *arena, Record *record, Error *error)
{
    *record = (Record){errors, 0, arena_array(arena, self->n_years, sizeof(size_t), error),
                       arena_array(arena, self->n_years, sizeof(double), error),
                       arena_array(arena, self->n_years, sizeof(double), error)};
    if (record->years == NULL || record->log_values == NULL || record->scales == NULL) {
        return false;
    }
    double smallest = INFINITY;
    for (size_t t = 0; se != NULL && t < self->n_years; t++) {
        smallest = values[t] > 0 ? fmin(smallest, se[t]) : smallest;
    }
    for (size_t t = 0; t < self->n_years; t++) {
        record->years[record->count] = t;
        record->log_values[record->count] = log(values[t]);
        record->scales[record->count] = se != NULL ? se[t] / smallest : 1;
        record->count += values[t] > 0 ? 1 : 0;
    }
    return smallest > 0 ||
           FAIL_INPUT(error, "an SE of 0 cannot weigh an index; correct it, or set use_se = no");
}

static bool init_ages(Aspm *self, Error *error)
{
    const AspmSettings *settings = self->settings;
    const SexTraits *traits = &settings->life.sex[SEX_FEMALE];
    Females females;
    life_history_females(&settings->life, &females);
    self->n_ages = settings->life.max_age + 1 - settings->recruit_age;
    for (size_t a = 0; a < self->n_ages; a++) {
        const double age = (double)(a + settings->recruit_age);
        self->mortality[a] =
            life_history_mortality(&settings->life, SEX_FEMALE, a + settings->recruit_age);
        self->weight[a] = life_history_weight(traits, life_history_length(traits, age)) / 1000;
        self->maturity[a] = females.maturity[a + settings->recruit_age];
    }
    return self->maturity[self->n_ages - 1] > 1e-9 ||
           FAIL_INPUT(error, "no female matures; check maturity against growth and max_age, or "
                             "bring maturity_scale and growth_scale nearer to 1");
}

static void open_season(const Aspm *self, Fleet *fleet)
{
    const size_t steps = self->settings->steps;
    const size_t first = fleet->settings.first_step - 1;
    const size_t last = (fleet->settings.last_step > 0 ? fleet->settings.last_step : steps) - 1;
    const size_t length = (last + steps - first) % steps + 1;
    for (size_t i = 0; i < length; i++) {
        fleet->is_open[(first + i) % steps] = true;
    }
    fleet->per_step = 1 / (double)length;
}

/* A fleet for each column of catch, in their order, and then the surveys. */
static bool gather_fleets(Aspm *self, Error *error)
{
    const Observations *data = self->data;
    const AspmSettings *settings = self->settings;
    const bool is_by_fleet =
        data->n_fleets > 0 && data->n_fleets <= MOST_FLEETS && !self->is_scored;
    const size_t n_columns = is_by_fleet ? data->n_fleets : 1;
    for (size_t i = 0; i < n_columns; i++) {
        self->fleets[i].settings = settings->usual;
        self->fleets[i].settings.name = is_by_fleet ? data->fleet_names[i] : "catch";
        self->fleets[i].catches = is_by_fleet ? data->fleet_catches[i] : data->catches;
    }
    self->n_fleets = n_columns;
    for (const FleetSettings *given = settings->fleets;
         given < settings->fleets + settings->n_fleets; given++) {
        size_t i = 0;
        while (i < self->n_fleets &&
               !table_heading_is(self->fleets[i].settings.name, given->name)) {
            i++;
        }
        self->n_fleets += i == self->n_fleets ? 1 : 0;
        self->fleets[i].settings = *given;
        bool is_used = i < n_columns || given->indices != NULL;
        for (size_t k = 0; k < data->n_indices; k++) {
            is_used = is_used || table_heading_is(data->names[k], given->name);
        }
        if (!is_used) {
            return FAIL_INPUT(error,
                              "[fleet.%s] matches no column of catch and no index; name it after "
                              "one, or list its indices",
                              given->name);
        }
    }
    return true;
}

static bool claim_listed(Aspm *self, size_t i, const char *listed_by[MAX_INDICES], Arena *arena,
                         Error *error)
{
    const FleetSettings *fleet = &self->fleets[i].settings;
    Words names = {0};
    bool ok = fleet->indices == NULL || words_split(fleet->indices, arena, &names, error);
    for (size_t n = 0; ok && n < names.count; n++) {
        size_t k = 0;
        while (k < self->n_indices && !table_heading_is(self->data->names[k], names.items[n])) {
            k++;
        }
        ok = k < self->n_indices ||
             FAIL_INPUT(error,
                        "[fleet.%s] lists the index \"%s\", which is not among "
                        "those being fitted; check its heading",
                        fleet->name, names.items[n]);
        if (ok && listed_by[k] != NULL && listed_by[k] != fleet->name) {
            return FAIL_INPUT(
                error, "[fleet.%s] and [fleet.%s] both list the index \"%s\"; remove it from one",
                listed_by[k], fleet->name, names.items[n]);
        }
        if (ok) {
            self->indices[k].fleet = i;
            listed_by[k] = fleet->name;
        }
    }
    return ok;
}

/* An index belongs to the fleet that lists it, or has its name, or else to the first. */
static bool assign_indices(Aspm *self, Arena *arena, Error *error)
{
    for (size_t pair = 0; pair < self->n_fleets * self->n_indices; pair++) {
        const size_t k = pair % self->n_indices;
        if (table_heading_is(self->data->names[k],
                             self->fleets[pair / self->n_indices].settings.name)) {
            self->indices[k].fleet = pair / self->n_indices;
        }
    }
    const char *listed_by[MAX_INDICES] = {NULL};
    bool ok = true;
    for (size_t i = 0; ok && i < self->n_fleets; i++) {
        ok = claim_listed(self, i, listed_by, arena, error);
    }
    return ok;
}

/* Sets the fleet's mean effort, if it has one index and that overlaps its catch. */
static void find_cpue(const Aspm *self, size_t i, Fleet *fleet)
{
    size_t count = 0;
    for (size_t k = 0; k < self->n_indices; k++) {
        count += self->indices[k].fleet == i ? 1 : 0;
        fleet->cpue = self->indices[k].fleet == i ? k : fleet->cpue;
    }
    double years = 0;
    for (size_t t = 0; count == 1 && fleet->catches != NULL && t < self->n_years; t++) {
        const double effort = fleet->catches[t] / self->data->index[fleet->cpue][t];
        fleet->effort += effort > 0 ? effort : 0;
        years += effort > 0 ? 1 : 0;
    }
    fleet->cpue = years >= 2 ? fleet->cpue : NO_INDEX;
    fleet->effort /= fmax(years, 1);
}

static bool init_fleet(Aspm *self, size_t i, Arena *arena, Error *error)
{
    const Distribution any_f = {FAMILY_LOGUNIFORM, 1e-7, 5, .lo = 1e-7, .hi = 5};
    Fleet *fleet = &self->fleets[i];
    open_season(self, fleet);
    find_cpue(self, i, fleet);
    if (fleet->catches != NULL && !make_record(self, fleet->settings.catches, fleet->catches, NULL,
                                               arena, &fleet->record, error)) {
        return false;
    }
    const bool fishes = fleet->record.count > 0;
    fleet->age_50 = unknown_make(fleet->settings.age_50, 1, &self->dimension);
    fleet->mean_f = unknown_make(fishes && fleet->cpue == NO_INDEX ? any_f : distribution_fixed(0),
                                 1, &self->dimension);
    fleet->efforts = make_process(
        fleet->settings.effort, fishes ? fleet->record.years[0] : 0,
        fishes ? fleet->record.years[fleet->record.count - 1] + 1 - fleet->record.years[0] : 0,
        &self->dimension);
    return true;
}

static bool init_index(Aspm *self, size_t k, Arena *arena, Error *error)
{
    const Observations *data = self->data;
    Abundance *index = &self->indices[k];
    const Fleet *fleet = &self->fleets[index->fleet];
    Record *record = &index->record;
    if (!make_record(self, fleet->settings.index, data->index[k],
                     self->settings->uses_se && data->has_se[k] ? data->se[k] : NULL, arena, record,
                     error)) {
        return false;
    }
    record->count = record->count >= 2 ? record->count : 0;
    double log_mean = 0;
    for (size_t i = 0; i < record->count; i++) {
        log_mean += record->log_values[i] / (double)record->count;
    }
    const double largest = observations_max_catch(data);
    Distribution prior = record->count > 0 ? self->settings->relative_q : distribution_fixed(1);
    if (prior.family == FAMILY_UNIFORM && fleet->record.count > 0) {
        /* Table 3 bounds q above by the fleet's own largest catch. */
        prior.hi = prior.b = prior.hi * largest /
                             exp(gsl_stats_max(fleet->record.log_values, 1, fleet->record.count));
    }
    index->q_unit = exp(log_mean) / largest;
    index->relative_q = unknown_make(prior, 1, &self->dimension);
    index->drift = make_process(
        fleet->settings.catchability, record->years[0],
        record->count > 0 ? record->years[record->count - 1] + 1 - record->years[0] : 0,
        &self->dimension);
    return true;
}

static bool init_unfished(Aspm *self, Arena *arena, Error *error)
{
    Survival *survival = arena_array(arena, 1, sizeof *survival, error);
    const ByGear *none = arena_array(arena, 1, sizeof *none, error);
    const double f[MOST_GEARS] = {0};
    if (survival == NULL || none == NULL) {
        return false;
    }
    PerRecruit life;
    (void)survival_find(self, none, f, 1, survival);
    per_recruit_find(self, survival, none, f, &life);
    self->unfished = life.spawners;
    return true;
}

bool aspm_init(Aspm *self, const FitRequest *request, Arena *arena, Error *error)
{
    const AspmSettings *settings = aspm_settings(request->model);
    self->settings = settings;
    self->data = request->data;
    self->is_scored = request->model->is_scored;
    self->status_biomass = request->model->status_biomass;
    self->n_years = request->data->n_years;
    self->n_indices = request->data->n_indices;
    bool ok =
        init_ages(self, error) && gather_fleets(self, error) && assign_indices(self, arena, error);
    for (size_t i = 0; ok && i < self->n_fleets; i++) {
        ok = init_fleet(self, i, arena, error);
    }
    for (size_t k = 0; ok && k < self->n_indices; k++) {
        ok = init_index(self, k, arena, error);
    }
    if (!ok || !init_unfished(self, arena, error)) {
        return false;
    }
    self->core[CORE_SIZE] = aspm_size(request, self->unfished, &self->dimension, &self->size_unit);
    self->core[CORE_STEEPNESS] = aspm_steepness(request->model, &self->dimension);
    self->core[CORE_CV] = unknown_make(settings->cv, 1, &self->dimension);
    self->core[CORE_INITIAL_F] = unknown_make(settings->initial_f, 1, &self->dimension);
    self->recruitment = make_process(settings->recruitment, 0, self->n_years, &self->dimension);
    self->mortality_deviations =
        make_process(settings->mortality, 0, self->n_years, &self->dimension);
    return true;
}

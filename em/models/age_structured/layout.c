/* From the fleets' schedules and their mix to the classes and the readings of each year. */
#include "em/models/age_structured/fishery.h"

#include <string.h>

static When year_of(const AgeFishery *self, size_t t)
{
    return (When){self->data->first_year + (int)t, false};
}

static void blend(const AgeFishery *self, const double *weights, Schedule *out)
{
    fleets_blend(self->schedules, self->gears.n_fleets, weights, out);
}

/* The same, with the weight of what counts as catch. */
static void blend_counted(const AgeFishery *self, const double *weights, Schedule *out)
{
    blend(self, weights, out);
    for (Sex sex = 0; !self->counts_discards && sex < SEX_COUNT; sex++) {
        for (size_t age = 0; age < out->n_ages; age++) {
            out->at[sex][age].selected_weight = out->at[sex][age].landed_weight;
        }
    }
}

static void blend_reference(const AgeFishery *self,
                            void (*combine)(const AgeFishery *, const double *, Schedule *),
                            Schedule *directed, Schedule *bycatch)
{
    double rates[MAX_FLEETS];
    for (size_t i = 0; i < self->gears.n_fleets; i++) {
        rates[i] = self->gears.fleets[i].bycatch_f;
    }
    combine(self, self->shares, directed);
    combine(self, rates, bycatch);
}

/* One year, while it is being laid out. */
typedef struct {
    AgeFishery *fishery;
    Arena *arena;
    Error *error;
    size_t t;
    Schedule usual; /* with the fleets in their shares at MSY */
} Planner;

typedef struct {
    float weights[MOST_CLASSES];
    float timing;
} Measure;

/* Of a schedule's one trait, which is at this offset in an AgeClass. */
static Measure measure_trait(const LaneStock *stock, const Schedule *schedule, size_t offset,
                             float timing)
{
    Population values;
    for (Sex sex = 0; sex < SEX_COUNT; sex++) {
        for (size_t age = 0; age < stock->n_ages; age++) {
            memcpy(&values.numbers[sex][age], (const char *)&schedule->at[sex][age] + offset,
                   sizeof(double));
        }
    }
    Measure measure = {.timing = timing};
    lane_stock_merge(stock, &values, measure.weights);
    return measure;
}

static Measure measure_biomass(const LaneStock *stock, const Schedule *schedule, Biomass biomass)
{
    static const size_t traits[] = {[BIOMASS_MATURE] = offsetof(AgeClass, mature_weight),
                                    [BIOMASS_OUTPUT] = offsetof(AgeClass, output),
                                    [BIOMASS_EXPLOITABLE] = offsetof(AgeClass, selected_weight),
                                    [BIOMASS_TOTAL] = offsetof(AgeClass, weight)};
    return measure_trait(stock, schedule, traits[biomass],
                         biomass == BIOMASS_EXPLOITABLE ? NAN
                         : biomass == BIOMASS_OUTPUT    ? stock->spawning_time
                                                        : 0);
}

static Measure measure_index(const Planner *planner, const IndexGear *gear)
{
    const AgeFishery *self = planner->fishery;
    Population worth;
    for (Sex sex = 0; sex < SEX_COUNT; sex++) {
        index_gear_worth(gear, self->schedules, &planner->usual, year_of(self, planner->t).year,
                         sex, worth.numbers[sex]);
    }
    Measure measure = {.timing = gear->units == UNITS_OUTPUT ? self->layout.stock.spawning_time
                                 : gear->has_timing          ? (float)gear->timing
                                                             : NAN};
    lane_stock_merge(&self->layout.stock, &worth, measure.weights);
    return measure;
}

static bool keep_gauge(const Planner *planner, Measure measure, Gauge *gauge)
{
    const size_t count = planner->fishery->layout.stock.count;
    float *weights = arena_array(planner->arena, count, sizeof *weights, planner->error);
    if (weights != NULL) {
        memcpy(weights, measure.weights, count * sizeof *weights);
    }
    *gauge = (Gauge){weights, measure.timing};
    return weights != NULL;
}

/* To within rounding. A gauge without weights has those of the year's catch. */
static bool is_like(const Planner *planner, Gauge gauge, const Measure *measure)
{
    const AgeFishery *self = planner->fishery;
    const LaneClass *classes = self->layout.classes[planner->t];
    bool is_same = isnan(gauge.timing) ? isnan(measure->timing) : gauge.timing == measure->timing;
    for (size_t c = 0; is_same && c < self->layout.stock.count; c++) {
        const float weight = gauge.weights != NULL ? gauge.weights[c] : classes[c].selected_weight;
        is_same = fabsf(weight - measure->weights[c]) <= 1e-6F * weight;
    }
    return is_same;
}

/* Gauges that agree share one reading. */
static bool add_reading(const Planner *planner, size_t which, Measure measure, double power,
                        bool is_fitted)
{
    AgeFishery *self = planner->fishery;
    size_t r = planner->t > 0 ? self->years[planner->t - 1].end_of_readings : 0;
    while (r < self->n_readings && !(self->readings[r].power == (float)power &&
                                     is_like(planner, self->layout.gauges[r], &measure))) {
        r++;
    }
    self->years[planner->t].readings[which] = (uint32_t)r;
    if (r < self->n_readings) {
        self->readings[r].is_fitted |= is_fitted;
        return true;
    }
    Gauge **gauges = &self->layout.gauges;
    self->readings =
        arena_grow(planner->arena, self->readings, r, sizeof *self->readings, planner->error);
    *gauges = arena_grow(planner->arena, *gauges, r, sizeof **gauges, planner->error);
    Gauge gauge = {NULL, NAN};
    if (self->readings == NULL || *gauges == NULL ||
        (!is_like(planner, gauge, &measure) && !keep_gauge(planner, measure, &gauge))) {
        return false;
    }
    (*gauges)[r] = gauge;
    self->readings[self->n_readings++] = (GaugeReading){(float)power, planner->t, is_fitted};
    return true;
}

static bool read_indices(const Planner *planner, Readout readout)
{
    const AgeFishery *self = planner->fishery;
    const Observations *data = self->data;
    bool ok = true;
    for (size_t k = 0; ok && k < data->n_indices; k++) {
        const bool is_fitted = !isnan(data->index[k][planner->t]);
        if (!is_fitted && readout != READOUT_PATHS) {
            continue;
        }
        const Measure measure = measure_index(planner, &self->gears.indices[k]);
        if (is_fitted &&
            is_like(planner, (Gauge){(float[MOST_CLASSES]){0}, measure.timing}, &measure)) {
            return FAIL_INPUT(planner->error,
                              "the index %s sees no fish in %d; check its selectivity and weights",
                              data->names[k], year_of(self, planner->t).year);
        }
        ok = add_reading(planner, GAUGE_INDICES + k, measure, self->powers[k], is_fitted);
    }
    return ok;
}

static bool read_status(const Planner *planner)
{
    const AgeFishery *self = planner->fishery;
    const LaneStock *stock = &self->layout.stock;
    double rates[MAX_FLEETS];
    for (size_t i = 0; i < self->gears.n_fleets; i++) {
        rates[i] = self->gears.fleets[i].bycatch_f > 0
                       ? 0
                       : self->mix[planner->t * self->gears.n_fleets + i];
    }
    Schedule directed;
    blend(self, rates, &directed);
    return add_reading(planner, GAUGE_STATUS, measure_biomass(stock, &planner->usual, self->status),
                       1, self->fits_status && planner->t == self->status_year) &&
           add_reading(planner, GAUGE_EXPLOITABLE,
                       measure_biomass(stock, &planner->usual, BIOMASS_EXPLOITABLE), 1, false) &&
           add_reading(planner, GAUGE_DIRECTED,
                       measure_biomass(stock, &directed, BIOMASS_EXPLOITABLE), 1, false);
}

static bool read_fleets(const Planner *planner)
{
    const AgeFishery *self = planner->fishery;
    const size_t trait = self->counts_discards ? offsetof(AgeClass, selected_weight)
                                               : offsetof(AgeClass, landed_weight);
    bool ok = true;
    for (size_t i = 0; ok && i < self->gears.n_fleets; i++) {
        ok = add_reading(planner, GAUGE_FLEETS + i,
                         measure_trait(&self->layout.stock, &self->schedules[i], trait, NAN), 1,
                         false);
    }
    return ok;
}

/* Years that are alike share their classes. */
static bool fill_classes(const Planner *planner)
{
    const AgeFishery *self = planner->fishery;
    FisheryYear *year = &self->years[planner->t];
    const LaneClass **kept = &self->layout.classes[planner->t];
    const size_t bytes = self->layout.stock.count * sizeof(LaneClass);
    Schedule fished;
    LaneClass classes[MOST_CLASSES];
    blend_counted(self, self->mix + planner->t * self->gears.n_fleets, &fished);
    lane_stock_fill(&self->layout.stock, &fished, classes);
    year->log_highest_f = (float)log(population_highest_f(&fished));
    // NOLINTNEXTLINE(bugprone-suspicious-memory-comparison): other bits only cost a copy
    if (planner->t > 0 && memcmp(classes, kept[-1], bytes) == 0) {
        *kept = kept[-1];
        return true;
    }
    LaneClass *own = arena_array(planner->arena, 1, bytes, planner->error);
    *kept = own != NULL ? memcpy(own, classes, bytes) : NULL;
    return own != NULL;
}

static bool lay_out_start(const Planner *planner)
{
    AgeFishery *self = planner->fishery;
    Schedule start;
    blend(self, self->initial_shares, &start);
    lane_stock_fill(&self->layout.stock, &start, self->layout.start);
    self->highest_initial_f = (float)population_highest_f(&start);
    return keep_gauge(planner, measure_biomass(&self->layout.stock, &planner->usual, self->status),
                      &self->layout.unfished_status);
}

static bool lay_out_year(Planner *planner, Readout readout)
{
    AgeFishery *self = planner->fishery;
    const size_t t = planner->t;
    age_fishery_move(self, year_of(self, t));
    blend(self, self->shares, &planner->usual);
    const bool has_status = readout == READOUT_PATHS || t == self->status_year ||
                            t + 1 >= observations_catch_years(self->data);
    const bool ok =
        fill_classes(planner) && (t > 0 || lay_out_start(planner)) &&
        read_indices(planner, readout) && (!has_status || read_status(planner)) &&
        (readout != READOUT_FLEETS || read_fleets(planner)) &&
        (t != self->status_year ||
         keep_gauge(planner,
                    measure_biomass(&self->layout.stock, &planner->usual, BIOMASS_EXPLOITABLE),
                    &self->exploitable));
    self->years[t].end_of_readings = self->n_readings;
    return ok;
}

/* An exploitable biomass is set against that which the same gear would find, unfished or at MSY. */
static bool lay_out_reference(const Planner *planner)
{
    AgeFishery *self = planner->fishery;
    Schedule directed;
    Schedule bycatch;
    age_fishery_move(self, year_of(self, self->data->n_years));
    blend_reference(self, blend, &directed, &bycatch);
    columns_fill(&self->future[0], &directed);
    columns_fill(&self->future[1], &bycatch);
    age_fishery_move(self, (When){self->reference.life.last_year, true});
    blend_reference(self, blend_counted, &directed, &bycatch);
    lane_stock_fill(&self->layout.stock, &directed, self->unfished);
    fleets_add_bycatch(&bycatch, &directed);
    lane_stock_fill(&self->layout.stock, &directed, self->counted);
    blend_reference(self, blend, &directed, &bycatch);
    fleets_add_bycatch(&bycatch, &directed);
    lane_stock_fill(&self->layout.stock, &directed, self->dead);
    self->highest_f = (float)population_highest_f(&directed);
    if (self->status == BIOMASS_EXPLOITABLE) {
        self->layout.unfished_status = self->status_at_msy = self->exploitable;
        return true;
    }
    return keep_gauge(planner, measure_biomass(&self->layout.stock, &directed, self->status),
                      &self->status_at_msy);
}

bool age_fishery_lay_out(AgeFishery *self, Readout readout, Arena *arena, Error *error)
{
    Planner planner = {self, arena, error, .t = 0};
    self->readings = NULL;
    self->layout.gauges = NULL;
    self->layout.classes = arena_array(arena, self->data->n_years, sizeof(LaneClass *), error);
    self->n_readings = 0;
    self->years = arena_array(arena, self->data->n_years, sizeof *self->years, error);
    bool ok = self->years != NULL && self->layout.classes != NULL;
    for (; ok && planner.t < self->data->n_years; planner.t++) {
        ok = lay_out_year(&planner, readout);
    }
    return ok && lay_out_reference(&planner);
}

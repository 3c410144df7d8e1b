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
} Layout;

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

static Measure measure_index(const Layout *layout, const IndexGear *gear)
{
    const AgeFishery *self = layout->fishery;
    Population worth;
    for (Sex sex = 0; sex < SEX_COUNT; sex++) {
        index_gear_worth(gear, self->schedules, &layout->usual, year_of(self, layout->t).year, sex,
                         worth.numbers[sex]);
    }
    Measure measure = {.timing = gear->units == UNITS_OUTPUT ? self->stock.spawning_time
                                 : gear->has_timing          ? (float)gear->timing
                                                             : NAN};
    lane_stock_merge(&self->stock, &worth, measure.weights);
    return measure;
}

static bool keep_gauge(const Layout *layout, Measure measure, Gauge *gauge)
{
    const size_t count = layout->fishery->stock.count;
    float *weights = arena_array(layout->arena, count, sizeof *weights, layout->error);
    if (weights != NULL) {
        memcpy(weights, measure.weights, count * sizeof *weights);
    }
    *gauge = (Gauge){weights, measure.timing};
    return weights != NULL;
}

/* To within rounding. A gauge without weights has those of the year's catch. */
static bool is_like(const Layout *layout, Gauge gauge, const Measure *measure)
{
    const AgeFishery *self = layout->fishery;
    const LaneClass *classes = self->years[layout->t].classes;
    bool is_same = isnan(gauge.timing) ? isnan(measure->timing) : gauge.timing == measure->timing;
    for (size_t c = 0; is_same && c < self->stock.count; c++) {
        const float weight = gauge.weights != NULL ? gauge.weights[c] : classes[c].selected_weight;
        is_same = fabsf(weight - measure->weights[c]) <= 1e-6F * weight;
    }
    return is_same;
}

/* Gauges that agree share one reading. */
static bool add_reading(const Layout *layout, size_t which, Measure measure, double power,
                        bool is_fitted)
{
    AgeFishery *self = layout->fishery;
    size_t r = layout->t > 0 ? self->years[layout->t - 1].end_of_readings : 0;
    while (r < self->n_readings && !(self->readings[r].power == (float)power &&
                                     is_like(layout, self->readings[r].gauge, &measure))) {
        r++;
    }
    self->years[layout->t].readings[which] = (uint32_t)r;
    if (r < self->n_readings) {
        self->readings[r].is_fitted |= is_fitted;
        return true;
    }
    GaugeReading reading = {{NULL, NAN}, (float)power, layout->t, is_fitted};
    self->readings = arena_grow(layout->arena, self->readings, r, sizeof reading, layout->error);
    if (self->readings == NULL || (!is_like(layout, reading.gauge, &measure) &&
                                   !keep_gauge(layout, measure, &reading.gauge))) {
        return false;
    }
    self->readings[self->n_readings++] = reading;
    return true;
}

static bool read_indices(const Layout *layout, Readout readout)
{
    const AgeFishery *self = layout->fishery;
    const Observations *data = self->data;
    bool ok = true;
    for (size_t k = 0; ok && k < data->n_indices; k++) {
        const bool is_fitted = !isnan(data->index[k][layout->t]);
        if (!is_fitted && readout != READOUT_PATHS) {
            continue;
        }
        const Measure measure = measure_index(layout, &self->gears.indices[k]);
        if (is_fitted &&
            is_like(layout, (Gauge){(float[MOST_CLASSES]){0}, measure.timing}, &measure)) {
            return FAIL_INPUT(layout->error,
                              "the index %s sees no fish in %d; check its selectivity and weights",
                              data->names[k], year_of(self, layout->t).year);
        }
        ok = add_reading(layout, GAUGE_INDICES + k, measure, self->powers[k], is_fitted);
    }
    return ok;
}

static bool read_status(const Layout *layout)
{
    const AgeFishery *self = layout->fishery;
    const LaneStock *stock = &self->stock;
    double rates[MAX_FLEETS];
    for (size_t i = 0; i < self->gears.n_fleets; i++) {
        rates[i] = self->gears.fleets[i].bycatch_f > 0
                       ? 0
                       : self->mix[layout->t * self->gears.n_fleets + i];
    }
    Schedule directed;
    blend(self, rates, &directed);
    return add_reading(layout, GAUGE_STATUS, measure_biomass(stock, &layout->usual, self->status),
                       1, self->fits_status && layout->t == self->status_year) &&
           add_reading(layout, GAUGE_EXPLOITABLE,
                       measure_biomass(stock, &layout->usual, BIOMASS_EXPLOITABLE), 1, false) &&
           add_reading(layout, GAUGE_DIRECTED,
                       measure_biomass(stock, &directed, BIOMASS_EXPLOITABLE), 1, false);
}

static bool read_fleets(const Layout *layout)
{
    const AgeFishery *self = layout->fishery;
    const size_t trait = self->counts_discards ? offsetof(AgeClass, selected_weight)
                                               : offsetof(AgeClass, landed_weight);
    bool ok = true;
    for (size_t i = 0; ok && i < self->gears.n_fleets; i++) {
        ok = add_reading(layout, GAUGE_FLEETS + i,
                         measure_trait(&self->stock, &self->schedules[i], trait, NAN), 1, false);
    }
    return ok;
}

/* Years that are alike share their classes. */
static bool fill_classes(const Layout *layout)
{
    const AgeFishery *self = layout->fishery;
    FisheryYear *year = &self->years[layout->t];
    const size_t bytes = self->stock.count * sizeof(LaneClass);
    Schedule fished;
    LaneClass classes[MOST_CLASSES];
    blend_counted(self, self->mix + layout->t * self->gears.n_fleets, &fished);
    lane_stock_fill(&self->stock, &fished, classes);
    year->log_highest_f = (float)log(population_highest_f(&fished));
    // NOLINTNEXTLINE(bugprone-suspicious-memory-comparison): other bits only cost a copy
    if (layout->t > 0 && memcmp(classes, year[-1].classes, bytes) == 0) {
        year->classes = year[-1].classes;
        return true;
    }
    LaneClass *own = arena_array(layout->arena, 1, bytes, layout->error);
    year->classes = own != NULL ? memcpy(own, classes, bytes) : NULL;
    return own != NULL;
}

static bool lay_out_start(const Layout *layout)
{
    AgeFishery *self = layout->fishery;
    Schedule start;
    blend(self, self->initial_shares, &start);
    lane_stock_fill(&self->stock, &start, self->start);
    self->highest_initial_f = (float)population_highest_f(&start);
    return keep_gauge(layout, measure_biomass(&self->stock, &layout->usual, self->status),
                      &self->unfished_status);
}

static bool lay_out_year(Layout *layout, Readout readout)
{
    AgeFishery *self = layout->fishery;
    const size_t t = layout->t;
    age_fishery_move(self, year_of(self, t));
    blend(self, self->shares, &layout->usual);
    const bool has_status = readout == READOUT_PATHS || t == self->status_year ||
                            t + 1 >= observations_catch_years(self->data);
    const bool ok =
        fill_classes(layout) && (t > 0 || lay_out_start(layout)) && read_indices(layout, readout) &&
        (!has_status || read_status(layout)) &&
        (readout != READOUT_FLEETS || read_fleets(layout)) &&
        (t != self->status_year ||
         keep_gauge(layout, measure_biomass(&self->stock, &layout->usual, BIOMASS_EXPLOITABLE),
                    &self->exploitable));
    self->years[t].end_of_readings = self->n_readings;
    return ok;
}

/* An exploitable biomass is set against that which the same gear would find, unfished or at MSY. */
static bool lay_out_reference(const Layout *layout)
{
    AgeFishery *self = layout->fishery;
    Schedule directed;
    Schedule bycatch;
    age_fishery_move(self, year_of(self, self->data->n_years));
    blend_reference(self, blend, &directed, &bycatch);
    columns_fill(&self->future[0], &directed);
    columns_fill(&self->future[1], &bycatch);
    age_fishery_move(self, (When){self->reference.life.last_year, true});
    blend_reference(self, blend_counted, &directed, &bycatch);
    lane_stock_fill(&self->stock, &directed, self->unfished);
    fleets_add_bycatch(&bycatch, &directed);
    lane_stock_fill(&self->stock, &directed, self->counted);
    blend_reference(self, blend, &directed, &bycatch);
    fleets_add_bycatch(&bycatch, &directed);
    lane_stock_fill(&self->stock, &directed, self->dead);
    self->highest_f = (float)population_highest_f(&directed);
    if (self->status == BIOMASS_EXPLOITABLE) {
        self->unfished_status = self->status_at_msy = self->exploitable;
        return true;
    }
    return keep_gauge(layout, measure_biomass(&self->stock, &directed, self->status),
                      &self->status_at_msy);
}

bool age_fishery_lay_out(AgeFishery *self, Readout readout, Arena *arena, Error *error)
{
    Layout layout = {self, arena, error, .t = 0};
    self->readings = NULL;
    self->n_readings = 0;
    self->years = arena_array(arena, self->data->n_years, sizeof *self->years, error);
    bool ok = self->years != NULL;
    for (; ok && layout.t < self->data->n_years; layout.t++) {
        ok = lay_out_year(&layout, readout);
    }
    return ok && lay_out_reference(&layout);
}

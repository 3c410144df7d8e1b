/* A fleet's share of a year's F goes as its catch over the biomass that it selects. The lanes take
 * the shares as given, so they are found once, on a stock that fits the data. */
#include "em/models/age_structured/kernel/kernel.h"

/* Each round looks more closely about the best of the last. */
enum { ROUNDS = 4, NARROWING = 4 };

/* The lanes differ only in their first coordinate. Returns the best, or LANES if none has a
 * likelihood. */
static size_t find_best(const AgeModel *self, const BatchTarget *target, Normal first, Batch *batch,
                        AgeTape *tape)
{
    for (size_t lane = 0; lane < LANES; lane++) {
        batch->x[0][lane] = (float)(first.mean + 3 * first.sd * (2.0 * (double)lane / LANES - 1));
        for (size_t j = 1; j < target->n_parameters; j++) {
            batch->x[j][lane] = (float)target->start[j].mean;
        }
    }
    target->evaluate(self, 1, batch, tape);
    size_t best = 0;
    for (size_t lane = 1; lane < LANES; lane++) {
        best = batch->log_target[lane] > batch->log_target[best] ? lane : best;
    }
    return isfinite(batch->log_target[best]) ? best : LANES;
}

static void take_mix(AgeModel *self, const AgeTape *tape, size_t lane)
{
    for (size_t t = 0; t < self->n_years; t++) {
        double biomasses[MAX_FLEETS];
        for (size_t i = 0; i < self->fishery.gears.n_fleets; i++) {
            const double reading = age_tape_reading(self, tape, GAUGE_FLEETS + i, t)[lane];
            biomasses[i] = reading > -60 ? exp(reading) : 0; /* lower is the log of none */
        }
        age_fishery_set_mix(&self->fishery, t, biomasses);
    }
}

bool age_find_mix(AgeModel *self, const BatchTarget *target, Error *error)
{
    Normal first = target->start[0];
    bool goes_on = self->fishery.gears.is_by_fleet;
    bool ok = true;
    for (size_t round = 0; ok && goes_on && round < ROUNDS; round++) {
        Arena arena = {0};
        Batch *batch = lanes_allocate(
            &arena, sizeof(Batch) + batch_dimension(target) * sizeof(Lanes), 1, error);
        AgeTape *tape = batch != NULL && age_read_out(self, READOUT_FLEETS, &arena, error)
                            ? lanes_allocate(&arena, age_tape_size(self), 1, error)
                            : NULL;
        ok = tape != NULL;
        const size_t best = ok ? find_best(self, target, first, batch, tape) : LANES;
        goes_on = best < LANES;
        if (goes_on) {
            take_mix(self, tape, best);
            first = (Normal){batch->x[0][best], first.sd / NARROWING};
        }
        arena_free(&arena);
    }
    return ok;
}

/* The age-structured model's density, with one particle in each lane. It is written once, and
 * compiled for each instruction set. */
#ifndef GLAUCA_EM_MODELS_AGE_STRUCTURED_KERNEL_KERNEL_H
#define GLAUCA_EM_MODELS_AGE_STRUCTURED_KERNEL_KERNEL_H

#include "em/models/age_structured/model.h"

/* Its biomasses are of one unfished recruit. After its rows comes room to work in. */
typedef struct {
    Lanes quantities[QUANTITY_COUNT]; /* in largest catches */
    Lanes parameters[AGE_PARAMETERS];
    Lanes recruits; /* unfished, in thousands for each tonne of the largest catch */
    Lanes unfished_output, unfished_status, status_at_msy;
    Lanes extra[MAX_INDICES],
        level[MAX_INDICES]; /* a level is the log of an index over its gauge */
    Lanes rows[];
} AgeTape;

static inline size_t age_take(size_t *used, size_t count)
{
    *used += count;
    return *used - count;
}

/* Where each kind of row starts. The first three are logs, and the numbers follow the last known
 * catch. F is the sum of the fleets'. */
typedef struct {
    size_t f, deviations, readings, numbers, end;
} AgeRows;

static inline AgeRows age_rows(const AgeModel *model)
{
    AgeRows rows = {0};
    rows.f = age_take(&rows.end, model->n_years);
    rows.deviations = age_take(&rows.end, model->n_deviations);
    rows.readings = age_take(&rows.end, model->fishery.n_readings);
    rows.numbers = age_take(&rows.end, model->fishery.layout.stock.count);
    return rows;
}

/* The same for the room, in vectors, with so many changes. */
enum { VECTORS_IN_COHORT = 8, WIDEST_VECTOR = 64 };

typedef struct {
    size_t cohorts, start, number_changes, scores;
    size_t log_f, f_by_size, weights, f_changes, cuts;
    size_t readings, reading_by_size, reading_changes, slopes;
    size_t own, earlier, factor, end;
} AgeRoom;

static inline AgeRoom age_room(const AgeModel *model, size_t changes)
{
    const size_t classes = model->fishery.layout.stock.count;
    const size_t years = model->n_years;
    const size_t readings = model->fishery.n_readings;
    AgeRoom room = {0};
    room.cohorts = age_take(&room.end, VECTORS_IN_COHORT * classes);
    room.start = age_take(&room.end, classes);
    room.number_changes = age_take(&room.end, classes * changes);
    room.scores = age_take(&room.end, model->n_deviations);
    room.log_f = age_take(&room.end, years);
    room.f_by_size = age_take(&room.end, years);
    room.weights = age_take(&room.end, years);
    room.f_changes = age_take(&room.end, years * changes);
    room.cuts = age_take(&room.end, years * changes);
    room.readings = age_take(&room.end, readings);
    room.reading_by_size = age_take(&room.end, readings);
    room.reading_changes = age_take(&room.end, readings * changes);
    room.slopes = age_take(&room.end, readings);
    room.own = age_take(&room.end, model->n_points);
    room.earlier = age_take(&room.end, model->n_points);
    room.factor = age_take(&room.end, changes * changes);
    return room;
}

static inline size_t age_tape_size(const AgeModel *model)
{
    return sizeof(AgeTape) + age_rows(model).end * sizeof(Lanes) +
           age_room(model, model->most_changes).end * WIDEST_VECTOR;
}

/* The log of what a gauge reads in year t. */
static inline const float *age_tape_reading(const AgeModel *model, const AgeTape *tape,
                                            size_t gauge, size_t t)
{
    return tape->rows[age_rows(model).readings + model->fishery.years[t].readings[gauge]];
}

/* Each is a BatchTarget's `evaluate`. */
void age_structured_avx512(const void *model, size_t effort, Batch *batch, void *tape);
void age_structured_avx2(const void *model, size_t effort, Batch *batch, void *tape);
void age_structured_portable(const void *model, size_t effort, Batch *batch, void *tape);

#endif

/* The age-structured model's density, with one particle in each lane. It is written once, and
 * compiled for each instruction set. */
#ifndef GLAUCA_EM_MODELS_AGE_STRUCTURED_KERNEL_KERNEL_H
#define GLAUCA_EM_MODELS_AGE_STRUCTURED_KERNEL_KERNEL_H

#include "em/models/age_structured/model.h"

/* Its biomasses are of one unfished recruit. */
typedef struct {
    Lanes f, log_exploitable, status, deviation;
} AgeYear;

/* After the years come the numbers that follow the last known catch, and then room to work in. */
typedef struct {
    Lanes quantities[QUANTITY_COUNT]; /* in largest catches */
    Lanes parameters[AGE_PARAMETERS];
    Lanes recruits; /* unfished, in thousands for each tonne of the largest catch */
    Lanes unfished_output, unfished_status, status_at_msy;
    Lanes extra[MAX_INDICES], level[MAX_INDICES]; /* a level is the log of an index over biomass */
    AgeYear years[];
} AgeTape;

static inline Lanes *age_tape_numbers(const AgeModel *model, const AgeTape *tape)
{
    return (Lanes *)(tape->years + model->n_years);
}

/* The changes that are carried through a history: first those that mend its catches and that raise
 * its size, and then a wave each. */
enum { CHANGE_GAPS, CHANGE_SIZE, CHANGE_WAVES };

/* The room is for so many vectors, of 64 bytes at most. */
static inline size_t age_tape_size(const AgeModel *model)
{
    const size_t changes = CHANGE_WAVES + model->most_waves;
    const size_t vectors = (8 + changes) * model->stock.count + (4 + 3 * changes) * model->n_years +
                           model->n_deviations + 2 * model->n_points + changes * changes;
    return sizeof(AgeTape) + model->n_years * sizeof(AgeYear) + model->stock.count * sizeof(Lanes) +
           64 * vectors;
}

/* Each is a BatchTarget's `evaluate`. */
void age_structured_avx512(const void *model, size_t effort, Batch *batch, void *tape);
void age_structured_avx2(const void *model, size_t effort, Batch *batch, void *tape);
void age_structured_portable(const void *model, size_t effort, Batch *batch, void *tape);

#endif

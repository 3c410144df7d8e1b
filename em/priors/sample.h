/* The draws of a derivation, and the distributions that are fitted to them. */
#ifndef GLAUCA_EM_PRIORS_SAMPLE_H
#define GLAUCA_EM_PRIORS_SAMPLE_H

#include "em/priors/rejection.h"

/* Where draws are rejected: for their biology, or in one of the two pushforward runs. */
typedef enum { STEP_BIOLOGY, STEP_CATCH, STEP_RANDOM_F, STEP_COUNT } Step;

/* A value for each draw; NaN where the draw was dropped or filtered out. */
typedef struct {
    const char *name;
    double *values;
    size_t count;
} Column;

typedef struct {
    Column *columns; /* the traits that vary, then the outputs, level after level */
    size_t n_columns, n_traits, n_outputs, n_levels;
    size_t tally[STEP_COUNT][REJECTION_COUNT];
} PriorSample;

static inline const Column *sample_output(const PriorSample *sample, size_t level, size_t output)
{
    return &sample->columns[sample->n_traits + level * sample->n_outputs + output];
}

/* NULL for a trait that does not vary. */
const Column *sample_trait(const PriorSample *sample, const Traits *traits, TraitId id);

/* A copy without the NaNs. */
bool column_compact(const Column *column, Arena *arena, Column *out, Error *error);

/* These match moments, of the logs for a lognormal. A constant gives a fixed value. */
Distribution column_lognormal(const Column *column);
Distribution column_beta(const Column *column);
Distribution column_half_normal(const Column *column);

/* Pearson's, over the draws that have both. NaN for a constant. */
double column_correlation(const Column *a, const Column *b, bool of_logs);

typedef struct {
    const double *values;
    size_t count;
} Levels;

/* The share of draws that are nearest to each pair of levels, with `of_b` varying fastest. A NULL
 * `b` counts as its first level. */
void column_grid_weights(const Column *a, Levels of_a, const Column *b, Levels of_b,
                         double *weights);

#endif

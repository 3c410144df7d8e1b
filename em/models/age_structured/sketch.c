/* A sketch of the fishery has the sexes as one, and a younger plus group. It costs less, and serves
 * to start the search for a history. */
#include "em/models/age_structured/fishery.h"

/* The share of the exploitable biomass, or of the spawning, that its plus group may misplace. */
#define MOST_MISPLACED 0.05

typedef struct {
    const LaneStock *fine;
    size_t n_ages;
    double shares[MOST_CLASSES]; /* of each fine class, in the one that takes it in */
} Fold;

static size_t folded_class(const Fold *fold, size_t c)
{
    const size_t age = c % fold->fine->n_ages;
    return age < fold->n_ages ? age : fold->n_ages - 1;
}

static double misplaced(const Population *usual, const Schedule *schedule, size_t oldest,
                        bool of_spawning)
{
    double all = 0;
    double moved = 0;
    for (Sex sex = 0; sex < SEX_COUNT; sex++) {
        double values[OLDEST_AGE + 1];
        double sums[2] = {0};
        for (size_t age = 0; age < schedule->n_ages; age++) {
            const AgeClass *class = &schedule->at[sex][age];
            const double numbers = usual->numbers[sex][age];
            values[age] = of_spawning ? class->output : class->selected_weight;
            all += numbers * values[age];
            sums[0] += age >= oldest ? numbers : 0;
            sums[1] += age >= oldest ? numbers * values[age] : 0;
        }
        for (size_t age = oldest; sums[0] > 0 && age < schedule->n_ages; age++) {
            moved += usual->numbers[sex][age] * fabs(values[age] - sums[1] / sums[0]);
        }
    }
    return moved / all;
}

/* By the numbers at half of Fmsy. */
static Fold plan_fold(const AgeFishery *fine)
{
    const Schedule *schedule = &fine->reference.schedule;
    Population usual;
    population_steady(&usual, schedule, 1, fmin(fine->reference.at_msy.f, 1) / 2);
    Fold fold = {&fine->layout.stock, schedule->n_ages, {0}};
    while (fold.n_ages > 3 &&
           fmax(misplaced(&usual, schedule, fold.n_ages - 2, false),
                misplaced(&usual, schedule, fold.n_ages - 2, true)) < MOST_MISPLACED) {
        fold.n_ages--;
    }
    double totals[OLDEST_AGE + 1] = {0};
    for (size_t c = 0; c < fine->layout.stock.count; c++) {
        const size_t age = c % schedule->n_ages;
        fold.shares[c] = usual.numbers[c / schedule->n_ages][age] + 1e-300;
        totals[folded_class(&fold, c)] += fold.shares[c];
    }
    for (size_t c = 0; c < fine->layout.stock.count; c++) {
        fold.shares[c] /= totals[folded_class(&fold, c)];
    }
    return fold;
}

static void fold_classes(const Fold *fold, const LaneClass *fine, LaneClass *out)
{
    for (size_t age = 0; age < fold->n_ages; age++) {
        out[age] = (LaneClass){0};
    }
    for (size_t c = 0; c < fold->fine->count; c++) {
        const float share = (float)fold->shares[c];
        LaneClass *to = &out[folded_class(fold, c)];
        to->mortality += share * fine[c].mortality;
        to->selectivity += share * fine[c].selectivity;
        to->selected_weight += share * fine[c].selected_weight;
        to->output += share * fine[c].output;
    }
}

/* It leaves NULL as it is. */
static bool fold_weights(const Fold *fold, const float **weights, Arena *arena, Error *error)
{
    if (*weights == NULL) {
        return true;
    }
    float *out = arena_array(arena, fold->n_ages, sizeof *out, error);
    for (size_t c = 0; out != NULL && c < fold->fine->count; c++) {
        out[folded_class(fold, c)] += (float)fold->shares[c] * (*weights)[c];
    }
    *weights = out;
    return out != NULL;
}

bool age_fishery_sketch(const AgeFishery *fine, Arena *arena, AgeLayout *sketch, Error *error)
{
    const Fold fold = plan_fold(fine);
    const AgeLayout *from = &fine->layout;
    const size_t n_years = fine->data->n_years;
    *sketch = *from;
    sketch->stock.n_ages = sketch->stock.count = fold.n_ages;
    sketch->stock.n_groups = 1;
    sketch->stock.birth_share[0] = 1;
    fold_classes(&fold, from->start, sketch->start);
    sketch->classes = arena_array(arena, n_years, sizeof(const LaneClass *), error);
    sketch->gauges = arena_array(arena, fine->n_readings, sizeof *sketch->gauges, error);
    LaneClass *rows = arena_array(arena, n_years, fold.n_ages * sizeof *rows, error);
    bool ok = sketch->classes != NULL && sketch->gauges != NULL && rows != NULL &&
              fold_weights(&fold, &sketch->unfished_status.weights, arena, error) &&
              fold_weights(&fold, &sketch->start_factors, arena, error);
    for (size_t t = 0; ok && t < n_years; t++) {
        rows += t > 0 && from->classes[t] != from->classes[t - 1] ? fold.n_ages : 0;
        fold_classes(&fold, from->classes[t], rows);
        sketch->classes[t] = rows;
    }
    for (size_t r = 0; ok && r < fine->n_readings; r++) {
        sketch->gauges[r] = from->gauges[r];
        ok = fold_weights(&fold, &sketch->gauges[r].weights, arena, error);
    }
    return ok;
}

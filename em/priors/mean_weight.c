#include "em/priors/mean_weight.h"

#include "base/solve.h"

enum { FEWEST_YEARS = 3, SCAN_POINTS = 8 };

void mean_weight_observe(const WeightRecords *records, double above, AnnualMeans *means)
{
    means->count = 0;
    const WeightRecord *end = records->items + records->count;
    for (const WeightRecord *record = records->items; record < end;) {
        const int year = record->year;
        double n = 0;
        double mean = 0;
        double squares = 0;
        for (; record < end && record->year == year; record++) {
            if (record->weight > above && record->count > 0) {
                const double change = record->weight - mean;
                n += record->count;
                mean += change * (record->count / n);
                squares += record->count * change * (record->weight - mean);
            }
        }
        if (squares > 0) {
            means->year[means->count] = year;
            means->mean[means->count] = mean;
            means->precision[means->count++] = n * (n - 1) / squares;
        }
    }
}

/* `surviving` is exp(-Z2 d), and `growing` is exp(-k d). */
static double predict(const WeightTransition *t, double surviving, double growing)
{
    const double z1 = t->z_before;
    const double z2 = t->z_after;
    const double k = t->growth_k;
    return t->asymptotic_weight - z1 * z2 * (t->asymptotic_weight - t->capture_weight) *
                                      (z1 + k + (z2 - z1) * surviving * growing) /
                                      ((z1 + k) * (z2 + k) * (z1 + (z2 - z1) * surviving));
}

double mean_weight_predict(const WeightTransition *transition, double years_since_change)
{
    const double d = fmax(years_since_change, 0);
    return predict(transition, exp(-transition->z_after * d), exp(-transition->growth_k * d));
}

typedef struct {
    WeightTransition transition;
    AnnualMeans means;
    double elapsed[MAX_YEARS], surviving[MAX_YEARS], growing[MAX_YEARS];
    double lowest_z, highest_z;
} Search;

static double log_likelihood(double z_before, void *context)
{
    Search *search = context;
    search->transition.z_before = z_before;
    double sum = 0;
    for (size_t i = 0; i < search->means.count; i++) {
        const double residual =
            search->means.mean[i] -
            predict(&search->transition, search->surviving[i], search->growing[i]);
        sum -= search->means.precision[i] * residual * residual / 2;
    }
    return sum;
}

/* Leaves the best earlier rate for this later one in the transition. */
static double profile(double z_after, void *context)
{
    Search *search = context;
    search->transition.z_after = z_after;
    for (size_t i = 0; i < search->means.count; i++) {
        search->surviving[i] = exp(-z_after * search->elapsed[i]);
    }
    const gsl_function inner = {log_likelihood, search};
    return log_likelihood(solve_peak(inner, search->lowest_z, search->highest_z, SCAN_POINTS, 1e-6),
                          search);
}

Rejection mean_weight_fit(const MeanWeights *data, const Biology *biology,
                          WeightTransition *transition)
{
    const SexTraits *sex = &biology->life.sex[SEX_FEMALE];
    const double oldest = (double)biology->life.max_age;
    Search search;
    search.transition = (WeightTransition){
        .asymptotic_weight = life_history_weight(sex, life_history_length(sex, 2 * oldest)),
        .capture_weight = life_history_weight(sex, biology->traits.of[TRAIT_CAPTURE_LENGTH]),
        .growth_k = sex->growth_k};
    search.lowest_z = series_at(&sex->natural_mortality, oldest);
    search.highest_z = fmax(data->highest_z, search.lowest_z);
    if (search.transition.asymptotic_weight <= search.transition.capture_weight) {
        return REJECT_CAPTURE;
    }
    mean_weight_observe(&data->records, search.transition.capture_weight, &search.means);
    if (search.means.count < FEWEST_YEARS) {
        return REJECT_FEW_WEIGHTS;
    }
    for (size_t i = 0; i < search.means.count; i++) {
        search.elapsed[i] = fmax(search.means.year[i] - data->change_year, 0);
        search.growing[i] = exp(-sex->growth_k * search.elapsed[i]);
    }
    const gsl_function outer = {profile, &search};
    (void)profile(solve_peak(outer, search.lowest_z, search.highest_z, SCAN_POINTS, 1e-6), &search);
    *transition = search.transition;
    return ACCEPTED;
}

/* From age 1, with a plus group. */
static double output_per_recruit(const double *output, size_t max_age, double z)
{
    double sum = output[max_age] / -expm1(-z);
    for (size_t age = max_age; age-- > 1;) {
        sum = output[age] + exp(-z) * sum;
    }
    return sum;
}

double mean_weight_depletion(const LifeHistory *life, const WeightTransition *transition)
{
    double output[OLDEST_AGE + 1];
    biology_output(life, output);
    return output_per_recruit(output, life->max_age, transition->z_after) /
           output_per_recruit(output, life->max_age, transition->z_before);
}

#include "stock/fishing.h"

#include "base/vector/cpu.h"

#include <gsl/gsl_linalg.h>

enum { MOST_ITERATIONS = 100, MOST_BYCATCH_PASSES = 30 };

/* In log catch. */
#define CLOSE_ENOUGH 1e-13

ON_EACH_PATH static void sum_rates(Fishing *fishing)
{
    const size_t count = fishing->biology->count;
    for (const Gear *gear = fishing->gears; gear < fishing->gears + fishing->n_gears; gear++) {
        const double f = gear->f;
        const double *selectivity = gear->columns->selectivity;
#pragma omp simd
        for (size_t c = 0; c < count; c++) {
            fishing->rates[c] =
                (gear > fishing->gears ? fishing->rates[c] : 0) + f * selectivity[c];
        }
    }
}

/* (1 - exp(-z))/z by Taylor's series, which up to z = 1/2 is exact but for rounding. */
static inline double mean_survival(double z)
{
    static const double terms[] = {1.0,
                                   1.0 / 2,
                                   1.0 / 6,
                                   1.0 / 24,
                                   1.0 / 120,
                                   1.0 / 720,
                                   1.0 / 5040,
                                   1.0 / 40320,
                                   1.0 / 362880,
                                   1.0 / 3628800,
                                   1.0 / 39916800,
                                   1.0 / 479001600,
                                   1.0 / 6227020800,
                                   1.0 / 87178291200};
    double even = 0;
    double odd = 0;
#pragma GCC unroll 7
    for (size_t i = COUNT_OF(terms); i > 0; i -= 2) {
        even = even * (z * z) + terms[i - 2];
        odd = odd * (z * z) + terms[i - 1];
    }
    return even - z * odd;
}

/* The series is summed for a part of the year that is short enough, and that part is doubled. It
 * runs in vectors, where the library's exponential would not. */
ON_EACH_PATH static void expose_to_baranov(Fishing *fishing)
{
    const size_t count = fishing->biology->count;
    const double *mortality = fishing->biology->mortality;
    double highs[CLASS_LANES] = {0};
    for (size_t first = 0; first < count; first += CLASS_LANES) {
#pragma omp simd
        for (size_t lane = 0; lane < CLASS_LANES; lane++) {
            const double z = mortality[first + lane] + fishing->rates[first + lane];
            highs[lane] = z > highs[lane] ? z : highs[lane];
        }
    }
    double highest = 0;
    for (size_t lane = 0; lane < CLASS_LANES; lane++) {
        highest = highs[lane] > highest ? highs[lane] : highest;
    }
    int doublings = 0;
    double part = 1;
    for (; highest * part > 0.5 && part > 0; doublings++) {
        part /= 2;
    }
#pragma omp simd
    for (size_t c = 0; c < count; c++) {
        const double z = part * (mortality[c] + fishing->rates[c]);
        fishing->exposed[c] = mean_survival(z);
        fishing->survival[c] = 1 - z * fishing->exposed[c];
    }
    for (; doublings > 0; doublings--) {
        for (size_t c = 0; c < count; c++) {
            fishing->exposed[c] *= (1 + fishing->survival[c]) / 2;
            fishing->survival[c] *= fishing->survival[c];
        }
    }
#pragma omp simd
    for (size_t c = 0; c < count; c++) {
        fishing->slopes[c] =
            (fishing->survival[c] - fishing->exposed[c]) / (mortality[c] + fishing->rates[c]);
    }
}

static void expose(Fishing *fishing)
{
    const Columns *biology = fishing->biology;
    sum_rates(fishing);
    if (!biology->uses_pope) {
        expose_to_baranov(fishing);
        return;
    }
    for (size_t c = 0; c < biology->count; c++) {
        fishing->exposed[c] = exp(-biology->mortality[c] / 2);
        fishing->survival[c] =
            fishing->exposed[c] * fishing->exposed[c] * fmax(1 - fishing->rates[c], 0);
        fishing->slopes[c] = 0;
    }
}

/* The weight of a fish that counts as a gear's catch, for a unit of F and of exposure. */
static const double *counted(const Fishing *fishing, const Gear *gear)
{
    return fishing->removal.counts_discards ? gear->columns->selected_weight
                                            : gear->columns->landed_weight;
}

/* Baranov: the catch is F times the mean exploitable biomass, sum(N s w (1 - exp(-Z))/Z). */
ON_EACH_PATH Exploitable fishing_exploitable(const Fishing *fishing, const Gear *gear,
                                             const Gear *by)
{
    const double *weights = counted(fishing, gear);
    const size_t count = fishing->biology->count;
    ByClass caught;
    ByClass lost;
    for (size_t c = 0; c < count; c++) {
        caught[c] = fishing->numbers[c] * weights[c];
        lost[c] = caught[c] * by->columns->selectivity[c];
    }
    return (Exploitable){columns_dot(caught, fishing->exposed, count),
                         columns_dot(lost, fishing->slopes, count)};
}

static double highest_f(const Fishing *fishing)
{
    const double most = fishing->removal.most_f;
    return fishing->n_gears == 1 && most > 0 ? fmin(most, MAX_FISHING_MORTALITY)
                                             : MAX_FISHING_MORTALITY;
}

/* The steps take the place of the gaps. */
static void solve_linear(double *matrix, double *gaps, size_t n)
{
    if (n == 1) {
        gaps[0] /= matrix[0];
        return;
    }
    size_t order[MAX_FLEETS];
    gsl_permutation permutation = {n, order};
    gsl_matrix_view factors = gsl_matrix_view_array(matrix, n, n);
    gsl_vector_view steps = gsl_vector_view_array(gaps, n);
    int sign = 0;
    (void)gsl_linalg_LU_decomp(&factors.matrix, &permutation, &sign);
    (void)gsl_linalg_LU_svx(&factors.matrix, &permutation, &steps.vector);
}

/* One step of Newton's method on log catch against log F. The elasticities of a gear's biomass sum
 * to under 1, so the matrix is never singular. A gear that lands too little at the highest F stays
 * there. Returns true, without a step, once the others take what they should. */
static bool improve(Fishing *fishing, bool *is_supplied)
{
    const size_t n = fishing->n_unknown;
    double gaps[MAX_FLEETS];
    double matrix[MAX_FLEETS * MAX_FLEETS];
    expose(fishing);
    double largest = 0;
    *is_supplied = true;
    for (size_t i = 0; i < n; i++) {
        const Gear *gear = &fishing->gears[i];
        const Exploitable own = fishing_exploitable(fishing, gear, gear);
        const double biomass = own.value;
        const double gap = log(gear->tonnes / (gear->f * biomass));
        const bool is_short = !(biomass > 0) || (gear->f >= highest_f(fishing) && gap > 0);
        *is_supplied = *is_supplied && !is_short;
        gaps[i] = is_short ? 0 : gap;
        largest = fmax(largest, fabs(gaps[i]));
        for (size_t j = 0; j < n; j++) {
            const Gear *by = &fishing->gears[j];
            const double slope = i == j ? own.slope : fishing_exploitable(fishing, gear, by).slope;
            matrix[i * n + j] = (i == j ? 1 : 0) + (is_short ? 0 : slope * by->f / biomass);
        }
    }
    if (largest < CLOSE_ENOUGH) {
        return true;
    }
    solve_linear(matrix, gaps, n);
    for (size_t i = 0; i < n; i++) {
        Gear *gear = &fishing->gears[i];
        gear->f = fmin(gear->f * exp(fmin(fmax(gaps[i], -1), 1)), highest_f(fishing));
    }
    return false;
}

/* Over the year a class has about 1 - Z/2 of its numbers, and 1/(1 + Z/2) stays positive. */
ON_EACH_PATH static double first_guess(const Fishing *fishing, const Gear *gear)
{
    const double *weights = counted(fishing, gear);
    const size_t count = fishing->biology->count;
    ByClass mean;
    ByClass selected;
    for (size_t c = 0; c < count; c++) {
        mean[c] = fishing->numbers[c] / (1 + fishing->biology->mortality[c] / 2);
        selected[c] = mean[c] * gear->columns->selectivity[c];
    }
    const double biomass = columns_dot(mean, weights, count);
    const double lost = fishing->biology->uses_pope
                            ? 0
                            : gear->tonnes * columns_dot(selected, weights, count) / biomass / 2;
    return fmin(gear->tonnes / fmax(biomass - lost, biomass / 2), highest_f(fishing));
}

static bool find_unknown_fs(Fishing *fishing)
{
    for (size_t i = 0; i < fishing->n_unknown; i++) {
        Gear *gear = &fishing->gears[i];
        gear->f = gear->f > 0 ? gear->f : first_guess(fishing, gear);
    }
    bool is_supplied = true;
    for (size_t i = 0; i < MOST_ITERATIONS; i++) {
        if (improve(fishing, &is_supplied)) {
            return is_supplied;
        }
    }
    return false;
}

/* The gears whose F is given take less as the others take more, so their catch is found in turn. */
static bool share_limit_with_bycatch(Fishing *fishing)
{
    bool is_supplied = true;
    double left = INFINITY;
    for (size_t i = 0; i < fishing->n_unknown; i++) {
        fishing->gears[i].f = 0;
    }
    for (size_t pass = 0; pass < MOST_BYCATCH_PASSES; pass++) {
        const double before = left;
        expose(fishing);
        left = fishing->removal.total;
        for (size_t i = fishing->n_unknown; i < fishing->n_gears; i++) {
            const Gear *gear = &fishing->gears[i];
            left -= gear->f * fishing_exploitable(fishing, gear, gear).value;
        }
        if (!(left > 0) || fabs(left - before) < 1e-12 * fishing->removal.total) {
            break;
        }
        for (size_t i = 0; i < fishing->n_unknown; i++) {
            fishing->gears[i].tonnes = fishing->gears[i].share * left;
        }
        is_supplied = find_unknown_fs(fishing);
    }
    return is_supplied;
}

/* False if the gears that are not bycatch had more than their F allows. */
static bool limit_to_most_f(Fishing *fishing)
{
    double total = 0;
    for (size_t i = 0; i < fishing->n_gears; i++) {
        total += fishing->gears[i].share > 0 ? fishing->gears[i].f : 0;
    }
    const double most = fishing->removal.most_f;
    if (most == 0 || total <= most) {
        return true;
    }
    for (size_t i = 0; i < fishing->n_gears; i++) {
        fishing->gears[i].f *= fishing->gears[i].share > 0 ? most / total : 1;
    }
    return false;
}

/* Under Pope's approximation, no more than all of an age can be taken. False if more was asked. */
static bool limit_to_whole(Fishing *fishing)
{
    double highest = 0;
    sum_rates(fishing);
    for (size_t c = 0; c < fishing->biology->count; c++) {
        highest = fmax(highest, fishing->numbers[c] > 0 ? fishing->rates[c] : 0);
    }
    for (size_t i = 0; i < fishing->n_gears; i++) {
        fishing->gears[i].f /= fmax(highest, 1);
    }
    return highest <= 1 + 1e-12;
}

bool fishing_solve(Fishing *fishing)
{
    bool is_supplied = true;
    if (fishing->n_unknown > 0) {
        const bool has_bycatch = fishing->removal.is_limit && fishing->n_gears > fishing->n_unknown;
        is_supplied = has_bycatch ? share_limit_with_bycatch(fishing) : find_unknown_fs(fishing);
    }
    is_supplied = limit_to_most_f(fishing) && is_supplied;
    is_supplied = (!fishing->biology->uses_pope || limit_to_whole(fishing)) && is_supplied;
    if (fishing->n_unknown == 0 || !is_supplied) { /* otherwise the search ended at these Fs */
        expose(fishing);
    }
    return is_supplied;
}

static Gear gear_for(const Conditions *conditions, const Columns *columns, RemovalUnit unit,
                     double amount, double share)
{
    const double f = amount * (unit == REMOVAL_F_OVER_FMSY ? conditions->f_msy : 1);
    return unit == REMOVAL_TONNES ? (Gear){columns, 0, amount, share}
                                  : (Gear){columns, f, 0, share};
}

static void list_total(const Conditions *conditions, Removal removal, Fishing *fishing)
{
    fishing->gears[fishing->n_gears++] =
        gear_for(conditions, conditions->fishery, removal.unit, removal.total, 1);
    fishing->n_unknown = fishing->gears->tonnes > 0 ? 1 : 0;
    for (size_t i = 0; i < conditions->n_fleets; i++) {
        const double f = conditions->bycatch_f[i];
        fishing->gear_of[i] = f > 0 ? fishing->n_gears : 0;
        if (f > 0) {
            fishing->gears[fishing->n_gears++] = (Gear){&conditions->fleets[i], .f = f};
        }
    }
}

static void list_fleets(const Conditions *conditions, Removal removal, Fishing *fishing)
{
    fishing->n_gears = conditions->n_fleets;
    for (size_t i = 0, last = fishing->n_gears; i < fishing->n_gears; i++) {
        const double given = removal.by_fleet[i];
        Gear gear = gear_for(conditions, &conditions->fleets[i], removal.unit,
                             removal.is_limit ? given * removal.total : given, given);
        gear.f += removal.is_limit ? conditions->bycatch_f[i] : 0;
        fishing->gear_of[i] = gear.tonnes > 0 ? fishing->n_unknown++ : --last;
        fishing->gears[fishing->gear_of[i]] = gear;
    }
}

void fishing_begin(Fishing *fishing, const Conditions *conditions, Removal removal)
{
    fishing->removal = removal;
    fishing->biology = conditions->fishery;
    fishing->n_gears = fishing->n_unknown = 0;
    (removal.by_fleet != NULL ? list_fleets : list_total)(conditions, removal, fishing);
    sum_rates(fishing);
}

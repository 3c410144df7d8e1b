#include "stock/fishing.h"

#include <gsl/gsl_linalg.h>

enum { MOST_ITERATIONS = 100, MOST_BYCATCH_PASSES = 30 };

/* In log catch. One more step of Newton's method then leaves only rounding. */
#define CLOSE_ENOUGH 1e-7

static void sum_rates(const Fishing *fishing)
{
    const size_t n_ages = fishing->biology->n_ages;
    for (Sex sex = 0; sex < SEX_COUNT; sex++) {
        double *rates = fishing->rates->numbers[sex];
        for (size_t i = 0; i < fishing->n_gears; i++) {
            const Gear gear = fishing->gears[i];
            for (size_t age = 0; age < n_ages; age++) {
                rates[age] =
                    (i > 0 ? rates[age] : 0) + gear.f * gear.schedule->at[sex][age].selectivity;
            }
        }
    }
}

static void find_fates(Fishing *fishing)
{
    const Schedule *biology = fishing->biology;
    sum_rates(fishing);
    for (Sex sex = 0; sex < SEX_COUNT; sex++) {
        for (size_t age = 0; age < biology->n_ages; age++) {
            fishing->fates[sex][age] = population_fate(biology, biology->at[sex][age].mortality,
                                                       fishing->rates->numbers[sex][age]);
        }
    }
}

/* The weight of an age class that counts as a gear's catch, for a unit of F and of exposure. */
static double counted(const Fishing *fishing, const Gear *gear, Sex sex, size_t age)
{
    const AgeClass *class = &gear->schedule->at[sex][age];
    return fishing->numbers->numbers[sex][age] *
           (fishing->removal.counts_discards ? class->selected_weight : class->landed_weight);
}

/* A gear's catch for a unit of F. */
static double biomass_of(const Fishing *fishing, const Gear *gear)
{
    double biomass = 0;
    for (Sex sex = 0; sex < SEX_COUNT; sex++) {
        for (size_t age = 0; age < fishing->biology->n_ages; age++) {
            biomass += counted(fishing, gear, sex, age) * fishing->fates[sex][age].exposed;
        }
    }
    return biomass;
}

/* The derivative of that by another gear's F. */
static double slope_of(const Fishing *fishing, const Gear *gear, const Gear *by)
{
    const Schedule *biology = fishing->biology;
    double slope = 0;
    for (Sex sex = 0; !biology->uses_pope && sex < SEX_COUNT; sex++) {
        for (size_t age = 0; age < biology->n_ages; age++) {
            const Fate fate = fishing->fates[sex][age];
            const double z = biology->at[sex][age].mortality + fishing->rates->numbers[sex][age];
            slope += counted(fishing, gear, sex, age) * by->schedule->at[sex][age].selectivity *
                     ((fate.survival - fate.exposed) / z);
        }
    }
    return slope;
}

/* The steps take the place of the gaps. */
static void solve_linear(double *matrix, double *gaps, size_t n)
{
    if (n == 1) {
        gaps[0] /= matrix[0];
        return;
    }
    size_t order[MAX_TRUE_FLEETS];
    gsl_permutation permutation = {n, order};
    gsl_matrix_view factors = gsl_matrix_view_array(matrix, n, n);
    gsl_vector_view steps = gsl_vector_view_array(gaps, n);
    int sign = 0;
    (void)gsl_linalg_LU_decomp(&factors.matrix, &permutation, &sign);
    (void)gsl_linalg_LU_svx(&factors.matrix, &permutation, &steps.vector);
}

/* One step of Newton's method on log catch against log F. The elasticities of a gear's biomass sum
 * to under 1, so the matrix is never singular. A gear that lands too little at the highest F stays
 * there. Returns the largest gap in log catch of the others. */
static double improve(Fishing *fishing, bool *is_supplied)
{
    const size_t n = fishing->n_unknown;
    double gaps[MAX_TRUE_FLEETS];
    double matrix[MAX_TRUE_FLEETS * MAX_TRUE_FLEETS];
    find_fates(fishing);
    double largest = 0;
    *is_supplied = true;
    for (size_t i = 0; i < n; i++) {
        const Gear *gear = &fishing->gears[i];
        const double biomass = biomass_of(fishing, gear);
        const double gap = log(gear->tonnes / (gear->f * biomass));
        const bool is_short = !(biomass > 0) || (gear->f >= MAX_FISHING_MORTALITY && gap > 0);
        *is_supplied = *is_supplied && !is_short;
        gaps[i] = is_short ? 0 : gap;
        largest = fmax(largest, fabs(gaps[i]));
        for (size_t j = 0; j < n; j++) {
            const Gear *by = &fishing->gears[j];
            matrix[i * n + j] =
                (i == j ? 1 : 0) + (is_short ? 0 : slope_of(fishing, gear, by) * by->f / biomass);
        }
    }
    solve_linear(matrix, gaps, n);
    for (size_t i = 0; i < n; i++) {
        Gear *gear = &fishing->gears[i];
        gear->f = fmin(gear->f * exp(fmin(fmax(gaps[i], -1), 1)), MAX_FISHING_MORTALITY);
    }
    return largest;
}

/* Over the year a class has about 1 - Z/2 of its numbers, and 1/(1 + Z/2) stays positive. */
static double first_guess(const Fishing *fishing, const Gear *gear)
{
    double biomass = 0;
    double selected = 0;
    for (Sex sex = 0; sex < SEX_COUNT; sex++) {
        for (size_t age = 0; age < fishing->biology->n_ages; age++) {
            const double weight = counted(fishing, gear, sex, age) /
                                  (1 + fishing->biology->at[sex][age].mortality / 2);
            biomass += weight;
            selected += weight * gear->schedule->at[sex][age].selectivity;
        }
    }
    const double lost = fishing->biology->uses_pope ? 0 : gear->tonnes * selected / biomass / 2;
    return fmin(gear->tonnes / fmax(biomass - lost, biomass / 2), MAX_FISHING_MORTALITY);
}

static bool find_unknown_fs(Fishing *fishing)
{
    for (size_t i = 0; i < fishing->n_unknown; i++) {
        fishing->gears[i].f = first_guess(fishing, &fishing->gears[i]);
    }
    bool is_supplied = true;
    for (size_t i = 0; i < MOST_ITERATIONS; i++) {
        if (improve(fishing, &is_supplied) < CLOSE_ENOUGH) {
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
        find_fates(fishing);
        left = fishing->removal.total;
        for (size_t i = fishing->n_unknown; i < fishing->n_gears; i++) {
            left -= fishing->gears[i].f * biomass_of(fishing, &fishing->gears[i]);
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
    for (Sex sex = 0; sex < SEX_COUNT; sex++) {
        for (size_t age = 0; age < fishing->biology->n_ages; age++) {
            const bool has_fish = fishing->numbers->numbers[sex][age] > 0;
            highest = fmax(highest, has_fish ? fishing->rates->numbers[sex][age] : 0);
        }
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
    find_fates(fishing);
    return is_supplied;
}

static Gear gear_for(const OperatingModel *model, const Schedule *schedule, RemovalUnit unit,
                     double amount, double share)
{
    const double f = amount * (unit == REMOVAL_F_OVER_FMSY ? model->stock.at_msy.f : 1);
    return unit == REMOVAL_TONNES ? (Gear){schedule, 0, amount, share}
                                  : (Gear){schedule, f, 0, share};
}

static void list_total(const OperatingModel *model, Removal removal, Fishing *fishing)
{
    fishing->gears[fishing->n_gears++] =
        gear_for(model, &model->fishery, removal.unit, removal.total, 1);
    fishing->n_unknown = fishing->gears->tonnes > 0 ? 1 : 0;
    for (size_t i = 0; i < model->given.n_fleets; i++) {
        const double f = model->given.fleets[i].bycatch_f;
        fishing->gear_of[i] = f > 0 ? fishing->n_gears : 0;
        if (f > 0) {
            fishing->gears[fishing->n_gears++] = (Gear){&model->fleets[i], .f = f};
        }
    }
}

static void list_fleets(const OperatingModel *model, Removal removal, Fishing *fishing)
{
    fishing->n_gears = model->given.n_fleets;
    for (size_t i = 0, last = fishing->n_gears; i < fishing->n_gears; i++) {
        const double given = removal.by_fleet[i];
        Gear gear = gear_for(model, &model->fleets[i], removal.unit,
                             removal.is_limit ? given * removal.total : given, given);
        gear.f += removal.is_limit ? model->given.fleets[i].bycatch_f : 0;
        fishing->gear_of[i] = gear.tonnes > 0 ? fishing->n_unknown++ : --last;
        fishing->gears[fishing->gear_of[i]] = gear;
    }
}

void fishing_begin(Fishing *fishing, const OperatingModel *model, Removal removal,
                   const Population *numbers, Population *rates)
{
    fishing->removal = removal;
    fishing->biology = &model->fishery;
    fishing->numbers = numbers;
    fishing->rates = rates;
    fishing->n_gears = fishing->n_unknown = 0;
    (removal.by_fleet != NULL ? list_fleets : list_total)(model, removal, fishing);
    sum_rates(fishing);
}

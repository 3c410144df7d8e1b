#include "om/step.h"

#include <gsl/gsl_linalg.h>

/* Recruits that are spawned after 1 January depend on the year's F, and it a little on them. */
enum { SPAWNING_PASSES = 6, MOST_ITERATIONS = 100 };

/* In log catch. One more step of Newton's method then leaves only rounding. */
#define CLOSE_ENOUGH 1e-8

/* A fleet, or all those with a share as one. Its F is to be found if it has tonnes to land. */
typedef struct {
    const Schedule *schedule;
    double f, tonnes;
} Gear;

typedef struct {
    const Schedule *biology;
    const Population *numbers;
    Population *rates;
    Gear gears[MAX_TRUE_FLEETS + 1]; /* those with tonnes come first */
    size_t n_gears, n_unknown;
    size_t gear_of[MAX_TRUE_FLEETS];
} Fishing;

static void sum_rates(const Fishing *fishing)
{
    for (Sex sex = 0; sex < SEX_COUNT; sex++) {
        for (size_t age = 0; age < fishing->biology->n_ages; age++) {
            double rate = 0;
            for (const Gear *gear = fishing->gears; gear < fishing->gears + fishing->n_gears;
                 gear++) {
                rate += gear->f * gear->schedule->at[sex][age].selectivity;
            }
            fishing->rates->numbers[sex][age] = rate;
        }
    }
}

/* Each gear's landings for a unit of F, and their derivatives by each gear's F. */
static void find_biomasses(const Fishing *fishing, double *biomass, double *slopes)
{
    const size_t n = fishing->n_unknown;
    const Schedule *biology = fishing->biology;
    sum_rates(fishing);
    for (size_t i = 0; i < n * n; i++) {
        biomass[i % n] = slopes[i] = 0;
    }
    for (Sex sex = 0; sex < SEX_COUNT; sex++) {
        for (size_t age = 0; age < biology->n_ages; age++) {
            const double mortality = biology->at[sex][age].mortality;
            const double rate = fishing->rates->numbers[sex][age];
            const double exposed = population_exposed(biology, 1, mortality, rate);
            const double z = mortality + rate;
            const double slope = biology->uses_pope ? 0 : (1 - exposed * (1 + z)) / z;
            for (size_t i = 0; i < n; i++) {
                const double weight = fishing->numbers->numbers[sex][age] *
                                      fishing->gears[i].schedule->at[sex][age].landed_weight;
                biomass[i] += weight * exposed;
                for (size_t j = 0; j < n; j++) {
                    slopes[i * n + j] +=
                        weight * slope * fishing->gears[j].schedule->at[sex][age].selectivity;
                }
            }
        }
    }
}

/* One step of Newton's method on log catch against log F. The elasticities of a gear's biomass sum
 * to under 1, so the matrix is never singular. A gear that lands too little at the highest F stays
 * there. Returns the largest gap in log catch of the others. */
static double improve(Fishing *fishing, bool *is_supplied)
{
    const size_t n = fishing->n_unknown;
    double biomass[MAX_TRUE_FLEETS];
    double gaps[MAX_TRUE_FLEETS];
    double matrix[MAX_TRUE_FLEETS * MAX_TRUE_FLEETS];
    find_biomasses(fishing, biomass, matrix);
    double largest = 0;
    *is_supplied = true;
    for (size_t i = 0; i < n; i++) {
        Gear *gear = &fishing->gears[i];
        const double gap = log(gear->tonnes / (gear->f * biomass[i]));
        const bool is_short = !(biomass[i] > 0) || (gear->f >= MAX_FISHING_MORTALITY && gap > 0);
        *is_supplied = *is_supplied && !is_short;
        gaps[i] = is_short ? 0 : gap;
        largest = fmax(largest, fabs(gaps[i]));
        for (size_t j = 0; j < n; j++) {
            const double elasticity = matrix[i * n + j] * fishing->gears[j].f / biomass[i];
            matrix[i * n + j] = (i == j ? 1 : 0) + (is_short ? 0 : elasticity);
        }
    }
    size_t order[MAX_TRUE_FLEETS];
    gsl_permutation permutation = {n, order};
    gsl_matrix_view factors = gsl_matrix_view_array(matrix, n, n);
    gsl_vector_view steps = gsl_vector_view_array(gaps, n);
    int sign = 0;
    (void)gsl_linalg_LU_decomp(&factors.matrix, &permutation, &sign);
    (void)gsl_linalg_LU_svx(&factors.matrix, &permutation, &steps.vector);
    for (size_t i = 0; i < n; i++) {
        Gear *gear = &fishing->gears[i];
        gear->f = fmin(gear->f * exp(fmin(fmax(gaps[i], -1), 1)), MAX_FISHING_MORTALITY);
    }
    return largest;
}

/* Starts from the catch over the biomass without these gears, which is too low an F. */
static bool solve(Fishing *fishing)
{
    double biomass[MAX_TRUE_FLEETS];
    double unused[MAX_TRUE_FLEETS * MAX_TRUE_FLEETS];
    for (size_t i = 0; i < fishing->n_unknown; i++) {
        fishing->gears[i].f = 0;
    }
    find_biomasses(fishing, biomass, unused);
    for (size_t i = 0; i < fishing->n_unknown; i++) {
        fishing->gears[i].f = fmin(fishing->gears[i].tonnes / biomass[i], MAX_FISHING_MORTALITY);
    }
    bool is_supplied = true;
    for (size_t i = 0; i < MOST_ITERATIONS; i++) {
        if (improve(fishing, &is_supplied) < CLOSE_ENOUGH) {
            return is_supplied;
        }
    }
    return false;
}

/* Under Pope's approximation, no more than all of an age can be taken. False if more was asked. */
static bool limit_to_whole(Fishing *fishing)
{
    double highest = 0;
    for (Sex sex = 0; sex < SEX_COUNT; sex++) {
        for (size_t age = 0; age < fishing->biology->n_ages; age++) {
            const bool has_fish = fishing->numbers->numbers[sex][age] > 0;
            highest = fmax(highest, has_fish ? fishing->rates->numbers[sex][age] : 0);
        }
    }
    for (size_t i = 0; i < fishing->n_gears; i++) {
        fishing->gears[i].f /= fmax(highest, 1);
    }
    sum_rates(fishing);
    return highest <= 1 + 1e-12;
}

static bool fish(Fishing *fishing)
{
    const bool is_supplied = fishing->n_unknown == 0 || solve(fishing);
    sum_rates(fishing);
    return (!fishing->biology->uses_pope || limit_to_whole(fishing)) && is_supplied;
}

static Gear gear_for(const OperatingModel *model, const Schedule *schedule, RemovalUnit unit,
                     double amount)
{
    const double f = amount * (unit == REMOVAL_F_OVER_FMSY ? model->stock.at_msy.f : 1);
    return unit == REMOVAL_TONNES ? (Gear){schedule, .tonnes = amount} : (Gear){schedule, .f = f};
}

static void list_total(const OperatingModel *model, Removal removal, Fishing *fishing)
{
    fishing->gears[fishing->n_gears++] =
        gear_for(model, &model->fishery, removal.unit, removal.total);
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
        const Gear gear = gear_for(model, &model->fleets[i], removal.unit, removal.by_fleet[i]);
        fishing->gear_of[i] = gear.tonnes > 0 ? fishing->n_unknown++ : --last;
        fishing->gears[fishing->gear_of[i]] = gear;
    }
}

static double spawn(const Fishing *fishing, const Population *population)
{
    const Schedule *biology = fishing->biology;
    double output = 0;
    for (size_t age = 0; age < biology->n_ages; age++) {
        const AgeClass *class = &biology->at[SEX_FEMALE][age];
        const double rate = fishing->rates->numbers[SEX_FEMALE][age];
        const double alive =
            biology->spawning_time > 0
                ? pow(population_survival(biology, class->mortality, rate), biology->spawning_time)
                : 1;
        output += population->numbers[SEX_FEMALE][age] * alive * class->output;
    }
    return output;
}

/* Baranov: the catch is F times the mean exploitable biomass, sum(N s w (1 - exp(-Z))/Z). */
static void add_class(const OperatingModel *model, Sex sex, size_t age, YearResult *result)
{
    const AgeClass *class = &model->fishery.at[sex][age];
    const double numbers = result->numbers.numbers[sex][age];
    const double exposed = population_exposed(&model->fishery, numbers, class->mortality,
                                              result->rates.numbers[sex][age]);
    StockState *state = &result->state;
    state->biomass[BIOMASS_MATURE] += numbers * class->mature_weight;
    state->biomass[BIOMASS_TOTAL] += numbers * class->weight;
    state->biomass[BIOMASS_EXPLOITABLE] += exposed * class->selected_weight;
    for (size_t i = 0; i < model->given.n_fleets; i++) {
        const AgeClass *own = &model->fleets[i].at[sex][age];
        result->yield[i] += result->f[i] * exposed * own->selected_weight;
        state->discards += result->f[i] * exposed * (own->selected_weight - own->landed_weight);
    }
}

static void describe(const OperatingModel *model, const Fishing *fishing, YearResult *result)
{
    const Assumptions *given = &model->given;
    StockState *state = &result->state;
    for (size_t i = 0; i < given->n_fleets; i++) {
        const Gear *gear = &fishing->gears[fishing->gear_of[i]];
        result->f[i] = gear->f * (gear->schedule == &model->fishery ? model->shares[i] : 1);
        result->yield[i] = 0;
    }
    for (Sex sex = 0; sex < SEX_COUNT; sex++) {
        for (size_t age = 0; age < model->fishery.n_ages; age++) {
            add_class(model, sex, age, result);
        }
    }
    double directed = 0;
    double wanted = 0;
    for (size_t i = 0; i < given->n_fleets; i++) {
        state->yield += result->yield[i];
        directed += given->fleets[i].bycatch_f > 0 ? 0 : result->yield[i];
    }
    for (size_t i = 0; i < fishing->n_unknown; i++) {
        wanted += fishing->gears[i].tonnes;
    }
    if (fabs(state->yield - wanted) < 1e-12 * wanted) {
        state->yield = wanted; /* equal already, but for rounding */
    }
    const bool is_one_f = given->n_fleets == 1 || fishing->gears->schedule == &model->fishery;
    state->f = is_one_f ? fishing->gears->f : directed / state->biomass[BIOMASS_EXPLOITABLE];
}

static void grow_older(const Schedule *biology, const YearResult *result, Population *next)
{
    const size_t oldest = biology->n_ages - 1;
    for (Sex sex = 0; sex < SEX_COUNT; sex++) {
        next->numbers[sex][0] = 0;
        for (size_t age = 0; age <= oldest; age++) {
            const double left = result->numbers.numbers[sex][age] *
                                population_survival(biology, biology->at[sex][age].mortality,
                                                    result->rates.numbers[sex][age]);
            if (age < oldest) {
                next->numbers[sex][age + 1] = left;
            } else {
                next->numbers[sex][age] += left;
            }
        }
    }
}

void step_year(const OperatingModel *model, double deviation, Removal removal,
               Population *population, YearResult *result)
{
    const Schedule *biology = &model->fishery;
    Fishing fishing = {.biology = biology, .numbers = &result->numbers, .rates = &result->rates};
    (removal.by_fleet != NULL ? list_fleets : list_total)(model, removal, &fishing);
    sum_rates(&fishing);
    result->numbers = *population;
    StockState *state = &result->state;
    *state = (StockState){0};
    for (size_t pass = 0; pass < (biology->spawning_time > 0 ? SPAWNING_PASSES : 1); pass++) {
        state->biomass[BIOMASS_OUTPUT] = spawn(&fishing, population);
        state->recruits =
            deviation * operating_model_recruits(model, state->biomass[BIOMASS_OUTPUT]);
        population_recruit(&result->numbers, biology, state->recruits);
        result->is_supplied = fish(&fishing);
    }
    describe(model, &fishing, result);
    grow_older(biology, result, population);
}

/* The yearly step of step.h at a given F, for a different stock in each lane.
 *
 * It carries changes in the numbers too, to first order, and F answers each so as to give the catch
 * that is wanted. One change is that of a larger stock under the same catches. Any other may shed a
 * multiple of that one, so that it does not grow without bound. */
#ifndef GLAUCA_STOCK_STEP_LANES_H
#define GLAUCA_STOCK_STEP_LANES_H

#include "stock/rates_lanes.h"

/* One class in one year. */
typedef struct {
    Vector numbers, by_size;    /* on 1 January */
    Vector survival, lost;      /* the second is the derivative of the survivors by log F */
    Vector exploitable, output; /* of one fish */

    /* From a change in the younger class a year ago, and in that year's log F, to one here: */
    Vector kept, response;
} LaneCohort;

typedef struct {
    const LaneClass *classes;
    LaneCohort *cohorts;
    Vector f;
    Vector shed;                   /* of the change in size, for each unit of another's log F */
    Vector oldest_kept[SEX_COUNT]; /* of the plus group, a year ago */
    Vector exploitable, recruits;
    Vector recruits_by_output, recruits_by_f;
    Vector per_exploitable, per_recruit; /* the second is the exploitable biomass of one */
    Vector f_by_catch, f_by_size;        /* of their logs */
} LaneYear;

/* Makes a year whose survivors are these numbers, of which it ignores the youngest. */
static inline void lanes_begin(const LaneStock *stock, const Vector *numbers, LaneYear *year)
{
    for (size_t c = 0; c < stock->count; c++) {
        const bool is_oldest = (c + 1) % stock->n_ages == 0;
        year->cohorts[c] =
            (LaneCohort){is_oldest ? splat(0) : numbers[c + 1], .survival = splat(1)};
    }
    year->shed = year->f_by_size = splat(0);
}

static inline Vector lanes_survivors(const LaneStock *stock, const LaneYear *year, size_t c)
{
    const LaneCohort *own = &year->cohorts[c];
    const size_t age = c % stock->n_ages;
    return (age > 0 ? own[-1].numbers * own[-1].survival : splat(0)) +
           (age + 1 == stock->n_ages ? own->numbers * own->survival : splat(0));
}

/* Sums over the fish that are a year old or more. */
typedef struct {
    LaneShare output, exploitable;
    Vector output_by_size, exploitable_by_size;
} LaneSums;

/* A stock `is_plain` if it spawns on 1 January and is caught by Baranov's equation. */
INLINE void lanes_fish_cohort(const LaneBiology *biology, bool is_plain, const LaneClass *class,
                              Vector f, Vector numbers, Vector by_size, LaneCohort *cohort,
                              LaneSums *sums)
{
    const LaneStock *stock = biology->stock;
    const LaneRates rates =
        lanes_rates(!is_plain && stock->uses_pope, class->mortality * biology->mortality_scale,
                    class->selectivity * f);
    const Vector exploitable = class->selected_weight * rates.exposed.value;
    Vector output = splat(class->output);
    if (!is_plain) {
        const LaneShare alive = lanes_alive(rates, class->output > 0 ? stock->spawning_time : 0);
        sums->output.by_f = madd(numbers * output, alive.by_f, sums->output.by_f);
        cohort->output = output *= alive.value;
    }
    sums->output.value = madd(numbers, output, sums->output.value);
    sums->output_by_size = madd(by_size, output, sums->output_by_size);
    sums->exploitable.value = madd(numbers, exploitable, sums->exploitable.value);
    sums->exploitable.by_f =
        madd(class->selected_weight * numbers, rates.exposed.by_f, sums->exploitable.by_f);
    sums->exploitable_by_size = madd(by_size, exploitable, sums->exploitable_by_size);
    cohort->numbers = numbers;
    cohort->by_size = by_size;
    cohort->survival = rates.survival.value;
    cohort->lost = numbers * rates.survival.by_f;
    cohort->exploitable = exploitable;
}

/* From the oldest down, so that each class can take the place of last year's. */
INLINE LaneSums lanes_grow_and_fish(const LaneBiology *biology, bool is_plain, LaneYear *year)
{
    const LaneStock *stock = biology->stock;
    const LaneBiology own = *biology;
    const LaneClass *classes = year->classes;
    LaneCohort *cohorts = year->cohorts;
    const Vector f = year->f;
    const Vector f_by_size = year->f_by_size;
    const Vector shed = year->shed;
    LaneSums sums = {{{0}, {0}}, {{0}, {0}}, {0}, {0}};
    for (size_t group = 0; group < stock->n_groups; group++) {
        const size_t first = group * stock->n_ages;
        const size_t oldest = first + stock->n_ages - 1;
        year->oldest_kept[group] = cohorts[oldest].survival;
        for (size_t c = oldest; c > first; c--) {
            const LaneCohort *from = &cohorts[c - 1];
            const Vector kept = from->survival;
            Vector numbers = from->numbers * kept;
            Vector by_size = from->by_size * kept;
            Vector lost = from->lost;
            if (c == oldest) {
                numbers = madd(cohorts[c].numbers, cohorts[c].survival, numbers);
                by_size = madd(cohorts[c].by_size, cohorts[c].survival, by_size);
                lost += cohorts[c].lost;
            }
            by_size = madd(lost, f_by_size, by_size);
            cohorts[c].kept = kept;
            cohorts[c].response = madd(-shed, by_size, lost);
            lanes_fish_cohort(&own, is_plain, &classes[c], f, numbers, by_size, &cohorts[c], &sums);
        }
    }
    return sums;
}

/* Takes a change in the older fish's output and exploitable biomass, and by these shares in the
 * catch and in the recruits' deviation. Returns the change in log F, and sets that in recruits. */
INLINE Vector lanes_answer(const LaneYear *year, Vector output, Vector exploitable, Vector caught,
                           Vector deviation, Vector *recruits)
{
    const Vector direct = madd(year->recruits_by_output, output, year->recruits * deviation);
    const Vector log_f =
        (caught - madd(direct, year->per_recruit, exploitable) * year->per_exploitable) *
        year->f_by_catch;
    *recruits = madd(year->recruits_by_f, log_f, direct);
    return log_f;
}

/* Turns last year into this one, which has its `classes` and `f`. Its recruits are `deviation`
 * times the curve's. The caller then sets `shed`. */
INLINE void lanes_step(const LaneBiology *biology, bool is_plain, Vector deviation, LaneYear *year)
{
    const LaneStock *stock = biology->stock;
    const LaneSums older = lanes_grow_and_fish(biology, is_plain, year);
    Vector elasticity;
    year->recruits = deviation * lanes_recruits(biology, older.output.value, &elasticity);
    year->recruits_by_output = year->recruits * elasticity / older.output.value;
    year->recruits_by_f = year->recruits_by_output * older.output.by_f;
    LaneSums each = {{{0}, {0}}, {{0}, {0}}, {0}, {0}};
    for (size_t group = 0, c = 0; group < stock->n_groups; group++, c += stock->n_ages) {
        lanes_fish_cohort(biology, is_plain, &year->classes[c], year->f,
                          splat(stock->birth_share[group]), splat(0), &year->cohorts[c], &each);
    }
    year->per_recruit = each.exploitable.value;
    year->exploitable = madd(year->recruits, year->per_recruit, older.exploitable.value);
    year->per_exploitable = 1 / year->exploitable;
    const Vector by_f = madd(year->recruits, each.exploitable.by_f,
                             madd(year->recruits_by_f, year->per_recruit, older.exploitable.by_f));
    year->f_by_catch = year->exploitable / (year->exploitable + by_f);
    Vector recruits_by_size;
    year->f_by_size = lanes_answer(year, older.output_by_size, older.exploitable_by_size, splat(-1),
                                   splat(0), &recruits_by_size);
    for (size_t c = 0; c < stock->count; c += stock->n_ages) {
        LaneCohort *youngest = &year->cohorts[c];
        youngest->by_size = youngest->numbers * recruits_by_size;
        youngest->numbers *= year->recruits;
        youngest->lost *= year->recruits;
    }
}

/* Changes are carried alone, or so many together. */
enum { CHANGES_AT_ONCE = 4 };

/* Those in the numbers have a row for each class, `stride` apart. */
typedef struct {
    Vector *numbers;
    size_t stride;
    Vector *log_f; /* last year's, and then this year's */
    const Vector *caught, *deviation;
} LaneChanges;

/* Takes `count` changes, from the `first`, into the year that has just been stepped to. */
INLINE void lanes_carry(const LaneStock *stock, bool is_plain, const LaneYear *year,
                        const LaneChanges *changes, size_t first, size_t count)
{
    const size_t stride = changes->stride;
    const size_t n_ages = stock->n_ages;
    const LaneClass *classes = year->classes;
    const LaneCohort *cohorts = year->cohorts;
    Vector *numbers = changes->numbers + first;
    Vector log_f[CHANGES_AT_ONCE];
    Vector output[CHANGES_AT_ONCE];
    Vector exploitable[CHANGES_AT_ONCE];
    for (size_t j = 0; j < count; j++) {
        log_f[j] = changes->log_f[first + j];
        output[j] = exploitable[j] = splat(0);
    }
    for (size_t group = 0; group < stock->n_groups; group++) {
        const size_t oldest = (group + 1) * n_ages - 1;
        for (size_t c = oldest; c > group * n_ages; c--) {
            const LaneCohort own = cohorts[c];
            const Vector spawned = is_plain ? splat(classes[c].output) : own.output;
#pragma GCC unroll 4
            for (size_t j = 0; j < count; j++) {
                Vector change =
                    madd(numbers[(c - 1) * stride + j], own.kept, log_f[j] * own.response);
                if (c == oldest) {
                    change = madd(numbers[c * stride + j], year->oldest_kept[group], change);
                }
                numbers[c * stride + j] = change;
                output[j] = madd(change, spawned, output[j]);
                exploitable[j] = madd(change, own.exploitable, exploitable[j]);
            }
        }
    }
#pragma GCC unroll 4
    for (size_t j = 0; j < count; j++) {
        Vector recruits;
        changes->log_f[first + j] =
            lanes_answer(year, output[j], exploitable[j], changes->caught[first + j],
                         changes->deviation[first + j], &recruits);
        for (size_t group = 0; group < stock->n_groups; group++) {
            numbers[group * n_ages * stride + j] = stock->birth_share[group] * recruits;
        }
    }
}

/* The log of what a gauge reads in the year. Fills its changes: by size, and by each of `count`. */
static inline Vector lanes_read(const LaneBiology *biology, const LaneYear *year, Gauge gauge,
                                const LaneChanges *changes, size_t count, Vector *by_size,
                                Vector *by_change)
{
    LaneShare sum = {{0}, {0}};
    Vector of_size = splat(0);
    for (size_t j = 0; j < count; j++) {
        by_change[j] = splat(0);
    }
    for (size_t c = 0; c < biology->stock->count; c++) {
        if (gauge.weights[c] == 0) {
            continue;
        }
        const LaneCohort *cohort = &year->cohorts[c];
        const LaneShare alive =
            gauge.timing == 0
                ? (LaneShare){splat(1), splat(0)}
                : lanes_alive(lanes_rates_of(biology, &year->classes[c], year->f), gauge.timing);
        const Vector worth = gauge.weights[c] * alive.value;
        sum.value = madd(cohort->numbers, worth, sum.value);
        sum.by_f = madd(gauge.weights[c] * cohort->numbers, alive.by_f, sum.by_f);
        of_size = madd(cohort->by_size, worth, of_size);
        for (size_t j = 0; j < count; j++) {
            by_change[j] = madd(changes->numbers[c * changes->stride + j], worth, by_change[j]);
        }
    }
    const Vector per_sum = 1 / vector_max(sum.value, splat(1e-30F));
    *by_size = madd(sum.by_f, year->f_by_size, of_size) * per_sum;
    for (size_t j = 0; j < count; j++) {
        by_change[j] = madd(sum.by_f, changes->log_f[j], by_change[j]) * per_sum;
    }
    return vector_log(sum.value);
}

#endif

/* Each biomass over the spawning biomass, as a curve in depletion that is fitted to equilibria. */
#include "base/solve.h"
#include "em/models/jabba_select/model.h"

#include <gsl/gsl_fit.h>

/* The authors' grid: F from 0.1 M to 5 M, 1% apart, and of that the depletions from 0.1 to 0.9. */
enum { GRID_POINTS = 392 };
#define FIRST_F 0.1
#define F_STEP 0.01
#define LEAST_DEPLETION 0.1
#define MOST_DEPLETION 0.9

/* The bend is sought from 1 - BEND_SHIFT to MOST_BEND. */
#define BEND_SHIFT 10.0
#define MOST_BEND 40.0

typedef struct {
    size_t count;
    double depletion[GRID_POINTS], ratio[GRID_POINTS];
    BiomassRatio fitted;
} Equilibria;

typedef struct {
    Schedule schedule; /* at the prior's mean M */
    Recruitment curve;
    StockState unfished;
    Worth worth;
} Gauge;

/* A recruit's share of that biomass, or with `is_weighed` of the weight that is selected. */
static double measure(const Gauge *gauge, const Population *population, double f, bool is_weighed)
{
    const Schedule *schedule = &gauge->schedule;
    const double timing = gauge->worth.timing;
    double sum = 0;
    for (Sex sex = 0; sex < SEX_COUNT; sex++) {
        for (size_t age = 0; schedule->birth_share[sex] > 0 && age < schedule->n_ages; age++) {
            const AgeClass *class = &schedule->at[sex][age];
            const double rate = f * class->selectivity;
            const double amount = population->numbers[sex][age] *
                                  (is_weighed ? class->selected_weight : gauge->worth.at[sex][age]);
            sum +=
                isnan(timing) ? population_exposed(schedule, amount, class->mortality, rate)
                : timing > 0
                    ? amount * pow(population_survival(schedule->uses_pope, class->mortality, rate),
                                   timing)
                    : amount;
        }
    }
    return sum;
}

/* Returns the depletion, and a recruit's spawning biomass. */
static double settle(const Gauge *gauge, double f, Population *population, double *spawners)
{
    const Schedule *schedule = &gauge->schedule;
    population_steady(population, schedule, 1, f);
    *spawners = 0;
    for (size_t age = 0; age < schedule->n_ages; age++) {
        *spawners +=
            population->numbers[SEX_FEMALE][age] * schedule->at[SEX_FEMALE][age].mature_weight;
    }
    const double spr =
        population_output(population, schedule, f) / gauge->unfished.biomass[BIOMASS_OUTPUT];
    return recruitment_at_equilibrium(&gauge->curve, spr) * *spawners /
           gauge->unfished.biomass[BIOMASS_MATURE];
}

/* The grid is moved where it would miss the upper half of the depletions, or all of them. */
static double first_f(const Gauge *gauge)
{
    Population population;
    double spawners = 0;
    double f = FIRST_F * population_mean_mortality(&gauge->schedule, true);
    for (int i = 0;
         i < 20 && settle(gauge, f * exp(F_STEP * GRID_POINTS), &population, &spawners) > 0.5;
         i++) {
        f *= settle(gauge, 2 * f, &population, &spawners) > MOST_DEPLETION ? 2 : 1;
    }
    for (int i = 0; i < 20 && settle(gauge, f, &population, &spawners) < 0.6; i++) {
        f /= 2;
    }
    return f;
}

/* Numbers are put in weight by the mean weight at the grid's first F. */
static void find_equilibria(const Gauge *gauge, Equilibria *found)
{
    const double start = first_f(gauge);
    double unit = 1;
    double depletion = 1;
    found->count = 0;
    for (size_t j = 0; j < GRID_POINTS && depletion > LEAST_DEPLETION; j++) {
        const double f = start * exp(F_STEP * (double)j);
        Population population;
        double spawners = 0;
        depletion = settle(gauge, f, &population, &spawners);
        const double seen = measure(gauge, &population, f, false);
        unit =
            j == 0 && gauge->worth.is_numbers ? measure(gauge, &population, f, true) / seen : unit;
        found->fitted = j == 0 ? (BiomassRatio){unit * seen / spawners, 0, 1} : found->fitted;
        if (depletion > LEAST_DEPLETION && depletion < MOST_DEPLETION) {
            found->depletion[found->count] = depletion;
            found->ratio[found->count++] = unit * seen / spawners;
        }
    }
}

/* Minus the least sum of squares at this bend, which leaves that curve as the fitted one. */
static double fit_at_bend(double shifted, void *equilibria)
{
    Equilibria *points = equilibria;
    BiomassRatio *curve = &points->fitted;
    curve->bend = copysign(fmax(fabs(shifted - BEND_SHIFT), 1e-3), shifted - BEND_SHIFT);
    double rises[GRID_POINTS];
    for (size_t j = 0; j < points->count; j++) {
        rises[j] = -expm1(-curve->bend * (points->depletion[j] - RATIO_PIVOT)) / curve->bend;
    }
    double unused[3];
    double squares = 0;
    (void)gsl_fit_linear(rises, 1, points->ratio, 1, points->count, &curve->middle, &curve->slope,
                         unused, unused + 1, unused + 2, &squares);
    return -squares;
}

static bool fit_ratio(Gauge *gauge, const JabbaSelect *self, const Schedule *fished,
                      const char *name, BiomassRatio *ratio, Error *error)
{
    Population unfished;
    gauge->schedule = *fished;
    schedule_scale_mortality(&gauge->schedule, self->prior.mortality_scale);
    population_steady(&unfished, &gauge->schedule, 1, 0);
    gauge->unfished = population_state(&unfished, &gauge->schedule, 0);
    Equilibria points;
    find_equilibria(gauge, &points);
    if (points.count > 3 && fabs(points.ratio[0] / points.ratio[points.count - 1] - 1) > 1e-6) {
        (void)fit_at_bend(
            solve_peak((gsl_function){fit_at_bend, &points}, 1, BEND_SHIFT + MOST_BEND, 12, 1e-6),
            &points);
    }
    *ratio = points.fitted;
    return ratio->middle > 0 ||
           FAIL_INPUT(error, "%s sees no fish; check its selectivity against growth", name);
}

static void weigh(const Schedule *schedule, Biomass biomass, Worth *worth)
{
    for (Sex sex = 0; sex < SEX_COUNT; sex++) {
        for (size_t age = 0; age < schedule->n_ages; age++) {
            const AgeClass *class = &schedule->at[sex][age];
            const double each[] = {class->mature_weight, class->output, class->selected_weight,
                                   class->weight};
            worth->at[sex][age] = each[biomass];
        }
    }
    worth->is_numbers = false;
    worth->timing = biomass == BIOMASS_EXPLOITABLE ? NAN
                    : biomass == BIOMASS_OUTPUT    ? schedule->spawning_time
                                                   : 0;
}

bool select_find_ratios(JabbaSelect *self, const Model *model, Arena *arena, Error *error)
{
    const SelectSettings *own = select_settings(model);
    const Selectivities *all = &self->selectivities;
    SelectTerms *selection = &self->selection;
    Gauge *gauge = arena_array(arena, 1, sizeof *gauge, error);
    if (gauge == NULL) {
        return false;
    }
    gauge->curve = own->life.recruitment;
    gauge->curve.steepness = self->prior.steepness;
    bool ok = true;
    for (size_t k = 0; ok && k < MAX_INDICES && all->of_index[k] != NULL; k++) {
        select_index_worth(self, own, k, &gauge->worth);
        ok = fit_ratio(gauge, self, all->of_index[k], "an index", &selection->seen[k], error);
    }
    selection->is_scored = model->is_scored;
    const Biomass biomasses[] = {BIOMASS_EXPLOITABLE, model->status_biomass};
    BiomassRatio *const ratios[] = {&selection->exploitable, &selection->status};
    for (size_t i = 0; ok && model->is_scored && i < COUNT_OF(ratios); i++) {
        weigh(all->fishery, biomasses[i], &gauge->worth);
        ok = fit_ratio(gauge, self, all->fishery, "the fishery", ratios[i], error);
    }
    return ok;
}

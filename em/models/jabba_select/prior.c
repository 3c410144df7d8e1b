/* The joint prior on Hmsy and m. The authors take the moments of random draws of M and steepness.
 * These are the same moments by quadrature, so they have no noise. */
#include "em/model_keys.h"
#include "em/models/jabba_select/model.h"
#include "stock/production.h"

#include <gsl/gsl_cdf.h>

enum { MOST_NODES = 33, F_POINTS = 96 };

/* The authors' limits. */
#define LEAST_STEEPNESS 0.21
#define LEAST_M 0.1
#define MOST_M 5.0

/* The grid of F begins at this share of M. */
#define LOWEST_F 0.002

typedef struct {
    size_t count;
    double at[MOST_NODES], weight[MOST_NODES];
} Nodes;

/* The trapezoid rule on the prior's normal score, out to 4 SD. */
static Nodes nodes_of(const Distribution *prior, size_t count, double least)
{
    Nodes nodes = {.count = prior->family == FAMILY_FIXED ? 1 : count};
    double total = 0;
    for (size_t i = 0; i < nodes.count; i++) {
        const double z = nodes.count == 1 ? 0 : 8.0 * (double)i / (double)(count - 1) - 4;
        nodes.at[i] = fmax(distribution_quantile(prior, gsl_cdf_ugaussian_P(z)), least);
        total += nodes.weight[i] = exp(-z * z / 2);
    }
    for (size_t i = 0; i < nodes.count; i++) {
        nodes.weight[i] /= total;
    }
    return nodes;
}

double select_mean_mortality(const Schedule *schedule)
{
    Population unfished;
    population_steady(&unfished, schedule, 1, 0);
    double biomass = 0;
    double dying = 0;
    for (size_t age = 0; age < schedule->n_ages; age++) {
        const AgeClass *class = &schedule->at[SEX_FEMALE][age];
        biomass += unfished.numbers[SEX_FEMALE][age] * class->mature_weight;
        dying += unfished.numbers[SEX_FEMALE][age] * class->mature_weight * class->mortality;
    }
    return dying / biomass;
}

/* Of one recruit, on a grid that is even in log F. It serves every steepness. */
typedef struct {
    double unfished; /* spawning biomass */
    double yield[F_POINTS], spawners[F_POINTS], spr[F_POINTS];
} PerRecruit;

/* F is scaled by the largest selectivity, since a table of it need not reach 1. */
static void follow_recruit(Schedule *schedule, bool counts_landings, PerRecruit *out)
{
    double most = 0;
    for (Sex sex = 0; sex < SEX_COUNT; sex++) {
        for (AgeClass *class = schedule->at[sex]; class < schedule->at[sex] + schedule->n_ages;
             class ++) {
            most = fmax(most, class->selectivity);
            class->selected_weight =
                counts_landings ? class->landed_weight : class->selected_weight;
        }
    }
    Population population;
    population_steady(&population, schedule, 1, 0);
    const StockState unfished = population_state(&population, schedule, 0);
    const double lowest = LOWEST_F * select_mean_mortality(schedule) / most;
    const double highest =
        schedule->uses_pope ? population_highest_f(schedule) : MAX_FISHING_MORTALITY / most;
    out->unfished = unfished.biomass[BIOMASS_MATURE];
    for (size_t j = 0; j < F_POINTS; j++) {
        const double f = lowest * pow(highest / lowest, (double)j / (F_POINTS - 1));
        population_steady(&population, schedule, 1, f);
        const StockState state = population_state(&population, schedule, f);
        out->yield[j] = state.yield;
        out->spawners[j] = state.biomass[BIOMASS_MATURE];
        out->spr[j] = state.biomass[BIOMASS_OUTPUT] / unfished.biomass[BIOMASS_OUTPUT];
    }
}

typedef struct {
    double msy, spawners, m;
} Peak;

/* The parabola through three points of the grid, at x steps from the middle one. */
static double between(const double *three, double x)
{
    return three[1] + x * (three[2] - three[0]) / 2 +
           x * x * (three[2] - 2 * three[1] + three[0]) / 2;
}

static bool find_peak(const PerRecruit *recruit, const Recruitment *curve, Peak *peak, Error *error)
{
    double yields[F_POINTS] = {0};
    size_t best = 0;
    for (size_t j = 0; j < F_POINTS && (j < 3 || yields[j - 1] > 0); j++) {
        yields[j] = recruit->yield[j] * recruitment_at_equilibrium(curve, recruit->spr[j]);
        best = yields[j] > yields[best] ? j : best;
    }
    const size_t first = best == 0 ? 0 : best == F_POINTS - 1 ? best - 2 : best - 1;
    const double *y = yields + first;
    const double x = best == first + 1 ? (y[0] - y[2]) / (2 * (y[0] - 2 * y[1] + y[2]))
                                       : (double)(best - first) - 1;
    const double recruits = recruitment_at_equilibrium(curve, between(recruit->spr + first, x));
    peak->msy = recruits * between(recruit->yield + first, x);
    peak->spawners = recruits * between(recruit->spawners + first, x);
    const double depletion =
        fmin(fmax(peak->spawners / recruit->unfished, production_peak_depletion(LEAST_M - 1)),
             production_peak_depletion(MOST_M - 1));
    return production_m_for_peak(depletion, &peak->m, error);
}

/* Weighted sums, of log Hmsy and log m, and of each MSY over the first. */
typedef struct {
    double rate, m, rate_squared, m_squared, product;
    double ratios[MOST_SELECTIVITIES], ratios_squared[MOST_SELECTIVITIES];
} Moments;

static bool add_node(const Selectivities *all, const PerRecruit *recruits, const Recruitment *curve,
                     double weight, Moments *sums, Error *error)
{
    Peak peaks[MOST_SELECTIVITIES] = {{0}};
    Peak mean = {0};
    for (size_t s = 0; s < all->count; s++) {
        if (!find_peak(&recruits[s], curve, &peaks[s], error)) {
            return false;
        }
        const double ratio = peaks[s].msy / peaks[0].msy;
        mean.spawners += peaks[s].spawners / (double)all->count;
        mean.m += peaks[s].m / (double)all->count;
        sums->ratios[s] += weight * ratio;
        sums->ratios_squared[s] += weight * ratio * ratio;
    }
    const double rate = log(peaks[0].msy / mean.spawners);
    const double m = log(mean.m);
    sums->rate += weight * rate;
    sums->m += weight * m;
    sums->rate_squared += weight * rate * rate;
    sums->m_squared += weight * m * m;
    sums->product += weight * rate * m;
    return isfinite(rate) || FAIL_INPUT(error,
                                        "%s has no yield at a steepness of %.3g; check maturity "
                                        "and selectivity against growth, and "
                                        "that it lands some fish",
                                        all->names[0], curve->steepness);
}

static double sd_of(double mean, double mean_square)
{
    return sqrt(fmax(mean_square - mean * mean, 0));
}

static void summarise(const Moments *sums, JabbaSelect *self)
{
    JointPrior *prior = &self->prior;
    prior->log_rate = (Normal){sums->rate, sd_of(sums->rate, sums->rate_squared)};
    prior->log_m = (Normal){sums->m, sd_of(sums->m, sums->m_squared)};
    const double spread = prior->log_rate.sd * prior->log_m.sd;
    prior->correlation =
        spread > 0 ? fmin(fmax((sums->product - sums->rate * sums->m) / spread, -1), 1) : 0;
    for (size_t s = 0; s < self->selectivities.count; s++) {
        self->selection.rates[s] = (RateRatio){
            sums->ratios[s], sd_of(sums->ratios[s], sums->ratios_squared[s]) / sums->ratios[s]};
    }
}

bool select_find_prior(JabbaSelect *self, const Model *model, Arena *arena, Error *error)
{
    const SelectSettings *own = select_settings(model);
    const Selectivities *all = &self->selectivities;
    Recruitment curve = own->life.recruitment;
    Distribution on_steepness;
    PerRecruit *recruits = arena_array(arena, all->count, sizeof *recruits, error);
    Schedule *scaled = arena_array(arena, 1, sizeof *scaled, error);
    if (recruits == NULL || scaled == NULL ||
        !model_steepness_on(model, &curve, &on_steepness, error)) {
        return false;
    }
    const Nodes mortality = nodes_of(&own->mortality_scale, 7, 0);
    const Nodes steepness = nodes_of(&on_steepness, MOST_NODES, LEAST_STEEPNESS);
    Moments sums = {0};
    bool ok = true;
    for (size_t i = 0; ok && i < mortality.count; i++) {
        for (size_t s = 0; s < all->count; s++) {
            *scaled = *all->schedules[s];
            schedule_scale_mortality(scaled, mortality.at[i]);
            follow_recruit(scaled, model->catch_is_landed, &recruits[s]);
        }
        for (size_t j = 0; ok && j < steepness.count; j++) {
            const double weight = mortality.weight[i] * steepness.weight[j];
            curve.steepness = steepness.at[j];
            self->prior.mortality_scale += weight * mortality.at[i];
            self->prior.steepness += weight * curve.steepness;
            ok = add_node(all, recruits, &curve, weight, &sums, error);
        }
    }
    summarise(&sums, self);
    return ok;
}

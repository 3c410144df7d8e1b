/* The joint prior on Hmsy and m. The authors take the moments of random draws of M and steepness.
 * These are the same moments by quadrature, so they have no noise. */
#include "em/model_keys.h"
#include "em/models/jabba_select/model.h"
#include "stock/production.h"

#include <gsl/gsl_cdf.h>

enum { MOST_NODES = 33, F_POINTS = 128 };

/* The authors' limits. */
#define LEAST_STEEPNESS 0.21
#define LEAST_M 0.1
#define MOST_M 5.0

/* Their search for MSY ends at this many times the mean M, and without a peak takes this depletion.
 */
#define SEARCH_END 4.99
#define DEPLETION_WITHOUT_PEAK 0.37

/* The grid of F begins at this share of M. */
#define LOWEST_F 0.004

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

/* Of one recruit, on a grid that is even in log F. It serves every steepness. */
typedef struct {
    double unfished;   /* spawning biomass */
    double search_end; /* in steps of the grid */
    double yield[F_POINTS], spawners[F_POINTS], spr[F_POINTS];
} PerRecruit;

/* F is scaled by the largest selectivity, since a table of it need not reach 1. */
static void follow_recruit(Schedule *schedule, bool counts_landings, double end_f, PerRecruit *out)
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
    const double lowest = LOWEST_F * population_mean_mortality(schedule, true) / most;
    const double highest =
        schedule->uses_pope ? population_highest_f(schedule) : MAX_FISHING_MORTALITY / most;
    out->search_end = (F_POINTS - 1) * log(end_f / most / lowest) / log(highest / lowest);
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
    bool is_found;
} Peak;

/* By the parabola through the three nearest points of the grid. */
static double between(const double *values, double at)
{
    const double middle = fmin(fmax(round(at), 1), F_POINTS - 2);
    const double *three = values + (size_t)middle - 1;
    const double x = at - middle;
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
    double at = (double)best;
    if (best > 0 && best < F_POINTS - 1) {
        const double *y = yields + best - 1;
        at += (y[0] - y[2]) / (2 * (y[0] - 2 * y[1] + y[2]));
    }
    peak->is_found = at <= recruit->search_end;
    at = fmin(at, recruit->search_end);
    const double recruits = recruitment_at_equilibrium(curve, between(recruit->spr, at));
    peak->msy = recruits * between(recruit->yield, at);
    peak->spawners = recruits * between(recruit->spawners, at);
    const double depletion =
        !peak->is_found
            ? DEPLETION_WITHOUT_PEAK
            : fmin(fmax(peak->spawners / recruit->unfished, production_peak_depletion(LEAST_M - 1)),
                   production_peak_depletion(MOST_M - 1));
    return production_m_for_peak(depletion, &peak->m, error);
}

/* Weighted sums, of log Hmsy and log m, and of each MSY over the first. */
typedef struct {
    double weight, rate, m, rate_squared, m_squared, product; /* where the first has a peak */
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
    weight *= peaks[0].is_found ? 1 : 0;
    sums->weight += weight;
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
    const double rate = sums->rate / sums->weight;
    const double m = sums->m / sums->weight;
    prior->log_rate = (Normal){rate, sd_of(rate, sums->rate_squared / sums->weight)};
    prior->log_m = (Normal){m, sd_of(m, sums->m_squared / sums->weight)};
    const double spread = prior->log_rate.sd * prior->log_m.sd;
    prior->correlation =
        spread > 0 ? fmin(fmax((sums->product / sums->weight - rate * m) / spread, -1), 1) : 0;
    for (size_t s = 0; s < self->selectivities.count; s++) {
        self->selection.rates[s] = (RateRatio){
            sums->ratios[s], sd_of(sums->ratios[s], sums->ratios_squared[s]) / sums->ratios[s]};
    }
}

typedef struct {
    Nodes mortality, steepness;
    PerRecruit *recruits;
    Schedule scaled;
} Quadrature;

static double mean_of(const Nodes *nodes)
{
    double mean = 0;
    for (size_t i = 0; i < nodes->count; i++) {
        mean += nodes->weight[i] * nodes->at[i];
    }
    return mean;
}

static bool integrate(Quadrature *rule, const Selectivities *all, const Model *model, double end_f,
                      Moments *sums, Error *error)
{
    Recruitment curve = select_settings(model)->life.recruitment;
    *sums = (Moments){0};
    bool ok = true;
    for (size_t i = 0; ok && i < rule->mortality.count; i++) {
        for (size_t s = 0; s < all->count; s++) {
            rule->scaled = *all->schedules[s];
            schedule_scale_mortality(&rule->scaled, rule->mortality.at[i]);
            follow_recruit(&rule->scaled, model->catch_is_landed, end_f, &rule->recruits[s]);
        }
        for (size_t j = 0; ok && j < rule->steepness.count; j++) {
            curve.steepness = rule->steepness.at[j];
            ok = add_node(all, rule->recruits, &curve,
                          rule->mortality.weight[i] * rule->steepness.weight[j], sums, error);
        }
    }
    return ok;
}

/* Where the authors' search would mostly end without a peak, it goes on to the highest F. */
bool select_find_prior(JabbaSelect *self, const Model *model, Arena *arena, Error *error)
{
    const SelectSettings *own = select_settings(model);
    const Selectivities *all = &self->selectivities;
    Distribution steepness;
    PerRecruit *recruits = arena_array(arena, all->count, sizeof *recruits, error);
    Quadrature *rule = recruits != NULL ? arena_array(arena, 1, sizeof *rule, error) : NULL;
    if (rule == NULL || !model_steepness_on(model, &own->life.recruitment, &steepness, error)) {
        return false;
    }
    rule->recruits = recruits;
    rule->mortality = nodes_of(&own->mortality_scale, 9, 0);
    rule->steepness = nodes_of(&steepness, MOST_NODES, LEAST_STEEPNESS);
    self->prior.mortality_scale = mean_of(&rule->mortality);
    self->prior.steepness = mean_of(&rule->steepness);
    const double end_f =
        SEARCH_END * self->prior.mortality_scale * population_mean_mortality(all->fishery, true);
    Moments sums;
    const bool ok = integrate(rule, all, model, end_f, &sums, error) &&
                    (sums.weight > 0.5 || integrate(rule, all, model, INFINITY, &sums, error));
    summarise(&sums, self);
    return ok;
}

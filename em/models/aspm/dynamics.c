/* The stock from year to year (Porch 2003, Eq. 2, 3 and 14), and the same in reverse. */
#include "em/models/aspm/model.h"

#include <string.h>

/* The state before the first year. The first fleet does the historical fishing. */
typedef struct {
    double f[MOST_GEARS];
    PerRecruit life;
    Recruits recruits;
} Origin;

static bool find_origin(const Aspm *self, AspmTape *tape, Origin *origin)
{
    memset(origin->f, 0, sizeof origin->f);
    origin->f[0] = tape->core[CORE_INITIAL_F].value;
    const bool is_possible =
        survival_find(self, &tape->vulnerability, origin->f, 1, &tape->survival);
    per_recruit_find(self, &tape->survival, &tape->vulnerability, origin->f, &origin->life);
    origin->recruits = beverton_holt_steady(tape->core[CORE_STEEPNESS].value,
                                            origin->life.spawners / self->unfished);
    return is_possible && origin->recruits.value > 0;
}

static void count_year(const Aspm *self, const AspmTape *tape, AspmYear *year)
{
    const size_t oldest = self->n_ages - 1;
    const double plus_weight = aspm_plus_weight(self, year->plus_age).value;
    year->spawners = 0;
    memset(year->biomass, 0, self->n_fleets * sizeof(double));
    for (size_t a = 0; a <= oldest; a++) {
        const double biomass = year->numbers[a] * (a < oldest ? self->weight[a] : plus_weight);
        year->spawners += biomass * self->maturity[a] * tape->survival.spawning[a];
        for (size_t i = 0; i < self->n_fleets; i++) {
            year->biomass[i] +=
                biomass * tape->vulnerability.at[i][a] * tape->survival.exposed.at[i][a];
        }
    }
}

static void grow_older(const Aspm *self, const Survival *survival, const AspmYear *year,
                       AspmYear *next)
{
    const size_t oldest = self->n_ages - 1;
    const double first_age = (double)self->settings->life.max_age;
    for (size_t a = 0; a < oldest; a++) {
        next->numbers[a + 1] = year->numbers[a] * survival->left[a];
    }
    const double stayed = year->numbers[oldest] * survival->left[oldest];
    next->numbers[oldest] += stayed;
    next->plus_age = first_age + (year->plus_age + 1 - first_age) * stayed / next->numbers[oldest];
}

/* Before the first spawners come of age, the recruits are those of the origin. */
static void recruit(const Aspm *self, Recruits earliest, AspmTape *tape, size_t t)
{
    const size_t lag = self->settings->recruit_age;
    AspmYear *year = &tape->years[t];
    year->young = t < lag
                      ? earliest
                      : beverton_holt(tape->core[CORE_STEEPNESS].value,
                                      tape->years[t - lag].spawners / (tape->r0 * self->unfished));
    year->numbers[0] = tape->r0 * year->young.value * exp(year->deviation);
}

bool aspm_fish(const Aspm *self, AspmTape *tape, AspmYear *year)
{
    const bool is_possible =
        survival_find(self, &tape->vulnerability, year->f, year->mortality_scale, &tape->survival);
    count_year(self, tape, year);
    return is_possible;
}

void aspm_begin_year(const Aspm *self, AspmTape *tape, size_t t)
{
    grow_older(self, &tape->survival, &tape->years[t - 1], &tape->years[t]);
    recruit(self, tape->years[0].young, tape, t);
}

bool aspm_project(const Aspm *self, const double *x, AspmTape *tape)
{
    Origin origin;
    bool is_possible = find_origin(self, tape, &origin);
    for (size_t a = 0; a < self->n_ages; a++) {
        tape->years[0].numbers[a] = tape->r0 * origin.recruits.value * origin.life.numbers[a];
    }
    tape->years[0].plus_age = origin.life.plus_age;
    for (size_t t = 0; is_possible && t < self->n_years; t++) {
        AspmYear *year = &tape->years[t];
        year->deviation = process_at(&self->recruitment, x, t);
        year->mortality_scale = exp(process_at(&self->mortality_deviations, x, t));
        if (t == 0) {
            recruit(self, origin.recruits, tape, t);
        } else {
            aspm_begin_year(self, tape, t);
        }
        is_possible = aspm_fish(self, tape, year);
    }
    return is_possible;
}

/* `by` comes with the derivatives by next year's numbers and mean age. */
static void ageing_adjoint(const Aspm *self, AspmTape *tape, const AspmYear *year, PerRecruit *by)
{
    const size_t oldest = self->n_ages - 1;
    const AspmYear *next = year + 1;
    const double first_age = (double)self->settings->life.max_age;
    const double by_age_total = by->plus_age / next->numbers[oldest];
    const double by_plus = by->numbers[oldest] - by_age_total * (next->plus_age - first_age);
    for (size_t a = 0; a <= oldest; a++) {
        double by_survivors = a + 1 < oldest ? by->numbers[a + 1] : by_plus;
        by_survivors += a == oldest ? by_age_total * (year->plus_age + 1 - first_age) : 0;
        tape->adjoint.left[a] = by_survivors * year->numbers[a];
        by->numbers[a] = by_survivors * tape->survival.left[a];
    }
    by->plus_age = by_age_total * year->numbers[oldest] * tape->survival.left[oldest];
}

static void count_adjoint(const Aspm *self, AspmTape *tape, const AspmYear *year, PerRecruit *by)
{
    const size_t oldest = self->n_ages - 1;
    const Dual plus = aspm_plus_weight(self, year->plus_age);
    for (size_t a = 0; a <= oldest; a++) {
        const double weight = a < oldest ? self->weight[a] : plus.value;
        const double biomass = year->numbers[a] * weight;
        double by_biomass = year->by_spawners * self->maturity[a] * tape->survival.spawning[a];
        tape->adjoint.spawning[a] = year->by_spawners * self->maturity[a] * biomass;
        for (size_t i = 0; i < self->n_fleets; i++) {
            const double by_total = year->by_log_biomass[i] / year->biomass[i];
            by_biomass += by_total * tape->vulnerability.at[i][a] * tape->survival.exposed.at[i][a];
            tape->adjoint.exposed.at[i][a] = by_total * biomass * tape->vulnerability.at[i][a];
            tape->by_vulnerability.at[i][a] += by_total * biomass * tape->survival.exposed.at[i][a];
        }
        by->numbers[a] += by_biomass * weight;
        by->plus_age += a == oldest ? by_biomass * year->numbers[a] * plus.slope : 0;
    }
}

/* Returns the derivative by the equilibrium's relative recruits, for the years that they supply. */
static double recruitment_adjoint(const Aspm *self, AspmTape *tape, size_t t, double by_recruits,
                                  double *gradient)
{
    const size_t lag = self->settings->recruit_age;
    const AspmYear *year = &tape->years[t];
    const double by_log = by_recruits * year->numbers[0];
    const double by_relative = by_log / year->young.value;
    process_adjoint(&self->recruitment, t, by_log, gradient);
    tape->by_log_r0 += by_log;
    if (t < lag) {
        return by_relative;
    }
    AspmYear *parents = &tape->years[t - lag];
    const double by_spawners = by_relative * year->young.by_spawners / (tape->r0 * self->unfished);
    parents->by_spawners += by_spawners;
    tape->by_log_r0 -= by_spawners * parents->spawners;
    tape->by_core[CORE_STEEPNESS] += by_relative * year->young.by_steepness;
    return 0;
}

static void origin_adjoint(const Aspm *self, AspmTape *tape, PerRecruit *by, double by_relative)
{
    Origin origin;
    (void)find_origin(self, tape, &origin);
    by->numbers[0] = 0;
    for (size_t a = 1; a < self->n_ages; a++) {
        const double by_log = by->numbers[a] * tape->years[0].numbers[a];
        tape->by_log_r0 += by_log;
        by_relative += by_log / origin.recruits.value;
        by->numbers[a] *= tape->r0 * origin.recruits.value;
    }
    tape->by_core[CORE_STEEPNESS] += by_relative * origin.recruits.by_steepness;
    by->spawners = by_relative * origin.recruits.by_spawners / self->unfished;
    per_recruit_adjoint(self, &tape->survival, &origin.life, by, &tape->adjoint);
    survival_adjoint(self, &tape->vulnerability, origin.f, &tape->survival, &tape->adjoint,
                     &tape->by_vulnerability);
    tape->by_core[CORE_INITIAL_F] += tape->adjoint.by_f[0];
}

void aspm_project_back(const Aspm *self, AspmTape *tape, double *gradient)
{
    PerRecruit by = {0};
    double by_relative = 0;
    memset(tape->adjoint.left, 0, sizeof tape->adjoint.left);
    for (size_t t = self->n_years; t-- > 0;) {
        AspmYear *year = &tape->years[t];
        (void)survival_find(self, &tape->vulnerability, year->f, year->mortality_scale,
                            &tape->survival);
        if (t + 1 < self->n_years) {
            ageing_adjoint(self, tape, year, &by);
        }
        count_adjoint(self, tape, year, &by);
        survival_adjoint(self, &tape->vulnerability, year->f, &tape->survival, &tape->adjoint,
                         &tape->by_vulnerability);
        for (size_t i = 0; i < self->n_fleets; i++) {
            year->by_log_f[i] += tape->adjoint.by_f[i] * year->f[i];
        }
        process_adjoint(&self->mortality_deviations, t, tape->adjoint.by_log_mortality, gradient);
        by_relative += recruitment_adjoint(self, tape, t, by.numbers[0], gradient);
    }
    origin_adjoint(self, tape, &by, by_relative);
}

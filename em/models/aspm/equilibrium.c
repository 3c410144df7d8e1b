/* Steady states under the model's own pulses of catch, so that a stock started at one stays there.
 */
#include "base/solve.h"
#include "em/models/aspm/model.h"

typedef struct {
    const Aspm *model;
    const ByGear *vulnerability;
    double shares[MOST_GEARS], h;
    double recruits, spawners; /* per unfished recruit, at the F last tried */
} Fishery;

void per_recruit_find(const Aspm *self, const Survival *survival, const ByGear *vulnerability,
                      const double *f, PerRecruit *out)
{
    const size_t oldest = self->n_ages - 1;
    const double stays = survival->left[oldest];
    out->plus_age = (double)self->settings->life.max_age + stays / (1 - stays);
    out->spawners = out->yield = 0;
    double alive = 1;
    for (size_t a = 0; a <= oldest; a++) {
        out->numbers[a] = a < oldest ? alive : alive / (1 - stays);
        alive *= survival->left[a];
        const double biomass =
            out->numbers[a] *
            (a < oldest ? self->weight[a] : aspm_plus_weight(self, out->plus_age).value);
        out->spawners += biomass * self->maturity[a] * survival->spawning[a];
        for (size_t i = 0; i < self->n_fleets; i++) {
            out->yield += biomass * f[i] * vulnerability->at[i][a] * survival->exposed.at[i][a];
        }
    }
}

void per_recruit_adjoint(const Aspm *self, const Survival *survival, const PerRecruit *found,
                         const PerRecruit *by, SurvivalAdjoint *adjoint)
{
    const size_t oldest = self->n_ages - 1;
    const Dual plus = aspm_plus_weight(self, found->plus_age);
    const double leaves = 1 - survival->left[oldest];
    double later = 0;
    for (size_t a = self->n_ages; a-- > 0;) {
        const double by_biomass = by->spawners * self->maturity[a] * found->numbers[a];
        const double weight = a < oldest ? self->weight[a] : plus.value;
        const double own =
            by->numbers[a] * found->numbers[a] + by_biomass * weight * survival->spawning[a];
        const double by_plus_age = by->plus_age + by_biomass * survival->spawning[a] * plus.slope;
        adjoint->spawning[a] = by_biomass * weight;
        adjoint->left[a] =
            a < oldest ? later / survival->left[a] : (own + by_plus_age / leaves) / leaves;
        later += own;
        for (size_t i = 0; i < self->n_fleets; i++) {
            adjoint->exposed.at[i][a] = 0;
        }
    }
}

double aspm_apical_f(const Aspm *self, const ByGear *vulnerability, const double *f)
{
    double total = 0;
    for (size_t i = 0; i < self->n_fleets; i++) {
        total += f[i] * vulnerability->at[i][self->n_ages - 1]; /* every curve rises with age */
    }
    return total;
}

static double steady_yield(double apical, void *context)
{
    Fishery *harvest = context;
    const Aspm *self = harvest->model;
    double f[MOST_GEARS] = {0};
    for (size_t i = 0; i < self->n_fleets; i++) {
        f[i] = apical * harvest->shares[i];
    }
    Survival survival;
    PerRecruit life;
    if (!survival_find(self, harvest->vulnerability, f, 1, &survival)) {
        return 0;
    }
    per_recruit_find(self, &survival, harvest->vulnerability, f, &life);
    const Recruitment curve = {CURVE_BEVERTON_HOLT, .steepness = harvest->h};
    const double recruits = recruitment_at_equilibrium(&curve, life.spawners / self->unfished);
    harvest->recruits = recruits;
    harvest->spawners = recruits * life.spawners;
    return recruits * life.yield;
}

Benchmarks aspm_benchmarks(const Aspm *self, const ByGear *vulnerability, const double *f,
                           double r0, double h)
{
    Fishery harvest = {self, vulnerability, .h = h};
    for (size_t i = 0; i < self->n_fleets; i++) {
        harvest.shares[i] = f[i] / aspm_apical_f(self, vulnerability, f);
    }
    const double f_msy =
        solve_peak((gsl_function){steady_yield, &harvest}, 1e-5, MAX_FISHING_MORTALITY, 16, 1e-6);
    const double yield = steady_yield(f_msy, &harvest);
    Benchmarks benchmarks = {r0 * yield, r0 * harvest.spawners, f_msy,
                             .recruits = r0 * harvest.recruits};
    for (size_t i = 0; i < self->n_fleets; i++) {
        benchmarks.f[i] = f_msy * harvest.shares[i];
    }
    return benchmarks;
}

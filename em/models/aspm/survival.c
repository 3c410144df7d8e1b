/* Within a year: natural mortality in each step, and then a pulse of catch by each fleet in turn.
 */
#include "em/models/aspm/model.h"

#include <string.h>

#define LEAST_ESCAPE 0.02

bool survival_find(const Aspm *self, const ByGear *vulnerability, const double *f,
                   double mortality_scale, Survival *survival)
{
    const size_t n = self->n_ages;
    const size_t steps = self->settings->steps;
    double *restrict left = survival->left;
    for (size_t a = 0; a < n; a++) {
        const bool is_as_before = a > 0 && self->mortality[a] == self->mortality[a - 1];
        survival->natural[a] = is_as_before
                                   ? survival->natural[a - 1]
                                   : exp(-mortality_scale * self->mortality[a] / (double)steps);
        left[a] = 1;
    }
    bool is_possible = true;
    for (size_t i = 0; i < self->n_fleets; i++) {
        for (size_t a = 0; a < n; a++) {
            survival->pulse.at[i][a] =
                1 - f[i] * self->fleets[i].per_step * vulnerability->at[i][a];
            survival->exposed.at[i][a] = 0;
        }
        is_possible = is_possible && survival->pulse.at[i][n - 1] > LEAST_ESCAPE;
    }
    for (size_t step = 0; step < steps; step++) {
        if (step + 1 == self->settings->spawning_step) {
            memcpy(survival->spawning, left, n * sizeof *left);
        }
        for (size_t a = 0; a < n; a++) {
            left[a] *= survival->natural[a];
        }
        for (size_t i = 0; i < self->n_fleets; i++) {
            const double per_step = self->fleets[i].per_step;
            for (size_t a = 0; self->fleets[i].is_open[step] && a < n; a++) {
                survival->exposed.at[i][a] += per_step * left[a];
                left[a] *= survival->pulse.at[i][a];
            }
        }
    }
    return is_possible;
}

/* Each factor of survival scales all that follows it. So the derivative by its log is the sum, over
 * later outcomes, of the outcome times the derivative by it: `later`. */
void survival_adjoint(const Aspm *self, const ByGear *vulnerability, const double *f,
                      const Survival *survival, SurvivalAdjoint *adjoint, ByGear *by_vulnerability)
{
    const size_t steps = self->settings->steps;
    memset(adjoint->by_f, 0, sizeof adjoint->by_f);
    adjoint->by_log_mortality = 0;
    for (size_t a = 0; a < self->n_ages; a++) {
        double by_log_escape[MOST_GEARS];
        double undo[MOST_GEARS];
        for (size_t i = 0; i < self->n_fleets; i++) {
            by_log_escape[i] = 0;
            undo[i] = 1 / survival->pulse.at[i][a];
        }
        const double revive = 1 / survival->natural[a];
        double left = survival->left[a];
        double later = left * adjoint->left[a];
        double by_log_survival = 0;
        for (size_t step = steps; step > 0; step--) {
            for (size_t i = self->n_fleets; i-- > 0;) {
                if (self->fleets[i].is_open[step - 1]) {
                    by_log_escape[i] += later;
                    left *= undo[i];
                    later += self->fleets[i].per_step * left * adjoint->exposed.at[i][a];
                }
            }
            by_log_survival += later;
            left *= revive;
            later += step == self->settings->spawning_step ? left * adjoint->spawning[a] : 0;
        }
        adjoint->by_log_mortality +=
            self->mortality_deviations.count > 0 ? by_log_survival * log(survival->natural[a]) : 0;
        for (size_t i = 0; i < self->n_fleets; i++) {
            const double by_rate = -by_log_escape[i] * undo[i] * self->fleets[i].per_step;
            adjoint->by_f[i] += by_rate * vulnerability->at[i][a];
            by_vulnerability->at[i][a] += by_rate * f[i];
        }
    }
}

/* With its derivative by the mean age. L^b nears its limit at the rate K, so one year's growth
 * gives the slope exactly. */
Dual aspm_plus_weight(const Aspm *self, double mean_age)
{
    const SexTraits *traits = &self->settings->life.sex[SEX_FEMALE];
    const double length = life_history_length(traits, mean_age);
    const double growth =
        pow(life_history_length(traits, mean_age + 1) / length, traits->growth_shape) - 1;
    const double weight = life_history_weight(traits, length) / 1000;
    return (Dual){weight, weight * traits->weight_b / traits->growth_shape * growth *
                              traits->growth_k / -expm1(-traits->growth_k)};
}

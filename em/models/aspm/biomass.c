/* The full model's stock, counted as an operating model counts its own, so that a study can set
 * like against like. Exploitable biomass is that of the first fleet, the only one in a study. */
#include "em/models/aspm/model.h"

/* One year, or one equilibrium. */
typedef struct {
    const double *numbers; /* on 1 January */
    double plus_age;
    double exploitable;
    double young; /* the biomass of the fish that have yet to recruit */
} Census;

static double sum_over_ages(const Aspm *self, const double *numbers, double plus_age,
                            const double *share, double power)
{
    double sum = 0;
    for (size_t a = 0; a < self->n_ages; a++) {
        const double weight =
            a + 1 < self->n_ages ? self->weight[a] : aspm_plus_weight(self, plus_age).value;
        sum += numbers[a] * (share != NULL ? share[a] : 1) * pow(weight, power);
    }
    return sum;
}

/* Only the exploitable biomass is used on its own scale; the others serve in ratios. */
static double measure(const Aspm *self, const Census *census, Biomass kind)
{
    switch (kind) {
    case BIOMASS_MATURE:
        return sum_over_ages(self, census->numbers, census->plus_age, self->maturity, 1);
    case BIOMASS_OUTPUT:
        return sum_over_ages(self, census->numbers, census->plus_age, self->maturity,
                             self->settings->life.fecundity_exponent);
    case BIOMASS_TOTAL:
        return sum_over_ages(self, census->numbers, census->plus_age, NULL, 1) + census->young;
    default:
        return census->exploitable;
    }
}

/* The biomass at `age` of the fish that natural mortality will thin to one recruit. */
static double young_per_recruit(const Aspm *self, size_t age)
{
    const LifeHistory *life = &self->settings->life;
    const SexTraits *traits = &life->sex[SEX_FEMALE];
    double mortality = 0;
    for (size_t later = age; later < self->settings->recruit_age; later++) {
        mortality += life_history_mortality(life, SEX_FEMALE, later);
    }
    return exp(mortality) * life_history_weight(traits, life_history_length(traits, (double)age)) /
           1000;
}

/* Per recruit, under the fleets' constant `f`. */
static double measure_steady(const Aspm *self, const AspmTape *tape, const double *f, Biomass kind)
{
    Survival survival;
    PerRecruit life;
    (void)survival_find(self, &tape->vulnerability, f, 1, &survival); /* no F here is impossible */
    per_recruit_find(self, &survival, &tape->vulnerability, f, &life);
    double exposed[MOST_AGES];
    for (size_t a = 0; a < self->n_ages; a++) {
        exposed[a] = tape->vulnerability.at[0][a] * survival.exposed.at[0][a];
    }
    Census census = {life.numbers, life.plus_age,
                     sum_over_ages(self, life.numbers, life.plus_age, exposed, 1), 0};
    for (size_t age = 0; age < self->settings->recruit_age; age++) {
        census.young += young_per_recruit(self, age);
    }
    return measure(self, &census, kind);
}

/* The young of the last year recruit after the data end, so they are on the stock-recruit curve. */
static double measure_last_year(const Aspm *self, const AspmTape *tape, Biomass kind)
{
    const size_t last = self->n_years - 1;
    const AspmYear *year = &tape->years[last];
    Census census = {year->numbers, year->plus_age, year->biomass[0], 0};
    for (size_t age = 0; age < self->settings->recruit_age; age++) {
        const Recruits young =
            age > last
                ? tape->years[0].young
                : beverton_holt(tape->core[CORE_STEEPNESS].value,
                                tape->years[last - age].spawners / (tape->r0 * self->unfished));
        census.young += tape->r0 * young.value * young_per_recruit(self, age);
    }
    return measure(self, &census, kind);
}

void aspm_measure_as_truth(const Aspm *self, const AspmTape *tape, const Benchmarks *at_msy,
                           double *quantities)
{
    const double none[MOST_GEARS] = {0};
    const Biomass kind = self->status_biomass;
    const double now = measure_last_year(self, tape, kind);
    quantities[QUANTITY_K] = tape->r0 * measure_steady(self, tape, none, BIOMASS_EXPLOITABLE);
    quantities[QUANTITY_B_MSY] =
        at_msy->recruits * measure_steady(self, tape, at_msy->f, BIOMASS_EXPLOITABLE);
    quantities[QUANTITY_F_MSY] = at_msy->msy / quantities[QUANTITY_B_MSY];
    quantities[QUANTITY_DEPLETION] = now / (tape->r0 * measure_steady(self, tape, none, kind));
    quantities[QUANTITY_B_BMSY] =
        now / (at_msy->recruits * measure_steady(self, tape, at_msy->f, kind));
}

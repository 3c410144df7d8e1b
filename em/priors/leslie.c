#include "em/priors/leslie.h"

#include "base/solve.h"

/* The characteristic equation, sum(f[x] s[0]...s[x-1] lambda^-(x+1)) = 1, has one positive
 * root, and that root is the dominant eigenvalue. */
static double characteristic(double r, void *context)
{
    const LeslieMatrix *matrix = context;
    const double discount = exp(-r);
    double sum = 0;
    for (size_t age = matrix->n_ages; age-- > 0;) {
        sum = (matrix->fecundity[age] + matrix->survival[age] * sum) * discount;
    }
    return sum - 1;
}

bool leslie_rate(const Stock *stock, LeslieAges ages, EggSurvival egg_survival, double *r,
                 Error *error)
{
    const size_t oldest = stock->life.max_age;
    if (ages.first_breeding_age > 0 && stock->life.fecundity_at_age != NULL) {
        return FAIL_INPUT(error, "first_breeding_age needs the size of a litter, which "
                                 "fecundity_at_age does not tell; remove it from [leslie]");
    }
    LeslieMatrix matrix = {.n_ages = (ages.last_age > 0 ? ages.last_age : oldest) + 1};
    for (size_t age = 0; age < matrix.n_ages; age++) {
        const AgeClass *class = &stock->schedule.at[SEX_FEMALE][age < oldest ? age : oldest];
        const double knife_edge = age >= ages.first_breeding_age ? class->litter : 0;
        const double young = ages.first_breeding_age > 0 ? knife_edge : class->output;
        matrix.fecundity[age] = young * stock->life.female_fraction;
        matrix.survival[age] = exp(-class->mortality);
    }
    return leslie_matrix_rate(&matrix, &stock->life.recruitment, egg_survival, r, error);
}

bool leslie_matrix_rate(LeslieMatrix *matrix, const Recruitment *recruitment,
                        EggSurvival egg_survival, double *r, Error *error)
{
    /* Eq. 8: p0 = 4h/(1 - h) R0/SB0, with SB0/R0 the matrix's own lifetime eggs per recruit. That
     * makes r zero at a steepness of 0.2. */
    const double eggs_per_recruit = characteristic(0, matrix) + 1;
    const double p0 = egg_survival == EGG_SURVIVAL_ONE
                          ? 1
                          : recruitment_compensation(recruitment) / eggs_per_recruit;
    if (!(eggs_per_recruit > 0)) {
        return FAIL_INPUT(error,
                          "no female breeds in the Leslie matrix; check the ages in [leslie]");
    }
    if (isinf(p0)) {
        return FAIL_INPUT(error, "the Leslie r is infinite at steepness %g; use a lower steepness",
                          recruitment->steepness);
    }
    for (size_t age = 0; age < matrix->n_ages; age++) {
        matrix->fecundity[age] *= p0;
    }
    return solve_root((gsl_function){characteristic, matrix}, -2, 50, r, error);
}

#include "tests/support/support.h"

#include <gsl/gsl_eigen.h>

static const LeslieAges PAPER = {6, 26};

static double rate(const Stock *stock, EggSurvival survival)
{
    double r = 0;
    assert_ok(leslie_rate(stock, PAPER, survival, &r, &error));
    return r;
}

/* Geng et al. (2020) have 0.10, 0.16, 0.25 and 0.38, from a natural mortality that is only drawn.
 */
TEST(rates_are_near_the_published_ones)
{
    static const double published[] = {0.10, 0.16, 0.25};
    for (size_t i = 0; i < 3; i++) {
        const Stock *stock = &blue_shark(27 * i, STAGE_TRUTH, NULL)->om.stock;
        assert_within(rate(stock, EGG_SURVIVAL_FROM_STEEPNESS), published[i],
                      i == 0 ? 0.025 : 0.005);
        assert_within(rate(stock, EGG_SURVIVAL_ONE), 0.38, 0.015);
    }
}

TEST(the_rate_is_the_log_of_the_dominant_eigenvalue)
{
    enum { AGES = 27 };
    const Stock *stock = &blue_shark(27, STAGE_TRUTH, NULL)->om.stock;
    double matrix[AGES][AGES] = {{0}};
    double values[AGES][2];
    double alive = 1;
    double eggs = 0;
    for (size_t age = 1; age < AGES; age++) {
        matrix[age][age - 1] = exp(-stock->schedule.at[SEX_FEMALE][age - 1].mortality);
        alive *= matrix[age][age - 1];
        eggs += age >= 6 ? 19 * alive : 0;
    }
    for (size_t age = 6; age < AGES; age++) {
        matrix[0][age] = 19 * 4 * 0.6 / (0.4 * eggs);
    }
    gsl_matrix_view view = gsl_matrix_view_array(matrix[0], AGES, AGES);
    gsl_vector_complex_view eigenvalues = gsl_vector_complex_view_array(values[0], AGES);
    gsl_eigen_nonsymm_workspace *workspace = gsl_eigen_nonsymm_alloc(AGES);
    assert_int_equal(gsl_eigen_nonsymm(&view.matrix, &eigenvalues.vector, workspace), 0);
    gsl_eigen_nonsymm_free(workspace);
    double largest = 0;
    for (size_t i = 0; i < AGES; i++) {
        largest = fmax(largest, hypot(values[i][0], values[i][1]));
    }
    assert_near(rate(stock, EGG_SURVIVAL_FROM_STEEPNESS), log(largest), 1e-9);
}

TEST(a_prior_takes_the_scaled_rate_as_its_mean)
{
    const Scenario *s = blue_shark(
        0, STAGE_ESTIMATION,
        LIST("prior.DEML.r=normal(leslie, width)", "prior.DEML.scale=0.5", "prior.DEML.width=0.1",
             "prior.DEMH.r=lognormal(leslie, 0.3)", "prior.DEMH.leslie_p0=1"));
    assert_true(s->priors[0].a == 0.1 && s->priors[1].b == 0.1);
    assert_near(s->priors[1].a, rate(&s->om.stock, EGG_SURVIVAL_FROM_STEEPNESS) / 2, 1e-15);
    assert_near(s->priors[2].a, rate(&s->om.stock, EGG_SURVIVAL_ONE), 1e-15);
}

RUN_TESTS(T(rates_are_near_the_published_ones), T(the_rate_is_the_log_of_the_dominant_eigenvalue),
          T(a_prior_takes_the_scaled_rate_as_its_mean))

#include "base/draws.h"
#include "om/noise.h"
#include "tests/support/support.h"

enum { CHAINS = 4, LENGTH = 20000 };

static double *autoregressive_chains(double rho)
{
    double *values = allocate(sizeof(double[CHAINS][LENGTH]));
    for (size_t c = 0; c < CHAINS; c++) {
        noise_fill(stream_key(c), rho, LENGTH, values + c * LENGTH);
    }
    return values;
}

TEST(the_effective_size_of_an_ar1_series_is_known)
{
    static const double correlations[] = {0, 0.8, -0.4};
    for (size_t i = 0; i < COUNT_OF(correlations); i++) {
        const double rho = correlations[i];
        const Draws draws = {autoregressive_chains(rho), CHAINS, .length = LENGTH};
        Convergence convergence = {0};
        Summary summary = {0};
        assert_ok(draws_convergence(draws, &convergence, &error) &&
                  draws_summarise(draws, &summary, &error));
        assert_near(convergence.ess_bulk, CHAINS * LENGTH * (1 - rho) / (1 + rho), 0.1);
        assert_within(convergence.rhat, 1, 0.002);
        assert_within(summary.quantile[LEVEL_UPPER], 1.96, 0.06);
    }
}

TEST(rhat_sees_a_shift_a_trend_and_a_wider_chain)
{
    for (int fault = 0; fault < 3; fault++) {
        double *values = autoregressive_chains(0);
        for (size_t i = 0; i < (fault == 1 ? CHAINS * LENGTH : LENGTH); i++) {
            values[i] = fault == 0   ? values[i] + 1.5
                        : fault == 1 ? values[i] + 3.0 * (double)(i % LENGTH) / LENGTH
                                     : 4 * values[i];
        }
        Convergence convergence = {0};
        assert_ok(
            draws_convergence((Draws){values, CHAINS, .length = LENGTH}, &convergence, &error));
        assert_true(convergence.rhat > 1.1);
    }
}

RUN_TESTS(T(the_effective_size_of_an_ar1_series_is_known),
          T(rhat_sees_a_shift_a_trend_and_a_wider_chain))

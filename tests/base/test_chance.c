#include "tests/support/support.h"

/* The known-answer vector of Salmon et al. (2011) for a zero key and counter. */
TEST(philox_gives_the_published_block)
{
    static const unsigned long expected[] = {0x6627e8d5, 0xe169c58d, 0xbc57ac4c, 0x9b00dbd8};
    Random random;
    const gsl_rng *rng = random_init(&random, stream_key(0));
    for (size_t i = 0; i < COUNT_OF(expected); i++) {
        assert_int_equal(gsl_rng_get(rng), expected[i]);
    }
}

TEST(neighbouring_seeds_and_replicates_share_no_stream)
{
    assert_int_not_equal(stream_with_number(stream_key(1), 2).key,
                         stream_with_number(stream_key(2), 1).key);
    assert_int_not_equal(stream_with_text(stream_with_text(stream_key(1), "ab"), "c").key,
                         stream_with_text(stream_with_text(stream_key(1), "a"), "bc").key);
}

TEST(densities_integrate_to_their_quantiles)
{
    static const char *const texts[] = {"uniform(0.1, 0.5)", "loguniform(0.01, 1)",
                                        "Normal(0.1, 0.2)",  "lognormal(0.2, 0.5)",
                                        "gamma(3, 10)",      "beta(2, 5)"};
    for (size_t i = 0; i < COUNT_OF(texts); i++) {
        Distribution d;
        assert_ok(distribution_parse(texts[i], NULL, 0, &d, &error));
        assert_true(distribution_truncate(&d, 0, 0.8));
        const double quantile = distribution_quantile(&d, 0.3);
        double sums[2] = {0};
        for (int step = 0; step < 40000; step++) {
            const double x = (step + 0.5) / 40000;
            sums[x > quantile] += exp(distribution_log_density(&d, x));
        }
        assert_within(sums[0] / (sums[0] + sums[1]), 0.3, 2e-4);
    }
}

TEST(bad_distributions_are_explained)
{
    Distribution d;
    assert_refused(distribution_parse("lognorml(1,1)", NULL, 0, &d, &error),
                   "did you mean \"lognormal\"");
    assert_refused(distribution_parse("normal(0,1,0,2)", NULL, 0, &d, &error),
                   "write normal(mean, sd)");
    assert_refused(distribution_parse("uniform(1,0)", NULL, 0, &d, &error), "lo < hi");
    assert_refused(distribution_parse("lognormal(-1.6,1)", NULL, 0, &d, &error), "median");
    assert_refused(distribution_parse("normal(1,1", NULL, 0, &d, &error), "neither a number nor");
}

RUN_TESTS(T(philox_gives_the_published_block), T(neighbouring_seeds_and_replicates_share_no_stream),
          T(densities_integrate_to_their_quantiles), T(bad_distributions_are_explained))

/* The particles on a density that has nothing to do with fish, and whose moments are known. */
#include "base/draws.h"
#include "em/inference/particles/samplers.h"
#include "tests/support/support.h"

enum { CHAINS = 2, LENGTH = FAST_DRAWS / CHAINS, VALUES = 3 };

/* u is normal about -2 or 2, with an SD of 1/2 and odds of 1 to 3; v is normal about u^2/4, with an
 * SD of 0.3; and a score z is observed as 1 with an SD of 1, so its mean is 1/2. */
static void evaluate(const void *model, size_t effort, Batch *batch, void *tape)
{
    (void)model;
    (void)effort;
    Lanes *values = tape;
    for (size_t lane = 0; lane < LANES; lane++) {
        const float u = batch->x[0][lane];
        const float v = batch->x[1][lane];
        const float z = batch->x[2][lane];
        const double modes = exp(-2 * pow(u + 2, 2)) + 3 * exp(-2 * pow(u - 2, 2));
        batch->log_target[lane] =
            (float)(log(modes) - pow((v - u * u / 4) / 0.3, 2) / 2 - pow(z - 1, 2) / 2);
        values[0][lane] = 10 + u;
        values[1][lane] = 10 + v;
        values[2][lane] = 10 + z;
    }
}

static const double MEANS[VALUES] = {10 + 1, 10 + 4.25 / 4, 10 + 0.5};
static const BatchTarget TARGET = {.n_parameters = 2,
                                   .n_scores = 1,
                                   .start = {{0, 3}, {0, 3}},
                                   .tape_size = VALUES * sizeof(Lanes),
                                   .cost = 1,
                                   .n_values = VALUES,
                                   .evaluate = evaluate};

static double draws[VALUES][FAST_DRAWS];

static void keep(void *context, const void *tape, size_t lane, size_t draw)
{
    (void)context;
    for (size_t i = 0; i < VALUES; i++) {
        draws[i][draw] = ((const Lanes *)tape)[i][lane];
    }
}

static const Sink SINK = {CHAINS, LENGTH, NULL, keep};

static void assert_draws_have_the_means(void)
{
    for (size_t i = 0; i < VALUES; i++) {
        const Draws column = {draws[i], CHAINS, LENGTH, 0};
        Summary summary;
        double ess = 0;
        assert_ok(draws_summarise(column, &summary, &error) && draws_ess(column, &ess, &error));
        assert_true(ess > 300);
        assert_within(summary.mean, MEANS[i], 4 * summary.sd / sqrt(ess));
    }
}

TEST(the_full_sampler_weighs_two_modes)
{
    Pace pace = {0};
    assert_ok(chains_attempt(&TARGET, 1000, stream_key(1), &SINK, &pace, &error));
    assert_draws_have_the_means();
}

TEST(the_fast_sampler_keeps_its_promise)
{
    WeightedMeans found;
    assert_ok(importance_sample(&TARGET, 0.003, false, stream_key(1), &SINK, &found, &error));
    assert_true(found.is_sure);
    for (size_t i = 0; i < VALUES; i++) {
        assert_near(found.means[i], MEANS[i], 3 * 0.003);
    }
    assert_draws_have_the_means();
}

RUN_TESTS(T(the_full_sampler_weighs_two_modes), T(the_fast_sampler_keeps_its_promise))

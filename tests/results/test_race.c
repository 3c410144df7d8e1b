#include "base/random.h"
#include "results/advice/race.h"
#include "tests/support/support.h"

#include <gsl/gsl_randist.h>

enum { STOCKS = 2, METHODS = 4, REPLICATES = 8 };

static Trial items[STOCKS * METHODS * REPLICATES];
static double weights[STOCKS];
static bool suits_jabba[METHODS];
static const Trials TRIALS = {
    .n_scenarios = STOCKS, METHODS, REPLICATES, weights, suits_jabba, items};

/* The data sets differ far more than the methods do. A method's own noise alternates in sign. */
static void score(const double means[METHODS], const double noises[METHODS])
{
    weights[0] = weights[1] = 1;
    memset(suits_jabba, 0, sizeof suits_jabba);
    for (size_t s = 0; s < STOCKS; s++) {
        for (size_t m = 0; m < METHODS; m++) {
            for (size_t i = 0; i < REPLICATES; i++) {
                const double of_data = 0.2 * ((double)i - 3.5);
                trials_of(&TRIALS, s, m)[i] = (Trial){
                    true, .score = means[m] + of_data + (i % 2 == 0 ? noises[m] : -noises[m])};
            }
        }
    }
}

TEST(a_gap_is_paired_and_weighted)
{
    score((double[]){1, 1.3, 1, 1}, (double[]){0, 0.1, 0, 0});
    weights[1] = 3;
    for (size_t i = 0; i < REPLICATES; i++) {
        trials_of(&TRIALS, 1, 1)[i].score += 0.2;
        trials_of(&TRIALS, 0, 1)[i].is_tried = trials_of(&TRIALS, 1, 1)[i].is_tried = i < 4;
    }
    const MeanScore gap = race_gap(&TRIALS, 1, 0);
    assert_near(gap.mean.value, (0.3 + 3 * 0.5) / 4, 1e-12);
    assert_near(gap.mean.se, 0.1 / sqrt(3) * sqrt(10) / 4, 1e-12);
    assert_near(gap.freedom, 3 * 100.0 / 82, 1e-12);
}

TEST(a_method_goes_once_it_is_behind_or_can_gain_nothing_that_matters)
{
    bool is_out[METHODS] = {false};
    score((double[]){1, 1.3, 1.01, 1.01}, (double[]){0, 0.1, 0.01, 0.3});
    race_drop(&TRIALS, is_out);
    assert_memory_equal(is_out, ((bool[]){false, true, true, false}), sizeof is_out);
    assert_false(race_is_close(race_gap(&TRIALS, 1, 0), 1));
    assert_true(race_is_close(race_gap(&TRIALS, 2, 0), 1));
    assert_false(race_is_close(race_gap(&TRIALS, 2, 0), 0.1));
    assert_true(race_is_close(race_gap(&TRIALS, 3, 0), 0.1));
}

TEST(those_that_suit_jabba_have_a_race_of_their_own)
{
    bool is_out[METHODS] = {false};
    score((double[]){1, 2, 2.05, 3}, (double[]){0, 0, 0.5, 0});
    suits_jabba[1] = suits_jabba[2] = suits_jabba[3] = true;
    race_drop(&TRIALS, is_out);
    assert_memory_equal(is_out, ((bool[]){false, false, false, true}), sizeof is_out);
}

/* Each of its three rivals may knock it out once in a hundred times. */
TEST(a_method_that_is_materially_better_is_seldom_dropped)
{
    Random random;
    const gsl_rng *rng = random_init(&random, stream_key(1));
    size_t dropped = 0;
    for (size_t turn = 0; turn < 2000; turn++) {
        bool is_out[METHODS] = {false};
        score((double[]){0.95, 1, 1, 1}, (double[METHODS]){0});
        for (size_t i = 0; i < COUNT_OF(items); i++) {
            items[i].score += gsl_ran_gaussian(rng, 0.15);
        }
        race_drop(&TRIALS, is_out);
        dropped += is_out[0] ? 1 : 0;
    }
    assert_in_range(dropped, 10, 60);
}

RUN_TESTS(T(a_gap_is_paired_and_weighted),
          T(a_method_goes_once_it_is_behind_or_can_gain_nothing_that_matters),
          T(those_that_suit_jabba_have_a_race_of_their_own),
          T(a_method_that_is_materially_better_is_seldom_dropped))

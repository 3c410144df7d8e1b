#include "om/real_data.h"
#include "tests/support/age_stocks.h"
#include "tests/support/support.h"

#include <gsl/gsl_statistics_double.h>

#define CATCHES "[catch.past]\ntonnes = 1980:50, 2000:1500, 2019:2000\n"
#define METHOD "[model.LPM]\nshape = 1\n[prior.FLAT]\nr = uniform(0, 1)\n"

/* The shipped stock, with years and catches but no size. */
static const char *write_study(const char *path, const char *more)
{
    return write_file(
        path, format("%s\nfirst_year = 1980\nlast_year = 2019\n" CATCHES METHOD "%s",
                     succeed("grep -v ^recruitment_sd %s", project_path("scenarios/my-stock.ini")),
                     more));
}

/* Replicate 1 of the stock at this size, as index.csv. */
static void simulate_index(double log_r0, const char *observation)
{
    write_study("known.ini",
                format("[stock]\nlog_r0 = %g\n[observation]\n%s", log_r0, observation));
    succeed("glauca simulate known.ini | cut -d, -f1,3 >index.csv");
}

TEST(an_exact_index_gives_back_the_stock)
{
    simulate_index(4.6,
                   "cv_cpue = 0\ncpue_first_year = 1990\ncpue_power = 0.7\ncpue_creep = 0.01\n");
    write_study("fitted.ini",
                "[observation]\ncpue_values = index.csv\ncpue_power = 0.7\ncpue_creep = 0.01\n");
    const Table known = table_of(succeed("glauca truth known.ini"), "year");
    const Table fitted = table_of(succeed("glauca truth fitted.ini"), "year");
    for (const char *const *column = LIST("msy", "f", "recruits", "mature_biomass",
                                          "spawning_output_0", "spawning_output_msy");
         *column != NULL; column++) {
        assert_near(number(&fitted, 39, *column), number(&known, 39, *column), 0.002);
    }
}

#define REAL "[observation]\ncpue_values = index.csv\n"
#define PRIORS                                                                                     \
    "steepness = uniform(0.5, 0.9)\nmortality_scale = lognormal(1, 0.2)\nrecruitment_sd = "        \
    "lognormal(0.3, 0.3)\ninitial_f = uniform(0, 0.05)\n"

static double mean_of(const char *database, const char *column)
{
    return query(database, format("SELECT avg(%s) FROM truths", column)).number;
}

/* The truths are run by the operating model, and the fit by its own step. */
TEST(the_truths_are_the_posterior_that_a_fit_gives_and_the_report_shows)
{
    simulate_index(5.8, "cv_cpue = 0.2\n");
    write_study("fitted.ini", REAL "[conditioning]\n" PRIORS "[study]\nreplicates = 200\n");
    succeed("glauca run fitted.ini --db drawn.db && glauca simulate known.ini >data.csv");
    write_file(
        "fit.ini",
        format("%s\n[model]\nengine = age_structured\nsampler = fast\nfixed_sd = 0\n"
               "msy_over_max_catch = lognormal(0.6, 0.6)\nextra_sd = lognormal(0.2, 0.7)\n"
               "cpue_autocorrelation = uniform(0, 0.8)\n" PRIORS,
               succeed("grep -v '^recruitment_sd' %s", project_path("scenarios/my-stock.ini"))));
    const Table fit = table_of(succeed("glauca fit data.csv --config fit.ini --csv"), "quantity");
    size_t compared = 0;
    for (size_t row = 0; row < fit.n_rows; row++) {
        const char *name = cell(&fit, row, "quantity");
        if (word_in(name, LIST("msy", "depletion", "k", "b_bmsy", "f_fmsy", "h"))) {
            assert_within(mean_of("drawn.db", name), number(&fit, row, "mean"),
                          4 * number(&fit, row, "sd") / sqrt(150));
            compared++;
        }
    }
    assert_int_equal(compared, 6);
    for (const char *const *name = LIST("msy", "depletion"); *name != NULL; name++) {
        assert_within(
            query("drawn.db", format("SELECT avg(t.%s BETWEEN %s_lower AND %s_upper) FROM "
                                     "truths AS t, conditioned_stocks",
                                     *name, *name, *name))
                .number,
            0.95, 0.035);
    }
    assert_int_equal(query("drawn.db", "SELECT count(DISTINCT h) > 150 FROM truths").number, 1);
}

static const StockDraws *draws_of(const char *path, const char *const *assignments)
{
    return &scenario_posterior(scenario_of(path, 0, STAGE_ESTIMATION, assignments))->draws;
}

static double *deviations_in(const StockDraws *draws, int year)
{
    double *values = allocate(draws->count * sizeof *values);
    for (size_t i = 0; i < draws->count; i++) {
        values[i] = draws->items[i].deviations[draws->n_deviations - (size_t)(2020 - year)];
    }
    return values;
}

/* An index that says nothing leaves the prior: an AR(1) series through the given years. */
TEST(recruitment_keeps_its_autocorrelation_and_its_given_years)
{
    const double sd = 0.4;
    const double rho = 0.7;
    simulate_index(5.8, "cv_cpue = 0.01\n");
    write_study("fitted.ini", REAL
                "[conditioning]\nextra_sd = 3\nk_over_max_catch = lognormal(100, 0.1)\n"
                "[stock]\nrecruitment_sd = 0.4\nrecruitment_autocorrelation = 0.7\n"
                "[cohorts]\nrecruitment_deviations = 1990:0.8, 2000:-0.9\ninitial_state = drawn\n");
    const StockDraws *draws = draws_of("fitted.ini", NULL);
    const size_t n = draws->count;
    static const int years[] = {1976, 1987, 1989, 1990, 2001, 2003, 2019};
    for (const int *year = years; year < years + COUNT_OF(years); year++) {
        const double tie = pow(rho, *year < 1995 ? 1990 - *year : *year - 2000);
        const double *values = deviations_in(draws, *year);
        assert_within(gsl_stats_mean(values, 1, n),
                      tie * (*year < 1995 ? 0.8 : -0.9) - (1 - tie) * sd * sd / 2, 0.06);
        assert_within(gsl_stats_sd(values, 1, n), sd * sqrt(1 - tie * tie), 0.04);
    }
    for (int year = 1980; year < 2019; year += 35) {
        assert_within(gsl_stats_correlation(deviations_in(draws, year), 1,
                                            deviations_in(draws, year + 1), 1, n),
                      rho, 0.07);
    }
}

/* The second way weighs the stocks that the depletion alone gives, as the operating model runs
 * them. */
TEST(a_stated_depletion_is_a_prior_beside_an_index)
{
    simulate_index(5.7, "cv_cpue = 0.15\ncpue_interval = 3\n");
    const char *keys = "[stock]\nrecruitment_sd = 0.3\n[conditioning]\ndepletion = uniform(0.2, "
                       "0.8)\ndepletion_year = 2015\n";
    Scenario *both = scenario_of(write_study("both.ini", format("%sextra_sd = 0.25\n" REAL, keys)),
                                 0, STAGE_ESTIMATION, NULL);
    Scenario *alone =
        scenario_of(write_study("alone.ini", format("%s[observation]\ncv_cpue = 0\n", keys)), 0,
                    STAGE_ESTIMATION, NULL);
    Observations *data = allocate(sizeof *data);
    real_data_catches(&both->history, &both->om.given, data);
    real_data_index(both->sampling.index, data, data->n_indices++);
    AgeStock *stock = allocate(sizeof *stock);
    const Model *model = allocate(sizeof *model);
    const size_t n = scenario_posterior(alone)->draws.count;
    double sums[3] = {0};
    for (size_t i = 0; i < n; i++) {
        const Trajectory *truth = scenario_draw_truth(alone, i, false, &error);
        assert_non_null(truth);
        for (size_t t = 0; t < truth->n_years; t++) {
            stock->log_exploitable[t] = log(truth->years[t].biomass[BIOMASS_EXPLOITABLE]);
        }
        stock->extra[0] = 0.25;
        stock->autocorrelation = alone->conditioning.draw->autocorrelation;
        const double weight = exp(age_stock_log_likelihood(data, model, stock));
        sums[0] += weight;
        sums[1] += weight * alone->conditioning.draw->depletion;
        sums[2] += scenario_posterior(both)->draws.items[i].depletion;
    }
    assert_within(sums[2] / (double)n, sums[1] / sums[0], 0.02);
    assert_true(fabs(sums[1] / sums[0] - 0.5) > 0.05);
    assert_within(scenario_posterior(both)->log_evidence, log(sums[0] / (double)n), 0.2);
}

TEST(a_stated_depletion_is_met_in_every_replicate)
{
    write_study("stated.ini", "[conditioning]\ndepletion = 0.25, 0.6\n[observation]\ncv_cpue = "
                              "0.2\n[study]\nreplicates = 4\n");
    succeed("glauca run stated.ini --db stated.db --set stock.recruitment_sd=0,0.3");
    assert_within(query("stated.db", "SELECT max(abs(depletion - conditioning_depletion)) FROM "
                                     "truths JOIN scenarios USING (scenario)")
                      .number,
                  0, 1e-5);
    assert_int_equal(query("stated.db", "SELECT count(DISTINCT round(msy)) FROM truths").number,
                     2 + 8);
    succeed("glauca run stated.ini --db spread.db --set 'conditioning.depletion=uniform(0.2, 0.6)' "
            "--set study.replicates=50");
    assert_within(query("spread.db", "SELECT avg(depletion) FROM truths").number, 0.4, 0.01);
    assert_within(query("spread.db", "SELECT avg(depletion < 0.3) FROM truths").number, 0.25, 0.04);
    succeed("glauca run stated.ini --db early.db --set conditioning.depletion=0.5 --set "
            "conditioning.depletion_year=2005");
    assert_within(
        query("early.db", "SELECT depletion FROM conditioned_years WHERE year = 2005").number, 0.5,
        1e-5);
}

TEST(the_simulated_index_has_the_real_years_and_errors)
{
    simulate_index(5.8,
                   "cv_cpue = 0.3\ncpue_first_year = 1985\ncpue_gaps = 1990:1992, 2011:2011\n");
    write_study("fitted.ini", "[observation]\ncpue_values = index.csv\n");
    const char *years = "cut -d, -f1,3 | sed 's/,[0-9].*/,seen/'";
    assert_string_equal(succeed("glauca simulate fitted.ini | %s", years),
                        succeed("glauca simulate known.ini | %s", years));
    Scenario *found = scenario_of("fitted.ini", 0, STAGE_ESTIMATION, NULL);
    Scenario *given =
        scenario_of("fitted.ini", 0, STAGE_ESTIMATION,
                    LIST("observation.cv_cpue=0.05", "observation.cpue_autocorrelation=0"));
    assert_near(found->sampling.index->cv, 0.3, 0.25);
    assert_true(found->sampling.index->autocorrelation != 0);
    assert_true(given->sampling.index->cv == 0.05 && given->sampling.index->autocorrelation == 0);
    assert_true(given->om.given.life.log_r0 == found->om.given.life.log_r0);
}

TEST(threads_shards_extensions_and_units_change_nothing)
{
    simulate_index(5.8, "cv_cpue = 0.2\n");
    write_study(
        "fitted.ini",
        "[observation]\ncpue_values = index.csv\ncv_catch = 0, 0.1\n[study]\nreplicates = 3\n");
    const char *run = "glauca run fitted.ini --set stock.recruitment_sd=0,0.3 --set "
                      "'prior.FLAT.r=normal(leslie, 0.2)'";
    succeed("%s --db one.db --threads 1", run);
    succeed("%s --db longer.db --set study.replicates=1 && %s --db longer.db", run, run);
    assert_string_equal(dump("longer.db"), dump("one.db"));
    succeed(
        "%s --db a.db --shard 0/2 && %s --db b.db --shard 1/2 && glauca merge both.db a.db b.db",
        run, run);
    assert_string_equal(dump("both.db"), dump("one.db"));
    const char *size = "SELECT log_r0 FROM conditioned_stocks";
    assert_true(query("both.db", size).number == query("one.db", size).number);
    succeed("awk -F, -v OFS=, -v CONVFMT=%%.12g 'NR > 1 {$2 *= 1e6} 1' index.csv >large.csv");
    succeed(
        "%s --db large.db --set observation.cpue_values=large.csv --set fishery.catch_scale=1000",
        run);
    assert_within(query("large.db", size).number, query("one.db", size).number + log(1000), 1e-4);
}

TEST(a_stock_that_cannot_explain_the_index_is_flagged)
{
    succeed("awk 'BEGIN {print \"year,index\"; for (y = 1990; y < 2020; y++) print y \",\" exp((y "
            "- 1990) / 25 + (y %% 2) / 10)}' >rising.csv");
    simulate_index(5.8, "cv_cpue = 0.2\n");
    write_study("fitted.ini", "[observation]\ncpue_values = index.csv\n[study]\nreplicates = 2\n");
    succeed("glauca run fitted.ini --db good.db && glauca report good.db");
    succeed("glauca run fitted.ini --db bad.db --set observation.cpue_values=rising.csv && glauca "
            "report bad.db");
    assert_int_equal(query("good.db", "SELECT explains_data FROM conditioned_stocks").number, 1);
    assert_int_equal(query("bad.db", "SELECT explains_data FROM conditioned_stocks").number, 0);
    assert_contains(read_file("good.html"), "Each stock against the indices");
    assert_only_first_has(read_file("bad.html"), read_file("good.html"), "cannot explain the");
    assert_contains(read_file("bad.html"), "1 cannot explain them");
}

TEST(a_closed_loop_goes_on_from_each_size)
{
    simulate_index(5.8, "cv_cpue = 0.2\n");
    write_study("loop.ini",
                "[observation]\ncpue_values = index.csv\n[study]\nreplicates = "
                "4\n[management]\nyears = 60\n"
                "[procedure.BEST]\nrule = true_fmsy\n[procedure.SLOPE]\nrule = islope\n");
    succeed("glauca run loop.ini --db loop.db && glauca report loop.db");
    assert_int_equal(query("loop.db", "SELECT count(DISTINCT msy) FROM truths").number, 4);
    assert_within(
        query("loop.db",
              "SELECT max(abs(catch / msy - 1)) FROM management JOIN truths USING (replicate) "
              "WHERE procedure = 'BEST' AND year = 2079")
            .number,
        0, 0.002);
    assert_int_equal(query("loop.db", "SELECT fits_failed FROM progress").number, 0);
    assert_contains(read_file("loop.html"), "The fitted stocks");
}

TEST(a_stock_is_conditioned_once)
{
    simulate_index(5.8, "cv_cpue = 0.2\n");
    write_study("loop.ini", REAL "[study]\nreplicates = 10\n[management]\nyears = 9\n"
                                 "[procedure.FIXED]\nrule = constant_catch\n");
    const Outcome tuned = shell("glauca tune loop.ini --setting procedure.FIXED.multiplier --range "
                                "0.2:1 --metric catch --target 1000");
    assert_int_equal(tuned.status, 0);
    assert_int_equal(count_of(tuned.err, "conditioning 1 stock"), 1);

    assert_exits("glauca run loop.ini --db old.db --set conditioning.recruitment_draws=8", 0,
                 "recruitment_draws has no effect");
    succeed("glauca run loop.ini --db once.db");
    edit_database("once.db", "UPDATE conditioned_draws SET steepness = 0.9");
    succeed("glauca run loop.ini --db once.db --set study.replicates=11");
    assert_within(query("once.db", "SELECT h FROM truths WHERE replicate = 11").number, 0.9, 0);
    edit_database("once.db", "UPDATE conditioned_draws SET errors = '[0.1]'");
    assert_exits("glauca run loop.ini --db once.db --set study.replicates=12", 2, "is damaged");
}

TEST(every_first_limit_is_that_of_the_real_data)
{
    simulate_index(5.8, "cv_cpue = 0.2\ncpue_last_year = 2018\n");
    succeed("glauca simulate known.ini >data.csv");
    write_study("loop.ini",
                REAL "cv_catch = 0.3\nreported_fraction = 0.8\n[stock]\nrecruitment_sd = 0.4\n"
                     "[study]\nreplicates = 3\n[model.AGES]\nengine = age_structured\nsampler = "
                     "fast\nrecruitment_sd = 0\n[management]\nyears = 4\n"
                     "[procedure.SLOPE]\nrule = islope\n[procedure.FLAT_LPM]\nrule = ramp\n"
                     "[procedure.FLAT_AGES]\nrule = ramp\n");
    succeed("glauca run loop.ini --db first.db");
    const Table limits = table_of(succeed("glauca tac loop.ini data.csv --csv"), "procedure");
    assert_int_equal(limits.n_rows, 3);
    for (size_t row = 0; row < limits.n_rows; row++) {
        const char *from =
            format("FROM management WHERE procedure = '%s' AND", cell(&limits, row, "procedure"));
        for (const char *const *end = LIST("min", "max"); *end != NULL; end++) {
            assert_near(
                query("first.db", format("SELECT %s(tac) %s year = 2020", *end, from)).number,
                number(&limits, row, "tac"), 1e-9);
        }
        assert_int_equal(
            query("first.db", format("SELECT count(DISTINCT tac) %s year = 2023", from)).number, 3);
    }
}

/* Its last value is three times too high, and the errors are given a correlation of 0.6. */
TEST(the_future_index_goes_on_from_the_last_residual)
{
    enum { REPLICATES = 400, PAST = 40, YEARS = 50 };
    simulate_index(5.8, "cv_cpue = 0.05\ncpue_last_year = 2018\n");
    succeed("awk -F, -v OFS=, 'NR > 1 && $2 {$2 *= $1 == 2018 ? 150 : 50} 1' index.csv >high.csv");
    Scenario *scenario =
        scenario_of(write_study("loop.ini", "[observation]\ncpue_values = high.csv\ncv_cpue = 0.2\n"
                                            "cpue_autocorrelation = 0.6\nbias_correct_cpue = yes\n"
                                            "[management]\n[procedure.SLOPE]\nrule = islope\n"),
                    0, STAGE_ESTIMATION, NULL);
    Observer *observer = allocate(sizeof *observer);
    double means[YEARS] = {0};
    for (size_t i = 0; i < REPLICATES; i++) {
        const Trajectory *truth = scenario_draw_truth(scenario, i, false, &error);
        observer_begin(observer, &scenario->sampling, &scenario->om, YEARS, stream_key(i),
                       &scenario->data);
        real_data_replace_past(observer, &scenario->history, &scenario->om, truth, YEARS,
                               stream_key(i), &scenario->data);
        double ratios[PAST - 1];
        for (size_t t = 0; t + 1 < PAST; t++) {
            ratios[t] = log(scenario->data.index[0][t] *
                            scenario->om.unfished.biomass[BIOMASS_EXPLOITABLE] /
                            truth->years[t].biomass[BIOMASS_EXPLOITABLE]);
        }
        const double log_q = gsl_stats_mean(ratios, 1, PAST - 1);
        for (size_t t = PAST; t < YEARS; t++) {
            means[t] += (log(observer->index_errors[0][t]) - log_q) / REPLICATES;
        }
    }
    for (size_t t = PAST; t < YEARS; t++) {
        assert_within(means[t], pow(0.6, (double)(t - PAST + 2)) * log(3), 0.06);
    }
}

TEST(a_prior_that_holds_the_stock_down_is_named)
{
    write_study("fitted.ini", REAL "[study]\nreplicates = 2\n");
    const char *sql = "SELECT count(*) FROM warnings WHERE warning = 'stocks_fished_hard'";
    simulate_index(9, "cv_cpue = 0.2\n");
    succeed("glauca run fitted.ini --db light.db");
    assert_int_equal(query("light.db", sql).number, 2);
    succeed("glauca run fitted.ini --db wide.db --set "
            "'conditioning.k_over_max_catch=loguniform(1,500)'");
    assert_int_equal(query("wide.db", sql).number, 0);
    simulate_index(4.6, "cv_cpue = 0.2\n");
    succeed("glauca run fitted.ini --db hard.db");
    assert_int_equal(query("hard.db", sql).number, 0);
}

TEST(what_cannot_be_conditioned_is_refused)
{
    static const char *const cases[][2] = {
        {"", "needs the key \"log_r0\""},
        {"--set conditioning.depletion=0.4 --set stock.log_r0=6", "both log_r0 and depletion"},
        {"--set conditioning.depletion=1.2", "no stock that supplies these catches"},
        {"--set conditioning.depletion=0.4 --set conditioning.depletion_year=2030",
         "outside the study's years"},
        {"--set conditioning.depletion=0.4 --set catch.past.f=0.2", "gives F"},
        {"--set conditioning.depletion=0.4 --set catch.past.tonnes=0", "cannot fix the size"},
        {"--set conditioning.keep_uncertainty=no --set stock.log_r0=6", "has nothing to go by"},
        {"--set observation.cpue_values=1990:1,2000:0.5", "has 2 values"},
        {"--set observation.cpue_values=1990:1,2000:0.7,2010:0.5 --set "
         "'conditioning.msy_over_max_catch=uniform(0.01,0.02)'",
         "widen the prior on its size"},
        {"--set observation.cpue_values=1990:1,2000:0.7,2010:0.5 --set "
         "observation.cpue_power=0.5,1",
         "cannot be a list"}};
    write_study("bare.ini", "[observation]\ncv_cpue = 0.2\n");
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        assert_exits(format("glauca run bare.ini --db never.db %s", cases[i][0]), 2, cases[i][1]);
    }
    assert_false(file_exists("never.db"));
}

RUN_TESTS(T(an_exact_index_gives_back_the_stock),
          T(the_truths_are_the_posterior_that_a_fit_gives_and_the_report_shows),
          T(recruitment_keeps_its_autocorrelation_and_its_given_years),
          T(a_stated_depletion_is_a_prior_beside_an_index),
          T(a_stated_depletion_is_met_in_every_replicate),
          T(the_simulated_index_has_the_real_years_and_errors),
          T(threads_shards_extensions_and_units_change_nothing),
          T(a_stock_that_cannot_explain_the_index_is_flagged),
          T(a_closed_loop_goes_on_from_each_size), T(a_stock_is_conditioned_once),
          T(every_first_limit_is_that_of_the_real_data),
          T(the_future_index_goes_on_from_the_last_residual),
          T(a_prior_that_holds_the_stock_down_is_named), T(what_cannot_be_conditioned_is_refused))

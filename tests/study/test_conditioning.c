#include "om/conditioning/sizes.h"
#include "tests/support/support.h"

#include <gsl/gsl_blas.h>
#include <gsl/gsl_linalg.h>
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

/* By the whole covariance matrix, on the same grid of errors. */
static double likelihood_by_matrix(const IndexPoints *points)
{
    enum { N = 6 };
    double total = 0;
    for (int cell = 0; cell < 40 * 14; cell++) {
        const double sd = 0.005 * pow(600, (cell % 40) / 39.0);
        const int level = cell / 40;
        double covariance[N * N];
        double sides[2][N];
        for (int i = 0; i < N * N; i++) {
            covariance[i] =
                hypot(sd, points->se[i / N]) * hypot(sd, points->se[i % N]) *
                pow((level - 4) / 10.0, abs(points->years[i / N] - points->years[i % N]));
            sides[0][i % N] = 1;
            sides[1][i % N] = points->seen[i % N] - points->expected[i % N];
        }
        gsl_matrix_view matrix = gsl_matrix_view_array(covariance, N, N);
        assert_int_equal(gsl_linalg_cholesky_decomp1(&matrix.matrix), 0);
        double determinant = 1;
        for (size_t side = 0; side < 2; side++) {
            gsl_vector_view view = gsl_vector_view_array(sides[side], N);
            assert_int_equal(gsl_blas_dtrsv(CblasLower, CblasNoTrans, CblasNonUnit, &matrix.matrix,
                                            &view.vector),
                             0);
        }
        double products[3] = {0};
        for (size_t i = 0; i < N; i++) {
            determinant *= covariance[i * N + i];
            products[0] += sides[0][i] * sides[0][i];
            products[1] += sides[0][i] * sides[1][i];
            products[2] += sides[1][i] * sides[1][i];
        }
        total +=
            exp(-(products[2] - products[1] * products[1] / products[0] + pow(log(sd / 0.2), 2)) /
                2) /
            (determinant * sqrt(products[0]));
    }
    return log(total);
}

TEST(the_likelihood_of_an_index_is_that_of_its_covariance_matrix)
{
    IndexPoints *points = allocate(sizeof *points);
    *points = (IndexPoints){6,
                            {2000, 2001, 2004, 2005, 2007, 2008},
                            {0.3, 0.1, -0.2, -0.1, -0.6, -0.3},
                            .expected = {-1, -1.1, -1.2, -1.3, -1.35, -1.4}};
    assert_within(index_match(points).log_likelihood, likelihood_by_matrix(points), 1e-9);
    memcpy(points->se, (double[]){0.1, 0.3, 0.05, 0.1, 0.2, 0.1}, 6 * sizeof(double));
    assert_within(index_match(points).log_likelihood, likelihood_by_matrix(points), 1e-9);
}

TEST(an_exact_index_gives_back_the_stock)
{
    simulate_index(5.6,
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

/* Sizes come from the prior, so each one's rank in its own posterior should be uniform. */
TEST(the_posterior_of_the_size_is_calibrated_and_finds_the_errors)
{
    enum { STOCKS = 120 };
    simulate_index(6, "cv_cpue = 0.2\n");
    Scenario *scenario =
        scenario_of(write_study("fitted.ini", "[observation]\ncpue_values = index.csv\n"), 0,
                    STAGE_ESTIMATION, NULL);
    IndexSampling *index = scenario->sampling.index;
    Sizes *prior = allocate(sizeof *prior);
    assert_ok(sizes_find(&scenario->om, &scenario->history, &(Evidence){0}, NULL, &scenario->varied,
                         prior, &error));
    size_t inside[2] = {0};
    double errors[2][STOCKS];
    for (size_t i = 0; i < STOCKS; i++) {
        const double truth = sizes_quantile(prior, ((double)i + 0.5) / STOCKS);
        operating_model_resize(&scenario->om, truth);
        assert_ok(
            projection_run(&scenario->om, &scenario->history, NULL, &scenario->expected, &error));
        index->cv = 0.2;
        index->autocorrelation = 0.5;
        sampling_observe(&scenario->sampling, &scenario->om, &scenario->expected, stream_key(i),
                         &scenario->data);
        index->values.y = scenario->data.index[0];
        Sizes *sizes = &scenario->sizes;
        assert_ok(sizes_find(&scenario->om, &scenario->history, &scenario->conditioning.evidence,
                             NULL, &scenario->varied, sizes, &error));
        inside[0] += sizes_quantile(sizes, 0.25) < truth && truth < sizes_quantile(sizes, 0.75);
        inside[1] += sizes_quantile(sizes, 0.025) < truth && truth < sizes_quantile(sizes, 0.975);
        errors[0][i] = sizes_errors(sizes, 0).log_sd;
        errors[1][i] = sizes_errors(sizes, 0).autocorrelation;
    }
    assert_within((double)inside[0] / STOCKS, 0.5, 0.12); /* 2.6 standard errors */
    assert_within((double)inside[1] / STOCKS, 0.95, 0.05);
    assert_near(gsl_stats_mean(errors[0], 1, STOCKS), 0.2, 0.15);
    assert_within(gsl_stats_mean(errors[1], 1, STOCKS), 0.5, 0.08);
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

TEST(threads_shards_and_units_change_nothing)
{
    simulate_index(5.8, "cv_cpue = 0.2\n");
    write_study(
        "fitted.ini",
        "[observation]\ncpue_values = index.csv\ncv_catch = 0, 0.1\n[study]\nreplicates = 3\n");
    const char *run = "glauca run fitted.ini --set stock.recruitment_sd=0,0.3 --set "
                      "'prior.FLAT.r=normal(leslie, 0.2)'";
    succeed("%s --db one.db --threads 1", run);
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
         "observation.cpue_power=0.5,1",
         "cannot be a list"}};
    write_study("bare.ini", "[observation]\ncv_cpue = 0.2\n");
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        assert_exits(format("glauca run bare.ini --db never.db %s", cases[i][0]), 2, cases[i][1]);
    }
    assert_false(file_exists("never.db"));
}

RUN_TESTS(T(the_likelihood_of_an_index_is_that_of_its_covariance_matrix),
          T(an_exact_index_gives_back_the_stock),
          T(the_posterior_of_the_size_is_calibrated_and_finds_the_errors),
          T(a_stated_depletion_is_met_in_every_replicate),
          T(the_simulated_index_has_the_real_years_and_errors),
          T(threads_shards_and_units_change_nothing),
          T(a_stock_that_cannot_explain_the_index_is_flagged),
          T(a_closed_loop_goes_on_from_each_size), T(what_cannot_be_conditioned_is_refused))

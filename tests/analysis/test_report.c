#include "analysis/sweep/least_squares.h"
#include "tests/support/support.h"

#include <gsl/gsl_multifit.h>
#include <gsl/gsl_randist.h>
#include <stdlib.h>

#define ONE_SCENARIO                                                                               \
    "glauca run blue-shark --set stock.steepness=0.6 --set fishery.catch_history=stable "          \
    "--set observation.cv_catch=0.1 --set observation.cv_cpue=0.4 "

static const char *report(const char *name)
{
    succeed("glauca report %s.db --figures %s --tables %s", name, name, name);
    const char *page = read_file(format("%s.html", name));
    assert_contains(page, "</html>");
    assert_null(strstr(page, "http:"));
    assert_all_finite(format("%s.html", name));
    return page;
}

TEST(least_squares_matches_gsl_and_drops_a_dependent_column)
{
    enum { ROWS = 200, COLUMNS = 3 };
    static double x[ROWS][COLUMNS];
    static double y[ROWS];
    CrossProducts *products = allocate(sizeof *products);
    LeastSquares *fit = allocate(sizeof *fit);
    Random random;
    const gsl_rng *rng = random_init(&random, stream_key(3));
    products->n_columns = COLUMNS + 1;
    for (size_t i = 0; i < ROWS; i++) {
        memcpy(x[i], (double[]){1, gsl_rng_uniform(rng), (double)(i % 2)}, sizeof x[i]);
        y[i] = x[i][1] - x[i][2] + gsl_ran_ugaussian(rng);
        cross_products_add(products, (double[]){1, x[i][1], 2 - x[i][1], x[i][2]}, 1, y[i], 0);
    }
    least_squares_fit(products, (bool[]){true, true, true, true}, fit);
    least_squares_coefficients(products, fit);
    double estimates[COLUMNS];
    double covariance[COLUMNS][COLUMNS];
    double rss = 0;
    gsl_matrix_view views[] = {gsl_matrix_view_array(x[0], ROWS, COLUMNS),
                               gsl_matrix_view_array(covariance[0], COLUMNS, COLUMNS)};
    gsl_vector_view vectors[] = {gsl_vector_view_array(y, ROWS),
                                 gsl_vector_view_array(estimates, COLUMNS)};
    gsl_multifit_linear_workspace *workspace = gsl_multifit_linear_alloc(ROWS, COLUMNS);
    assert_int_equal(gsl_multifit_linear(&views[0].matrix, &vectors[0].vector, &vectors[1].vector,
                                         &views[1].matrix, &rss, workspace),
                     0);
    gsl_multifit_linear_free(workspace);
    assert_true(fit->rank == COLUMNS && isnan(fit->estimate[2]));
    assert_near(fit->rss, rss, 1e-10);
    for (size_t i = 0; i < COLUMNS; i++) {
        assert_near(fit->estimate[fit->kept[i]], estimates[i], 1e-9);
        assert_near(fit->se[fit->kept[i]], sqrt(covariance[i][i]), 1e-9);
    }
}

static void run_whole(void)
{
    succeed("glauca run blue-shark --db whole.db --set study.replicates=2");
}

TEST(the_blue_shark_report_has_every_figure_and_states_its_finding)
{
    static const char *const files[] = {
        "catch_histories.svg",  "exact_cpue.svg",         "exact_growth_rate.svg",
        "exact_production.svg", "curves_increasing.svg",  "curves_stable.svg",
        "curves_declining.svg", "r_priors.svg",           "mare_msy.svg",
        "errors.svg",           "coverage.svg",           "published_cells.svg",
        "coefficients_msy.csv", "variance_depletion.csv", "published_claims.csv"};
    run_whole();
    const char *page = report("whole");
    for (size_t i = 0; i < COUNT_OF(files); i++) {
        assert_true(file_exists(format("whole/%s", files[i])));
    }
    assert_contains(
        page,
        format(
            "(%s) estimates MSY best",
            query(
                "whole.db",
                "SELECT method FROM mare WHERE quantity = 'msy' GROUP BY method ORDER BY avg(mare)")
                .text));
    assert_contains(page, "reconstructed: stable, declining");
    assert_int_equal(read_table("whole/published_coefficients_msy.csv", "term").n_rows, 51);
}

TEST(a_page_has_contents_and_words_and_puts_the_paper_after_the_finding)
{
    run_whole();
    const char *page = report("whole");
    assert_contains(page, "<li><a href=\"#part1\">Beside Geng et al. (2020)</a>");
    assert_string_equal(succeed("grep -o 'href=\"#part[0-9]*' whole.html | tr -cd '0-9\n'"),
                        succeed("grep -o 'id=\"part[0-9]*' whole.html | tr -cd '0-9\n'"));
    assert_string_equal(succeed("grep -o '<details' whole.html | wc -l"),
                        succeed("grep -o '</details>' whole.html | wc -l"));
    assert_contains(page, "DEML is half the Leslie prior, such as r = normal(0.05, 0.2).");
    assert_contains(page, "PTPM is the Pella-Tomlinson model.");
    assert_contains(page, "title=\"n_failed\">Failed");
    assert_contains(page, "title=\"catch_history\">Catch history");
}

TEST(a_sure_but_slight_lead_is_called_so_with_digits_that_differ)
{
    succeed(ONE_SCENARIO "--db near.db --set study.replicates=20");
    edit_database("near.db",
                  "UPDATE fits SET msy = (SELECT msy FROM truths t WHERE t.replicate = "
                  "fits.replicate) * (1.17 + 0.001 * method_id + 1e-6 * replicate * method_id)");
    const char *page = report("near");
    assert_contains(page, "MSY best, missing it by 17.1% on average");
    assert_contains(page, "too small to matter: the next is the Schaefer model with half the "
                          "Leslie prior (DEML_LPM), at 17.2%");
}

TEST(scoring_again_in_another_biomass_equals_a_study_of_that_biomass)
{
    run_whole();
    succeed("glauca run blue-shark --db eggs.db --set study.replicates=2 --set "
            "study.status_biomass=spawning_output");
    (void)report("whole");
    assert_contains(report("eggs"), "Spawning output is what the rest of this report uses");
    const Table again = read_table("whole/published_biomasses.csv", "biomass");
    assert_string_equal(cell(&again, 2, "biomass"), "Spawning output");
    assert_near(
        number(&again, 2, "mare_PTPM"),
        query("eggs.db",
              "SELECT avg(are) FROM estimates WHERE quantity = 'depletion' AND model = 'PTPM'")
            .number,
        1e-9);
    assert_near(
        number(&again, 2, "slope_cv_cpue"),
        strtod(succeed("grep ^cv_cpue, eggs/published_coefficients_depletion.csv | cut -d, -f4"),
               NULL),
        1e-9);
    succeed("glauca run blue-shark --db varied.db --set study.replicates=2 --set "
            "stock.recruitment_sd=0.01");
    (void)report("varied");
    assert_false(file_exists("varied/published_biomasses.csv"));
}

TEST(measures_and_rankings_agree_with_sql)
{
    succeed(ONE_SCENARIO "--db one.db --set study.replicates=9");
    assert_contains(report("one"), "cannot be compared");
    const Table measures = read_table("one/performance_msy.csv", "method");
    const char *rows = "FROM estimates WHERE quantity = 'msy' AND method = 'DEM_LPM'";
    assert_near(number(&measures, 0, "median_are"),
                query("one.db", format("SELECT are %s ORDER BY 1 LIMIT 1 OFFSET 4", rows)).number,
                1e-12);
    assert_near(number(&measures, 0, "rmse"),
                sqrt(query("one.db", format("SELECT avg(are * are) %s", rows)).number), 1e-12);
    for (const char *const *name = LIST("mare", "mare_se", "bias", "coverage"); *name != NULL;
         name++) {
        assert_near(
            number(&measures, 0, *name),
            query(
                "one.db",
                format("SELECT %s FROM mare WHERE quantity = 'msy' AND method = 'DEM_LPM'", *name))
                .number,
            1e-9);
    }
    const Table ranking = read_table("one/ranking_msy.csv", "best");
    const char *gaps = format("FROM (SELECT b.are - a.are AS d FROM estimates a JOIN estimates b "
                              "USING (replicate, quantity) "
                              "WHERE quantity = 'msy' AND a.method = '%s' AND b.method = '%s')",
                              cell(&ranking, 0, "best"), cell(&ranking, 0, "next"));
    const double lead = query("one.db", format("SELECT avg(d) %s", gaps)).number;
    const double se =
        sqrt(query("one.db", format("SELECT (avg(d * d) - avg(d) * avg(d)) / 8 %s", gaps)).number);
    assert_near(number(&ranking, 0, "lead"), lead, 1e-9);
    assert_near(number(&ranking, 0, "lead_se"), se, 1e-6);
    assert_string_equal(cell(&ranking, 0, "verdict"),
                        lead > 2.306 * se ? "clear" : "not distinguishable");
}

TEST(medians_are_scored_in_the_view_and_in_a_report)
{
    succeed(ONE_SCENARIO "--db points.db --set study.replicates=5");
    succeed("glauca report points.db --point median --tables points");
    assert_contains(read_file("points.html"), "scores posterior medians");
    const char *rows = "WHERE quantity = 'msy' AND method = 'DEM_LPM'";
    const Table measures = read_table("points/performance_msy.csv", "method");
    const Table both = read_table("points/points.csv", "method");
    const char *const columns[][2] = {{"mare", "abs(median / truth - 1)"},
                                      {"bias", "median / truth - 1"}};
    for (size_t i = 0; i < COUNT_OF(columns); i++) {
        const char *name = format("%s_of_median", columns[i][0]);
        const double expected =
            query("points.db", format("SELECT avg(%s) FROM estimates %s", columns[i][1], rows))
                .number;
        assert_near(query("points.db", format("SELECT %s FROM mare %s", name, rows)).number,
                    expected, 1e-9);
        assert_near(number(&measures, 0, columns[i][0]), expected, 1e-9);
        assert_near(number(&both, 0, name), expected, 1e-9);
    }
    assert_near(number(&both, 0, "bias_of_mean"),
                query("points.db", format("SELECT bias FROM mare %s", rows)).number, 1e-9);
    assert_exits("glauca report points.db --point mode", 2, "write mean or median");
    succeed(ONE_SCENARIO "--db means.db --set study.replicates=2 --set estimator.intervals=no");
    assert_exits("glauca report means.db --point median", 2, "intervals = yes");
}

TEST(any_quantity_is_reported_and_a_method_may_lack_it)
{
    succeed("glauca run %s --db mixed.db --set model.ZED.engine=aspm_fast --set model.A.shape=0 && "
            "glauca report mixed.db --quantity 'Steepness, B/Bmsy,h' --tables mixed",
            project_path("tests/results/format-1/study.ini"));
    const char *page = read_file("mixed.html");
    assert_contains(page, "no estimate of steepness, so they are left out of its measures and do "
                          "not count as failed: WIDE_LPM, WIDE_A.");
    assert_contains(page, "The intercept is at model = AGE");
    assert_false(file_exists("mixed/summary_msy.csv"));
    for (const char *const *quantity = LIST("h", "b_bmsy"); *quantity != NULL; quantity++) {
        const Table table = read_table(format("mixed/performance_%s.csv", *quantity), "method");
        assert_int_equal(table.n_rows, 8);
        for (size_t row = 0; row < table.n_rows; row++) {
            for (const char *const *name =
                     LIST("n", "n_failed", "mare", "mare_se", "bias", "coverage");
                 *name != NULL; name++) {
                const char *sql = format("SELECT ifnull(%s, -9) FROM mare WHERE quantity = '%s' "
                                         "AND method = '%s' AND steepness = %s",
                                         *name, *quantity, cell(&table, row, "method"),
                                         cell(&table, row, "steepness"));
                assert_within(fmax(number(&table, row, *name), -9), query("mixed.db", sql).number,
                              1e-9);
            }
        }
    }
}

TEST(published_results_follow_the_quantities_and_wrong_ones_are_refused)
{
    run_whole();
    succeed("glauca report whole.db --quantity msy --out msy.html --tables msy && glauca report "
            "whole.db --quantity K --out k.html");
    assert_true(file_exists("msy/published_coefficients_msy.csv"));
    assert_false(file_exists("msy/published_coefficients_depletion.csv"));
    assert_int_equal(read_table("msy/published_claims.csv", "claim").n_rows, 1);
    assert_int_equal(shell("grep -q -e '<h2.*Beside' -e 'claims, tested' k.html").status, 1);
    assert_exits(
        "glauca report whole.db --quantity msy,p", 2,
        "\"p\" is not a quantity with a true value; choose from msy, depletion, r, k, b_bmsy");
    assert_exits("glauca report whole.db --quantity h", 2, "no successful fit has steepness");
}

TEST(an_unfinished_run_and_failed_fits_are_in_plain_view)
{
    succeed("glauca run blue-shark --db part.db --set study.replicates=1 --shard 1/4");
    assert_contains(report("part"), "incomplete: it holds 160 of the study&#39;s 648 fits");
    succeed(ONE_SCENARIO
            "--db failed.db --set study.replicates=3 --set 'model.LPM.k=uniform(1,2)'");
    assert_contains(report("failed"), "12 of 24 fits failed");
    const Table summary = read_table("failed/summary_msy.csv", "method");
    assert_true(number(&summary, 0, "n_failed") == 3 && isnan(number(&summary, 0, "mare")));
    succeed(ONE_SCENARIO "--db none.db --set study.replicates=1 --shard 1/2");
    assert_contains(report("none"), "no fit has succeeded");
    succeed(ONE_SCENARIO "--db single.db --set study.replicates=1 --set estimator.engine=ml");
    assert_contains(report("single"), "not distinguishable");
}

TEST(names_stay_text)
{
    succeed(ONE_SCENARIO
            "--db names.db --set study.replicates=2 --set 'study.title=<script>x</script>' "
            "--set 'prior.<script>\"&.r=0.1, 0.2' --set \"catch.@../<img>'.f=0.05\" --set "
            "\"fishery.catch_history=@../<img>'\"");
    const char *page = report("names");
    assert_contains(page, "&lt;script&gt;&quot;&amp;_LPM");
    assert_int_equal(shell("grep -q -e '<script' -e '<img' names.html names/*.svg").status, 1);
    assert_true(file_exists("names/curves_-----img--.svg"));
    assert_contains(read_file("names/summary_msy.csv"), "\n'@../<img>',");
}

TEST(a_report_needs_a_database_and_never_replaces_one)
{
    run_whole();
    write_file("text.db", "year,catch\n");
    assert_exits("glauca report text.db", 2, "not a glauca database");
    assert_exits("glauca report whole.db --out whole.db", 2, "is a database");
    assert_exits("head -c 20000 whole.db >cut.db; glauca report cut.db", 2, "damaged or cut short");
    assert_exits("glauca report whole.db --out /dev/null/report.html", 1, "cannot write");
}

TEST(every_documented_query_gives_rows)
{
    run_whole();
    size_t count = 0;
    for (const char *sql = read_file(project_path("docs/queries.md"));
         (sql = strstr(sql, "```sql\n")) != NULL; count++) {
        sql += strlen("```sql\n");
        const Datum first = query("whole.db", format("%.*s", (int)(strstr(sql, "```") - sql), sql));
        assert_true(first.text != NULL || !isnan(first.number));
    }
    assert_true(count >= 10);
}

/* The first method fails on the odd data sets, which are hard. On the rest, the second is better.
 */
TEST(a_method_that_leads_only_by_failing_is_not_called_ahead)
{
    succeed(ONE_SCENARIO "--db hard.db --set study.replicates=20");
    edit_database(
        "hard.db",
        "UPDATE fits SET msy = (SELECT msy FROM truths t WHERE t.replicate = fits.replicate) * "
        "(1e-4 * replicate * method_id + CASE WHEN method_id > 2 THEN 3 WHEN replicate % 2 THEN "
        "1.9 ELSE 1.3 - 0.1 * method_id END), "
        "status = CASE WHEN method_id = 1 AND replicate % 2 THEN 'not_converged' ELSE 'ok' END");
    assert_contains(report("hard"),
                    "on the data sets that both fitted, it does worse than the next");
    assert_contains(read_file("hard/ranking_msy.csv"), ",reversed in pairs,");
}

TEST(a_claim_says_how_many_of_its_tests_the_study_allows)
{
    succeed(ONE_SCENARIO
            "--db some.db --set study.replicates=10 --set observation.cv_cpue=0.1,0.7");
    assert_contains(report("some"), "; but this study allows only 2 of its 4 tests.");
}

/* The declining history ends with no catch. */
TEST(a_true_value_of_zero_is_not_called_a_missing_estimate)
{
    succeed(ONE_SCENARIO
            "--db zero.db --set study.replicates=2 --set fishery.catch_history=stable,declining");
    succeed("glauca report zero.db --quantity f_fmsy");
    assert_contains(read_file("zero.html"), "The true F/Fmsy is 0 for 16 of the successful fits");
    assert_int_equal(count_of(read_file("zero.html"), "class=\"warning\""), 1);
    succeed(ONE_SCENARIO
            "--db only.db --set study.replicates=2 --set fishery.catch_history=declining");
    assert_exits("glauca report only.db --quantity f_fmsy", 2, "the true F/Fmsy is 0");
}

TEST(every_quantity_fits_beside_six_histories_and_any_may_bring_intervals)
{
    succeed(ONE_SCENARIO "--db six.db --set study.replicates=2 --set catch.a.f=0.01 --set "
                         "catch.b.f=0.02 --set catch.c.f=0.03 "
                         "--set fishery.catch_history=increasing,stable,declining,a,b,c");
    edit_database("six.db", "UPDATE fits SET h = 0.5, msy_lower = NULL, msy_upper = NULL");
    succeed("glauca report six.db --figures six --quantity "
            "msy,depletion,r,k,b_bmsy,f_fmsy,b_msy,f_msy,h");
    assert_true(file_exists("six/coverage.svg"));
}

RUN_TESTS(T(least_squares_matches_gsl_and_drops_a_dependent_column),
          T(the_blue_shark_report_has_every_figure_and_states_its_finding),
          T(a_page_has_contents_and_words_and_puts_the_paper_after_the_finding),
          T(a_sure_but_slight_lead_is_called_so_with_digits_that_differ),
          T(scoring_again_in_another_biomass_equals_a_study_of_that_biomass),
          T(measures_and_rankings_agree_with_sql),
          T(medians_are_scored_in_the_view_and_in_a_report),
          T(any_quantity_is_reported_and_a_method_may_lack_it),
          T(published_results_follow_the_quantities_and_wrong_ones_are_refused),
          T(an_unfinished_run_and_failed_fits_are_in_plain_view), T(names_stay_text),
          T(a_report_needs_a_database_and_never_replaces_one), T(every_documented_query_gives_rows),
          T(a_method_that_leads_only_by_failing_is_not_called_ahead),
          T(a_claim_says_how_many_of_its_tests_the_study_allows),
          T(a_true_value_of_zero_is_not_called_a_missing_estimate),
          T(every_quantity_fits_beside_six_histories_and_any_may_bring_intervals))

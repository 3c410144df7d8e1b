#include "tests/support/fits.h"
#include "tests/support/support.h"

/* Two stocks, and few data sets. */
#define QUICK                                                                                      \
    "--set study.replicates=6 --set stock.steepness=0.6,0.8 --set stock.mortality_multiplier=1 "

static void write_inputs(void)
{
    write_file("stock.ini", read_file(project_path("scenarios/my-stock.ini")));
    succeed("glauca simulate marlin --scenario 3 --set stock.recruitment_sd=0 --set "
            "fishery.initial_f=0 "
            "--set observation.cv_catch=0 --set fishery.first_year=1990 --set "
            "index.longline.cpue_first_year=1992 >data.csv");
}

/* Most tests need only the study, so this stops at a database that cannot be written. */
static const char *study_from(const char *arguments)
{
    succeed("rm -rf draft && mkdir -p draft/study.db");
    assert_contains(shell("glauca advise %s --out draft", arguments).err, "wrote draft/study.ini");
    return read_file("draft/study.ini");
}

TEST(the_advice_follows_from_its_database_and_its_study_repeats_it)
{
    write_inputs();
    const Outcome first = shell("glauca advise stock.ini data.csv --out first --csv " QUICK);
    assert_int_equal(first.status, 0);
    const Table ranking = table_of(first.out, "method");
    assert_int_equal(ranking.n_rows, 25);
    const char *kept =
        "scenario IN (SELECT operating_model FROM conditioned_stocks WHERE log_evidence > "
        "(SELECT max(log_evidence) - 4.6052 FROM conditioned_stocks))";
    for (size_t row = 0; row < ranking.n_rows; row++) {
        const char *sql =
            format("SELECT max(error) FROM (SELECT avg(mare_of_median) AS error FROM mare WHERE "
                   "method = '%s' AND "
                   "quantity IN ('msy', 'depletion', 'b_bmsy', 'f_fmsy') AND %s GROUP BY scenario)",
                   cell(&ranking, row, "method"), kept);
        assert_near(number(&ranking, row, "worst_error"), query("first/study.db", sql).number,
                    1e-9);
        assert_true(number(&ranking, row, "score") >=
                    number(&ranking, row > 0 ? row - 1 : 0, "score"));
    }
    assert_int_equal(
        query("first/study.db",
              "SELECT count(*) FROM (SELECT DISTINCT prior, model, r, shape FROM priors)")
            .number,
        25);

    succeed(
        "mkdir moved && cp -r first/study.ini first/tables moved && cd moved && "
        "glauca run study.ini --db study.db --threads 1 && glauca report study.db --tables out");
    assert_string_equal(dump("moved/study.db"), dump("first/study.db"));
    assert_string_equal(read_file("moved/out/ranking.csv"), first.out);
    assert_contains(read_file("moved/study.html"), "was tested by simulation");

    const Outcome again = shell("glauca advise stock.ini data.csv --out first " QUICK);
    assert_contains(again.err, "already holds all");
    assert_contains(again.out, "Save these lines");
    assert_exits("glauca advise stock.ini data.csv --out first", 2,
                 "is already there, and differs");
    assert_string_equal(read_file("first/study.ini"), read_file("moved/study.ini"));

    for (const char *const *method = LIST("LESLIE_PELLA", "CURVE_SCHAEFER", "CURVE_STATE_SPACE");
         *method != NULL; method++) {
        write_file("pasted.ini",
                   query("first/study.db", format("SELECT lines FROM candidates JOIN methods USING "
                                                  "(method_id) WHERE method = '%s'",
                                                  *method))
                       .text);
        const char *sql = format("SELECT mean FROM real_fits JOIN methods USING (method_id) WHERE "
                                 "method = '%s' AND quantity = 'msy'",
                                 *method);
        assert_near(
            summary_cell(succeed("glauca fit data.csv --config pasted.ini --csv"), "msy", "mean"),
            query("first/study.db", sql).number, strstr(*method, "STATE") != NULL ? 0.04 : 0.003);
    }

    assert_exits("glauca advise stock.ini data.csv --out first " QUICK "--set study.replicates=5",
                 2, "is already there, and differs");
    succeed("glauca advise stock.ini data.csv --out first " QUICK "--set study.replicates=7");
    succeed("cd moved && glauca run study.ini --db study.db --overwrite --set study.replicates=7");
    const char *sums = "SELECT count(*) || ' ' || sum(msy) FROM fits";
    assert_contains(query("first/study.db", sums).text, "350 ");
    assert_string_equal(query("first/study.db", sums).text, query("moved/study.db", sums).text);
}

/* A copy of the database in which each median is this multiple of the truth, and each interval ends
 * this factor from it. The truth is on the edge of every quadrant. */
static const char *advice_with(const char *median, const char *factor)
{
    succeed("cp first/study.db made.db");
    const char *sql = "UPDATE fits SET status = 'ok'; UPDATE conditioned_stocks SET log_evidence = "
                      "0, explains_data = 1;";
    for (const char *const *name = LIST("msy", "depletion", "b_bmsy", "f_fmsy"); *name != NULL;
         name++) {
        sql = format("%s UPDATE truths SET %s = 1; UPDATE fits SET %s_median = %s, %s_lower = (%s) "
                     "/ (%s), %s_upper = (%s) * (%s);",
                     sql, *name, *name, median, *name, median, factor, *name, median, factor);
    }
    edit_database("made.db", sql);
    succeed("glauca report made.db --tables made");
    return read_file("made.html");
}

TEST(it_chooses_by_a_proper_score_and_says_when_methods_tie)
{
    write_inputs();
    succeed("rm -rf first && glauca advise stock.ini data.csv --out first " QUICK);
    const char *clear = advice_with("1 + 0.1 * (2 - (method_id = 2))", "1.5");
    assert_contains(clear,
                    "The recommended method is the Schaefer model with half the Leslie prior");
    assert_contains(clear, "need no widening");
    assert_contains(clear, "biomass of mature females");
    const Table first = read_table("made/ranking.csv", "method");
    assert_near(number(&first, 0, "score"), (log(1.1) / 2 + 0.025 * 2 * log(1.5)) / 1.5, 1e-9);

    const char *tied = advice_with(
        "CASE WHEN method_id < 3 THEN 1.1 + 0.2 * ((replicate + method_id) % 2) ELSE 1.4 END",
        "1.5");
    assert_only_first_has(tied, clear, "cannot tell it apart");
    const Table errors = read_table("made/errors.csv", "method");
    assert_near(number(&errors, 0, "mean_error_se"), 0.1 * sqrt(6.0 / 5 / 12), 0.12);

    /* Coverages of 50% and 100% are on either side of the limit, but the first misses narrowly. */
    const char *narrow =
        advice_with("CASE method_id WHEN 2 THEN 1.1 + 0.12 * (replicate % 2) ELSE 1.6 END",
                    "CASE method_id WHEN 2 THEN 1.2 ELSE 2.0 END");
    assert_contains(narrow,
                    "The least bad method is the Schaefer model with half the Leslie prior");
    assert_contains(narrow, "must be 1.1 times as wide");
    const Table intervals = read_table("made/intervals.csv", "method");
    assert_within(number(&intervals, 0, "widening"), log(1.22) / log(1.2), 0.01);
    assert_near(number(&intervals, 0, "coverage"), 0.5, 1e-9);
    assert_near(number(&intervals, 0, "wrong_quadrant"), 1, 1e-9);

    assert_contains(
        advice_with("CASE method_id WHEN 2 THEN 1.3 ELSE 1.4 END",
                    "CASE method_id WHEN 2 THEN 1.01 ELSE 1.5 END"),
        "was that of the Schaefer model with half the Leslie prior, but it scored worse");
    assert_contains(advice_with("1.7", "2.0"), "its error is above 50% for some stock");

    (void)advice_with("CASE WHEN method_id = 2 THEN 1.1 WHEN method_id = 1 THEN 1.15 ELSE 3.0 END",
                      "1.5");
    edit_database("made.db",
                  "UPDATE fits SET status = 'failed' WHERE method_id = 2 AND replicate = 1");
    succeed("glauca report made.db --tables made");
    const Table failing = read_table("made/ranking.csv", "method");
    assert_string_equal(cell(&failing, 1, "method"), "HALF_SCHAEFER");
}

TEST(priors_are_built_once_from_the_middle_of_the_users_levels)
{
    const char *study = study_from(format(
        "blue-shark --catch %s --cpue %s --catch-columns GAM --indices JPN_LL2",
        data_path("blue-shark/catch_1950_2015.csv"), data_path("blue-shark/cpue_1950_2015.csv")));
    assert_contains(study, "steepness = 0.4, 0.6, 0.79\n");
    assert_contains(study, "r = normal(0.16, 0.2)"); /* the user's own DEM */
    assert_contains(study, "every egg survives\nr = normal(0.37");
    assert_only_first_has(read_file(project_path("scenarios/blue-shark.ini")), study, "log_r0");
    assert_only_first_has(read_file(project_path("scenarios/blue-shark.ini")), study, "cv_cpue");
    assert_exits("glauca run draft/study.ini --dry-run --set 'prior.HALF.r=normal(leslie, 0.1)'", 2,
                 "would be built from each true stock");
    assert_exits("glauca run draft/study.ini --dry-run --set estimator.intervals=no", 2,
                 "advice judges intervals");
}

TEST(the_spread_is_the_users_or_a_prior_files_or_else_its_own)
{
    write_inputs();
    assert_contains(study_from("stock.ini data.csv"), "steepness = 0.5, 0.7, 0.86 ");
    assert_contains(read_file("draft/study.ini"), "mortality_multiplier = 0.8, 1, 1.25");
    assert_contains(study_from("stock.ini data.csv --set stock.steepness=1"),
                    "steepness = 0.9, 1 ");
    const char *spread = read_file("draft/study.ini");
    assert_only_first_has(spread,
                          study_from("stock.ini data.csv --set female.natural_mortality=0.3,0.4"),
                          "mortality_multiplier");
    succeed("grep -v ^steepness stock.ini >bare.ini && glauca copy swordfish-steepness");
    assert_contains(study_from("bare.ini data.csv"), "No steepness was given");
    study_from("bare.ini data.csv --set joint.prior_file=swordfish-steepness.ini --set "
               "joint.operating_models=5");
    assert_contains(succeed("glauca truth draft/study.ini | cut -d, -f1 | sort -u | wc -l"), "6");
}

TEST(any_data_that_fit_takes_become_a_study)
{
    write_inputs();
    const char *faults = project_path("tests/faults");
    const char *late = study_from(format("stock.ini %s/survey-after-last-catch.csv", faults));
    assert_only_first_has(late, study_from("stock.ini data.csv --set advice.last_catch_known=no"),
                          "last_catch_known = no");
    assert_contains(study_from(format("stock.ini --catch %s/headings-catch.csv --cpue "
                                      "%s/headings-cpue.csv --se %s/headings-se.csv",
                                      faults, faults, faults)),
                    "cpue_se = tables/se.csv");
    study_from(format("stock.ini %s/catch-in-grams.csv", faults));
    succeed("sed '1s/.*/year,catch,\"cpue a; <b>\",cpue a b/' data.csv >named.csv");
    assert_contains(study_from("stock.ini named.csv"), "[index.cpue a; <b>]");
}

TEST(tables_of_the_biology_go_with_the_study)
{
    write_inputs();
    succeed("mkdir -p own && grep -v ^natural_mortality stock.ini >own/stock.ini && "
            "(echo sex,$(seq -s, 0 15); echo both$(printf ',0.36%%.0s' $(seq 0 15))) >own/m.csv");
    study_from("own/stock.ini data.csv --set stock.mortality_at_age=m.csv");
    succeed("rm -r own && glauca truth draft/study.ini");
}

TEST(bad_input_is_named_where_the_user_wrote_it_and_nothing_is_lost)
{
    write_inputs();
    succeed("sed 's/^growth_k/growht_k/' stock.ini >typo.ini");
    assert_exits("glauca advise typo.ini data.csv --out none", 2,
                 "typo.ini:21: unknown key \"growht_k\"");
    assert_exits("glauca advise stock.ini data.csv", 2, "name a folder");
    assert_exits("glauca advise stock.ini --out none", 2, "give the data");
    assert_exits("glauca advise stock.ini data.csv --out none --set advice.quantities=yield", 2,
                 "is not a quantity");
    assert_exits("glauca advise stock.ini data.csv --out none --set 'model.FOX.shape=0, 1'", 2,
                 "is a list");
    assert_exits("glauca advise stock.ini data.csv --out none "
                 "--set 'prior.MIXED.r=lognormal(leslie, derived_sd)'",
                 2, "cannot mix leslie or pinned with the derived words");
    assert_int_not_equal(shell("test -e none").status, 0);
    succeed("mkdir -p here && cp stock.ini here/study.ini");
    assert_exits("glauca advise here/study.ini data.csv --out here --overwrite", 2,
                 "is an input, and would be lost");
    assert_string_equal(read_file("here/study.ini"), read_file("stock.ini"));
}

RUN_TESTS(T(the_advice_follows_from_its_database_and_its_study_repeats_it),
          T(it_chooses_by_a_proper_score_and_says_when_methods_tie),
          T(priors_are_built_once_from_the_middle_of_the_users_levels),
          T(the_spread_is_the_users_or_a_prior_files_or_else_its_own),
          T(any_data_that_fit_takes_become_a_study), T(tables_of_the_biology_go_with_the_study),
          T(bad_input_is_named_where_the_user_wrote_it_and_nothing_is_lost))

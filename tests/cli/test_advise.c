#include "study/advice/lines.h"
#include "tests/support/fits.h"
#include "tests/support/support.h"

/* Two stocks, neither of them set aside, and few data sets. */
#define SMALL                                                                                      \
    "--set study.replicates=6 --set stock.steepness=0.6,0.8 --set stock.mortality_multiplier=1 "   \
    "--set advice.least_weight=0 "

#define QUICK SMALL "--set 'conditioning.msy_over_max_catch=lognormal(0.5,0.6)' "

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

/* Most tests look at what this has left. */
static const Outcome *first_advice(void)
{
    static Outcome first;
    write_inputs();
    if (first.out == NULL) {
        first = shell("glauca advise stock.ini data.csv --out first --csv " QUICK);
    }
    assert_int_equal(first.status, 0);
    return &first;
}

static const char *of_method(const char *column, const char *table, const char *method,
                             const char *condition)
{
    return format("SELECT %s FROM %s JOIN methods USING (method_id) WHERE method = '%s' AND %s",
                  column, table, method, condition);
}

TEST(the_advice_follows_from_its_database)
{
    const Table ranking = table_of(first_advice()->out, "method");
    assert_int_equal(ranking.n_rows, 14);
    size_t dropped = 0;
    for (size_t row = 0; row < ranking.n_rows; row++) {
        const char *method = cell(&ranking, row, "method");
        const char *sql =
            format("SELECT max(error) FROM (SELECT avg(mare_of_median) AS error FROM mare WHERE "
                   "method = '%s'"
                   " AND quantity IN ('msy', 'depletion', 'b_bmsy', 'f_fmsy') GROUP BY scenario)",
                   method);
        if (number(&ranking, row, "failed") == 0) {
            assert_near(number(&ranking, row, "worst_error"), query("first/study.db", sql).number,
                        1e-9);
        }
        assert_true(number(&ranking, row, "score") >=
                    number(&ranking, row > 0 ? row - 1 : 0, "score"));
        const double n = number(&ranking, row, "data_sets");
        assert_near(n, query("first/study.db", of_method("count(*)", "fits", method, "1")).number,
                    0);
        assert_true(n == 12 || (row > 0 && strcmp(cell(&ranking, row, "jabba"), "best") != 0));
        dropped += n < 12 ? 1 : 0;
    }
    assert_in_range(dropped, 1, 13);
    assert_near(
        query("first/study.db",
              "SELECT count(*) FROM (SELECT DISTINCT prior, model, r, shape, h FROM priors)")
            .number,
        14, 0);
    assert_null(strstr(shell("glauca run first/study.ini --dry-run").err, "no effect"));
    assert_contains(
        first_advice()->err,
        format("of %.0f fits", query("first/study.db", "SELECT count(*) FROM fits").number));
    succeed("glauca report first/study.db --quantity msy --out usual.html");
    assert_contains(read_file("usual.html"), "Advice tries only its leading methods");
    assert_contains(read_file("first/report.html"), "How each stock departs");
}

TEST(its_study_repeats_it_in_steps_and_more_replicates_extend_it)
{
    const Outcome *first = first_advice();
    succeed("mkdir moved && cp -r first/study.ini first/tables moved && cd moved && "
            "glauca run study.ini --db study.db --threads 1 --set study.replicates=5 && "
            "glauca run study.ini --db study.db && glauca report study.db --tables out");
    assert_string_equal(dump("moved/study.db"), dump("first/study.db"));
    assert_string_equal(read_file("moved/out/ranking.csv"), first->out);

    const Outcome again = shell("glauca advise stock.ini data.csv --out first " QUICK);
    assert_contains(again.err, "already holds all");
    assert_contains(again.out, "Save these lines");
    assert_contains(again.out, "JABBA::build_jabba(");
    assert_exits("glauca advise stock.ini data.csv --out first", 2,
                 "is already there, and differs");
    assert_exits("glauca advise stock.ini data.csv --out first " QUICK "--set study.replicates=5",
                 2, "is already there, and differs");
    assert_string_equal(read_file("first/study.ini"), read_file("moved/study.ini"));

    succeed("glauca advise stock.ini data.csv --out moved " QUICK "--set study.replicates=7");
    const char *sums = "SELECT count(*) || ' ' || sum(msy) FROM fits WHERE replicate < 7";
    assert_string_equal(query("moved/study.db", sums).text, query("first/study.db", sums).text);
    assert_true(query("moved/study.db", "SELECT count(*) FROM fits WHERE replicate = 7").number >=
                2);
}

TEST(more_replicates_extend_the_default_number_too)
{
    write_inputs();
    const char *advise = "mkdir -p more/study.db && glauca advise stock.ini data.csv --out more";
    (void)shell("%s", advise);
    assert_contains(read_file("more/study.ini"), "\nreplicates = 16 ");
    (void)shell("glauca advise stock.ini data.csv --out more --set study.replicates=100");
    assert_contains(read_file("more/study.ini"), "\nreplicates = 100\n");
    assert_exits(advise, 2, "is already there, and differs");
}

static void run_in_shards(void)
{
    (void)first_advice();
    succeed("for i in 0 1; do glauca run first/study.ini --shard $i/2 --db s$i.db || exit; done; "
            "glauca merge all.db s0.db s1.db");
}

TEST(shards_try_every_method_and_give_the_same_fits)
{
    run_in_shards();
    assert_near(query("all.db", "SELECT count(*) FROM fits").number, 14 * 12, 0);
    const char *ids =
        query("first/study.db",
              "SELECT group_concat(method_id) FROM fits WHERE scenario = 1 AND replicate = 6")
            .text;
    const char *sums = format("SELECT sum(msy) FROM fits WHERE method_id IN (%s)", ids);
    assert_near(query("all.db", sums).number, query("first/study.db", sums).number, 1e-12);
}

TEST(the_lines_to_paste_give_each_real_fit)
{
    (void)first_advice();
    for (const char *const *method =
             LIST("LESLIE_SCHAEFER", "CURVE_JABBA_SIZED", "STEEPNESS_SELECT", "STEEPNESS_AGES");
         *method != NULL; method++) {
        write_file("pasted.ini",
                   query("first/study.db", of_method("lines", "candidates", *method, "1")).text);
        const Outcome fit = shell("glauca fit data.csv --config pasted.ini --csv %s",
                                  word_has(*method, "AGES") ? "--set model.sampler=fast" : "");
        assert_null(strstr(fit.err, "no effect"));
        for (const char *const *name = LIST("msy", "depletion"); *name != NULL; name++) {
            assert_near(summary_cell(fit.out, *name, "mean"),
                        query("first/study.db", of_method("mean", "real_fits", *method,
                                                          format("quantity = '%s'", *name)))
                            .number,
                        word_has(*method, "SCHAEFER") ? 0.003 : 0.04);
        }
    }
}

TEST(a_model_with_ages_is_told_the_stated_biology_and_not_the_true)
{
    write_inputs();
    (void)study_from("stock.ini data.csv --set female.natural_mortality=0.36,0.5 --set "
                     "model.MINE.engine=aspm_fast");
    const Scenario *low = scenario_of("draft/study.ini", 0, STAGE_ESTIMATION, NULL);
    const Scenario *high = scenario_of("draft/study.ini", 1, STAGE_ESTIMATION, NULL);
    assert_near(life_history_mortality(&high->om.given.life, SEX_FEMALE, 3), 0.5, 1e-12);
    assert_near(life_history_mortality(&low->om.given.life, SEX_FEMALE, 3), 0.36, 1e-12);
    size_t n_with_ages = 0;
    for (size_t i = 0; i < high->study->n_methods; i++) {
        const Model model = scenario_model(high, i);
        if (model.estimator->life_of != NULL) {
            assert_near(life_history_mortality(model.estimator->life_of(&model), SEX_FEMALE, 3),
                        0.36, 1e-12);
            n_with_ages++;
        }
    }
    assert_int_equal(n_with_ages, 4);
}

TEST(the_lines_for_jabba_have_its_own_arguments)
{
    (void)first_advice();
    assert_string_equal(
        query("first/study.db", of_method("lines", "jabba_lines", "DEFAULT_JABBA", "1")).text,
        "input <- JABBA::build_jabba(\n  catch = catch, cpue = cpue, se = se,\n  model.type = "
        "\"Schaefer\",\n"
        "  r.prior = c(0.2, 0.5),\n  K.prior = c(8 * max(rowSums(catch[-1])), 1),\n  psi.prior = "
        "c(0.9, 0.25)\n)\n"
        "fit <- JABBA::fit_jabba(input)\n");
    assert_string_equal(
        query("first/study.db",
              "SELECT group_concat(DISTINCT model) FROM jabba_lines JOIN methods USING (method_id)")
            .text,
        "JABBA,JABBA_FOX,JABBA_PELLA,JABBA_SIZED");

    (void)study_from(format(
        "%s --catch %s --cpue %s --indices JPN.II", data_path("swordfish-io/stock.ini"),
        data_path("swordfish-io/CatchSWO_IOTC.csv"), data_path("swordfish-io/cpueSWO_IOTC.csv")));
    const Scenario *scenario = scenario_of("draft/study.ini", 0, STAGE_ESTIMATION, NULL);
    Text lines = {0};
    for (size_t i = 0; i < scenario->study->n_methods; i++) {
        const Model model = scenario_model(scenario, i);
        if (word_is(scenario->study->methods[i].name, "PUBLISHED_JABBA_FOX")) {
            lines_for_jabba(study_model_of(scenario->study, i), &model,
                            &scenario_priors(scenario, i)->r, &lines);
        }
    }
    assert_contains(text_string(&lines), "\"Fox\",\n  r.prior = c(0.42, 0.4),\n  K.prior = "
                                         "c(200000, 1),\n  psi.prior = c(1, 0.25),\n"
                                         "  add.catch.CV = FALSE,\n  proc.dev.all = FALSE,\n  "
                                         "P_bound = c(0.02, 1.2),\n  fixed.obsE = 0.25\n)");
    text_free(&lines);
}

TEST(some_truths_are_lightly_fished_if_the_data_allow_it)
{
    const char *sql = format("SELECT avg(t.msy > 1.5 * (SELECT max(catch) FROM om_years WHERE "
                             "operating_model = 2)) FROM truths t"
                             " WHERE scenario IN (SELECT scenario FROM fits)");
    write_inputs();
    succeed("awk 'BEGIN {print \"year,catch,index\"; for (t = 0; t < 25; t++) print 1990 + t \",\" "
            "10 + 40 * t \",\" exp(sin(9 * t) / 8)}' >flat.csv");
    succeed("glauca advise stock.ini flat.csv --out flat " SMALL "--set study.replicates=3");
    assert_true(query("flat/study.db", sql).number > 0.3);
    assert_contains(read_file("flat/report.html"), "of a stock that was only lightly fished");
    succeed("awk 'BEGIN {print \"year,catch,index\"; for (t = 0; t < 25; t++) print 1990 + t \",\" "
            "10 + 40 * t \",\" exp(sin(9 * t) / 20) * (1 - t * t / 700)}' >falls.csv");
    succeed(
        "glauca advise stock.ini falls.csv --out falls " SMALL
        "--set advice.least_weight=0.01 --set study.replicates=3 --set stock.recruitment_sd=0.1");
    assert_near(query("falls/study.db", sql).number, 0, 0);
}

/* A copy of the database in which each median is this multiple of the truth, and each interval ends
 * this factor from it. The truth is on the edge of every quadrant. */
static const char *advice_with(const char *median, const char *factor)
{
    succeed("cp all.db made.db");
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
    run_in_shards();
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
    assert_only_first_has(tied, clear, "cannot tell it apart from the Schaefer model");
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
    const Table widened = read_table("made/recommended.csv", "method");
    assert_near(log(number(&widened, 0, "widened_upper") / number(&widened, 0, "median")),
                1.1 * log(number(&widened, 0, "upper") / number(&widened, 0, "median")), 1e-9);

    assert_contains(
        advice_with("CASE method_id WHEN 2 THEN 1.3 ELSE 1.4 END",
                    "CASE method_id WHEN 2 THEN 1.01 ELSE 1.5 END"),
        "was that of the Schaefer model with half the Leslie prior, but it scored worse");
    assert_contains(advice_with("1.7", "2.0"), "its mean error is above 50%");

    (void)advice_with("CASE WHEN method_id = 2 THEN 1.1 WHEN method_id = 1 THEN 1.15 ELSE 3.0 END",
                      "1.5");
    edit_database("made.db",
                  "UPDATE fits SET status = 'failed' WHERE method_id = 2 AND replicate = 1");
    succeed("glauca report made.db --tables made");
    const Table failing = read_table("made/ranking.csv", "method");
    assert_string_equal(cell(&failing, 1, "method"), "HALF_SCHAEFER");

    /* The first method left after two easy data sets, on which it was behind. */
    (void)advice_with("CASE WHEN method_id > 2 THEN 3.0 WHEN replicate > 2 THEN 1.4 ELSE 1.3 - 0.1 "
                      "* method_id END",
                      "1.5");
    edit_database("made.db", "DELETE FROM fits WHERE method_id = 1 AND replicate > 2");
    succeed("glauca report made.db --tables made");
    const Table raced = read_table("made/ranking.csv", "method");
    assert_string_equal(cell(&raced, 0, "method"), "HALF_SCHAEFER");
    assert_near(number(&raced, 1, "score") - number(&raced, 0, "score"), log(1.2 / 1.1) / 3, 1e-9);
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
    assert_contains(
        study_from("stock.ini data.csv --set 'conditioning.steepness=uniform(0.5,0.9)'"),
        "steepness = 0.7\n");
    succeed("grep -v ^steepness stock.ini >bare.ini && glauca copy swordfish-steepness");
    assert_contains(study_from("bare.ini data.csv"), "No steepness was given");
    study_from("bare.ini data.csv --set joint.prior_file=swordfish-steepness.ini --set "
               "joint.operating_models=5");
    assert_contains(succeed("glauca truth draft/study.ini | cut -d, -f1 | sort -u | wc -l"), "6");
}

TEST(the_users_own_keys_come_before_the_advices)
{
    write_inputs();
    const char *study = study_from(
        "stock.ini data.csv --set 'estimator.k=lognormal(90000,0.5)' --set "
        "model.FOX.tolerance=0.01 "
        "--set 'prior.MINE.steepness=uniform(0.5,0.9)' --set observation.cpue_power=0.9");
    assert_contains(study, "[model.FOX]\ntolerance = 0.01\nshape = 0\n");
    assert_contains(study, "steepness = uniform(0.5, 0.9)\nmodels = SELECT, AGES\n");
    assert_contains(study, "r = normal(0.44, 0.2)\nmodels = FOX, SCHAEFER\n");
    const char *plain = study_from("stock.ini data.csv");
    for (const char *const *part =
             LIST("msy_over_max_catch = lognormal(0.4, 0.6)\n", "AGES_WIDE", "cpue_power = 0.75");
         *part != NULL; part++) {
        assert_only_first_has(plain, study, *part);
    }
    assert_only_first_has(plain, study_from("stock.ini data.csv --set conditioning.depletion=0.5"),
                          "only lightly fished");
    assert_contains(
        study_from("stock.ini data.csv --set stock.recruitment=ricker --set stock.steepness=1.5"),
        "recruitment = hockey_stick");
}

TEST(a_start_that_may_be_fished_is_allowed_for)
{
    write_inputs();
    const char *unknown = study_from("stock.ini data.csv --years 2005:");
    assert_contains(unknown, "may have been fished before the data");
    assert_contains(strstr(unknown, "[model.AGES]"), "initial_f = normal(0, 0.");
    assert_contains(study_from("stock.ini data.csv --years 2005: --set fishery.initial_f=0.1"),
                    "initial_f = lognormal(0.1, 0.5)");
    assert_contains(study_from("stock.ini data.csv --years 2005: --set fishery.initial_f=0"),
                    "assumed to be unfished in 2005");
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
    assert_contains(study_from("stock.ini data.csv --set fleet.ONLY.selectivity_at_age=0:0,3:1"),
                    "That favours the models with ages");
}

TEST(bad_input_is_named_where_the_user_wrote_it_and_nothing_is_lost)
{
    write_inputs();
    succeed("sed 's/^growth_k/growht_k/' stock.ini >typo.ini");
    assert_exits("glauca advise typo.ini data.csv --out none", 2,
                 "typo.ini:21: unknown key \"growht_k\"");
    succeed("rm -rf draft && mkdir -p draft/study.db && (cat stock.ini; echo descent_width = 9) "
            ">idle.ini");
    assert_contains(shell("glauca advise idle.ini data.csv --out draft").err,
                    "idle.ini:29: descent_width");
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

RUN_TESTS(T(the_advice_follows_from_its_database),
          T(its_study_repeats_it_in_steps_and_more_replicates_extend_it),
          T(more_replicates_extend_the_default_number_too),
          T(shards_try_every_method_and_give_the_same_fits),
          T(the_lines_to_paste_give_each_real_fit),
          T(a_model_with_ages_is_told_the_stated_biology_and_not_the_true),
          T(the_lines_for_jabba_have_its_own_arguments),
          T(some_truths_are_lightly_fished_if_the_data_allow_it),
          T(the_users_own_keys_come_before_the_advices),
          T(a_start_that_may_be_fished_is_allowed_for),
          T(it_chooses_by_a_proper_score_and_says_when_methods_tie),
          T(priors_are_built_once_from_the_middle_of_the_users_levels),
          T(the_spread_is_the_users_or_a_prior_files_or_else_its_own),
          T(any_data_that_fit_takes_become_a_study), T(tables_of_the_biology_go_with_the_study),
          T(bad_input_is_named_where_the_user_wrote_it_and_nothing_is_lost))

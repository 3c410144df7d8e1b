/* `glauca fit` as users meet it. */
#include "tests/support/fits.h"

#define QUICK                                                                                      \
    " --config jabba --set model.warmup=150 --set model.draws=150 --set model.chains=2 --set "     \
    "model.max_rhat=1.2"
#define FILES "glauca fit --catch catch.csv --cpue cpue.csv --se se.csv --csv" QUICK

static void write_jabba_files(void)
{
    write_file("catch.csv", "Year,Longline,Other\n2000,90,10\n2001,100,20\n2002,0,0\n2003,120,"
                            "30\n2004,100,30\n2005,80,10\n");
    write_file("cpue.csv", "Year,A,B\n2005,0.8,51\n2001,1.1,\n2002,0.9,60\n2004,0.85,55\n");
    write_file("se.csv",
               "Year,B,A\n2001,,0.1\n2002,0.3,0.2\n2003,,\n2004,0.25,0.1\n2005,0.3,0.15\n");
}

TEST(every_layout_gives_the_same_answer)
{
    write_jabba_files();
    const char *expected = succeed(FILES);
    write_file("one.csv", "\"\",\"yr\",\"catch\",\"A\",\"A_se\",\"se.B\",\"B\"\n\"1\",2000,100,NA,"
                          "NA,NA,NA\n\"2\",2001,120,1.1,0.1,NA,NA\n"
                          "\"3\",2002,0,0.9,0.2,0.3,60\n\"4\",2003,150,NA,NA,NA,NA\n\"5\",2004,130,"
                          "0.85,0.1,0.25,55\n\"6\",2005,90,0.8,0.15,0.3,51\n");
    assert_string_equal(succeed("glauca fit one.csv --indices A,B --csv --threads 1" QUICK),
                        expected);
    assert_string_equal(succeed("glauca fit --catch catch.csv --cpue one.csv --csv" QUICK),
                        expected);
    succeed("sed -i '1s/$/,Remarks/; 2s/$/,from logbooks/' catch.csv cpue.csv");
    assert_string_equal(succeed(FILES), expected);
    write_file("long.csv",
               "year,index,se_log\n2001,1.1,0.1\n2002,0.9,0.2\n2004,0.85,0.1\n2005,0.8,0.15\n");
    assert_string_equal(succeed("glauca fit --catch catch.csv --cpue long.csv --csv" QUICK),
                        succeed(FILES " --drop-indices B"));
}

TEST(units_change_only_the_scale)
{
    write_jabba_files();
    const char *tonnes = succeed(FILES " --set 'model.k=lognormal(900,0.5)'");
    succeed("awk -F, 'NR==1{print;next}{printf \"%%d,%%.3f,%%.3f\\n\",$1,$2*2204.62,$3*2204.62}' "
            "catch.csv >pounds && mv pounds catch.csv");
    const char *pounds = succeed(FILES " --set 'model.k=lognormal(1984158,0.5)'");
    assert_near(summary_cell(pounds, "msy", "mean"), 2204.62 * summary_cell(tonnes, "msy", "mean"),
                1e-12);
    assert_near(summary_cell(pounds, "f_fmsy", "q97.5"), summary_cell(tonnes, "f_fmsy", "q97.5"),
                1e-12);
}

TEST(bad_data_are_refused_with_their_line)
{
    const char *const cases[][3] = {
        {"catch.csv", "Year,Catch\n2000,5\n2001,\n2002,5\n",
         "catch.csv:3: catch for 2001 is blank"},
        {"cpue.csv", "Year,A\n2001,1\n2002,1\n2001,2\n",
         "cpue.csv:4: the year 2001 is already on line 2"},
        {"cpue.csv", "Year,A\n2001,1\n2002,0\n2004,2\n", "cpue.csv:3: A for 2002 is 0"},
        {"cpue.csv", "Year,A\n2001,1\n2002,1\n2007,2\n", "cpue.csv:4: A has a value for 2007"},
        {"cpue.csv", "Year,A,a\n2001,1,1\n2002,1,1\n2004,2,1\n", "two columns are headed"},
        {"se.csv", "Year,A,C\n2001,0.1,0.1\n", "se.csv:1: no column for the index \"B\""},
        {"se.csv", "Year,A,B\n2001,-0.1,0.1\n", "se.csv:2: the SE of A is -0.1"}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        write_jabba_files();
        write_file(cases[i][0], cases[i][1]);
        assert_exits(FILES, 2, cases[i][2]);
    }
    write_jabba_files();
    assert_exits(FILES " --engine quadrature", 2, "the quadrature engine does not use");
    assert_exits(FILES " --set model.draws=1000000", 2, "beyond the limit");
    assert_exits(FILES " --forecast 5 --forecast-catch lots", 2,
                 "cannot forecast a catch of \"lots\"");
    assert_exits(FILES " --report r.html --peels 4", 2, "ask for fewer");
    assert_exits(FILES " --set model.depletion_year=1950 --set 'model.depletion=beta(2,2)'", 2,
                 "covers 2000 to 2005");
    assert_exits(
        "glauca fit --catch catch.csv --cpue cpue.csv --engine state_space --r-prior 0.2 "
        "--set model.k=900 --set model.process_sd=0 --set model.extra_sd=0 --set model.q=0.001",
        2, "nothing to estimate");
    assert_exits("glauca run marlin --dry-run --set estimator.engine=state_space --set "
                 "estimator.depletion_year=1900 --set 'estimator.depletion=beta(2,2)'",
                 2, "outside the fishery's years");
    assert_exits(FILES " --report se.csv", 2, "is an input");
    assert_exits("glauca fit --catch catch.csv", 2, "give the data as");
}

TEST(a_fit_that_has_not_converged_says_so_first)
{
    write_jabba_files();
    const Outcome outcome = shell("glauca fit --catch catch.csv --cpue cpue.csv" QUICK
                                  " --set model.draws=20 --set model.max_rhat=1.001");
    assert_int_equal(outcome.status, 1);
    assert_ptr_equal(strstr(outcome.out, "This fit has NOT converged"), outcome.out);
    assert_contains(outcome.out, "model.draws above 20");
}

TEST(the_database_and_the_report_hold_the_fit)
{
    write_jabba_files();
    succeed("sed -i '1s/B/<script>\"x/' cpue.csv se.csv");
    const char *csv = succeed(FILES " --db fit.db --report fit.html --figures out --tables out "
                                    "--peels 1 --forecast 3 --forecast-catch recent,0");
    assert_near(query("fit.db", "SELECT avg(msy) FROM draws").number,
                summary_cell(csv, "msy", "mean"), 1e-12);
    assert_near(
        query("fit.db", "SELECT avg(b_bmsy) FROM trajectory_draws WHERE year = 2005").number,
        summary_cell(csv, "b_bmsy", "mean"), 1e-12);
    assert_near(query("fit.db", "SELECT sum(green + yellow + orange + red) FROM forecasts").number,
                6, 1e-12);
    assert_near(query("fit.db", "SELECT green FROM kobe WHERE year = 2005").number,
                query("fit.db", "SELECT avg(b_bmsy >= 1 AND f_fmsy <= 1) FROM draws").number,
                1e-12);
    assert_contains(read_file("fit.html"), "&lt;script&gt;");
    assert_null(strstr(read_file("fit.html"), "<script"));
    succeed("test -s out/kobe.svg -a -s out/hindcasts.svg -a -s out/forecasts.csv");
    assert_exits(FILES " --db fit.db", 2, "already holds a fit");
    succeed(FILES " --db fit.db --overwrite");
    assert_near(query("fit.db", "SELECT count(*) FROM forecasts").number, 0, 0);
    assert_exits("glauca report fit.db", 2, "holds one stock's fit");
    succeed("glauca run marlin --set study.replicates=1 --db study.db");
    assert_exits(FILES " --db study.db --overwrite", 2, "holds a study");
}

TEST(jabbas_own_files_give_the_published_swordfish_msy)
{
    const char *csv = succeed(
        "glauca fit --config swordfish --catch %s --cpue %s --se %s --csv --set model.warmup=300 "
        "--set model.draws=300 --set model.max_rhat=1.05",
        data_path("swordfish/CatchSWO_SA.csv"), data_path("swordfish/cpueSWO_SA.csv"),
        data_path("swordfish/seSWO_SA.csv"));
    assert_near(summary_cell(csv, "msy", "q50"), 13978, 0.07);
}

RUN_TESTS(T(every_layout_gives_the_same_answer), T(units_change_only_the_scale),
          T(bad_data_are_refused_with_their_line), T(a_fit_that_has_not_converged_says_so_first),
          T(the_database_and_the_report_hold_the_fit),
          T(jabbas_own_files_give_the_published_swordfish_msy))

/* `glauca import`, on invented reports and on real ones. */
#include "tests/support/support.h"

#include <stdlib.h>

static const char *invented(const char *name)
{
    return project_path(format("tests/om/reports/%s.sso", name));
}

/* Compares `glauca truth` with the report, which awk reads, and returns the truth. */
static Table check_truth(const char *report, const char *folder)
{
    succeed("glauca truth %s/study.ini >truth.csv", folder);
    succeed(
        "tr -d '\\r' <'%s' | awk 'BEGIN {print \"year,output\"} $1 == \"Area\" {c = 0; for (i = "
        "1; i <= NF; i++) if ($i == \"SpawnBio\") c = i} c && $3 == \"TIME\" {print $2 \",\" $c}' "
        ">printed.csv",
        report);
    const Table truth = read_table("truth.csv", "year");
    const Table printed = read_table("printed.csv", "year");
    assert_int_equal(truth.n_rows, printed.n_rows);
    for (size_t row = 0; row < truth.n_rows; row++) {
        assert_near(number(&truth, row, "year"), number(&printed, row, "year"), 0);
        assert_near(number(&truth, row, "spawning_output"), number(&printed, row, "output"), 5e-5);
    }
    return truth;
}

TEST(invented_reports_are_reproduced_with_their_msy_and_index)
{
    for (const char *const *name = LIST("discards", "pope", "mortality"); *name != NULL; name++) {
        const char *report = invented(*name);
        succeed("glauca import %s %s", report, *name);
        assert_int_equal(count_of(read_file(format("%s/study.ini", *name)), "cpue_catchability ="),
                         0);
        const Table truth = check_truth(report, *name);
        assert_near(number(&truth, 0, "msy"),
                    strtod(succeed("awk '/^Dead_Catch_MSY/ {print $2}' %s", report), NULL), 1e-3);
        succeed("glauca simulate %s/study.ini --set observation.cpue_se_multiplier=0 >data.csv",
                *name);
        const Table data = read_table("data.csv", "year");
        const char *ratio = succeed(
            "awk '$3 == 7 && $1 == 2 {v[$2] = $4} END {print v[2012] / v[2004]}' %s", report);
        assert_near(number(&data, 11, "index") / number(&data, 3, "index"), strtod(ratio, NULL),
                    1e-4);
        assert_string_equal(cell(&data, 7, "index"), "");
    }
    assert_near(strtod(succeed("sed -n 's/^bycatch_f =//p' discards/study.ini"), NULL), 0.04, 1e-5);
    assert_contains(read_file("mortality/study.ini"), "[fleet.fleet2__1_1]");
}

TEST(a_model_may_count_its_years_from_1_and_have_no_index_or_benchmarks)
{
    succeed("awk '{for (i = 1; i <= NF; i++) if ($i ~ /^(199|20[01])[0-9]$/ && i < 5) $i -= 2000} "
            "1' %s "
            "| sed '/^INDEX_2/,/^$/d; /_MSY/d' >bare.sso",
            invented("discards"));
    const char *said = succeed("glauca import bare.sso bare");
    assert_contains(said, "1-12");
    assert_contains(said, "INDEX_2 is missing");
    assert_contains(said, "has no reference points");
    (void)check_truth("bare.sso", "bare");
    succeed("glauca run bare/study.ini --db bare.db --set study.replicates=1");
}

TEST(a_retrospective_run_is_named_in_a_warning_and_in_the_study)
{
    static const struct {
        const char *model, *edit, *warning;
    } cases[] = {
        {"discards", "sed '/^N_areas/a Retro_year: 2009'", "no data after 2009 were fitted"},
        {"discards", "sed '/^N_areas/a Retro_year: 2012'", NULL},
        {"pope", "awk '$1 == 2 && $2 > 2010 && $3 == 7 {$6 = -1} 1'", "no index value after 2010"},
        {"pope", "awk '$1 == 2 && $2 == 2010 && $3 == 7 {$6 = -1} 1'", NULL}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        succeed("%s <%s >retro.sso && glauca import retro.sso retro%zu 2>said", cases[i].edit,
                invented(cases[i].model), i);
        assert_string_equal(succeed("grep '^glauca: warning: ' said | wc -l"),
                            cases[i].warning != NULL ? "1\n" : "0\n");
        if (cases[i].warning != NULL) {
            assert_contains(read_file("said"), cases[i].warning);
            assert_contains(read_file(format("retro%zu/study.ini", i)), cases[i].warning);
        }
    }
}

/* The same curve as alpha S / (1 + beta S), where alpha = 4h / ((1 - h) S0/R0). */
TEST(function_10_takes_alpha_by_its_name)
{
    const char *report = invented("discards");
    const double output = strtod(succeed("awk '$3 == \"VIRG\" {print $4}' %s", report), NULL);
    const double alpha = 4 * 0.7 / (0.3 * output / 1000);
    succeed("sed 's/Function: 3/Function: 10/; s/SR_a 0.7/SR_BH_steep_derived 0.7/; "
            "s/SR_b 0/SR_BH_ln(alpha) %.6g\\n2 SR_BH_ln(beta) %.6g/' %s >ten.sso",
            log(alpha), log(alpha / 1000 - 1 / output), report);
    succeed("glauca import ten.sso ten");
    assert_near(strtod(succeed("sed -n 's/^steepness =//p' ten/study.ini"), NULL), 0.7, 1e-5);
    const Table truth = check_truth("ten.sso", "ten");
    assert_near(number(&truth, 0, "msy"), 342.107, 1e-3);
}

/* This report prints the alpha and beta that its steepness of 0.8 amounts to. */
TEST(function_10_agrees_with_the_alpha_that_stock_synthesis_derives)
{
    succeed(
        "sed 's/^3 # SR_Function/10 # SR_Function/; s/^24 SR_BH_steep .*/24 SR_BH_steep_derived "
        "0.8\\n25 SR_BH_ln(alpha) 0.789017\\n26 SR_BH_ln(beta) -8.20292/' '%s' >small.sso",
        data_path("stock-synthesis/simple_small_3.30.25/Report.sso"));
    succeed("glauca import small.sso small");
    assert_near(strtod(succeed("sed -n 's/^steepness =//p' small/study.ini"), NULL), 0.8, 1e-5);
}

TEST(real_assessments_are_reproduced_and_run)
{
    static const struct {
        const char *name, *note;
        double msy; /* as printed, but for the mako's and the proxy */
    } models[] = {{"blue_shark_natl_3.24U", "10 indices", 36031.5},
                  {"growth_timevary_3.30.22", "is a proxy", NAN},
                  {"hake_3.30.22", "1 index", NAN},
                  {"mako_natl_3.30.16", "1,041.5 t is wrong", 871},
                  {"simple_3.30.13", "two sexes", 3256.99},
                  {"simple_small_3.30.25", "two sexes", 4962.01},
                  {"spiny_dogfish_3.30.22", "8 fleets", 310.303},
                  {"vermilion_snapper_3.30.22", "REC discards", 2990.9}};
    for (size_t i = 0; i < COUNT_OF(models); i++) {
        const char *name = models[i].name;
        const char *report = data_path(format("stock-synthesis/%s/Report.sso", name));
        assert_contains(succeed("glauca import \"$(dirname '%s')\" %s", report, name),
                        models[i].note);
        const Table truth = check_truth(report, name);
        if (!isnan(models[i].msy)) {
            assert_near(number(&truth, 0, "msy"), models[i].msy, 1e-3);
        }
        const Outcome run =
            shell("glauca run %s/study.ini --set study.replicates=1 --db %s.db", name, name);
        assert_int_equal(run.status, 0);
        assert_null(strstr(run.err, "study.ini:")); /* no line of it is warned of */
        assert_near(query(format("%s.db", name),
                          "SELECT count(estimate) FROM estimates WHERE quantity = 'msy'")
                        .number,
                    8, 0);
    }
    assert_exits(format("glauca import %s a",
                        data_path("stock-synthesis/refuse_seasonal_3.30.22/Report.sso")),
                 2, "several seasons");
    assert_exits(format("glauca import %s a",
                        data_path("stock-synthesis/refuse_three_area_3.30.22/Report.sso")),
                 2, "several areas");
}

TEST(a_report_that_cannot_be_used_is_refused_with_its_cause_and_leaves_nothing)
{
    static const char *const cases[][2] = {
        {"sed 's/^N_seasons: 1/N_seasons: 4/'", "several seasons"},
        {"sed 's/^N_areas: 1/N_areas: 2/'", "several areas"},
        {"sed '/^1 1 2001 B/p'", "platoons"},
        {"sed 's/^2 2 -1/2 4 -1/'", "predator"},
        {"sed '/^AGE_SELEX/,/^$/d'", "AGE_SELEX is missing"},
        {"head -c 5000", "cut short"},
        {"head -n 60", "cut short"},
        {"tail -n +2", "not a report of Stock Synthesis"},
        {"sed '1s/.*/SS-V3.04-safe;_09_09_09/'", "Stock Synthesis 3.04, which is too old"},
        {"sed '1s/.*/#V3.11c/'", "Stock Synthesis 3.11, which is too old"},
        {"sed '1s/.*/#V3.21d/; /^AGE_SELEX/,/^$/d'", "Version 3.21 is older"},
        {"sed 's/Function: 3/Function: 10/'", "lacks SR_LN(R0) and SR_BH_ln(alpha)"},
        {"gzip -c", "not a report of Stock Synthesis"},
        {"head -c 0", "not a report of Stock Synthesis"},
        {"awk '$2 == 2009 && $3 == \"TIME\" {$4 *= 1.002} 1'", "off in 2009"},
        {"awk '$2 == 2009 && $3 == \"TIME\" {$4 = \"nan\"} 1'", "\"nan\" under SpawnBio"},
        {"sed 's/SR_a 0.7/SR_a 0.75/'", "yield at its reference point"},
        {"awk '/^1 1 2001 B/ {for (i = 0; i < 700000; i++) print \"1 1 2090 B 1.00000000000 "
         "1.00000000000 1.00000000000\"} 1'",
         "limit of 32 MB"}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        succeed("%s <%s >bad.sso", cases[i][0], invented("discards"));
        assert_exits("glauca import bad.sso refused", 2, cases[i][1]);
        succeed("test ! -e refused");
    }
}

TEST(nothing_is_overwritten_and_a_report_saved_again_gives_the_same_study)
{
    const char *report = invented("discards");
    succeed("mkdir kept && touch kept/notes && glauca import %s kept && rm kept/notes", report);
    succeed("cp -r kept copy");
    assert_exits(format("glauca import %s kept", invented("pope")), 2, "never overwritten");
    succeed("diff -r kept copy");
    for (const char *const *how =
             LIST("sed 's/$/\\r/; s/ /\\t/g'", "iconv -t UTF-16", "sed 's/ /\\xc2\\xa0/g'",
                  "tr '\\n' '\\r'", "sed '1s/^/\\xef\\xbb\\xbf/'");
         *how != NULL; how++) {
        succeed("%s <%s >saved.sso && glauca import saved.sso again", *how, report);
        succeed("diff -r kept again && rm -r again");
    }
}

TEST(every_engine_runs_or_says_what_the_tables_lack)
{
    succeed("glauca import %s engines", invented("discards"));
    const char *run = "glauca run engines/study.ini --db e.db --overwrite --set study.replicates=1";
    succeed("%s --set stock.steepness=0.6,0.8 --set stock.mortality_multiplier=1,1.2 --set "
            "cohorts.keep_deviations=yes,no --set fishery.catch_history=assessed_f",
            run);
    assert_near(
        query("e.db", "SELECT count(DISTINCT truth) FROM estimates WHERE quantity = 'depletion'")
            .number,
        8, 0);
    succeed("glauca report e.db");
    for (const char *const *engine = LIST(
             "state_space --set model.EXTRA.sampler=fast", "aspm_fast",
             "jabba_select --set model.EXTRA.sampler=fast",
             "age_structured --set model.EXTRA.sampler=fast --set model.EXTRA.recruitment_sd=0.1");
         *engine != NULL; engine++) {
        succeed("%s --set model.EXTRA.engine=%s", run, *engine);
        assert_true(
            query("e.db", "SELECT count(estimate) FROM estimates WHERE model = 'EXTRA'").number >
            0);
    }
    static const char *const cases[][2] = {
        {"model.EXTRA.engine=aspm", "not from tables"},
        {"model.EXTRA.engine=aspm_fast --set model.EXTRA.growth_scale=1.2",
         "growth_scale changes a curve"},
        {"'prior.DEM.r=lognormal(derived,derived_sd)'", "growth_log_sd = 0"},
        {"leslie.first_breeding_age=3", "size of a litter"},
        {"study.status_biomass=mature_biomass", "maturity_at_age"},
        {"female.growth_k=0.1,0.2", "has no effect"},
        {"stock.max_age=9", "ages run from 0 to 6"}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        assert_exits(format("%s --dry-run --set %s", run, cases[i][0]), 2, cases[i][1]);
    }
}

RUN_TESTS(T(invented_reports_are_reproduced_with_their_msy_and_index),
          T(a_model_may_count_its_years_from_1_and_have_no_index_or_benchmarks),
          T(a_retrospective_run_is_named_in_a_warning_and_in_the_study),
          T(function_10_takes_alpha_by_its_name),
          T(function_10_agrees_with_the_alpha_that_stock_synthesis_derives),
          T(real_assessments_are_reproduced_and_run),
          T(a_report_that_cannot_be_used_is_refused_with_its_cause_and_leaves_nothing),
          T(nothing_is_overwritten_and_a_report_saved_again_gives_the_same_study),
          T(every_engine_runs_or_says_what_the_tables_lack))

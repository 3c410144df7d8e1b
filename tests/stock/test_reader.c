/* Files as assessment scientists keep them: each gives the clean table's fit, or a refusal whose
 * remedy does. */
#include "tests/support/fits.h"

#define AS_TABLE "f.csv"
#define AS_CATCH "--catch f.csv --cpue clean-cpue.csv"
#define AS_CPUE "--catch clean-catch.csv --cpue f.csv"

/* `rows` is an awk program, run for each year y with its catch c and index i. Its fleets a and b
 * add up to c, and w wanders between 1 and 2. */
typedef struct {
    const char *role, *header, *rows;
    const char *refusal, *remedy; /* the remedy is options, which the refusal must show */
} Form;

static const char *fit(const char *arguments)
{
    return succeed("glauca fit %s --csv", arguments);
}

static void assert_same_fit(const char *csv, const char *expected, double tolerance)
{
    for (const char *const *column = LIST("mean", "q2.5", "q97.5"); *column != NULL; column++) {
        assert_near(summary_cell(csv, "msy", *column), summary_cell(expected, "msy", *column),
                    tolerance);
    }
}

static void write_form(const char *header, const char *rows)
{
    write_file("form.awk", format("NR == 1 { printf \"%%s\\n\", \"%s\"; next }\n"
                                  "{ y = $1; c = $2; i = $3; w = 1 + (y * 37 %% 11) / 10;"
                                  "a = int(c * w / 2.5); b = c - a; %s }",
                                  header, rows));
    succeed("awk -F, -v OFS=, -f form.awk clean.csv >f.csv");
}

static void check_forms(const Form *forms, size_t count)
{
    copy_faults();
    const char *clean = fit("clean.csv");
    for (const Form *form = forms; form < forms + count; form++) {
        write_form(form->header, form->rows);
        const Outcome outcome = shell("glauca fit %s --csv", form->role);
        if (outcome.status != (form->refusal != NULL ? 2 : 0)) {
            fail_msg("%s: exit %d: %s", form->header, outcome.status, outcome.err);
        }
        if (form->refusal != NULL) {
            assert_contains(outcome.err, form->refusal);
        }
        if (form->remedy != NULL) {
            assert_contains(outcome.err, form->remedy);
        }
        const char *csv =
            form->remedy != NULL ? fit(format("%s %s", form->role, form->remedy)) : outcome.out;
        if ((form->refusal == NULL || form->remedy != NULL) &&
            !(fabs(summary_cell(csv, "msy", "q97.5") - summary_cell(clean, "msy", "q97.5")) <= 1)) {
            fail_msg("%s: another fit: %s", form->header, outcome.err);
        }
    }
}

#define CHECK_FORMS(...)                                                                           \
    check_forms((const Form[]){__VA_ARGS__}, COUNT_OF(((const Form[]){__VA_ARGS__})))
#define SAME NULL, NULL

TEST(the_faulty_files_give_the_clean_fit)
{
    copy_faults();
    const char *clean = fit("clean.csv");
    assert_near(summary_cell(clean, "msy", "mean"), 972, 1e-3);
    for (const char *const *name =
             LIST("stray-quote", "hash-in-a-cell", "table-with-total", "table-with-limits",
                  "cmsy-layout", "landings", "seasons", "spanish");
         *name != NULL; name++) {
        assert_string_equal(fit(format("%s.csv", *name)), clean);
    }
    for (const char *const *name = LIST("catch-with-total", "catch-with-tac", "effort");
         *name != NULL; name++) {
        assert_string_equal(fit(format("--catch %s.csv --cpue clean-cpue.csv", *name)), clean);
    }
    assert_string_equal(fit("--catch clean-catch.csv --cpue cpue-with-limits.csv"), clean);
    assert_string_equal(fit("--catch clean-catch.csv --cpue cpue-stock-synthesis.csv"), clean);
    assert_same_fit(fit("effort.csv"), clean, 1e-3);
    assert_same_fit(fit("two-point-survey.csv"), clean, 0.01);
    write_form("year,catch,index", "print y, c, (y < 2003 ? \"\" : i)");
    assert_string_equal(fit("index-first-with-na.csv"), fit("f.csv"));
}

TEST(no_row_is_lost)
{
    CHECK_FORMS(
        {AS_TABLE, "year,catch,index,notes", "print y, c, i, (y == 2012 ? \"\\\"prelim\" : \"\")",
         "f.csv:19: a quote opens a cell here and never closes", NULL},
        {AS_CPUE, "year,index,notes", "print y, i, (y == 2012 || y == 2019 ? \"\\\"\" : \"\")",
         "f.csv:19: a quote opens a cell here, which then swallows the rows down to line 26", NULL},
        {AS_CPUE, "notes,year,index", "print (y > 2017 ? \"\\\"\" : \"\"), y, i", "swallows", NULL},
        {AS_TABLE, "year,catch,index,notes", "print y, c, i, \"5\\\" mesh\"", SAME},
        {AS_TABLE, "notes,year,catch,index", "print \"#\" NR \" of the report\", y, c, i", SAME},
        {AS_TABLE, "#,year,catch,index", "print NR, y, c, i", SAME},
        {AS_TABLE, "year,catch,index", "print y, c, i; print \"# checked in 2020, twice\"", SAME},
        {AS_CPUE, "year,index", "print (y == 2019 ? \"#\" : \"\") y, i",
         "f.csv:26: this line is marked as a comment", NULL},
        {AS_CPUE, "1994,2.1\\nyear,index", "print y, i", "f.csv:1: this looks like data", NULL},
        {AS_TABLE, "Year, catch and CPUE\\nyear,catch,index\\n,t,kg/h",
         "print y, c, i; if (y == 2019) print \"Source: logbooks\"", SAME},
        {AS_TABLE, "year,catch,index,notes", "print y, (c == 1200 ? \"1,200\" : c), i, \"\"",
         "f.csv:8: 5 values under 4", NULL},
        {AS_TABLE, "year,catch,index\\n1993,,\\n1994,NA,NA",
         "print y, c, i; if (y == 2019) print \"2020,,\\n2021,NA,\\n,,\"", SAME},
        {AS_TABLE, "year,catch,index", "print y \"-\" (y + 1), c, i", SAME},
        {AS_TABLE, "Season,catch,index", "print y \"/\" (y + 1), c, i", SAME},
        {AS_TABLE, "year,catch,index", "print y \"-\" (y + 4), c, i", "not a number or a season",
         NULL},
        {AS_CATCH, "Year,Longline,备注", "print y, c, (y % 3 ? \"初步“估计\" : \"“последний\")",
         SAME},
        {AS_CATCH, "Year,Longline,メモ", "print y, c, \"\\223\\372\\226\\173\\201\\102\"", SAME},
        {AS_TABLE, "vuosi,catch,index", "print y, c, i", "--year-column NAME", NULL},
        {AS_TABLE " --year-column vuosi", "vuosi,catch,index", "print y, c, i", SAME});
}

TEST(only_fleets_are_added_up)
{
    CHECK_FORMS(
        {AS_CATCH, "Year,JPN_N,High seas,Set net", "print y, a, b - 7 * w, 7 * w", SAME},
        {AS_CATCH, "Year,LL,Hook and line", "print y, a, b", SAME},
        {AS_CATCH, "Year,D,E,F", "print y, a, b - 7 * w, 7 * w", SAME},
        {AS_CATCH, "Year,F1,Q2,catch_ll", "print y, a, b - 7 * w, 7 * w", SAME},
        {AS_CATCH, "Year,DK,NO", "print y, a, b", "may be a fleet", "--catch-columns DK,NO"},
        {AS_CATCH, "Year,PS,BT", "print y, a, b", "may be a fleet", "--catch-columns PS,BT"},
        {AS_CATCH, "Year,Atlantic,A,B", "print y, c, a, b", SAME},
        {AS_CATCH, "Year,A,B,C,Total", "print y, c / 2, 0.3 * c, 0.2 * c, c", SAME},
        {AS_CATCH, "Year,A,B,North,South,Sum", "print y, a, b, c / 3, 2 * c / 3, c", SAME},
        {AS_CATCH, "Year,A1,A2,A,B,All", "print y, a / w, a - a / w, a, b, c", SAME},
        {AS_CATCH, "Year,A1,A2,A,B", "print y, a / w, a - a / w, a, b", SAME},
        {AS_CATCH, "Year,A,B,Total", "print y, (y < 2000 ? \"\" : a), (y < 2000 ? c : b), c", SAME},
        {AS_CATCH, "Year,Landings,Catch", "print y, c, c", SAME},
        {AS_CATCH, "Year,Landings,Discards", "print y, a, b", SAME},
        {AS_CATCH, "Year,A,B,Quota,Price (EUR/kg),Effort,No. of vessels,Value,SST,Share %",
         "print y, a, b, 900 * w, w, 50 * w, 10 * w, c * w, 20 + w, 40 * w", SAME},
        {AS_CATCH, "Year,A,B,Foo,Bar,A_hooks", "print y, a, b, 1200, NR, 90 * w", SAME},
        {AS_CATCH, "Year,A,Baz", "sum += c; print y, c, sum", SAME},
        {AS_CATCH, "Year,Catch,Lower,Upper,CV", "print y, c, c / w, c * w, w / 10", SAME},
        {AS_CATCH, "Year,A,B,Total", "print y, a, b / 2, c", "not the sum",
         "--catch-columns Total"},
        {AS_CATCH, "Year,A,B,X9", "print y, a, b - 10, c + (y == 2000)", "nearly the sum",
         "--catch-columns X9"},
        {AS_CATCH, "Year,Landings,Catch", "print y, a, c", "may include", "--catch-columns Catch"},
        {AS_CATCH, "Year,A,B", "print y, c, c", "is the same as", "--catch-columns A"},
        {AS_CATCH, "Year,Nominal,GAM", "print y, a, c", "another version", "--catch-columns GAM"},
        {AS_CATCH, "Year,Catch (t),Catch (kg)", "print y, c, 1000 * c", "other units",
         "--catch-columns 'Catch (t)'"},
        {AS_CATCH, "Year,NW,SE", "print y, a, b", "may be a fleet", "--catch-columns NW,SE"},
        {AS_CATCH, "Year,Trawl,Small vessels", "print y, a, b", "may be a fleet",
         "--catch-columns 'Trawl,Small vessels'"},
        {AS_CATCH, "Year,Upper,Lower,Lake", "print y, a, b - w, w", "may be a limit",
         "--catch-columns Upper,Lower,Lake"},
        {AS_CATCH, "Year,A,B", "print y, c, (y < 2000 ? \"\" : 0 * w) (y == 2005 ? \".1\" : \"\")",
         "as in every year before 2000", NULL},
        {AS_TABLE, "year,catch,catch_quota,catch_cv,catch_per_day,cpue",
         "print y, c, 1500, 0.1, w, i", SAME},
        {AS_TABLE, "year,catch_a,catch_b,catch_limit,index", "print y, a, b, 900 * w, i", SAME},
        {AS_TABLE, "year,LL,PS,cpue", "print y, a, b, i", "among LL,PS", NULL},
        {AS_TABLE " --catch-columns LL,PS", "year,LL,PS,cpue", "print y, a, b, i", SAME});
}

TEST(only_indices_are_fitted)
{
    CHECK_FORMS(
        {AS_CPUE, "Year,Estimate,L95,U95,n_sets", "print y, i, i / w, i * w + 1, 90 * w", SAME},
        {AS_CPUE, "Year,JPN,JPN_lci,JPN_uci,JPN_cv", "print y, i, i / 1.2, i * 1.2, 0.1", SAME},
        {AS_CPUE, "Year,mean,2.5%,97.5%", "print y, i, i / 1.2, i * 1.2", SAME},
        {AS_CPUE, "year,cpue,q2.5,q97.5", "print y, i, i / 1.2, i * 1.2", SAME},
        {AS_CPUE, "year,cpue,ll,ul", "print y, i, i / 1.2, i * 1.2", SAME},
        {AS_CPUE, "year,cpue,min,max,log_cpue,effort", "print y, i, i / 2, 3, log(i), w", SAME},
        {AS_CPUE, "year,JPN,Foo,SST,Hooks", "print y, i, 7, w, 1000 * w", SAME},
        {AS_CPUE, "year,A,B,C", "print y, i, i / 1.2, i * 1.2", "limits of its interval",
         "--indices A"},
        {AS_CPUE, "year,Nominal,Standardized", "print y, i * w, i", "another version",
         "--indices Standardized"},
        {AS_CPUE, "year,cpue,Upper", "print y, i, i * 1.2", "may be a limit", "--indices cpue"},
        {AS_CPUE, "year,A,B,Z", "print y, i * (w - 0.5), i * (2.5 - w), i", "mean of the other",
         NULL},
        {AS_TABLE, "year,catch,cpue,cpue_n", "print y, c, i, 100 * w", "another version",
         "--indices cpue"},
        {AS_TABLE, "year,catch,index,NAO index,biomass", "print y, c, i, w, 100 * w", SAME},
        {AS_TABLE, "year,catch,Catch per unit effort,effort", "print y, c, i, w", SAME},
        {AS_TABLE, "year,catch,JPN", "print y, c, i", "If any of JPN is one", NULL},
        {AS_TABLE, "year,catch,days fished,vessels", "print y, c, c / i, 9 * w", SAME},
        {AS_TABLE, "year,catch,days,hours", "print y, c, c / i, w", "could be the effort",
         "--effort-columns days"},
        {AS_TABLE, "year,catch_ps,catch_ll,effort_ll", "print y, a, b, b / i", SAME},
        {AS_TABLE, "year,catch_a,catch_b,effort", "print y, a, b, b / i", "which catch", NULL},
        {AS_TABLE " --indices effort", "year,catch,effort", "print y, c, c / i",
         "--effort-columns effort", NULL},
        {AS_CPUE, "year,effort", "print y, c / i", SAME},
        {AS_CPUE, "year,catch,hooks", "print y, a, a / i", SAME},
        {AS_TABLE, "year,catch", "print y, c", "Geng et al. (2020) advise against", NULL},
        {"--catch f.csv", "year,A,B", "print y, a, b", "catch-only", NULL},
        {AS_TABLE, "year,catch,index", "print y, c, \"NA\"", "catch-only", NULL});
}

TEST(long_tables_are_read_fleet_by_fleet)
{
    CHECK_FORMS(
        {AS_CATCH, "year,gear,tonnes", "print y, \"LL\", a; print y, \"PS\", b", SAME},
        {AS_CATCH, "year,fleet,catch", "print y, 1, a; print y, 2, b; print y, \"Total\", c", SAME},
        {AS_CATCH, "year,country,value", "print y, \"NO\", a; print y, \"SE\", b", SAME},
        {AS_CATCH, "year,gear,value", "print y, \"BT\", a; print y, \"Survey\", b", SAME},
        {AS_CATCH, "year,fleet,catch", "print y, \"LL\", c; print y, \"TAC\", 900 * w", SAME},
        {AS_CATCH, "year,flag,catch",
         "if (y > 2000) print y, \"N\", a; print y, \"S\", (y > 2000 ? b : c)", SAME},
        {AS_CATCH, "year,seas,fleet,catch,catch_se\\n-999,1,1,0,0.01",
         "print y, 1, 1, a, 0.01; print y, 2, 1, b, 0.01", SAME},
        {AS_CATCH, "year,gear,catch,unit", "print y, \"LL\", a, \"t\"; print y, \"PS\", b, \"kg\"",
         "other units", NULL},
        {AS_CATCH, "year,gear,catch", "print y, \"LL\", a; print y, (y < 2019 ? \"PS\" : \"\"), b",
         "the gear is blank", NULL},
        {AS_CATCH, "year,who,catch", "print y, \"us\", a; print y, \"them\", b",
         "already on line 2", "--fleet-column who"},
        {AS_TABLE, "year,variable,value", "print y, \"catch\", c; print y, \"cpue\", i", SAME},
        {AS_TABLE, "year,fleet,catch,cpue", "print y, \"LL\", a, i; print y, \"PS\", b, \"\"",
         SAME},
        {AS_TABLE, "year,fleet,catch,cpue", "print y, \"LL\", c, i; print y, \"PS\", c, \"\"",
         SAME},
        {AS_TABLE, "year,fleet,catch,effort", "print y, \"LL\", a, a / i; print y, \"PS\", b, \"\"",
         SAME},
        {AS_CPUE, "year,type,value",
         "print y, \"index\", i; print y, \"lower\", i / 2; print y, \"upper\", i * w + 1", SAME},
        {AS_CPUE, "#_yr month fleet obs stderr",
         "OFS = \" \"; print y, 6 + y % 2, 3, i, 0.1, \"#_ Survey\"; print y, 7, -4, w, 0.1;"
         "if (y == 2019) print -9999, 1, 1, 1, 1",
         SAME},
        {AS_CPUE, "year,who,cpue", "print y, (y < 2005 ? \"us\" : \"them\"), i", "one index after",
         "--ignore-columns who"},
        {AS_CPUE, "year,status,cpue", "print y, (y < 2015 ? \"final\" : \"draft\"), i", SAME},
        {AS_TABLE, "Stock,yr,ct,bt", "print \"cod 1\", y, c, i; print \"hake\", y, a, w",
         "more than one stock", "--stock 'cod 1'"},
        {AS_TABLE, "Stock,yr,ct,bt", "print \"cod\", y, c, i; print \"hake\", y + 25, a, w",
         "more than one stock", "--stock cod"},
        {AS_TABLE " --stock hak", "Stock,yr,ct,bt", "print \"hake\", y, c, i", "mean \"hake\"",
         NULL},
        {AS_TABLE " --stock cod", "year,catch,index", "print y, c, i", "no column names", NULL});

    write_form("year,catch,index_early,index_late",
               "print y, c, (y < 2007 ? i : \"\"), (y < 2007 ? \"\" : 3 * i)");
    const char *wide = fit("f.csv");
    assert_same_fit(fit("--catch clean-catch.csv --cpue cpue-long-in-turn.csv"), wide, 1e-4);
    write_form("year,seas,index,obs,se_log",
               "print y, 7, (y < 2007 ? 2 : 3), (y < 2007 ? i : 3 * i), 0.1");
    assert_same_fit(fit(AS_CPUE), wide, 1e-4);
    write_form("year,who,cpue", "print y, (y < 2007 ? \"us\" : \"them\"), (y < 2007 ? i : 3 * i)");
    assert_exits("glauca fit " AS_CPUE, 2, "--fleet-column who");
    assert_same_fit(fit(AS_CPUE " --fleet-column who"), wide, 1e-4);
    const Outcome both =
        shell("glauca fit --catch clean-catch.csv --cpue cpue-long-overlapping.csv");
    assert_contains(both.out, "LL ");
    assert_contains(both.out, "15 values, 2005-2019");
}

TEST(years_are_chosen_and_gaps_filled_only_when_asked)
{
    CHECK_FORMS({AS_TABLE, "year,catch,index\\n1993,,2.2", "print y, c, i", "covers only 1995",
                 "--years 1995:"},
                {AS_TABLE " --years 1995:2019", "year,catch,index\\n1990,5,0\\n2030,x,",
                 "print y, c, i", SAME},
                {AS_TABLE " --years 1990:2019", "year,catch,index", "print y, c, i",
                 "use --years 1995:2019", NULL},
                {AS_TABLE " --years 2019:1995", "year,catch,index", "print y, c, i",
                 "first and the last", NULL},
                {AS_TABLE, "year,catch,index", "if (y != 2010) print y, c, i",
                 "2009 is followed by 2011", NULL});
    const char *filled = fit("f.csv --fill-catch"); /* 2010's catch is on the line */
    write_form("year,catch,index", "print y, c, (y == 2010 ? \"\" : i)");
    assert_string_equal(filled, fit("f.csv"));
    const Outcome gap = shell("glauca fit unknown-catches.csv");
    assert_int_equal(gap.status, 2);
    assert_contains(gap.err, "unknown-catches.csv:12: catch for 2005 is blank");
    assert_contains(gap.err, "enter your best estimate");
    assert_same_fit(fit("unknown-catches.csv --fill-catch"), fit("clean.csv"), 0.005);
}

static const char *errors_of(const char *arguments)
{
    succeed("glauca fit %s --engine state_space --set model.warmup=50 --set model.draws=20 --set "
            "model.max_rhat=1000 --db se.db --overwrite || test -s se.db",
            arguments);
    return succeed("glauca query se.db --csv 'SELECT series, round(avg(se), 3) FROM index_fits "
                   "GROUP BY 1'");
}

TEST(standard_errors_go_to_their_own_index)
{
    copy_faults();
    const char *by_position =
        "--catch headings-catch.csv --cpue headings-cpue.csv --se headings-se.csv";
    assert_contains(errors_of(by_position), "LL_a,0.1\nLL_b,0.15\n");
    assert_exits(format("glauca fit %s", by_position), 0, "matched by position");
    succeed("sed -i '3s/,0.1,/,,0.1/' headings-se.csv");
    assert_exits(format("glauca fit %s", by_position), 2, "no column for the index \"LL_a\"");
    write_form("Year,A,CV,B,CV.1", "print y, i, 0.1, w, 0.5");
    assert_contains(errors_of(AS_CPUE), "A,0.1\nB,0.472\n");
    write_form("year,catch,catch_se,index,se,cv", "print y, c, 0.01, i, 0.3 * i, 0.3");
    assert_contains(errors_of(AS_TABLE), "index,0.294\n");
    write_form("year,fleet,se", "print y, \"late\", 0.4; print y, \"early\", 0.2");
    assert_contains(errors_of("--catch clean-catch.csv --cpue cpue-long-in-turn.csv --se f.csv"),
                    "early,0.2\nlate,0.4\n");
}

TEST(every_cmsy_stock_and_bigeye_load_as_they_are)
{
    const Table settings = read_table(data_path("cmsy/settings.csv"), "stock");
    const DataFiles files = {.table = data_path("cmsy/stocks.csv")};
    Observations *data = allocate(sizeof *data);
    assert_int_equal(settings.n_rows, 62);
    for (size_t i = 0; i < 2 * settings.n_rows; i++) {
        const char *first = cell(&settings, i / 2, "first_year");
        const char *last = cell(&settings, i / 2, "last_year");
        const DataChoices choices = {.stock = cell(&settings, i / 2, "stock"),
                                     .years = i % 2 == 0 ? NULL : format("%s:%s", first, last)};
        DataAccount account = {0};
        memset(data, 0, sizeof *data);
        assert_ok(data_files_read(&files, &choices, data, &account, &error));
        data_account_free(&account);
        assert_int_equal(data->n_indices, 1);
        assert_string_equal(data->fleet_names[0], "ct");
        assert_true(i % 2 == 0 || data->first_year == number(&settings, i / 2, "first_year"));
        assert_true(observations_last_year(data) >= number(&settings, i / 2, "last_year"));
    }
    const Outcome bigeye =
        shell("glauca fit --catch %s --cpue %s --se %s", data_path("bigeye/catch.csv"),
              data_path("bigeye/cpue.csv"), data_path("bigeye/se.csv"));
    assert_int_equal(bigeye.status, 0);
    assert_contains(bigeye.out, "Joint_late   se.csv     of \"JR2_late\"");
}

RUN_TESTS(T(the_faulty_files_give_the_clean_fit), T(no_row_is_lost), T(only_fleets_are_added_up),
          T(only_indices_are_fitted), T(long_tables_are_read_fleet_by_fleet),
          T(years_are_chosen_and_gaps_filled_only_when_asked),
          T(standard_errors_go_to_their_own_index), T(every_cmsy_stock_and_bigeye_load_as_they_are))

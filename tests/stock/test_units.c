/* A catch in kg is the same catch, whichever command reads it. */
#include "stock/reader/units.h"
#include "tests/support/fits.h"

static void copy_data(void)
{
    succeed("cp %s/*.csv %s/one-fleet.ini .", project_path("tests/faults/open"),
            project_path("tests/faults/open"));
}

TEST(a_heading_gives_the_weight_of_its_unit)
{
    static const struct {
        const char *heading;
        double kg;
    } cases[] = {{"catch (kg)", 1},
                 {"catch..kg.", 1},
                 {"漁獲量（kg）", 1},
                 {"Catch in kilograms", 1},
                 {"catch_kg_trawl", 1},
                 {"catch (kg of fish)", 1},
                 {"Catch [t]", 1e3},
                 {"catch (MT)", 1e3},
                 {"catch_2_t", 1e3},
                 {"catch_KT (t)", 1e3},
                 {"catch_kt", 1e6},
                 {"Catch (kT)", 1e6},
                 {"Catch ('000 t)", 1e6},
                 {"Catch (x1,000 tonnes)", 1e6},
                 {"Catch (10^3 t)", 1e6},
                 {"Catch (thousands of metric tons)", 1e6},
                 {"landings_1000t", 1e6},
                 {"catch (g)", 0.001},
                 {"catch (million lbs)", 453592.37},
                 {"catch (short tons)", 907.18474},
                 {"catch", 0},
                 {"catch_g", 0},
                 {"catch_N", 0},
                 {"KT", 0},
                 {"catch (GAM)", 0}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        assert_near(unit_in_heading(cases[i].heading).kg, cases[i].kg, 1e-15);
    }
    assert_true(isnan(unit_in_heading("catch (thousands of fish)").kg));
    assert_true(isnan(unit_in_heading("catch_numbers").kg));
}

/* Each has the catch of data.csv. */
static const char *const *files_in_kg(void)
{
    static const char *const files[] = {"catch-in-kg.csv", "row.csv", "column.csv", NULL};
    succeed("sed '1s/.*/year,catch,index\\n,kg,/' catch-in-kg.csv >row.csv");
    succeed("sed '1s/.*/year,catch,index,unit/; 2s/$/,kg/; 3,$s/$/,/' catch-in-kg.csv >column.csv");
    return files;
}

static const char *advised_catches(const char *data)
{
    succeed("rm -rf draft && mkdir -p draft/study.db");
    assert_contains(shell("glauca advise my-stock %s --out draft", data).err, "wrote draft/study");
    return read_file("draft/tables/catch.csv");
}

TEST(advice_is_in_tonnes)
{
    copy_data();
    const char *tonnes = advised_catches("data.csv");
    assert_contains(tonnes, "1981,1619\n");
    for (const char *const *file = files_in_kg(); *file != NULL; file++) {
        assert_string_equal(advised_catches(*file), tonnes);
    }
    succeed("cut -d, -f1,2 catch-in-kg.csv >c.csv; cut -d, -f1,3 data.csv >i.csv");
    assert_string_equal(advised_catches("--catch c.csv --cpue i.csv"), tonnes);
    succeed("sed '1s/kg/numbers/' catch-in-kg.csv >fish.csv");
    assert_exits("glauca advise my-stock fish.csv --out none", 2, "is in numbers");
    succeed("awk -F, '{print $0 FS (NR == 1 ? \"catch_b\" : NR * NR)}' catch-in-kg.csv | "
            "sed '1s/catch /catch_a /' >half.csv");
    assert_exits("glauca advise my-stock half.csv --out none", 2, "\"catch_b\" names no unit");
}

#define TRUTH "glauca truth one-fleet.ini --set stock.log_r0=7 --set catch.a."

TEST(a_study_converts_its_catches)
{
    copy_data();
    const char *tonnes = succeed(TRUTH "file=data.csv,column=catch");
    for (const char *const *file = files_in_kg(); *file != NULL; file++) {
        assert_string_equal(succeed(TRUTH "file=%s,column=catch", *file), tonnes);
    }
    succeed("cut -d, -f1,2 catch-in-kg.csv | sed 1s/catch/only/ >fleet.csv");
    const Outcome by_fleet = shell(TRUTH "file=fleet.csv");
    const Table truth = table_of(by_fleet.out, "year");
    assert_near(number(&truth, 0, "catch"), 1619, 1e-9);
    assert_contains(by_fleet.err, "converted to tonnes");
    succeed("sed -i 1s/kg/n/ fleet.csv");
    assert_exits(TRUTH "file=fleet.csv", 2, "fleet.csv:1: \"only (n)\" is in numbers");
}

static double msy_of(const char *arguments)
{
    return summary_cell(succeed("glauca fit %s --csv", arguments), "msy", "mean");
}

TEST(a_fit_keeps_the_unit_unless_it_cannot)
{
    copy_data();
    const double msy = msy_of("data.csv");
    assert_near(msy_of("catch-in-kg.csv"), 1000 * msy, 1e-4);
    succeed("awk -F, 'NR == 1 {print \"year,a (t),b (kg),index\"} "
            "NR > 1 {print $1 FS $2 - 500 FS 500000 FS $3}' data.csv >mixed.csv");
    assert_near(msy_of("mixed.csv --catch-columns a,b"), msy, 1e-12);
    succeed("grep -v initial_f %s >ages.ini", project_path("scenarios/my-stock.ini"));
    assert_near(msy_of("catch-in-kg.csv --config ages.ini --engine aspm_fast"),
                msy_of("data.csv --config ages.ini --engine aspm_fast"), 0);
}

TEST(a_catch_limit_keeps_the_unit_and_says_so)
{
    copy_data();
    write_file("p.ini", "[procedure.P]\nrule = iratio\n");
    const Outcome in_kg = shell("glauca tac p.ini catch-in-kg.csv --csv");
    const Table limits[] = {table_of(in_kg.out, "tac"),
                            table_of(succeed("glauca tac p.ini data.csv --csv"), "tac")};
    assert_near(number(&limits[0], 0, "tac"), 1000 * number(&limits[1], 0, "tac"), 1e-12);
    assert_contains(in_kg.err, "warning: catch-in-kg.csv:1: \"catch (kg)\" is in kg");
}

RUN_TESTS(T(a_heading_gives_the_weight_of_its_unit), T(advice_is_in_tonnes),
          T(a_study_converts_its_catches), T(a_fit_keeps_the_unit_unless_it_cannot),
          T(a_catch_limit_keeps_the_unit_and_says_so))

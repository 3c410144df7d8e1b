/* What a forecast can be asked for, and what it shows. */
#include "tests/support/fits.h"

static double forecast_of(const char *name, int year, const char *column)
{
    return query("fit.db", format("SELECT %s FROM forecasts WHERE forecast = '%s' AND year = %d",
                                  column, name, year))
        .number;
}

TEST(every_engine_settles_at_bmsy_under_fmsy_after_an_interim_catch)
{
    copy_faults();
    for (const char *const *engine = every_engine(); *engine != NULL; engine++) {
        succeed("rm -f fit.db; glauca fit clean.csv --csv --db fit.db --forecast 80 "
                "--interim-catch '300, 650' "
                "--forecast-catch 'Fmsy, 0.5*recent_f' --set fit.recent_years=1 --engine %s",
                *engine);
        assert_near(forecast_of("Fmsy", 2020, "catch"), 300, 1e-6);
        assert_near(forecast_of("0.5*recent_f", 2021, "catch"), 650, 1e-6);
        assert_near(forecast_of("Fmsy", 2022, "f_fmsy"), 1, 1e-6);
        assert_near(forecast_of("Fmsy", 2099, "b_bmsy"), 1, 0.05);
        assert_near(forecast_of("Fmsy", 2099, "coalesce(orange + red, 0)"), 0, 0);
        assert_near(forecast_of("0.5*recent_f", 2030, "f_fmsy"),
                    query("fit.db", "SELECT f_fmsy / 2 FROM kobe WHERE year = 2019").number, 1e-6);
    }
}

/* With r and K known, each year follows from Schaefer's equation. */
TEST(the_stock_after_the_last_catch_is_shown)
{
    copy_faults();
    succeed("rm -f fit.db; glauca fit clean.csv --db fit.db --r-prior 0.4 --set "
            "'model.k=uniform(9999.99,10000.01)' --forecast 2 --forecast-catch 2500");
    const double before = forecast_of("2500", 2021, "b_bmsy") * 5000;
    const double after = (before + 0.4 * before * (1 - before / 10000) - 2500) / 5000;
    assert_near(forecast_of("2500", 2021, "next_b_bmsy"), after, 1e-5);
    assert_near(
        query("fit.db", "SELECT median FROM trajectories WHERE year = 2022 AND quantity = 'b_bmsy'")
            .number,
        after, 1e-5);
    assert_true(before > 5000 && after < 1);
    assert_string_equal(query("fit.db",
                              "SELECT group_concat(year || ':' || not_overfished || ':' || "
                              "ifnull(no_overfishing, 'NA'), ' ') FROM strategy_matrix")
                            .text,
                        "2020:1:0 2021:1:0 2022:0:NA");
}

TEST(ranges_make_a_grid_and_the_output_ends_with_its_matrix)
{
    copy_faults();
    const char *out = succeed(
        "rm -f fit.db; glauca fit clean.csv --db fit.db --report fit.html --forecast 3 "
        "--forecast-catch '0 to 3000 by 1500, 50%% to 100%% by 50%%, seq(0.6, 1.2, 0.6) fmsy'");
    assert_string_equal(
        query("fit.db", "SELECT group_concat(forecast, '|') FROM forecasts WHERE year = 2020").text,
        "0|1500|3000|50%|100%|0.6 fmsy|1.2 fmsy");
    assert_near(2 * forecast_of("50%", 2021, "catch"),
                query("fit.db", "SELECT avg(catch) FROM catches WHERE year > 2014").number, 1e-12);
    assert_contains(strstr(out, "strategy matrix: green"), "\n1.2 fmsy     0     0     0\n");
    assert_contains(read_file("fit.html"), "Kobe II strategy matrix: not overfished");
    assert_near(
        query("fit.db",
              "SELECT max(abs(m.no_overfishing - f.green - f.yellow) + abs(m.not_overfished - "
              "f.green - f.orange)) FROM strategy_matrix m JOIN forecasts f USING (forecast, year)")
                .number +
            1,
        1, 1e-12);
}

TEST(a_doubtful_forecast_is_refused)
{
    const char *const *cases =
        LIST("--forecast 5 --forecast-catch '100 to 500'", "or a range such as",
             "--forecast 5 --forecast-catch '50 to 100 by 10%'", "cannot forecast",
             "--forecast 5 --forecast-catch '100 to 500 by 150'", "stop at 400",
             "--forecast 5 --forecast-catch '80 fmsy'", "over 20 times that F",
             "--forecast 5 --forecast-catch '-1 fmsy'", "cannot forecast",
             "--forecast 5 --forecast-catch '0 to 1000 by 1'", "limit of 24 forecasts",
             "--forecast 2 --interim-catch '500, 600'", "at least 3 years long",
             "--interim-catch 500", "needs its length");
    copy_faults();
    for (; *cases != NULL; cases += 2) {
        assert_exits(format("glauca fit clean.csv %s", cases[0]), 2, cases[1]);
    }
}

static const char *forecasts_for(const char *options)
{
    succeed("rm -f fit.db; glauca fit clean.csv --db fit.db --forecast 2 %s", options);
    return query("fit.db", "SELECT group_concat(forecast, '|') FROM forecasts WHERE year = 2020")
        .text;
}

TEST(a_percentage_with_a_sign_is_a_change)
{
    copy_faults();
    assert_string_equal(forecasts_for("--forecast-catch 'recent, +10%, -10%, 10%, -25% fmsy, "
                                      "-5% to 5% by 5%, 60% to 40% by -20%'"),
                        "recent|+10%|-10%|10%|-25% fmsy|-5%|+0%|+5%|60%|40%");
    const double recent =
        query("fit.db", "SELECT avg(catch) FROM catches WHERE year > 2014").number;
    const char *const names[] = {"recent", "+10%", "-10%", "10%", "-5%", "+0%", "+5%", "40%"};
    const double shares[] = {1, 1.1, 0.9, 0.1, 0.95, 1, 1.05, 0.4};
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        assert_near(forecast_of(names[i], 2020, "catch"), shares[i] * recent, 1e-12);
    }
    assert_near(forecast_of("-25% fmsy", 2020, "f_fmsy"), 0.75, 1e-6);
    forecasts_for("--interim-catch -20% --forecast-catch 'seq(0%, +20%, 20%)'");
    assert_near(forecast_of("+20%", 2020, "catch"), 0.8 * recent, 1e-12);
    assert_near(forecast_of("+0%", 2021, "catch"), recent, 1e-12);
    assert_exits("glauca fit clean.csv --forecast 2 --forecast-catch -101%", 2, "at least -100");
    assert_exits("glauca fit clean.csv --forecast 2 --forecast-catch +500", 2, "without a sign");
}

TEST(a_comma_inside_a_catch_makes_no_forecasts)
{
    copy_faults();
    for (const char *const *list = LIST("12,000", "3,500", "1,250,500", "recent,3,500", "3,500.5",
                                        "0,8 fmsy", "1,500 to 2,500 by 500");
         *list != NULL; list++) {
        assert_exits(format("glauca fit clean.csv --forecast 9 --forecast-catch '%s'", *list), 2,
                     "is ambiguous");
        assert_exits(format("glauca fit clean.csv --forecast 9 --interim-catch '%s'", *list), 2,
                     "is ambiguous");
    }
    write_file("fit.ini", "[fit]\nforecast_years = 3\nforecast_catch = 1200,5\n");
    assert_exits("glauca fit clean.csv --config fit.ini", 2, "fit.ini:3: forecast_catch");
    assert_exits("glauca fit clean.csv --forecast 2 --forecast-catch 2020:1,200", 2,
                 "thousands without a comma");
    assert_exits("glauca fit clean.csv --forecast 2 --forecast-catch 1200,5", 0, "each comma");
    assert_exits("glauca fit clean.csv --forecast 3 --interim-catch 300,650", 0, "each comma");
    assert_string_equal(forecasts_for("--forecast-catch 50,100,150"), "50|100|150");
    assert_string_equal(forecasts_for("--forecast-catch 0,500,1000"), "0|500|1000");
    assert_string_equal(forecasts_for("--forecast-catch 100,200,300"), "100|200|300");
    assert_string_equal(forecasts_for("--forecast-catch '80%,1200,0.8 fmsy'"), "80%|1200|0.8 fmsy");
    assert_string_equal(forecasts_for("--forecast-catch 3 --forecast-catch 500"), "3|500");
}

RUN_TESTS(T(a_percentage_with_a_sign_is_a_change), T(a_comma_inside_a_catch_makes_no_forecasts),
          T(every_engine_settles_at_bmsy_under_fmsy_after_an_interim_catch),
          T(the_stock_after_the_last_catch_is_shown),
          T(ranges_make_a_grid_and_the_output_ends_with_its_matrix),
          T(a_doubtful_forecast_is_refused))

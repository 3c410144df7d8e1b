/* What every engine gives, whatever its method. */
#include "tests/support/fits.h"

#include <gsl/gsl_cdf.h>
#include <gsl/gsl_statistics_double.h>

static double forecast_median(const char *name, int year, const char *quantity)
{
    return query("fit.db",
                 format("SELECT median FROM trajectories WHERE forecast = '%s' AND year = %d "
                        "AND quantity = '%s'",
                        name, year, quantity))
        .number;
}

TEST(each_stores_reports_peels_and_forecasts)
{
    copy_faults();
    for (const char *const *engine = every_engine(); *engine != NULL; engine++) {
        const char *csv = succeed(
            "rm -f fit.db; glauca fit clean.csv --csv --db fit.db --report fit.html --peels 2 "
            "--forecast 60 --forecast-catch 0,500,5000 --engine %s",
            *engine);
        assert_true(summary_cell(csv, "q", "q50") > 0 && summary_cell(csv, "b_msy", "q50") > 0);
        assert_near(query("fit.db", "SELECT median FROM summary WHERE quantity = 'msy'").number,
                    summary_cell(csv, "msy", "q50"), 1e-12);
        assert_true(query("fit.db", "SELECT count(DISTINCT last_year) FROM peels").number >= 2);
        assert_true(fabs(query("fit.db", "SELECT mohn_rho FROM retrospective").number) < 0.5);
        assert_true(query("fit.db", "SELECT log_rmse FROM index_checks").number < 0.2);
        assert_near(forecast_median("0", 2079, "depletion"), 1, 0.05);
        assert_near(forecast_median("500", 2079, "catch"), 500, 1e-6);
        assert_true(forecast_median("500", 2079, "b_bmsy") > 1);
        assert_true(forecast_median("5000", 2079, "depletion") < 0.05);
        const char *page = read_file("fit.html");
        assert_contains(page, "Forecast");
        assert_int_equal(count_of(page, "Medians") == 0, word_is(*engine, "ml"));
    }
}

/* Catches without an index tell a model without process error nothing, so fitting three more years
 * of them is another way to the same forecast. */
TEST(a_forecast_is_the_fit_of_a_longer_catch_series)
{
    copy_faults();
    (void)every_engine();
    succeed("(cat clean.csv; printf '2020,400,\\n2021,900,\\n2022,700,\\n') >longer.csv");
    for (const char *const *engine = LIST("quadrature", "ml", "aspm_fast --config biology.ini");
         *engine != NULL; engine++) {
        succeed("rm -f fit.db; glauca fit clean.csv --db fit.db --forecast 3 --forecast-catch "
                "'2020:400, 2021:900, 2022:700' --engine %s",
                *engine);
        const char *csv = succeed("glauca fit longer.csv --csv --engine %s", *engine);
        for (const char *const *name = LIST("depletion", "b_bmsy", "f_fmsy"); *name != NULL;
             name++) {
            assert_near(forecast_median("given", 2022, *name), summary_cell(csv, *name, "q50"),
                        0.005);
        }
    }
}

/* With r, K and p all but known, q and the SD are those of a normal sample of log residuals. */
TEST(q_and_the_sd_of_the_index_are_those_of_the_residuals)
{
    Observations *data = observations_of("tests/faults/clean.csv");
    double residuals[MAX_YEARS];
    double biomass = 10000;
    for (size_t t = 0; t < data->n_years; t++) {
        residuals[t] = log(data->index[0][t] / biomass);
        biomass += 0.4 * biomass * (1 - biomass / 10000) - data->catches[t];
    }
    const double n = (double)data->n_years;
    const double squares = gsl_stats_tss(residuals, 1, data->n_years);
    copy_faults();
    for (const char *const *engine = LIST("quadrature", "mcmc", "ml"); *engine != NULL; engine++) {
        const char *csv = succeed("glauca fit clean.csv --csv --r-prior 0.4 --set "
                                  "'model.k=uniform(9999.9,10000.1)' --engine %s",
                                  *engine);
        const double variance = word_is(*engine, "ml")
                                    ? squares / n
                                    : (squares + 0.002) / gsl_cdf_chisq_Pinv(0.5, n - 1 + 0.002);
        assert_near(summary_cell(csv, "q", "q50"), exp(gsl_stats_mean(residuals, 1, data->n_years)),
                    0.002);
        assert_near(summary_cell(csv, "index_sd", "q50"), sqrt(variance), 0.01);
    }
}

RUN_TESTS(T(each_stores_reports_peels_and_forecasts),
          T(a_forecast_is_the_fit_of_a_longer_catch_series),
          T(q_and_the_sd_of_the_index_are_those_of_the_residuals))

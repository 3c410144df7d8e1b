#include "em/models/state_space/curve.h"
#include "em/posterior/residuals.h"
#include "tests/support/fits.h"

#include <gsl/gsl_cdf.h>

#define QUICK "engine = state_space\nwarmup = 300\ndraws = 500\nmax_rhat = 1.05\n"

/* Thirty years with two indices, one of them gappy and with SEs, and a year without catch. */
static Observations *small_stock(void)
{
    Observations *data = allocate(sizeof *data);
    *data =
        (Observations){.first_year = 1990, .n_years = 30, .n_indices = 2, .has_se = {false, true}};
    double depletion = 1;
    for (size_t t = 0; t < data->n_years; t++) {
        data->catches[t] = t == 4 ? 0 : 80 + 40 * sin((double)t / 5);
        data->index[0][t] = t < 3 ? NAN : 2 * depletion * exp(0.15 * sin(2.4 * (double)t));
        data->index[1][t] =
            t % 3 == 1 || t < 8 ? NAN : 50 * depletion * exp(0.2 * cos(1.7 * (double)t));
        data->se[1][t] = 0.1 + 0.005 * (double)t;
        depletion = production_step(0.3, 1, depletion, data->catches[t] / 1200);
    }
    return data;
}

static Estimate *posterior_of(const Observations *data, const char *text)
{
    const FitConfig *config = config_from(text);
    return fitted(config,
                  &(FitRequest){data, &config->model, &config->r, 1, stream_key(3), DETAIL_FULL});
}

TEST(without_process_error_it_agrees_with_quadrature)
{
    Observations *data = small_stock();
    data->has_se[1] = false;
    data->names[0][0] = 'A';
    data->names[1][0] = 'B';
    const char *prior = "[prior]\nr = lognormal(0.3, 0.3)\n[model]\nshape = uniform(0, 1)\n";
    const Estimate *exact = posterior_of(data, prior);
    const Estimate *sampled =
        posterior_of(data, format("%s" QUICK "process_sd = 0\nfixed_sd = 0\n", prior));
    for (size_t i = 0; i < exact->n_scalars; i++) {
        const char *name = exact->scalars[i].name;
        const bool is_sd = strncmp(name, "index_sd", 8) == 0;
        const Scalar *scalar =
            estimate_find(sampled, is_sd ? format("extra_sd%s", name + 8) : name);
        if (i != QUANTITY_H) {
            assert_non_null(scalar);
            assert_within(scalar->summary.mean, exact->scalars[i].summary.mean,
                          4 * standard_error(scalar));
        }
    }
}

/* With no growth and next to no catch, log P is a random walk. Two values of known error, and a
 * flat prior on log q, tell only of the change between their years: a normal update. */
TEST(a_random_walk_has_its_closed_form_posterior)
{
    Observations *data = allocate(sizeof *data);
    *data = (Observations){.first_year = 1, .n_years = 11, .n_indices = 1, .catches = {1}};
    for (size_t t = 0; t < data->n_years; t++) {
        data->index[0][t] = t == 0 ? 1 : NAN;
    }
    data->index[0][10] = exp(-0.6);
    const Estimate *estimate =
        posterior_of(data, "[prior]\nr = 1e-9\n[model]\n" QUICK
                           "k = 1e9\nprocess_sd = 0.1\nfixed_sd = 0.2\nextra_sd = 0\n");
    const double gain = 10 * 0.01 / (10 * 0.01 + 2 * 0.04);
    const double variance = 0.01 + 10 * 0.01 * (1 - gain);
    const Scalar *depletion = &estimate->scalars[QUANTITY_DEPLETION];
    assert_within(depletion->summary.mean, exp(-0.6 * gain + variance / 2),
                  4 * standard_error(depletion));
    assert_near(depletion->summary.sd / depletion->summary.mean, sqrt(expm1(variance)), 0.1);
}

TEST(each_curve_peaks_where_it_should)
{
    for (CurveForm form = 0; form <= CURVE_FLETCHER_SCHAEFER; form++) {
        for (int halves = -1; halves < 6; halves++) {
            const double p = halves / 2.0;

            const Curve curve = curve_make(&(StateSpaceSettings){.curve = form}, 0.4, p);
            for (int side = -1; side <= 1; side += 2) {
                const double at = curve.peak * (1 + side * 1e-9);
                const double near = at * (1 + side * 1e-7);
                const double surplus = at * curve_growth_rate(&curve, at);
                assert_within((near * curve_growth_rate(&curve, near) - surplus) / (near - at), 0,
                              1e-6);
                assert_near(surplus / at, curve_peak_rate(&curve), 1e-7);
            }
        }
    }
}

TEST(a_forecast_at_msy_settles_at_bmsy)
{
    const Estimate *estimate = posterior_of(
        small_stock(),
        "[fit]\nforecast_years = 100\nforecast_catch = 112.5, 0, 300%, recent\n[prior]\nr = 0.3\n"
        "[model]\n" QUICK "k = 1500\nprocess_sd = 0\n");
    const Forecast *forecasts = estimate->forecasts;
    assert_near(forecasts[0].paths[PATH_B_BMSY].by_year[99].mean, 1.06,
                0.02); /* 1 + 4/(r t), slowly */
    assert_near(forecasts[1].paths[PATH_DEPLETION].by_year[99].mean, 1, 1e-6);
    assert_near(forecasts[2].harvests[0].amount, 3 * forecasts[3].harvests[5].amount, 1e-12);
    assert_near(forecasts[0].kobe[99][KOBE_GREEN], 1, 0);
    const double first = production_step(0.3, 1, estimate->scalars[QUANTITY_DEPLETION].summary.mean,
                                         estimate->data->catches[29] / 1500);
    assert_near(forecasts[3].paths[PATH_DEPLETION].by_year[0].mean, first, 1e-6);
}

TEST(the_runs_test_matches_counting_every_order)
{
    enum { N = 11, POSITIVE = 4 };
    double counts[N + 1] = {0};
    for (unsigned signs = 0; signs < 1U << N; signs++) {
        const int runs = 1 + __builtin_popcount((signs ^ (signs >> 1U)) & ((1U << (N - 1U)) - 1));
        counts[runs] += __builtin_popcount(signs) == POSITIVE;
    }
    for (size_t runs = 2; runs <= N; runs++) {
        counts[runs] += counts[runs - 1];
        assert_near(runs_probability(runs, POSITIVE, N - POSITIVE), counts[runs] / 330, 1e-12);
    }
}

/* With everything but q known, a value's PIT and each hindcast follow from the residuals alone. */
TEST(diagnostics_match_closed_forms)
{
    Observations *data = small_stock();
    data->n_indices = 1;
    const Estimate *estimate =
        posterior_of(data, "[fit]\npeels = 3\n[prior]\nr = 0.3\n[model]\n" QUICK
                           "k = uniform(1199.99, 1200.01)\nprocess_sd = 0\nextra_sd = 0\n");
    const IndexFit *fit = &estimate->indices[0];
    double errors[2] = {0};
    double natural[2] = {0};
    double sum = 0;
    for (size_t t = 3; t < 30; t++) {
        const double residual = 0.15 * sin(2.4 * (double)t);
        if (t >= 27) {
            errors[0] += fabs(residual - sum / (double)(t - 3));
            errors[1] += fabs(log(data->index[0][t] / data->index[0][t - 1]));
            natural[0] += data->index[0][t] * fabs(expm1(sum / (double)(t - 3) - residual));
            natural[1] += fabs(data->index[0][t] - data->index[0][t - 1]);
        }
        sum += residual;
    }
    for (size_t t = 3; t < 30; t++) {
        const double residual = 0.15 * sin(2.4 * (double)t) - sum / 27;
        assert_within(fit->residual[t], residual, 0.002);
        assert_within(fit->pit[t], gsl_cdf_gaussian_P(residual, 0.1 * sqrt(1 + 1.0 / 27)), 0.01);
    }
    assert_near(estimate->mase, errors[0] / errors[1], 0.02);
    assert_near(fit->natural_mase, natural[0] / natural[1], 0.02);
    assert_within(estimate->mohn_rho[PATH_DEPLETION], 0, 1e-5);
    assert_near(estimate->peel_coverage[PATH_BIOMASS], 1, 1e-12);
}

RUN_TESTS(T(without_process_error_it_agrees_with_quadrature),
          T(a_random_walk_has_its_closed_form_posterior), T(each_curve_peaks_where_it_should),
          T(a_forecast_at_msy_settles_at_bmsy), T(the_runs_test_matches_counting_every_order),
          T(diagnostics_match_closed_forms))

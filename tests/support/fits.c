#include "tests/support/fits.h"

#include "study/fit/forecasts.h"

FitConfig *config_from(const char *text)
{
    FitConfig *config = allocate(sizeof *config);
    IniFile ini = {0};
    assert_ok(ini_file_read(write_file("config.ini", text), &scratch, &ini, &error));
    assert_ok(fit_config_build(config, &ini, "config.ini", &scratch, &error));
    return config;
}

Estimate *fitted(const FitConfig *config, const FitRequest *request)
{
    Estimate *estimate = allocate(sizeof *estimate);
    Workspace workspace = {.arena = scratch};
    FollowUp follow_up;
    const bool ok = forecasts_plan(config, request->data, &workspace.arena, &follow_up, &error) &&
                    fit_run(request, &follow_up, &workspace, estimate, &error);
    scratch = workspace.arena;
    workspace.arena = (Arena){0};
    workspace_free(&workspace);
    assert_ok(ok);
    assert_string_equal(FIT_STATUS_NAMES[estimate->status], "ok");
    return estimate;
}

void assert_exact_gradient(const Target *target)
{
    const double step = 1e-6;
    const size_t n = target->dimension;
    double *x = allocate(3 * n * sizeof *x);
    double *gradient = x + n;
    double *unused = x + 2 * n;
    void *tape = allocate(target->tape_size);
    Random random;
    const gsl_rng *rng = random_init(&random, stream_key(n));
    for (size_t point = 0; point < 3; point++) {
        target->start(target->model, 0.7 + 0.1 * (double)point, rng, x);
        const double level = target->log_density(target->model, x, gradient, tape);
        assert_true(isfinite(level));
        for (size_t i = 0; i < n; i++) {
            x[i] += step;
            const double above = target->log_density(target->model, x, unused, tape);
            x[i] -= 2 * step;
            const double below = target->log_density(target->model, x, unused, tape);
            x[i] += step;
            assert_within(gradient[i], (above - below) / (2 * step),
                          1e-5 * (1 + fabs(gradient[i])) + 1e-8 * fabs(level));
        }
    }
}

double summary_cell(const char *csv, const char *quantity, const char *column)
{
    const Table table = table_of(csv, "quantity");
    for (size_t row = 0; row < table.n_rows; row++) {
        if (strcmp(cell(&table, row, "quantity"), quantity) == 0) {
            return number(&table, row, column);
        }
    }
    fail_msg("no row for %s", quantity);
    return NAN;
}

void copy_faults(void)
{
    succeed("cp %s/*.csv %s .", project_path("tests/faults"),
            project_path("tests/faults/second-mode.ini"));
}

void copy_open_faults(void)
{
    succeed("cp %s/* .", project_path("tests/faults/open"));
}

const char *const *every_engine(void)
{
    static const char *const engines[] = {
        "quadrature",
        "mcmc",
        "ml",
        ("state_space" QUICK_NUTS),
        "aspm_fast --config biology.ini",
        "aspm --set model.steps=1 --config biology.ini",
        ("age_structured --config biology.ini --set "
         "model.recruitment_sd=0.01 --set model.sampler=fast"),
        ("jabba_select --config biology.ini --set model.sampler=fast"),
        NULL};
    succeed("sed -n '/^\\[stock/,/^\\[catch/p' %s | sed '$d; /^steepness/d' >biology.ini",
            project_path("scenarios/marlin.ini"));
    return engines;
}

double standard_error(const Scalar *scalar)
{
    return scalar->summary.sd > 0 ? scalar->summary.sd / sqrt(scalar->convergence.ess_bulk) : 0;
}

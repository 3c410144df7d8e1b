#include "results/fit_tables.h"

#include "base/version.h"
#include "base/words.h"

#include <string.h>

static void add_year(Sheet *sheet, const Estimate *estimate, size_t t)
{
    sheet_decimal(sheet, estimate->data->first_year + (double)t, 0);
}

static void add_interval(Sheet *sheet, const Summary *summary)
{
    for (Level level = 0; level < LEVEL_COUNT; level++) {
        sheet_number(sheet, summary->quantile[level], 3);
    }
}

static void fill_summary(const Estimate *estimate, Sheet *sheet)
{
    for (size_t i = 0; i < estimate->n_scalars; i++) {
        const Scalar *scalar = &estimate->scalars[i];
        if (!estimate_lists(estimate, i)) {
            continue;
        }
        summary_add(sheet, scalar->name, &scalar->summary);
        if (estimate->provenance == FROM_MODE) {
            sheet_text(sheet, scalar->is_at_bound ? "at a bound" : "");
        } else if (estimate->provenance == FROM_CHAINS) {
            sheet_decimal(sheet, scalar->convergence.rhat, 3);
            sheet_decimal(sheet, scalar->convergence.ess_bulk, 0);
            sheet_decimal(sheet, scalar->convergence.ess_tail, 0);
        }
        sheet_end_row(sheet);
    }
}

/* A sampler that takes no leapfrog steps has none of their diagnostics. */
static void add_health(const Estimate *estimate, Sheet *sheet)
{
    const SamplerHealth *health = &estimate->health;
    const size_t counts[] = {health->divergences, health->depth, health->cut_short};
    const double known = health->steps > 0 ? 1 : NAN;
    sheet_count(sheet, estimate->chains);
    sheet_count(sheet, estimate_draws(estimate));
    for (size_t i = 0; i < COUNT_OF(counts); i++) {
        sheet_decimal(sheet, known * (double)counts[i], 0);
    }
    sheet_decimal(sheet, known * (double)health->steps / (double)estimate_draws(estimate), 1);
    sheet_decimal(sheet, known * health->bfmi, 2);
}

static void fill_sampler(const Estimate *estimate, Sheet *sheet)
{
    if (estimate->provenance == FROM_MODE) {
        sheet_count(sheet, estimate->mode.starts);
        sheet_count(sheet, estimate->mode.agreeing);
        sheet_decimal(sheet, estimate->mode.log_density, 3);
    } else if (estimate->provenance == FROM_INTEGRAL) {
        sheet_count(sheet, estimate_draws(estimate));
        sheet_number(sheet, estimate->mean_error, 2);
        sheet_number(sheet, estimate->interval_error, 2);
    } else {
        add_health(estimate, sheet);
    }
    sheet_end_row(sheet);
}

static void fill_index_checks(const Estimate *estimate, Sheet *sheet)
{
    for (size_t k = 0; k < estimate->data->n_indices; k++) {
        const IndexFit *fit = &estimate->indices[k];
        sheet_text(sheet, estimate->data->names[k]);
        sheet_count(sheet, observations_index_points(estimate->data, k));
        sheet_number(sheet, fit->rmse, 3);
        sheet_decimal(sheet, fit->nrmse, 3);
        sheet_decimal(sheet, fit->log_rmse, 3);
        sheet_count(sheet, fit->runs);
        sheet_decimal(sheet, fit->runs_p, 3);
        sheet_decimal(sheet, fit->predictive_p, 2);
        sheet_decimal(sheet, fit->covered, 2);
        sheet_decimal(sheet, fit->mase, 2);
        sheet_decimal(sheet, fit->natural_mase, 2);
        sheet_end_row(sheet);
    }
}

static void fill_retrospective(const Estimate *estimate, Sheet *sheet)
{
    for (PathName path = 0; estimate->n_peels > 0 && path <= PATH_F_FMSY; path++) {
        sheet_text(sheet, PATH_NAMES[path]);
        sheet_count(sheet, estimate->n_peels);
        sheet_decimal(sheet, estimate->mohn_rho[path], 3);
        sheet_decimal(sheet, estimate->peel_coverage[path], 2);
        sheet_end_row(sheet);
    }
}

static void add_status(const Path *paths, size_t t, const double shares[KOBE_COUNT], Sheet *sheet)
{
    sheet_number(sheet, paths[PATH_CATCH].by_year[t].quantile[LEVEL_MEDIAN], 3);
    sheet_decimal(sheet, paths[PATH_B_BMSY].by_year[t].quantile[LEVEL_MEDIAN], 2);
    sheet_decimal(sheet, paths[PATH_F_FMSY].by_year[t].quantile[LEVEL_MEDIAN], 2);
    for (Quadrant quadrant = 0; quadrant < KOBE_COUNT; quadrant++) {
        sheet_decimal(sheet, shares[quadrant], 2);
    }
}

static void fill_forecasts(const Estimate *estimate, Sheet *sheet)
{
    for (const Forecast *forecast = estimate->forecasts;
         forecast < estimate->forecasts + estimate->n_forecasts; forecast++) {
        for (size_t t = 0; t < estimate->forecast_years; t++) {
            sheet_text(sheet, forecast->name);
            add_year(sheet, estimate, observations_catch_years(estimate->data) + t);
            add_status(forecast->paths, t, forecast->kobe[t], sheet);
            sheet_decimal(sheet, forecast->paths[PATH_B_BMSY].by_year[t + 1].quantile[LEVEL_MEDIAN],
                          2);
            sheet_end_row(sheet);
        }
    }
}

static void fill_strategy_matrix(const Estimate *estimate, Sheet *sheet)
{
    for (const Forecast *forecast = estimate->forecasts;
         forecast < estimate->forecasts + estimate->n_forecasts; forecast++) {
        for (size_t t = 0; t < forecast_length(estimate); t++) {
            sheet_text(sheet, forecast->name);
            add_year(sheet, estimate, observations_catch_years(estimate->data) + t);
            for (Goal goal = 0; goal < GOAL_COUNT; goal++) {
                sheet_decimal(sheet, forecast_chance(forecast, estimate, t, goal), 2);
            }
            sheet_end_row(sheet);
        }
    }
}

static void fill_kobe(const Estimate *estimate, Sheet *sheet)
{
    for (size_t t = 0; t < observations_catch_years(estimate->data); t++) {
        double shares[KOBE_COUNT];
        estimate_kobe(estimate, estimate->paths, t, shares);
        add_year(sheet, estimate, t);
        add_status(estimate->paths, t, shares, sheet);
        sheet_end_row(sheet);
    }
}

static double prior_quantile(const Scalar *scalar, Level level)
{
    const double position = LEVEL_PROBABILITIES[level] * PRIOR_QUANTILES - 0.5;
    const double *below = scalar->prior + (size_t)position;
    return below[0] + (position - floor(position)) * (below[1] - below[0]);
}

static void fill_priors(const Estimate *estimate, Sheet *sheet)
{
    for (size_t i = 0; i < estimate->n_scalars; i++) {
        const Scalar *scalar = &estimate->scalars[i];
        if (scalar->prior != NULL) {
            const double *after = scalar->summary.quantile;
            sheet_text(sheet, scalar->name);
            for (Level level = 0; level < LEVEL_COUNT; level++) {
                sheet_number(sheet, prior_quantile(scalar, level), 3);
            }
            add_interval(sheet, &scalar->summary);
            sheet_decimal(
                sheet,
                (after[LEVEL_UPPER] - after[LEVEL_LOWER]) /
                    (prior_quantile(scalar, LEVEL_UPPER) - prior_quantile(scalar, LEVEL_LOWER)),
                2);
            sheet_end_row(sheet);
        }
    }
}

static void fill_trajectories(const Estimate *estimate, Sheet *sheet)
{
    for (size_t i = 0; i <= estimate->n_forecasts; i++) {
        const Forecast *forecast = i == 0 ? NULL : &estimate->forecasts[i - 1];
        const Path *paths = i == 0 ? estimate->paths : forecast->paths;
        const size_t n_years = i == 0 ? estimate->data->n_years : forecast_length(estimate);
        for (size_t cell = 0; cell < n_years * PATH_COUNT; cell++) {
            const size_t t = cell / PATH_COUNT;
            sheet_text(sheet, i == 0 ? "" : forecast->name);
            add_year(sheet, estimate, i == 0 ? t : observations_catch_years(estimate->data) + t);
            summary_add(sheet, PATH_NAMES[cell % PATH_COUNT], &paths[cell % PATH_COUNT].by_year[t]);
            sheet_end_row(sheet);
        }
    }
}

static void fill_index_fits(const Estimate *estimate, Sheet *sheet)
{
    const Observations *data = estimate->data;
    for (size_t k = 0; k < data->n_indices; k++) {
        const IndexFit *fit = &estimate->indices[k];
        for (size_t t = 0; t < data->n_years; t++) {
            if (!isnan(data->index[k][t])) {
                sheet_text(sheet, data->names[k]);
                add_year(sheet, estimate, t);
                sheet_number(sheet, data->index[k][t], 3);
                sheet_decimal(sheet, data->has_se[k] ? data->se[k][t] : NAN, 3);
                sheet_number(sheet, fit->expected.by_year[t].quantile[LEVEL_MEDIAN], 3);
                sheet_number(sheet, fit->predictive[t].quantile[LEVEL_LOWER], 3);
                sheet_number(sheet, fit->predictive[t].quantile[LEVEL_UPPER], 3);
                sheet_decimal(sheet, fit->residual[t], 3);
                sheet_decimal(sheet, fit->pit[t], 3);
                sheet_end_row(sheet);
            }
        }
    }
}

static void fill_peels(const Estimate *estimate, Sheet *sheet)
{
    for (const Peel *peel = estimate->peels;
         peel != NULL && peel < estimate->peels + estimate->n_peels; peel++) {
        add_year(sheet, estimate, peel->last);
        sheet_text(sheet, FIT_STATUS_NAMES[peel->has_converged ? FIT_OK : FIT_NOT_CONVERGED]);
        for (PathName path = 0; path <= PATH_F_FMSY; path++) {
            sheet_number(sheet, peel->by_year[path][peel->last].quantile[LEVEL_MEDIAN], 3);
        }
        sheet_end_row(sheet);
    }
}

static void fill_catches(const Estimate *estimate, Sheet *sheet)
{
    const Observations *data = estimate->data;
    for (size_t f = 0; f < data->n_fleets || f == 0; f++) {
        for (size_t t = 0; t < observations_catch_years(data); t++) {
            sheet_text(sheet, data->n_fleets > 0 ? data->fleet_names[f] : "catch");
            add_year(sheet, estimate, t);
            sheet_number(sheet, data->n_fleets > 0 ? data->fleet_catches[f][t] : data->catches[t],
                         3);
        }
    }
}

static void fill_warnings(const Estimate *estimate, Sheet *sheet)
{
    for (const Doubt *doubt = estimate->doubts; doubt < estimate->doubts + estimate->n_doubts;
         doubt++) {
        sheet_texts(sheet, WORD_LIST(WARNING_TEXTS[doubt->warning].name, doubt->text));
    }
}

#define N " NUMERIC, "
#define INTERVAL "lower" N "median" N "upper NUMERIC"
#define STATUS                                                                                     \
    "year" N "catch" N "b_bmsy" N "f_fmsy" N "green" N "yellow" N "orange" N "red NUMERIC"

// clang-format off
static const struct {
    const char *name;
    void (*fill)(const Estimate *estimate, Sheet *sheet);
    const char *columns[FROM_INTEGRAL + 1];
} TABLES[FIT_TABLE_COUNT] = {
    [FIT_TABLE_SUMMARY] = {"summary", fill_summary, {
        [FROM_CHAINS] = ("quantity TEXT, mean" N "sd" N INTERVAL ", rhat" N "ess_bulk" N "ess_tail NUMERIC"),
        [FROM_MODE] = ("quantity TEXT, mode" N "se" N INTERVAL ", note TEXT"),
        [FROM_INTEGRAL] = ("quantity TEXT, mean" N "sd" N INTERVAL)}},
    [FIT_TABLE_SAMPLER] = {"sampler", fill_sampler, {
        [FROM_CHAINS] = ("chains" N "draws" N "divergences" N "tree_depth" N "at_max_depth" N
                         "steps_per_draw" N "bfmi NUMERIC"),
        [FROM_MODE] = ("starts" N "at_the_mode" N "log_density NUMERIC"),
        [FROM_INTEGRAL] = ("draws" N "mean_error" N "interval_error NUMERIC")}},
    [FIT_TABLE_INDEX_CHECKS] = {"index_checks", fill_index_checks,
        {"series TEXT, n" N "rmse" N "nrmse" N "log_rmse" N "runs" N "runs_p" N "predictive_p" N
         "covered" N "mase" N "natural_mase NUMERIC"}},
    [FIT_TABLE_RETROSPECTIVE] = {"retrospective", fill_retrospective,
        {"quantity TEXT, peels" N "mohn_rho" N "coverage NUMERIC"}},
    [FIT_TABLE_FORECASTS] = {"forecasts", fill_forecasts, {"forecast TEXT, " STATUS ", next_b_bmsy NUMERIC"}},
    [FIT_TABLE_STRATEGY_MATRIX] = {"strategy_matrix", fill_strategy_matrix,
        {"forecast TEXT, year" N "no_overfishing" N "not_overfished" N "green NUMERIC"}},
    [FIT_TABLE_PRIORS] = {"priors", fill_priors,
        {"quantity TEXT, prior_lower" N "prior_median" N "prior_upper" N INTERVAL ", width_ratio NUMERIC"}},
    [FIT_TABLE_KOBE] = {"kobe", fill_kobe, {STATUS}},
    [FIT_TABLE_TRAJECTORIES] = {"trajectories", fill_trajectories,
        {"forecast TEXT, year" N "quantity TEXT, mean" N "sd" N INTERVAL}},
    [FIT_TABLE_INDEX_FITS] = {"index_fits", fill_index_fits,
        {"series TEXT, year" N "observed" N "se" N "fitted" N "lower" N "upper" N "residual" N "pit NUMERIC"}},
    [FIT_TABLE_PEELS] = {"peels", fill_peels,
        {"last_year" N "status TEXT, biomass" N "depletion" N "b_bmsy" N "f_fmsy NUMERIC"}},
    [FIT_TABLE_INPUTS] = {"inputs", NULL, {"role TEXT, name TEXT, file TEXT, note TEXT"}},
    [FIT_TABLE_SETTINGS] = {"settings", NULL, {"section TEXT, key TEXT, value TEXT, source TEXT"}},
    [FIT_TABLE_FIT] = {"fit", NULL, {"model TEXT, status TEXT, seed" N "version TEXT, mase NUMERIC"}},
    [FIT_TABLE_CATCHES] = {"catches", fill_catches, {"series TEXT, year" N "catch NUMERIC"}},
    [FIT_TABLE_WARNINGS] = {"warnings", fill_warnings, {"warning TEXT, message TEXT"}},
};
// clang-format on

const char *fit_table_name(FitTableName table)
{
    return TABLES[table].name;
}

const char *fit_table_columns(FitTableName table, Provenance provenance)
{
    return TABLES[table].columns[TABLES[table].columns[provenance] != NULL ? provenance : 0];
}

void fit_table_fill(FitTableName table, const FitRecord *record, Sheet *sheet)
{
    const Estimate *estimate = record->estimate;
    for (const char *column = fit_table_columns(table, estimate->provenance); *column != '\0';
         column += strspn(column, ", ")) {
        char heading[32] = "";
        memcpy(heading, column, strcspn(column, " "));
        sheet_text(sheet, heading);
        column += strcspn(column, ",");
    }
    sheet_end_row(sheet);
    if (TABLES[table].fill != NULL) {
        TABLES[table].fill(estimate, sheet);
    } else if (table == FIT_TABLE_FIT) {
        sheet_texts(sheet, WORD_LIST(estimate->description, FIT_STATUS_NAMES[estimate->status]));
        sheet_count(sheet, record->seed);
        sheet_text(sheet, GLAUCA_VERSION);
        sheet_decimal(sheet, estimate->mase, 2);
    } else {
        const Sheet *texts = table == FIT_TABLE_INPUTS ? record->inputs : record->settings;
        sheet->strings.failed |= texts->strings.failed;
        for (size_t cell = texts->n_columns; cell < sheet_rows(texts) * texts->n_columns; cell++) {
            sheet_text(sheet, sheet_shown(texts, cell / texts->n_columns, cell % texts->n_columns));
        }
    }
}

#include "results/fit_tables.h"

#include "base/words.h"

static void add_header(Sheet *sheet, const char *const *headings)
{
    sheet_texts(sheet, headings);
    sheet_end_row(sheet);
}

#define HEADER(sheet, ...) add_header(sheet, WORD_LIST(__VA_ARGS__))

static void add_year(Sheet *sheet, const Posterior *posterior, size_t t)
{
    sheet_decimal(sheet, posterior->data->first_year + (double)t, 0);
}

static void add_interval(Sheet *sheet, const Summary *summary)
{
    for (Level level = 0; level < LEVEL_COUNT; level++) {
        sheet_number(sheet, summary->quantile[level], 3);
    }
}

static void fill_summary(const Posterior *posterior, Sheet *sheet)
{
    if (posterior->mode.starts > 0) {
        HEADER(sheet, "quantity", "mode", "se", "lower", "median", "upper", "note");
    } else {
        HEADER(sheet, "quantity", "mean", "sd", "lower", "median", "upper", "rhat", "ess_bulk",
               "ess_tail");
    }
    for (size_t i = 0; i < posterior->n_scalars; i++) {
        const Scalar *scalar = &posterior->scalars[i];
        summary_add(sheet, scalar->name, &scalar->summary);
        if (posterior->mode.starts > 0) {
            sheet_text(sheet, scalar->is_at_bound ? "at a bound" : "");
        } else {
            sheet_decimal(sheet, scalar->convergence.rhat, 3);
            sheet_decimal(sheet, scalar->convergence.ess_bulk, 0);
            sheet_decimal(sheet, scalar->convergence.ess_tail, 0);
        }
        sheet_end_row(sheet);
    }
}

static void fill_sampler(const Posterior *posterior, Sheet *sheet)
{
    const SamplerHealth *health = &posterior->health;
    if (posterior->mode.starts > 0) {
        HEADER(sheet, "starts", "at_the_mode", "log_density");
        sheet_count(sheet, posterior->mode.starts);
        sheet_count(sheet, posterior->mode.agreeing);
        sheet_decimal(sheet, posterior->mode.log_density, 3);
    } else {
        HEADER(sheet, "chains", "draws", "divergences", "tree_depth", "at_max_depth",
               "steps_per_draw", "bfmi");
        sheet_count(sheet, posterior->chains);
        sheet_count(sheet, posterior_draws(posterior));
        sheet_count(sheet, health->divergences);
        sheet_count(sheet, health->depth);
        sheet_count(sheet, health->cut_short);
        sheet_decimal(sheet, (double)health->steps / (double)posterior_draws(posterior), 1);
        sheet_decimal(sheet, health->bfmi, 2);
    }
    sheet_end_row(sheet);
}

static void fill_index_checks(const Posterior *posterior, Sheet *sheet)
{
    HEADER(sheet, "series", "n", "rmse", "nrmse", "log_rmse", "runs", "runs_p", "predictive_p",
           "covered", "mase");
    for (size_t k = 0; k < posterior->data->n_indices; k++) {
        const IndexFit *fit = &posterior->indices[k];
        sheet_text(sheet, posterior->data->names[k]);
        sheet_count(sheet, observations_index_points(posterior->data, k));
        sheet_number(sheet, fit->rmse, 3);
        sheet_decimal(sheet, fit->nrmse, 3);
        sheet_decimal(sheet, fit->log_rmse, 3);
        sheet_count(sheet, fit->runs);
        sheet_decimal(sheet, fit->runs_p, 3);
        sheet_decimal(sheet, fit->predictive_p, 2);
        sheet_decimal(sheet, fit->covered, 2);
        sheet_decimal(sheet, fit->mase, 2);
        sheet_end_row(sheet);
    }
}

static void fill_retrospective(const Posterior *posterior, Sheet *sheet)
{
    HEADER(sheet, "quantity", "peels", "mohn_rho", "coverage");
    for (PathName path = 0; posterior->n_peels > 0 && path <= PATH_F_FMSY; path++) {
        sheet_text(sheet, PATH_NAMES[path]);
        sheet_count(sheet, posterior->n_peels);
        sheet_decimal(sheet, posterior->mohn_rho[path], 3);
        sheet_decimal(sheet, posterior->peel_coverage[path], 2);
        sheet_end_row(sheet);
    }
}

static void add_status(const Posterior *posterior, const Path *paths, size_t t, Sheet *sheet)
{
    double shares[KOBE_COUNT];
    posterior_kobe(posterior, paths, t, shares);
    sheet_number(sheet, paths[PATH_CATCH].by_year[t].quantile[LEVEL_MEDIAN], 3);
    sheet_decimal(sheet, paths[PATH_B_BMSY].by_year[t].quantile[LEVEL_MEDIAN], 2);
    sheet_decimal(sheet, paths[PATH_F_FMSY].by_year[t].quantile[LEVEL_MEDIAN], 2);
    for (Quadrant quadrant = 0; quadrant < KOBE_COUNT; quadrant++) {
        sheet_decimal(sheet, shares[quadrant], 2);
    }
    sheet_end_row(sheet);
}

#define STATUS_HEADINGS "year", "catch", "b_bmsy", "f_fmsy", "green", "yellow", "orange", "red"

static void fill_forecasts(const Posterior *posterior, Sheet *sheet)
{
    HEADER(sheet, "forecast", STATUS_HEADINGS);
    for (size_t i = 0; i < posterior->n_forecasts; i++) {
        for (size_t t = 0; t < posterior->forecast_years; t++) {
            sheet_text(sheet, posterior->forecasts[i].name);
            add_year(sheet, posterior, observations_catch_years(posterior->data) + t);
            add_status(posterior, posterior->forecasts[i].paths, t, sheet);
        }
    }
}

static void fill_kobe(const Posterior *posterior, Sheet *sheet)
{
    HEADER(sheet, STATUS_HEADINGS);
    for (size_t t = 0; t < observations_catch_years(posterior->data); t++) {
        add_year(sheet, posterior, t);
        add_status(posterior, posterior->paths, t, sheet);
    }
}

static double prior_quantile(const Scalar *scalar, Level level)
{
    const double position = LEVEL_PROBABILITIES[level] * PRIOR_QUANTILES - 0.5;
    const double *below = scalar->prior + (size_t)position;
    return below[0] + (position - floor(position)) * (below[1] - below[0]);
}

static void fill_priors(const Posterior *posterior, Sheet *sheet)
{
    HEADER(sheet, "quantity", "prior_lower", "prior_median", "prior_upper", "lower", "median",
           "upper", "width_ratio");
    for (size_t i = 0; i < posterior->n_scalars; i++) {
        const Scalar *scalar = &posterior->scalars[i];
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

static void fill_trajectories(const Posterior *posterior, Sheet *sheet)
{
    HEADER(sheet, "forecast", "year", "quantity", "mean", "sd", "lower", "median", "upper");
    for (size_t i = 0; i <= posterior->n_forecasts; i++) {
        const Forecast *forecast = i == 0 ? NULL : &posterior->forecasts[i - 1];
        const Path *paths = i == 0 ? posterior->paths : forecast->paths;
        const size_t n_years = i == 0 ? posterior->data->n_years : posterior->forecast_years;
        for (size_t cell = 0; cell < n_years * PATH_COUNT; cell++) {
            const size_t t = cell / PATH_COUNT;
            sheet_text(sheet, i == 0 ? "" : forecast->name);
            add_year(sheet, posterior, i == 0 ? t : observations_catch_years(posterior->data) + t);
            summary_add(sheet, PATH_NAMES[cell % PATH_COUNT], &paths[cell % PATH_COUNT].by_year[t]);
            sheet_end_row(sheet);
        }
    }
}

static void fill_index_fits(const Posterior *posterior, Sheet *sheet)
{
    const Observations *data = posterior->data;
    HEADER(sheet, "series", "year", "observed", "se", "fitted", "lower", "upper", "residual",
           "pit");
    for (size_t k = 0; k < data->n_indices; k++) {
        const IndexFit *fit = &posterior->indices[k];
        for (size_t t = 0; t < data->n_years; t++) {
            if (!isnan(data->index[k][t])) {
                sheet_text(sheet, data->names[k]);
                add_year(sheet, posterior, t);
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

static void fill_peels(const Posterior *posterior, Sheet *sheet)
{
    HEADER(sheet, "last_year", "status", "biomass", "depletion", "b_bmsy", "f_fmsy");
    for (const Peel *peel = posterior->peels;
         peel != NULL && peel < posterior->peels + posterior->n_peels; peel++) {
        add_year(sheet, posterior, peel->last);
        sheet_text(sheet, FIT_STATUS_NAMES[peel->has_converged ? FIT_OK : FIT_NOT_CONVERGED]);
        for (PathName path = 0; path <= PATH_F_FMSY; path++) {
            sheet_number(sheet, peel->by_year[path][peel->last].quantile[LEVEL_MEDIAN], 3);
        }
        sheet_end_row(sheet);
    }
}

const FitTable FIT_TABLES[FIT_TABLE_COUNT] = {
    [FIT_TABLE_SUMMARY] =
        {"summary", "Estimates",
         "Intervals hold 95%. MSY, K and Bmsy are in the units of catch. "
         "Depletion and B/Bmsy are for the last year, and F/Fmsy for the last with a catch.",
         fill_summary},
    [FIT_TABLE_SAMPLER] = {"sampler", "How the fit went",
                           "A sampler should have no divergences, no draws at the greatest depth, "
                           "and a BFMI above 0.3. A mode should be found from every start.",
                           fill_sampler},
    [FIT_TABLE_INDEX_CHECKS] = {"index_checks", "Fit to the indices",
                                "A runs_p under 0.05 means a pattern in the residuals. A "
                                "predictive_p near 0 or 1 means more or less scatter than the "
                                "model expects. A MASE under 1 beats repeating the last value.",
                                fill_index_checks},
    [FIT_TABLE_RETROSPECTIVE] =
        {"retrospective", "Retrospective bias",
         "Mohn's rho is the mean relative difference of a peel's last estimate from the full "
         "fit's. Coverage is the share of those within the full fit's interval.",
         fill_retrospective},
    [FIT_TABLE_FORECASTS] =
        {"forecasts", "Forecasts",
         "Medians, and the probability of each Kobe quadrant. Green is neither overfished nor "
         "overfishing, yellow overfished, orange overfishing, and red both.",
         fill_forecasts},
    [FIT_TABLE_PRIORS] = {"priors", "Priors and posteriors",
                          "The last column is the posterior's 95% interval over the prior's: near "
                          "1, the data said little.",
                          fill_priors},
    [FIT_TABLE_KOBE] = {"kobe", "Status by year",
                        "Medians, and the probability of each Kobe quadrant.", fill_kobe},
    [FIT_TABLE_TRAJECTORIES] = {"trajectories", "Trajectories", "Intervals hold 95%.",
                                fill_trajectories},
    [FIT_TABLE_INDEX_FITS] =
        {"index_fits", "Index values and their fits",
         "The interval is the posterior predictive one. The residual is on the log scale.",
         fill_index_fits},
    [FIT_TABLE_PEELS] = {"peels", "Peels", "Each peel's medians in the last year of its indices.",
                         fill_peels},
};

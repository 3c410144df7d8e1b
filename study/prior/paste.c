/* The distributions that stand for a sample, as lines for a study or fit file. */
#include "em/model.h"
#include "em/priors/routes.h"
#include "study/prior/lengths.h"
#include "study/prior/summary.h"

Distribution prior_fitted(const PriorFile *file, const PriorSample *sample, size_t level,
                          size_t output)
{
    const Column *column = sample_output(sample, level, output);
    switch (file->derivation.route) {
    case ROUTE_STEEPNESS:
        return column_beta(column);
    case ROUTE_RMAX:
        return output == RMAX_F_SD        ? column_half_normal(column)
               : output == RMAX_DEPLETION ? distribution_fixed(0)
                                          : column_lognormal(column);
    case ROUTE_LBB:
        return output < LBB_ESTIMATED ? file->lengths.priors[output] : distribution_fixed(0);
    case ROUTE_DEPLETION:
        return output == MEAN_WEIGHT_DEPLETION ? column_lognormal(column) : distribution_fixed(0);
    default:
        return column_lognormal(column);
    }
}

static void write_line(const char *key, Distribution distribution, Text *out)
{
    text_printf(out, "%s = %s\n", key, distribution_brief(&distribution, 3).text);
}

/* The deterministic model has no shape below Fox's. Whatever the shape, r = (1 + p) Hmsy. */
static void write_matched(const PriorSample *sample, size_t level, Text *out)
{
    const Column *r = sample_output(sample, level, MATCHED_R);
    const Column *m = sample_output(sample, level, MATCHED_M);
    text_add(out, "; For the state-space model:\n[prior]\n");
    write_line("r", column_lognormal(r), out);
    text_add(out, "[model]\n");
    write_line("m", column_lognormal(m), out);
    if (column_lognormal(r).b * column_lognormal(m).b > 0) {
        text_printf(out, "r_m_correlation = %.3f\n",
                    fmax(fmin(column_correlation(r, m, true), 0.999), -0.999));
    }
    const double shape = fmin(fmax(column_lognormal(m).a - 1, 0), MAX_SHAPE);
    Distribution rate = column_lognormal(sample_output(sample, level, MATCHED_HMSY));
    rate.a *= 1 + shape;
    text_printf(out, "; Or for the deterministic model%s:\n[prior]\n",
                shape == 0 ? ", which has no m below Fox's 1" : "");
    write_line("r", rate, out);
    text_add(out, "[model]\n");
    write_line("shape", distribution_fixed(shape), out);
}

static void write_rate(const PriorFile *file, const PriorSample *sample, size_t level, Text *out)
{
    const bool has_pushforward = sample->n_outputs > RMAX_K;
    text_add(out, "[prior]\n");
    write_line("r", prior_fitted(file, sample, level, has_pushforward ? RMAX_R : LESLIE_R), out);
    if (has_pushforward) {
        text_add(out, "[model]\n");
        write_line("k", prior_fitted(file, sample, level, RMAX_K), out);
    }
    if (sample->n_outputs > RMAX_F_SD) {
        write_line("f_sd", prior_fitted(file, sample, level, RMAX_F_SD), out);
    }
}

static void write_lengths(const LbbFit *fit, Text *out)
{
    const double linf = lengths_median(fit, LBB_LINF);
    const double lc = lengths_median(fit, LBB_LC);
    const double width = lengths_width_share(fit);
    text_printf(out,
                "; For the route equilibrium, which can also take this file's [lengths] itself:\n"
                "[fishlife]\nstock_linf = %.4g\n[traits]\nselectivity_share_50 = %.3g\n"
                "selectivity_share_width = %.3g\n",
                linf, lc / linf, width);
    text_printf(
        out, "; For a study:\n[fishery]\nselectivity_length_50 = %.4g\nselectivity_width = %.3g\n",
        lc, width * linf);
}

static void write_level(const PriorFile *file, const PriorSample *sample, size_t level, Text *out)
{
    switch (file->derivation.route) {
    case ROUTE_EQUILIBRIUM:
        write_matched(sample, level, out);
        break;
    case ROUTE_LBB:
        write_lengths(&file->lengths, out);
        break;
    case ROUTE_STEEPNESS:
        text_add(out, "; For the age-structured model:\n[model]\n");
        write_line("steepness", prior_fitted(file, sample, level, EARLY_LIFE_H), out);
        text_printf(out, "; Or, to weight a study's scenarios:\n[joint]\nprior_file = %s\n",
                    file->settings.path);
        break;
    case ROUTE_DEPLETION:
        text_printf(out, "[model]\ndepletion_year = %d\n", file->depletion_year);
        write_line("depletion", prior_fitted(file, sample, level, MEAN_WEIGHT_DEPLETION), out);
        break;
    default:
        write_rate(file, sample, level, out);
    }
}

void prior_write_paste(const PriorFile *file, const PriorSample *sample, Text *out)
{
    for (size_t level = 0; level < sample->n_levels; level++) {
        if (sample->n_levels > 1) {
            text_printf(out, "%s; Steepness %s\n", level > 0 ? "\n" : "",
                        number_text(file->derivation.steepness[level]).text);
        }
        write_level(file, sample, level, out);
    }
}

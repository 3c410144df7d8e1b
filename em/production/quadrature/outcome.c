#include "em/production/quadrature/outcome.h"

/* The values that a measure can take, in the kernel's units. */
static Distribution bounds_of(const Integration *work, size_t prior, Measure measure)
{
    const Surface *surface = work->surface;
    switch (measure) {
    case MEASURE_K:
        return (Distribution){.lo = surface->k_lo, surface->k_hi};
    case MEASURE_F_FMSY:
        return (Distribution){.hi = surface->catches[surface->fished_year] > 0 ? F_FMSY_CAP : 0};
    case MEASURE_R:
        return work->priors[AXIS_R][prior];
    case MEASURE_P:
        return work->priors[AXIS_SHAPE][prior];
    case MEASURE_START:
        return work->priors[AXIS_START][prior];
    default:
        return (Distribution){.hi = INFINITY};
    }
}

static double within(Distribution bounds, double value)
{
    return fmin(fmax(value, bounds.lo), bounds.hi);
}

/* Of the log of the quantile at level m. The error of a table goes as the square of its step, and
 * so is a third of its gap from the rough one; where there are two modes it goes as the step, and
 * equals the gap. Each is given a fifth more. The levels on either side count too, in case the gap
 * is small by chance. An error in the mass also moves a quantile, the further the thinner the
 * density is. */
static double quantile_error(const Integration *work, size_t prior, Measure measure, size_t m)
{
    const float *fine = node_table(work, AXIS_COUNT, &work->result, prior, measure, PASS_FINE);
    const float *rough = node_table(work, AXIS_COUNT, &work->result, prior, measure, PASS_ROUGH);
    const double beside =
        fabsf(fine[m - 2] - rough[m / 2 - 1]) + fabsf(fine[m + 2] - rough[m / 2 + 1]);
    const double here = fabsf(fine[m] - rough[m / 2]);
    const double gap = fmax(here, 0.4 * beside);
    const float *p = work->levels[PASS_FINE].probability;
    const double slope = fmaxf((fine[m + 1] - fine[m]) / (p[m + 1] - p[m]),
                               (fine[m] - fine[m - 1]) / (p[m] - p[m - 1]));
    const Moments *moments = &work->result.moments[prior];
    const bool has_modes = moments->roughness > work->tolerance / 100;
    /* The flank of a mode can end between two levels, where both tables miss it alike. */
    const double bend = fabsf(fine[m - 1] - 2 * fine[m] + fine[m + 1]);
    const double in_table = has_modes ? 1.2 * gap + bend / 4 : 1.2 * gap / 3;
    return work->table_tolerance + in_table + slope * moments->error * p[m] * (1 - p[m]);
}

/* Raises `error` to that of this quantile. */
static double find_quantile(const Integration *work, size_t prior, Measure measure, Level level,
                            double *error)
{
    const Distribution bounds = bounds_of(work, prior, measure);
    if (bounds.lo == bounds.hi) {
        return bounds.lo;
    }
    const bool is_inverse = measure == MEASURE_F_FMSY;
    const size_t m =
        (1 + (is_inverse ? LEVEL_UPPER - level : level)) * work->levels[PASS_FINE].n_steps / 4;
    const double log_value =
        node_table(work, AXIS_COUNT, &work->result, prior, measure, PASS_FINE)[m];
    const double value = exp(is_inverse ? -log_value : log_value);
    const double factor = exp(quantile_error(work, prior, measure, m));
    const double range = within(bounds, value * factor) / within(bounds, value / factor);
    *error = isfinite(factor) ? fmax(*error, log(range) / 2) : INFINITY;
    return within(bounds, value);
}

void outcome_read(const Integration *work, size_t prior, double tolerance, Outcome *outcome)
{
    const Moments *moments = &work->result.moments[prior];
    if (!isfinite(moments->log_mass)) {
        outcome->status = FIT_FAILED;
        return;
    }
    outcome->mean_error = moments->error;
    for (Measure measure = 0; measure < MEASURE_COUNT; measure++) {
        const bool is_biomass =
            measure == MEASURE_K || measure == MEASURE_MSY || measure == MEASURE_B_MSY;
        const double unit = is_biomass ? work->surface->max_catch : 1;
        Summary *summary = &outcome->summaries[measure];
        summary->mean = unit * within(bounds_of(work, prior, measure), moments->mean[measure]);
        outcome->mean_error = isfinite(moments->mean[measure]) ? outcome->mean_error : INFINITY;
        summary->sd = summary->mean * sqrt(fmax(moments->cv2[measure], 0));
        if ((outcome->wanted >> measure & 1) != 0) {
            double *error = &outcome->interval_errors[measure];
            *error = 0;
            for (Level level = 0; level < LEVEL_COUNT; level++) {
                summary->quantile[level] = unit * find_quantile(work, prior, measure, level, error);
            }
            outcome->wanted ^= *error <= INTERVAL_SLACK * tolerance ? 1U << measure : 0;
        }
    }
    outcome->status =
        outcome->mean_error <= tolerance && outcome->wanted == 0 ? FIT_OK : FIT_IMPRECISE;
}

#include "em/models/production/quadrature/outcome.h"

#include "em/models/production/quadrature/quantiles.h"

#include <string.h>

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
        return work->priors[AXIS_R][prior].distribution;
    case MEASURE_P:
        return work->priors[AXIS_SHAPE][prior].distribution;
    case MEASURE_START:
        return work->priors[AXIS_START][prior].distribution;
    case MEASURE_F_MSY: {
        const Distribution *r = &work->priors[AXIS_R][prior].distribution;
        const Distribution *p = &work->priors[AXIS_SHAPE][prior].distribution;
        return (Distribution){.lo = r->lo / (1 + p->hi), r->hi / (1 + p->lo)};
    }
    default:
        return (Distribution){.hi = INFINITY};
    }
}

static double within(Distribution bounds, double value)
{
    return fmin(fmax(value, bounds.lo), bounds.hi);
}

/* Returns the largest relative error of the three. */
static double find_quantiles(const Integration *work, size_t prior, Measure measure, double allowed,
                             double values[LEVEL_COUNT], double causes[CAUSE_COUNT])
{
    const Distribution bounds = bounds_of(work, prior, measure);
    const Histogram *histogram = &work->result.histograms[measure];
    const double per_unit = histogram->per_unit;
    Quantile quantiles[LEVEL_COUNT] = {0};
    const bool is_known =
        bounds.lo == bounds.hi ||
        histogram_quantiles(work, prior, measure, allowed * per_unit / 2, quantiles);
    double worst = is_known ? 0 : INFINITY;
    memset(causes, 0, CAUSE_COUNT * sizeof *causes);
    for (Level level = 0; level < LEVEL_COUNT; level++) {
        const Quantile *quantile = &quantiles[level];
        const double value =
            exp(((double)histogram->first + histogram->offset + quantile->place) / per_unit);
        /* A tenth is set aside for the slices of the lines, whose error is not estimated. */
        const double size = quantile->error / per_unit + allowed * 0.1;
        const bool is_beyond = value * (1 + size) <= bounds.lo || value >= bounds.hi * (1 + size);
        const double error =
            is_beyond || bounds.lo == bounds.hi ? 0 : fmin(size, bounds.hi / bounds.lo - 1);
        values[level] = is_known ? within(bounds, value) : NAN;
        worst = fmax(worst, error);
        for (Cause cause = 0; error > allowed && cause < CAUSE_COUNT; cause++) {
            causes[cause] = fmax(causes[cause], quantile->causes[cause] / per_unit);
        }
    }
    return worst;
}

static double unit_of(const Integration *work, Measure measure)
{
    const bool is_biomass =
        measure == MEASURE_K || measure == MEASURE_MSY || measure == MEASURE_B_MSY;
    return is_biomass ? work->surface->max_catch : 1;
}

/* An attempt that ran out of room for its histograms leaves the quantiles of the one before. */
static void take_quantiles(const Integration *work, size_t prior, Measure measure, double tolerance,
                           Outcome *outcome)
{
    const double allowed = INTERVAL_SLACK * tolerance;
    double values[LEVEL_COUNT];
    const double error =
        find_quantiles(work, prior, measure, allowed, values, outcome->causes[measure]);
    if (isinf(error) && outcome->interval_errors[measure] > 0) {
        return;
    }
    outcome->interval_errors[measure] = error;
    for (Level level = 0; level < LEVEL_COUNT; level++) {
        outcome->summaries[measure].quantile[level] = unit_of(work, measure) * values[level];
    }
    outcome->wanted ^= error <= allowed && outcome->mean_error <= tolerance ? 1U << measure : 0;
}

void outcome_read(const Integration *work, size_t prior, double tolerance, Outcome *outcome)
{
    const Moments *moments = &work->result.moments[prior];
    if (!isfinite(moments->log_mass)) {
        outcome->status = FIT_FAILED;
        return;
    }
    outcome->mean_error = moments->error;
    outcome->meets_q_bounds = work->points.meets_q_bounds;
    for (Measure measure = 0; measure < MEASURE_COUNT; measure++) {
        const double unit = unit_of(work, measure);
        Summary *summary = &outcome->summaries[measure];
        summary->mean = unit * within(bounds_of(work, prior, measure), moments->mean[measure]);
        outcome->mean_error = isfinite(moments->mean[measure]) ? outcome->mean_error : INFINITY;
        summary->sd = unit * sqrt(fmax(moments->variance[measure], 0));
        if ((outcome->wanted >> measure & 1) != 0) {
            take_quantiles(work, prior, measure, tolerance, outcome);
        }
    }
    outcome->status =
        outcome->mean_error <= tolerance && outcome->wanted == 0 ? FIT_OK : FIT_IMPRECISE;
}

static double distance(double a, double b)
{
    const double gap = a == b ? 0 : fabs(a / b - 1);
    return isnan(gap) ? INFINITY : gap;
}

static double distance_in_quantiles(const Summary *a, const Summary *b)
{
    double gap = 0;
    for (Level level = 0; level < LEVEL_COUNT; level++) {
        gap = fmax(gap, distance(a->quantile[level], b->quantile[level]));
    }
    return gap;
}

bool outcome_confirm(Outcome *later, const Outcome *earlier, double tolerance)
{
    Outcome joint = *later;
    joint.wanted = 0;
    bool agrees = true;
    for (Measure m = 0; m < MEASURE_COUNT; m++) {
        const Summary *summary = &later->summaries[m];
        joint.mean_error =
            fmax(joint.mean_error, distance(summary->mean, earlier->summaries[m].mean));
        double *error = &joint.interval_errors[m];
        const double moved = distance_in_quantiles(summary, &earlier->summaries[m]);
        if ((earlier->wanted >> m & 1) == 0) {
            *error = fmax(fmin(*error, earlier->interval_errors[m]), moved);
            agrees = agrees && *error <= INTERVAL_SLACK * tolerance;
        } else if (isfinite(moved)) {
            /* Beside a spike the error falls only with the spacing, which is now a third. */
            *error = fmax(*error, moved / 2);
        }
        joint.wanted |= *error > INTERVAL_SLACK * tolerance ? 1U << m : 0;
    }
    if (!agrees || joint.mean_error > tolerance) {
        later->mean_error = joint.mean_error;
        return false;
    }
    joint.status = joint.wanted == 0 ? FIT_OK : FIT_IMPRECISE;
    *later = joint;
    return true;
}

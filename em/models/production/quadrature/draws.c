/* Each parameter in turn is taken from its distribution given those outside it. The probabilities
 * come from Kronecker sequences, which cover them more evenly than random numbers would. */
#include "em/models/production/quadrature/draws.h"

/* Draws that share one value of an axis, since each value costs an integral over those within. */
static const size_t SHARING[AXIS_COUNT] = {1, 8, 40};

/* For the axes and then K. The steps are the square roots of 2, 3 and 7, and the golden ratio. */
static double probability_of(size_t variable, size_t draw)
{
    static const double steps[AXIS_COUNT + 1] = {M_SQRT2, 1.7320508075688772, 2.6457513110645907,
                                                 1.6180339887498949};
    return fmod(((double)draw + 0.5) * steps[variable], 1);
}

/* One integral serves a run of draws that share their outer values. */
static void draw_axis(Integration *work, Axis axis, ProductionPoint *points, size_t count)
{
    const Distribution *prior = &work->priors[axis]->distribution;
    size_t run = count;
    for (Axis outer = AXIS_COUNT - 1; outer > axis; outer--) {
        run = work->priors[outer]->distribution.family == FAMILY_FIXED ? run : SHARING[outer];
    }
    for (size_t draw = 0; draw < count; draw++) {
        double *at = points[draw].at;
        if (prior->family != FAMILY_FIXED && draw % run == 0) {
            integration_forget(work);
            work->years_left = MOST_YEARS_STEPPED / (double)count * (double)run;
            work->kernel->integrator->integrate(work, axis, at, &work->result);
        }
        at[axis] = prior->family == FAMILY_FIXED
                       ? prior->a
                       : rule_quantile(&work->rule, 0, probability_of(axis, draw / SHARING[axis]));
    }
}

bool integration_draw(Integration *work, ProductionPoint *points, size_t count)
{
    for (Axis axis = AXIS_COUNT; axis-- > 0;) {
        draw_axis(work, axis, points, count);
        /* What the outermost integral found by being thorough, the others know. */
        work->effort.is_thorough &= work->priors[axis]->distribution.family == FAMILY_FIXED;
    }
    /* In double precision, so that K is on the ridge of the exact model, however thin that is. */
    work->kernel = work->kernel->exact;
    work->years_left = MOST_YEARS_STEPPED;
    size_t kept = 0;
    for (size_t first = 0; first < count; first += LINE_BATCH) {
        const size_t n = count - first < LINE_BATCH ? count - first : LINE_BATCH;
        double at[LINE_BATCH][AXIS_COUNT];
        double shares[LINE_BATCH];
        double k[LINE_BATCH];
        for (size_t l = 0; l < n; l++) {
            for (Axis axis = 0; axis < AXIS_COUNT; axis++) {
                at[l][axis] = points[first + l].at[axis];
            }
            shares[l] = probability_of(AXIS_COUNT, first + l);
        }
        work->kernel->integrator->locate(work, (const double(*)[AXIS_COUNT])at, shares, n, k);
        for (size_t l = 0; l < n; l++) {
            points[kept] = points[first + l];
            points[kept].k = k[l];
            kept += isnan(k[l]) ? 0 : 1;
        }
    }
    /* A draw can land just beyond the edge at which every stock collapses. */
    for (size_t draw = kept; kept > 0 && draw < count; draw++) {
        points[draw] = points[draw - kept];
    }
    return kept > 0;
}

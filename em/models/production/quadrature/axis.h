/* The integral over r, p or the first depletion. Its knots are integrals over all that is within,
 * and more are put between them until the rule's error is small enough. */
#ifndef GLAUCA_EM_MODELS_PRODUCTION_QUADRATURE_AXIS_H
#define GLAUCA_EM_MODELS_PRODUCTION_QUADRATURE_AXIS_H

#include "em/models/production/quadrature/mixture.h"
#include "em/models/production/quadrature/refinement.h"
#include "em/models/production/quadrature/totals.h"

// NOLINTBEGIN(misc-no-recursion): it is as deep as there are axes.

static void integrate_axis(Integration *work, Axis axis, const double at[AXIS_COUNT],
                           Integral *result);

static void integrate_new_lines(Integration *work, const Progress *progress)
{
    Line *const lines = work->lines + progress->n_knots;
    const double log_outer = log_prior_from(work, AXIS_SHAPE, 0, progress->at);
    for (Line *line = lines; line < lines + progress->n_new; line++) {
        for (size_t j = 0; j < work->n_priors; j++) {
            line->log_priors[j] =
                log_outer + log_prior_near(&work->priors[AXIS_R][j], line->at[AXIS_R]);
        }
    }
    settle_lines(work, progress->n_knots, progress->n_knots + progress->n_new);
    work->is_survey = false;
    const double peak = production_peak_depletion(progress->at[AXIS_SHAPE]);
    for (Line *line = work->lines; line < lines + progress->n_new; line++) {
        complete_moments(AXIS_R, line->at, peak, &line->moments);
        line->moments.is_cut_off = line->survives <= work->surface->k_lo;
    }
}

/* From the middle outward, so that those at the ends can be seen to be slight. */
static void integrate_new_knots(Integration *work, Progress *progress)
{
    const Axis axis = progress->axis;
    const size_t middle = (progress->n_new - 1) / 2;
    for (size_t turn = 0; turn < progress->n_new; turn++) {
        const Knot *knot =
            &progress->new[turn % 2 == 0 ? middle - turn / 2 : middle + 1 + turn / 2];
        progress->at[axis] = knot->x;
        work->is_survey |= axis == AXIS_START;
        integrate_axis(work, axis - 1, progress->at, knot->integral);
        for (size_t j = 0; j < work->n_priors; j++) {
            complete_moments(axis, progress->at, 0, &knot->integral->moments[j]);
        }
    }
}

static void merge_new_knots(Knot *knots, Progress *progress)
{
    size_t old = progress->n_knots;
    size_t new = progress->n_new;
    progress->n_knots += new;
    progress->n_new = 0;
    while (new > 0) {
        const size_t place = old + new - 1;
        knots[place] = old > 0 && knots[old - 1].x > progress->new[new - 1].x
                           ? knots[--old]
                           : progress->new[--new];
    }
}

static void refine(Integration *work, Progress *progress, Purpose purpose)
{
    const Axis axis = progress->axis;
    while (progress->n_new > 0) {
        if (axis == AXIS_R) {
            integrate_new_lines(work, progress);
        } else {
            integrate_new_knots(work, progress);
            work->n_panels = 0;
        }
        merge_new_knots(work->knots[axis], progress);
        rule_weigh(work, axis, progress->n_knots);
        choose_knots(work, progress, purpose);
    }
}

static void integrate_axis(Integration *work, Axis axis, const double at[AXIS_COUNT],
                           Integral *result)
{
    Progress progress;
    progress.axis = axis;
    progress.n_knots = progress.n_new = 0;
    memcpy(progress.at, at, sizeof progress.at);
    const size_t mark = work->n_bins;
    work->n_panels = 0;
    double first[MOST_KNOTS];
    const size_t count = knots_first(work, axis, first);
    for (size_t i = 0; i < count; i++) {
        Knot *knot = add_knot(work, &progress, first[i]);
        if (axis == AXIS_R) {
            line_expect_nothing(work, knot->line);
        }
    }
    refine(work, &progress, FOR_MEANS);
    add_up_knots(work, result->moments);
    note_unfinished_lines(work, axis == AXIS_R ? progress.n_knots : 0);
    if (work->effort.histograms == 0) {
        return;
    }
    choose_knots(work, &progress, FOR_QUANTILES);
    const bool has_more = progress.n_new > 0;
    refine(work, &progress, FOR_QUANTILES);
    for (size_t j = 0; has_more && j < work->n_priors; j++) {
        /* The new knots are a check on the means. */
        Moments *total = &result->moments[j];
        rule_weigh_knots(&work->rule, j);
        total->error = fmax(total->error, fabs(work->rule.weighings[j].log_mass - total->log_mass));
    }
    find_histograms(work, mark, result);
}

// NOLINTEND(misc-no-recursion)

#endif

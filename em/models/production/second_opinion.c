#include "em/models/production/second_opinion.h"

#include "base/words.h"
#include "em/models/production/settings.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static const Quantity COMPARED[] = {QUANTITY_MSY, QUANTITY_DEPLETION, QUANTITY_R, QUANTITY_K};

/* A gap must be too large for Monte Carlo error. */
#define STANDARD_ERRORS 5.0

/* Between the two means, over what is allowed. */
static double excess(const Estimate *integral, const Estimate *estimate, Quantity q, double matters)
{
    const Summary *exact = &integral->scalars[q].summary;
    const double allowed = fmax(matters, STANDARD_ERRORS / sqrt(estimate->ess)) * exact->sd +
                           fmax(integral->mean_error, DEFAULT_TOLERANCE) * exact->mean;
    return fabs(estimate->scalars[q].summary.mean - exact->mean) / allowed;
}

static void compare(const Estimate *integral, double matters, Estimate *estimate)
{
    if (integral->mean_error >= HOPELESS_ERROR) {
        estimate->status = FIT_IMPRECISE;
        estimate_doubt(estimate, WARNING_NARROW_PEAK,
                       "The posterior may have a peak that is too narrow to integrate, and that "
                       "chains are unlikely to find. " PRODUCTION_REMEDY);
        return;
    }
    Quantity worst = COMPARED[0];
    for (const Quantity *q = COMPARED; q < COMPARED + COUNT_OF(COMPARED); q++) {
        worst = excess(integral, estimate, *q, matters) > excess(integral, estimate, worst, matters)
                    ? *q
                    : worst;
    }
    if (!(excess(integral, estimate, worst, matters) > 1)) {
        return;
    }
    estimate->status = FIT_NOT_CONVERGED;
    estimate_doubt(estimate, WARNING_MISSED_PEAK,
                   "The chains agree, but have missed a part of the posterior: their mean "
                   "of %s is %s, where integration gives %s. Use --engine quadrature.",
                   QUANTITY_LABELS[worst],
                   number_rounded(estimate->scalars[worst].summary.mean, 4).text,
                   number_rounded(integral->scalars[worst].summary.mean, 4).text);
}

bool second_opinion(const FitRequest *request, double matters, Workspace *workspace,
                    Estimate *estimate, Error *error)
{
    if (estimate->status != FIT_OK) {
        return true;
    }
    Model model = *request->model;
    model.estimator = &QUADRATURE;
    model.means_only = true;
    memset(model.chosen, 0, sizeof model.chosen);
    production_settings(&model)->tolerance = DEFAULT_TOLERANCE;
    const FitRequest means = {request->data,   &model,       request->r_priors, 1,
                              request->stream, DETAIL_SCORES};
    Estimate *integral = malloc(sizeof *integral);
    if (integral == NULL) {
        return FAIL_MEMORY(error);
    }
    const bool ok = estimator_fit(&means, workspace, integral, error);
    if (ok) {
        compare(integral, matters, estimate);
    }
    free(integral);
    return ok;
}

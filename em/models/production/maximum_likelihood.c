/* The point of highest likelihood. The priors serve only as its bounds. */
#include "em/models/production/maximum_likelihood.h"

#include "em/models/production/describe.h"
#include "em/models/production/peak.h"
#include "stock/estimate_builder.h"

#include <math.h>
#include <stdlib.h>

/* An index is exactly fitted once its q and the model's parameters are as many as its values. */
static void doubt_short_indices(const Surface *surface, size_t n_free, Estimate *estimate)
{
    for (size_t k = 0; k < surface->n_indices; k++) {
        const SurfaceIndex *index = &surface->index[k];
        if (index->count <= n_free + 1) {
            estimate_doubt(estimate, WARNING_SHORT_INDEX,
                           "%s has only %zu values, which %zu parameters may fit exactly, so "
                           "the highest likelihood can be anywhere. Use --engine quadrature.",
                           estimate->data->names[index->which], index->count, n_free + 1);
        }
    }
}

static void doubt_peak(const PeakFinding *finding, Estimate *estimate)
{
    const bool is_narrow = finding->status == FIT_IMPRECISE;
    if (finding->status != FIT_OK) {
        estimate_doubt(
            estimate, is_narrow ? WARNING_NARROW_PEAK : WARNING_NOT_CONVERGED,
            "%s. " PRODUCTION_REMEDY,
            is_narrow
                ? "The likelihood is higher for a stock that is too near collapse to be computed"
                : "The search for the highest likelihood did not finish");
    } else if (finding->is_near_collapse || finding->peak.at[AXIS_R] > 1) {
        estimate_doubt(
            estimate, finding->is_near_collapse ? WARNING_NEAR_COLLAPSE : WARNING_R_ABOVE_ONE,
            "%s. The likelihood can have many narrow peaks there, "
            "and this may not be the highest. " PRODUCTION_REMEDY,
            finding->is_near_collapse ? "The best stock only just survives its catches"
                                      : "With an r above 1, the best stock can overshoot");
    }
}

static bool describe(const Surface *surface, const PeakFinding *finding, const Model *model,
                     const Distribution *r, Estimate *estimate, Arena *arena, Error *error)
{
    const Peak *peak = &finding->peak;
    estimate->provenance = FROM_MODE;
    estimate->mode = finding->search;
    estimate->chains = estimate->length = 1;
    if (!production_begin(model, r, surface, estimate, arena, error)) {
        return false;
    }
    const double *at = peak->at;
    production_record(surface,
                      (ProductionPoint){{at[AXIS_R], at[AXIS_SHAPE], at[AXIS_START]}, peak->k},
                      NULL, 0, estimate);
    for (size_t i = 0; i < estimate->n_scalars; i++) {
        estimate->scalars[i].prior = NULL;
    }
    estimate->description =
        arena_printf(arena, error, "%s as bounds, by maximum likelihood", estimate->description);
    return estimate->description != NULL;
}

static bool report(const Surface *surface, const PeakFinding *finding, const FitRequest *request,
                   const Distribution *r, Estimate *estimate, Arena *arena, Error *error)
{
    if (finding->status == FIT_FAILED) {
        estimate_fail_to_supply(estimate);
        return true;
    }
    estimate->status = finding->status;
    const Peak *peak = &finding->peak;
    double values[QUANTITY_COUNT];
    surface_quantities(surface, peak->at, peak->k, peak->depletion, peak->fished_depletion, values);
    for (Quantity q = 0; q < QUANTITY_COUNT; q++) {
        estimate->scalars[q].summary = summary_of_point(values[q]);
    }
    doubt_peak(finding, estimate);
    doubt_short_indices(surface, finding->n_free, estimate);
    return describe(surface, finding, request->model, r, estimate, arena, error);
}

static bool fit(const FitRequest *request, Workspace *workspace, Estimate *estimates, Error *error)
{
    /* With these, the kernel's density is the profile likelihood, S^(-n/2). The rate keeps a
     * perfect fit finite. */
    Model flat = *request->model;
    flat.k.family = FAMILY_LOGUNIFORM;
    flat.precision = (Distribution){FAMILY_GAMMA, 0.5, 1e-9, .hi = INFINITY};
    production_settings(&flat)->log_q = UNBOUNDED_LOG_Q;
    Surface *surface = malloc(sizeof *surface);
    if (surface == NULL) {
        return FAIL_MEMORY(error);
    }
    const bool allows_k = surface_init(surface, request->data, &flat, MIN_INDEX_POINTS);
    bool ok = true;
    for (size_t j = 0; ok && j < request->n_priors; j++) {
        const Distribution *r = &request->r_priors[j];
        PeakFinding finding = {.status = FIT_FAILED};
        ok = (!allows_k || peak_find(surface, &flat, r, &finding, error)) &&
             report(surface, &finding, request, r, &estimates[j], &workspace->arena, error);
    }
    free(surface);
    return ok;
}

static bool check(const FitRequest *request, Arena *arena, Estimate *estimate, Error *error)
{
    (void)arena;
    (void)estimate;
    const Observations *data = request->data;
    for (size_t k = 0; k < data->n_indices; k++) {
        if (observations_index_points(data, k) < MIN_INDEX_POINTS) {
            return FAIL_INPUT(error,
                              "maximum likelihood would fit the two values of %s exactly, and "
                              "ignore the other indices; add --drop-indices %s, or use --engine "
                              "quadrature",
                              data->names[k], word_for_shell(data->names[k]).text);
        }
    }
    return true;
}

const Estimator MAXIMUM_LIKELIHOOD = {
    "ml",           PRODUCTION_ROW, .lacks_intervals = true, .configure = production_configure,
    .check = check, .fit = fit};

Model maximum_likelihood_model(const Model *like)
{
    Model model = *like;
    model.estimator = &MAXIMUM_LIKELIHOOD;
    model_put_size_on_k(&model);
    if (like->estimator->keys != PRODUCTION_KEYS) {
        *production_settings(&model) = (ProductionSettings){.cpu = CPU_AUTO};
    }
    if (model.shape.is_on_m) {
        model.shape = (ShapePrior){distribution_fixed(shape_median(model.shape)), false};
    }
    return model;
}

/* The best ridge point over a grid of the axes, then Nelder-Mead in double precision, restarted
 * until it stops improving. Each free parameter is lo + (hi - lo) sin^2(angle), so that the
 * search is unbounded and can still end on a bound. */
#include "em/production/maximum_likelihood.h"

#include "em/inference/estimate_builder.h"
#include "em/production/describe.h"
#include "em/production/quadrature/ridge.h"

#include <gsl/gsl_errno.h>
#include <gsl/gsl_multimin.h>
#include <stdlib.h>

enum { DIMENSIONS = AXIS_COUNT + 1, R_STEPS = 48, OTHER_STEPS = 5, RESTARTS = 20, STEPS = 3000 };

typedef struct {
    Surface surface;
    Points points;
    RidgeLine lines[R_STEPS * OTHER_STEPS * OTHER_STEPS];
    double lo[DIMENSIONS], hi[DIMENSIONS]; /* the axes, then log K */
    double x[DIMENSIONS];
    size_t free[DIMENSIONS];
    size_t n_free;
} Search;

static double deviance(const gsl_vector *angles, void *context)
{
    Search *search = context;
    for (size_t i = 0; i < search->n_free; i++) {
        const size_t d = search->free[i];
        const double sine = sin(gsl_vector_get(angles, i));
        search->x[d] = search->lo[d] + (search->hi[d] - search->lo[d]) * sine * sine;
    }
    for (Axis axis = 0; axis < AXIS_COUNT; axis++) {
        search->points.at[axis][0] = search->x[axis];
    }
    search->points.log_k[0] = search->x[AXIS_COUNT];
    KERNEL_DOUBLE.evaluate(&search->surface, &search->points, 1);
    return -2 * search->points.log_density[0];
}

static void start_on_ridge(Search *search, const Kernel *kernel)
{
    size_t steps[AXIS_COUNT];
    size_t count = 1;
    for (Axis axis = 0; axis < AXIS_COUNT; axis++) {
        const size_t usual = axis == AXIS_R ? R_STEPS : OTHER_STEPS;
        steps[axis] = search->hi[axis] > search->lo[axis] ? usual : 1;
        count *= steps[axis];
    }
    for (size_t l = 0; l < count; l++) {
        size_t rest = l;
        for (Axis axis = 0; axis < AXIS_COUNT; axis++) {
            const double u = ((double)(rest % steps[axis]) + 0.5) / (double)steps[axis];
            search->lines[l].at[axis] =
                search->lo[axis] + (search->hi[axis] - search->lo[axis]) * u * u;
            rest /= steps[axis];
        }
    }
    ridge_find(kernel, &search->surface, ANCHOR_PEAK, search->lines, count);
    const RidgeLine *best = search->lines;
    for (size_t l = 1; l < count; l++) {
        best = search->lines[l].log_peak > best->log_peak ? &search->lines[l] : best;
    }
    search->n_free = 0;
    for (size_t d = 0; d < DIMENSIONS; d++) {
        search->x[d] = d < AXIS_COUNT ? best->at[d] : best->centre;
        if (search->hi[d] > search->lo[d]) {
            search->free[search->n_free++] = d;
        }
    }
}

/* Leaves the best point in search->x and its depletion in the first lane. */
static FitStatus descend(Search *search, gsl_multimin_fminimizer *simplex)
{
    double angles[DIMENSIONS];
    double sizes[DIMENSIONS];
    for (size_t i = 0; i < search->n_free; i++) {
        const size_t d = search->free[i];
        const double u = (search->x[d] - search->lo[d]) / (search->hi[d] - search->lo[d]);
        angles[i] = asin(sqrt(fmin(fmax(u, 0), 1)));
        sizes[i] = 0.02;
    }
    gsl_vector_view start = gsl_vector_view_array(angles, search->n_free);
    gsl_vector_view size = gsl_vector_view_array(sizes, search->n_free);
    gsl_multimin_function function = {deviance, search->n_free, search};
    double best = deviance(&start.vector, search);
    for (size_t restart = 0; restart < RESTARTS; restart++) {
        int status = gsl_multimin_fminimizer_set(simplex, &function, &start.vector, &size.vector);
        for (size_t i = 0; status == GSL_SUCCESS && i < STEPS && simplex->size > 1e-7; i++) {
            status = gsl_multimin_fminimizer_iterate(simplex);
        }
        if (status != GSL_SUCCESS || gsl_vector_memcpy(&start.vector, simplex->x) != GSL_SUCCESS) {
            return FIT_FAILED;
        }
        const double reached = deviance(&start.vector, search);
        if (reached > best - 1e-4) {
            return FIT_OK;
        }
        best = reached;
    }
    return FIT_NOT_CONVERGED;
}

static bool maximise(Search *search, const Model *model, const Distribution *r, Estimate *estimate,
                     Error *error)
{
    const Distribution *priors[AXIS_COUNT] = {r, &model->shape.prior, &model->initial_depletion};
    for (size_t d = 0; d < DIMENSIONS; d++) {
        search->lo[d] = d < AXIS_COUNT ? priors[d]->lo : search->surface.log_k_lo;
        search->hi[d] = d < AXIS_COUNT ? priors[d]->hi : search->surface.log_k_hi;
    }
    start_on_ridge(search, kernel_select(production_settings(model)->cpu));
    gsl_multimin_fminimizer *simplex =
        gsl_multimin_fminimizer_alloc(gsl_multimin_fminimizer_nmsimplex2, search->n_free);
    if (simplex == NULL) {
        return FAIL_MEMORY(error);
    }
    estimate->status = descend(search, simplex);
    gsl_multimin_fminimizer_free(simplex);
    double values[QUANTITY_COUNT];
    surface_quantities(&search->surface, search->x, search->x[AXIS_COUNT],
                       search->points.depletion[0], search->points.fished_depletion[0], values);
    for (Quantity q = 0; estimate->status != FIT_FAILED && q < QUANTITY_COUNT; q++) {
        estimate->scalars[q].summary = summary_of_point(values[q]);
    }
    return true;
}

static bool describe(const Search *search, const Model *model, const Distribution *r,
                     Estimate *estimate, Arena *arena, Error *error)
{
    estimate->provenance = FROM_MODE;
    estimate->mode = (ModeSearch){1, 1, search->points.log_density[0]};
    estimate->chains = estimate->length = 1;
    if (!production_begin(model, r, &search->surface, estimate, arena, error)) {
        return false;
    }
    const double *x = search->x;
    production_record(&search->surface,
                      (ProductionPoint){{x[AXIS_R], x[AXIS_SHAPE], x[AXIS_START]}, x[AXIS_COUNT]},
                      NULL, 0, estimate);
    for (size_t i = 0; i < estimate->n_scalars; i++) {
        estimate->scalars[i].prior = NULL;
    }
    estimate->description =
        arena_printf(arena, error, "%s as bounds, by maximum likelihood", estimate->description);
    return estimate->description != NULL && production_summarise(estimate, error);
}

static bool fit(const FitRequest *request, Workspace *workspace, Estimate *estimates, Error *error)
{
    /* With these, the kernel's density is the profile likelihood, S^(-n/2). The rate keeps a
     * perfect fit finite. */
    Model flat = *request->model;
    flat.k.family = FAMILY_LOGUNIFORM;
    flat.precision = (Distribution){FAMILY_GAMMA, 0.5, 1e-9, .hi = INFINITY};
    production_settings(&flat)->log_q = UNBOUNDED_LOG_Q;
    Search *search = malloc(sizeof *search);
    bool ok = search != NULL || FAIL_MEMORY(error);
    const bool feasible =
        ok && surface_init(&search->surface, request->data, &flat, MIN_INDEX_POINTS);
    for (size_t j = 0; ok && feasible && j < request->n_priors; j++) {
        const Distribution *r = &request->r_priors[j];
        ok = maximise(search, &flat, r, &estimates[j], error);
        if (ok && request->detail != DETAIL_SCORES && estimates[j].status != FIT_FAILED) {
            ok = describe(search, request->model, r, &estimates[j], &workspace->arena, error);
        }
    }
    free(search);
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

const Estimator MAXIMUM_LIKELIHOOD = {"ml", PRODUCTION_ROW, .configure = production_configure,
                                      .check = check, .fit = fit};

Model maximum_likelihood_model(const Model *like)
{
    Model model = *like;
    model.estimator = &MAXIMUM_LIKELIHOOD;
    if (like->estimator->keys != PRODUCTION_KEYS) {
        *production_settings(&model) = (ProductionSettings){.cpu = CPU_AUTO};
    }
    if (model.shape.is_on_m) {
        model.shape = (ShapePrior){distribution_fixed(shape_median(model.shape)), false};
    }
    return model;
}

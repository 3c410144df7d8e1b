/* The best ridge point over a grid of the axes, then Nelder-Mead in double precision, restarted
 * until it stops improving. Each free parameter is lo + (hi - lo) sin^2(angle), so that the
 * search is unbounded and can still end on a bound. */
#include "em/production/maximum_likelihood.h"

#include "em/inference/estimate_builder.h"
#include "em/production/describe.h"
#include "em/production/quadrature/integration.h"

#include <gsl/gsl_errno.h>
#include <gsl/gsl_multimin.h>
#include <stdlib.h>
#include <string.h>

enum { DIMENSIONS = AXIS_COUNT + 1, R_STEPS = 48, OTHER_STEPS = 5, RESTARTS = 20, STEPS = 3000 };

#define COLLAPSED_DEVIANCE 1e100 /* GSL needs a finite one */

typedef struct {
    Surface surface;
    Points points;
    Surface sharpened;                     /* its likelihood is a high power of the other's */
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
    search->points.k[0] = exp(search->x[AXIS_COUNT]);
    KERNEL_DOUBLE.usual->evaluate(&search->surface, &search->points, 1);
    return fmin(-2 * search->points.log_likelihood[0], COLLAPSED_DEVIANCE);
}

static void place_on_grid(const Search *search, const size_t *steps, size_t line, double *at)
{
    for (Axis axis = 0; axis < AXIS_COUNT; axis++) {
        const double u = ((double)(line % steps[axis]) + 0.5) / (double)steps[axis];
        at[axis] = search->lo[axis] + (search->hi[axis] - search->lo[axis]) * u * u;
        line /= steps[axis];
    }
}

/* On each line of a grid, the median of the sharpened likelihood is close to the peak. False if no
 * stock survives. */
static bool start_on_ridge(Search *search, Integration *work)
{
    size_t steps[AXIS_COUNT];
    size_t count = 1;
    for (Axis axis = 0; axis < AXIS_COUNT; axis++) {
        const size_t usual = axis == AXIS_R ? R_STEPS : OTHER_STEPS;
        steps[axis] = search->hi[axis] > search->lo[axis] ? usual : 1;
        count *= steps[axis];
    }
    double best = -INFINITY;
    Points *points = &search->points;
    for (size_t line = 0; line < count; line++) {
        double at[1][AXIS_COUNT];
        place_on_grid(search, steps, line, at[0]);
        work->kernel->integrator->locate(work, (const double(*)[AXIS_COUNT])at, &(double){0.5}, 1,
                                         points->k);
        for (Axis axis = 0; axis < AXIS_COUNT; axis++) {
            points->at[axis][0] = at[0][axis];
        }
        KERNEL_DOUBLE.usual->evaluate(&search->surface, points, 1);
        if (points->log_likelihood[0] > best) {
            best = points->log_likelihood[0];
            memcpy(search->x, at[0], sizeof at[0]);
            search->x[AXIS_COUNT] = log(points->k[0]);
        }
    }
    return best > -INFINITY;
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

/* Whether a better fit lies too near the collapse for the search to reach it. */
static bool is_beaten_beyond_doubles(const Search *search, const Integration *work)
{
    const double power = search->sharpened.exponent / search->surface.exponent;
    double share = 0;
    unfinished_search(work, &(double){power * search->points.log_likelihood[0]}, &share);
    return share == 1;
}

static bool maximise(Search *search, const Model *model, const Distribution *r, Integration *work,
                     Estimate *estimate, Error *error)
{
    const Distribution *priors[AXIS_COUNT] = {r, &model->shape.prior, &model->initial_depletion};
    search->n_free = 0;
    for (size_t d = 0; d < DIMENSIONS; d++) {
        search->lo[d] = d < AXIS_COUNT ? priors[d]->lo : log(search->surface.k_lo);
        search->hi[d] = d < AXIS_COUNT ? priors[d]->hi : log(search->surface.k_hi);
        if (search->hi[d] > search->lo[d]) {
            search->free[search->n_free++] = d;
        }
    }
    integration_begin(work, &search->sharpened, model, r, 1,
                      &(Effort){DEFAULT_TOLERANCE, .crowding = 1, .is_thorough = true});
    if (!start_on_ridge(search, work)) {
        return true;
    }
    gsl_multimin_fminimizer *simplex =
        gsl_multimin_fminimizer_alloc(gsl_multimin_fminimizer_nmsimplex2, search->n_free);
    if (simplex == NULL) {
        return FAIL_MEMORY(error);
    }
    estimate->status = descend(search, simplex);
    gsl_multimin_fminimizer_free(simplex);
    if (estimate->status == FIT_OK && is_beaten_beyond_doubles(search, work)) {
        estimate->status = FIT_IMPRECISE;
    }
    double values[QUANTITY_COUNT];
    surface_quantities(&search->surface, search->x, exp(search->x[AXIS_COUNT]),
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
    estimate->mode = (ModeSearch){1, 1, search->points.log_likelihood[0]};
    estimate->chains = estimate->length = 1;
    if (!production_begin(model, r, &search->surface, estimate, arena, error)) {
        return false;
    }
    const double *x = search->x;
    production_record(
        &search->surface,
        (ProductionPoint){{x[AXIS_R], x[AXIS_SHAPE], x[AXIS_START]}, exp(x[AXIS_COUNT])}, NULL, 0,
        estimate);
    for (size_t i = 0; i < estimate->n_scalars; i++) {
        estimate->scalars[i].prior = NULL;
    }
    estimate->description =
        arena_printf(arena, error, "%s as bounds, by maximum likelihood", estimate->description);
    return estimate->description != NULL && production_summarise(estimate, error) &&
           (estimate->status != FIT_IMPRECISE ||
            estimate_doubt(estimate, arena, error,
                           "The likelihood is higher for a stock that is too near collapse to be "
                           "computed. Narrow the bounds on r to what is plausible, or use a model "
                           "with process error, such as --config jabba."));
}

/* At this power, a thin peak outweighs a broad one unless it is within 1% of its sum of squares. */
static void sharpen(const Surface *surface, Surface *sharpened)
{
    const double exponent = 1000;
    *sharpened = *surface;
    for (size_t k = 0; k < surface->n_indices; k++) {
        sharpened->index[k].exponent *= exponent / surface->exponent;
    }
    sharpened->exponent = exponent;
    sharpened->smooth_log_likelihood *= exponent / surface->exponent;
}

static bool fit(const FitRequest *request, Workspace *workspace, Estimate *estimates, Error *error)
{
    /* With these, the kernel's density is the profile likelihood, S^(-n/2). The rate keeps a
     * perfect fit finite. */
    Model flat = *request->model;
    flat.k.family = FAMILY_LOGUNIFORM;
    flat.precision = (Distribution){FAMILY_GAMMA, 0.5, 1e-9, .hi = INFINITY};
    production_settings(&flat)->log_q = UNBOUNDED_LOG_Q;
    Search *search = calloc(1, sizeof *search);
    Integration *work = search != NULL ? integration_new(error) : NULL;
    bool ok = work != NULL || FAIL_MEMORY(error);
    const bool allows_k =
        ok && surface_init(&search->surface, request->data, &flat, MIN_INDEX_POINTS);
    if (allows_k) {
        sharpen(&search->surface, &search->sharpened);
    }
    for (size_t j = 0; ok && j < request->n_priors; j++) {
        const Distribution *r = &request->r_priors[j];
        ok = !allows_k || maximise(search, &flat, r, work, &estimates[j], error);
        if (ok && estimates[j].status == FIT_FAILED) {
            ok = estimate_fail_to_supply(&estimates[j], &workspace->arena, error);
        } else if (ok && request->detail != DETAIL_SCORES) {
            ok = describe(search, request->model, r, &estimates[j], &workspace->arena, error);
        }
    }
    integration_free(work);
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

const Estimator MAXIMUM_LIKELIHOOD = {
    "ml",           PRODUCTION_ROW, .lacks_intervals = true, .configure = production_configure,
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

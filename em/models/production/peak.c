/* Beside the collapse the likelihood is a ridge too thin for a simplex to follow. So the search is
 * on the profile likelihood, in which K is at its best for each r, p and first depletion: first a
 * grid, and then Nelder-Mead from each of its highest hills. Only the last climb moves K freely. */
#include "em/models/production/peak.h"

#include "em/models/production/quadrature/integration.h"

#include <gsl/gsl_errno.h>
#include <gsl/gsl_multimin.h>
#include <stdlib.h>
#include <string.h>

enum { LOG_K = AXIS_COUNT, DIMENSIONS };

/* The lines of the grid along the first free axis and along each other, by the number of free axes.
 */
static const size_t GRID_STEPS[AXIS_COUNT + 1][2] = {{1, 1}, {128, 1}, {64, 9}, {48, 7}};
enum { MOST_LINES = 48 * 7 * 7, HILLS = 8 };

#define LOG_SAME_PEAK 0.1        /* a rough climb ends within this of its top */
#define COLLAPSED_DEVIANCE 1e100 /* GSL needs a finite one */

typedef struct {
    const Surface *surface;
    Surface sharpened; /* its likelihood is a high power of the other's */
    Integration *work;
    Points points;
    double lo[DIMENSIONS], hi[DIMENSIONS];
    size_t free[DIMENSIONS]; /* the free axes, then log K */
    size_t n_axes;
    size_t steps[AXIS_COUNT];
    Peak grid[MOST_LINES];
} Search;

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

static void evaluate(Search *search, Peak *peaks, size_t count)
{
    Points *points = &search->points;
    for (size_t i = 0; i < count; i++) {
        for (Axis axis = 0; axis < AXIS_COUNT; axis++) {
            points->at[axis][i] = peaks[i].at[axis];
        }
        points->k[i] = peaks[i].k;
    }
    search->work->kernel->precise->evaluate(search->surface, points, count);
    for (size_t i = 0; i < count; i++) {
        peaks[i].log_likelihood = points->log_likelihood[i];
        peaks[i].depletion = points->depletion[i];
        peaks[i].fished_depletion = points->fished_depletion[i];
    }
}

/* Moves each K to the median of its line's sharpened likelihood, which is close to the best. */
static void profile(Search *search, Peak *peaks, size_t count)
{
    for (size_t first = 0; first < count; first += LINE_BATCH) {
        const size_t n = count - first < LINE_BATCH ? count - first : LINE_BATCH;
        double at[LINE_BATCH][AXIS_COUNT];
        double shares[LINE_BATCH];
        double k[LINE_BATCH];
        for (size_t i = 0; i < n; i++) {
            memcpy(at[i], peaks[first + i].at, sizeof at[i]);
            shares[i] = 0.5;
        }
        search->work->kernel->integrator->locate(search->work, (const double(*)[AXIS_COUNT])at,
                                                 shares, n, k);
        for (size_t i = 0; i < n; i++) {
            peaks[first + i].k = isnan(k[i]) ? search->surface->k_hi : k[i];
        }
        evaluate(search, peaks + first, n);
    }
}

/* It has the ends of each axis, and is as even as the quadrature's knots. Returns its size. */
static size_t lay_grid(Search *search)
{
    size_t count = 1;
    for (Axis axis = 0; axis < AXIS_COUNT; axis++) {
        const bool is_free = search->hi[axis] > search->lo[axis];
        search->steps[axis] = is_free ? GRID_STEPS[search->n_axes][axis != search->free[0]] : 1;
        count *= search->steps[axis];
    }
    for (size_t line = 0; line < count; line++) {
        size_t rest = line;
        for (Axis axis = 0; axis < AXIS_COUNT; axis++) {
            const size_t steps = search->steps[axis];
            const double share = steps > 1 ? (double)(rest % steps) / (double)(steps - 1) : 0;
            const double lo = search->lo[axis];
            const double hi = search->hi[axis];
            const double shifted = lo + AXIS_OFFSETS[axis];
            const double rise = shifted * expm1(share * log1p((hi - lo) / shifted));
            search->grid[line].at[axis] = fmin(lo + rise, hi);
            rest /= steps;
        }
    }
    return count;
}

/* Whether a line of the grid is higher than its neighbours. Of equals, the first counts. */
static bool is_hill(const Search *search, size_t line)
{
    const Peak *own = &search->grid[line];
    size_t stride = 1;
    for (Axis axis = 0; axis < AXIS_COUNT; stride *= search->steps[axis++]) {
        const size_t place = line / stride % search->steps[axis];
        if (place > 0 && (own - stride)->log_likelihood >= own->log_likelihood) {
            return false;
        }
        if (place + 1 < search->steps[axis] && own[stride].log_likelihood > own->log_likelihood) {
            return false;
        }
    }
    return own->log_likelihood > -INFINITY;
}

/* The highest of the grid's hills, in falling order. Returns their number. */
static size_t find_hills(Search *search, Peak hills[HILLS + 1])
{
    const size_t count = lay_grid(search);
    profile(search, search->grid, count);
    size_t n_hills = 0;
    for (size_t line = 0; line < count; line++) {
        if (!is_hill(search, line)) {
            continue;
        }
        size_t place = n_hills;
        for (; place > 0 && hills[place - 1].log_likelihood < search->grid[line].log_likelihood;
             place--) {
            hills[place] = hills[place - 1];
        }
        hills[place] = search->grid[line];
        n_hills += n_hills < HILLS ? 1 : 0;
    }
    return n_hills;
}

/* How one climb goes. Each free parameter is lo + (hi - lo) sin^2(angle), so that the simplex is
 * unbounded and can still end on a bound. */
typedef struct {
    bool moves_k;      /* or else it is on the profile */
    double last_size;  /* of the simplex, in radians */
    size_t most_steps; /* before a restart */
    double least_gain; /* in the log likelihood, that is worth a restart */
} Climb;

static const Climb ROUGH = {false, 1e-3, 100, INFINITY};
static const Climb FINE = {false, 1e-4, 200, 0.02};
static const Climb LAST = {true, 1e-7, 3000, 5e-5};

typedef struct {
    Search *search;
    Peak *peak;
} Climber;

static double deviance(const gsl_vector *angles, void *context)
{
    Search *search = ((Climber *)context)->search;
    Peak *peak = ((Climber *)context)->peak;
    for (size_t i = 0; i < angles->size; i++) {
        const size_t d = search->free[i];
        const double sine = sin(gsl_vector_get(angles, i));
        const double x = search->lo[d] + (search->hi[d] - search->lo[d]) * sine * sine;
        *(d == LOG_K ? &peak->k : &peak->at[d]) = d == LOG_K ? exp(x) : x;
    }
    (angles->size > search->n_axes ? evaluate : profile)(search, peak, 1);
    return fmin(-2 * peak->log_likelihood, COLLAPSED_DEVIANCE);
}

static FitStatus climb_with(Climber climber, Climb how, gsl_multimin_fminimizer *simplex)
{
    enum { RESTARTS = 20 };
    const Search *search = climber.search;
    const size_t n = simplex->x->size;
    double angles[DIMENSIONS];
    double sizes[DIMENSIONS];
    for (size_t i = 0; i < n; i++) {
        const size_t d = search->free[i];
        const double x = d == LOG_K ? log(climber.peak->k) : climber.peak->at[d];
        const double share = (x - search->lo[d]) / (search->hi[d] - search->lo[d]);
        angles[i] = asin(sqrt(fmin(fmax(share, 0), 1)));
        sizes[i] = how.moves_k ? 0.02 : 1 / (double)search->steps[d];
    }
    gsl_vector_view start = gsl_vector_view_array(angles, n);
    gsl_vector_view size = gsl_vector_view_array(sizes, n);
    gsl_multimin_function function = {deviance, n, &climber};
    for (size_t restart = 0; restart < RESTARTS; restart++) {
        const double before = climber.peak->log_likelihood;
        int status = gsl_multimin_fminimizer_set(simplex, &function, &start.vector, &size.vector);
        for (size_t i = 0;
             status == GSL_SUCCESS && i < how.most_steps && simplex->size > how.last_size; i++) {
            status = gsl_multimin_fminimizer_iterate(simplex);
        }
        if (status != GSL_SUCCESS || gsl_vector_memcpy(&start.vector, simplex->x) != GSL_SUCCESS) {
            return FIT_NOT_CONVERGED;
        }
        (void)deviance(&start.vector, &climber);
        if (!(climber.peak->log_likelihood - before > how.least_gain)) {
            return FIT_OK;
        }
    }
    return FIT_NOT_CONVERGED;
}

/* Beside the collapse, rounding alone can undo a climb; the peak then stays where it was. */
static bool climb(Search *search, Climb how, Peak *peak, FitStatus *status, Error *error)
{
    const size_t n = search->n_axes + (how.moves_k ? 1 : 0);
    if (n == 0) {
        return true;
    }
    gsl_multimin_fminimizer *simplex =
        gsl_multimin_fminimizer_alloc(gsl_multimin_fminimizer_nmsimplex2, n);
    if (simplex == NULL) {
        return FAIL_MEMORY(error);
    }
    Peak reached = *peak;
    *status = climb_with((Climber){search, &reached}, how, simplex);
    gsl_multimin_fminimizer_free(simplex);
    *peak = reached.log_likelihood > peak->log_likelihood ? reached : *peak;
    return true;
}

/* The hills are found and climbed with the quick kernel, whose polynomials can misjudge a thin
 * ridge. So they are compared, and the best is finished, with the exact one. */
static bool search_hills(Search *search, PeakFinding *finding, Error *error)
{
    Peak hills[HILLS + 1];
    const size_t n_hills = find_hills(search, hills);
    FitStatus status = FIT_OK;
    for (size_t i = 0; i < n_hills; i++) {
        if (!climb(search, ROUGH, &hills[i], &status, error)) {
            return false;
        }
    }
    search->work->kernel = search->work->kernel->exact;
    profile(search, hills, n_hills);
    Peak *best = &finding->peak;
    for (size_t i = 0; i < n_hills; i++) {
        *best = hills[i].log_likelihood > best->log_likelihood ? hills[i] : *best;
    }
    finding->search.starts = n_hills;
    for (size_t i = 0; i < n_hills; i++) {
        finding->search.agreeing += hills[i].log_likelihood > best->log_likelihood - LOG_SAME_PEAK;
    }
    return best->log_likelihood == -INFINITY ||
           (climb(search, FINE, best, &status, error) &&
            climb(search, LAST, best, &finding->status, error));
}

static bool is_beaten_beyond_doubles(const Search *search, const Peak *peak)
{
    const double power = search->sharpened.exponent / search->surface->exponent;
    double share = 0;
    unfinished_search(search->work, &(double){power * peak->log_likelihood}, &share);
    return share == 1;
}

static void judge(Search *search, PeakFinding *finding)
{
    if (search->work->years_left <= 0) {
        finding->status = FIT_NOT_CONVERGED;
    }
    if (finding->status == FIT_OK && is_beaten_beyond_doubles(search, &finding->peak)) {
        finding->status = FIT_IMPRECISE;
    }
    finding->search.log_density = finding->peak.log_likelihood;
    Peak smaller = finding->peak;
    smaller.k *= 1 - THIN;
    evaluate(search, &smaller, 1);
    finding->is_near_collapse = smaller.log_likelihood == -INFINITY;
}

static void search_begin(Search *search, const Surface *surface, const Model *model,
                         const Distribution *r)
{
    const Distribution *priors[AXIS_COUNT] = {r, &model->shape.prior, &model->initial_depletion};
    for (Axis axis = 0; axis < AXIS_COUNT; axis++) {
        search->lo[axis] = priors[axis]->lo;
        search->hi[axis] = priors[axis]->hi;
        if (search->hi[axis] > search->lo[axis]) {
            search->free[search->n_axes++] = axis;
        }
    }
    search->lo[LOG_K] = log(surface->k_lo);
    search->hi[LOG_K] = log(surface->k_hi);
    search->free[search->n_axes] = LOG_K;
    search->surface = surface;
    sharpen(surface, &search->sharpened);
    integration_begin(search->work, &search->sharpened, model, r, 1,
                      &(Effort){DEFAULT_TOLERANCE, .crowding = 1, .is_thorough = true});
}

bool peak_find(const Surface *surface, const Model *model, const Distribution *r,
               PeakFinding *finding, Error *error)
{
    *finding = (PeakFinding){FIT_FAILED, .peak.log_likelihood = -INFINITY};
    Search *search = calloc(1, sizeof *search);
    if (search == NULL) {
        return FAIL_MEMORY(error);
    }
    search->work = integration_new(error);
    bool ok = search->work != NULL;
    if (ok) {
        search_begin(search, surface, model, r);
        finding->n_free = search->n_axes + 1;
        ok = search_hills(search, finding, error);
    }
    if (ok && finding->status != FIT_FAILED) {
        judge(search, finding);
    }
    integration_free(search->work);
    free(search);
    return ok;
}

#include "tests/support/dense_pilot.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

// NOLINTBEGIN(misc-no-recursion): profiles nest, four deep.

enum { LINES_AT_ONCE = 64, MOST_KNOTS = 400 };

/* The first cells of r, p and the first depletion, and the first step in log K. Above r = 1 a
 * larger stock can overshoot and fall lower, so the K that survive may be several intervals. */
static const double FIRST_CELLS[] = {16, 5, 10};
static const double LOG_K_STEP = 0.4, LOG_K_STEP_ABOVE_1 = 0.1;

/* Shares of a profile's area: what a cell may be unsure of, what one with a collapse may hold, and
 * what is spread evenly in case the pilot has missed something. */
static const double UNSURE = 0.03, AT_COLLAPSE = 0.003, EVEN = 0.003;

/* A peak that is further below the top than this, in log density, holds next to nothing. */
static const double NEAR_TOP = 10;

/* A few times the rounding of log K, and far more than that on the other axes. */
static const double NARROWEST[] = {1e-9, 1e-7, 1e-7, 2e-15};

/* Knots that are wanted. */
typedef struct {
    DensePoint *points;
    DenseProfile **owners;
    size_t count, room;
} Requests;

static void *resize(void *memory, size_t count, size_t size)
{
    void *resized = realloc(memory, count * size);
    if (resized == NULL) {
        abort();
    }
    return resized;
}

static double larger(double a, double b)
{
    return a > b ? a : b;
}

static bool survives(const DenseKnot *knot)
{
    return knot->log_density > -INFINITY;
}

bool dense_pilot_init(DensePilot *pilot, const Observations *data, const Model *model,
                      double fineness)
{
    const double unit = model->k_unit == K_IN_CATCH_UNITS ? observations_max_catch(data) : 1;
    *pilot = (DensePilot){dense_likelihood_new(data, model),
                          {[DENSE_SHAPE] = model->shape.prior, model->initial_depletion, model->k},
                          log(unit),
                          log(fmax(model->k.lo / unit, MIN_K_OVER_CATCH)),
                          log(fmin(model->k.hi / unit, MAX_K_OVER_CATCH)),
                          fineness};
    return pilot->log_k_lo <= pilot->log_k_hi;
}

double dense_log_prior(const DensePilot *pilot, DenseAxis axis, double x)
{
    const Distribution *prior = &pilot->priors[axis];
    if (axis != DENSE_LOG_K) {
        return distribution_log_density(prior, x);
    }
    if (prior->family == FAMILY_LOGUNIFORM) {
        return 0;
    }
    /* dK = K dlog K. Rounding must not put an end of the range outside the prior. */
    const double k = fmin(fmax(exp(x + pilot->log_k_unit), prior->lo), prior->hi);
    return x + distribution_log_density(prior, k);
}

static void request(Requests *requests, DenseProfile *profile, DenseAxis axis, double x)
{
    if (requests->count == requests->room) {
        requests->room = 2 * requests->room + 1024;
        requests->points = resize(requests->points, requests->room, sizeof(DensePoint));
        requests->owners = resize(requests->owners, requests->room, sizeof(DenseProfile *));
    }
    requests->owners[requests->count] = profile;
    requests->points[requests->count] = profile->held;
    requests->points[requests->count++].at[axis] = x;
}

static void request_middle(Requests *requests, DenseProfile *profile, DenseAxis axis, size_t cell)
{
    const DenseKnot *knot = &profile->knots[cell];
    if (knot[1].x - knot[0].x > NARROWEST[axis]) {
        request(requests, profile, axis, (knot[0].x + knot[1].x) / 2);
    }
}

static bool has_knot_near(const DenseProfile *profile, double x, double distance)
{
    for (size_t i = 0; i < profile->count; i++) {
        if (fabs(profile->knots[i].x - x) <= distance) {
            return true;
        }
    }
    return false;
}

/* Even steps, but for r, whose steps are even in its square root. A profile of r may already have
 * knots, from another prior. */
static void request_first(const DensePilot *pilot, Requests *requests, DenseProfile *profile,
                          DenseAxis axis)
{
    const bool is_line = axis == DENSE_LOG_K;
    const double lo = is_line ? pilot->log_k_lo : pilot->priors[axis].lo;
    const double hi = is_line ? pilot->log_k_hi : pilot->priors[axis].hi;
    const double step = profile->held.at[DENSE_R] > 1 ? LOG_K_STEP_ABOVE_1 : LOG_K_STEP;
    const double wanted = is_line ? fmax((hi - lo) / step, 6) : FIRST_CELLS[axis];
    const size_t cells = lo < hi ? (size_t)ceil(wanted * pilot->fineness) : 0;
    for (size_t i = 0; i <= cells; i++) {
        const double share = i == 0 ? 0 : (double)i / (double)cells;
        const double x = i == cells ? hi : lo + (hi - lo) * share * (axis == DENSE_R ? share : 1);
        const double near = i == cells ? 0 : (hi - lo) * share / (double)cells;
        if (!has_knot_near(profile, x, near)) {
            request(requests, profile, axis, x);
        }
    }
    profile->is_done = false;
}

/* Beside the least K that survives, the trajectory changes ever faster. Halving until the lowest P
 * of neighbours is within a small factor makes knots that are about even in log(K/Kmin - 1). */
static void request_toward_collapse(const DensePilot *pilot, Requests *requests, DenseProfile *line)
{
    const double factor = 1 + 1.5 / pilot->fineness;
    for (size_t i = 0; i + 1 < line->count; i++) {
        const double left = line->knots[i].lowest;
        const double right = line->knots[i + 1].lowest;
        if (left > factor * right || right > factor * left) {
            request_middle(requests, line, DENSE_LOG_K, i);
        }
    }
}

/* Points go by the square root of the density, so that the tails get more than their share. */
static double height_of(const DenseProfile *profile, const DenseKnot *knot)
{
    const double below_top = knot->log_density - profile->top;
    return below_top > -100 ? exp(below_top / 2) : 0;
}

/* Returns the area. A new knot's height is NaN. */
static double update_heights(DenseProfile *profile)
{
    DenseKnot *knots = profile->knots;
    double top = -INFINITY;
    for (size_t i = 0; i < profile->count; i++) {
        top = larger(top, knots[i].log_density);
    }
    const double factor = top == profile->top ? 1 : exp((profile->top - top) / 2);
    profile->top = top;
    double area = 0;
    for (size_t i = 0; i < profile->count; i++) {
        knots[i].height =
            isnan(knots[i].height) ? height_of(profile, &knots[i]) : knots[i].height * factor;
        if (i > 0) {
            area += (knots[i].x - knots[i - 1].x) * (knots[i].height + knots[i - 1].height) / 2;
        }
    }
    return area;
}

static bool is_peak(const DenseProfile *profile, size_t i)
{
    const DenseKnot *knot = &profile->knots[i];
    return survives(knot) && (i == 0 || knot->log_density >= knot[-1].log_density) &&
           (i + 1 == profile->count || knot->log_density >= knot[1].log_density);
}

/* How far the log density would climb across a cell, at the slope with which it comes to one end
 * from the knot `outside`. */
static double climb(const DenseKnot *outside, const DenseKnot *end, double width)
{
    const double change = end->log_density - outside->log_density;
    return isfinite(change) ? change * width / fabs(end->x - outside->x) : 0;
}

/* A thin ridge may stand beside any local maximum, however low, while the slopes are steep. It may
 * also stand on a slope, if that would go far above both ends of the cell and come near the top. */
static bool may_hide_peak(const DenseProfile *profile, size_t cell, double rise)
{
    const DenseKnot *left = &profile->knots[cell];
    const DenseKnot *right = left + 1;
    const double width = right->x - left->x;
    const double from_left = cell > 0 ? climb(left - 1, left, width) : 0;
    const double from_right = cell + 2 < profile->count ? climb(right + 1, right, width) : 0;
    if (is_peak(profile, cell) || is_peak(profile, cell + 1)) {
        return larger(larger(from_left, from_right), fabs(climb(left, right, width))) > rise;
    }
    const double reach = larger(left->log_density + from_left, right->log_density + from_right);
    return reach > larger(left->log_density, right->log_density) + 2 * rise &&
           reach > profile->top - NEAR_TOP;
}

static bool is_smooth(const DenseKnot *knot)
{
    return survives(knot) && !knot->is_rough;
}

static void request_for_density(const DensePilot *pilot, Requests *requests, DenseProfile *profile,
                                DenseAxis axis)
{
    const double area = update_heights(profile) / pilot->fineness;
    const Distribution *prior = &pilot->priors[axis];
    for (size_t i = 0; i + 1 < profile->count; i++) {
        const DenseKnot *knot = &profile->knots[i];
        const bool is_outside = axis == DENSE_R && (knot[0].x < prior->lo || knot[1].x > prior->hi);
        if (is_outside || !(is_smooth(knot) || is_smooth(knot + 1))) {
            continue;
        }
        const double allowed = survives(knot) && survives(knot + 1) ? UNSURE : AT_COLLAPSE;
        if (fabs(knot[1].height - knot[0].height) * (knot[1].x - knot[0].x) > allowed * area ||
            may_hide_peak(profile, i, 2 / pilot->fineness)) {
            request_middle(requests, profile, axis, i);
        }
    }
}

static void request_more(const DensePilot *pilot, Requests *requests, DenseProfile *profile,
                         DenseAxis axis)
{
    const size_t before = requests->count;
    if ((double)profile->count < MOST_KNOTS * pilot->fineness) {
        if (axis == DENSE_LOG_K) {
            request_toward_collapse(pilot, requests, profile);
        }
        if (requests->count == before) {
            request_for_density(pilot, requests, profile, axis);
        }
    }
    profile->is_done = requests->count == before;
}

static void insert(const DensePilot *pilot, DenseProfile *profile, DenseAxis axis, DenseKnot knot)
{
    if (profile->count == profile->room) {
        profile->room = 2 * profile->room + (axis == DENSE_LOG_K ? 64 : 1);
        profile->knots = resize(profile->knots, profile->room, sizeof knot);
    }
    knot.log_density = knot.log_inner + dense_log_prior(pilot, axis, knot.x);
    knot.height = NAN;
    size_t i = profile->count++;
    for (; i > 0 && profile->knots[i - 1].x > knot.x; i--) {
        profile->knots[i] = profile->knots[i - 1];
    }
    profile->knots[i] = knot;
}

/* The density is the square of the height. Call it before spread_points. */
static double log_mass(DenseProfile *profile)
{
    (void)update_heights(profile);
    double mass = profile->count == 1 ? 1 : 0;
    for (size_t i = 0; i + 1 < profile->count; i++) {
        const DenseKnot *knot = &profile->knots[i];
        const double a = knot[0].height;
        const double b = knot[1].height;
        mass += (knot[1].x - knot[0].x) * (a * a + a * b + b * b) / 3;
    }
    return profile->top + log(mass);
}

static bool is_rough(const DenseProfile *profile, DenseAxis axis)
{
    for (size_t i = 0; i < profile->count; i++) {
        const DenseKnot *knot = &profile->knots[i];
        if (knot->log_density >= profile->top) {
            const bool is_thin = i + 1 < profile->count && knot[1].x - knot->x < DENSE_ROUNDING;
            return axis == DENSE_LOG_K ? is_thin : knot->is_rough;
        }
    }
    return false;
}

/* Turns heights with this area into a density of points, with an area of 1. */
static void spread_points(DenseProfile *profile, double area)
{
    DenseKnot *knots = profile->knots;
    const double even = area > 0 ? EVEN : 1;
    const double scale = area > 0 ? (1 - even) / area : 0;
    const double range = profile->count > 1 ? knots[profile->count - 1].x - knots[0].x : 1;
    for (size_t i = 0; i < profile->count; i++) {
        knots[i].height = knots[i].height * scale + even / range;
        knots[i].below = 0;
        if (i > 0) {
            const double height = (knots[i].height + knots[i - 1].height) / 2;
            knots[i].below = knots[i - 1].below + (knots[i].x - knots[i - 1].x) * height;
        }
    }
}

static void survey(const DensePilot *pilot, DenseProfile *profiles, size_t count, DenseAxis axis);

static void answer_with_likelihoods(const DensePilot *pilot, const Requests *requests)
{
    DenseOutcome outcomes[256];
    for (size_t i = 0; i < requests->count; i++) {
        const size_t slot = i % COUNT_OF(outcomes);
        const size_t left = requests->count - i;
        if (slot == 0) {
            dense_likelihood(pilot->likelihood, requests->points + i,
                             left < COUNT_OF(outcomes) ? left : COUNT_OF(outcomes), outcomes);
        }
        /* The mean of F/Fmsy needs more points where the stock ends near collapse. */
        const DenseOutcome *outcome = &outcomes[slot];
        const double emphasis = outcome->fished < 0.1 ? -M_LN10 - outcome->log_fished : 0;
        const DenseKnot knot = {requests->points[i].at[DENSE_LOG_K],
                                outcome->log_likelihood + emphasis,
                                .lowest = larger(outcome->lowest, DENSE_COLLAPSE)};
        insert(pilot, requests->owners[i], DENSE_LOG_K, knot);
    }
}

/* Lines of K are not kept, since each of the rule's own lines gets its own profile. */
static void answer_with_profiles(const DensePilot *pilot, const Requests *requests, size_t first,
                                 DenseAxis axis)
{
    DenseProfile inner[LINES_AT_ONCE] = {0};
    size_t count = 0;
    for (; count < LINES_AT_ONCE && first + count < requests->count; count++) {
        inner[count].held = requests->points[first + count];
    }
    survey(pilot, inner, count, axis + 1);
    for (size_t i = 0; i < count; i++) {
        DenseKnot knot = {.x = inner[i].held.at[axis], .log_inner = log_mass(&inner[i])};
        knot.is_rough = is_rough(&inner[i], axis + 1);
        if (axis + 1 == DENSE_LOG_K) {
            dense_profile_free(&inner[i]);
        } else {
            spread_points(&inner[i], update_heights(&inner[i]));
            knot.inner = memcpy(dense_allocate(1, sizeof *inner), &inner[i], sizeof *inner);
        }
        insert(pilot, requests->owners[first + i], axis, knot);
    }
}

/* The profiles are refined together, so that the likelihood gets many points at once. */
static void survey(const DensePilot *pilot, DenseProfile *profiles, size_t count, DenseAxis axis)
{
    Requests requests = {0};
    for (size_t i = 0; i < count; i++) {
        request_first(pilot, &requests, &profiles[i], axis);
    }
    do {
        if (axis == DENSE_LOG_K) {
            answer_with_likelihoods(pilot, &requests);
        }
        for (size_t i = 0; axis != DENSE_LOG_K && i < requests.count; i += LINES_AT_ONCE) {
            answer_with_profiles(pilot, &requests, i, axis);
        }
        requests.count = 0;
        for (size_t i = 0; i < count; i++) {
            if (!profiles[i].is_done) {
                request_more(pilot, &requests, &profiles[i], axis);
            }
        }
    } while (requests.count > 0);
    free(requests.points);
    free(requests.owners);
}

void dense_pilot_lines(const DensePilot *pilot, DenseProfile *lines, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        lines[i].count = 0;
    }
    survey(pilot, lines, count, DENSE_LOG_K);
    for (size_t i = 0; i < count; i++) {
        spread_points(&lines[i], update_heights(&lines[i]));
    }
}

static void change_r_prior(DensePilot *pilot, DenseProfile *profile, const Distribution *prior)
{
    pilot->priors[DENSE_R] = *prior;
    for (size_t i = 0; i < profile->count; i++) {
        DenseKnot *knot = &profile->knots[i];
        knot->log_density = knot->log_inner + dense_log_prior(pilot, DENSE_R, knot->x);
        knot->height = NAN;
    }
}

double dense_pilot_run(DensePilot *pilot, const Distribution *r_priors, size_t n_priors,
                       DenseProfile *profile, double *log_masses)
{
    *profile = (DenseProfile){0};
    for (size_t j = 0; j < n_priors; j++) {
        change_r_prior(pilot, profile, &r_priors[j]);
        survey(pilot, profile, 1, DENSE_R);
    }
    /* At each r, the density of points is the largest that any of the priors wants. */
    double *wanted = dense_allocate(profile->count, sizeof *wanted);
    for (size_t j = 0; j < n_priors; j++) {
        change_r_prior(pilot, profile, &r_priors[j]);
        log_masses[j] = log_mass(profile);
        const double area = update_heights(profile);
        for (size_t i = 0; area > 0 && i < profile->count; i++) {
            wanted[i] = fmax(wanted[i], profile->knots[i].height / area);
        }
    }
    for (size_t i = 0; i < profile->count; i++) {
        profile->knots[i].height = wanted[i];
    }
    free(wanted);
    const double area = update_heights(profile);
    spread_points(profile, area);
    return fmax(area, 1);
}

DensePlace dense_profile_place(const DenseProfile *profile, double share, size_t from)
{
    if (profile->count == 1) {
        return (DensePlace){profile->knots[0].x, 1, 0};
    }
    size_t cell = from;
    while (cell + 2 < profile->count && profile->knots[cell + 1].below < share) {
        cell++;
    }
    /* The area under a straight line is a quadratic in x. */
    const DenseKnot *knot = &profile->knots[cell];
    const double width = knot[1].x - knot[0].x;
    const double a = knot[0].height;
    const double b = knot[1].height;
    const double area = share - knot->below;
    const double least = a < b ? a : b;
    const double height = sqrt(larger(a * a + 2 * (b - a) * area / width, least * least));
    const double x = knot[0].x + 2 * area / (a + height);
    return (DensePlace){x < knot[1].x ? x : knot[1].x, 1 / height, cell};
}

double dense_profile_share(const DenseProfile *profile, double knot)
{
    size_t i = 0;
    while (i + 1 < profile->count && profile->knots[i].x < knot) {
        i++;
    }
    return profile->knots[i].below;
}

void dense_profile_free(DenseProfile *profile)
{
    for (size_t i = 0; i < profile->count; i++) {
        if (profile->knots[i].inner != NULL) {
            dense_profile_free(profile->knots[i].inner);
            free(profile->knots[i].inner);
        }
    }
    free(profile->knots);
}

// NOLINTEND(misc-no-recursion)

#include "tests/support/dense_rule.h"

#include "tests/support/dense_pilot.h"
#include "tests/support/dense_tally.h"

#include <math.h>
#include <stdlib.h>

enum { LINES_AT_ONCE = 64, CANDIDATES = 48 };

/* At the base density: the lines and the window of a quantile, by how many of r, p and the first
 * depletion are free. `audit --rule` measures the errors that these give. */
static const double LINES[] = {256, 600, 1400, 5000};
static const double WINDOWS[] = {0.1, 0.1, 0.25, 0.25};

typedef struct {
    DensePilot pilot;
    DenseProfile profile; /* of r */
    const Distribution *priors;
    size_t n_priors;
    double log_masses[DENSE_PRIORS];
    DenseTally *tally;
} Rule;

/* Point i is at i steps / count, modulo 1. Its shares of r run from `from` to `to`. */
typedef struct {
    size_t count;
    size_t steps[DENSE_AXES];
    double from, to;
} Lattice;

static bool is_free(const Rule *rule, DenseAxis axis)
{
    return axis == DENSE_LOG_K || rule->pilot.priors[axis].family != FAMILY_FIXED;
}

static size_t prime_from(size_t n)
{
    for (size_t factor = 2; factor * factor <= n; factor++) {
        if (n % factor == 0) {
            n++;
            factor = 1;
        }
    }
    return n;
}

/* The sum over a lattice of the product over axes of 1 + 2 pi^2 B2(x) measures its worst error
 * (the criterion P2). This multiplies `products` by one axis's factors, into `out`. */
static double lattice_badness(size_t count, size_t step, const double *products, double *out)
{
    const double unit = 1 / (double)count;
    double sum = 0;
    for (size_t i = 0, place = 0; i < count; i++) {
        const double x = (double)(long)place * unit;
        out[i] = products[i] * (1 + 2 * M_PI * M_PI * (x * x - x + 1.0 / 6));
        sum += out[i];
        place += step - (place + step >= count ? count : 0);
    }
    return sum;
}

static size_t best_step(size_t count, const double *products, double *scratch)
{
    size_t best = 1;
    double least = INFINITY;
    for (int i = 1; i <= CANDIDATES; i++) {
        const size_t step = 1 + (size_t)(fmod(sqrt(i + 0.25) - 0.5, 1) * (double)(count - 1));
        const double badness = lattice_badness(count, step, products, scratch);
        best = badness < least ? step : best;
        least = fmin(badness, least);
    }
    return best;
}

/* The steps are chosen one axis after another. */
static Lattice make_lattice(const Rule *rule, double lines, double from, double to)
{
    Lattice lattice = {.count = prime_from((size_t)lines), .from = from, .to = to};
    double *products = dense_allocate(2 * lattice.count, sizeof *products);
    for (size_t i = 0; i < lattice.count; i++) {
        products[i] = 1;
    }
    bool is_first = true;
    for (DenseAxis axis = 0; axis < DENSE_AXES; axis++) {
        if (is_free(rule, axis)) {
            lattice.steps[axis] =
                is_first ? 1 : best_step(lattice.count, products, products + lattice.count);
            (void)lattice_badness(lattice.count, lattice.steps[axis], products, products);
            is_first = false;
        }
    }
    free(products);
    return lattice;
}

static double lattice_point(const Lattice *lattice, size_t i, DenseAxis axis)
{
    return ((double)(i * lattice->steps[axis] % lattice->count) + 0.5) / (double)lattice->count;
}

/* 3t^2 - 2t^3 makes the integrand vanish at both ends, as a lattice rule needs. It also crowds the
 * points toward r = 0 and toward collapse, where F/Fmsy is large. */
static double eased(double t)
{
    return t * t * (3 - 2 * t);
}

static double eased_slope(double t)
{
    return 6 * t * (1 - t);
}

/* Adds `part` of each coordinate and of its slope. Between two knots, a later coordinate is
 * interpolated between their profiles' places, and so follows a slanting ridge. Each coordinate
 * depends only on its own and earlier shares, so the Jacobian is the product of the slopes. */
// NOLINTNEXTLINE(misc-no-recursion)
static void place_line(const DenseProfile *profile, DenseAxis axis, const double *shares,
                       double part, double *at, double *slopes)
{
    const DensePlace place = dense_profile_place(profile, shares[axis], 0);
    const DenseKnot *knot = &profile->knots[place.cell];
    at[axis] += part * place.x;
    slopes[axis] += part * place.slope;
    if (knot->inner == NULL) {
        return;
    }
    const double along = profile->count > 1 ? (place.x - knot->x) / (knot[1].x - knot->x) : 0;
    place_line(knot->inner, axis + 1, shares, part * (1 - along), at, slopes);
    if (along > 0) {
        place_line(knot[1].inner, axis + 1, shares, part * along, at, slopes);
    }
}

/* Returns the log of the line's weight, without the prior on r. */
static double hold_line(const Rule *rule, const Lattice *lattice, size_t i, DensePoint *held)
{
    double shares[DENSE_AXES] = {0};
    double slopes[DENSE_AXES] = {0};
    for (DenseAxis axis = 0; axis < DENSE_LOG_K; axis++) {
        shares[axis] = eased(lattice_point(lattice, i, axis));
    }
    shares[DENSE_R] = lattice->from + (lattice->to - lattice->from) * shares[DENSE_R];
    *held = (DensePoint){0};
    place_line(&rule->profile, DENSE_R, shares, 1, held->at, slopes);
    double volume = (lattice->to - lattice->from) / (double)lattice->count;
    double log_prior = 0;
    for (DenseAxis axis = 0; axis < DENSE_LOG_K; axis++) {
        if (is_free(rule, axis)) {
            volume *= slopes[axis] * eased_slope(lattice_point(lattice, i, axis));
            log_prior += axis == DENSE_R ? 0 : dense_log_prior(&rule->pilot, axis, held->at[axis]);
        } else {
            held->at[axis] = rule->pilot.priors[axis].a;
        }
    }
    return log(volume) + log_prior;
}

/* Where rounding rules, a point can be any amount above what the pilot saw. */
static double bounded_exp(double x)
{
    return exp(x < 250 ? x : 250);
}

/* Weights are relative to the top of the profile. */
static void weigh_points(const Rule *rule, const DenseProfile *profile, double shift,
                         DenseLine *line)
{
    bool is_unresolved[DENSE_LINE_POINTS];
    DensePlace place = {0};
    for (size_t i = 0; i < DENSE_LINE_POINTS; i++) {
        const double t = ((double)i + shift) / DENSE_LINE_POINTS;
        place = dense_profile_place(profile, eased(t), place.cell);
        const DenseKnot *knot = &profile->knots[place.cell];
        line->points[i] = profile->held;
        line->points[i].at[DENSE_LOG_K] = place.x;
        line->weights[i] = place.slope * eased_slope(t) / DENSE_LINE_POINTS;
        is_unresolved[i] = profile->count > 1 && knot[1].x - knot[0].x < DENSE_ROUNDING;
    }
    dense_likelihood(rule->pilot.likelihood, line->points, DENSE_LINE_POINTS, line->outcomes);
    line->unresolved = 0;
    for (size_t i = 0; i < DENSE_LINE_POINTS; i++) {
        const double log_prior =
            dense_log_prior(&rule->pilot, DENSE_LOG_K, line->points[i].at[DENSE_LOG_K]);
        line->weights[i] *=
            bounded_exp(line->outcomes[i].log_likelihood + log_prior - profile->top);
        line->unresolved += is_unresolved[i] ? line->weights[i] : 0;
    }
}

static void add_line(const Rule *rule, const DenseProfile *profile, double log_weight, double shift)
{
    DenseLine line;
    for (size_t j = 0; j < DENSE_PRIORS; j++) {
        line.factors[j] = 0;
        if (j < rule->n_priors && rule->log_masses[j] > -INFINITY) {
            const double log_prior =
                distribution_log_density(&rule->priors[j], profile->held.at[DENSE_R]);
            line.factors[j] =
                bounded_exp(log_weight + log_prior + profile->top - rule->log_masses[j]);
        }
    }
    weigh_points(rule, profile, shift, &line);
    dense_tally_add(rule->tally, &line);
}

static void add_lattice(const Rule *rule, const Lattice *lattice)
{
    DenseProfile lines[LINES_AT_ONCE] = {0};
    double log_weights[LINES_AT_ONCE];
    for (size_t first = 0; first < lattice->count; first += LINES_AT_ONCE) {
        size_t count = 0;
        for (; count < LINES_AT_ONCE && first + count < lattice->count; count++) {
            log_weights[count] = hold_line(rule, lattice, first + count, &lines[count].held);
        }
        dense_pilot_lines(&rule->pilot, lines, count);
        for (size_t i = 0; i < count; i++) {
            if (lines[i].top > -INFINITY) {
                add_line(rule, &lines[i], log_weights[i],
                         lattice_point(lattice, first + i, DENSE_LOG_K));
            }
        }
    }
    for (size_t i = 0; i < LINES_AT_ONCE; i++) {
        dense_profile_free(&lines[i]);
    }
}

/* The lowest bound of any prior that is above r, or infinity. */
static double next_bound(const Rule *rule, double r)
{
    double next = INFINITY;
    for (size_t j = 0; j < rule->n_priors; j++) {
        const Distribution *prior = &rule->priors[j];
        next = fmin(next, prior->lo > r ? prior->lo : prior->hi > r ? prior->hi : INFINITY);
    }
    return next;
}

/* A prior jumps at its bounds, so each stretch of r between bounds has its own lattice. */
static void add_lattices(const Rule *rule, double lines)
{
    if (!is_free(rule, DENSE_R)) {
        const Lattice lattice = make_lattice(rule, lines, 0, 1);
        add_lattice(rule, &lattice);
        return;
    }
    double r = next_bound(rule, -INFINITY);
    while (isfinite(next_bound(rule, r))) {
        const double from = dense_profile_share(&rule->profile, r);
        r = next_bound(rule, r);
        const double to = dense_profile_share(&rule->profile, r);
        const Lattice lattice = make_lattice(rule, lines * fmax(to - from, 0.05), from, to);
        add_lattice(rule, &lattice);
    }
}

static void integrate(Rule *rule, const Observations *data, unsigned density, DenseFit *fits)
{
    const double breadth = dense_pilot_run(&rule->pilot, rule->priors, rule->n_priors,
                                           &rule->profile, rule->log_masses);
    size_t n_free = 0;
    for (DenseAxis axis = 0; axis < DENSE_LOG_K; axis++) {
        n_free += is_free(rule, axis) ? 1 : 0;
    }
    rule->tally = dense_tally_new(data);
    add_lattices(rule, LINES[n_free] * breadth * pow(4, density));
    for (size_t j = 0; j < rule->n_priors; j++) {
        fits[j] = dense_tally_fit(rule->tally, j, WINDOWS[n_free] / pow(2, density));
        if (!fits[j].survives && rule->log_masses[j] > -INFINITY) {
            fits[j] = (DenseFit){.survives = true, .unresolved = 1};
        }
    }
    free(rule->tally);
    dense_profile_free(&rule->profile);
}

/* Consecutive priors share their lines, unless r is fixed. */
static size_t count_sharing(const Distribution *priors, size_t n_priors)
{
    size_t count = 1;
    while (count < n_priors && count < DENSE_PRIORS && priors[0].family != FAMILY_FIXED &&
           priors[count].family != FAMILY_FIXED) {
        count++;
    }
    return count;
}

void dense_rule(const Observations *data, const Model *model, const Distribution *priors,
                size_t n_priors, unsigned density, DenseFit *fits)
{
    for (size_t j = 0; j < n_priors; j++) {
        fits[j] = (DenseFit){0};
    }
    Rule rule = {0};
    const bool has_k = dense_pilot_init(&rule.pilot, data, model, pow(1.5, density));
    for (size_t first = 0; has_k && first < n_priors; first += rule.n_priors) {
        rule.priors = priors + first;
        rule.n_priors = count_sharing(rule.priors, n_priors - first);
        integrate(&rule, data, density, fits + first);
    }
    free(rule.pilot.likelihood);
}

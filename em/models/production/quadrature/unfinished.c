/* A stock that is held far below Bmsy for long enough can have a ridge wholly within LEAST_GAP of
 * its collapse. That cannot be integrated, but it can be found. Two stocks straddle the collapse.
 * Whenever they have drifted apart, bisection on their depletion brings them together again, and so
 * stands for more digits of K. */
#include "base/solve.h"
#include "em/models/production/quadrature/integration.h"

#include "stock/production.h"

#include <string.h>

/* Two stocks this far apart are close enough for those between them to be interpolated. It is also
 * five times as far as the kernel's polynomials can move the least K. */
#define APART 1e-4

/* Each stage brings them this much closer, which leaves them well above rounding. */
#define NARROWING 1e-6
enum { HALVINGS = 24 }; /* to a sixteenth of that */

/* In u, between the stocks that are tried. */
#define TRIAL_STEP 0.2

/* A ridge may weigh this log more in a mean than its density suggests, since the trials can fall on
 * its flanks and it may be broader in r than the posterior that was found. */
#define LOG_MARGIN 5.0

typedef struct {
    double depletion, k;
} State;

typedef struct {
    const Surface *surface;
    const double *at;
    size_t year; /* that the two have reached */
    State collapses, survives;
    double width;                 /* between them, as it would be in K */
    double depletions[MAX_YEARS]; /* up to that year, and then of the last trial */
} Straddle;

static State state_step(const Straddle *straddle, size_t year, State state)
{
    state.depletion = production_step(straddle->at[AXIS_R], straddle->at[AXIS_SHAPE],
                                      state.depletion, straddle->surface->catches[year] / state.k);
    return state;
}

static State state_between(const Straddle *straddle, double share)
{
    const State a = straddle->collapses;
    const State b = straddle->survives;
    return (State){a.depletion + share * (b.depletion - a.depletion), a.k + share * (b.k - a.k)};
}

static bool trial_survives(double share, void *context)
{
    Straddle *straddle = context;
    State state = state_between(straddle, share);
    size_t year = straddle->year;
    for (; year + 1 < straddle->surface->n_years && state.depletion > PRODUCTION_FLOOR; year++) {
        straddle->depletions[year] = state.depletion;
        state = state_step(straddle, year, state);
    }
    straddle->depletions[year] = state.depletion;
    return state.depletion > PRODUCTION_FLOOR;
}

/* False if they stay together until the history ends, or the lower one collapses. */
static bool drift_apart(Straddle *straddle)
{
    while (fabs(straddle->survives.depletion / straddle->collapses.depletion - 1) < APART) {
        if (straddle->year + 1 == straddle->surface->n_years ||
            straddle->collapses.depletion <= PRODUCTION_FLOOR) {
            return false;
        }
        straddle->depletions[straddle->year] = straddle->survives.depletion;
        straddle->collapses = state_step(straddle, straddle->year, straddle->collapses);
        straddle->survives = state_step(straddle, straddle->year++, straddle->survives);
    }
    return straddle->collapses.depletion > PRODUCTION_FLOOR;
}

/* Brings the two together. Returns the highest log of the likelihood times the distance in K from
 * the collapse, among the stocks passed on the way that are within LEAST_GAP of it. */
static double close_in(Straddle *straddle)
{
    const double lo = solve_bisect(trial_survives, straddle, (Bracket){1, 0}, HALVINGS).fails;
    const double k = straddle->survives.k;
    double best = -INFINITY;
    double hi = 1;
    for (size_t i = 0; hi - lo > NARROWING; i++) {
        hi = lo + (1 - lo) * exp(-TRIAL_STEP * (double)i);
        const double distance = (hi - lo) * straddle->width;
        if (distance < LEAST_GAP * k && trial_survives(hi, straddle)) {
            const double log_likelihood = surface_log_likelihood(
                straddle->surface, k, straddle->depletions, straddle->surface->n_years);
            best = fmax(best, log_likelihood + log(distance));
        }
    }
    const State collapses = state_between(straddle, lo);
    straddle->survives = state_between(straddle, hi);
    straddle->collapses = collapses;
    straddle->width *= hi - lo;
    return best;
}

/* The most that can lie between the two. All those stocks share the years so far. */
static double log_mass_conceivable(const Straddle *straddle)
{
    const Surface *surface = straddle->surface;
    const double k = straddle->survives.k;
    return log(fmin(straddle->width, LEAST_GAP * k)) + surface_log_leeway(surface) +
           surface_log_likelihood(surface, k, straddle->depletions, straddle->year);
}

/* The log mass of a line's ridge beyond LEAST_GAP, without the priors. The search stops when the
 * years that are left could not bring that up to `log_matters`. */
static double ridge_log_mass(const Surface *surface, const Unfinished *line, double log_matters)
{
    const double start = line->at[AXIS_START];
    Straddle straddle = {surface, line->at, .collapses = {start, line->least_k * (1 - APART)},
                         .survives = {start, line->least_k * (1 + APART)},
                         .width = 2 * APART * line->least_k};
    double best = -INFINITY;
    bool is_open = log_mass_conceivable(&straddle) > log_matters && !trial_survives(0, &straddle) &&
                   trial_survives(1, &straddle);
    while (is_open) {
        best = fmax(best, close_in(&straddle));
        is_open = drift_apart(&straddle) && log_mass_conceivable(&straddle) > log_matters;
    }
    return best;
}

/* The sample has every line at first, then every second, and so on. */
static size_t stride_for(size_t n_lines)
{
    size_t stride = 1;
    while (n_lines > stride * MOST_UNFINISHED) {
        stride *= 2;
    }
    return stride;
}

void unfinished_note(Integration *work, const Line *line, double log_k_prior)
{
    const size_t number = work->n_unfinished++;
    const size_t stride = stride_for(number + 1);
    for (size_t i = 0; stride > stride_for(number) && i < MOST_UNFINISHED / 2; i++) {
        work->unfinished[i] = work->unfinished[2 * i];
    }
    if (number % stride == 0) {
        Unfinished *kept = &work->unfinished[number / stride];
        memcpy(kept->at, line->at, sizeof kept->at);
        kept->least_k = line->survives;
        for (size_t j = 0; j < work->n_priors; j++) {
            kept->log_priors[j] = line->log_priors[j] + log_k_prior;
        }
    }
}

void unfinished_search(const Integration *work, const double *log_best, double *shares)
{
    memset(shares, 0, work->n_priors * sizeof *shares);
    const size_t stride = stride_for(work->n_unfinished);
    for (size_t number = 0; number < work->n_unfinished; number += stride) {
        const Unfinished *line = &work->unfinished[number / stride];
        double par[SHARED_PRIORS] = {0}; /* the log mass at which it would equal the best line */
        double least = INFINITY;
        for (size_t j = 0; j < work->n_priors; j++) {
            par[j] = log_best[j] - line->log_priors[j] - LOG_MARGIN;
            least = fmin(least, par[j]);
        }
        const double log_mass =
            ridge_log_mass(work->surface, line, least + log(work->effort.tolerance));
        for (size_t j = 0; j < work->n_priors; j++) {
            shares[j] = fmax(shares[j], exp(fmin(log_mass - par[j], 0)));
        }
    }
}

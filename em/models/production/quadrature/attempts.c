#include "em/models/production/quadrature/attempts.h"

/* Once checks have disagreed twice, the surface has features that knots can miss, and a later
 * agreement could be chance. */
enum { ATTEMPTS = 8, MOST_DISAGREEMENTS = 2 };

/* Three causes each this large would together use all that a quantile is allowed. */
#define LARGE_SHARE 0.4

/* In normal scores: the first spacing of the lines, the same where no outer axis averages their
 * errors, that of the first depletion, and that of p if its first knots do not serve. They are
 * about the widest that pass the audit. */
#define LINE_STEP 0.35
#define LONE_LINE_STEP 0.25
#define START_STEP 0.6
#define OUTER_STEP 1.2

/* On an even staircase the error is half of what a null rule shows, and the rest allows for uneven
 * stairs. The first knots of a lone axis, or of the first depletion, are the most uneven. */
#define NULL_SHARE 0.7
#define FIRST_NULL_SHARE 1.2

/* Bins of 0.8% leave 0.1% in a smooth quantile. Depletion piles up below 1, and has twice as many.
 */
enum { BINS_PER_UNIT = 128 };

/* A check has this many times the knots of the attempt before, which puts them all in new places.
 */
#define CHECK_CROWDING 1.5

/* Where a needle may hide, a check has this many times the lines, by the number of free axes. With
 * r alone they are 1.7% apart, which is about the width of the needles that have been met. */
static const double NEEDLE_CROWDING[AXIS_COUNT + 1] = {1, 8, 3, 1};

static Effort first_effort(const Model *model)
{
    const double tolerance = production_settings(model)->tolerance;
    const double coarseness = fmin(sqrt(tolerance / DEFAULT_TOLERANCE), 1);
    const bool has_free_start = model->initial_depletion.family != FAMILY_FIXED;
    const bool is_lone = model->shape.prior.family == FAMILY_FIXED && !has_free_start;
    Effort effort = {tolerance,
                     .steps = {(is_lone ? LONE_LINE_STEP : LINE_STEP) * coarseness, INFINITY,
                               has_free_start ? START_STEP * coarseness : INFINITY},
                     .null_share = is_lone || has_free_start ? FIRST_NULL_SHARE : NULL_SHARE,
                     .crowding = 1};
    for (size_t q = 0; q < COUNT_OF(MEASURE_OF); q++) {
        effort.chosen[MEASURE_OF[q]] = model->chosen[q];
    }
    for (Measure m = 0; m < MEASURE_COUNT; m++) {
        const double usual = m == MEASURE_DEPLETION ? 2 * BINS_PER_UNIT : BINS_PER_UNIT;
        effort.bins_per_unit[m] = fmin(ceil(usual / coarseness), MOST_BINS_PER_UNIT);
    }
    return effort;
}

/* The largest errors of the outcomes that are not precise, over what is allowed. */
typedef struct {
    double in_means, in_quantiles[CAUSE_COUNT];
    unsigned coarse; /* a bit for each source whose bins are too wide */
} Excesses;

static void note_excesses(const Outcome *outcome, double tolerance, Excesses *excesses)
{
    if (outcome->status != FIT_IMPRECISE) {
        return;
    }
    excesses->in_means = fmax(excesses->in_means, outcome->mean_error / tolerance);
    for (Measure m = 0; m < MEASURE_COUNT; m++) {
        for (Cause cause = 0; (outcome->wanted >> m & 1) != 0 && cause < CAUSE_COUNT; cause++) {
            const double excess = outcome->causes[m][cause] / (INTERVAL_SLACK * tolerance);
            excesses->in_quantiles[cause] = fmax(excesses->in_quantiles[cause], excess);
            excesses->coarse |=
                excess > LARGE_SHARE && cause == CAUSE_BINS ? 1U << measure_source(m) : 0;
        }
    }
}

/* Doubles the effort against each cause of error that matters, or more if it is far too large. */
static void raise_effort(const Excesses *excesses, Effort *effort)
{
    const double in_means = excesses->in_means;
    if (in_means > 1) {
        effort->narrowness += fmin(1 + log(in_means), 10);
    }
    effort->null_share = NULL_SHARE;
    effort->tolerance /= in_means > 1                                       ? 2
                         : excesses->in_quantiles[CAUSE_MASS] > LARGE_SHARE ? 3
                                                                            : 1;
    for (Axis axis = 0; axis < AXIS_COUNT; axis++) {
        const double excess = excesses->in_quantiles[axis];
        if (excess > LARGE_SHARE) {
            const double step = fmin(effort->steps[axis], 2 * OUTER_STEP);
            effort->steps[axis] = step / (excess > 4 && in_means < 10 ? 4 : 2);
        }
    }
    for (Measure m = 0; m < MEASURE_COUNT; m++) {
        effort->bins_per_unit[m] =
            fmin(effort->bins_per_unit[m] * (1 + (excesses->coarse >> m & 1)), MOST_BINS_PER_UNIT);
    }
}

/* More of everything, and a search of every line for a ridge beside its collapse. */
static void raise_effort_for_check(const Integration *work, Effort *effort)
{
    const bool may_hide_needle =
        work->surface->smooth_log_likelihood - work->best_peak > LOG_POOR_FIT;
    effort->crowding =
        fmax(effort->crowding * CHECK_CROWDING,
             may_hide_needle ? NEEDLE_CROWDING[__builtin_popcount(work->free_axes)] : 1);
    effort->tolerance /= 2;
    for (Axis axis = 0; axis < AXIS_COUNT; axis++) {
        effort->steps[axis] = fmin(effort->steps[axis], OUTER_STEP) / CHECK_CROWDING;
    }
    effort->is_thorough = true;
    effort->seeks_needles |= may_hide_needle;
}

/* The kernel's polynomials move r or K by 0.002%, which is 0.2% of an SD once their CV is 1%. A
 * free p can have a mean that is no larger than its SD.
 *
 * Nor do they move Kmin and a thin ridge together, if the stock comes near collapse twice. Such a
 * ridge is taken to matter once it has a hundredth of the best line's density. Schaefer's curve
 * needs no polynomials. */
static bool needs_exact_kernel(const Integration *work, const Task *task, size_t lane,
                               const Outcome *outcome)
{
    const Summary *r = &outcome->summaries[MEASURE_R];
    const Summary *k = &outcome->summaries[MEASURE_K];
    const bool is_narrow = (r->sd > 0 && r->sd < 0.01 * r->mean) || k->sd < 0.01 * k->mean;
    const bool has_thin_ridge = work->best_thin[lane] > work->best[AXIS_R][lane] + log(0.01);
    return (is_narrow && is_free(work, AXIS_SHAPE)) ||
           (has_thin_ridge && !task->surface->is_schaefer);
}

/* One attempt's own estimates of error are trusted only where the surface is known to be simple.
 * With one index whose q is well within its bounds, the misfit is a sum of squares. From an
 * unfished start, with r up to 1, no stock overshoots or lingers near the floor, and a higher K or
 * r gives a larger stock in every year. A fixed r leaves single lines, whose errors do not average
 * out. And if the stock is nearly always lightly fished, a wide F/Fmsy hangs on the few lines that
 * come near collapse. */
static bool is_plain(const Integration *work, const Task *task, const Distribution *prior,
                     const Outcome *outcome)
{
    const Distribution *start = &task->model->initial_depletion;
    const Summary *r = &outcome->summaries[MEASURE_R];
    const Summary *f = &outcome->summaries[MEASURE_F_FMSY];
    const bool hangs_on_few = f->mean < 0.05 && f->sd > 3 * f->mean;
    return !task->has_time_to_spare && !hangs_on_few && task->surface->n_indices == 1 &&
           !work->points.meets_q_bounds && !work->has_kink && start->family == FAMILY_FIXED &&
           start->a == 1 && prior->family != FAMILY_FIXED && r->mean + 2 * r->sd <= 1 &&
           distribution_quantile(prior, 0.99) <= 1;
}

typedef enum { STEP_FIRST, STEP_CHECK, STEP_POLISH, STEP_DONE } Step;

/* Where one prior's fit stands. */
typedef struct {
    Outcome latest;   /* by the attempts' own account */
    Outcome earlier;  /* that is being checked */
    Outcome *outcome; /* what can be said so far */
    double
        unbounded_peak; /* the best log likelihood of any attempt that could not bound its mass */
    unsigned disagreements;
    Step step; /* after any check, only quantiles can be left to polish */
} Standing;

static Outcome empty_outcome(const Task *task)
{
    unsigned chosen = 0;
    for (size_t q = 0; q < COUNT_OF(MEASURE_OF); q++) {
        chosen |= task->model->chosen[q] > 0 ? 1U << MEASURE_OF[q] : 0;
    }
    const unsigned usual = task->model->means_only ? 0 : (1U << MEASURE_COUNT) - 1;
    const unsigned bounded =
        1U << MEASURE_R | 1U << MEASURE_K | 1U << MEASURE_P | 1U << MEASURE_START;
    return (Outcome){FIT_IMPRECISE, .wanted = chosen != 0 ? chosen | bounded : usual};
}

/* An attempt that is this far below a peak that an earlier one met has stepped over a needle.
 * Knots that merely fall on other parts of one peak differ by a log or two. */
#define LOG_MISSED_PEAK 5.0

/* Takes in the attempt that has just ended. That is only a guide if it lacked the exact kernel that
 * it needs, or missed a needle. Returns whether the next should be a check. */
static bool standing_judge(Standing *standing, const Integration *work, const Task *task,
                           const Distribution *prior, bool lacked_exact)
{
    const double tolerance = production_settings(task->model)->tolerance;
    Outcome *latest = &standing->latest;
    Outcome *outcome = standing->outcome;
    const bool has_precise_means = latest->mean_error <= tolerance;
    if (latest->mean_error > 1) {
        standing->unbounded_peak = fmax(standing->unbounded_peak, work->best_peak);
    }
    const bool is_guide =
        lacked_exact || work->best_peak < standing->unbounded_peak - LOG_MISSED_PEAK;
    *outcome = *latest;
    bool is_trusted = standing->step == STEP_POLISH || latest->status == FIT_FAILED;
    if (!is_trusted && !is_guide && standing->step == STEP_CHECK) {
        is_trusted = outcome_confirm(outcome, &standing->earlier, tolerance);
        standing->disagreements += has_precise_means && !is_trusted ? 1 : 0;
    } else if (!is_trusted && !is_guide) {
        is_trusted = has_precise_means && is_plain(work, task, prior, latest);
    }
    if (is_trusted) {
        *latest = *outcome;
        standing->step = outcome->status == FIT_IMPRECISE ? STEP_POLISH : STEP_DONE;
        return false;
    }
    outcome->status = FIT_IMPRECISE;
    outcome->mean_error = fmax(outcome->mean_error, 2 * tolerance);
    if (standing->disagreements == MOST_DISAGREEMENTS) {
        standing->step = STEP_DONE;
        return false;
    }
    if (has_precise_means) {
        standing->earlier = *latest;
        standing->step = STEP_CHECK;
        *latest = empty_outcome(task);
    }
    return has_precise_means;
}

/* Integrates under the priors that are not done. Returns their number. */
static size_t attempt(Integration *work, const Task *task, const Standing *standings,
                      Effort *effort, double *years_left)
{
    Distribution open[SHARED_PRIORS];
    size_t n_open = 0;
    effort->histograms = 0;
    for (size_t j = 0; j < task->n_priors; j++) {
        if (standings[j].step != STEP_DONE) {
            effort->histograms |= standings[j].latest.wanted;
            open[n_open++] = task->priors[j];
        }
    }
    if (n_open > 0) {
        integration_begin(work, task->surface, task->model, open, n_open, effort);
        work->years_left = *years_left;
        work->kernel->integrator->integrate(work, AXIS_COUNT - 1, (double[AXIS_COUNT]){0},
                                            &work->result);
        double beyond[SHARED_PRIORS];
        unfinished_search(work, work->best[AXIS_R], beyond);
        for (size_t lane = 0; lane < n_open; lane++) {
            work->result.moments[lane].error += beyond[lane];
        }
        *years_left = work->years_left;
    }
    return n_open;
}

void attempt_until_sure(Integration *work, const Task *task, Outcome *outcomes)
{
    const double tolerance = production_settings(task->model)->tolerance;
    Effort effort = first_effort(task->model);
    Standing standings[SHARED_PRIORS];
    for (size_t j = 0; j < task->n_priors; j++) {
        standings[j].latest = empty_outcome(task);
        standings[j].outcome = &outcomes[j];
        standings[j].step = STEP_FIRST;
        standings[j].disagreements = 0;
        standings[j].unbounded_peak = -INFINITY;
    }
    double years_left = MOST_YEARS_STEPPED;
    double before = INFINITY;
    for (unsigned turn = 0; turn < ATTEMPTS && years_left > 0; turn++) {
        /* An attempt that runs out of work is of no use, unless it is the only one. */
        if (attempt(work, task, standings, &effort, &years_left) == 0 ||
            (turn > 0 && years_left <= 0)) {
            return;
        }
        Excesses excesses = {0};
        double worst = 0;
        bool wants_check = false;
        for (size_t j = 0, lane = 0; j < task->n_priors; j++) {
            if (standings[j].step != STEP_DONE) {
                Outcome *latest = &standings[j].latest;
                outcome_read(work, lane, tolerance, latest);
                worst = fmax(worst, latest->mean_error);
                note_excesses(latest, tolerance, &excesses);
                const bool needs_exact = needs_exact_kernel(work, task, lane++, latest);
                effort.is_exact |= needs_exact;
                wants_check |= standing_judge(&standings[j], work, task, &task->priors[j],
                                              needs_exact && !work->effort.is_exact);
            }
        }
        if (worst > 0.1 && worst > before / 2 && !wants_check) {
            return; /* more effort is not helping */
        }
        before = worst > tolerance ? worst : INFINITY;
        raise_effort(&excesses, &effort);
        if (wants_check) {
            years_left = effort.is_thorough ? years_left : 2 * MOST_YEARS_STEPPED;
            raise_effort_for_check(work, &effort);
        }
    }
}

#include "tests/support/brute_peak.h"

#include "base/random.h"
#include "tests/support/answers.h"
#include "tests/support/dense_cache.h"
#include "tests/support/dense_pilot.h"
#include "tests/support/production_data.h"

#include <gsl/gsl_randist.h>
#include <math.h>
#include <stdlib.h>

/* Lines of K come in batches: first from anywhere, and then from beside the best so far. */
enum { BATCH = 64, BLIND_BATCHES = 48, NEAR_BATCHES = 48, LEADERS = 8 };

/* A line is tried at this many values of log(K/Kmin - 1), and then ever closer to the best. */
enum { FIRST_TRIES = 128, LATER_TRIES = 8, ZOOMS = 5 };
#define NEAREST 1e-13

typedef struct {
    DensePoint point;
    double log_likelihood;
    double gap; /* K over the least that survives, less 1 */
} BrutePeak;

/* The log of the least K that survives on each line, or of the highest if none does. */
static void bisect(const DensePilot *pilot, const BrutePeak *lines, double *least)
{
    double collapses[BATCH];
    for (size_t i = 0; i < BATCH; i++) {
        collapses[i] = pilot->log_k_lo;
        least[i] = pilot->log_k_hi;
    }
    for (int halving = 0; halving < 52; halving++) {
        DensePoint points[BATCH];
        DenseOutcome outcomes[BATCH];
        for (size_t i = 0; i < BATCH; i++) {
            points[i] = lines[i].point;
            points[i].at[DENSE_LOG_K] = (collapses[i] + least[i]) / 2;
        }
        dense_likelihood(pilot->likelihood, points, BATCH, outcomes);
        for (size_t i = 0; i < BATCH; i++) {
            (isinf(outcomes[i].log_likelihood) ? collapses : least)[i] = points[i].at[DENSE_LOG_K];
        }
    }
}

/* Tries each line at `count` places from its own u = lo, and keeps any that is better. */
static void try_lines(const DensePilot *pilot, const double *least, const double *lo, double step,
                      size_t count, BrutePeak *lines)
{
    for (size_t try = 0; try < count; try++) {
        DensePoint points[BATCH];
        DenseOutcome outcomes[BATCH];
        double gaps[BATCH];
        for (size_t i = 0; i < BATCH; i++) {
            gaps[i] = fmin(exp(lo[i] + step * (double)try), expm1(pilot->log_k_hi - least[i]));
            points[i] = lines[i].point;
            points[i].at[DENSE_LOG_K] = least[i] + log1p(gaps[i]);
        }
        dense_likelihood(pilot->likelihood, points, BATCH, outcomes);
        for (size_t i = 0; i < BATCH; i++) {
            if (outcomes[i].log_likelihood > lines[i].log_likelihood) {
                lines[i] = (BrutePeak){points[i], outcomes[i].log_likelihood, gaps[i]};
            }
        }
    }
}

static void search_lines(const DensePilot *pilot, BrutePeak *lines)
{
    double least[BATCH];
    double lo[BATCH];
    bisect(pilot, lines, least);
    for (size_t i = 0; i < BATCH; i++) {
        lines[i].log_likelihood = -INFINITY;
        lines[i].gap = NEAREST;
        lo[i] = log(NEAREST);
    }
    double step = (pilot->log_k_hi - pilot->log_k_lo - log(NEAREST)) / (FIRST_TRIES - 1);
    try_lines(pilot, least, lo, step, FIRST_TRIES, lines);
    for (int zoom = 0; zoom < ZOOMS; zoom++) {
        for (size_t i = 0; i < BATCH; i++) {
            lo[i] = log(fmax(lines[i].gap * exp(-step), NEAREST));
        }
        step *= 2.0 / (LATER_TRIES - 1);
        try_lines(pilot, least, lo, step, LATER_TRIES, lines);
    }
}

/* Anywhere within the bounds, or else up to a tenth of them from a leader. */
static DensePoint draw_line(const DensePilot *pilot, const BrutePeak *leader, const gsl_rng *rng)
{
    DensePoint point = {0};
    const double reach = pow(10, gsl_ran_flat(rng, -4, -1));
    for (DenseAxis axis = 0; axis < DENSE_LOG_K; axis++) {
        const Distribution *prior = &pilot->priors[axis];
        const double width = prior->hi - prior->lo;
        const double x = leader == NULL
                             ? prior->lo + width * gsl_rng_uniform(rng)
                             : leader->point.at[axis] + gsl_ran_gaussian(rng, reach * width);
        point.at[axis] = fmin(fmax(x, prior->lo), prior->hi);
    }
    return point;
}

/* Each leader has its own share of every batch, so that they need not all climb the same peak. */
static double brute_peak(const DensePilot *pilot)
{
    Random random;
    const gsl_rng *rng = random_init(&random, stream_key(1));
    BrutePeak leaders[LEADERS];
    for (size_t i = 0; i < LEADERS; i++) {
        leaders[i] = (BrutePeak){draw_line(pilot, NULL, rng), .log_likelihood = -INFINITY};
    }
    double best = -INFINITY;
    for (size_t batch = 0; batch < BLIND_BATCHES + NEAR_BATCHES; batch++) {
        BrutePeak lines[BATCH];
        for (size_t i = 0; i < BATCH; i++) {
            const BrutePeak *near = batch < BLIND_BATCHES ? NULL : &leaders[i % LEADERS];
            lines[i].point = draw_line(pilot, near, rng);
        }
        search_lines(pilot, lines);
        for (size_t i = 0; i < BATCH; i++) {
            BrutePeak *leader = &leaders[i % LEADERS];
            *leader = lines[i].log_likelihood > leader->log_likelihood ? lines[i] : *leader;
            best = fmax(best, lines[i].log_likelihood);
        }
    }
    return best;
}

/* The engine's point gets the likelihood that the brute force would give it. */
static void engine_peak(const Trial *trial, const DensePilot *pilot, PeakContest *contest)
{
    Model model = trial->model;
    model.estimator = estimator_named("ml");
    const FitRequest request = {&trial->data,  &model,          trial->priors, 1,
                                stream_key(1), DETAIL_SUMMARIES};
    Estimate *estimate = dense_allocate(1, sizeof *estimate);
    Workspace workspace = {0};
    Error error;
    if (!estimator_fit(&request, &workspace, estimate, &error)) {
        abort();
    }
    contest->status = estimate->status;
    for (size_t i = 0; i < estimate->n_doubts; i++) {
        contest->has_doubts |= WARNING_TEXTS[estimate->doubts[i].warning].topic == ABOUT_ENGINE;
    }
    if (estimate->status != FIT_FAILED) {
        const Scalar *start = estimate_find(estimate, "initial_depletion");
        const Scalar *scalars = estimate->scalars;
        const DensePoint point = {
            {scalars[QUANTITY_R].summary.mean, scalars[QUANTITY_P].summary.mean,
             start != NULL ? start->summary.mean : model.initial_depletion.a,
             log(scalars[QUANTITY_K].summary.mean / observations_max_catch(&trial->data))}};
        DenseOutcome outcome;
        dense_likelihood(pilot->likelihood, &point, 1, &outcome);
        contest->engine = outcome.log_likelihood;
    }
    workspace_free(&workspace);
    free(estimate);
}

PeakContest contest_peaks(const Trial *trial)
{
    /* With this prior on the precision, the dense likelihood is the profile one, S^(-n/2). */
    Model flat = trial->model;
    flat.precision = prior_within("gamma(0.5, 1e-9)", 0, INFINITY);
    production_settings(&flat)->log_q = UNBOUNDED_LOG_Q;
    DensePilot pilot;
    PeakContest contest = {.engine = -INFINITY, .brute = -INFINITY};
    if (dense_pilot_init(&pilot, &trial->data, &flat, 1)) {
        pilot.priors[DENSE_R] = trial->priors[0];
        const StreamKey name = trial_name(trial, stream_with_text(stream_key(0), "peak"));
        if (!answers_find(name, &contest.brute, 1)) {
            contest.brute = brute_peak(&pilot);
            answers_add(name, &contest.brute, 1);
        }
    }
    engine_peak(trial, &pilot, &contest);
    free(pilot.likelihood);
    return contest;
}

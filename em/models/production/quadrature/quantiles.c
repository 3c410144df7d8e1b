/* Where lines are thinner than the gaps between them, a histogram is a row of spikes and its
 * quantile function a staircase. Smoothing that over a few steps gives the true one. The null rules
 * have steps twice as long, so they show what a window twice as wide would leave. */
#include "em/models/production/quadrature/quantiles.h"

#include <gsl/gsl_cdf.h>
#include <gsl/gsl_pow_int.h>
#include <gsl/gsl_randist.h>
#include <pthread.h>

/* The quantile function is taken at even normal scores about the one that is wanted. */
enum { REACH = 16, MIDDLE = REACH + 4, SCORES = 2 * MIDDLE + 1 };
#define SCORE_STEP (1.959963984540054 / (2 * REACH))

/* A null rule is searched this many scores to either side, and a stair of the first lines is this
 * long: 0.35 in normal scores. */
enum { NEAR = 5, STAIR = 6 };

static const size_t HALF_WIDTHS[] = {3, 4, 6, 8};

typedef struct {
    double probability[SCORES], per_mass[SCORES];
    double per_density[SCORES]; /* scores to a unit of probability */
} Scores;

static struct {
    Scores scores[LEVEL_COUNT];
    double weights[REACH + 1][REACH]; /* by half-width, of each step from the middle outward */
} constants;

/* A quadratic fitted with biweight weights, so that a smooth function is hardly changed. */
static void fill_weights(size_t half_width)
{
    double *weights = constants.weights[half_width];
    double moments[3] = {0};
    for (size_t i = 0; i < half_width; i++) {
        const double t = ((double)i + 0.5) / (double)half_width;
        weights[i] = gsl_pow_2(1 - t * t);
        for (size_t k = 0; k < 3; k++) {
            moments[k] += 2 * weights[i] * gsl_pow_uint(t * t, (unsigned)k);
        }
    }
    for (size_t i = 0; i < half_width; i++) {
        const double t = ((double)i + 0.5) / (double)half_width;
        weights[i] *=
            (moments[2] - moments[1] * t * t) / (moments[0] * moments[2] - moments[1] * moments[1]);
    }
}

static void fill_scores(double probability, Scores *scores)
{
    const double middle = gsl_cdf_ugaussian_Pinv(probability);
    for (size_t e = 0; e < SCORES; e++) {
        const double score = middle + SCORE_STEP * ((double)e - MIDDLE);
        scores->probability[e] = gsl_cdf_ugaussian_P(score);
        scores->per_density[e] = 1 / (SCORE_STEP * gsl_ran_ugaussian_pdf(score));
        scores->per_mass[e] = e > 0 ? 1 / (scores->probability[e] - scores->probability[e - 1]) : 0;
    }
}

static void fill_constants(void)
{
    for (Level level = 0; level < LEVEL_COUNT; level++) {
        fill_scores(LEVEL_PROBABILITIES[level], &constants.scores[level]);
    }
    for (size_t half_width = 2; half_width <= REACH; half_width++) {
        fill_weights(half_width);
    }
}

/* A histogram at the scores from one to another. */
typedef struct {
    double place[SCORES];
    double mean[SCORES];              /* of the place, since the score before */
    double shift[AXIS_COUNT][SCORES]; /* by each null rule, in scores */
    long bin[SCORES];
} Profile;

/* One prior's lanes of a cumulative histogram. */
typedef struct {
    const Bin *bins;
    long count;
    size_t prior;
    unsigned free_axes;
    double null_share;
    const Scores *scores;
} Curve;

/* The mass to the upper edge of a bin. */
static float mass_upto(const Curve *curve, long bin, size_t plane)
{
    const long i = bin < curve->count ? bin : curve->count - 1;
    return bin >= 0 ? curve->bins[i].lanes[plane * SHARED_PRIORS + curve->prior] : 0;
}

static float mass_in(const Curve *curve, long bin)
{
    return mass_upto(curve, bin, 0) - mass_upto(curve, bin - 1, 0);
}

/* The first bin from `from` that reaches a mass. */
static long find_bin(const Curve *curve, long from, float wanted)
{
    long below = from - 1;
    for (long step = from == 0 ? 1L << (63 - __builtin_clzll((unsigned long long)curve->count)) : 8;
         step > 0;) {
        const bool is_below = below + step < curve->count - 1 &&
                              curve->bins[below + step].lanes[curve->prior] < wanted;
        below += is_below ? step : 0;
        step = is_below && step == 8 && from > 0 ? step : step / 2;
    }
    return below + 1;
}

static void find_profile(const Curve *curve, size_t from, size_t to, Profile *profile)
{
    const float total = mass_upto(curve, curve->count, 0);
    long i = 0;
    for (size_t e = from; e <= to; e++) {
        const float wanted = total * (float)curve->scores->probability[e];
        profile->bin[e] = i = find_bin(curve, i, wanted);
        const float part = (wanted - mass_upto(curve, i - 1, 0)) / mass_in(curve, i);
        profile->place[e] = (double)i + part;
        for (Axis axis = 0; axis < AXIS_COUNT; axis++) {
            const float before = mass_upto(curve, i - 1, 1 + axis);
            const float null = before + part * (mass_upto(curve, i, 1 + axis) - before);
            profile->shift[axis][e] =
                (curve->free_axes >> axis & 1) != 0 ? null * curve->scores->per_density[e] : 0;
        }
    }
}

/* The mean place between two scores is the upper one, less the area under the curve between them.
 */
static void find_means(const Curve *curve, size_t from, size_t to, Profile *profile)
{
    const double total = mass_upto(curve, curve->count, 0);
    for (size_t e = from + 1; e <= to; e++) {
        const double floor = total * curve->scores->probability[e - 1];
        double place = profile->place[e - 1];
        double height = 0;
        double area = 0;
        for (long i = profile->bin[e - 1]; i < profile->bin[e]; i++) {
            const double next = curve->bins[i].lanes[curve->prior] - floor;
            area += (height + next) * ((double)(i + 1) - place);
            height = next;
            place = (double)(i + 1);
        }
        area +=
            (height + total * curve->scores->probability[e] - floor) * (profile->place[e] - place);
        profile->mean[e] = profile->place[e] - area / 2 * curve->scores->per_mass[e] / total;
    }
}

static void add_causes(Quantile *quantile)
{
    double squares = 0;
    for (Cause cause = 0; cause < CAUSE_COUNT; cause++) {
        squares += gsl_pow_2(quantile->causes[cause]);
    }
    quantile->error = sqrt(squares);
}

/* Bins to a score, over this many on either side. */
static double slope_over(const Profile *profile, size_t e, size_t reach)
{
    return (profile->place[e + reach] - profile->place[e - reach]) / (double)(2 * reach);
}

/* A tail is made of slight lines, which are allowed more error than the rest. */
static double mass_shift(const Curve *curve, size_t e, double mass_error)
{
    const double p = curve->scores->probability[e];
    return mass_error * sqrt(p * (1 - p)) / 2 * curve->scores->per_density[e];
}

/* The histogram's own quantile. A bin is taken as flat, which is wrong by an eighth of the change
 * to its neighbours, or by nearly its whole width if it is a spike. */
static Quantile raw_quantile(const Curve *curve, const Profile *profile, size_t e,
                             double mass_error)
{
    const long i = profile->bin[e];
    const double mass = mass_in(curve, i);
    const double lower = mass_in(curve, i - 1);
    const double upper = mass_in(curve, i + 1);
    const double change = fmin(fmax(fabs(lower - mass), fabs(upper - mass)) / mass, 1);
    const double steepest =
        fmax(1 / (mass * curve->scores->per_density[e]), slope_over(profile, e, 1));
    /* A gap between modes on one side is no stair. */
    const double gentler = fmin(slope_over(profile, e - STAIR / 2, STAIR / 2),
                                slope_over(profile, e + STAIR / 2, STAIR / 2));
    const double stride = fmin(slope_over(profile, e, STAIR), fmax(2 * gentler, 8));
    Quantile quantile = {.place = profile->place[e]};
    quantile.causes[CAUSE_BINS] = change / 8 + 0.8 * gsl_pow_3(change);
    quantile.causes[CAUSE_MASS] = steepest * mass_shift(curve, e, mass_error);
    for (Axis axis = 0; axis < AXIS_COUNT; axis++) {
        double most = 0;
        for (size_t near = e - NEAR; near <= e + NEAR; near++) {
            most =
                fabs(profile->shift[axis][near]) > most ? fabs(profile->shift[axis][near]) : most;
        }
        const double here = fmax(fabs(profile->shift[axis][e]), most / 4);
        quantile.causes[axis] = curve->null_share * fmax(most * stride, here * steepest);
    }
    add_causes(&quantile);
    return quantile;
}

static double smooth(const double *middle, size_t half_width)
{
    const double *weights = constants.weights[half_width];
    double sum = 0;
    for (size_t i = 0; i < half_width; i++) {
        sum += weights[i] * (middle[1 + i] + *(middle - i));
    }
    return sum;
}

/* Smoothing errs by no more than the change that a window twice as wide makes, even at a corner. */
static Quantile smooth_quantile(const Curve *curve, const Profile *profile, size_t e,
                                size_t half_width, double mass_error)
{
    const double *mean = profile->mean + e;
    Quantile quantile = {.place = smooth(mean, half_width)};
    double bias = fmax(fabs(smooth(mean, 2 * half_width) - quantile.place),
                       0.6 * fabs(smooth(mean, (2 * half_width + 1) / 3) - quantile.place));
    for (const double *beside = mean - half_width / 2; beside <= mean + half_width / 2;
         beside += half_width / 2 * 2) {
        bias = fmax(bias, fabs(smooth(beside, 2 * half_width) - smooth(beside, half_width)));
    }
    const double slope = fmax(slope_over(profile, e, half_width), slope_over(profile, e, 8));
    quantile.causes[CAUSE_BINS] = 0.9 / sqrt(fmax(2 * (double)half_width * slope, 1));
    quantile.causes[CAUSE_MASS] = slope * mass_shift(curve, e, mass_error);
    double sizes[AXIS_COUNT];
    double all = 1e-30;
    for (Axis axis = 0; axis < AXIS_COUNT; axis++) {
        const double *shift = profile->shift[axis] + e;
        const double *weights = constants.weights[2 * half_width];
        /* The two phases of what is left of a wave. */
        double even = 0;
        double odd = 0;
        sizes[axis] = 0;
        for (size_t i = 0; i < 2 * half_width; i++) {
            const double above = shift[i] + shift[i + 1];
            const double beneath = *(shift - i) + *(shift - i - 1);
            even += weights[i] * (above + beneath) / 2;
            odd += weights[i] * (shift[i + 1] - shift[i] + *(shift - i) - *(shift - i - 1));
            sizes[axis] += fabs(weights[i]) * (fabs(above) + fabs(beneath));
        }
        all += sizes[axis];
        quantile.causes[axis] =
            curve->null_share * slope * hypot(even, odd * (double)half_width / 3);
    }
    for (Axis axis = 0; axis < AXIS_COUNT; axis++) {
        quantile.causes[axis] += bias * sqrt((sizes[axis] + 1e-30) / all);
    }
    add_causes(&quantile);
    return quantile;
}

/* The smoothed quantile with the least error, if that is less than the raw one's. */
static Quantile best_quantile(const Curve *curve, double mass_error, double enough)
{
    Profile profile;
    find_profile(curve, MIDDLE - STAIR, MIDDLE + STAIR, &profile);
    const Quantile raw = raw_quantile(curve, &profile, MIDDLE, mass_error);
    if (raw.error <= enough) {
        return raw;
    }
    find_profile(curve, 0, SCORES - 1, &profile);
    find_means(curve, 0, SCORES - 1, &profile);
    Quantile best = raw;
    for (size_t w = 0; w < COUNT_OF(HALF_WIDTHS) && !(best.error <= enough); w++) {
        const Quantile smoothed =
            smooth_quantile(curve, &profile, MIDDLE, HALF_WIDTHS[w], mass_error);
        best = smoothed.error < best.error ? smoothed : best;
    }
    /* If the two disagree, neither is to be trusted. */
    const double gap = fabs(best.place - raw.place);
    if (gap > raw.error + best.error) {
        for (Cause cause = 0; cause < CAUSE_COUNT; cause++) {
            best.causes[cause] = gap / raw.error * raw.causes[cause];
        }
        best.error = gap;
    }
    return best;
}

bool histogram_quantiles(const Integration *work, size_t prior, Measure measure, double enough,
                         Quantile quantiles[LEVEL_COUNT])
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    const Histogram *histogram = &work->result.histograms[measure];
    Curve curve = {histogram->bins, histogram->count,        prior,
                   work->free_axes, work->effort.null_share, NULL};
    const double mass_error = work->result.moments[prior].error;
    if (pthread_once(&once, fill_constants) != 0 || curve.count == 0 ||
        !(mass_upto(&curve, curve.count, 0) > 0.5F)) {
        return false;
    }
    if (work->effort.chosen[measure] > 0) {
        Scores scores;
        fill_scores(work->effort.chosen[measure], &scores);
        curve.scores = &scores;
        quantiles[LEVEL_LOWER] = quantiles[LEVEL_MEDIAN] = quantiles[LEVEL_UPPER] =
            best_quantile(&curve, mass_error, enough);
        return true;
    }
    for (Level level = 0; level < LEVEL_COUNT; level++) {
        curve.scores = &constants.scores[level];
        quantiles[level] = best_quantile(&curve, mass_error, enough);
    }
    return true;
}

#include "em/posterior/doubts.h"

#include "base/words.h"
#include "stock/population.h"
#include "stock/production.h"

#include <stdio.h>
#include <string.h>

/* An interval's end is against a bound if it is nearer to it than this share of its distance from
 * the median. That share is 0.05 for a flat density, and 0.15 for a normal one cut where it has
 * fallen to a fifth of its peak. The mean of that normal is so many SDs from the cut. */
#define NEAR_BOUND 0.15
#define NEAR_BOUND_IN_SDS 2.04

/* A stock whose MSY is this many times its largest catch. */
#define LIGHTLY_FISHED 3.0

/* Without quantiles. The log scale is that of a lognormal with this mean and SD. */
static bool is_mean_near(const Summary *summary, double bound, bool on_log_scale)
{
    const double variance = log1p(pow(summary->sd / summary->mean, 2));
    return on_log_scale ? fabs(log(bound / summary->mean) + variance / 2) <=
                              NEAR_BOUND_IN_SDS * sqrt(variance)
                        : fabs(bound - summary->mean) <= NEAR_BOUND_IN_SDS * summary->sd;
}

/* On the log scale where the prior keeps clear of zero. */
static bool is_against(const Scalar *scalar, Level end)
{
    const Summary *summary = &scalar->summary;
    const double bound = end == LEVEL_UPPER ? scalar->hi : scalar->lo;
    const bool on_log_scale = scalar->lo > 0;
    if (!isfinite(bound)) {
        return false;
    }
    if (!(summary->quantile[LEVEL_MEDIAN] > 0) && summary->sd > 0) {
        return !(bound == 0 && scalar->fades_at_zero) && is_mean_near(summary, bound, on_log_scale);
    }
    double values[] = {bound, summary->quantile[end], summary->quantile[LEVEL_MEDIAN]};
    for (size_t i = 0; on_log_scale && i < COUNT_OF(values); i++) {
        values[i] = log(values[i]);
    }
    if (isnan(values[1])) { /* a point estimate */
        return fabs(values[0] - values[2]) <= 1e-3 * (on_log_scale ? 1 : fmax(fabs(bound), 0.1));
    }
    const double outward = end == LEVEL_UPPER ? 1 : -1;
    return outward * (values[0] - values[1]) <= NEAR_BOUND * fabs(values[1] - values[2]);
}

/* The key that holds its prior. */
static const char *key_of(const Assumed *model, const Estimate *estimate, const Scalar *scalar)
{
    switch (scalar - estimate->scalars) {
    case QUANTITY_MSY:
        return "msy_over_max_catch";
    case QUANTITY_K:
        return model->k_key;
    case QUANTITY_P:
        return "shape";
    case QUANTITY_H:
        return "steepness";
    default:
        return scalar->key != NULL ? scalar->key : scalar->name;
    }
}

static Warning warning_for(const char *key)
{
    static const struct {
        Warning warning;
        const char *keys[4];
    } rows[] = {{WARNING_R_AT_BOUND, {"r"}},
                {WARNING_K_AT_BOUND, {"k", "k_over_max_catch", "r0"}},
                {WARNING_SHAPE_AT_BOUND, {"shape", "m"}},
                {WARNING_STEEPNESS_AT_BOUND, {"steepness"}},
                {WARNING_START_AT_BOUND, {"initial_depletion", "initial_f"}},
                {WARNING_Q_AT_BOUND, {"log_q", "q", "relative_q"}}};
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        if (word_in(key, rows[i].keys)) {
            return rows[i].warning;
        }
    }
    return WARNING_OTHER_AT_BOUND;
}

typedef struct {
    char text[192];
} Phrase;

/* Only the model of `glauca fit` has no name, and only that command has --r-prior. */
static Phrase remedy_for(const Assumed *model, const char *key, bool can_rise)
{
    const bool has_option = word_is(model->label, "model");
    Phrase out;
    if (word_is(key, "r") && can_rise) {
        (void)snprintf(out.text, sizeof out.text, "widen it, as with %s\"uniform(0,%g)\"",
                       has_option ? "--r-prior " : "--set prior.NAME.r=", MAX_GROWTH_RATE);
    } else if (word_is(key, "r")) {
        (void)snprintf(out.text, sizeof out.text,
                       "give a prior from what is known of the species%s",
                       has_option ? ", with --r-prior" : "");
    } else if (word_is(key, "log_q")) {
        (void)snprintf(out.text, sizeof out.text,
                       "the bounds on log q do not suit these units, so add --set "
                       "\"%s.log_q=uniform(-200,200)\"",
                       model->label);
    } else {
        (void)snprintf(out.text, sizeof out.text,
                       "if that bound is not what you believe, change %s.%s", model->label, key);
    }
    return out;
}

static Phrase describe_bounds(const Scalar *scalar, bool is_low, bool is_high)
{
    const char *label = word_is(scalar->name, "k") ? "K" : scalar->name;
    const NumberText lo = number_rounded(scalar->lo, 3);
    const NumberText hi = number_rounded(scalar->hi, 3);
    Phrase out;
    if (is_low && is_high) {
        (void)snprintf(
            out.text, sizeof out.text,
            "%s reaches both bounds of its prior, %.24s and %.24s, so the data say little of it",
            label, lo.text, hi.text);
    } else {
        (void)snprintf(out.text, sizeof out.text, "%s reaches the %s bound of its prior, %s", label,
                       is_high ? "upper" : "lower", is_high ? hi.text : lo.text);
    }
    return out;
}

/* An SD, a correlation or a rate of fishing may well be zero. */
static void doubt_bounds(const Assumed *model, const Scalar *scalar, Estimate *estimate)
{
    const char *key = key_of(model, estimate, scalar);
    const bool may_be_zero =
        strstr(scalar->name, "_sd") != NULL ||
        word_in(scalar->name, WORD_LIST("initial_f", "cpue_autocorrelation")) || isinf(scalar->hi);
    const bool is_low = (scalar->lo > 0 || !may_be_zero) && is_against(scalar, LEVEL_LOWER);
    const bool is_high = is_against(scalar, LEVEL_UPPER);
    if ((is_low || is_high) && !estimate->has_words) {
        estimate->warnings |= warnings_of(warning_for(key));
    } else if (is_low || is_high) {
        estimate_doubt(estimate, warning_for(key), "%s, and the estimates depend on that; %s",
                       describe_bounds(scalar, is_low, is_high).text,
                       remedy_for(model, key, is_high && scalar->hi < MAX_GROWTH_RATE).text);
    }
}

/* A fishery seldom starts at its height. That fault pushes K up, so it is named before K is. */
static void doubt_start(const Assumed *model, Estimate *estimate)
{
    const Observations *data = estimate->data;
    const double share = data->catches[0] / observations_max_catch(data);
    if (model->start_key != NULL && share > 1.0 / 3) {
        const bool takes_f = word_is(model->start_key, "initial_f");
        estimate_doubt(
            estimate, WARNING_UNFISHED_START,
            "the stock is assumed to be unfished in %d, yet that year's catch is %.0f%% "
            "of the largest; if it was fished before, %s%s%s",
            data->first_year, 100 * share,
            takes_f ? "give the earlier F as " : "say how far down it was, as with --set \"",
            model->label, takes_f ? ".initial_f" : ".initial_depletion=uniform(0.1,1)\"");
    }
}

/* Only the shape can be negative. The end of an interval may be too, by a normal approximation. */
static bool refuse_impossible(Estimate *estimate)
{
    for (Quantity q = 0; q < QUANTITY_COUNT; q++) {
        const Summary *summary = &estimate->scalars[q].summary;
        const double least = fmin(summary->mean, summary->quantile[LEVEL_MEDIAN]);
        const bool is_size = q == QUANTITY_K || q == QUANTITY_B_MSY;
        if (q != QUANTITY_P && (least < 0 || (least == 0 && is_size && !(summary->mean > 0)))) {
            estimate->status = FIT_FAILED;
            estimate->has_precise_means = false;
            estimate->warnings |= warnings_of(WARNING_IMPOSSIBLE_ESTIMATE);
            (void)snprintf(estimate->message, sizeof estimate->message,
                           "The estimate of %s was %g, which no stock can have.", QUANTITY_NAMES[q],
                           least);
            for (Quantity each = 0; each < QUANTITY_COUNT; each++) {
                estimate->scalars[each].summary = SUMMARY_UNKNOWN;
            }
            return true;
        }
    }
    return false;
}

void doubts_add(const Assumed *model, Estimate *estimate)
{
    const Observations *data = estimate->data;
    if (estimate->status == FIT_FAILED || refuse_impossible(estimate)) {
        return;
    }
    doubt_start(model, estimate);
    if (model->most_msy < LIGHTLY_FISHED) {
        estimate_doubt(estimate, WARNING_FISHED_HARD,
                       "the prior on MSY assumes that the stock has at some time been fished hard; "
                       "if it never was, MSY is too low, so widen %s.msy_over_max_catch",
                       model->label);
    }
    for (const Scalar *scalar = estimate->scalars; scalar < estimate->scalars + estimate->n_scalars;
         scalar++) {
        if (scalar->lo < scalar->hi) {
            doubt_bounds(model, scalar, estimate);
        }
    }
    if (model->has_ages && estimate->scalars[QUANTITY_F_MSY].summary.quantile[LEVEL_MEDIAN] >
                               NEAR_HIGHEST_F * MAX_FISHING_MORTALITY) {
        estimate_doubt(
            estimate, WARNING_NO_FITTED_PEAK,
            "the yield has no peak, so Fmsy is only the end of a search, and F/Fmsy means "
            "little; check selectivity against maturity, and the prior on steepness");
    }
    for (size_t k = 0; !model->can_use_se && k < data->n_indices; k++) {
        if (data->has_se[k]) {
            estimate_doubt(estimate, WARNING_SE_IGNORED,
                           "the %s engine does not use the SEs of %s; %s does", model->engine,
                           data->names[k],
                           word_is(model->label, "model") ? "--config jabba" : "state_space");
        }
    }
}

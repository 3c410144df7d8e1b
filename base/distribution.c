#include "base/distribution.h"

#include "base/commas.h"
#include "base/solve.h"
#include "base/words.h"

#include <gsl/gsl_cdf.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

static const struct {
    const char *name;
    const char *arguments;
    double lo, hi;
} FAMILIES[] = {
    [FAMILY_UNIFORM] = {"uniform", "lo, hi) with lo < hi", -INFINITY, INFINITY},
    [FAMILY_LOGUNIFORM] = {"loguniform", "lo, hi) with 0 < lo < hi", 0, INFINITY},
    [FAMILY_NORMAL] = {"normal", "mean, sd) with sd > 0", -INFINITY, INFINITY},
    [FAMILY_LOGNORMAL] = {"lognormal", "median, log_sd) with both above 0", 0, INFINITY},
    [FAMILY_GAMMA] = {"gamma", "shape, rate) with both above 0", 0, INFINITY},
    [FAMILY_BETA] = {"beta", "a, b) with both above 0", 0, 1},
    [FAMILY_SCALED_BETA] = {"scaled_beta", "a, b, lower = 0.2, upper = 1) with a and b above 0", 0,
                            INFINITY},
};

static bool is_flat(Family family)
{
    return family == FAMILY_UNIFORM || family == FAMILY_LOGUNIFORM;
}

const char *distribution_family_name(Family family)
{
    return family == FAMILY_FIXED ? "fixed" : FAMILIES[family].name;
}

Distribution distribution_lognormal(double median, double log_sd)
{
    return (Distribution){.family = FAMILY_LOGNORMAL, .a = median, .b = log_sd, .hi = INFINITY};
}

Distribution distribution_scaled(Distribution distribution, double factor)
{
    if (distribution.family == FAMILY_GAMMA) {
        distribution.b /= factor;
    } else {
        distribution.a *= factor;
        distribution.b *= distribution.family == FAMILY_LOGNORMAL ? 1 : factor;
    }
    distribution.lo *= factor;
    distribution.hi *= factor;
    return distribution;
}

Distribution distribution_fixed(double value)
{
    return (Distribution){.family = FAMILY_FIXED, .a = value, .lo = value, .hi = value};
}

static bool parse_argument(const char *text, const Symbol *symbols, size_t n_symbols, double *value)
{
    for (size_t i = 0; i < n_symbols; i++) {
        if (word_is(text, symbols[i].name)) {
            *value = symbols[i].value;
            return true;
        }
    }
    return number_parse(text, value);
}

static bool find_family(const char *name, Family *family, Error *error)
{
    Suggestion suggestion = {.word = name};
    for (*family = FAMILY_UNIFORM; *family < COUNT_OF(FAMILIES); (*family)++) {
        if (word_is(name, FAMILIES[*family].name)) {
            return true;
        }
        suggestion_offer(&suggestion, FAMILIES[*family].name);
    }
    (void)FAIL_INPUT(error, "unknown distribution \"%.40s\"", name);
    if (!suggestion_append(&suggestion, error)) {
        error_append(error,
                     "; use uniform, loguniform, normal, lognormal, gamma, beta or scaled_beta");
    }
    return false;
}

/* "lower = 0" or "upper = 1", each at most once. The argument is cut at its equals sign. */
static bool parse_bound(char *argument, Distribution *bounds)
{
    const char *name = word_trim(word_take(&argument, "="));
    const bool is_lower = word_is(name, "lower");
    bool *shown = is_lower ? &bounds->shows_lo : &bounds->shows_hi;
    if (argument == NULL || *shown || !(is_lower || word_is(name, "upper"))) {
        return false;
    }
    *shown = true;
    return number_parse(word_trim(argument), is_lower ? &bounds->lo : &bounds->hi);
}

static bool parse_bounds(const char *text, const Words *arguments, Distribution *out, Error *error)
{
    Distribution bounds = {.lo = -INFINITY, .hi = INFINITY};
    for (size_t i = 2; i < arguments->count; i++) {
        if (!parse_bound(arguments->items[i], &bounds)) {
            return FAIL_INPUT(error,
                              "cannot use \"%.80s\"; write %s(%s, and then any bounds by name: "
                              "lower = 0, upper = 1",
                              text, FAMILIES[out->family].name, FAMILIES[out->family].arguments);
        }
    }
    out->shows_lo = bounds.shows_lo;
    out->shows_hi = bounds.shows_hi;
    if (out->family == FAMILY_SCALED_BETA) {
        out->lo = bounds.lo;
        out->hi = bounds.hi;
        return (isfinite(out->hi - out->lo) && out->lo < out->hi) ||
               FAIL_INPUT(error,
                          "cannot use \"%.80s\"; give it both lower and upper, with lower < upper",
                          text);
    }
    return arguments->count == 2 || isnan(out->a + out->b) ||
           distribution_truncate(out, bounds.lo, bounds.hi) ||
           FAIL_INPUT(error, "the bounds of \"%.80s\" leave no probability; widen them", text);
}

static bool parse_call(const char *text, const char *name, const Words *arguments,
                       const Symbol *symbols, size_t n_symbols, Distribution *out, Error *error)
{
    if (!find_family(name, &out->family, error)) {
        return false;
    }
    const bool flat = is_flat(out->family);
    const bool parsed = arguments->count >= 2 &&
                        parse_argument(arguments->items[0], symbols, n_symbols, &out->a) &&
                        parse_argument(arguments->items[1], symbols, n_symbols, &out->b);
    if (!parsed || out->a <= FAMILIES[out->family].lo || out->b <= (flat ? out->a : 0)) {
        return FAIL_INPUT(error, "cannot use \"%.80s\"; write %s(%s", text,
                          FAMILIES[out->family].name, FAMILIES[out->family].arguments);
    }
    out->lo = flat ? out->a : FAMILIES[out->family].lo;
    out->hi = flat ? out->b : FAMILIES[out->family].hi;
    return parse_bounds(text, arguments, out, error);
}

/* As when a comma has split 12,000 in two. */
static bool has_spare_number(const Words *arguments)
{
    bool has = false;
    for (size_t i = 2; i < arguments->count; i++) {
        double value = 0;
        has = has || number_parse(arguments->items[i], &value);
    }
    return has;
}

bool distribution_parse(const char *text, const Symbol *symbols, size_t n_symbols,
                        Distribution *out, Error *error)
{
    double value = 0;
    *out = (Distribution){0};
    if (parse_argument(text, symbols, n_symbols, &value)) {
        *out = distribution_fixed(value);
        return true;
    }
    Arena arena = {0};
    char *name = NULL;
    Words arguments = {0};
    const bool ok =
        words_call(text, &arena, &name, &arguments, error) &&
        (name != NULL ? parse_call(text, name, &arguments, symbols, n_symbols, out, error)
                      : FAIL_INPUT(error,
                                   "\"%.80s\" is neither a number nor a distribution; write, for "
                                   "example, 0.2 or lognormal(0.2, 0.5)",
                                   text));
    if (!ok && has_spare_number(&arguments)) {
        error_append(error, ". Also %s", COMMAS_REMEDY);
    }
    arena_free(&arena);
    return ok;
}

static double to_digits(double x, int digits)
{
    char text[40];
    (void)snprintf(text, sizeof text, "%.*g", digits, x);
    return strtod(text, NULL);
}

DistributionText distribution_brief(const Distribution *distribution, int digits)
{
    Distribution brief = *distribution;
    brief.a = to_digits(brief.a, digits);
    brief.b = to_digits(brief.b, digits);
    return distribution_text(&brief);
}

DistributionText distribution_text(const Distribution *distribution)
{
    DistributionText out;
    const NumberText a = number_text(distribution->a);
    if (distribution->family == FAMILY_FIXED) {
        (void)snprintf(out.text, sizeof out.text, "%s", a.text);
    } else {
        (void)snprintf(out.text, sizeof out.text, "%s(%.24s, %.24s%s%.24s%s%.24s)",
                       FAMILIES[distribution->family].name, a.text,
                       number_text(distribution->b).text,
                       distribution->shows_lo ? ", lower = " : "",
                       distribution->shows_lo ? number_text(distribution->lo).text : "",
                       distribution->shows_hi ? ", upper = " : "",
                       distribution->shows_hi ? number_text(distribution->hi).text : "");
    }
    return out;
}

/* Of the untruncated family, for x within its support. */
static double family_cdf(const Distribution *d, double x)
{
    if (isinf(x)) {
        return x > 0;
    }
    switch (d->family) {
    case FAMILY_UNIFORM:
        return gsl_cdf_flat_P(x, d->a, d->b);
    case FAMILY_LOGUNIFORM:
        return log(x / d->a) / log(d->b / d->a);
    case FAMILY_NORMAL:
        return gsl_cdf_gaussian_P(x - d->a, d->b);
    case FAMILY_LOGNORMAL:
        return x > 0 ? gsl_cdf_lognormal_P(x, log(d->a), d->b) : 0;
    case FAMILY_GAMMA:
        return gsl_cdf_gamma_P(x, d->a, 1 / d->b);
    case FAMILY_BETA:
        return gsl_cdf_beta_P(x, d->a, d->b);
    case FAMILY_SCALED_BETA:
        return gsl_cdf_beta_P((x - d->lo) / (d->hi - d->lo), d->a, d->b);
    case FAMILY_FIXED:
        break;
    }
    return x >= d->a;
}

typedef struct {
    const Distribution *d;
    double probability;
} Tail;

static bool is_short_of(double log_x, void *context)
{
    const Tail *tail = context;
    return family_cdf(tail->d, exp(log_x)) < tail->probability;
}

/* GSL's inverses of these two give up far in the tails; bisection on log x does not. */
static double invert_by_bisection(const Distribution *d, double probability)
{
    const double hi = d->family == FAMILY_BETA ? 0 : log((d->a + 50 * (1 + sqrt(d->a))) / d->b);
    return exp(solve_bisect(is_short_of, &(Tail){d, probability}, (Bracket){-700, hi}, 60).fails);
}

static Distribution unscaled(const Distribution *d)
{
    return (Distribution){.family = FAMILY_BETA, .a = d->a, .b = d->b, .hi = 1};
}

static double scaled_beta_quantile(const Distribution *d, double probability)
{
    const Distribution beta = unscaled(d);
    return d->lo + (d->hi - d->lo) * invert_by_bisection(&beta, probability);
}

static double family_quantile(const Distribution *d, double probability)
{
    switch (d->family) {
    case FAMILY_UNIFORM:
        return gsl_cdf_flat_Pinv(probability, d->a, d->b);
    case FAMILY_LOGUNIFORM:
        return d->a * pow(d->b / d->a, probability);
    case FAMILY_NORMAL:
        return d->a + gsl_cdf_gaussian_Pinv(probability, d->b);
    case FAMILY_LOGNORMAL:
        return gsl_cdf_lognormal_Pinv(probability, log(d->a), d->b);
    case FAMILY_GAMMA:
    case FAMILY_BETA:
        return invert_by_bisection(d, probability);
    case FAMILY_SCALED_BETA:
        return scaled_beta_quantile(d, probability);
    case FAMILY_FIXED:
        break;
    }
    return d->a;
}

bool distribution_truncate(Distribution *distribution, double lo, double hi)
{
    if (distribution->family == FAMILY_FIXED) {
        return distribution->a >= lo && distribution->a <= hi;
    }
    if (distribution->family == FAMILY_SCALED_BETA) { /* its bounds are its scale */
        return distribution->lo >= lo && distribution->hi <= hi;
    }
    distribution->lo = fmax(distribution->lo, lo);
    distribution->hi = fmin(distribution->hi, hi);
    return distribution->lo < distribution->hi &&
           family_cdf(distribution, distribution->hi) - family_cdf(distribution, distribution->lo) >
               1e-6;
}

bool distribution_check_terms(const Distribution *distribution, Error *error)
{
    return distribution->family != FAMILY_SCALED_BETA ||
           FAIL_INPUT(
               error,
               "scaled_beta serves only for traits; write beta(a, b), with bounds if need be");
}

DensityTerms distribution_terms(const Distribution *d)
{
    switch (d->family) {
    case FAMILY_LOGUNIFORM:
        return (DensityTerms){.log_x = -1};
    case FAMILY_NORMAL:
        return (DensityTerms){.centre = d->a, .sharpness = 1 / d->b};
    case FAMILY_LOGNORMAL:
        return (DensityTerms){
            .centre = log(d->a), .sharpness = 1 / d->b, .log_x = -1, .on_log_scale = true};
    case FAMILY_GAMMA:
        return (DensityTerms){.log_x = d->a - 1, .linear = -d->b};
    case FAMILY_BETA:
        return (DensityTerms){.log_x = d->a - 1, .log_rest = d->b - 1};
    case FAMILY_FIXED:
    case FAMILY_SCALED_BETA:
    case FAMILY_UNIFORM:
        break;
    }
    return (DensityTerms){0};
}

double distribution_log_density(const Distribution *distribution, double x)
{
    if (!(x >= distribution->lo && x <= distribution->hi)) {
        return -INFINITY;
    }
    const bool is_scaled = distribution->family == FAMILY_SCALED_BETA;
    const Distribution beta = unscaled(distribution);
    const DensityTerms terms = distribution_terms(is_scaled ? &beta : distribution);
    x = is_scaled ? (x - distribution->lo) / (distribution->hi - distribution->lo) : x;
    const double log_x = terms.log_x != 0 ? log(fmax(x, 1e-300)) : 0;
    const double log_rest = terms.log_rest != 0 ? log(fmax(1 - x, 1e-300)) : 0;
    const double z = ((terms.on_log_scale ? log_x : x) - terms.centre) * terms.sharpness;
    return -z * z / 2 + terms.log_x * log_x + terms.linear * x + terms.log_rest * log_rest;
}

double distribution_quantile(const Distribution *distribution, double probability)
{
    const double below = family_cdf(distribution, distribution->lo);
    const double within = family_cdf(distribution, distribution->hi) - below;
    const double x = family_quantile(distribution, fmin(below + probability * within, 1 - 1e-16));
    return fmin(fmax(x, distribution->lo), distribution->hi);
}

double distribution_probability(const Distribution *distribution, double x)
{
    if (distribution->family == FAMILY_FIXED) {
        return x >= distribution->a ? 1 : 0;
    }
    const double below = family_cdf(distribution, distribution->lo);
    return (family_cdf(distribution, fmin(fmax(x, distribution->lo), distribution->hi)) - below) /
           (family_cdf(distribution, distribution->hi) - below);
}

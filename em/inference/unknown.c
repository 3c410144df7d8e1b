#include "em/inference/unknown.h"

#include <gsl/gsl_randist.h>
#include <math.h>

/* The prior's variable, d variable / d u, and d log of that / d u. */
typedef struct {
    double value, slope, bend;
} Mapped;

Unknown unknown_make(Distribution prior, double power, size_t *dimension)
{
    const Unknown unknown = {prior, distribution_terms(&prior), power, *dimension};
    *dimension += unknown_is_free(&unknown) ? 1 : 0;
    return unknown;
}

static Mapped between(double lo, double hi, double u)
{
    const double odds = exp(-fabs(u));
    const double near = odds / (1 + odds);
    const double value = u > 0 ? hi - (hi - lo) * near : lo + (hi - lo) * near;
    return (Mapped){value, (hi - lo) * near * (1 - near), copysign(1 - 2 * near, -u)};
}

static Mapped map(const Distribution *prior, double u)
{
    if (prior->family == FAMILY_LOGUNIFORM) {
        const Mapped logged = between(log(prior->lo), log(prior->hi), u);
        const double value = exp(logged.value);
        return (Mapped){value, value * logged.slope, logged.slope + logged.bend};
    }
    if (isfinite(prior->lo) && isfinite(prior->hi)) {
        return between(prior->lo, prior->hi, u);
    }
    if (isfinite(prior->lo) || isfinite(prior->hi)) {
        const double distance = exp(u);
        return isfinite(prior->lo) ? (Mapped){prior->lo + distance, distance, 1}
                                   : (Mapped){prior->hi - distance, -distance, 1};
    }
    return (Mapped){u, 1, 0};
}

static Dual log_prior(const DensityTerms *terms, double x)
{
    const bool has_log = terms->log_x != 0 || terms->on_log_scale;
    const double log_x = has_log ? log(x) : 0;
    const double z = ((terms->on_log_scale ? log_x : x) - terms->centre) * terms->sharpness;
    Dual out = {-z * z / 2 + terms->log_x * log_x + terms->linear * x,
                terms->linear - z * terms->sharpness / (terms->on_log_scale ? x : 1)};
    out.slope += has_log ? terms->log_x / x : 0;
    if (terms->log_rest != 0) {
        out.value += terms->log_rest * log1p(-x);
        out.slope -= terms->log_rest / (1 - x);
    }
    return out;
}

Dual unknown_soft_prior(const Distribution *prior, double value)
{
    const double softness = 0.02;
    const DensityTerms terms = distribution_terms(prior);
    const double inside =
        fmin(fmax(value, prior->lo), prior->hi * (terms.log_rest != 0 ? 0.999 : 1));
    const Dual density = log_prior(&terms, inside);
    const double beyond = log(value / inside) / softness;
    return inside == value
               ? density
               : (Dual){density.value - beyond * beyond / 2, -beyond / (softness * value)};
}

static double raised(double x, double power)
{
    if (power == 1) {
        return x;
    }
    return power == -0.5 ? 1 / sqrt(x) : pow(x, power);
}

Dual unknown_read(const Unknown *unknown, const double *x, double jacobian, double *log_density,
                  double *gradient)
{
    if (!unknown_is_free(unknown)) {
        return (Dual){raised(unknown->prior.a, unknown->power), 0};
    }
    const Mapped mapped = map(&unknown->prior, x[unknown->slot]);
    const Dual prior = log_prior(&unknown->terms, mapped.value);
    /* A loguniform prior is flat on its own scale, so its 1/x goes with the Jacobian. */
    const double weight = unknown->prior.family == FAMILY_LOGUNIFORM ? jacobian : 1;
    *log_density += weight * prior.value + jacobian * log(fabs(mapped.slope));
    gradient[unknown->slot] = weight * prior.slope * mapped.slope + jacobian * mapped.bend;
    const double value = raised(mapped.value, unknown->power);
    return (Dual){value, unknown->power == 1
                             ? mapped.slope
                             : unknown->power * value / mapped.value * mapped.slope};
}

bool unknown_is_at_bound(const Unknown *unknown, const double *x)
{
    const double nearness = 1e-3;
    const Distribution *prior = &unknown->prior;
    if (!unknown_is_free(unknown)) {
        return false;
    }
    const double value = map(prior, x[unknown->slot]).value;
    const double size = fabs(distribution_quantile(prior, 0.5));
    const double bound = value - prior->lo < prior->hi - value ? prior->lo : prior->hi;
    return fabs(value - bound) <
               nearness * fmin(bound != 0 ? fabs(bound) : size / 10, prior->hi - prior->lo) &&
           isfinite(bound);
}

static double log_odds(double x, double lo, double hi)
{
    const double share = fmin(fmax((x - lo) / (hi - lo), 1e-12), 1 - 1e-6);
    return log(share / (1 - share));
}

static double unmap(const Distribution *prior, double x)
{
    if (prior->family == FAMILY_LOGUNIFORM) {
        return log_odds(log(x), log(prior->lo), log(prior->hi));
    }
    if (isfinite(prior->lo) && isfinite(prior->hi)) {
        return log_odds(x, prior->lo, prior->hi);
    }
    if (isfinite(prior->lo) || isfinite(prior->hi)) {
        return log(fmax(isfinite(prior->lo) ? x - prior->lo : prior->hi - x, 1e-300));
    }
    return x;
}

void unknown_place(const Unknown *unknown, double value, double *x)
{
    if (unknown_is_free(unknown)) {
        x[unknown->slot] = unmap(&unknown->prior, raised(value, 1 / unknown->power));
    }
}

double unknown_quantile(const Unknown *unknown, double probability)
{
    const double level = unknown->power > 0 ? probability : 1 - probability;
    return raised(distribution_quantile(&unknown->prior, level), unknown->power);
}

void unknown_start(const Unknown *unknown, const gsl_rng *rng, double *x)
{
    unknown_place(unknown, unknown_quantile(unknown, gsl_ran_flat(rng, 0.25, 0.75)), x);
}

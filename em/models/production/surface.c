#include "em/models/production/surface.h"

#include "stock/production.h"

#include <gsl/gsl_cdf.h>
#include <gsl/gsl_pow_int.h>
#include <gsl/gsl_randist.h>
#include <gsl/gsl_sf_gamma.h>
#include <gsl/gsl_statistics_double.h>

/* What a smooth trajectory leaves of an index's values, from the one numbered `first`. Second
 * differences of independent errors have 6 times their variance. */
static double smooth_squares(const SurfaceIndex *index, size_t first)
{
    double squares = 0;
    for (size_t i = first > 2 ? first : 2; index->count >= 8 && i < index->count; i++) {
        const double *y = index->log2_values + i;
        squares += gsl_pow_2(M_LN2 * (y[0] - 2 * y[-1] + y[-2])) / 6;
    }
    return squares;
}

static void prepare_index(const Observations *data, size_t which, const Model *model,
                          Surface *surface)
{
    SurfaceIndex *index = &surface->index[surface->n_indices++];
    index->which = which;
    index->count = 0;
    double mean = 0;
    for (size_t t = 0; t < data->n_years; t++) {
        if (!isnan(data->index[which][t])) {
            index->years[index->count] = t;
            mean += index->log2_values[index->count++] = log2(data->index[which][t]);
        }
    }
    mean /= (double)index->count;
    for (size_t i = 0; i < index->count; i++) {
        index->log2_values[i] -= mean;
    }
    index->offset = M_LN2 * mean - log(surface->max_catch);
    index->exponent = model->precision.a + ((double)index->count - 1) / 2;
    /* A t tail is below (1 + t^2/nu)^(-nu/2); this t puts that at 1e-7. */
    index->safe_t = sqrt(2 * index->exponent * expm1(-log(1e-7) / index->exponent));
    surface->exponent += index->exponent;
    surface->smooth_log_likelihood -=
        index->exponent * log(model->precision.b + smooth_squares(index, 0) / 2);
}

bool surface_init(Surface *surface, const Observations *data, const Model *model, size_t fewest)
{
    surface->n_years = data->n_years;
    surface->fished_year = observations_catch_years(data) - 1;
    surface->n_indices = 0;
    surface->max_catch = observations_max_catch(data);
    for (size_t t = 0; t < data->n_years; t++) {
        surface->catches[t] = data->catches[t] / surface->max_catch;
    }
    surface->exponent = surface->smooth_log_likelihood = 0;
    for (size_t i = 0; i < data->n_indices; i++) {
        if (observations_index_points(data, i) >= fewest) {
            prepare_index(data, i, model, surface);
        }
    }
    surface->precision_shape = model->precision.a;
    surface->precision_rate = model->precision.b;
    surface->log_q_lo = production_settings(model)->log_q.lo;
    surface->log_q_hi = production_settings(model)->log_q.hi;
    surface->is_schaefer = model->shape.prior.family == FAMILY_FIXED && model->shape.prior.a == 1;

    surface->k_unit = model->k_unit == K_IN_CATCH_UNITS ? surface->max_catch : 1;
    surface->k_lo = fmax(model->k.lo / surface->k_unit, MIN_K_OVER_CATCH);
    surface->k_hi = fmin(model->k.hi / surface->k_unit, MAX_K_OVER_CATCH);
    surface->k_prior = distribution_terms(&model->k);
    return surface->k_lo < surface->k_hi;
}

/* log P(T > t). Where that underflows, the first terms of its expansion take over. */
static double log_t_tail(double t, double nu)
{
    const double tail = gsl_cdf_tdist_Q(t, nu);
    if (tail > 1e-280) {
        return log(tail);
    }
    const double log_density = gsl_sf_lngamma((nu + 1) / 2) - gsl_sf_lngamma(nu / 2) -
                               log(nu * M_PI) / 2 - (nu + 1) / 2 * log1p(t * t / nu);
    return log_density + log((nu + t * t) / (nu * t));
}

double surface_log_q_mass(const Surface *surface, const SurfaceIndex *index, double centre,
                          double scale)
{
    /* By symmetry, measure from the nearer bound toward the farther one. */
    const double lo = (surface->log_q_lo - centre) / scale;
    const double hi = (surface->log_q_hi - centre) / scale;
    const double near = lo + hi > 0 ? lo : -hi;
    const double far = lo + hi > 0 ? hi : -lo;
    const double log_near = log_t_tail(near, 2 * index->exponent);
    if (near < 0 && far > index->safe_t) {
        return log_near;
    }
    const double beyond = exp(log_t_tail(far, 2 * index->exponent) - log_near);
    return log_near + log(fmax(1 - beyond, 1e-300));
}

double surface_log_likelihood(const Surface *surface, double k, const double *depletions,
                              size_t n_years)
{
    double log_likelihood = 0;
    for (size_t i = 0; i < surface->n_indices; i++) {
        const SurfaceIndex *index = &surface->index[i];
        double residuals[MAX_YEARS];
        size_t n = 0;
        for (; n < index->count && index->years[n] < n_years; n++) {
            residuals[n] = M_LN2 * index->log2_values[n] - log(depletions[index->years[n]]);
        }
        const double spread = surface->precision_rate +
                              (gsl_stats_tss(residuals, 1, n) + smooth_squares(index, n)) / 2;
        log_likelihood -= index->exponent * log(spread);
        if (n == index->count) {
            const double centre = index->offset + gsl_stats_mean(residuals, 1, n) - log(k);
            const double scale = sqrt(spread / (index->exponent * (double)n));
            log_likelihood += surface_log_q_mass(surface, index, centre, scale);
        }
    }
    return log_likelihood;
}

static double truncated_normal(const gsl_rng *rng, double lo, double hi)
{
    const double z = gsl_ran_gaussian_ziggurat(rng, 1);
    if (z >= lo && z <= hi) {
        return z;
    }
    /* A miss falls back on inversion, in whichever tail keeps its digits. */
    const double sign = lo + hi > 0 ? 1 : -1;
    const double near = fmin(sign * lo, sign * hi);
    const double far = fmax(sign * lo, sign * hi);
    if (near > 30) {
        return sign * fmin(gsl_ran_ugaussian_tail(rng, near), far);
    }
    const double tail = gsl_ran_flat(rng, gsl_cdf_ugaussian_Q(far), gsl_cdf_ugaussian_Q(near));
    return sign * gsl_cdf_ugaussian_Qinv(tail);
}

void surface_draw_nuisance(const Surface *surface, size_t k, double centre, double squares,
                           double power, const gsl_rng *rng, Nuisance *nuisance)
{
    const double n = power * (double)surface->index[k].count;
    const double sd = 1 / sqrt(n * nuisance->precision);
    const double miss = sd * truncated_normal(rng, (surface->log_q_lo - centre) / sd,
                                              (surface->log_q_hi - centre) / sd);
    const double about_q = power * squares + n * miss * miss;
    nuisance->log_q = centre + miss;
    nuisance->precision = gsl_ran_gamma(rng, surface->precision_shape + n / 2,
                                        1 / (surface->precision_rate + about_q / 2));
}

void surface_quantities(const Surface *surface, const double at[AXIS_COUNT], double k,
                        double depletion, double fished_depletion, double values[QUANTITY_COUNT])
{
    const double peak = production_peak_depletion(at[AXIS_SHAPE]);
    const double f_msy = production_peak_rate(at[AXIS_R], at[AXIS_SHAPE]);
    const double f = surface->catches[surface->fished_year] / (k * fished_depletion);
    for (Quantity q = 0; q < QUANTITY_COUNT; q++) {
        values[q] = NAN;
    }
    values[QUANTITY_K] = k * surface->max_catch;
    values[QUANTITY_MSY] = f_msy * peak * values[QUANTITY_K];
    values[QUANTITY_DEPLETION] = depletion;
    values[QUANTITY_B_MSY] = peak * values[QUANTITY_K];
    values[QUANTITY_F_MSY] = f_msy;
    values[QUANTITY_R] = at[AXIS_R];
    values[QUANTITY_P] = at[AXIS_SHAPE];
    values[QUANTITY_B_BMSY] = depletion / peak;
    values[QUANTITY_F_FMSY] = f > 0 ? fmin(f / f_msy, F_FMSY_CAP) : 0;
}

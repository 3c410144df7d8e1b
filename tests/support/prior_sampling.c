#include "tests/support/prior_sampling.h"

#include "base/random.h"

#include <gsl/gsl_cdf.h>
#include <gsl/gsl_randist.h>
#include <math.h>

typedef struct {
    double r, k, p, peak, process_sd, f_sd;
    double depletion[MAX_YEARS];
    double log_weight;
} Drawn;

static double draw_from(const Distribution *prior, const gsl_rng *rng)
{
    if (prior->family != FAMILY_GAMMA) {
        return distribution_quantile(prior, gsl_rng_uniform_pos(rng));
    }
    double x = 0;
    do {
        x = gsl_ran_gamma(rng, prior->a, 1 / prior->b);
    } while (x < prior->lo || x > prior->hi);
    return x;
}

static double draw_sd(SdPrior spread, double ceiling, const gsl_rng *rng, Drawn *stock)
{
    const double x = draw_from(&spread.prior, rng);
    const double sd = spread.is_on_precision ? 1 / sqrt(x) : x;
    stock->log_weight -= sd > ceiling ? 500 * pow(log(sd / ceiling), 2) : 0;
    return sd;
}

static void draw_curve(const Model *model, const Distribution *r, const gsl_rng *rng, Drawn *stock)
{
    const double rho = state_space_settings(model)->r_m_correlation;
    const Distribution *shape = &model->shape.prior;
    stock->r = draw_from(r, rng);
    stock->p = draw_from(shape, rng);
    if (rho != 0) {
        stock->p = shape->a * exp(rho * shape->b * log(stock->r / r->a) / r->b +
                                  sqrt(1 - rho * rho) * log(stock->p / shape->a));
    }
    stock->p -= model->shape.is_on_m ? 1 : 0;
    stock->peak = stock->p == 0 ? 1 / M_E : pow(1 + stock->p, -1 / stock->p);
}

static double grown(const StateSpaceSettings *settings, const Drawn *stock, double x)
{
    double surplus = stock->r * x * (stock->p == 0 ? -log(x) : (1 - pow(x, stock->p)) / stock->p);
    if (settings->curve == CURVE_FLETCHER_SCHAEFER) {
        surplus = x <= stock->peak ? stock->r * x * (1 - x / (2 * stock->peak))
                                   : surplus * (1 + stock->p) / 2;
    }
    return x + surplus * (x < settings->limit ? x / settings->limit : 1);
}

static double lognormal_error(const StateSpaceSettings *settings, double sd, const gsl_rng *rng)
{
    return exp(gsl_ran_gaussian_ziggurat(rng, sd) - (settings->bias_correct ? sd * sd / 2 : 0));
}

static double next_depletion(const StateSpaceSettings *settings, Drawn *stock, double x,
                             double caught, double error, const gsl_rng *rng)
{
    if (settings->catch_error != CATCH_ESTIMATED_F) {
        const double sd = settings->catch_error == CATCH_EXACT ? 0 : settings->catch_sd;
        return fmax(grown(settings, stock, x) -
                        caught * lognormal_error(settings, sd, rng) / stock->k,
                    settings->floor) *
               error;
    }
    const double f = caught > 0 ? fabs(gsl_ran_gaussian_ziggurat(rng, stock->f_sd)) : 0;
    const double next = fmax(grown(settings, stock, x), settings->floor) * error * exp(-f);
    const double bias = settings->bias_correct ? pow(settings->catch_sd, 2) / 2 : 0;
    stock->log_weight -=
        caught > 0
            ? pow((log(caught / (stock->k * next * expm1(f))) + bias) / settings->catch_sd, 2) / 2
            : 0;
    return next;
}

static void draw_states(const Observations *data, const Model *model, const gsl_rng *rng,
                        Drawn *stock)
{
    const StateSpaceSettings *settings = state_space_settings(model);
    bool is_early = !isnan(settings->early_process_sd);
    for (size_t t = 0; t < data->n_years; t++) {
        is_early = is_early && isnan(data->index[0][t]);
        const double error = lognormal_error(
            settings, is_early ? settings->early_process_sd : stock->process_sd, rng);
        const double x = t == 0 ? draw_from(&model->initial_depletion, rng) * error
                                : next_depletion(settings, stock, stock->depletion[t - 1],
                                                 data->catches[t - 1], error, rng);
        stock->depletion[t] = x;
        if (settings->soft_bounds) {
            stock->log_weight -= 500 * pow(log(x / fmin(fmax(x, 0.02), settings->ceiling)), 2);
        }
        if (data->first_year + (int)t == settings->depletion_year) {
            stock->log_weight += distribution_log_density(&settings->depletion, x);
        }
    }
}

/* Unless it has a prior, q is integrated out or maximised in closed form. */
static void weigh_index(const Observations *data, const StateSpaceSettings *settings,
                        const gsl_rng *rng, Drawn *stock)
{
    const IndexSettings *index = &settings->usual;
    const double extra = draw_sd(index->extra, index->extra_ceiling, rng, stock);
    double mean_sd = 0;
    for (size_t t = 0; t < data->n_years; t++) {
        mean_sd += isnan(data->index[0][t])
                       ? 0
                       : data->se[0][t] / (double)observations_index_points(data, 0);
    }
    double sums[3] = {0}; /* of the weights, times 1, log(I/B) and its square */
    for (size_t t = 0; t < data->n_years; t++) {
        if (!isnan(data->index[0][t])) {
            const double se = data->se[0][t];
            const double sd = index->extra_error == EXTRA_VARIANCE ? hypot(se, extra)
                                                                   : se * (1 + extra / mean_sd);
            const double ratio = log(data->index[0][t] / (stock->k * stock->depletion[t])) +
                                 (settings->bias_correct ? sd * sd / 2 : 0);
            sums[0] += 1 / (sd * sd);
            sums[1] += ratio / (sd * sd);
            sums[2] += ratio * ratio / (sd * sd);
            stock->log_weight -= log(sd);
        }
    }
    const double log_q =
        index->catchability == Q_PRIOR ? log(draw_from(&index->q, rng)) : sums[1] / sums[0];
    stock->log_weight -= (sums[2] - 2 * log_q * sums[1] + log_q * log_q * sums[0]) / 2;
    stock->log_weight -=
        index->catchability == Q_FLAT || index->catchability == Q_FLAT_LOG ? log(sums[0]) / 2 : 0;
    stock->log_weight += index->catchability == Q_FLAT ? log_q + 0.5 / sums[0] : 0;
}

void sample_prior(const Observations *data, const Model *model, const Distribution *r, size_t draws,
                  Average averages[MEAN_COUNT])
{
    const StateSpaceSettings *settings = state_space_settings(model);
    Random random;
    const gsl_rng *rng = random_init(&random, stream_key(draws));
    double sums[MEAN_COUNT][2] = {{0}};    /* of w and w x */
    double squares[MEAN_COUNT][3] = {{0}}; /* of w^2, w^2 x and w^2 x^2 */
    for (size_t draw = 0; draw < draws; draw++) {
        Drawn stock;
        stock.log_weight = 0;
        stock.k = draw_from(&model->k, rng);
        stock.f_sd = draw_from(&settings->f_sd, rng);
        stock.process_sd = draw_sd(settings->process, settings->process_ceiling, rng, &stock);
        draw_curve(model, r, rng, &stock);
        if (model->k_unit == MSY_IN_MAX_CATCHES) {
            stock.k *=
                observations_max_catch(data) / (grown(settings, &stock, stock.peak) - stock.peak);
        }
        draw_states(data, model, rng, &stock);
        weigh_index(data, settings, rng, &stock);
        const double w = exp(stock.log_weight);
        const double f_msy =
            stock.r / (settings->curve == CURVE_FLETCHER_SCHAEFER ? 2 : 1 + stock.p);
        const double last = stock.depletion[data->n_years - 1];
        const double values[MEAN_COUNT] = {
            f_msy * stock.peak * stock.k, last, stock.k,
            fmin(data->catches[data->n_years - 1] / (stock.k * last * f_msy), F_FMSY_CAP),
            stock.process_sd};
        for (Mean m = 0; m < MEAN_COUNT; m++) {
            sums[m][0] += w;
            sums[m][1] += w * values[m];
            squares[m][0] += w * w;
            squares[m][1] += w * w * values[m];
            squares[m][2] += w * w * values[m] * values[m];
        }
    }
    for (Mean m = 0; m < MEAN_COUNT; m++) {
        const double mean = sums[m][1] / sums[m][0];
        const double variance =
            squares[m][2] - 2 * mean * squares[m][1] + mean * mean * squares[m][0];
        averages[m] = (Average){mean, sqrt(fmax(variance, 0)) / sums[m][0]};
    }
}

/* The indices' likelihood, with each q integrated out, plugged in, or given its own prior. */
#include "em/state_space/model.h"

/* Sums over an index's points, of weights w = 1/variance and deviations d = log(I/P). */
typedef struct {
    double weights, weighted, log_weights;
} Sums;

double index_point_variance(const StateSpace *self, const IndexPoint *point, double extra)
{
    if (self->settings.extra_error == EXTRA_VARIANCE) {
        return point->variance + extra * extra;
    }
    const double sd = point->sd + point->share * extra;
    return sd * sd;
}

static double variance_slope(const StateSpace *self, const IndexPoint *point, double extra)
{
    return self->settings.extra_error == EXTRA_VARIANCE
               ? 2 * extra
               : 2 * point->share * (point->sd + point->share * extra);
}

static Sums weigh(const StateSpace *self, const IndexModel *index, const Tape *tape, double extra,
                  double *weights, double *deviations)
{
    enum { PER_LOG = 12 }; /* weights multiplied before a log is taken; too few to overflow */
    const double bias = self->settings.bias_correct ? 0.5 : 0;
    Sums sums = {0};
    double product = 1;
    for (size_t i = 0; i < index->n_points; i++) {
        const IndexPoint *point = &index->points[i];
        const double variance = index_point_variance(self, point, extra);
        weights[i] = 1 / variance;
        deviations[i] = point->log_value - tape->years[point->year].log_depletion + bias * variance;
        sums.weights += weights[i];
        sums.weighted += weights[i] * deviations[i];
        product *= weights[i];
        if (i % PER_LOG == PER_LOG - 1 || i == index->n_points - 1) {
            sums.log_weights += log(product);
            product = 1;
        }
    }
    return sums;
}

static double index_log_density(const StateSpace *self, size_t k, const double *x, double *gradient,
                                Tape *tape)
{
    const IndexModel *index = &self->indices[k];
    const Catchability catchability = self->settings.catchability;
    double total = 0;
    const Dual extra = unknown_read(&index->extra, x, 1, &total, gradient);
    const Dual q = unknown_read(&index->q, x, 1, &total, gradient);
    double weights[MAX_YEARS];
    double deviations[MAX_YEARS];
    const Sums sums = weigh(self, index, tape, extra.value, weights, deviations);
    const double spread = 1 / sums.weights;
    const double centre = catchability == Q_PRIOR
                              ? log(q.value * tape->k * self->catch_unit / index->unit)
                              : sums.weighted * spread;
    /* Integrating over log(q K) leaves sqrt(spread); a prior flat in q weighs that by q. */
    const double integrated = catchability == Q_FLAT || catchability == Q_FLAT_LOG;
    const double tilted = catchability == Q_FLAT;
    total += (sums.log_weights + integrated * log(spread)) / 2 +
             tilted * (centre + spread / 2 - tape->log_k);
    const double bias = self->settings.bias_correct ? 0.5 : 0;
    const double by_each_weight = -(integrated + tilted * spread) * spread / 2;
    double by_extra = 0;
    double by_centre = 0;
    for (size_t i = 0; i < index->n_points; i++) {
        const double w = weights[i];
        const double residual = deviations[i] - centre;
        const double by_deviation = w * (tilted * spread - residual);
        const double by_weight = by_each_weight + residual * (tilted * spread - residual / 2);
        total -= w * residual * residual / 2;
        by_centre += w * residual;
        tape->years[index->points[i].year].by_log_depletion -= by_deviation;
        by_extra += (bias * by_deviation - w * (0.5 + w * by_weight)) *
                    variance_slope(self, &index->points[i], extra.value);
    }
    unknown_adjoint(&index->extra, extra, by_extra, gradient);
    unknown_adjoint(&index->q, q, by_centre / q.value, gradient);
    tape->by_log_k += catchability == Q_PRIOR ? by_centre : -tilted;
    tape->extra[k] = extra.value;
    tape->scaling[k] = (Scaling){centre + tilted * spread, integrated * sqrt(spread)};
    return total;
}

double indices_log_density(const StateSpace *self, const double *x, double *gradient, Tape *tape)
{
    double total = 0;
    for (size_t k = 0; k < self->n_indices; k++) {
        total += self->indices[k].n_points > 0 ? index_log_density(self, k, x, gradient, tape) : 0;
    }
    return total;
}

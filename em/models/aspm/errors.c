/* AR(1) errors, all scaled by one CV (Porch 2003, Eq. 15 and 16). */
#include "em/models/aspm/model.h"

/* The variance of an innovation, log(1 + (scale CV)^2), and the derivative of its log by the CV. */
static Dual innovation_variance(double scale, double cv)
{
    const double square = scale * scale * cv * cv;
    const double variance = log1p(square);
    return (Dual){variance, 2 * square / (cv * (1 + square) * variance)};
}

double errors_log_sd(ErrorSeries errors, double cv)
{
    const double rho = fabs(errors.autocorrelation) < 1 ? errors.autocorrelation : 0;
    return sqrt(innovation_variance(errors.relative_cv, cv).value / (1 - rho * rho));
}

double process_weigh(const Process *process, const double *x, double cv, double *gradient,
                     double *by_cv)
{
    if (process->count == 0) {
        return 0;
    }
    const double rho = process->errors.autocorrelation;
    const Dual variance = innovation_variance(process->errors.relative_cv, cv);
    double squares = 0;
    for (size_t slot = process->slot; slot < process->slot + process->count; slot++) {
        const bool is_first = slot == process->slot;
        const double innovation = x[slot] - (is_first ? 0 : rho * x[slot - 1]);
        squares += innovation * innovation / variance.value;
        gradient[slot] -= innovation / variance.value;
        gradient[is_first ? slot : slot - 1] += is_first ? 0 : rho * innovation / variance.value;
    }
    *by_cv += (squares - (double)process->count) * variance.slope / 2;
    return -(squares + (double)process->count * log(variance.value)) / 2;
}

/* Across a gap, the error's memory fades and its innovations add up. */
double record_weigh(const Record *record, const double *errors, double cv, double *by_error,
                    double *by_cv)
{
    const double rho = record->errors.autocorrelation;
    double total = 0;
    Dual variance = {0};
    double log_variance = 0;
    for (size_t i = 0; i < record->count; i++) {
        if (i == 0 || record->scales[i] != record->scales[i - 1]) {
            variance = innovation_variance(record->errors.relative_cv * record->scales[i], cv);
            log_variance = log(variance.value);
        }
        double memory = i > 0 ? rho : 0;
        double innovations = 1;
        for (size_t year = i > 0 ? record->years[i - 1] + 1 : SIZE_MAX; year < record->years[i];
             year++) {
            innovations += memory * memory;
            memory *= rho;
        }
        const double innovation = errors[i] - (i > 0 ? memory * errors[i - 1] : 0);
        const double adjoint = innovation / (innovations * variance.value);
        total -= (adjoint * innovation + log_variance) / 2;
        *by_cv += (adjoint * innovation - 1) * variance.slope / 2;
        by_error[i] = -adjoint;
        by_error[i > 0 ? i - 1 : 0] += memory * adjoint;
    }
    return total;
}

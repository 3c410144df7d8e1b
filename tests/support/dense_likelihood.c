#include "tests/support/dense_likelihood.h"

#include <gsl/gsl_cdf.h>
#include <gsl/gsl_sf_gamma.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#if defined(__x86_64__) && defined(__GLIBC__)
#define FOR_EACH_CPU __attribute__((target_clones("avx512f", "avx2", "default")))
#else
#define FOR_EACH_CPU
#endif
#define INLINE static inline __attribute__((always_inline))

enum { LANES = 32, FEWEST_VALUES = 2, TAIL_STEPS = 1024, TAIL_ENTRIES = 12 * TAIL_STEPS };

typedef struct {
    double deviation[MAX_YEARS]; /* of the log index from its mean; NaN without a value */
    double count;
    double mean;     /* of log(I / largest catch) */
    double exponent; /* a + (n - 1)/2, which is half the degrees of freedom of log q */
    double far;      /* a t beyond which the tail is under 1e-8 */
    double log_tails[TAIL_ENTRIES + 1]; /* by asinh(t); 0 until it is needed */
} Index;

struct DenseLikelihood {
    const Model *model;
    size_t n_years, fished_year, n_indices;
    bool is_schaefer;
    double catches[MAX_YEARS]; /* over the largest */
    bool is_observed[MAX_YEARS];
    Index indices[];
};

typedef struct {
    double r[LANES], p[LANES], log_k[LANES], per_p[LANES], per_k[LANES];
    double depletion[LANES], log_depletion[LANES], lowest[LANES], fished[LANES], log_fished[LANES];
    double sums[MAX_INDICES][LANES], squares[MAX_INDICES][LANES]; /* of deviation - log P */
    double spread[MAX_INDICES][LANES];                            /* b + S/2 */
    double log_likelihood[LANES];
} Batch;

void *dense_allocate(size_t count, size_t size)
{
    void *memory = calloc(count > 0 ? count : 1, size);
    if (memory == NULL) {
        abort();
    }
    return memory;
}

/* P(T > t) = I(x; a, 1/2)/2, with x = 2a/(2a + t^2), for t >= 0 and 2a degrees of freedom. Where
 * that could underflow, its hypergeometric series is summed instead (DLMF 8.17.8). */
static double exact_log_tail(double t, double a)
{
    const double x = 2 * a / (2 * a + t * t);
    if (x > 0.5) {
        return log(gsl_cdf_beta_P(x, a, 0.5) / 2);
    }
    double sum = 0;
    double term = 1;
    for (int n = 0; term > 1e-16; n++) {
        sum += term;
        term *= x * (a + 0.5 + n) / (a + 1 + n);
    }
    return a * log(x) + log1p(-x) / 2 - gsl_sf_lnbeta(a, 0.5) + log(sum / (2 * a));
}

static double log_tail(Index *index, double t)
{
    const double place = log(t + sqrt(1 + t * t)) * TAIL_STEPS;
    if (place >= TAIL_ENTRIES) {
        return exact_log_tail(t, index->exponent);
    }
    const size_t below = (size_t)place;
    double *tails = index->log_tails;
    for (size_t i = below; i <= below + 1; i++) {
        if (tails[i] == 0) {
            tails[i] = exact_log_tail(sinh((double)i / TAIL_STEPS), index->exponent);
        }
    }
    return tails[below] + (place - (double)below) * (tails[below + 1] - tails[below]);
}

/* log P(lo < T < hi). */
static double log_within(Index *index, double lo, double hi)
{
    if (lo < 0 && hi > 0) {
        const double beyond = (-lo < index->far ? exp(log_tail(index, -lo)) : 0) +
                              (hi < index->far ? exp(log_tail(index, hi)) : 0);
        return beyond > 0 ? log1p(-beyond) : 0;
    }
    const double nearer = log_tail(index, fmin(fabs(lo), fabs(hi)));
    return nearer + log1p(-exp(log_tail(index, fmax(fabs(lo), fabs(hi))) - nearer));
}

static void add_index(DenseLikelihood *likelihood, const double *values, double largest_catch)
{
    Index *index = &likelihood->indices[likelihood->n_indices++];
    double sum = 0;
    for (size_t t = 0; t < likelihood->n_years; t++) {
        if (!isnan(values[t])) {
            likelihood->is_observed[t] = true;
            index->count++;
            sum += log(values[t]);
        }
    }
    for (size_t t = 0; t < likelihood->n_years; t++) {
        index->deviation[t] = log(values[t]) - sum / index->count;
    }
    index->mean = sum / index->count - log(largest_catch);
    index->exponent = likelihood->model->precision.a + (index->count - 1) / 2;
    index->far = 5;
    while (exact_log_tail(index->far, index->exponent) > log(1e-8)) {
        index->far *= 1.2;
    }
}

DenseLikelihood *dense_likelihood_new(const Observations *data, const Model *model)
{
    DenseLikelihood *likelihood =
        dense_allocate(1, sizeof *likelihood + data->n_indices * sizeof(Index));
    const double largest_catch = observations_max_catch(data);
    likelihood->model = model;
    likelihood->n_years = data->n_years;
    likelihood->fished_year = observations_catch_years(data) - 1;
    likelihood->is_schaefer = model->shape.prior.lo == 1 && model->shape.prior.hi == 1;
    for (size_t t = 0; t < data->n_years; t++) {
        likelihood->catches[t] = data->catches[t] / largest_catch;
    }
    for (size_t i = 0; i < data->n_indices; i++) {
        if (observations_index_points(data, i) >= FEWEST_VALUES) {
            add_index(likelihood, data->index[i], largest_catch);
        }
    }
    return likelihood;
}

/* The C library's log and expm1 do not vectorise. These do, and are good to about 1e-15. */
typedef union {
    double value;
    uint64_t bits;
} Word;

/* x = 2^e m with m near 1, and log m = 2 atanh(s) with s = (m - 1)/(m + 1). */
INLINE double lane_log(double x)
{
    const uint64_t one = (Word){1}.bits;
    const uint64_t exponent = ((Word){x}.bits + one - (Word){M_SQRT1_2}.bits) >> 52;
    const double m = (Word){.bits = (Word){x}.bits + one - (exponent << 52)}.value;
    const double e = (Word){.bits = (Word){0x1p52}.bits + exponent}.value - (0x1p52 + 1023);
    const double s = (m - 1) / (m + 1);
    const double z = s * s;
    const double z2 = z * z;
    const double low = 2 + z * (2.0 / 3) + z2 * (2.0 / 5 + z * (2.0 / 7));
    const double high =
        2.0 / 9 + z * (2.0 / 11) + z2 * (2.0 / 13 + z * (2.0 / 15) + z2 * (2.0 / 17));
    return e * M_LN2 + s * (low + z2 * z2 * high);
}

/* x = n log 2 + z, with Taylor's series in z. Adding 1.5 x 2^52 rounds to a whole number. */
INLINE double lane_expm1(double x)
{
    const double rounded = x * M_LOG2E + 0x1.8p52;
    const double power = (Word){.bits = ((Word){rounded}.bits + 1023) << 52}.value;
    const double z = x - (rounded - 0x1.8p52) * M_LN2;
    const double z2 = z * z;
    const double z4 = z2 * z2;
    const double low = 1 + z * (1.0 / 2) + z2 * (1.0 / 6 + z * (1.0 / 24));
    const double middle = 1.0 / 120 + z * (1.0 / 720) + z2 * (1.0 / 5040 + z * (1.0 / 40320));
    const double high =
        1.0 / 362880 + z * (1.0 / 3628800) + z2 * (1.0 / 39916800 + z * (1.0 / 479001600));
    return power * z * (low + z4 * (middle + z4 * high)) + (power - 1);
}

/* P[t+1] = P + (r/p) P (1 - P^p) - C/K. A collapsed lane is held at the floor, to stay finite. */
INLINE void advance(Batch *batch, double taken, bool is_schaefer)
{
#pragma omp simd
    for (size_t i = 0; i < LANES; i++) {
        const double now = batch->depletion[i];
        const double room =
            is_schaefer ? 1 - now
                        : -lane_expm1(batch->p[i] * batch->log_depletion[i]) * batch->per_p[i];
        const double next = now + batch->r[i] * now * room - taken * batch->per_k[i];
        batch->lowest[i] = next < batch->lowest[i] ? next : batch->lowest[i];
        batch->depletion[i] = next > DENSE_COLLAPSE ? next : DENSE_COLLAPSE;
    }
}

INLINE void observe(const DenseLikelihood *likelihood, size_t t, Batch *batch)
{
#pragma omp simd
    for (size_t i = 0; i < LANES; i++) {
        batch->log_depletion[i] = lane_log(batch->depletion[i]);
    }
    for (size_t j = 0; j < likelihood->n_indices; j++) {
        const double deviation = likelihood->indices[j].deviation[t];
        if (isnan(deviation)) {
            continue;
        }
#pragma omp simd
        for (size_t i = 0; i < LANES; i++) {
            const double residual = deviation - batch->log_depletion[i];
            batch->sums[j][i] += residual;
            batch->squares[j][i] += residual * residual;
        }
    }
}

/* q and a gamma(a, b) precision integrate out to (b + S/2)^-(a + (n - 1)/2). */
INLINE void integrate_out(const DenseLikelihood *likelihood, size_t j, Batch *batch)
{
    const double rate = likelihood->model->precision.b;
    const double count = likelihood->indices[j].count;
    const double exponent = likelihood->indices[j].exponent;
#pragma omp simd
    for (size_t i = 0; i < LANES; i++) {
        const double sum = batch->sums[j][i];
        batch->spread[j][i] = rate + fabs(batch->squares[j][i] - sum * sum / count) / 2;
        batch->log_likelihood[i] -= exponent * lane_log(batch->spread[j][i]);
    }
}

FOR_EACH_CPU static void run_years(const DenseLikelihood *likelihood, Batch *batch)
{
#pragma omp simd
    for (size_t i = 0; i < LANES; i++) {
        batch->per_p[i] = 1 / batch->p[i];
        batch->per_k[i] = 1 / (1 + lane_expm1(batch->log_k[i]));
        batch->lowest[i] = batch->depletion[i];
        batch->log_likelihood[i] = 0;
    }
    for (size_t t = 0; t < likelihood->n_years; t++) {
        if (t > 0 && likelihood->is_schaefer) {
            advance(batch, likelihood->catches[t - 1], true);
        } else if (t > 0) {
            advance(batch, likelihood->catches[t - 1], false);
        }
        if (!likelihood->is_schaefer || likelihood->is_observed[t] ||
            t >= likelihood->fished_year) {
            observe(likelihood, t, batch);
        }
        if (t == likelihood->fished_year) {
            memcpy(batch->fished, batch->depletion, sizeof batch->fished);
            memcpy(batch->log_fished, batch->log_depletion, sizeof batch->fished);
        }
    }
    for (size_t j = 0; j < likelihood->n_indices; j++) {
        integrate_out(likelihood, j, batch);
    }
}

/* Given the trajectory, log q is Student's t about the mean of log(I/B). */
static double log_q_within_bounds(DenseLikelihood *likelihood, const Batch *batch, size_t lane)
{
    const Distribution *bounds = &production_settings(likelihood->model)->log_q;
    double sum = 0;
    for (size_t j = 0; j < likelihood->n_indices; j++) {
        Index *index = &likelihood->indices[j];
        const double centre =
            index->mean + batch->sums[j][lane] / index->count - batch->log_k[lane];
        const double per_scale = sqrt(index->exponent * index->count / batch->spread[j][lane]);
        sum +=
            log_within(index, (bounds->lo - centre) * per_scale, (bounds->hi - centre) * per_scale);
    }
    return sum;
}

static void run_batch(DenseLikelihood *likelihood, const DensePoint *points, size_t count,
                      DenseOutcome *outcomes)
{
    _Alignas(64) Batch batch;
    for (size_t i = 0; i < LANES; i++) {
        const double *at = points[i < count ? i : 0].at;
        batch.r[i] = at[DENSE_R];
        batch.p[i] = at[DENSE_SHAPE] > 0 ? at[DENSE_SHAPE] : 1e-30; /* Fox's curve is the limit */
        batch.depletion[i] = at[DENSE_START] > DENSE_COLLAPSE ? at[DENSE_START] : DENSE_COLLAPSE;
        batch.log_k[i] = at[DENSE_LOG_K];
    }
    memset(batch.sums, 0, likelihood->n_indices * sizeof *batch.sums);
    memset(batch.squares, 0, likelihood->n_indices * sizeof *batch.squares);
    run_years(likelihood, &batch);
    for (size_t i = 0; i < count; i++) {
        outcomes[i] = (DenseOutcome){-INFINITY,          batch.lowest[i],        1 / batch.per_k[i],
                                     batch.depletion[i], batch.log_depletion[i], batch.fished[i],
                                     batch.log_fished[i]};
        if (batch.lowest[i] > DENSE_COLLAPSE) {
            outcomes[i].log_likelihood =
                batch.log_likelihood[i] + log_q_within_bounds(likelihood, &batch, i);
        }
    }
}

void dense_likelihood(DenseLikelihood *likelihood, const DensePoint *points, size_t count,
                      DenseOutcome *outcomes)
{
    for (size_t done = 0; done < count; done += LANES) {
        run_batch(likelihood, points + done, count - done < LANES ? count - done : LANES,
                  outcomes + done);
    }
}

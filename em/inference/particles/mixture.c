#include "em/inference/particles/mixture.h"

#include <gsl/gsl_linalg.h>
#include <gsl/gsl_sf_gamma.h>
#include <math.h>
#include <string.h>

/* Effective points that a component needs, for each parameter. */
#define POINTS_PER_PARAMETER 12.0

bool cloud_init(Cloud *cloud, size_t dimension, size_t capacity, Arena *arena, Error *error)
{
    float *rows = lanes_allocate(arena, (2 * dimension + MOST_COMPONENTS + 3) * capacity,
                                 sizeof *rows, error);
    if (rows == NULL) {
        return false;
    }
    *cloud = (Cloud){.capacity = capacity,
                     .weights = rows,
                     .log_density = rows + capacity,
                     .x = rows + 2 * capacity};
    cloud->shares = cloud->x + dimension * capacity;
    cloud->centred = cloud->shares + MOST_COMPONENTS * capacity;
    return true;
}

void cloud_add(Cloud *cloud, size_t dimension, const float *rows)
{
    for (size_t j = 0; j < dimension; j++) {
        memcpy(cloud->x + j * cloud->capacity + cloud->count, rows + j * LANES, sizeof(Lanes));
    }
    for (size_t lane = 0; lane < LANES; lane++) {
        cloud->weights[cloud->count++] = 1;
    }
}

double cloud_exponentiate(Cloud *cloud)
{
    float top = -INFINITY;
    for (size_t i = 0; i < cloud->count; i++) {
        top = cloud->weights[i] > top ? cloud->weights[i] : top;
    }
    double sum = 0;
    double squares = 0;
    for (size_t i = 0; i < cloud->count; i++) {
        const float log_weight = cloud->weights[i] - top;
        sum += cloud->weights[i] = log_weight > -30 ? expf(log_weight) : 0;
        squares += cloud->weights[i] * cloud->weights[i];
    }
    cloud->log_mean_weight = top + log(sum / (double)cloud->count);
    return sum > 0 ? sum * sum / squares : 0;
}

double mixture_log_constant(const Mixture *mixture)
{
    const double freedom = (double)mixture_freedom(mixture);
    const double dimension = (double)mixture->dimension;
    return gsl_sf_lngamma((freedom + dimension) / 2) - gsl_sf_lngamma(freedom / 2) -
           dimension / 2 * log(freedom * M_PI);
}

static size_t in_triangle(size_t row, size_t column)
{
    return row * (row + 1) / 2 + column;
}

static void normalise(Mixture *mixture)
{
    Component *const end = mixture->components + mixture->count;
    float total = 0;
    for (const Component *component = mixture->components; component < end; component++) {
        total += component->weight;
    }
    for (Component *component = mixture->components; component < end; component++) {
        component->weight /= total;
        component->log_height = logf(component->weight);
        for (size_t j = 0; j < mixture->dimension; j++) {
            component->log_height -= logf(component->factor[in_triangle(j, j)]);
        }
    }
}

void mixture_begin(Mixture *mixture, size_t dimension, const Normal *coordinates)
{
    mixture->dimension = dimension;
    mixture->count = 1;
    Component *only = mixture->components;
    *only = (Component){.weight = 1};
    for (size_t j = 0; j < dimension; j++) {
        only->mean[j] = (float)coordinates[j].mean;
        only->factor[in_triangle(j, j)] = (float)fmax(coordinates[j].sd, 1e-4);
    }
    normalise(mixture);
}

/* Of the cloud, by weight. */
static size_t random_point(const Cloud *cloud, const gsl_rng *rng)
{
    size_t point = 0;
    do {
        point = gsl_rng_uniform_int(rng, cloud->count);
    } while (gsl_rng_uniform(rng) >= cloud->weights[point]);
    return point;
}

/* At the worst served of a few points, as a smaller copy of the component that serves it most. */
static void add_component(Mixture *mixture, size_t n_old, const Cloud *cloud, const gsl_rng *rng)
{
    size_t point = random_point(cloud, rng);
    for (int tries = 1; tries < 3; tries++) {
        const size_t other = random_point(cloud, rng);
        point = cloud->log_density[other] < cloud->log_density[point] ? other : point;
    }
    const float *shares = cloud->shares + point;
    size_t parent = 0;
    for (size_t c = 1; c < n_old; c++) {
        parent = shares[c * cloud->capacity] > shares[parent * cloud->capacity] ? c : parent;
    }
    Component *child = &mixture->components[mixture->count++];
    *child = mixture->components[parent];
    child->weight /= 2;
    for (size_t j = 0; j < mixture->dimension; j++) {
        child->mean[j] = cloud->x[j * cloud->capacity + point];
    }
    for (size_t i = 0; i < in_triangle(mixture->dimension, 0); i++) {
        child->factor[i] *= 0.8F;
    }
}

typedef struct {
    double weight, shift[MOST_PARAMETERS], covariance[TRIANGLE];
} Moments;

static void find_moments(const Mixture *mixture, const MixtureKernel *kernel, size_t component,
                         Cloud *cloud, Moments *moments)
{
    const size_t d = mixture->dimension;
    double sums[1 + MOST_PARAMETERS + TRIANGLE];
    kernel->add_up(mixture, component, cloud, sums);
    const double per_weight = sums[0] > 0 ? 1 / sums[0] : 0;
    moments->weight = sums[0];
    for (size_t j = 0; j < d; j++) {
        moments->shift[j] = sums[1 + j] * per_weight;
        for (size_t l = 0; l <= j; l++) {
            moments->covariance[in_triangle(j, l)] = sums[1 + d + in_triangle(j, l)] * per_weight -
                                                     moments->shift[j] * moments->shift[l];
        }
    }
}

/* Its covariance is drawn toward `usual`, as if by one point for each parameter, and more so off
 * the diagonal. It is left as it was if the points do not span the space. */
static void update_component(Component *component, size_t d, const Moments *moments, double points,
                             const double *usual)
{
    double numbers[MOST_PARAMETERS * MOST_PARAMETERS];
    gsl_matrix_view matrix = gsl_matrix_view_array(numbers, d, d);
    const double own = points / (points + (double)d);
    for (size_t j = 0; j < d; j++) {
        for (size_t l = 0; l <= j; l++) {
            const size_t at = in_triangle(j, l);
            numbers[j * d + l] = numbers[l * d + j] =
                own * moments->covariance[at] + (1 - own) * usual[at] * (l == j ? 1 : 0.99);
        }
    }
    bool is_sound = gsl_linalg_cholesky_decomp1(&matrix.matrix) == GSL_SUCCESS;
    for (size_t j = 0; j < d; j++) {
        is_sound = is_sound && numbers[j * d + j] > 1e-7 && numbers[j * d + j] < 1e3;
    }
    component->weight = (float)moments->weight;
    for (size_t j = 0; is_sound && j < d; j++) {
        component->mean[j] += (float)moments->shift[j];
        for (size_t l = 0; l <= j; l++) {
            component->factor[in_triangle(j, l)] = (float)numbers[j * d + l];
        }
    }
}

/* A component that is left with under two points is dropped. */
static void maximise(Mixture *mixture, const MixtureKernel *kernel, Cloud *cloud, double effective)
{
    const size_t d = mixture->dimension;
    Moments moments[MOST_COMPONENTS] = {0};
    double total = 0;
    double most = 0;
    for (size_t c = 0; c < mixture->count; c++) {
        find_moments(mixture, kernel, c, cloud, &moments[c]);
        total += moments[c].weight;
        most = fmax(most, moments[c].weight);
    }
    if (!(total > 0)) {
        return;
    }
    double usual[TRIANGLE] = {0};
    for (size_t c = 0; c < mixture->count; c++) {
        for (size_t i = 0; i < in_triangle(d, 0); i++) {
            usual[i] += moments[c].weight / total * moments[c].covariance[i];
        }
    }
    size_t kept = 0;
    for (size_t c = 0; c < mixture->count; c++) {
        const double points = effective * moments[c].weight / total;
        if (points >= 2 || moments[c].weight == most) {
            update_component(&mixture->components[c], d, &moments[c], points, usual);
            memmove(&mixture->components[kept++], &mixture->components[c], sizeof(Component));
        }
    }
    mixture->count = kept;
    normalise(mixture);
}

void mixture_fit(Mixture *mixture, const MixtureKernel *kernel, Cloud *cloud, double effective,
                 size_t iterations, const gsl_rng *rng)
{
    const double supported = effective / (POINTS_PER_PARAMETER * (double)mixture->dimension);
    const size_t wanted = (size_t)fmin(supported, MOST_FITTED);
    for (size_t iteration = 0; iteration < iterations && effective > 0 && mixture->dimension > 0;
         iteration++) {
        kernel->share_out(mixture, cloud);
        const size_t n_old = mixture->count;
        if (iteration % 2 == 1 && iteration + 2 < iterations && n_old < wanted) {
            while (mixture->count < wanted && mixture->count < 2 * n_old) {
                add_component(mixture, n_old, cloud, rng);
            }
            normalise(mixture);
            kernel->share_out(mixture, cloud);
        }
        maximise(mixture, kernel, cloud, effective);
    }
}

void mixture_join(Mixture *mixture, const Mixture *other, float share)
{
    bool is_taken[MOST_COMPONENTS] = {false};
    for (size_t taken = 0; taken < other->count && mixture->count < MOST_COMPONENTS; taken++) {
        size_t heaviest = MOST_COMPONENTS;
        for (size_t c = 0; c < other->count; c++) {
            const bool is_heavier =
                heaviest == MOST_COMPONENTS ||
                other->components[c].weight > other->components[heaviest].weight;
            heaviest = !is_taken[c] && is_heavier ? c : heaviest;
        }
        is_taken[heaviest] = true;
        Component *joined = &mixture->components[mixture->count++];
        *joined = other->components[heaviest];
        joined->weight *= share / (1 - share);
    }
    normalise(mixture);
}

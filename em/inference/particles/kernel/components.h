/* The mixture's density, its draws, and the sums that fit it. */
#ifndef GLAUCA_EM_INFERENCE_PARTICLES_KERNEL_COMPONENTS_H
#define GLAUCA_EM_INFERENCE_PARTICLES_KERNEL_COMPONENTS_H

#include "base/vector/arrays.h"
#include "base/vector/chance.h"
#include "em/inference/particles/mixture.h"

/* The mixture at a vector of points. */
typedef struct {
    Vector distances[MOST_COMPONENTS]; /* Mahalanobis's, squared */
    Vector shares[MOST_COMPONENTS];    /* of the density */
    Vector log_density;                /* up to a constant of the dimension */
} Placing;

/* A point's coordinates are `stride` apart. */
INLINE Vector squared_distance(const Component *component, size_t dimension, const float *x,
                               size_t stride)
{
    Vector scores[MOST_PARAMETERS];
    Vector sum = splat(0);
    const float *factor = component->factor;
    for (size_t j = 0; j < dimension; j++) {
        Vector rest = V(x[j * stride]) - component->mean[j];
        for (size_t l = 0; l < j; l++) {
            rest = madd(splat(-*factor++), scores[l], rest);
        }
        scores[j] = rest * (1 / *factor++);
        sum = madd(scores[j], scores[j], sum);
    }
    return sum;
}

static void place_points(const Mixture *mixture, const float *x, size_t stride, Placing *placing)
{
    const float freedom = (float)mixture_freedom(mixture);
    const float power = (freedom + (float)mixture->dimension) / 2;
    Vector top = splat(-INFINITY);
    for (size_t c = 0; c < mixture->count; c++) {
        const Component *component = &mixture->components[c];
        placing->distances[c] = squared_distance(component, mixture->dimension, x, stride);
        placing->shares[c] =
            component->log_height -
            power * vector_log(madd(placing->distances[c], splat(1 / freedom), splat(1)));
        top = vector_max(placing->shares[c], top);
    }
    Vector total = splat(0);
    for (size_t c = 0; c < mixture->count; c++) {
        total += placing->shares[c] = exp_or_zero(placing->shares[c] - top);
    }
    const Vector per_total = 1 / total;
    for (size_t c = 0; c < mixture->count; c++) {
        placing->shares[c] *= per_total;
    }
    placing->log_density = top + vector_log(total);
}

/* Fills 1 for the component that each lane picks by these shares, and 0 for the others. */
INLINE void pick_components(size_t count, const Vector *shares, Chance *chance, Vector *picked)
{
    Vector left = chance_uniform(chance);
    Vector is_open = splat(1);
    for (size_t c = 0; c < count; c++) {
        left -= shares[c];
        picked[c] = c + 1 < count ? where_less(left, splat(0), is_open, splat(0)) : is_open;
        is_open -= picked[c];
    }
}

INLINE Vector chi_squared(size_t freedom, Chance *chance)
{
    Vector sum = splat(0);
    for (size_t i = 0; i < freedom; i += 2) {
        Vector normals[2];
        chance_normals(chance, normals);
        sum += normals[0] * normals[0] + (i + 1 < freedom ? normals[1] * normals[1] : splat(0));
    }
    return sum;
}

/* x = mean + kept (x - mean) + spread L e, for the picked component and normal e. */
static void step_in_components(const Mixture *mixture, const Vector *picked, Vector kept,
                               Vector spread, Chance *chance, float *x)
{
    const size_t d = mixture->dimension;
    Vector normals[MOST_PARAMETERS + 1];
    for (size_t j = 0; j < d; j += 2) {
        chance_normals(chance, normals + j);
    }
    for (size_t j = 0; j < d; j++) {
        Vector mean = splat(0);
        Vector noise = splat(0);
        for (size_t c = 0; c < mixture->count; c++) {
            const float *row = mixture->components[c].factor + j * (j + 1) / 2;
            Vector sum = splat(0);
            for (size_t l = 0; l <= j; l++) {
                sum = madd(splat(row[l]), normals[l], sum);
            }
            mean = madd(picked[c], splat(mixture->components[c].mean[j]), mean);
            noise = madd(picked[c], sum, noise);
        }
        V(x[j * LANES]) = mean + madd(kept, V(x[j * LANES]) - mean, spread * noise);
    }
}

/* A Student's variable is a normal one over the root of a chi-squared one. */
INLINE void draw_from_mixture(const Mixture *mixture, Chance *chance, float *x)
{
    Vector weights[MOST_COMPONENTS];
    Vector picked[MOST_COMPONENTS];
    for (size_t c = 0; c < mixture->count; c++) {
        weights[c] = splat(mixture->components[c].weight);
    }
    pick_components(mixture->count, weights, chance, picked);
    const size_t freedom = mixture_freedom(mixture);
    const Vector spread = vector_sqrt((float)freedom / chi_squared(freedom, chance));
    step_in_components(mixture, picked, splat(0), spread, chance, x);
}

/* The component and its chi-squared variable are drawn given x, and then x takes a Crank-Nicolson
 * step in that normal (Cotter et al. 2013). So the step is reversible for the mixture. */
INLINE void step_in_mixture(const Mixture *mixture, const Placing *placing, Vector step,
                            Chance *chance, float *x)
{
    Vector picked[MOST_COMPONENTS];
    pick_components(mixture->count, placing->shares, chance, picked);
    const size_t freedom = mixture_freedom(mixture);
    Vector squares = splat((float)freedom);
    for (size_t c = 0; c < mixture->count; c++) {
        squares = madd(picked[c], placing->distances[c], squares);
    }
    const Vector spread = vector_sqrt(squares / chi_squared(freedom + mixture->dimension, chance));
    step_in_components(mixture, picked, vector_sqrt(1 - step * step), step * spread, chance, x);
}

static void share_out(const Mixture *mixture, Cloud *cloud)
{
    EACH_VECTOR (i, cloud->count) {
        Placing placing;
        place_points(mixture, cloud->x + i, cloud->capacity, &placing);
        V(cloud->log_density[i]) = placing.log_density;
        for (size_t c = 0; c < mixture->count; c++) {
            const Vector share = placing.shares[c] * V(cloud->weights[i]);
            V(cloud->shares[c * cloud->capacity + i]) =
                where_less(splat(1e-12F), share, share, splat(0));
        }
    }
}

static void add_up(const Mixture *mixture, size_t component, Cloud *cloud, double *sums)
{
    const size_t d = mixture->dimension;
    const float *shares = cloud->shares + component * cloud->capacity;
    float *weighted = cloud->centred + d * cloud->capacity;
    double *product = sums + 1 + d;
    sums[0] = sum_of(shares, cloud->count);
    for (size_t j = 0; j < d; j++) {
        float *centred = cloud->centred + j * cloud->capacity;
        EACH_VECTOR (i, cloud->count) {
            V(centred[i]) =
                V(cloud->x[j * cloud->capacity + i]) - mixture->components[component].mean[j];
            V(weighted[i]) = V(shares[i]) * V(centred[i]);
        }
        sums[1 + j] = sum_of(weighted, cloud->count);
        for (size_t l = 0; l <= j; l++) {
            *product++ = dot(weighted, cloud->centred + l * cloud->capacity, cloud->count);
        }
    }
}

#endif

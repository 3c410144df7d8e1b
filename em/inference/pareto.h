/* The shape k of a generalised Pareto tail, fitted to the largest importance weights. Above 0.7, an
 * estimate from them converges too slowly to be trusted (Vehtari et al. 2024). */
#ifndef GLAUCA_EM_INFERENCE_PARETO_H
#define GLAUCA_EM_INFERENCE_PARETO_H

#include <stddef.h>

#define MOST_PARETO_K 0.7

/* Of at least 100 weights, which it reorders. Infinite if most of the tail is tied. */
double pareto_k(double *weights, size_t count);

#endif

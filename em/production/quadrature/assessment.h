/* Finds each mean and quantile on a mesh with a bound on its error, and marks the tiles and panels
 * that keep one from its tolerance. */
#ifndef GLAUCA_EM_PRODUCTION_QUADRATURE_ASSESSMENT_H
#define GLAUCA_EM_PRODUCTION_QUADRATURE_ASSESSMENT_H

#include "em/production/quadrature/quantile.h"

typedef struct {
    double value;
    double error; /* relative */
} Bounded;

/* Start with the tolerance and `varies`, and zero for the rest. */
typedef struct {
    double tolerance;
    bool varies[MESH_QUANTITIES];
    Bounded mean[SHARED_PRIORS][MESH_QUANTITIES];
    double sd[SHARED_PRIORS][MESH_QUANTITIES];
    Bounded quantile[SHARED_PRIORS][MESH_QUANTITIES][LEVEL_COUNT];
} Assessment;

/* Each is true if everything that it finds is within tolerance. A quantile that has once been
 * within it is not looked at again. */
bool assess_means(Assessment *assessment, Mesh *mesh);
bool assess_quantiles(Assessment *assessment, Mesh *mesh, CdfPoints *cdf);

#endif

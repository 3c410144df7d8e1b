/* The mode of a density, from several starting points, and its curvature there. */
#ifndef GLAUCA_EM_INFERENCE_MODE_H
#define GLAUCA_EM_INFERENCE_MODE_H

#include "base/arena.h"
#include "base/random.h"
#include "base/summary.h"
#include "em/inference/target.h"

#include <gsl/gsl_matrix.h>

/* The Hessian is dense, so time grows as the cube of this. */
enum { MODE_MOST_PARAMETERS = 1500 };

typedef struct {
    double *x; /* NULL if no start had a finite density */
    ModeSearch search;
    bool has_settled;
    gsl_matrix_view curvature; /* minus the Hessian */
} Mode;

/* Refuses a target that is too large for mode_find. */
bool mode_check(const Target *target, Error *error);

/* Points for chains to start from, across the prior; NULL if none has a density. With few
 * parameters each is a mode, and none is left on a negligible one. */
bool mode_starts(const Target *target, size_t count, StreamKey name, Arena *arena,
                 const double **points, Error *error);

/* `barrier` is the model's weight on its Jacobians (see unknown_read). It is lowered in stages, so
 * that no parameter is thrown against a bound, where its coordinate would have no gradient. */
bool mode_find(const Target *target, double *barrier, size_t starts, StreamKey name, Arena *arena,
               Mode *mode, Error *error);

#endif

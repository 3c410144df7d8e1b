/* The inner loops of the production model. They are written once, with explicit vectors, and are
 * compiled for each instruction set; one is chosen at run time. */
#ifndef GLAUCA_EM_MODELS_PRODUCTION_KERNEL_KERNEL_H
#define GLAUCA_EM_MODELS_PRODUCTION_KERNEL_KERNEL_H

#include "base/vector/lanes.h"
#include "em/models/production/surface.h"

/* Sets of parameters, and what the model makes of them. Lanes beyond those asked for may be
 * computed too, and so must hold numbers. */
typedef struct {
    double at[AXIS_COUNT][LANES];
    double k[LANES];                  /* in largest catches */
    double depletion[LANES];          /* in the last year; 0 if the stock collapsed in any year */
    double fished_depletion[LANES];   /* in the last year with a catch */
    double least_depletion[LANES];    /* in any year */
    double log_likelihood[LANES];     /* without q and the precision; -infinity after a collapse */
    double log_q[MAX_INDICES][LANES]; /* the best */
    double squares[MAX_INDICES][LANES]; /* of the log residuals about that */
    size_t t_probabilities; /* a count, since each takes as long as 2,000 years of a trajectory */
    bool meets_q_bounds;    /* set once the bounds on log q take 1% off some likelihood */
} Points;

typedef struct {
    void (*project)(const Surface *surface, Points *points, size_t count); /* depletion alone */
    void (*evaluate)(const Surface *surface, Points *points, size_t count);
} Stepper;

typedef struct Integrator Integrator;

typedef struct Kernel {
    CpuPath path;
    const Stepper *usual;   /* in single precision */
    const Stepper *precise; /* the same model in double precision, for ridges too thin for that */
    const Integrator *integrator;
    const struct Kernel *exact; /* for the same processor, in doubles and without polynomials */
} Kernel;

extern const Stepper DOUBLES_AVX512, DOUBLES_AVX2, DOUBLES_PORTABLE, EXACT_AVX512, EXACT_AVX2;
extern const Integrator INTEGRATOR_PORTABLE;

extern const Kernel KERNEL_AVX512, KERNEL_AVX2, KERNEL_PORTABLE, KERNEL_DOUBLE;

/* NULL if this processor lacks the path. */
const Kernel *kernel_select(CpuPath path);

#endif

/* The inner loops, which advance many parameter sets at once. They are written once, as plain
 * loops over lanes (body.h), and compiled for each instruction set; one is chosen at run time. */
#ifndef GLAUCA_EM_PRODUCTION_KERNEL_KERNEL_H
#define GLAUCA_EM_PRODUCTION_KERNEL_KERNEL_H

#include "em/production/surface.h"

#include <stdint.h>

enum {
    BUNDLE = 16, /* lines of log K that are handled together */
    KNOTS = 8,   /* Gauss-Lobatto nodes along each line of a slab */
    SEGMENTS = KNOTS - 1,
    SHARED_PRIORS = 4,
    LANES =
        BUNDLE * KNOTS, /* enough independent trajectories to hide the latency of a year's step */
};

/* Parameter sets and what the model makes of them. */
typedef struct {
    double at[AXIS_COUNT][LANES];
    double log_k[LANES];
    double log_density[LANES]; /* likelihood without q and precision, times the prior on log K */
    double depletion[LANES];   /* in the last year */
    double fished_depletion[LANES];              /* in the last year with a catch */
    double residual_mean[MAX_INDICES][LANES];    /* of centred log index less log P */
    double residual_squares[MAX_INDICES][LANES]; /* about that mean */
} Points;

/* Lines on which only K varies. Position along one is v: log K = centre + width sinh(v),
 * with one width below the centre and another above. */
typedef struct {
    double at[AXIS_COUNT][BUNDLE];
    double centre[BUNDLE], width[2][BUNDLE];
    double log_scale[BUNDLE]; /* subtracted from the log density */
    double f_scale[BUNDLE];   /* F/Fmsy times biomass */
} Bundle;

/* Along a line, every quantity is a constant times one of these. K is in largest catches, and
 * BASE_BIOMASS, which F/Fmsy is inverse to, is that of the last year with a catch. */
typedef enum { BASE_K, BASE_DEPLETION, BASE_BIOMASS, BASE_COUNT } Base;

/* One base between neighbouring knots, inverted: the fraction t of its change is reached at the
 * fraction t / (bow + (1 - bow) t) of the segment. */
typedef struct {
    float knot[KNOTS][BUNDLE];
    float per_change[SEGMENTS][BUNDLE];
    float bow[SEGMENTS][BUNDLE];
    float warp[BUNDLE]; /* the mass that an error in that inverse could misplace */
    float least[BUNDLE], most[BUNDLE];
    float mean[BUNDLE], squares[BUNDLE]; /* for BASE_BIOMASS, of F/Fmsy; squares about the mean */
} Profile;

/* A bundle's lines between two values of v of one sign, or as much of that as the bounds on K
 * allow. */
typedef struct {
    float span[BUNDLE]; /* in v */
    float mass[BUNDLE];
    float edge[2][BUNDLE];              /* the density in v at the two ends */
    float roughness[BUNDLE];            /* the size of the density's two highest Legendre terms */
    float quintic[SEGMENTS][5][BUNDLE]; /* the mass up to a fraction of each segment */
    float segment_mass[SEGMENTS][BUNDLE];
    Profile profile[BASE_COUNT];
} Slab;

/* Asks for the weighted mass of a bundle's slabs where base x factor is under x. */
typedef struct {
    const Slab *const *slabs;
    size_t n_slabs;
    Base base;
    float x;
    const float *per_factor;
    const float (*weight)[BUNDLE]; /* for each prior */
} Cut;

typedef struct {
    CpuPath path;
    double thinnest; /* the narrowest ridge, in log K, that its precision resolves */
    /* Fills in the residuals and depletion of the first `count` points. */
    void (*project)(const Surface *surface, Points *points, size_t count);
    /* Fills in log_density, depletion and the first index's mean residual. */
    void (*evaluate)(const Surface *surface, Points *points, size_t count);
    void (*weigh)(const Surface *surface, const Bundle *bundle, double v_lo, double v_hi,
                  Slab *slab);
    /* Adds the answer to `below`, for each prior and line. */
    void (*cut)(const Cut *cut, float (*below)[BUNDLE]);
} Kernel;

extern const char *const CPU_PATH_NAMES[CPU_COUNT + 1];
extern const Kernel KERNEL_AVX512, KERNEL_AVX2, KERNEL_PORTABLE, KERNEL_DOUBLE;

/* NULL if this processor lacks the path. */
const Kernel *kernel_select(CpuPath path);

#endif

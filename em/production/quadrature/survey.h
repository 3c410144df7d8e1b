/* The first stage of the quadrature: cuts the axes (r, p, initial depletion) into cells, until
 * in each one that matters a quadratic follows the ridge and the posterior varies gently. */
#ifndef GLAUCA_EM_PRODUCTION_QUADRATURE_SURVEY_H
#define GLAUCA_EM_PRODUCTION_QUADRATURE_SURVEY_H

#include "em/production/quadrature/ridge.h"

enum { MAX_CELLS = 2048, MAX_LINES = 16384, MAX_PATCH_NODES = 27 };

/* The priors that share a surface. */
typedef struct {
    size_t count;
    Distribution r[SHARED_PRIORS];
    Distribution shape, start;
    double log_scale[SHARED_PRIORS]; /* roughly, the log of each posterior's total mass */
} Priors;

/* The ridge over a box of the axes: its log K and the log of its width, at the ends and the
 * middle of each free axis (the first axis varies fastest). */
typedef struct {
    double lo[AXIS_COUNT], hi[AXIS_COUNT]; /* equal on a fixed axis */
    double centre[MAX_PATCH_NODES];
    double log_width[MAX_PATCH_NODES];
    double log_reach[MAX_PATCH_NODES];
} Patch;

typedef struct {
    Patch patch;
    size_t lines[MAX_PATCH_NODES];
    /* For each prior, on the scale of its total log mass: */
    double log_mass[SHARED_PRIORS];
    double log_mass_at_most[SHARED_PRIORS]; /* allowing for a peak between the lines */
    double log_roughness[SHARED_PRIORS][AXIS_COUNT];
    double log_far_share[2]; /* the most that any of its lines has far below and above the ridge */
    bool is_measured;
} Cell;

typedef struct {
    Anchor anchor;
    Cell cells[MAX_CELLS];
    size_t n_cells;
    RidgeLine lines[MAX_LINES];
    double log_posterior[MAX_LINES][SHARED_PRIORS];
    size_t n_lines;
    uint16_t slots[2 * MAX_LINES]; /* a hash table of lines by position: line number + 1 */
    bool is_too_thin;              /* somewhere that matters, for the kernel's precision */
} Survey;

/* Sets priors->log_scale to each prior's rough total mass. False if some prior has none. */
bool survey_run(Survey *survey, const Kernel *kernel, const Surface *surface, Anchor anchor,
                Priors *priors);

/* The largest share of any prior's posterior, from one of a cell's arrays of log masses. */
double survey_share(const double *log_masses, const Priors *priors);

#endif

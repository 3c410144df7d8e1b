/* The state-space production model, made concrete for one set of data. Catch and K are in units of
 * the largest catch, and each index in units of its first value. */
#ifndef GLAUCA_EM_STATE_SPACE_MODEL_H
#define GLAUCA_EM_STATE_SPACE_MODEL_H

#include "em/estimator.h"
#include "em/inference/target.h"
#include "em/inference/unknown.h"
#include "em/state_space/curve.h"

typedef enum { LEAD_R, LEAD_K, LEAD_SHAPE, LEAD_START, LEAD_PROCESS, LEAD_F_SD, LEAD_COUNT } Lead;

typedef struct {
    size_t year;
    double log_value;
    /* Its SD is sqrt(variance + extra^2), or else, with EXTRA_SCALED_SD, sd + share x extra. */
    double variance, sd, share;
} IndexPoint;

typedef struct {
    IndexPoint *points;
    size_t n_points; /* 0 for an index with too few to say anything */
    double unit;
    Unknown extra, q;
} IndexModel;

/* Where the sampler expects a year's log P, and how firmly. Its coordinate for that year is the
 * standard score of log P given the year before and this pseudo-observation: non-centred with a
 * precision of 0, and centred with a large one. Anchors change the geometry, never the posterior.
 */
typedef struct {
    double mean, precision;
} Anchor;

typedef struct {
    StateSpaceSettings settings;
    bool shape_is_m;
    size_t n_years, n_indices, dimension;
    double catch_unit, k_unit; /* K is k_unit times the unknown */
    double catches[MAX_YEARS], log_catches[MAX_YEARS];
    IndexModel indices[MAX_INDICES];
    Unknown leads[LEAD_COUNT];
    size_t n_early;                  /* years whose process SD is early_process_sd */
    size_t depletion_year;           /* from the first; n_years if there is no such prior */
    bool has_states;                 /* false without process error */
    size_t first_state, first_catch; /* coordinates */
    Anchor anchors[MAX_YEARS];
} StateSpace;

/* A year's share of an evaluation. */
typedef struct {
    double log_depletion, depletion;
    double score, shrink, gap; /* the process error in SDs; see advance() */
    Growth growth;
    double left;    /* P after production and any subtracted catch */
    double removed; /* the catch as a fraction of K, or F */
    double kept;    /* exp(-F) */
    double by_log_depletion;
} Year;

/* q K as the data have it, in the model's units: its log is normal. */
typedef struct {
    double log_mean, log_sd;
} Scaling;

typedef struct {
    Dual leads[LEAD_COUNT];
    double by_lead[LEAD_COUNT]; /* d log density / d value */
    double k, log_k, by_log_k;
    Curve curve;
    double extra[MAX_INDICES];
    Scaling scaling[MAX_INDICES];
    Year years[];
} Tape;

bool state_space_init(StateSpace *self, const Observations *data, const Model *model,
                      const Distribution *r, Arena *arena, Error *error);
Target state_space_target(const StateSpace *self);

/* In anchors.c. */
bool state_space_anchor(StateSpace *self, StreamKey name, Arena *arena, Error *error);

/* In density.c. Leaves the trajectory on the tape. */
double state_space_log_density(const void *model, const double *x, double *gradient, void *tape);

static inline double state_space_process_sd(const StateSpace *self, const Tape *tape, size_t year)
{
    return year < self->n_early ? self->settings.early_process_sd : tape->leads[LEAD_PROCESS].value;
}

/* In indices.c. The first adds its derivatives to the tape and to `gradient`. */
double indices_log_density(const StateSpace *self, const double *x, double *gradient, Tape *tape);
double index_point_variance(const StateSpace *self, const IndexPoint *point, double extra);

#endif

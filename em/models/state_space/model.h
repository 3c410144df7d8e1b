/* The state-space production model, made concrete for one set of data. Catch and K are in units of
 * the largest catch, and each index in units of its geometric mean. */
#ifndef GLAUCA_EM_MODELS_STATE_SPACE_MODEL_H
#define GLAUCA_EM_MODELS_STATE_SPACE_MODEL_H

#include "em/estimator.h"
#include "em/inference/batch_target.h"
#include "em/inference/unknown.h"
#include "em/models/state_space/curve.h"
#include "em/models/state_space/selection.h"

typedef enum {
    PARAMETER_R,
    PARAMETER_K,
    PARAMETER_SHAPE,
    PARAMETER_START,
    PARAMETER_PROCESS,
    PARAMETER_F_SD,
    PARAMETER_COUNT
} Parameter;

/* Each index adds its extra error and its level. */
_Static_assert(PARAMETER_COUNT + 2 * MAX_INDICES <= MOST_PARAMETERS,
               "the particles must hold them");

typedef struct {
    size_t year;
    double log_value;
    double sd;    /* before the extra error */
    double share; /* that, over the index's mean */
} IndexPoint;

/* An index's level is log(q K ratio.middle). It is a coordinate itself, unless q has a prior or is
 * that of an earlier index. */
typedef struct {
    IndexSettings settings;
    IndexPoint *points;
    size_t n_points;     /* 0 for an index with too few to say anything */
    double unit, q_unit; /* q is q_unit times its unknown */
    Unknown extra, q;
    Unknown given_q; /* in the data's units */
    size_t level_slot;
    size_t q_leader, extra_leader; /* the index that it has them from, which may be itself */
    double level_shift;            /* from that leader's */
    BiomassRatio ratio;            /* of what it sees to the state */
    size_t view; /* 0 if that is constant, or else its place among `views`, from 1 */
} IndexModel;

/* A point of the posterior has `n_parameters` coordinates, and then a standard score for each
 * year's state, each true catch and each rate ratio after the first. kernel/states.h turns the
 * scores into a trajectory. */
typedef struct {
    const Observations *data;
    StateSpaceSettings settings;
    bool shape_is_m, size_is_msy;           /* the second makes PARAMETER_K stand for MSY */
    size_t n_years, n_indices, fished_year; /* the last with a known catch */
    double catch_unit, k_unit;              /* K is k_unit times the unknown */
    double catches[MAX_YEARS];
    IndexModel indices[MAX_INDICES];
    Unknown parameters[PARAMETER_COUNT];
    size_t n_early;        /* years whose process SD is early_process_sd */
    size_t depletion_year; /* from the first; n_years if there is no such prior */
    NumberText depletion_label;
    Unknown known_depletion; /* that prior */
    Normal log_depletion;    /* roughly what it says */
    size_t n_parameters, n_states, n_catches, n_rates;

    const SelectTerms *selection;    /* or NULL */
    BiomassRatio views[MAX_INDICES]; /* the indices' different ratios, each over its middle */
    size_t n_views;
    unsigned has_view[MAX_YEARS]; /* a bit for each that the year has a value of */
} StateSpace;

bool state_space_init(StateSpace *self, const FitRequest *request, const SelectTerms *selection,
                      Arena *arena, Error *error);

/* Whether its quantities are of other biomasses than its state. */
static inline bool state_space_converts(const StateSpace *self)
{
    return self->selection != NULL && self->selection->is_scored;
}

/* For each parameter's coordinate: where it may be, going by the priors alone. */
void state_space_expect(const StateSpace *self, Normal *coordinates);

#endif

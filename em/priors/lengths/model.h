/* The catch at length of a stock at equilibrium, and its likelihood (LBB; Froese et al. 2018). */
#ifndef GLAUCA_EM_PRIORS_LENGTHS_MODEL_H
#define GLAUCA_EM_PRIORS_LENGTHS_MODEL_H

#include "em/inference/target.h"
#include "em/inference/unknown.h"
#include "em/priors/lengths/records.h"

/* Selectivity is 1/(1 + exp(-alpha (L - Lc)/Linf)). The pile-up is 1 if a class's catch follows the
 * time that fish spend in it, and 0 if it follows the number that reach it. */
typedef enum {
    LBB_LINF,
    LBB_LC,
    LBB_ALPHA,
    LBB_M_K,
    LBB_F_K,
    LBB_PILE_UP,
    LBB_PARAMETERS
} LbbParameter;

typedef struct {
    Frequencies seen;
    size_t steps;        /* in each class */
    const double *edges; /* of all the steps */
    double selected_at;  /* where in a step its selectivity is taken, from 0 to 1 */
    bool is_dirichlet;   /* or else multinomial */
    double sample_size;
    Unknown unknowns[LBB_PARAMETERS];
    size_t dimension;
} LbbModel;

/* A number with its derivatives by the parameters. */
typedef struct {
    double value, by[LBB_PARAMETERS];
} Sloped;

Sloped lbb_selectivity(const double values[LBB_PARAMETERS], double length);

/* Each class's share of the catch. */
void lbb_predict(const LbbModel *model, const double values[LBB_PARAMETERS], Sloped *shares);

/* The model must last as long as the target. The tape is the shares of the point evaluated last. */
Target lbb_target(const LbbModel *model);

/* The parameters at a point of that target. */
void lbb_values(const LbbModel *model, const double *x, double values[LBB_PARAMETERS]);

#endif

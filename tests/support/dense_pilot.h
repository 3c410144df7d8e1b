/* The dense rule's pilot pass, which finds where the posterior is. It decides only where the
 * rule's points go: their weights are exact, so a poor pilot adds noise, which refining shows.
 *
 * A profile is the density along one axis, with the earlier axes held and the later ones integrated
 * out. So each knot of the profile of r has a profile of p, each of whose knots has one of the
 * first depletion, each of whose knots has one of log K. */
#ifndef GLAUCA_TESTS_DENSE_PILOT_H
#define GLAUCA_TESTS_DENSE_PILOT_H

#include "tests/support/dense_likelihood.h"

/* A cell of log K that is narrower than this holds only about a hundred doubles. */
#define DENSE_ROUNDING 3e-14

typedef struct DenseProfile DenseProfile;

typedef struct {
    double x;
    double log_inner;   /* the integral over the later axes, or else the likelihood */
    double log_density; /* with this axis's prior */
    double height;      /* of the density of points, which is straight from knot to knot */
    double below;       /* the area under that, up to here */
    double lowest;      /* P, on a line of K */
    bool is_rough;      /* log_inner is mostly rounding error, and not worth following */
    DenseProfile *inner;
} DenseKnot;

struct DenseProfile {
    DensePoint held;
    DenseKnot *knots; /* in order; a fixed parameter has one */
    size_t count, room;
    double top; /* the log density at a height of 1 */
    bool is_done;
};

typedef struct {
    DenseLikelihood *likelihood;
    Distribution priors[DENSE_AXES]; /* the last is on K */
    double log_k_unit, log_k_lo, log_k_hi;
    double fineness; /* 1 or more */
} DensePilot;

/* False if the prior on K is outside MIN_K_OVER_CATCH to MAX_K_OVER_CATCH. Free `likelihood`. */
bool dense_pilot_init(DensePilot *pilot, const Observations *data, const Model *model,
                      double fineness);

double dense_log_prior(const DensePilot *pilot, DenseAxis axis, double x);

/* Makes a profile of r that serves all of these priors, and gives the rough log of each posterior's
 * integral: -infinity if no K survives. Returns how many times as many points they need as one. */
double dense_pilot_run(DensePilot *pilot, const Distribution *r_priors, size_t n_priors,
                       DenseProfile *profile, double *log_masses);

/* Makes profiles of log K. Each comes with `held` set, and is otherwise zeroed or used before. */
void dense_pilot_lines(const DensePilot *pilot, DenseProfile *lines, size_t count);

typedef struct {
    double x;
    double slope; /* dx/dshare */
    size_t cell;  /* the knot below */
} DensePlace;

/* The x that has this share of the points below it. The search starts at the knot `from`. */
DensePlace dense_profile_place(const DenseProfile *profile, double share, size_t from);
double dense_profile_share(const DenseProfile *profile, double knot);
void dense_profile_free(DenseProfile *profile);

#endif

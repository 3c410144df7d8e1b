/* From a model's Instance to an Estimate, by whichever of the shared samplers suits it. */
#ifndef GLAUCA_EM_FITTING_FITTING_H
#define GLAUCA_EM_FITTING_FITTING_H

#include "em/instance.h"

/* An Estimator's `check` and `fit`, for one that has `instantiate`. */
bool fitting_check(const FitRequest *request, Arena *arena, Estimate *estimate, Error *error);
bool fitting_run(const FitRequest *request, Workspace *workspace, Estimate *estimate, Error *error);

/* The rest is for the files of this folder. */
typedef struct {
    Instance instance;
    const FitRequest *request;
    Estimate *estimate;
    Arena *arena;
    Error *error;

    /* The model's, unless the run is brief: */
    NutsSettings nuts;
    double max_rhat;
    bool is_brief;

    /* Of a smooth density: */
    void *tape;
    double *gradient;
    double *points; /* of each draw, if there are paths */
} Fitting;

/* Names the scalars, and makes room for so many draws. */
bool fitting_begin(Fitting *fitting, size_t chains, size_t length);

/* From one lane of a tape. With SIZE_MAX for `draw`, nothing is recorded. */
void fitting_describe(const Fitting *fitting, const void *tape, size_t lane, size_t draw,
                      double *scalars);

/* The same at a point of a smooth density. False where that is not finite. */
bool fitting_describe_point(const Fitting *fitting, const double *x, size_t draw, double *scalars);

/* As convergence_judge. */
void fitting_judge(const Fitting *fitting, const char *remedy);

/* In at_mode.c and by_particles.c. */
enum { NORMAL_DRAWS = 2000 };
bool fit_at_mode(Fitting *fitting);
bool fit_by_particles(Fitting *fitting);

#endif

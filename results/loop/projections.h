/* What a closed loop keeps of one replicate: a projection under each procedure. */
#ifndef GLAUCA_RESULTS_LOOP_PROJECTIONS_H
#define GLAUCA_RESULTS_LOOP_PROJECTIONS_H

#include "results/loop/scores.h"
#include "results/replicate.h"

typedef struct {
    double tac, caught, depletion, b_bmsy, f_fmsy;
    bool starts_cycle;
    bool has_failed; /* the procedure, in this year's cycle */
    bool is_short;   /* the stock could not supply the catch */
} ManagedYear;

typedef struct {
    size_t failures;
    bool has_no_limit;               /* every cycle failed */
    char *states;                    /* a letter for each year */
    double (*scores)[STORED_SCORES]; /* by period */
    ManagedYear *years;              /* NULL unless yearly rows are kept */
} Projection;

typedef struct {
    size_t n_procedures, n_periods, n_years;
    bool keeps_years;
} ProjectionShape;

struct Projections {
    ProjectionShape shape;
    int first_year;
    Projection of[]; /* each procedure */
};

size_t projections_size(ProjectionShape shape);

/* In one block, for free(). NULL if memory ran out. */
Projections *projections_new(ProjectionShape shape, int first_year, Error *error);

ResultWriter projections_store;

#endif

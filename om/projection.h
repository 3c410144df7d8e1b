/* The true history of a stock under a series of catches or fishing rates. */
#ifndef GLAUCA_OM_PROJECTION_H
#define GLAUCA_OM_PROJECTION_H

#include "base/io/year_table.h"
#include "base/random.h"
#include "om/operating_model.h"
#include "stock/quantity.h"
#include "stock/step.h"

typedef struct {
    RemovalUnit unit;
    Series total;           /* by year */
    const Series *by_fleet; /* in its place, unless it is NULL */
    double scale;           /* multiplies the total */
    double fleet_scales[MAX_FLEETS];

    /* Real catches are only as they were reported. The share has no points in any other history. */
    Series reported_share;
    bool counts_discards;
    bool may_fall_short; /* the fleets then take what they can */
} History;

History history_of_no_catch(void);

/* `amounts` gets those of the fleets, if it has them; the total is then their sum. */
Removal history_removal(const History *history, size_t n_fleets, int year, double *amounts);

/* One age and sex in one year. */
typedef struct {
    double numbers; /* on 1 January */
    double rate;    /* the sum of F x selectivity */
} ClassYear;

/* Large, but only as much of it is touched as the years and ages need. */
typedef struct {
    int first_year;
    size_t n_years, n_ages;
    StockState years[MAX_YEARS];
    double last_f[MAX_FLEETS]; /* in the last year with a catch by the fleets with a share */
    ByClass left;              /* after the last year */
    size_t n_fleets;           /* 0 unless the history is by fleet */
    FleetCatch catches[MAX_YEARS * MAX_FLEETS]; /* year after year */
    ClassYear classes[MAX_YEARS * SEX_COUNT * (OLDEST_AGE + 1)];
} Trajectory;

static inline size_t trajectory_place(const Trajectory *trajectory, size_t t, Sex sex)
{
    return (t * SEX_COUNT + sex) * trajectory->n_ages;
}

double trajectory_max_yield(const Trajectory *trajectory);

/* Whether each replicate has its own history. */
bool projection_is_random(const OperatingModel *model);

/* Its log, or NaN in a year that is drawn. */
double projection_given_deviation(const Assumptions *given, int year);

/* Recruits over those of the curve, from the first year on. `stream` names those that are drawn;
 * with NULL, only those that are given apply. */
void projection_deviations(const OperatingModel *model, const StreamKey *stream, size_t n_years,
                           double deviations[MAX_YEARS]);

/* Keeps the result of year t, which may be beyond the history. */
void trajectory_keep(Trajectory *trajectory, size_t t, const YearResult *result);

/* A catch that the stock cannot supply is an input error that names the year, unless the history
 * may fall short. */
bool projection_run(OperatingModel *model, const History *history, const StreamKey *stream,
                    Trajectory *trajectory, Error *error);

#endif

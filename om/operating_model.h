/* The true stock with its fleets: their schedules in any year, its start, and its reference points.
 */
#ifndef GLAUCA_OM_OPERATING_MODEL_H
#define GLAUCA_OM_OPERATING_MODEL_H

#include "base/config/years.h"
#include "base/io/year_table.h"
#include "stock/equilibrium.h"
#include "stock/fishing.h"
#include "stock/gears.h"

typedef enum { START_GIVEN, START_EQUILIBRIUM, START_DRAWN } InitialState;

/* What is known of the stock's cohorts, beyond its stock-recruit curve. */
typedef struct {
    Series deviations; /* log multipliers of the curve; none if its count is 0 */
    bool keeps_deviations;
    InitialState initial_state;
    const AgeTable *initial_numbers, *initial_deviations;
    double initial_recruitment;   /* over R0; 0 takes it from the curve */
    double reference_recruitment; /* unfished recruits at the reference points, over R0 */
} Cohorts;

typedef struct {
    LifeHistory life; /* whose own selectivity is not used */
    Cohorts cohorts;
    Years years;
    size_t n_fleets;
    FishingFleet fleets[MAX_FLEETS];
} Assumptions;

/* What status is measured against: MSY under the fleets' own mix, or under that of their quotas. */
typedef struct {
    double shares[MAX_FLEETS]; /* of F, which sum to 1 */
    StockState at_msy;
    bool has_peak; /* if not, Fmsy is the highest F that was tried */
    bool has_quotas;
    double quotas[MAX_FLEETS];
    bool counts_discards; /* in those */
} ReferencePoints;

/* All of a model that is in proportion to R0, as it was first set up. */
typedef struct {
    double log_r0;
    StockState unfished, reference_unfished, at_msy, reference_msy;
    Population unfished_numbers;
    Population unfished_mean, mean_at_msy; /* over the year; that MSY is the reference points' */
} FirstSize;

/* Large. It changes as it moves from year to year, so each thread needs its own. */
typedef struct {
    Assumptions given;
    Stock stock;         /* at the reference points, with the fleets as one */
    StockState unfished; /* with the first year's schedules; the stock-recruit curve passes here */
    Population unfished_numbers;
    ReferencePoints reference;
    FirstSize first_size;
    bool gear_varies;          /* from year to year */
    double shares[MAX_FLEETS]; /* which sum to 1 */
    double bycatch_f[MAX_FLEETS];
    unsigned short
        epochs[MAX_YEARS]; /* from the first year: years with equal schedules are equal */

    /* The year that it was last moved to: */
    double regime; /* unfished recruits, over R0 */
    int epoch;     /* -1 at the reference points */
    Schedule fleets[MAX_FLEETS];
    Schedule fishery; /* the fleets as one, in their shares, without any bycatch */
    Columns fleet_columns[MAX_FLEETS], fishery_columns; /* the same again */
} OperatingModel;

/* `model->given` comes filled. */
bool operating_model_init(OperatingModel *model, Error *error);

/* The result does not depend on the sizes that it had before. */
void operating_model_resize(OperatingModel *model, double log_r0);

void operating_model_move(OperatingModel *model, int year);
void operating_model_move_to_reference(OperatingModel *model);

/* Makes natural mortality this many times that of the year that it is at, and takes recruits from
 * the curve of the reference points' regime. Both last until operating_model_leave_future. */
void operating_model_enter_future(OperatingModel *model, int year, double mortality);
void operating_model_leave_future(OperatingModel *model);

/* The fleets of the present year as one, each with a weight such as its F. */
void operating_model_blend(const OperatingModel *model, const double *weights, Schedule *blend);

/* Of the year that it was last moved to. They point into the model. */
Conditions operating_model_conditions(const OperatingModel *model);

/* The numbers at equilibrium under the fleets' initial Fs. Moves the model to its first year. */
bool operating_model_start(OperatingModel *model, Population *population, Error *error);

#endif

/* What every estimator returns and the database stores. */
#ifndef GLAUCA_STOCK_QUANTITY_H
#define GLAUCA_STOCK_QUANTITY_H

#include "base/io/sheet.h"

#include <math.h>

typedef enum {
    QUANTITY_MSY,
    QUANTITY_DEPLETION, /* this and the two ratios are the last year's */
    QUANTITY_R,
    QUANTITY_K,
    QUANTITY_P,
    QUANTITY_B_BMSY,
    QUANTITY_F_FMSY,
    QUANTITY_COUNT,
} Quantity;

/* F/Fmsy grows as 1/r, so it has no posterior mean under a prior that allows r = 0.
 * Estimators count any larger value as this one. */
#define F_FMSY_CAP 100.0

typedef enum { LEVEL_LOWER, LEVEL_MEDIAN, LEVEL_UPPER, LEVEL_COUNT } Level;

/* NaN marks what an estimator does not give. */
typedef struct {
    double mean, sd;
    double quantile[LEVEL_COUNT];
} Summary;

#define SUMMARY_UNKNOWN ((Summary){NAN, NAN, {NAN, NAN, NAN}})

/* Only FIT_OK counts toward performance measures. */
typedef enum {
    FIT_OK,
    FIT_IMPRECISE,     /* the quadrature did not reach its tolerance */
    FIT_NOT_CONVERGED, /* R-hat was too high, or an optimiser did not settle */
    FIT_FAILED,        /* there are no estimates */
    FIT_NO_STOCK,      /* the replicate's stock could not supply the catch, so there were no data */
    FIT_STATUS_COUNT,
} FitStatus;

typedef struct {
    FitStatus status;
    Summary summary[QUANTITY_COUNT];
    Summary initial_depletion;
    double mean_error;     /* bound on the relative numerical error of every mean */
    double interval_error; /* the same for medians and interval ends */
    double rhat;           /* the largest over the parameters */
    double ess;            /* effective draws of MSY */
} Fit;

extern const char *const QUANTITY_NAMES[QUANTITY_COUNT];
extern const char *const QUANTITY_LABELS[QUANTITY_COUNT];
extern const char *const FIT_STATUS_NAMES[FIT_STATUS_COUNT];
extern const double LEVEL_PROBABILITIES[LEVEL_COUNT];

/* The columns that `fit` and `prior` print, ending in NULL, and the cells of one row under them. */
extern const char *const SUMMARY_HEADINGS[];
void summary_add(Sheet *sheet, const char *name, const Summary *summary);

Fit fit_without_estimates(FitStatus status);

#endif

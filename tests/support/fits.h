/* Shared by the tests of fits. */
#ifndef GLAUCA_TESTS_FITS_H
#define GLAUCA_TESTS_FITS_H

#include "em/inference/target.h"
#include "study/fit/config.h"
#include "study/fit/run.h"
#include "tests/support/support.h"

/* The settings in this text of a fit's file. */
FitConfig *config_from(const char *text);

/* A fit that must be ok, with whatever the config adds at the request's detail. */
Estimate *fitted(const FitConfig *config, const FitRequest *request);

/* Of its mean, by Monte Carlo. */
double standard_error(const Scalar *scalar);

#define QUICK_NUTS " --set model.warmup=200 --set model.draws=200 --set model.max_rhat=1.2"

void copy_faults(void);
void copy_open_faults(void); /* those of tests/faults/open */

/* What follows --engine for a quick fit, ending with NULL. It writes the file that some need. */
const char *const *every_engine(void);

/* Against central differences, at a few random starting points. */
void assert_exact_gradient(const Target *target);

/* A cell of what `glauca fit --csv` printed. */
double summary_cell(const char *csv, const char *quantity, const char *column);

#endif

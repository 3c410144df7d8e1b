/* A stock's fit as tables and sentences, which the console, the report and the database share. */
#ifndef GLAUCA_RESULTS_FIT_TABLES_H
#define GLAUCA_RESULTS_FIT_TABLES_H

#include "base/io/sheet.h"
#include "stock/estimate.h"

typedef enum {
    FIT_TABLE_SUMMARY,
    FIT_TABLE_SAMPLER,
    FIT_TABLE_INDEX_CHECKS,
    FIT_TABLE_RETROSPECTIVE,
    FIT_TABLE_FORECASTS,
    FIT_TABLE_PRIORS,
    FIT_TABLE_KOBE,
    FIT_TABLE_TRAJECTORIES,
    FIT_TABLE_INDEX_FITS,
    FIT_TABLE_PEELS,
    FIT_TABLE_COUNT,
} FitTableName;

typedef struct {
    const char *name, *title, *caption;
    void (*fill)(const Posterior *posterior, Sheet *sheet);
} FitTable;

extern const FitTable FIT_TABLES[FIT_TABLE_COUNT];

/* In verdict.c. The first adds a line for each reason to doubt the fit, with what to change. */
void verdict_write_doubts(const Posterior *posterior, double max_rhat, Text *lines);
void verdict_write_status(const Posterior *posterior, Text *sentence);

#endif

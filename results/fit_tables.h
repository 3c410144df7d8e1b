/* The tables of one stock's fit: their schema, and their rows. The database stores them all, and
 * the console and the report show some. docs/database.md describes them. */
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
    FIT_TABLE_STRATEGY_MATRIX,
    FIT_TABLE_PRIORS,
    FIT_TABLE_KOBE,
    FIT_TABLE_TRAJECTORIES,
    FIT_TABLE_INDEX_FITS,
    FIT_TABLE_PEELS,
    FIT_TABLE_INPUTS,
    FIT_TABLE_SETTINGS,
    FIT_TABLE_FIT,
    FIT_TABLE_CATCHES,
    FIT_TABLE_WARNINGS,
    FIT_TABLE_COUNT,
} FitTableName;

/* All that is known of a fit. The two sheets have the columns of their tables. */
typedef struct {
    const Estimate *estimate;
    const Sheet *inputs, *settings;
    size_t seed;
} FitRecord;

const char *fit_table_name(FitTableName table);

/* As SQL declares them. Those of the first two tables depend on where the estimates come from. */
const char *fit_table_columns(FitTableName table, Provenance provenance);

/* The headings, and then the rows. */
void fit_table_fill(FitTableName table, const FitRecord *record, Sheet *sheet);

#endif

/* The view `overall` in memory: each procedure's metrics, with the scenarios pooled. */
#ifndef GLAUCA_RESULTS_LOOP_SUMMARY_H
#define GLAUCA_RESULTS_LOOP_SUMMARY_H

#include "base/io/sheet.h"
#include "base/running.h"
#include "base/words.h"
#include "results/database.h"
#include "results/loop/scores.h"

/* The first period is the whole projection. */
typedef struct {
    Rows procedures; /* name, rule and method */
    Rows periods;    /* name, earliest first year and latest last year */
    Measured (*cells)[SCORE_COUNT];
} LoopSummary;

bool loop_summary_read(Database *database, Arena *arena, LoopSummary *summary, Error *error);

static inline const char *loop_summary_procedure(const LoopSummary *summary, size_t procedure)
{
    return rows_at(&summary->procedures, procedure)[0].text;
}

static inline Measured *loop_summary_at(const LoopSummary *summary, size_t procedure, size_t period)
{
    return summary->cells[procedure * summary->periods.n_rows + period];
}

/* Tonnes are shown to three digits, ratios to two places, and shares as percentages. */
NumberText score_show(Score score, double value);
NumberText score_show_error(Score score, double se); /* without the percent sign */

/* The few that are shown first, ending with SCORE_COUNT. */
extern const Score LEADING_SCORES[];

/* "SLOPE follows the index survey.", on a line for each procedure whose index has a name. */
bool loop_summary_write_indices(Database *database, Text *lines, Error *error);

/* The table that `run` prints. */
bool loop_summary_write(Database *database, Text *out, Error *error);

#endif

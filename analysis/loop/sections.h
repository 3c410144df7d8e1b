/* The sections of a closed loop's report, and what they share. Each records any failure in the
 * document. */
#ifndef GLAUCA_ANALYSIS_LOOP_SECTIONS_H
#define GLAUCA_ANALYSIS_LOOP_SECTIONS_H

#include "analysis/plot/plot.h"
#include "analysis/record.h"
#include "base/words.h"
#include "results/coverage.h"
#include "results/loop/summary.h"

#include <math.h>

typedef struct {
    Document document;
    Database *database;
    Extent extent;
    LoopSummary summary;
    size_t n_procedures;
    const char *sample; /* SQL that picks the projections which figures draw on */
} LoopReport;

void loop_finding(LoopReport *report);
void loop_tables(LoopReport *report);
void loop_factors(LoopReport *report);
void loop_definitions(LoopReport *report);
void loop_trade_offs(LoopReport *report);
void loop_kobe_plots(LoopReport *report);
void loop_ribbons(LoopReport *report);

/* The names of those with several levels. */
Rows loop_varying_factors(LoopReport *report);
const char *loop_level(LoopReport *report, Datum level);

/* At most this many procedures have a panel of their own, or a mark in a shared one. */
static inline size_t loop_shown(const LoopReport *report, size_t most)
{
    return report->n_procedures < most ? report->n_procedures : most;
}

/* A sentence for a caption, if figures leave out some procedures or some projections; or "". */
const char *loop_note_left_out(LoopReport *report, size_t shown, bool is_sampled);

#endif

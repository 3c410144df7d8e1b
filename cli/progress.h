/* Shows a run's progress: a bar on a terminal, and occasional plain lines in a log. */
#ifndef GLAUCA_CLI_PROGRESS_H
#define GLAUCA_CLI_PROGRESS_H

#include "study/runner/run.h"

/* Start with {0}. */
typedef struct {
    bool has_started;
    bool is_drawn;
    bool was_waiting;
    double logged_at;
} ProgressDisplay;

/* A RunOptions.report, whose context is a ProgressDisplay. */
void progress_show(const Progress *progress, void *context);
void progress_erase(ProgressDisplay *display);

/* Runs the study under that display, and says what was stored. A run that is stopped fails. */
bool progress_run(const Study *study, RunOptions options, Error *error);

/* A RunOptions.on_silence. It speaks once. */
void progress_note_silence(void);

/* Warns of each doubt that the database's results met, after any overview of them. */
bool progress_conclude(const char *path, bool prints_overview, Error *error);

void progress_warn_of_corrections(Corrections corrections);
void progress_warn_of_truth(Warnings warnings);

#endif

/* From any model's draws to summaries and diagnostics of convergence. */
#ifndef GLAUCA_EM_POSTERIOR_SUMMARIES_H
#define GLAUCA_EM_POSTERIOR_SUMMARIES_H

#include "stock/estimate.h"

bool path_summarise(Path *path, size_t n_years, size_t n_draws, Error *error);

/* Of every scalar, afresh: its summary and, if asked, its R-hat and effective draws. */
bool posterior_summarise(Estimate *estimate, bool diagnoses, Error *error);

/* The paths, and any scalar that the engine has not summarised itself. */
bool posterior_complete(Estimate *estimate, Error *error);

#endif

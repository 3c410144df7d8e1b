/* From a prior file's sample to its findings. Text and numbers live in `arena`. */
#ifndef GLAUCA_STUDY_PRIOR_SUMMARY_H
#define GLAUCA_STUDY_PRIOR_SUMMARY_H

#include "results/prior_findings.h"
#include "study/prior/prior_file.h"

/* The tables and densities. Start with {0}, and free the findings whether or not this succeeds. */
bool prior_summarise(const PriorFile *file, const PriorSample *sample, Arena *arena,
                     PriorFindings *findings, Error *error);
void prior_findings_free(PriorFindings *findings);

/* In paste.c: the lines to paste, and the distribution that they give for an output, which is
 * FAMILY_FIXED if they give none. For the route lbb it is the prior. */
void prior_write_paste(const PriorFile *file, const PriorSample *sample, Text *out);
Distribution prior_fitted(const PriorFile *file, const PriorSample *sample, size_t level,
                          size_t output);

/* In curves.c: the report's yield curves, or what stands for them. */
bool prior_add_curves(const PriorFile *file, const PriorSample *sample, Arena *arena,
                      PriorFindings *findings, Error *error);

#endif

/* Joins the shards of a study into one database. */
#ifndef GLAUCA_RESULTS_MERGE_H
#define GLAUCA_RESULTS_MERGE_H

#include "results/corrections.h"
#include "results/identity.h"

/* The caller frees the texts. */
typedef struct {
    size_t replicates_stored, replicates_in_study; /* over all scenarios */
    Text gaps;    /* a line for each shard that is missing or unfinished */
    Text mixture; /* a line for each version and CPU path, if they give different numbers */
    Corrections corrections;
} MergeOutcome;

/* `out` may be new, or an earlier merge of the same study, whose rows are kept. It changes in one
 * transaction, after every input has been checked. If nothing is added, it does not change. */
bool merge_databases(const char *out, const char *const *inputs, size_t n_inputs,
                     DefaultTest test_default, MergeOutcome *outcome, Error *error);

#endif

/* What is measured of one method, with Monte Carlo errors by the bootstrap. */
#ifndef GLAUCA_ANALYSIS_ADVICE_MERITS_H
#define GLAUCA_ANALYSIS_ADVICE_MERITS_H

#include "analysis/advice/verdict.h"

/* All of its merits but the two of its score. Records any failure in the document. */
void merits_measure(Document *document, const Trials *trials, Standing *standing);

#endif

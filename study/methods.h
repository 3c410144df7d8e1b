/* From a [prior] section to what an estimator is handed. */
#ifndef GLAUCA_STUDY_METHODS_H
#define GLAUCA_STUDY_METHODS_H

#include "study/settings.h"

/* `stock` is what the words `leslie` and `pinned` refer to; it is NULL for a fit to real data. */
bool methods_prior(const Section *section, size_t scenario, const Stock *stock, LeslieAges ages,
                   Distribution *r, Error *error);

#endif

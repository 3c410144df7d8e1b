/* A candidate, as the lines that fit it elsewhere. The model is the method's, with its priors. */
#ifndef GLAUCA_STUDY_ADVICE_LINES_H
#define GLAUCA_STUDY_ADVICE_LINES_H

#include "study/design/scenario.h"

/* For `glauca fit`. */
void lines_for_fit(const Study *study, size_t method, const Model *model, const Distribution *r,
                   Text *out);

/* In jabba.c. For the R package. Adds nothing if that cannot fit this method. */
void lines_for_jabba(const Section *section, const Model *model, const Distribution *r, Text *out);

/* Whether a key of [model] bears only on how it is fitted in a study, or is for another engine. */
bool lines_pass_over(const Model *model, const Setting *setting);

#endif

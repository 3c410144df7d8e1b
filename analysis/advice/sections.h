/* What the parts of the advice share. Each records any failure in the document. */
#ifndef GLAUCA_ANALYSIS_ADVICE_SECTIONS_H
#define GLAUCA_ANALYSIS_ADVICE_SECTIONS_H

#include "analysis/advice/verdict.h"
#include "analysis/outcomes.h"
#include "base/words.h"

/* A method's fit to the real data. */
typedef struct {
    const char *status;
    const char *lines;       /* that give it in `glauca fit` */
    const char *jabba_lines; /* or NULL */
    Summary of[QUANTITY_COUNT];
    Rows doubts; /* each one's name and words */
} RealFit;

typedef struct {
    Document document;
    Outcomes outcomes;
    Verdict verdict;
    RealFit *fits; /* by method */
} Advice;

/* In paragraph.c: the finding, in words that could go into an assessment. */
const char *advice_paragraph(Advice *advice);

/* The same for one who must use JABBA. */
const char *advice_paragraph_for_jabba(Advice *advice);

/* "MSY and depletion". */
const char *advice_quantities(Advice *advice);

/* In exhibits.c. The sheets are for the caller to free. */
Sheet advice_ranking(Advice *advice);
void advice_write_widened(Advice *advice);
void advice_write_ranking(Advice *advice);
void advice_write_real_fits(Advice *advice);

#endif

/* The columns of a table that label its rows: with a stock, a fleet, a season or a unit. */
#ifndef GLAUCA_STOCK_READER_LABELS_H
#define GLAUCA_STOCK_READER_LABELS_H

#include "stock/reader/source.h"

enum { MAX_LABELS = 200 };

typedef enum { CONTENT_EMPTY, CONTENT_NUMBERS, CONTENT_TEXT, CONTENT_SPENT } Content;

/* A table on its way to being a Source. */
typedef struct {
    YearTable years;
    int *year_of;          /* each row's */
    Content *contents;     /* each column's; CONTENT_SPENT once it has been accounted for */
    Grouping *groupings;   /* each column's */
    size_t *label_of;      /* each row's place in `labels` */
    bool labels_variables; /* such as "catch" and "se", and not fleets */
    Words labels;          /* one, which is empty, in a wide table */
} Layout;

/* Fills `contents`, and says which columns are labels, from the rows that are left. */
bool labels_survey(Reader *reader, Layout *layout);

/* Keeps the rows of the stock that was asked for, or refuses a table of several. */
bool labels_choose_stock(Reader *reader, Layout *layout, Source *source);

/* Labels each row with its fleet, so that no two rows share a label and a year. */
bool labels_assign(Reader *reader, Layout *layout, Source *source);

#endif

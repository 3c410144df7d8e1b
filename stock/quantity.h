/* The quantities that every estimator gives and a study scores, and their summaries. */
#ifndef GLAUCA_STOCK_QUANTITY_H
#define GLAUCA_STOCK_QUANTITY_H

#include "base/arena.h"
#include "base/io/sheet.h"
#include "base/summary.h"

/* Each with its name in tables, its label for people, and whether a study has a truth for it.
 * Depletion and B/Bmsy are the last year's. A new one goes at the end, since databases number them.
 */
#define QUANTITIES(ROW)                                                                            \
    ROW(MSY, "msy", "MSY", true)                                                                   \
    ROW(DEPLETION, "depletion", "depletion", true)                                                 \
    ROW(R, "r", "r", true)                                                                         \
    ROW(K, "k", "K", true)                                                                         \
    ROW(P, "p", "p", false)                                                                        \
    ROW(B_BMSY, "b_bmsy", "B/Bmsy", true)                                                          \
    ROW(F_FMSY, "f_fmsy", "F/Fmsy", true)                                                          \
    ROW(B_MSY, "b_msy", "Bmsy", true)                                                              \
    ROW(F_MSY, "f_msy", "Fmsy", true)                                                              \
    ROW(H, "h", "steepness", true)

#define QUANTITY_ID(id, name, label, has_truth) QUANTITY_##id,
typedef enum { QUANTITIES(QUANTITY_ID) QUANTITY_COUNT } Quantity;

/* Those of format 1, which every fit lists even where its engine has none. */
#define FIRST_QUANTITIES QUANTITY_B_MSY

/* F/Fmsy grows as 1/r, so it has no posterior mean under a prior that allows r = 0.
 * Estimators count any larger value as this one. */
#define F_FMSY_CAP 100.0

/* Only FIT_OK counts toward performance measures. */
typedef enum {
    FIT_OK,
    FIT_IMPRECISE,     /* the quadrature missed its tolerance, or a peak is too thin to compute */
    FIT_NOT_CONVERGED, /* R-hat was too high, or an optimiser did not settle */
    FIT_FAILED,        /* there are no estimates */
    FIT_NO_STOCK,      /* the replicate's stock could not supply the catch, so there were no data */
    FIT_STATUS_COUNT,
} FitStatus;

extern const char *const QUANTITY_NAMES[QUANTITY_COUNT];
extern const char *const QUANTITY_LABELS[QUANTITY_COUNT];
extern const bool QUANTITY_HAS_TRUTH[QUANTITY_COUNT];
extern const char *const FIT_STATUS_NAMES[FIT_STATUS_COUNT];

/* One that has a true value, by its name or its label. */
bool quantity_find(const char *word, Quantity *found, Error *error);

typedef struct {
    Quantity items[QUANTITY_COUNT];
    size_t count;
} QuantityList;

/* At least one of those, between commas. One that is repeated is taken once. */
bool quantity_list_parse(const char *text, Arena *arena, QuantityList *list, Error *error);

/* The columns that `fit` and `prior` print, ending in NULL, and the cells of one row under them. */
extern const char *const SUMMARY_HEADINGS[];
void summary_add(Sheet *sheet, const char *name, const Summary *summary);

#endif

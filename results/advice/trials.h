/* How each fit to simulated data did, as the advice judges it. */
#ifndef GLAUCA_RESULTS_ADVICE_TRIALS_H
#define GLAUCA_RESULTS_ADVICE_TRIALS_H

#include "results/stock_weights.h"
#include "stock/quantity.h"

/* A stock has been lightly fished if its MSY is above this multiple of the largest catch. */
#define LIGHT_FISHING 1.5

typedef struct {
    bool is_tried;
    bool is_ok; /* it has every quantity, even if its run was too brief to converge */
    bool has_converged;
    bool is_lightly_fished;

    /* The weighted interval score of the median and the 95% interval (Bracher et al. 2021), of the
     * logs, averaged over the quantities. A fit that failed has a bad one, if any did not. */
    double score;

    /* In the order of the quantities: */
    double errors[QUANTITY_COUNT];  /* absolute and relative, of the median */
    double stretch[QUANTITY_COUNT]; /* of the log interval about the median, to reach the truth */

    double is_wrong; /* 1 or 0: the medians are in another Kobe quadrant than the truth; or NaN */
} Trial;

typedef struct {
    QuantityList quantities;
    StockWeights stocks;
    size_t n_scenarios, n_methods, n_replicates;
    double *weights;   /* by scenario; 0 for one whose stock is set aside */
    bool *suits_jabba; /* by method */
    Trial *items;
} Trials;

/* Those of the first replicates. */
bool trials_load(Database *database, size_t most_replicates, Arena *arena, Trials *trials,
                 Error *error);

/* One for each replicate. */
static inline Trial *trials_of(const Trials *trials, size_t scenario, size_t method)
{
    return trials->items + (scenario * trials->n_methods + method) * trials->n_replicates;
}

#endif

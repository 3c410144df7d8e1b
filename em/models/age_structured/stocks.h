/* Whole stocks from the age-structured model's posterior, to be the truths of a study. */
#ifndef GLAUCA_EM_MODELS_AGE_STRUCTURED_STOCKS_H
#define GLAUCA_EM_MODELS_AGE_STRUCTURED_STOCKS_H

#include "em/estimator.h"
#include "stock/departure.h"
#include "stock/stock_draw.h"

/* What a study may say of its stock, beyond what a fit is told. Years count from the first. */
typedef struct {
    double deviations[MAX_YEARS]; /* log multipliers of recruits, in one run of years; or NaN */
    double autocorrelation;       /* of the others */
    bool start_varies;            /* the first year's cohorts have deviations to be drawn */
    const AgeTable *initial_deviations; /* or these, unless it is NULL */
    double initial_recruitment;         /* over R0; 0 takes it from the curve */
    double powers[MAX_INDICES];         /* of biomass, that each index follows */
    Departure departure;                /* from the biology and the gears of the settings */

    /* The draws' depletion is of this year. A prior on it takes the place of that on size. */
    size_t depletion_year;
    bool has_depletion;
    Distribution depletion;
} AgeKnowledge;

/* As the keys of [model] that have these names. */
typedef struct {
    Distribution size;
    KUnit size_unit;
    Distribution steepness, mortality_scale, recruitment_sd, initial_f, extra_sd, autocorrelation;
    SamplerChoice sampler;
    Biomass biomass; /* of the depletion */
    bool counts_discards;
} AgePriors;

/* The biology and the gears are those of the settings. */
typedef struct {
    const Settings *settings;
    size_t scenario;
    const Observations *data;
    AgePriors priors;
    AgeKnowledge known;
    size_t count; /* of the draws that are wanted, up to 2,000 */
} AgeQuestion;

/* The draws live in `arena`, and there are none if the fit failed. The estimate has only its
 * status, its warnings, its evidence and the summaries of its quantities. */
bool age_draw_stocks(const AgeQuestion *question, Arena *arena, StockDraws *draws,
                     Estimate *estimate, Error *error);

#endif

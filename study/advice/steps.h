/* The steps from a stock's file and its data to a study, in order. */
#ifndef GLAUCA_STUDY_ADVICE_STEPS_H
#define GLAUCA_STUDY_ADVICE_STEPS_H

#include "study/advice/advice.h"
#include "study/advice/draft.h"

/* As good as no bounds. Advice is written with them, so that what 0.2.0 began can be resumed. */
#define WIDE_LOG_Q "uniform(-200, 200)"

/* The prior on MSY over the largest catch, for a stock that has at some time been fished hard.
 * Assessed stocks have a median near 0.6, but they are those that bore their catches. The catches
 * alone move a prior up by ruling out the small stocks, so this one starts lower. */
#define USUAL_MSY 0.4
#define USUAL_MSY_SD 0.6

#define CATCH_TABLE "tables/catch.csv"
#define INDEX_TABLE "tables/indices.csv"
#define SE_TABLE "tables/se.csv"

/* The data as the study has them. */
typedef struct {
    Observations observations; /* with only the indices that can be used */
    const char *source;
} RealData;

/* In inputs.c. Leaves out the indices that are too short. */
bool inputs_take_data(Draft *draft, RealData *data);

/* The user's keys, but for those that the data replace, and then the data. */
void inputs_add(Draft *draft, const IniFile *ini, const RealData *data);

/* In spread.c. The scenario in the middle of the user's levels, which is their stated biology. */
size_t spread_stated_scenario(const Study *study);

/* Whether the user has left the prior on the stocks' size to the advice. */
bool spread_chooses_size(const Scenario *stated);

/* Adds levels of steepness and M about the stated ones, and priors on the stocks' size and on the
 * variation of their recruitment, where the user has given none. */
void spread_add(Draft *draft, const Scenario *stated);

/* In priors.c. Every prior, as numbers. `curve` is that of the prior CURVE, or else zeroed. */
bool priors_add(Draft *draft, const Scenario *stated, DerivedCurve *curve);

/* Whether the advice has a prior of that name. */
bool priors_is_usual(const char *name);

/* In models.c. The second takes the settings that the first has led to. */
void models_add(Draft *draft, const Stock *stated, const DerivedCurve *curve);
void models_pair(Draft *draft, const Settings *settings);

/* In departures.c and start.c. Both need the stocks' levels. */
bool departures_add(Draft *draft, const Scenario *stated);
bool start_add(Draft *draft, const Scenario *stated, const Observations *data);

/* In files.c. Writes study.ini and its tables. Unless asked to overwrite, it writes nothing if one
 * of them is there and differs. No input is ever replaced. */
bool files_write(Draft *draft, const RealData *data, const AdviceRequest *request);

#endif

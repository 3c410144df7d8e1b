/* One scenario of a study, made concrete, and the replicates that come from it. */
#ifndef GLAUCA_STUDY_DESIGN_SCENARIO_H
#define GLAUCA_STUDY_DESIGN_SCENARIO_H

#include "em/estimator.h"
#include "om/drawn_stock.h"
#include "om/sampling.h"
#include "study/design/management.h"
#include "study/design/study.h"
#include "study/methods.h"

typedef struct {
    ConditioningKeys keys;
    double reach;               /* the share of a stated depletion that some size gives */
    const Posterior *posterior; /* NULL for a stand-in */
    const StockDraw *draw;      /* that the model has */
    DrawnStock stock;
} Conditioning;

/* Large: keep one on the heap, zeroed at first, and load one scenario after another into it. */
typedef struct {
    const Study *study;
    size_t index;
    bool takes_stand_in; /* for a conditioned stock: one that needs no fit, and serves for checks */
    OperatingModel om;
    Stock stated;        /* which priors are built from; a conditioned stock's draws may differ */
    Departure departure; /* of the model from that */
    History history;
    Trajectory
        expected; /* without any deviations that are drawn; or of a posterior's middle draw */
    Conditioning conditioning;
    double max_growth_rate;
    Warnings warnings; /* about its reference points, and its conditioning */
    StudyKeys options;
    Sampling sampling;
    Model models[MAX_MODELS];
    Distribution priors[MAX_PRIORS]; /* those that are not derived */
    MethodPriors methods[MAX_MODELS][MAX_PRIORS];
    StreamKey truth_stream, data_stream;
    Management management; /* of a closed loop */

    /* The replicate drawn last: */
    Trajectory varied;
    const Trajectory *truth;
    Observations data;
} Scenario;

static inline const Section *scenario_section(const Scenario *scenario, SectionType type)
{
    return settings_only(&scenario->study->settings, type);
}

static inline const Section *scenario_history(const Scenario *scenario)
{
    const Study *study = scenario->study;
    return study->histories.items[setting_value(&study->history, scenario->index)->choice];
}

/* In the reported catch. It is known at any stage. */
static inline bool scenario_counts_discards(const Scenario *scenario)
{
    const Section *section = scenario_section(scenario, SECTION_OBSERVATION);
    return setting_value(section_setting(section, "report_discards"), scenario->index)->choice == 1;
}

/* NULL unless its stocks are drawn from one. */
static inline const Posterior *scenario_posterior(const Scenario *scenario)
{
    return scenario->study->is_conditioned ? scenario->conditioning.posterior : NULL;
}

/* Of one of the study's methods. */
static inline const MethodPriors *scenario_priors(const Scenario *scenario, size_t method)
{
    const Method *pair = &scenario->study->methods[method];
    return &scenario->methods[pair->model_number][pair->prior_number];
}

static inline Model scenario_model(const Scenario *scenario, size_t method)
{
    return methods_model(&scenario->models[scenario->study->methods[method].model_number],
                         scenario_priors(scenario, method));
}

/* Makes what the stages up to `stage` need. The operating model is kept if it is the same one. */
bool scenario_load(Scenario *scenario, const Study *study, size_t index, Stage stage, Error *error);

/* A new one in the arena, for what needs only its design: a conditioned stock is a stand-in. NULL
 * after a failure. */
Scenario *scenario_outline(const Study *study, size_t index, Stage stage, Arena *arena,
                           Error *error);

/* The methods alone, for a scenario that has its study, its options and any stock that they need.
 */
bool scenario_load_methods(Scenario *scenario, Error *error);

/* Gives the replicate its stock and its history, and returns that, or NULL after a failure.
 */
Trajectory *scenario_draw_truth(Scenario *scenario, size_t replicate, bool may_fall_short,
                                Error *error);

/* The true value of each quantity, at the end of a history of its stock. */
void scenario_find_truth(Scenario *scenario, const Trajectory *history,
                         double values[QUANTITY_COUNT]);

/* Sets `truth` and `data`. Fails if this replicate's stock cannot supply the catch. */
bool scenario_draw(Scenario *scenario, size_t replicate, Error *error);

/* In checks.c. Loads every scenario once, and at the last stage sets up its methods too, so that
 * a mistake in any is found before work starts. Adds the warnings of them all, unless that is NULL.
 */
bool scenario_check_all(const Study *study, Stage stage, Warnings *warnings, Error *error);

/* In checks.c. For commands that fit nothing: refuses any level that is wrong in itself, without
 * asking whether the methods suit the stock. */
bool scenario_check_levels(const Study *study, Error *error);

#endif

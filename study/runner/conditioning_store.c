#include "study/runner/conditioning_store.h"

#include "om/status.h"
#include "study/design/conditioning.h"

/* A stated depletion is explained if this share of its distribution is within reach. */
#define ENOUGH_REACH 0.5

/* Histories of recruitment over which a stock that varies is weighed. */
enum { WEIGHING_DRAWS = 16 };

/* The stock at each of the three quantiles of its size. */
typedef struct {
    Scenario *scenario;
    double model; /* its number */
    double log_evidence;
    bool explains_data;
    double log_r0[LEVEL_COUNT];
    double truths[LEVEL_COUNT][QUANTITY_COUNT];
    double depletion[LEVEL_COUNT][MAX_YEARS];
    IndexPoints points[MAX_INDICES]; /* of the median */
} Portrait;

/* At its median size. The indices that it misses must hold no more than half of all the values. */
static bool judge(Portrait *portrait, const Sizes *sizes, const StreamKey *deviations, Error *error)
{
    Scenario *scenario = portrait->scenario;
    operating_model_resize(&scenario->om, sizes_quantile(sizes, 0.5));
    if (!projection_run(&scenario->om, &scenario->history, deviations, &scenario->varied, error)) {
        return false;
    }
    size_t counts[2] = {0};
    for (size_t k = 0; k < scenario->sampling.n_indices; k++) {
        IndexPoints *points = &portrait->points[k];
        if (scenario->sampling.index[k].values.count > 0) {
            index_points_find(&scenario->sampling.index[k], &scenario->om, &scenario->varied,
                              points);
            counts[index_verdict(points).is_missed] += points->count;
        }
    }
    portrait->explains_data |= counts[true] <= counts[false] && sizes->reach >= ENOUGH_REACH;
    return true;
}

/* A stock that varies is not blamed for swings that its recruitment can explain. Every stock meets
 * the same draws of that, so that their weights differ by their biology. */
static bool weigh(Portrait *portrait, Error *error)
{
    Scenario *scenario = portrait->scenario;
    StreamKey deviations = stream_with_text(stream_key(0), "weighing");
    portrait->log_evidence = scenario->sizes.log_evidence;
    return !projection_is_random(&scenario->om) ||
           (conditioning_choose_recruitment(scenario, WEIGHING_DRAWS, &deviations,
                                            &portrait->log_evidence, error) &&
            judge(portrait, &scenario->varied_sizes, &deviations, error));
}

static bool paint_level(Portrait *portrait, Level level, Error *error)
{
    Scenario *scenario = portrait->scenario;
    OperatingModel *model = &scenario->om;
    const Trajectory *truth = &scenario->varied;
    const Biomass biomass = scenario->options.status_biomass;
    portrait->log_r0[level] = sizes_quantile(&scenario->sizes, LEVEL_PROBABILITIES[level]);
    operating_model_resize(model, portrait->log_r0[level]);
    if (!projection_run(model, &scenario->history, NULL, &scenario->varied, error)) {
        return false;
    }
    scenario_find_truth(scenario, truth, portrait->truths[level]);
    for (size_t t = 0; t < truth->n_years; t++) {
        portrait->depletion[level][t] = status_in(model, truth, t, biomass).depletion;
    }
    return true;
}

static bool store_index(Store *store, const Portrait *portrait, size_t k, bool is_shown,
                        Error *error)
{
    const IndexSampling *index = &portrait->scenario->sampling.index[k];
    const IndexPoints *points = &portrait->points[k];
    const IndexMatch errors = sizes_errors(&portrait->scenario->sizes, k);
    const IndexVerdict verdict = index_verdict(points);
    const double log_q = index_match(points).log_q;
    const Datum row[] = {NUMBER(portrait->model),
                         NUMBER(k + 1),
                         TEXT(*index->name != '\0' ? index->name : "index"),
                         NUMBER(points->count),
                         NUMBER(log_q),
                         NUMBER(errors.log_sd),
                         NUMBER(errors.autocorrelation),
                         NUMBER(verdict.explained),
                         NUMBER(verdict.is_missed)};
    bool ok = store_row(store, TABLE_CONDITIONED_INDICES, row, COUNT_OF(row), error);
    for (size_t i = 0; ok && is_shown && i < points->count; i++) {
        const Datum point[] = {row[0], row[1], NUMBER(points->years[i]),
                               NUMBER(series_at(&index->values, points->years[i])),
                               NUMBER(exp(log_q + points->expected[i]))};
        ok = store_row(store, TABLE_CONDITIONED_POINTS, point, COUNT_OF(point), error);
    }
    return ok;
}

static bool store_stock(Store *store, const Portrait *portrait, bool is_shown, Error *error)
{
    enum {
        SIZE = 3,
        MSY = SIZE + LEVEL_COUNT,
        DEPLETION = MSY + LEVEL_COUNT,
        COLUMNS = DEPLETION + LEVEL_COUNT
    };
    const Trajectory *truth = &portrait->scenario->expected;
    Datum row[COLUMNS] = {NUMBER(portrait->model), NUMBER(portrait->log_evidence),
                          NUMBER(portrait->explains_data)};
    for (Level level = 0; level < LEVEL_COUNT; level++) {
        row[SIZE + level] = NUMBER(portrait->log_r0[level]);
        row[MSY + level] = NUMBER(portrait->truths[level][QUANTITY_MSY]);
        row[DEPLETION + level] = NUMBER(portrait->truths[level][QUANTITY_DEPLETION]);
    }
    bool ok = store_row(store, TABLE_CONDITIONED_STOCKS, row, COLUMNS, error);
    for (size_t t = 0; ok && is_shown && t < truth->n_years; t++) {
        const Datum year[] = {row[0], NUMBER(truth->first_year + (int)t),
                              NUMBER(portrait->depletion[LEVEL_LOWER][t]),
                              NUMBER(portrait->depletion[LEVEL_MEDIAN][t]),
                              NUMBER(portrait->depletion[LEVEL_UPPER][t])};
        ok = store_row(store, TABLE_CONDITIONED_YEARS, year, COUNT_OF(year), error);
    }
    return ok;
}

bool conditioning_store(Store *store, Scenario *scenario, bool is_shown, Error *error)
{
    Arena arena = {0};
    Portrait *portrait = arena_array(&arena, 1, sizeof *portrait, error);
    if (portrait == NULL) {
        return false;
    }
    const size_t model = study_model_number(scenario->study, scenario->index);
    portrait->scenario = scenario;
    portrait->model = (double)model;
    bool ok = weigh(portrait, error);
    for (Level level = 0; ok && level < LEVEL_COUNT; level++) {
        ok = paint_level(portrait, level, error);
    }
    /* This comes last, and so leaves the model as it was. */
    ok = ok && judge(portrait, &scenario->sizes, NULL, error) &&
         store_stock(store, portrait, is_shown, error);
    for (size_t k = 0; ok && k < scenario->sampling.n_indices; k++) {
        ok = portrait->points[k].count == 0 || store_index(store, portrait, k, is_shown, error);
    }
    arena_free(&arena);
    return ok;
}

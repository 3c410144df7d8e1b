#include "results/advice/trials.h"

#include "results/coverage.h"
#include "results/schema.h"
#include "results/views.h"

#include <math.h>

/* An estimate or the end of an interval counts as at least this share of the truth, since a normal
 * approximation may go below 0. */
#define LEAST_RATIO 1e-3

/* The share of the posterior beyond each end of the interval. */
#define TAIL 0.025

enum { SCENARIO, METHOD, REPLICATE, IS_OK, HAS_CONVERGED, IS_LIGHT, IS_WRONG, FIRST_RATIO };

static void judge(const Datum *ratios, size_t i, size_t count, Trial *trial)
{
    double logs[LEVEL_COUNT];
    for (Level level = 0; level < LEVEL_COUNT; level++) {
        trial->is_ok = trial->is_ok && isfinite(ratios[level].number);
        logs[level] = log(fmax(ratios[level].number, LEAST_RATIO));
    }
    const double median = logs[LEVEL_MEDIAN];
    const double outside = fmax(fmax(logs[LEVEL_LOWER], -logs[LEVEL_UPPER]), 0);
    const double width = logs[LEVEL_UPPER] - logs[LEVEL_LOWER];
    trial->score += (fabs(median) / 2 + TAIL * width + outside) / 1.5 / (double)count;
    trial->errors[i] = fabs(ratios[LEVEL_MEDIAN].number - 1);
    trial->stretch[i] =
        median == 0 ? 0 : fabs(median / (logs[median > 0 ? LEVEL_LOWER : LEVEL_UPPER] - median));
}

static bool take_trial(void *context, const Datum *row, size_t n_columns, Error *error)
{
    (void)n_columns;
    (void)error;
    const Trials *trials = context;
    Trial *trial =
        trials_of(trials, (size_t)row[SCENARIO].number - 1, (size_t)row[METHOD].number - 1) +
        (size_t)row[REPLICATE].number - 1;
    *trial = (Trial){true, row[IS_OK].number == 1, row[HAS_CONVERGED].number == 1,
                     row[IS_LIGHT].number == 1, .is_wrong = row[IS_WRONG].number};
    for (size_t i = 0; i < trials->quantities.count; i++) {
        judge(row + FIRST_RATIO + i * LEVEL_COUNT, i, trials->quantities.count, trial);
    }
    return true;
}

static double worst_score(const Trial *first, size_t count, size_t stride)
{
    double worst = NAN;
    for (size_t i = 0; i < count; i++) {
        worst = first[i * stride].is_ok ? fmax(worst, first[i * stride].score) : worst;
    }
    return worst;
}

/* So that no method gains by failing, it takes the worst score of any method on those data, or its
 * own worst on that stock. */
static void score_failures(const Trials *trials, size_t scenario, size_t method)
{
    const size_t n = trials->n_replicates;
    Trial *own = trials_of(trials, scenario, method);
    const double own_worst = worst_score(own, n, 1);
    for (size_t i = 0; i < n; i++) {
        if (own[i].is_tried && !own[i].is_ok) {
            own[i].score = fmax(
                own_worst, worst_score(trials_of(trials, scenario, 0) + i, trials->n_methods, n));
        }
    }
}

static bool read_fits(Database *database, Trials *trials, Error *error)
{
    Text sql = {0};
    text_printf(
        &sql,
        "SELECT scenario, method_id, replicate, status IN ('ok', 'not_converged'), status = 'ok', "
        "t.msy > %g * (SELECT min(most)"
        " FROM (SELECT max(catch) AS most FROM om_years GROUP BY operating_model)),"
        " max((f.b_bmsy_median < 1) <> (t.b_bmsy < 1), (f.f_fmsy_median > 1) <> (t.f_fmsy > 1))",
        LIGHT_FISHING);
    views_write_each(&trials->quantities, ", f.@_lower / t.@, f.@_median / t.@, f.@_upper / t.@",
                     &sql);
    text_printf(
        &sql,
        " FROM fits f JOIN truths t USING (scenario, replicate) WHERE scenario BETWEEN 1 AND %zu"
        " AND method_id BETWEEN 1 AND %zu AND replicate BETWEEN 1 AND %zu",
        trials->n_scenarios, trials->n_methods, trials->n_replicates);
    const bool ok =
        text_check(&sql, error) && database_each(database, sql.data, take_trial, trials, error);
    text_free(&sql);
    for (size_t i = 0; ok && i < trials->n_scenarios * trials->n_methods; i++) {
        score_failures(trials, i / trials->n_methods, i % trials->n_methods);
    }
    return ok;
}

static bool read_weights(Database *database, Arena *arena, Trials *trials, Error *error)
{
    Rows rows;
    trials->weights = arena_array(arena, trials->n_scenarios, sizeof(double), error);
    const bool ok =
        trials->weights != NULL && stock_weights_load(database, arena, &trials->stocks, error) &&
        database_select(
            database, arena, &rows, error,
            "SELECT scenario, operating_model FROM scenarios WHERE scenario BETWEEN 1 AND %zu"
            " AND operating_model BETWEEN 1 AND %zu",
            trials->n_scenarios, trials->stocks.count);
    for (size_t i = 0; ok && i < rows.n_rows; i++) {
        const Datum *row = rows_at(&rows, i);
        const StockWeight *stock = &trials->stocks.items[(size_t)row[1].number - 1];
        trials->weights[(size_t)row[0].number - 1] = stock->is_kept ? stock->weight : 0;
    }
    return ok;
}

static bool read_methods(Database *database, Arena *arena, Trials *trials, Error *error)
{
    Rows rows;
    if (!database_select(database, arena, &rows, error, "SELECT %s FROM methods ORDER BY method_id",
                         schema_has(database, TABLE_JABBA_LINES)
                             ? "method_id IN (SELECT method_id FROM jabba_lines)"
                             : "0")) {
        return false;
    }
    trials->n_methods = rows.n_rows;
    trials->suits_jabba = arena_array(arena, rows.n_rows, sizeof(bool), error);
    for (size_t i = 0; trials->suits_jabba != NULL && i < rows.n_rows; i++) {
        trials->suits_jabba[i] = rows.cells[i].number == 1;
    }
    return trials->suits_jabba != NULL;
}

bool trials_load(Database *database, size_t most_replicates, Arena *arena, Trials *trials,
                 Error *error)
{
    Extent extent;
    const char *quantities = database_setting(database, "advice", "quantities", arena, error);
    if (quantities == NULL || !extent_read(database, arena, &extent, error)) {
        return false;
    }
    *trials = (Trials){.n_scenarios = extent.n_scenarios,
                       .n_replicates = extent.n_replicates < most_replicates ? extent.n_replicates
                                                                             : most_replicates};
    if (!quantity_list_parse(quantities, arena, &trials->quantities, error) ||
        !read_weights(database, arena, trials, error) ||
        !read_methods(database, arena, trials, error)) {
        return false;
    }
    trials->items =
        arena_array(arena, trials->n_scenarios * trials->n_methods * trials->n_replicates,
                    sizeof(Trial), error);
    return trials->items != NULL && read_fits(database, trials, error);
}

#include "analysis/advice/trials.h"

#include <math.h>

/* An estimate or the end of an interval counts as at least this share of the truth, since a normal
 * approximation may go below 0. */
#define LEAST_RATIO 1e-3

/* The share of the posterior beyond each end of the interval. */
#define TAIL 0.025

enum { SCENARIO, IS_OK, IS_WRONG, FIRST_RATIO };

typedef struct {
    const Outcomes *outcomes;
    Trial **trials;
    size_t scenario, position; /* of the last row */
} Loader;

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
    Loader *loader = context;
    const size_t scenario = (size_t)row[SCENARIO].number - 1;
    const size_t count = loader->outcomes->quantities.count;
    loader->position = scenario == loader->scenario ? loader->position + 1 : 0;
    loader->scenario = scenario;
    if (loader->position >=
        loader->outcomes->n_methods * loader->outcomes->scenarios[scenario].n_replicates) {
        return FAIL_RUNTIME(error, "%s: grew while it was being read; try again",
                            loader->outcomes->database->path);
    }
    Trial *trial = &loader->trials[scenario][loader->position];
    *trial = (Trial){row[IS_OK].number == 1, .is_wrong = row[IS_WRONG].number};
    for (size_t i = 0; i < count; i++) {
        judge(row + FIRST_RATIO + i * LEVEL_COUNT, i, count, trial);
    }
    return true;
}

/* So that no method gains by failing on the hard data sets. */
static void score_failures(Trial *trials, size_t n_methods, size_t n_replicates)
{
    for (size_t replicate = 0; replicate < n_replicates; replicate++) {
        double worst = NAN;
        for (size_t m = 0; m < n_methods; m++) {
            const Trial *trial = &trials[m * n_replicates + replicate];
            worst = trial->is_ok ? fmax(worst, trial->score) : worst;
        }
        for (size_t m = 0; m < n_methods; m++) {
            Trial *trial = &trials[m * n_replicates + replicate];
            trial->score = trial->is_ok ? trial->score : worst;
        }
    }
}

Trial **trials_load(const Outcomes *outcomes, Error *error)
{
    const size_t n_scenarios = outcomes->extent.n_scenarios;
    Trial **trials = arena_array(outcomes->arena, n_scenarios, sizeof(Trial *), error);
    bool ok = trials != NULL;
    for (size_t s = 0; ok && s < n_scenarios; s++) {
        trials[s] =
            arena_array(outcomes->arena, outcomes->n_methods * outcomes->scenarios[s].n_replicates,
                        sizeof(Trial), error);
        ok = trials[s] != NULL;
    }
    Text sql = {0};
    text_add(&sql, "SELECT t.scenario, status = 'ok', max((f.b_bmsy_median < 1) <> (t.b_bmsy < 1), "
                   "(f.f_fmsy_median > 1) <> (t.f_fmsy > 1))");
    views_write_each(&outcomes->quantities, ", f.@_lower / t.@, f.@_median / t.@, f.@_upper / t.@",
                     &sql);
    text_add(&sql, SQL_EVERY_FIT);
    Loader loader = {outcomes, trials, SIZE_MAX, 0};
    ok = ok && text_check(&sql, error) &&
         database_each(outcomes->database, sql.data, take_trial, &loader, error);
    text_free(&sql);
    for (size_t s = 0; ok && s < n_scenarios; s++) {
        score_failures(trials[s], outcomes->n_methods, outcomes->scenarios[s].n_replicates);
    }
    return ok ? trials : NULL;
}

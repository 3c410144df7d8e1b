#include "study/runner/conditioning_store.h"

#include "results/draws.h"
#include "study/runner/portrait.h"

static bool store_index(Store *store, const Scenario *scenario, Datum model, size_t k,
                        bool is_shown, Error *error)
{
    const IndexSampling *index = &scenario->sampling.index[k];
    const IndexPortrait *own = &scenario_posterior(scenario)->portrait->indices[k];
    const Datum row[] = {model,
                         NUMBER(k + 1),
                         TEXT(*index->name != '\0' ? index->name : "index"),
                         NUMBER(own->count),
                         NUMBER(own->log_q),
                         NUMBER(own->log_sd),
                         NUMBER(own->autocorrelation),
                         NUMBER(own->explained),
                         NUMBER(own->is_missed)};
    bool ok = store_row(store, TABLE_CONDITIONED_INDICES, row, COUNT_OF(row), error);
    for (size_t t = 0; ok && is_shown && t < scenario->expected.n_years; t++) {
        const int year = scenario->expected.first_year + (int)t;
        const Datum point[] = {model, row[1], NUMBER(year), NUMBER(series_at(&index->values, year)),
                               NUMBER(exp(own->log_fitted[t]))};
        ok = isnan(own->log_fitted[t]) ||
             store_row(store, TABLE_CONDITIONED_POINTS, point, COUNT_OF(point), error);
    }
    return ok;
}

static void add_quantiles(const Quantiles quantiles, Datum *cells)
{
    for (Level level = 0; level < LEVEL_COUNT; level++) {
        cells[level] = NUMBER(quantiles[level]);
    }
}

static bool store_stock(Store *store, const Scenario *scenario, Datum model, bool is_shown,
                        Error *error)
{
    enum { SIZE = 3, MSY = SIZE + LEVEL_COUNT, DEPLETION = MSY + LEVEL_COUNT };
    const Posterior *posterior = scenario_posterior(scenario);
    const Portrait *portrait = posterior->portrait;
    const Trajectory *truth = &scenario->expected;
    Datum row[DEPLETION + LEVEL_COUNT] = {model, NUMBER(posterior->log_evidence),
                                          NUMBER(portrait->explains_data)};
    add_quantiles(portrait->log_r0, row + SIZE);
    add_quantiles(portrait->msy, row + MSY);
    add_quantiles(portrait->depletion[truth->n_years - 1], row + DEPLETION);
    bool ok = store_row(store, TABLE_CONDITIONED_STOCKS, row, COUNT_OF(row), error);
    for (size_t t = 0; ok && is_shown && t < truth->n_years; t++) {
        Datum year[2 + LEVEL_COUNT] = {model, NUMBER(truth->first_year + (int)t)};
        add_quantiles(portrait->depletion[t], year + 2);
        ok = store_row(store, TABLE_CONDITIONED_YEARS, year, COUNT_OF(year), error);
    }
    return ok;
}

bool conditioning_store(Store *store, const Scenario *scenario, bool is_shown, Error *error)
{
    const size_t model = study_model_number(scenario->study, scenario->index);
    bool ok = store_stock(store, scenario, NUMBER(model), is_shown, error);
    for (size_t k = 0; ok && k < scenario->sampling.n_indices; k++) {
        ok = scenario->sampling.index[k].values.count == 0 ||
             store_index(store, scenario, NUMBER(model), k, is_shown, error);
    }
    return ok;
}

bool conditioning_store_draws(Store *store, const Study *study, Error *error)
{
    bool ok = true;
    for (size_t i = 0; ok && i < study_count_models(study); i++) {
        const Posterior *posterior = &study->posteriors[i];
        ok = draws_store(store, i + 1, &posterior->draws, posterior->warnings, error);
    }
    return ok;
}

/* A file may have been edited, and the operating model trusts these counts. */
static bool suits(const char *path, const Study *study, size_t model, const StockDraws *draws,
                  Arena *arena, Error *error)
{
    const Scenario *scenario =
        scenario_outline(study, model * study->per_operating_model, STAGE_TRUTH, arena, error);
    if (scenario == NULL) {
        return false;
    }
    size_t n_real = 0;
    for (size_t k = 0; k < scenario->sampling.n_indices; k++) {
        n_real += scenario->sampling.index[k].values.count > 0 ? 1 : 0;
    }
    const size_t n_years = scenario->expected.n_years;
    const size_t n = draws->n_deviations;
    return (draws->count > 0 && draws->n_errors == 2 * n_real &&
            (n == 0 || n == n_years || n + 2 == n_years + scenario->expected.n_ages)) ||
           FAIL_INPUT(error,
                      "%s: its table conditioned_draws is damaged; run the study again with "
                      "--overwrite, or into a new file with --db",
                      path);
}

bool conditioning_restore(Database *database, const Study *study, Error *error)
{
    bool are_drawn = false;
    bool ok = !study->is_conditioned || draws_are_stored(database, &are_drawn, error);
    for (size_t i = 0; ok && are_drawn && i < study_count_models(study); i++) {
        Posterior *posterior = &study->posteriors[i];
        Arena arena = {0};
        ok = draws_read(database, i + 1, &posterior->arena, &posterior->draws, &posterior->warnings,
                        error) &&
             suits(database->path, study, i, &posterior->draws, &arena, error);
        arena_free(&arena);
        posterior_find_middle(posterior);
    }
    return ok;
}

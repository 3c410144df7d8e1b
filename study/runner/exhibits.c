#include "study/runner/exhibits.h"

#include "study/runner/conditioning_store.h"

enum { CURVE_POINTS = 41 };

static bool store_state(Store *store, TableName table, size_t model, double position,
                        StockState state, Error *error)
{
    Datum row[5 + BIOMASS_COUNT] = {NUMBER(model), NUMBER(position), NUMBER(state.yield),
                                    NUMBER(state.f), NUMBER(state.recruits)};
    for (Biomass biomass = 0; biomass < BIOMASS_COUNT; biomass++) {
        row[5 + biomass] = NUMBER(state.biomass[biomass]);
    }
    return store_row(store, table, row, COUNT_OF(row), error);
}

static bool store_curve(Store *store, const Stock *stock, size_t model, Error *error)
{
    double crash = 0;
    bool ok = stock_crash_f(stock, &crash, error);
    for (size_t i = 0; ok && i < CURVE_POINTS; i++) {
        /* Even in log(1 + F/Fmsy), which spreads the points along the biomass axis. */
        const double share = (double)i / (CURVE_POINTS - 1);
        const double f = stock->at_msy.f * expm1(share * log1p(crash / stock->at_msy.f));
        ok = store_state(store, TABLE_OM_EQUILIBRIA, model, (double)i, stock_equilibrium(stock, f),
                         error);
    }
    return ok;
}

bool exhibits_store(Store *store, Worker *worker, Error *error)
{
    Scenario *scenario = &worker->scenario;
    const Study *study = scenario->study;
    const size_t count = study_count_models(study);
    const size_t model = study_model_number(scenario->study, scenario->index);
    const bool is_first = scenario->index % study->per_operating_model == 0;
    const bool is_shown = is_first && (model - 1) * MAX_EXHIBITS % count < MAX_EXHIBITS;
    if (!study->kind->describe(worker, is_shown, store, error)) {
        return false;
    }
    if (is_first && study->is_conditioned &&
        !conditioning_store(store, scenario, is_shown, error)) {
        return false;
    }
    if (!is_shown) {
        return true;
    }
    const Trajectory *truth = &scenario->expected;
    bool ok = store_curve(store, &scenario->om.stock, model, error);
    for (size_t t = 0; ok && t < truth->n_years; t++) {
        ok = store_state(store, TABLE_OM_YEARS, model, truth->first_year + (double)t,
                         truth->years[t], error);
    }
    return ok;
}

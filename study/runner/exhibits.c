#include "study/runner/exhibits.h"

#include "em/models/production/maximum_likelihood.h"
#include "study/design/conditioning.h"
#include "study/design/procedures.h"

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

/* An estimated initial depletion is held at its true value, so that the curve can be redrawn
 * from r, K and p alone. */
static bool store_exact_fit(Store *store, const Scenario *scenario, size_t model, size_t which,
                            Error *error)
{
    const Distribution any_r = {
        .family = FAMILY_UNIFORM, .b = MAX_GROWTH_RATE, .hi = MAX_GROWTH_RATE};
    const Model *own = &scenario->models[which];
    if (own->estimator->basis != BASIS_POOL || shape_median(own->shape) < 0) {
        return true; /* it has no production curve, or one below Fox's, which maximum likelihood
                        lacks */
    }
    Model settings = maximum_likelihood_model(own);
    if (settings.initial_depletion.family != FAMILY_FIXED) {
        settings.initial_depletion = distribution_fixed(scenario->data.index[0][0]);
    }
    const FitRequest request = {&scenario->data, &settings,    &any_r, 1,
                                stream_key(0),   DETAIL_SCORES};
    Workspace workspace = {0};
    Estimate fit;
    const bool ok = estimator_fit(&request, &workspace, &fit, error);
    workspace_free(&workspace);
    Datum row[4 + QUANTITY_COUNT] = {
        NUMBER(model), TEXT(scenario->study->settings.of[SECTION_MODEL].items[which]->name),
        TEXT(FIT_STATUS_NAMES[fit.status]), NUMBER(settings.initial_depletion.a)};
    for (Quantity q = 0; q < QUANTITY_COUNT; q++) {
        row[4 + q] = NUMBER(fit.scalars[q].summary.mean);
    }
    return ok && store_row(store, TABLE_EXACT_FITS, row, COUNT_OF(row), error);
}

bool exhibits_store(Store *store, Scenario *scenario, Error *error)
{
    const Study *study = scenario->study;
    const size_t count = study->n_scenarios / study->per_operating_model;
    const size_t model = study_model_number(scenario->study, scenario->index);
    const bool is_first = scenario->index % study->per_operating_model == 0;
    const bool is_shown = is_first && (model - 1) * MAX_EXHIBITS % count < MAX_EXHIBITS;
    if (study->is_loop && !procedures_store_scenario(store, scenario, is_shown, error)) {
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
    sampling_exact(&scenario->om, truth, &scenario->data);
    for (size_t i = 0; ok && !study->is_loop && i < study->settings.of[SECTION_MODEL].count; i++) {
        ok = store_exact_fit(store, scenario, model, i, error);
    }
    return ok;
}

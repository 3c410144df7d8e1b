/* Fitting the error model, and choosing its terms as R's step does. */
#include "analysis/sweep/error_model.h"

/* n log(RSS/n) + 2 x rank. */
static double fit_terms(const ErrorModel *model, ErrorFit *fit)
{
    const CrossProducts *products = &model->products;
    bool used[MAX_REGRESSORS];
    for (size_t c = 0; c < model->n_columns; c++) {
        used[c] = fit->has_term[model->columns[c].term];
    }
    least_squares_fit(products, used, &fit->solution);
    return products->n * log(fit->solution.rss / products->n) + 2 * (double)fit->solution.rank;
}

void error_model_fit(const ErrorModel *model, ErrorFit *fit)
{
    (void)fit_terms(model, fit);
    least_squares_coefficients(&model->products, &fit->solution);
}

/* A term may go if no term present contains it, and come if every term within it is present. */
static bool may_toggle(const ErrorModel *model, const ErrorFit *fit, size_t term)
{
    const uint32_t own = model->terms[term].predictors;
    for (size_t t = 0; t < model->n_terms; t++) {
        const uint32_t other = model->terms[t].predictors;
        const bool blocks = fit->has_term[term] ? fit->has_term[t] && (other & own) == own
                                                : !fit->has_term[t] && (other & own) == other;
        if (t != term && blocks) {
            return false;
        }
    }
    return true;
}

/* The term whose toggling lowers AIC most, or 0. One that adds no rank is dropped first. */
static size_t best_step(const ErrorModel *model, ErrorFit *fit)
{
    double lowest = fit_terms(model, fit) - 1e-7;
    const size_t rank = fit->solution.rank;
    size_t best = 0;
    for (size_t term = model->n_terms; term-- > 1;) {
        if (!may_toggle(model, fit, term)) {
            continue;
        }
        fit->has_term[term] = !fit->has_term[term];
        const double aic = fit_terms(model, fit);
        fit->has_term[term] = !fit->has_term[term];
        if (fit->has_term[term] && fit->solution.rank == rank) {
            return term;
        }
        if (aic < lowest) {
            lowest = aic;
            best = term;
        }
    }
    return best;
}

void error_model_select(const ErrorModel *model, ErrorFit *fit)
{
    for (size_t term = 0; term < model->n_terms; term++) {
        fit->has_term[term] = true;
    }
    for (size_t term = 0; (term = best_step(model, fit)) != 0;) {
        fit->has_term[term] = !fit->has_term[term];
    }
    error_model_fit(model, fit);
}

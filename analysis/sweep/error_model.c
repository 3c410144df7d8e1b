#include "analysis/sweep/error_model.h"

#include "base/words.h"

#include <math.h>
#include <string.h>
#include <strings.h>

/* A numeric factor with more levels than this enters as a slope. */
enum { MOST_LEVELS = 6 };

static bool comes_before(const Variable *variable, size_t a, size_t b)
{
    return variable->is_numeric ? variable->values[a] < variable->values[b]
                                : strcasecmp(variable->labels[a], variable->labels[b]) < 0;
}

/* A level without the quantity must not become the baseline that the others are measured from. */
static bool is_lacking(const ErrorModel *model, const Variable *variable, size_t level)
{
    bool lacks = variable->is_of_method;
    for (size_t method = 0; lacks && method < model->outcomes->n_methods; method++) {
        lacks = variable->level_of[method] != level ||
                outcomes_lack(model->outcomes, model->quantity, method);
    }
    return lacks;
}

static bool add_predictor(ErrorModel *model, const Variable *variable, bool is_observation,
                          Error *error)
{
    const bool is_slope =
        is_observation || (variable->is_numeric && variable->n_levels > MOST_LEVELS);
    size_t *sorted = arena_array(model->outcomes->arena, variable->n_levels, sizeof *sorted, error);
    if (sorted == NULL) {
        return false;
    }
    size_t n_levels = 0;
    for (size_t level = 0; level < variable->n_levels; level++) {
        if (is_lacking(model, variable, level)) {
            continue;
        }
        size_t at = n_levels++;
        for (; !is_slope && at > 0 && comes_before(variable, level, sorted[at - 1]); at--) {
            sorted[at] = sorted[at - 1];
        }
        sorted[at] = level;
    }
    if (n_levels > 1 && model->n_predictors < MAX_PREDICTORS) {
        model->predictors[model->n_predictors++] =
            (Predictor){variable, is_slope, is_observation, n_levels, sorted};
    }
    return true;
}

static bool is_observation_slope(const Variable *variable)
{
    return variable->is_numeric && word_is(variable->stage, "observation") &&
           !word_is(variable->name, "seed");
}

static bool list_predictors(ErrorModel *model, Error *error)
{
    const Outcomes *outcomes = model->outcomes;
    bool ok = add_predictor(model, outcomes->prior, false, error) &&
              add_predictor(model, outcomes->model, false, error);
    for (int group = 0; group < 2; group++) {
        for (const Variable *factor = outcomes->variables; ok && factor < outcomes->prior;
             factor++) {
            ok = is_observation_slope(factor) != (group == 1) ||
                 add_predictor(model, factor, group == 1, error);
        }
    }
    return ok;
}

static size_t width_of(const Predictor *predictor)
{
    return predictor->is_slope ? 1 : predictor->n_levels - 1;
}

/* Adds the term unless it mixes the two groups. False if it does not fit. */
static bool add_term(ErrorModel *model, uint32_t predictors)
{
    size_t width = 1;
    bool has_group[2] = {false, false};
    for (size_t i = 0; i < model->n_predictors; i++) {
        if (predictors >> i & 1) {
            width = width > MAX_REGRESSORS ? width : width * width_of(&model->predictors[i]);
            has_group[model->predictors[i].is_observation] = true;
        }
    }
    if (has_group[0] && has_group[1]) {
        return true;
    }
    if (model->n_terms == MAX_TERMS || model->n_columns + width > MAX_REGRESSORS) {
        return false;
    }
    model->terms[model->n_terms++] = (Term){predictors, model->n_columns, width, NULL};
    model->n_columns += width;
    return true;
}

/* The next larger number with as many bits set (Gosper's method). */
static uint64_t next_subset(uint64_t bits)
{
    const uint64_t lowest = bits & -bits;
    return (bits + lowest) | ((bits ^ (bits + lowest)) / lowest >> 2);
}

/* An order of interaction goes in whole or not at all; main effects go in as far as they fit. */
static void list_terms(ErrorModel *model)
{
    (void)add_term(model, 0);
    for (size_t order = 1; order <= model->n_predictors && !model->is_cut; order++) {
        const size_t n_terms = model->n_terms;
        const size_t n_columns = model->n_columns;
        for (uint64_t bits = (1ULL << order) - 1;
             bits < 1ULL << model->n_predictors && (order == 1 || !model->is_cut);
             bits = next_subset(bits)) {
            model->is_cut |= !add_term(model, (uint32_t)bits);
        }
        if (model->is_cut && order > 1) {
            model->n_terms = n_terms;
            model->n_columns = n_columns;
        } else {
            model->order = order;
        }
    }
}

/* Sets one column's levels, with the first predictor's varying fastest, and writes its name. */
static void describe_column(ErrorModel *model, size_t term, size_t number, bool with_levels,
                            Text *name)
{
    Regressor *column = &model->columns[model->terms[term].first_column + number];
    column->term = term;
    text_clear(name);
    for (size_t i = 0; i < model->n_predictors; i++) {
        const Predictor *predictor = &model->predictors[i];
        if ((model->terms[term].predictors >> i & 1) == 0) {
            continue;
        }
        column->level[i] =
            predictor->is_slope ? NO_LEVEL : predictor->sorted[1 + number % width_of(predictor)];
        number /= width_of(predictor);
        text_printf(name, "%s%s", name->length > 0 ? ":" : "", predictor->variable->name);
        if (with_levels && !predictor->is_slope) {
            text_printf(name, "=%s", predictor->variable->labels[column->level[i]]);
        }
    }
    text_add(name, term == 0 ? "(Intercept)" : "");
}

static bool name_columns(ErrorModel *model, Error *error)
{
    Text name = {0};
    bool ok = true;
    for (size_t t = 0; ok && t < model->n_terms; t++) {
        Term *term = &model->terms[t];
        for (size_t i = 0; ok && i <= term->n_columns; i++) {
            const bool is_column = i < term->n_columns;
            const char **slot =
                is_column ? &model->columns[term->first_column + i].name : &term->name;
            describe_column(model, t, is_column ? i : 0, is_column, &name);
            *slot = arena_copy(model->outcomes->arena, text_string(&name), name.length, error);
            ok = *slot != NULL && text_check(&name, error);
        }
    }
    text_free(&name);
    return ok;
}

void error_model_row(const ErrorModel *model, size_t scenario, size_t method, double *x)
{
    for (size_t c = 0; c < model->n_columns; c++) {
        const Regressor *column = &model->columns[c];
        x[c] = 1;
        for (size_t i = 0; x[c] != 0 && i < model->n_predictors; i++) {
            if (model->terms[column->term].predictors >> i & 1) {
                const Variable *variable = model->predictors[i].variable;
                const size_t level = variable_at(variable, scenario, method);
                x[c] *= model->predictors[i].is_slope ? variable->values[level]
                                                      : level == column->level[i];
            }
        }
    }
}

Running error_model_cell(const Outcomes *outcomes, Quantity quantity, size_t scenario,
                         size_t method)
{
    const ScenarioScores *scores = &outcomes->scenarios[scenario];
    Running cell = {0};
    for (size_t i = 0; i < scores->n_replicates; i++) {
        running_add(&cell,
                    log(fabs(scores->scores[quantity][method * scores->n_replicates + i].error)));
    }
    return cell;
}

bool error_model_build(ErrorModel *model, const Outcomes *outcomes, Quantity quantity, Error *error)
{
    memset(model, 0, sizeof *model);
    model->outcomes = outcomes;
    model->quantity = quantity;
    if (!list_predictors(model, error)) {
        return false;
    }
    list_terms(model);
    if (!name_columns(model, error)) {
        return false;
    }
    model->products.n_columns = model->n_columns;
    for (size_t i = 0; i < outcomes->extent.n_scenarios * outcomes->n_methods; i++) {
        double x[MAX_REGRESSORS];
        error_model_row(model, i / outcomes->n_methods, i % outcomes->n_methods, x);
        const Running cell =
            error_model_cell(outcomes, quantity, i / outcomes->n_methods, i % outcomes->n_methods);
        cross_products_add(&model->products, x, cell.n, cell.mean, cell.squares);
    }
    return true;
}

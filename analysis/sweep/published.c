#include "analysis/sweep/published.h"

#include <string.h>
#include <strings.h>

/* Whether each part of "a=1:b=2" is a part of `other`. */
static bool parts_within(const char *name, const char *other)
{
    for (const char *part = name; *part != '\0'; part += strcspn(part, ":"), part += *part == ':') {
        const size_t length = strcspn(part, ":");
        const char *match = other;
        while (*match != '\0' &&
               !(strcspn(match, ":") == length && strncasecmp(match, part, length) == 0)) {
            match += strcspn(match, ":");
            match += *match == ':';
        }
        if (*match == '\0') {
            return false;
        }
    }
    return true;
}

bool published_match_terms(Published *published, ErrorFit *fit)
{
    const ErrorModel *model = published->model;
    bool has_column[MAX_REGRESSORS] = {false};
    memset(fit->has_term, 0, sizeof fit->has_term);
    for (size_t i = 0; i < published->terms.n_rows; i++) {
        const Datum *term = rows_at(&published->terms, i);
        size_t c = 0;
        while (c < model->n_columns &&
               !(parts_within(term[TERM_NAME].text, model->columns[c].name) &&
                 parts_within(model->columns[c].name, term[TERM_NAME].text))) {
            c++;
        }
        if (c == model->n_columns) {
            return false;
        }
        published->columns[i] = c;
        published->coefficients[c] = term[TERM_ESTIMATE].number;
        has_column[c] = fit->has_term[model->columns[c].term] = true;
    }
    for (size_t c = 0; c < model->n_columns; c++) {
        const size_t term = model->columns[c].term;
        if (!has_column[c] &&
            (fit->has_term[term] || __builtin_popcount(model->terms[term].predictors) <= 1)) {
            return false;
        }
    }
    return true;
}

size_t published_pair_cells(const Published *published, CellPair *cells)
{
    const Outcomes *outcomes = published->model->outcomes;
    const Quantity q = published->model->quantity;
    size_t count = 0;
    for (size_t s = 0; s < outcomes->extent.n_scenarios; s++) {
        if (s == 0 ||
            outcomes->scenarios[s].operating_model != outcomes->scenarios[s - 1].operating_model) {
            if (count + outcomes->n_methods > MOST_CELLS) {
                break;
            }
            for (size_t m = 0; m < outcomes->n_methods; m++) {
                cells[count++] = (CellPair){.scenario = s, .method = m};
            }
        }
        for (CellPair *cell = cells + count - outcomes->n_methods; cell < cells + count; cell++) {
            const Running ours = error_model_cell(outcomes, q, s, cell->method);
            double x[MAX_REGRESSORS];
            double predicted = 0;
            error_model_row(published->model, s, cell->method, x);
            for (size_t c = 0; c < published->model->n_columns; c++) {
                predicted += x[c] * published->coefficients[c];
            }
            running_add(&cell->published, ours.n > 0 ? predicted : NAN);
            running_add(&cell->ours, ours.n > 0 ? ours.mean : NAN);
        }
    }
    return count;
}

Running published_gaps(const Outcomes *outcomes, const CellPair *cells, size_t count,
                       size_t history)
{
    Running gaps = {0};
    for (const CellPair *cell = cells; cell < cells + count; cell++) {
        if (cell->ours.n > 0 && outcomes->history->level_of[cell->scenario] == history) {
            running_add(&gaps, cell->ours.mean - cell->published.mean);
        }
    }
    return gaps;
}

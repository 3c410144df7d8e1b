#include "mp/procedure.h"

#include "stock/index_name.h"

enum { RECENT_YEARS = 10 };

bool procedure_advise(const Procedure *procedure, const Situation *situation, double *tac,
                      Error *error)
{
    situation->desk->estimate.message[0] = '\0';
    if (!procedure->rule->advise(procedure, situation, tac, error)) {
        return false;
    }
    if (!isfinite(*tac)) {
        *tac = NAN;
        return true;
    }
    const double before = situation_standing_limit(situation);
    const double most =
        isinf(procedure->max_increase) ? INFINITY : before * (1 + procedure->max_increase);
    *tac = fmin(fmax(*tac * procedure->multiplier, before * (1 - procedure->max_decrease)), most);
    *tac = fmin(fmax(*tac, procedure->min_tac), procedure->max_tac);
    return true;
}

static size_t count_recent(const Observations *data, size_t index, int history_ends)
{
    size_t count = 0;
    for (size_t t = 0; t < data->n_years; t++) {
        const bool is_recent = data->first_year + (int)t > history_ends - RECENT_YEARS;
        count += is_recent && !isnan(data->index[index][t]) ? 1 : 0;
    }
    return count;
}

bool procedure_choose_index(Procedure *procedure, const Observations *data, int history_ends,
                            Error *error)
{
    if (data->n_indices == 0) {
        return FAIL_INPUT(error,
                          "the rule %s needs an index of abundance; add one to the data, or name "
                          "its column with --indices",
                          procedure->rule->name);
    }
    if (procedure->index_name != NULL &&
        index_name_find(data, procedure->index_name, &procedure->index)) {
        return true;
    }
    procedure->index = 0;
    for (size_t k = 0; k < data->n_indices; k++) {
        if (count_recent(data, k, history_ends) >
            count_recent(data, procedure->index, history_ends)) {
            procedure->index = k;
        }
    }
    if (procedure->index_name == NULL) {
        return true;
    }
    (void)FAIL_INPUT(error, "there is no index \"%s\"; remove the key", procedure->index_name);
    for (size_t k = 0; k < data->n_indices && *data->names[k] != '\0'; k++) {
        error_append(error, "%s %s", k == 0 ? ", or name one of" : ",", data->names[k]);
    }
    return false;
}

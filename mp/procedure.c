#include "mp/procedure.h"

#include "mp/recent.h"
#include "stock/index_name.h"

enum { RECENT_YEARS = 10 };

static size_t count_recent(const Situation *situation, size_t index)
{
    const Observations *data = situation->data;
    size_t count = 0;
    for (int year = situation->reference_ends;
         year > situation->reference_ends - RECENT_YEARS && year >= data->first_year; year--) {
        count += isnan(data->index[index][year - data->first_year]) ? 0 : 1;
    }
    return count;
}

static bool choose_named(const char *name, Situation *situation, Error *error)
{
    const Observations *data = situation->data;
    if (index_name_find(data, name, &situation->index)) {
        return true;
    }
    (void)FAIL_INPUT(error, "there is no index \"%s\"; remove the key", name);
    for (size_t k = 0; k < data->n_indices && *data->names[k] != '\0'; k++) {
        error_append(error, "%s %s", k == 0 ? ", or name one of" : ",", data->names[k]);
    }
    return false;
}

/* The one with most values in the last ten years that the first limit saw. */
static bool choose_fullest(Situation *situation, Error *error)
{
    const Observations *data = situation->data;
    size_t most = 0;
    size_t n_tied = 0;
    for (size_t k = 0; k < data->n_indices; k++) {
        const size_t count = count_recent(situation, k);
        n_tied = count > most ? 1 : n_tied + (count == most ? 1 : 0);
        situation->index = count > most ? k : situation->index;
        most = count > most ? count : most;
    }
    if (n_tied == 1) {
        return true;
    }
    (void)FAIL_INPUT(
        error,
        "the rule follows one index, and %zu have equally many values in the ten years "
        "to %d; choose one with",
        n_tied, situation->reference_ends);
    for (size_t k = 0; k < data->n_indices; k++) {
        if (count_recent(situation, k) == most) {
            error_append(error, " index = %s%s", data->names[k], --n_tied > 0 ? " or" : "");
        }
    }
    return false;
}

static bool choose_index(const Procedure *procedure, Situation *situation, Error *error)
{
    if (situation->data->n_indices == 0) {
        return FAIL_INPUT(error,
                          "the rule %s needs an index of abundance; add one to the data, or name "
                          "its column with --indices",
                          procedure->rule->name);
    }
    return procedure->index_name != NULL ? choose_named(procedure->index_name, situation, error)
                                         : choose_fullest(situation, error);
}

/* Of the years in which a series rose. */
static uint64_t pattern_of(const double *values, size_t n_years)
{
    uint64_t pattern = 0;
    double before = INFINITY;
    for (size_t t = 0; t < n_years; t++) {
        pattern = pattern * 0x9E3779B97F4A7C15 + (values[t] > before ? 1 : 0);
        before = isnan(values[t]) ? before : values[t];
    }
    return pattern;
}

/* Named by the ups and downs of the data. So replicates differ, while the same data give the same
 * limit in any command, in any units, and with the indices in any order. */
static StreamKey stream_for(const Cycle *cycle, const Observations *data)
{
    StreamKey stream = stream_with_number(stream_key(cycle->seed), cycle->year);
    stream.key += pattern_of(data->catches, data->n_years);
    stream = stream_with_text(stream, "indices");
    for (size_t k = 0; k < data->n_indices; k++) {
        stream.key += pattern_of(data->index[k], data->n_years);
    }
    return stream_with_text(stream, "cycle");
}

static double constrain(const Procedure *procedure, double advice, double before)
{
    const double most =
        isinf(procedure->max_increase) ? INFINITY : before * (1 + procedure->max_increase);
    const double tac =
        fmin(fmax(advice * procedure->multiplier, before * (1 - procedure->max_decrease)), most);
    return fmin(fmax(tac, procedure->min_tac), procedure->max_tac);
}

bool procedure_apply(const Procedure *procedure, const Cycle *cycle, ProcedureMemory *memory,
                     Limit *limit, Error *error)
{
    const int gap = (int)cycle->data_gap;
    Observations *data = &memory->seen;
    observations_copy_until(data, cycle->data, cycle->year - gap);
    Situation situation = {data,
                           0,
                           cycle->history_ends,
                           cycle->history_ends + 1 - gap,
                           cycle->previous,
                           stream_for(cycle, data),
                           memory,
                           cycle->is_rehearsal};
    const double before = isnan(cycle->previous) ? recent_last_catch(data) : cycle->previous;
    double advice = NAN;
    memory->estimate.message[0] = '\0';
    memory->estimate.warnings = memory->estimate.n_doubts = 0;
    const bool ok = (!procedure->rule->uses_index || choose_index(procedure, &situation, error)) &&
                    procedure->rule->advise(procedure, &situation, &advice, error);
    const bool has_failed = !ok || !isfinite(advice);
    *limit = (Limit){has_failed ? before : constrain(procedure, advice, before), has_failed,
                     situation.index};
    return ok;
}

/* Goes through the cycles on data that have only the right years, and no stock behind them. */
#include "study/loop/loop.h"

#include "mp/recent.h"

#include <stdio.h>

static void outline_data(Loop *loop, const Management *management, const World *world)
{
    const Sampling *sampling = world->sampling;
    const Trajectory *truth = world->truth;
    Observations *data = &loop->data;
    data->first_year = truth->first_year;
    data->n_years = truth->n_years + management->years;
    data->n_indices = sampling->n_indices;
    sampling_name_fleets(&world->model->given, truth->n_fleets > 0, data);
    for (size_t t = 0; t < data->n_years; t++) {
        const size_t like = t < truth->n_years ? t : truth->n_years - 1;
        data->catches[t] = truth->years[like].yield;
        for (size_t i = 0; i < data->n_fleets; i++) {
            data->fleet_catches[i][t] = truth->catches[like * truth->n_fleets + i].dead;
        }
    }
    for (size_t k = 0; k < data->n_indices; k++) {
        (void)snprintf(data->names[k], sizeof data->names[k], "%s", sampling->index[k].name);
        data->has_se[k] = false;
        for (size_t t = 0; t < data->n_years; t++) {
            data->index[k][t] =
                sampling_covers(&sampling->index[k], data->first_year + (int)t) ? 1 : NAN;
        }
    }
}

static bool has_later_values(const Observations *data, size_t first, size_t end)
{
    for (size_t k = 0; k < data->n_indices; k++) {
        for (size_t t = first; t < end; t++) {
            if (!isnan(data->index[k][t])) {
                return true;
            }
        }
    }
    return false;
}

static bool check_can_fish(const Procedure *procedure, const Cycle *cycle,
                           const ProcedureMemory *memory, Error *error)
{
    return isinf(procedure->max_increase) || procedure->min_tac > 0 ||
           (isnan(cycle->previous) ? recent_last_catch(&memory->seen) : cycle->previous) > 0 ||
           FAIL_INPUT(error,
                      "it starts from no catch, from which max_increase lets the limit never "
                      "rise; add min_tac, or initial_tac in [management]");
}

/* A fit that can be set up in the first cycle can be in any later one. */
static bool rehearse_cycles(Loop *loop, const Management *management, const World *world,
                            size_t which, Error *error)
{
    const Procedure *procedure = &management->procedures[which];
    const size_t n_past = world->truth->n_years;
    const bool fits = procedure->rule->uses_method;
    double previous = management->initial_tac;
    for (size_t step = 0; step < (fits ? 1 : management->years); step += management->interval) {
        Cycle cycle = loop_cycle(loop, management, world, step, previous);
        cycle.is_rehearsal = true;
        Limit limit;
        if (!procedure_apply(procedure, &cycle, &loop->memory, &limit, error) ||
            !check_can_fish(procedure, &cycle, &loop->memory, error)) {
            error_prefix(error, "cannot set the limit of %d: ", cycle.year);
            return false;
        }
        loop->indices[which] = limit.index;
        previous = 1;
    }
    return !fits || management->interval >= management->years ||
           has_later_values(&loop->data, n_past, n_past + management->years) ||
           FAIL_INPUT(error,
                      "would never see the stock again, since no index goes on after %d; remove "
                      "a cpue_last_year, or raise index_lapse in [management]",
                      world->model->given.years.last);
}

bool loop_rehearse(Loop *loop, const Management *management, const World *world,
                   Sections procedures, Error *error)
{
    outline_data(loop, management, world);
    for (size_t i = 0; i < management->n_procedures; i++) {
        const Procedure *procedure = &management->procedures[i];
        if (procedure->rule->advise != NULL &&
            !rehearse_cycles(loop, management, world, i, error)) {
            error_prefix(error, "[%s] ", procedures.items[i]->label);
            error_locate(error, section_place(procedures.items[i], "index"));
            return false;
        }
    }
    return true;
}

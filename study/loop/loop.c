#include "study/loop/loop.h"

#include "om/noise.h"
#include "om/real_data.h"
#include "study/loop/scoring.h"

#include <stdio.h>
#include <string.h>

ManagedYear loop_describe_year(const World *world, size_t t)
{
    const TrueStatus status = status_in(world->model, world->truth, t, world->biomass);
    return (ManagedYear){
        .tac = NAN,
        .caught = stock_state_catch(&world->truth->years[t], world->sampling->reports_discards),
        .depletion = status.depletion,
        .b_bmsy = status.b_bmsy,
        .f_fmsy = status.f_fmsy};
}

Cycle loop_cycle(const Loop *loop, const Management *management, const World *world, size_t step,
                 double previous)
{
    const int last = world->model->given.years.last;
    return (Cycle){&loop->data, last + 1 + (int)step, last, management->data_gap, previous,
                   world->seed, .is_rehearsal = false};
}

/* Lognormal, with a mean of 1 + overage and the arithmetic SD that is given. */
static void draw_overages(const Management *management, StreamKey stream, double *overages)
{
    const double mean = 1 + management->overage;
    const double log_sd = sqrt(log1p(pow(management->implementation_sd / mean, 2)));
    if (log_sd > 0) {
        noise_fill(stream, 0, management->years, overages);
    }
    for (size_t step = 0; step < management->years; step++) {
        overages[step] = log_sd > 0 ? mean * noise_multiplier(overages[step], log_sd, true) : mean;
    }
}

static void draw_future(Loop *loop, const Management *management, const World *world)
{
    const size_t n_past = world->truth->n_years;
    const size_t n_years = n_past + management->years;
    observer_begin(&loop->observer, world->sampling, world->model, n_years, world->observation,
                   &loop->data);
    observer_see_history(&loop->observer, world->model, world->truth, &loop->data);
    if (world->real != NULL) {
        real_data_replace_past(&loop->observer, world->real, world->model, world->truth, n_years,
                               world->observation, &loop->data);
    }
    projection_deviations(world->model, &world->recruitment, n_years, loop->deviations);
    for (size_t t = n_past; t < n_years; t++) {
        loop->deviations[t] *=
            series_at(&management->future_recruitment, world->truth->first_year + (double)t);
    }
    draw_overages(management, stream_with_text(world->recruitment, "implementation"),
                  loop->overages);
}

/* `limit` comes as the one in force, or NaN. */
static bool set_limit(Loop *loop, const Management *management, const World *world, size_t which,
                      size_t step, Limit *limit, Error *error)
{
    const Cycle cycle = loop_cycle(loop, management, world, step, limit->tac);
    const bool ok =
        procedure_apply(&management->procedures[which], &cycle, &loop->memory, limit, error);
    loop->warnings[which] |= loop->memory.estimate.warnings;
    /* Before any work every cycle had its data, but a stock that is gone gives no index. */
    return ok || error->kind == ERROR_INPUT;
}

/* `tonnes` are those that are truly caught. */
static Removal removal_for(const Management *management, const World *world,
                           const Procedure *procedure, double tonnes)
{
    const ReferencePoints *reference = &world->model->reference;
    if (procedure->rule->advise == NULL) {
        return (Removal){REMOVAL_F, procedure->multiplier * reference->at_msy.f,
                         reference->has_quotas ? reference->shares : NULL, management->max_f,
                         .is_limit = true};
    }
    return (Removal){
        REMOVAL_TONNES,    tonnes,           reference->has_quotas ? reference->quotas : NULL,
        management->max_f, .is_limit = true, .counts_discards = world->sampling->reports_discards};
}

static ManagedYear pass_year(Loop *loop, const Management *management, const World *world,
                             size_t step, Removal removal, ByClass numbers)
{
    const size_t t = world->truth->n_years + step;
    const int year = world->truth->first_year + (int)t;
    operating_model_enter_future(world->model, year,
                                 series_at(&management->future_mortality, year));
    YearResult result;
    const Conditions conditions = operating_model_conditions(world->model);
    step_year(&conditions, loop->deviations[t], removal, numbers, &result);
    trajectory_keep(world->truth, t, &result);
    observer_see(&loop->observer, world->model, world->truth, t, &loop->data);
    ManagedYear managed = loop_describe_year(world, t);
    managed.is_short = !result.is_supplied;
    return managed;
}

static bool project(Loop *loop, const Management *management, const World *world, size_t which,
                    ManagedYear *years, Error *error)
{
    const Procedure *procedure = &management->procedures[which];
    char *message = loop->messages[which];
    bool is_of_failure = false;
    *message = '\0';
    const bool knows_truth = procedure->rule->advise == NULL;
    ByClass numbers;
    memcpy(numbers, world->truth->left, sizeof numbers);
    loop->warnings[which] = 0;
    Limit limit = {.tac = management->initial_tac};
    bool ok = true;
    for (size_t step = 0; ok && step < management->years; step++) {
        const int year = world->model->given.years.last + 1 + (int)step;
        const bool starts_cycle = step % management->interval == 0;
        if (starts_cycle && !knows_truth) {
            ok = set_limit(loop, management, world, which, step, &limit, error);
            const char *said = loop->memory.estimate.message;
            if (*said != '\0' && !is_of_failure && (limit.has_failed || *message == '\0')) {
                (void)snprintf(message, MAX_MESSAGE, "In %d: %.*s", year, MAX_MESSAGE - 20, said);
                is_of_failure = limit.has_failed;
            }
        }
        if (ok) {
            /* A limit binds only the catch that is reported. */
            const double reported = sampling_reported_share(world->sampling, year);
            const Removal removal = removal_for(management, world, procedure,
                                                limit.tac * loop->overages[step] / reported);
            years[step] = pass_year(loop, management, world, step, removal, numbers);
            years[step].tac = knows_truth ? reported * years[step].caught : limit.tac;
            years[step].has_failed = limit.has_failed;
            years[step].starts_cycle = starts_cycle;
        }
    }
    operating_model_leave_future(world->model);
    return ok;
}

bool loop_run(Loop *loop, const Management *management, const World *world, Workspace *workspace,
              Projections *out, Error *error)
{
    loop->memory.workspace = workspace;
    draw_future(loop, management, world);
    const double msy =
        stock_state_catch(&world->model->reference.at_msy, world->sampling->reports_discards);
    for (size_t i = 0; i < management->n_procedures; i++) {
        ManagedYear unkept[MAX_MANAGED_YEARS];
        ManagedYear *years = out->of[i].years != NULL ? out->of[i].years : unkept;
        if (!project(loop, management, world, i, years, error)) {
            return false;
        }
        scoring_fill(management, years, msy, &out->of[i]);
    }
    return true;
}

#include "study/loop/loop.h"

#include "om/noise.h"
#include "study/loop/scoring.h"

#include <stdio.h>

ManagedYear loop_describe_year(const World *world, const StockState *state)
{
    const OperatingModel *model = world->model;
    const double biomass = state->biomass[world->biomass];
    return (ManagedYear){.tac = NAN,
                         .caught = sampling_catch(world->sampling, state),
                         .depletion = biomass / model->unfished.biomass[world->biomass],
                         .b_bmsy = biomass / model->stock.at_msy.biomass[world->biomass],
                         .f_fmsy = state->f / model->stock.at_msy.f};
}

Situation loop_situation(Loop *loop, const Management *management, const World *world, size_t step,
                         double previous)
{
    const Trajectory *truth = world->truth;
    loop->data.n_years = truth->n_years + step + 1 - management->data_gap;
    return (Situation){
        &loop->data,
        world->model->given.years.last,
        previous,
        sampling_catch(world->sampling, &truth->years[truth->n_years - 1]),
        stream_with_number(stream_with_text(world->observation, "cycle"), (double)step),
        &loop->desk,
        .is_rehearsal = false};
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
    projection_deviations(world->model, &world->recruitment, n_years, loop->deviations);
    for (size_t t = n_past; t < n_years; t++) {
        loop->deviations[t] *=
            series_at(&management->future_recruitment, world->truth->first_year + (double)t);
    }
    draw_overages(management, stream_with_text(world->recruitment, "implementation"),
                  loop->overages);
}

/* The cycle comes with the limit in force, or NaN. That stays if the procedure gives none. */
static bool set_limit(Loop *loop, const Management *management, const World *world,
                      const Procedure *procedure, size_t step, ManagedYear *cycle, Error *error)
{
    const Situation situation = loop_situation(loop, management, world, step, cycle->tac);
    double tac = NAN;
    if (!procedure_advise(procedure, &situation, &tac, error)) {
        /* Before any work every cycle had its data, but a stock that is gone gives no index. */
        if (error->kind != ERROR_INPUT) {
            return false;
        }
        tac = NAN;
    }
    cycle->has_failed = isnan(tac);
    cycle->tac = isnan(tac) ? situation_standing_limit(&situation) : tac;
    return true;
}

static Removal removal_for(const Management *management, const World *world,
                           const Procedure *procedure, double tonnes)
{
    if (procedure->rule->advise == NULL) {
        return (Removal){REMOVAL_F_OVER_FMSY, procedure->multiplier, .most_f = management->max_f};
    }
    return (Removal){
        REMOVAL_TONNES,    tonnes,           management->has_quotas ? management->quotas : NULL,
        management->max_f, .is_limit = true, .counts_discards = world->sampling->reports_discards};
}

static ManagedYear pass_year(Loop *loop, const Management *management, const World *world,
                             size_t step, Removal removal, Population *population)
{
    const size_t t = world->truth->n_years + step;
    const int year = world->truth->first_year + (int)t;
    operating_model_enter_future(world->model, year,
                                 series_at(&management->future_mortality, year));
    YearResult result;
    step_year(world->model, loop->deviations[t], removal, population, &result);
    trajectory_keep(world->truth, t, &result);
    observer_see(&loop->observer, world->model, world->truth, t, &loop->data);
    ManagedYear managed = loop_describe_year(world, &result.state);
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
    Population population = world->truth->left;
    ManagedYear cycle = {.tac = management->initial_tac};
    bool ok = true;
    for (size_t step = 0; ok && step < management->years; step++) {
        const bool starts_cycle = step % management->interval == 0;
        if (starts_cycle && !knows_truth) {
            ok = set_limit(loop, management, world, procedure, step, &cycle, error);
            const char *said = loop->desk.estimate.message;
            if (*said != '\0' && !is_of_failure && (cycle.has_failed || *message == '\0')) {
                (void)snprintf(message, MAX_MESSAGE, "In %d: %.*s",
                               world->model->given.years.last + 1 + (int)step, MAX_MESSAGE - 20,
                               said);
                is_of_failure = cycle.has_failed;
            }
        }
        if (ok) {
            const Removal removal =
                removal_for(management, world, procedure, cycle.tac * loop->overages[step]);
            years[step] = pass_year(loop, management, world, step, removal, &population);
            years[step].tac = knows_truth ? years[step].caught : cycle.tac;
            years[step].has_failed = cycle.has_failed;
            years[step].starts_cycle = starts_cycle;
        }
    }
    operating_model_leave_future(world->model);
    return ok;
}

bool loop_run(Loop *loop, const Management *management, const World *world, Workspace *workspace,
              Projections *out, Error *error)
{
    loop->desk.workspace = workspace;
    draw_future(loop, management, world);
    for (size_t i = 0; i < management->n_procedures; i++) {
        ManagedYear unkept[MAX_MANAGED_YEARS];
        ManagedYear *years = out->of[i].years != NULL ? out->of[i].years : unkept;
        if (!project(loop, management, world, i, years, error)) {
            return false;
        }
        scoring_fill(management, years, world->model->stock.at_msy.yield, &out->of[i]);
    }
    return true;
}

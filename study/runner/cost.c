#include "study/runner/cost.h"

#include "base/os/process.h"
#include "study/design/kind.h"
#include "study/runner/portrait.h"

/* Conditions the scenario's stock, unless that has been done, and adds what it costs. */
static bool time_conditioning(Scenario *scenario, const Study *study, size_t index, Cost *cost,
                              size_t *count, Error *error)
{
    enum { DRAW_BYTES = 100, NUMBER_BYTES = 9 };
    Posterior *posterior = &study->posteriors[study_model_number(study, index) - 1];
    if (posterior->portrait != NULL) {
        return true;
    }
    const double start = clock_cpu();
    const bool ok = scenario_load(scenario, study, index, STAGE_OBSERVATION, error) &&
                    portrait_find(scenario, posterior, error);
    const StockDraws *draws = &posterior->draws;
    cost->shared_seconds += clock_cpu() - start;
    cost->shared_bytes +=
        (double)(draws->count *
                 (DRAW_BYTES + NUMBER_BYTES * (draws->n_errors + draws->n_deviations)));
    ++*count;
    return ok;
}

bool cost_estimate(const Study *study, Permission permission, Cost *cost, Error *error)
{
    enum { BYTES_PER_SCENARIO = 250, BYTES_AT_LEAST = 300000 };
    const double seconds_to_store_a_byte = 2e-8;
    const size_t n_tasks = study->n_scenarios * study->n_replicates;
    /* A program's time is not this thread's. */
    double (*const now)(void) = study->has_commands ? clock_elapsed : clock_cpu;
    Arena arena = {0};
    Worker *worker = worker_new(study, &arena, error);
    if (worker == NULL) {
        arena_free(&arena);
        return false;
    }
    worker->workspace.programs.permission = permission;
    bool ok = true;
    double loading = 0;
    double fitting = 0;
    double bytes = 0;
    size_t count = 0;
    size_t n_conditioned = 0;
    *cost = (Cost){0};
    for (; ok && count < n_tasks && loading + fitting + cost->shared_seconds < 1; count++) {
        /* Steps of the golden ratio spread any number of samples evenly over the design. */
        const size_t task = (size_t)(fmod(0.5 + 0.6180339887 * (double)count, 1) * (double)n_tasks);
        ok = !study->is_conditioned ||
             time_conditioning(&worker->scenario, study, task / study->n_replicates, cost,
                               &n_conditioned, error);
        const double start = now();
        worker->scenario.study = NULL;
        ok = ok && scenario_load(&worker->scenario, study, task / study->n_replicates,
                                 STAGE_ESTIMATION, error);
        const double loaded = now();
        Replicate *replicate = ok ? worker_run(worker, task % study->n_replicates, error) : NULL;
        ok = replicate != NULL;
        loading += loaded - start;
        fitting += now() - loaded;
        bytes += ok ? (double)study->kind->bytes_on_disk(replicate) : 0;
        replicate_free(replicate);
    }
    /* Each operating model is made three times: to check it, to describe it, and to use it. */
    const double n_models = (double)study_count_models(study);
    cost->shared_seconds *= n_models / fmax((double)n_conditioned, 1);
    cost->shared_bytes *= n_models / fmax((double)n_conditioned, 1);
    cost->bytes = (double)(BYTES_AT_LEAST + BYTES_PER_SCENARIO * study->n_scenarios) +
                  bytes * (double)n_tasks / (double)count;
    cost->cpu_seconds = (fitting * (double)n_tasks + 3 * loading * n_models) / (double)count +
                        seconds_to_store_a_byte * cost->bytes;
    workspace_free(&worker->workspace);
    arena_free(&arena);
    return ok;
}

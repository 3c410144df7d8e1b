#include "study/runner/cost.h"

#include "base/os/process.h"
#include "study/design/kind.h"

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
    for (; ok && count < n_tasks && loading + fitting < 1; count++) {
        /* Steps of the golden ratio spread any number of samples evenly over the design. */
        const size_t task = (size_t)(fmod(0.5 + 0.6180339887 * (double)count, 1) * (double)n_tasks);
        const double start = now();
        worker->scenario.study = NULL;
        ok = scenario_load(&worker->scenario, study, task / study->n_replicates, STAGE_ESTIMATION,
                           error);
        const double loaded = now();
        Replicate *replicate = ok ? worker_run(worker, task % study->n_replicates, error) : NULL;
        ok = replicate != NULL;
        loading += loaded - start;
        fitting += now() - loaded;
        bytes += ok ? (double)study->kind->bytes_on_disk(replicate) : 0;
        replicate_free(replicate);
    }
    /* Each operating model is made three times: to check it, to describe it, and to use it. */
    const double n_models = (double)study->n_scenarios / (double)study->per_operating_model;
    cost->bytes = (double)(BYTES_AT_LEAST + BYTES_PER_SCENARIO * study->n_scenarios) +
                  bytes * (double)n_tasks / (double)count;
    cost->cpu_seconds = (fitting * (double)n_tasks + 3 * loading * n_models) / (double)count +
                        seconds_to_store_a_byte * cost->bytes;
    workspace_free(&worker->workspace);
    arena_free(&arena);
    return ok;
}

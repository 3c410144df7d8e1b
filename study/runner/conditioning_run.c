#include "study/runner/conditioning_run.h"

#include "study/runner/portrait.h"

size_t conditioning_count_undone(const Study *study)
{
    size_t count = 0;
    for (size_t i = 0; study->is_conditioned && i < study_count_models(study); i++) {
        count += study->posteriors[i].portrait == NULL ? 1 : 0;
    }
    return count;
}

static bool condition(const Study *study, size_t model, const atomic_int *stop, Error *error)
{
    Arena arena = {0};
    Scenario *scenario = arena_array(&arena, 1, sizeof *scenario, error);
    const bool ok =
        scenario != NULL &&
        (*stop == 0 || FAIL_RUNTIME(error, "stopped before the stocks were conditioned")) &&
        scenario_load(scenario, study, model * study->per_operating_model, STAGE_OBSERVATION,
                      error) &&
        portrait_find(scenario, &study->posteriors[model], error);
    arena_free(&arena);
    return ok;
}

/* The error is that of the first stock to fail, whatever the threads. A lone stock leaves them to
 * its chains. */
bool conditioning_run(const Study *study, size_t threads, const atomic_int *stop, Error *error)
{
    const size_t count = conditioning_count_undone(study) > 0 ? study_count_models(study) : 0;
    atomic_size_t failed = count;
#pragma omp parallel for schedule(dynamic) num_threads((int)threads) if (count > 1)
    for (size_t i = 0; i < count; i++) {
        Error own;
        if (i < failed && study->posteriors[i].portrait == NULL &&
            !condition(study, i, stop, &own)) {
#pragma omp critical(conditioning)
            if (i < failed) {
                failed = i;
                *error = own;
            }
        }
    }
    return failed == count;
}

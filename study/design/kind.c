#include "study/design/kind.h"

extern const StudyKind ADVICE_KIND, LOOP_KIND, SWEEP_KIND;

/* The last is for a file that asks for no other. */
static const StudyKind *const KINDS[] = {&ADVICE_KIND, &LOOP_KIND, &SWEEP_KIND};

const StudyKind *kind_asked_for(const Settings *settings)
{
    size_t i = 0;
    while (i + 1 < COUNT_OF(KINDS) && !KINDS[i]->is_asked(settings)) {
        i++;
    }
    return KINDS[i];
}

Worker *worker_new(const Study *study, Arena *arena, Error *error)
{
    Worker *worker = arena_array(arena, 1, sizeof *worker, error);
    if (worker != NULL) {
        worker->own = arena_array(arena, 1, study->kind->own_bytes, error);
    }
    return worker != NULL && worker->own != NULL ? worker : NULL;
}

Replicate *worker_run(Worker *worker, size_t number, Error *error)
{
    const Scenario *scenario = &worker->scenario;
    const Round *round = worker->round;
    Replicate *replicate =
        replicate_new(scenario->index, number, scenario->study->n_results, error);
    for (size_t i = 0; replicate != NULL && i < replicate->count; i++) {
        replicate->attempts[i].warnings = scenario->warnings;
        replicate->attempts[i].is_skipped =
            round != NULL && (round->skips_result[i] || round->skips_scenario[scenario->index]);
    }
    if (replicate == NULL || !scenario->study->kind->run(worker, replicate, error)) {
        replicate_free(replicate);
        return NULL;
    }
    return replicate;
}

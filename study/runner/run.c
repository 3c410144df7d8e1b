/* Threads claim replicates one at a time and leave the results in an outbox. About once a second,
 * or sooner if fits are quick, one of them takes the outbox and commits it, while the others go on
 * fitting. */
#include "study/runner/run.h"

#include "base/io/file.h"
#include "base/os/process.h"
#include "results/draws.h"
#include "study/design/kind.h"
#include "study/runner/conditioning_run.h"
#include "study/runner/conditioning_store.h"
#include "study/runner/probation.h"
#include "study/runner/record.h"

#include <omp.h>
#include <stdlib.h>
#include <string.h>

static const double COMMIT_SECONDS = 1;
static const double REPORT_SECONDS = 0.1;

/* Quick results are committed once this much is waiting. Reusing that memory costs less than
 * having the system supply a whole second's worth. */
static const size_t COMMIT_BYTES = 4500000;

/* If readers hold the database until this much is waiting, the threads wait too. */
static const size_t MAX_WAITING_BYTES = 90000000;

typedef struct {
    const Study *study;
    const RunOptions *options;
    Store store;
    Coverage coverage;
    size_t replicate_bytes;
    size_t counted; /* for each replicate, in the units of its progress */
    Round round;
    double started;
    omp_lock_t writer; /* guards the store and `batch` */
    Replicate **batch;
    omp_lock_t shared; /* guards all that follows */
    Progress *progress;
    size_t next_task;
    Replicate **outbox;
    size_t n_waiting;
    Probation probation;
    size_t n_claimed, n_first_delivered; /* the second is of those that probation waits for */
    double committed_at, reported_at;
    Error *error;
    bool failed;
} Run;

static double elapsed(const Run *run)
{
    return clock_elapsed() - run->started;
}

/* The most that one can take. */
static size_t replicate_bytes(const Study *study)
{
    return sizeof(Replicate) + study->kind->bytes_in_memory(study) +
           study->n_results * (sizeof(Attempt) + (study->has_commands ? MAX_MESSAGE : 0));
}

static bool is_mine(const Run *run, size_t task)
{
    const size_t n = run->study->n_replicates;
    const Shard shard = run->options->shard;
    return shard_of(task / n, task % n, run->study->n_scenarios, shard.count) == shard.index;
}

static bool is_stored(const Run *run, size_t task)
{
    return coverage_has(&run->coverage, task / run->study->n_replicates,
                        task % run->study->n_replicates);
}

static bool is_due(const Run *run, size_t task)
{
    const size_t replicate = task % run->study->n_replicates;
    return replicate >= run->round.begin && replicate < run->round.end && is_mine(run, task) &&
           !is_stored(run, task);
}

static bool claim(Run *run, size_t *task, bool *is_among_first)
{
    const size_t n_tasks = run->study->n_scenarios * run->study->n_replicates;
    omp_set_lock(&run->shared);
    while (run->next_task < n_tasks && !is_due(run, run->next_task)) {
        run->next_task++;
    }
    *task = run->next_task++;
    *is_among_first = run->n_claimed++ < PROBATION_REPLICATES;
    const bool claimed = *task < n_tasks && !run->failed && *run->options->stop == 0;
    omp_unset_lock(&run->shared);
    return claimed;
}

static void fail(Run *run, const Error *error)
{
    omp_set_lock(&run->shared);
    if (!run->failed) {
        *run->error = *error;
    }
    run->failed = true;
    omp_unset_lock(&run->shared);
}

/* With the shared lock held. */
static void report(Run *run)
{
    run->progress->seconds = elapsed(run);
    if (run->progress->seconds >= run->reported_at + REPORT_SECONDS) {
        run->reported_at = run->progress->seconds;
        run->options->report(run->progress, run->options->context);
    }
}

static int by_key(const void *a, const void *b)
{
    const Replicate *first = *(Replicate *const *)a;
    const Replicate *second = *(Replicate *const *)b;
    if (first->scenario != second->scenario) {
        return first->scenario < second->scenario ? -1 : 1;
    }
    return (first->replicate > second->replicate) - (first->replicate < second->replicate);
}

static bool write_batch(Run *run, size_t count, Error *error)
{
    Progress *progress = run->progress;
    const size_t results = count * run->counted;
    const bool completes = progress->resumed + progress->stored + results == progress->total;
    qsort(run->batch, count, sizeof(Replicate *), by_key);
    const bool ok =
        replicates_store(&run->store, run->batch, count, run->study->kind->store, error) &&
        (!completes || store_mark(&run->store, true, error)) && store_commit(&run->store, error);
    for (size_t i = 0; i < count; i++) {
        replicate_free(run->batch[i]);
    }
    omp_set_lock(&run->shared);
    progress->stored += ok ? results : 0;
    omp_unset_lock(&run->shared);
    return ok;
}

/* With the writer's lock held. True if a reader kept it out, in which case the outbox stays. */
static bool commit(Run *run)
{
    Error error;
    bool busy = false;
    bool ok = database_begin(&run->store.database, &busy, &error);
    omp_set_lock(&run->shared);
    const size_t count = ok && !busy ? run->n_waiting : 0;
    memcpy(run->batch, run->outbox, count * sizeof(Replicate *));
    run->n_waiting -= count;
    run->committed_at = elapsed(run);
    run->progress->is_waiting = busy;
    report(run);
    omp_unset_lock(&run->shared);
    if (!ok || (!busy && !write_batch(run, count, &error))) {
        fail(run, &error);
    }
    return busy;
}

/* A stop request ends the wait, after a few more tries. */
static void commit_patiently(Run *run)
{
    int last_tries = 10;
    while (commit(run) && (*run->options->stop == 0 || --last_tries > 0)) {
    }
}

/* With the shared lock held. Nothing has been committed yet, so the outbox has every result. */
static void judge_programs(Run *run, size_t enough)
{
    if (run->probation == PROBATION_GOES_ON && !run->failed) {
        run->probation =
            probation_judge(run->study, run->outbox, run->n_waiting, enough, run->error);
        run->failed = run->probation == PROBATION_FAILED;
    }
}

static void deliver(Run *run, Replicate *replicate, bool is_among_first)
{
    omp_set_lock(&run->shared);
    run->outbox[run->n_waiting++] = replicate;
    /* Failures are often quicker than fits, so the first to start must all have ended. */
    run->n_first_delivered += is_among_first ? 1 : 0;
    judge_programs(run, run->n_first_delivered == PROBATION_REPLICATES ? PROBATION_REPLICATES
                                                                       : SIZE_MAX);
    run->progress->done += run->counted;
    report(run);
    const size_t waiting = run->n_waiting * run->replicate_bytes;
    const bool is_full = waiting >= MAX_WAITING_BYTES;
    const bool is_time = run->probation == PROBATION_PASSED &&
                         (run->progress->seconds >= run->committed_at + COMMIT_SECONDS ||
                          (waiting >= COMMIT_BYTES && !run->progress->is_waiting));
    const bool has_failed = run->failed;
    omp_unset_lock(&run->shared);
    if (is_full && !has_failed) {
        omp_set_lock(&run->writer);
        commit_patiently(run);
        omp_unset_lock(&run->writer);
    } else if (is_time && !has_failed && omp_test_lock(&run->writer)) {
        (void)commit(run);
        omp_unset_lock(&run->writer);
    }
}

static void work(Run *run)
{
    const Study *study = run->study;
    Error error;
    Arena arena = {0};
    Worker *worker = worker_new(study, &arena, &error);
    if (worker == NULL) {
        fail(run, &error);
        arena_free(&arena);
        return;
    }
    Scenario *scenario = &worker->scenario;
    worker->round = run->round.skips_result != NULL ? &run->round : NULL;
    worker->workspace.programs =
        (Programs){run->options->permission, run->options->stop, run->options->on_silence, NULL};
    bool ok = true;
    bool is_among_first = false;
    for (size_t task = 0; ok && claim(run, &task, &is_among_first);) {
        const size_t index = task / study->n_replicates;
        ok = (scenario->study != NULL && scenario->index == index) ||
             scenario_load(scenario, study, index, STAGE_ESTIMATION, &error);
        Replicate *replicate = ok ? worker_run(worker, task % study->n_replicates, &error) : NULL;
        ok = replicate != NULL;
        if (ok) {
            deliver(run, replicate, is_among_first);
        }
    }
    /* A request to stop abandons what a program was working on. */
    if (!ok && *run->options->stop == 0) {
        fail(run, &error);
    }
    workspace_free(&worker->workspace);
    arena_free(&arena);
}

static bool make_outbox(Run *run, Arena *arena)
{
    const size_t capacity = MAX_WAITING_BYTES / run->replicate_bytes + 1 + run->options->threads;
    run->outbox = arena_array(arena, capacity, sizeof(Replicate *), run->error);
    run->batch = arena_array(arena, capacity, sizeof(Replicate *), run->error);
    return run->outbox != NULL && run->batch != NULL;
}

static bool work_in_parallel(Run *run)
{
    omp_init_lock(&run->writer);
    omp_init_lock(&run->shared);
#pragma omp parallel num_threads((int)run->options->threads)
    work(run);
    /* A few failures condemn a program only if they are the whole study. */
    const bool is_whole = run->progress->done == run->progress->total;
    judge_programs(run, is_whole && run->options->shard.count == 1 ? 1 : SIZE_MAX);
    const bool has_ended = run->progress->resumed + run->progress->done == run->progress->total;
    if (run->n_waiting > 0 && (run->probation == PROBATION_PASSED || (has_ended && !run->failed))) {
        commit_patiently(run);
    }
    for (size_t i = 0; i < run->n_waiting; i++) {
        replicate_free(run->outbox[i]);
    }
    omp_destroy_lock(&run->writer);
    omp_destroy_lock(&run->shared);
    return !run->failed;
}

/* Each round doubles the replicates. A run that resumes plans the earlier rounds again, and so ends
 * as one that was never stopped. */
static bool work_in_rounds(Run *run, size_t first, Arena *arena)
{
    const Study *study = run->study;
    Round *round = &run->round;
    *round = (Round){0, first, arena_array(arena, study->n_results, sizeof(bool), run->error),
                     arena_array(arena, study->n_scenarios, sizeof(bool), run->error)};
    bool ok = round->skips_result != NULL && round->skips_scenario != NULL;
    while (ok && round->begin < study->n_replicates && *run->options->stop == 0) {
        run->next_task = 0;
        ok = study->kind->plan_round(&run->store.database, round, run->error) &&
             work_in_parallel(run);
        round->begin = round->end;
        round->end *= 2;
    }
    return ok;
}

static void count_tasks(const Run *run)
{
    for (size_t task = 0; task < run->study->n_scenarios * run->study->n_replicates; task++) {
        if (is_mine(run, task)) {
            run->progress->total += run->counted;
            run->progress->resumed += is_stored(run, task) ? run->counted : 0;
        }
    }
}

static bool condition(Run *run, Error *error)
{
    const RunOptions *options = run->options;
    run->progress->conditioning = conditioning_count_undone(run->study);
    if (run->progress->conditioning == 0) {
        return true;
    }
    options->report(run->progress, options->context);
    run->progress->conditioning = 0;
    const bool ok = conditioning_run(run->study, options->threads, options->stop, error);
    run->started = clock_elapsed();
    return ok;
}

/* A database lacks them if it is new, or if glauca 0.2.0 began it. */
static bool keep_draws(Run *run, Error *error)
{
    bool are_stored = true;
    return (!run->study->is_conditioned ||
            draws_are_stored(&run->store.database, &are_stored, error)) &&
           (are_stored ||
            (condition(run, error) && conditioning_store_draws(&run->store, run->study, error)));
}

/* Stocks that cannot be conditioned leave no new file. */
static bool prepare(Run *run, Arena *arena, Error *error)
{
    const RunOptions *options = run->options;
    Progress *progress = run->progress;
    if ((path_kind(options->path) == PATH_ABSENT && !condition(run, error)) ||
        !store_open(&run->store, options->path, error)) {
        return false;
    }
    do {
        if (!database_begin(&run->store.database, &progress->is_waiting, error)) {
            return false;
        }
        if (progress->is_waiting) {
            options->report(progress, options->context);
        }
    } while (progress->is_waiting && *options->stop == 0);
    if (progress->is_waiting) {
        return FAIL_RUNTIME(error, "%s: stopped while waiting for a reader to finish",
                            options->path);
    }
    bool is_new = false;
    if (!record_is_new(&run->store, run->study, options->overwrite, &is_new, error) ||
        (is_new && !condition(run, error)) ||
        !record_study(&run->store, run->study, options->shard, is_new, error) ||
        !coverage_read(&run->store.database, arena, &run->coverage, error)) {
        return false;
    }
    count_tasks(run);
    if (progress->resumed == progress->total) {
        return corrections_find(&run->store.database, &progress->corrections, error) &&
               store_mark(&run->store, true, error) && store_commit(&run->store, error);
    }
    if (!schema_migrate(&run->store.database, error) || !keep_draws(run, error)) {
        return false;
    }
    return record_run(&run->store, run->study, options->shard, options->threads,
                      &progress->mixes_arithmetic, error) &&
           corrections_find(&run->store.database, &progress->corrections, error) &&
           store_commit(&run->store, error);
}

bool run_study(const Study *study, const RunOptions *options, Progress *progress, Error *error)
{
    /* A shard lacks the others' results, and so cannot decide anything. */
    const size_t first = study->kind->plan_round != NULL && options->shard.count == 1
                             ? study->kind->count_first_round(study)
                             : 0;
    *progress =
        (Progress){.unit = first > 0 ? "data sets" : result_names(study->kind->parts)->results};
    Arena arena = {0};
    Run run = {.study = study,
               .options = options,
               .progress = progress,
               .error = error,
               .probation = study->has_commands && !options->keeps_going ? PROBATION_GOES_ON
                                                                         : PROBATION_PASSED,
               .replicate_bytes = replicate_bytes(study),
               .counted = first > 0 ? 1 : study->n_results,
               .round.end = study->n_replicates,
               .started = clock_elapsed(),
               .reported_at = -1};
    const bool ok = prepare(&run, &arena, error) && make_outbox(&run, &arena) &&
                    (first > 0 ? work_in_rounds(&run, first, &arena) : work_in_parallel(&run));
    progress->seconds = elapsed(&run);
    store_close(&run.store);
    arena_free(&arena);
    return ok;
}

#include "study/runner/scheduler.h"

#include "base/config/field.h"
#include "base/os/cpu_quota.h"
#include "base/words.h"
#include "results/shard_files.h"

#include <ctype.h>
#include <omp.h>
#include <stdlib.h>
#include <string.h>

/* Slurm numbers its own steps, such as the shell of salloc, from here. */
static const size_t FIRST_SPECIAL_STEP = 0xFFFFFFF0;

typedef struct {
    size_t id, count, first, last, step;
} Array;

static size_t variable(const char *name, size_t otherwise)
{
    const char *text = getenv(name);
    return text != NULL && isdigit((unsigned char)*text) ? strtoul(text, NULL, 10) : otherwise;
}

/* This node's entry in a list such as "2(x3),1", which stands for 2,2,2,1. 0 if it has none. */
static size_t step_tasks_on_node(void)
{
    const char *list = getenv("SLURM_STEP_TASKS_PER_NODE");
    size_t node = variable("SLURM_NODEID", 0);
    while (list != NULL && isdigit((unsigned char)*list)) {
        char *end = NULL;
        const size_t tasks = strtoul(list, &end, 10);
        const size_t nodes = word_starts(end, "(x") ? strtoul(end + 2, NULL, 10) : 1;
        if (node < nodes) {
            return tasks;
        }
        node -= nodes;
        list = strchr(end, ',');
        list = list != NULL ? list + 1 : NULL;
    }
    return 0;
}

static size_t count_items(const char *list)
{
    size_t count = 1;
    for (; *list != '\0'; list++) {
        count += *list == ',';
    }
    return count;
}

/* A job that is submitted from a shell of srun inherits the variables of that shell's step. Slurm
 * does not clear them, but it sets others that then contradict them. */
static bool step_is_inherited(void)
{
    const char *local_ranks = getenv("SLURM_GTIDS");
    if (getenv("SLURM_STEP_TASKS_PER_NODE") == NULL) {
        return false;
    }
    if (local_ranks != NULL && count_items(local_ranks) != step_tasks_on_node()) {
        return true;
    }
    return variable("SLURM_STEP_NUM_NODES", 1) > variable("SLURM_JOB_NUM_NODES", SIZE_MAX);
}

/* MPI first: under mpirun within a Slurm job, Slurm's variables describe the launcher. A count of
 * 0 means that no launcher started this process. */
static Shard place_among_tasks(void)
{
    const bool is_inherited = step_is_inherited();
    /* A batch script has a rank and a task count too, but it is one process. */
    const bool is_lone = getenv("SLURM_STEP_ID") == NULL
                             ? getenv("SLURM_SUBMIT_DIR") != NULL
                             : variable("SLURM_STEP_ID", 0) >= FIRST_SPECIAL_STEP;
    const struct {
        const char *rank, *size;
        bool applies;
    } launchers[] = {
        {"OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE", true},
        /* srun can set these too, but only mpirun sets MPI_LOCALNRANKS. */
        {"PMI_RANK", "PMI_SIZE", !is_inherited || getenv("MPI_LOCALNRANKS") != NULL},
        {"SLURM_PROCID", "SLURM_STEP_NUM_TASKS", !is_inherited},
        {"SLURM_PROCID", "SLURM_NTASKS", !is_inherited && !is_lone},
    };
    for (size_t i = 0; i < COUNT_OF(launchers); i++) {
        const Shard task = {variable(launchers[i].rank, SIZE_MAX), variable(launchers[i].size, 0)};
        if (launchers[i].applies && task.index < task.count) {
            return task;
        }
    }
    return (Shard){0, 0};
}

/* False if this job is not part of an array. */
static bool array_read(Array *array)
{
    array->id = variable("SLURM_ARRAY_TASK_ID", SIZE_MAX);
    array->count = variable("SLURM_ARRAY_TASK_COUNT", 0);
    array->first = variable("SLURM_ARRAY_TASK_MIN", 0);
    array->step = variable("SLURM_ARRAY_TASK_STEP", 1);
    array->last =
        variable("SLURM_ARRAY_TASK_MAX",
                 array->count > 0 ? array->first + (array->count - 1) * array->step : array->id);
    return array->id != SIZE_MAX;
}

static bool array_is_even(Array array)
{
    if (array.count == 0 || array.step == 0 || array.id < array.first || array.id > array.last) {
        return false;
    }
    return array.last == array.first + (array.count - 1) * array.step &&
           (array.id - array.first) % array.step == 0;
}

/* `jobs` is the size of the whole array, or 0 if it is not known. */
static bool place_in_array(Array array, size_t jobs, Shard *job, Error *error)
{
    /* An array counts from 0 or 1, so a lone task with a higher number is part of another. */
    const bool is_whole = jobs > 0 ? array.count == jobs : array.count > 1 || array.id <= 1;
    if (is_whole && array_is_even(array)) {
        *job = (Shard){(array.id - array.first) / array.step, array.count};
        return true;
    }
    if (jobs == 0) {
        return FAIL_INPUT(error,
                          "--shard auto: task %zu is not in a whole, evenly numbered array such as "
                          "--array=0-15, so the number of shards is not known; add --shards N, and "
                          "give --array the numbers of the shards to run, which count from 0",
                          array.id);
    }
    const size_t highest = array.id > array.last ? array.id : array.last;
    if (highest >= jobs) {
        return FAIL_INPUT(
            error,
            "--shard auto: the array has a task %zu, but --shards leaves work only "
            "for tasks 0 to %zu; give --array numbers in that range, or raise --shards",
            highest, jobs - 1);
    }
    *job = (Shard){array.id, jobs};
    return true;
}

static bool automatic_shard(size_t total, Shard *shard, Error *error)
{
    Array array;
    Shard task = place_among_tasks();
    if (!array_read(&array)) {
        *shard = task;
        return task.count > 0 ||
               FAIL_INPUT(error, "--shard auto found no Slurm array, srun or mpirun; start glauca "
                                 "under one of them, or write --shard I/N");
    }
    task = task.count > 0 ? task : (Shard){0, 1};
    if (total % task.count != 0) {
        return FAIL_INPUT(error,
                          "--shards %zu: each job of the array runs %zu shards at once; give a "
                          "multiple of that, or start one task in each job",
                          total, task.count);
    }
    Shard job;
    if (!place_in_array(array, total / task.count, &job, error)) {
        return false;
    }
    *shard = (Shard){job.index * task.count + task.index, job.count * task.count};
    return true;
}

static bool written_shard(const char *text, Shard *shard, Error *error)
{
    const Field *field = AS_FIELD("--shard", COUNT, FROM(0, UINT32_MAX));
    Arena arena = {0};
    char *second = arena_copy(&arena, text, strlen(text), error);
    const char *first = word_take(&second, "/");
    double index = 0;
    double count = 0;
    const bool ok =
        first != NULL && (second == NULL || (field_parse_number(field, first, &index, error) &&
                                             field_parse_number(field, second, &count, error)));
    arena_free(&arena);
    if (ok && index < count) {
        *shard = (Shard){(size_t)index, (size_t)count};
        return true;
    }
    return ok && FAIL_INPUT(error, "--shard %s: write I/N, with I from 0 to N - 1, or auto", text);
}

bool scheduler_shard(const char *text, size_t total, Shard *shard, Error *error)
{
    const bool ok = word_is(text, "auto") ? automatic_shard(total, shard, error)
                                          : written_shard(text, shard, error);
    if (!ok) {
        return false;
    }
    if (total > 0 && shard->count != total) {
        return FAIL_INPUT(error,
                          "--shard %s makes this shard %zu/%zu, but --shards is %zu; to run one of "
                          "%zu shards, write --shard I/%zu",
                          text, shard->index, shard->count, total, total, total);
    }
    return shard->count <= MAX_SHARDS ||
           FAIL_INPUT(error, "%zu shards are more than the limit of %d; use fewer", shard->count,
                      MAX_SHARDS);
}

bool scheduler_check_array_is_whole(const char *path, Shard shard, Error *error)
{
    Array array;
    size_t earlier = 0;
    if (array_read(&array) && !shard_files_most(path, &earlier, error)) {
        return false;
    }
    return earlier <= shard.count ||
           FAIL_INPUT(error,
                      "%s: has files of %zu shards beside it, but this array makes only %zu; to "
                      "redo some of the %zu, add --shards %zu and give --array their numbers, "
                      "which count from 0; to divide the study anew, add --shards %zu",
                      path, earlier, shard.count, earlier, earlier, shard.count);
}

static size_t smaller(size_t a, size_t b)
{
    return a < b ? a : b;
}

/* OpenMP's own count follows OMP_NUM_THREADS and the affinity mask, but not every scheduler
 * binds its tasks, so their grants are read as well. */
size_t scheduler_threads(void)
{
    size_t neighbours = step_is_inherited() ? 1 : step_tasks_on_node();
    neighbours = variable("OMPI_COMM_WORLD_LOCAL_SIZE", variable("MPI_LOCALNRANKS", neighbours));
    size_t granted = variable("NSLOTS", variable("NCPUS", cpu_count()));
    granted = smaller(variable("SLURM_CPUS_ON_NODE", granted), cpu_quota(THIS_PROCESS));
    granted /= neighbours > 0 ? neighbours : 1;
    granted = smaller(granted, variable("SLURM_CPUS_PER_TASK", granted));
    const size_t threads = smaller(smaller((size_t)omp_get_max_threads(), granted), MAX_THREADS);
    return threads > 0 ? threads : 1;
}

/* A team of one does not count as a level, and a list in OMP_NUM_THREADS would size the teams
 * inside it. So with one thread, no level at all may be parallel. */
void scheduler_limit_threads(size_t threads)
{
    omp_set_num_threads((int)threads);
    omp_set_max_active_levels(threads > 1 ? 1 : 0);
}

#include "study/scheduler.h"

#include "base/words.h"

#include <ctype.h>
#include <omp.h>
#include <stdlib.h>
#include <unistd.h>

/* The number that the variable starts with, as in "2(x3),1". */
static size_t variable(const char *name, size_t otherwise)
{
    const char *text = getenv(name);
    return text != NULL && isdigit((unsigned char)*text) ? strtoul(text, NULL, 10) : otherwise;
}

/* A count of 0 means that there is no array. */
static bool place_in_array(Shard *shard, Error *error)
{
    const size_t id = variable("SLURM_ARRAY_TASK_ID", SIZE_MAX);
    const size_t count = variable("SLURM_ARRAY_TASK_COUNT", 0);
    const size_t first = variable("SLURM_ARRAY_TASK_MIN", 0);
    const size_t step = variable("SLURM_ARRAY_TASK_STEP", 1);
    const size_t last = first + (count - 1) * step;
    *shard = (Shard){0, 0};
    if (id == SIZE_MAX) {
        return true;
    }
    if (count == 0 || step == 0 || variable("SLURM_ARRAY_TASK_MAX", last) != last || id < first ||
        id > last) {
        return FAIL_INPUT(error,
                          "--shard auto needs an evenly numbered array, such as --array=0-15; "
                          "to redo some shards, use --shard $SLURM_ARRAY_TASK_ID/N");
    }
    *shard = (Shard){(id - first) / step, count};
    return true;
}

/* MPI first: under mpirun within a Slurm job, Slurm's variables describe the launcher. */
static Shard place_among_tasks(void)
{
    static const char *const names[][2] = {{"OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE"},
                                           {"PMI_RANK", "PMI_SIZE"},
                                           {"SLURM_PROCID", "SLURM_STEP_NUM_TASKS"}};
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        const Shard shard = {variable(names[i][0], SIZE_MAX), variable(names[i][1], 0)};
        if (shard.index < shard.count) {
            return shard;
        }
    }
    /* A batch script has a rank and a task count too, but it is one process. */
    const Shard shard = {variable("SLURM_PROCID", SIZE_MAX), variable("SLURM_NTASKS", 0)};
    const bool in_batch_script =
        getenv("SLURM_SUBMIT_DIR") != NULL && getenv("SLURM_STEP_ID") == NULL;
    return shard.index < shard.count && !in_batch_script ? shard : (Shard){0, 0};
}

static bool automatic_shard(Shard *shard, Error *error)
{
    const Shard task = place_among_tasks();
    if (!place_in_array(shard, error)) {
        return false;
    }
    if (shard->count == 0) {
        *shard = task;
    } else if (task.count > 0) {
        *shard = (Shard){shard->index * task.count + task.index, shard->count * task.count};
    }
    return shard->count > 0 ||
           FAIL_INPUT(error,
                      "--shard auto found no Slurm array, srun or mpirun; start glauca under "
                      "one of them, or write --shard I/N");
}

bool scheduler_shard(const char *text, Shard *shard, Error *error)
{
    if (word_is(text, "auto")) {
        if (!automatic_shard(shard, error)) {
            return false;
        }
    } else {
        char *end = NULL;
        shard->index = isdigit((unsigned char)*text) ? strtoul(text, &end, 10) : 0;
        const bool has_count = end != NULL && end[0] == '/' && isdigit((unsigned char)end[1]);
        shard->count = has_count ? strtoul(end + 1, &end, 10) : 0;
        if (shard->index >= shard->count || end == NULL || *end != '\0') {
            return FAIL_INPUT(error, "--shard %s: write I/N, with I from 0 to N - 1, or auto",
                              text);
        }
    }
    return shard->count <= MAX_SHARDS ||
           FAIL_INPUT(error, "%zu shards are more than the limit of %d; use fewer", shard->count,
                      MAX_SHARDS);
}

static size_t smaller(size_t a, size_t b)
{
    return a < b ? a : b;
}

/* OpenMP's own count follows OMP_NUM_THREADS and the affinity mask, but not every scheduler
 * binds its tasks, so their grants are read as well. */
size_t scheduler_threads(void)
{
    size_t neighbours = variable("SLURM_STEP_TASKS_PER_NODE", 1);
    neighbours = variable("OMPI_COMM_WORLD_LOCAL_SIZE", variable("MPI_LOCALNRANKS", neighbours));
    const long online = sysconf(_SC_NPROCESSORS_ONLN);
    size_t granted = variable("NSLOTS", variable("NCPUS", online > 0 ? (size_t)online : 1));
    granted = variable("SLURM_CPUS_ON_NODE", granted) / (neighbours > 0 ? neighbours : 1);
    granted = smaller(granted, variable("SLURM_CPUS_PER_TASK", granted));
    const size_t threads = smaller(smaller((size_t)omp_get_max_threads(), granted), MAX_THREADS);
    return threads > 0 ? threads : 1;
}

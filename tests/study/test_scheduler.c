/* Shards and threads, with a scheduler's variables set by hand. tests/cluster/run has real ones. */
#include "base/os/cpu_quota.h"
#include "tests/support/support.h"

#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

#define STUDY                                                                                      \
    "blue-shark --set study.replicates=1 --set stock.steepness=0.4 --set observation.cv_cpue=0.1 " \
    "--set observation.cv_catch=0.1 --set fishery.catch_history=stable "
#define DRY_RUN "glauca run " STUDY "--dry-run "
#define ARRAY(id, count, first, last, step)                                                        \
    "SLURM_ARRAY_TASK_ID=" #id " SLURM_ARRAY_TASK_COUNT=" #count " SLURM_ARRAY_TASK_MIN=" #first   \
    " SLURM_ARRAY_TASK_MAX=" #last " SLURM_ARRAY_TASK_STEP=" #step " "
#define STEP_OF_4 "SLURM_STEP_ID=0 SLURM_STEP_NUM_TASKS=4 SLURM_NTASKS=4 "
#define INHERITED STEP_OF_4 "SLURM_STEP_TASKS_PER_NODE=4 SLURM_PROCID=0 SLURM_GTIDS=0 "
#define SECOND_OF_4 STEP_OF_4 "SLURM_STEP_TASKS_PER_NODE=4 SLURM_PROCID=1 SLURM_GTIDS=0,1,2,3 "

typedef struct {
    const char *variables, *options;
    int status;
    const char *message;
} Case;

static void check_cases(const Case *cases, size_t count, const char *database)
{
    for (const Case *each = cases; each < cases + count; each++) {
        assert_exits(format("%s " DRY_RUN "--db '%s' --shard auto %s", each->variables, database,
                            each->options),
                     each->status, each->message);
    }
}

TEST(an_array_runs_the_share_that_was_meant_or_is_refused)
{
    static const Case cases[] = {
        {ARRAY(3, 8, 0, 7, 1), "", 0, "shard 3/8"},
        {ARRAY(8, 8, 1, 8, 1), "", 0, "shard 7/8"},
        {ARRAY(8, 8, 1, 8, 1), "--shards 8", 0, "shard 7/8"},
        {ARRAY(20, 3, 10, 30, 10), "", 0, "shard 1/3"},
        {ARRAY(0, 1, 0, 0, 1), "", 0, "shard 0/1, which is the whole study"},
        {ARRAY(3, 1, 3, 3, 1), "", 2, "add --shards N"},
        {ARRAY(3, 1, 3, 3, 1), "--shards 8", 0, "shard 3/8"},
        {ARRAY(4, 3, 1, 6, 1), "", 2, "add --shards N"},
        {ARRAY(4, 3, 1, 6, 1), "--shards 8", 0, "shard 4/8"},
        {ARRAY(5, 2, 1, 5, 4), "--shards 8", 0, "shard 5/8"},
        {ARRAY(7, 2, 7, 8, 1), "--shards 8", 2, "has a task 8"},
        {"SLURM_ARRAY_TASK_ID=3", "--shards 8", 0, "shard 3/8"},
        {ARRAY(3, 1, 3, 3, 1) SECOND_OF_4, "--shards 32", 0, "shard 13/32"},
        {ARRAY(3, 1, 3, 3, 1) SECOND_OF_4, "--shards 30", 2, "give a multiple"},
        {SECOND_OF_4, "--shards 8", 2, "write --shard I/8"},
    };
    check_cases(cases, COUNT_OF(cases), "fresh.db");
    assert_exits(DRY_RUN "--shards 8", 2, "add --shard auto");
}

TEST(part_of_an_earlier_array_is_not_taken_for_a_whole_one)
{
    static const Case cases[] = {
        {ARRAY(0, 1, 0, 0, 1), "", 2, "to redo some of the 8, add --shards 8"},
        {ARRAY(2, 4, 0, 3, 1), "", 2, "to divide the study anew, add --shards 4"},
        {ARRAY(5, 2, 1, 5, 4), "", 2, "has files of 8 shards"},
        {ARRAY(2, 4, 0, 3, 1), "--shards 8", 0, "shard 2/8"},
        {ARRAY(2, 4, 0, 3, 1), "--shards 4", 0, "shard 2/4"},
        {ARRAY(2, 8, 0, 7, 1), "", 0, "shard 2/8"},
        {ARRAY(2, 16, 0, 15, 1), "", 0, "shard 2/16"},
        {SECOND_OF_4, "", 0, "shard 1/4"},
    };
    succeed("mkdir 'run [1]'; cd 'run [1]'; touch a.shard-6-of-8.db a.shard-0-of-1.db "
            "ab.shard-0-of-99.db");
    check_cases(cases, COUNT_OF(cases), "run [1]/a.db");
}

TEST(the_step_of_the_submitting_shell_is_ignored)
{
    static const Case cases[] = {
        {ARRAY(3, 8, 0, 7, 1) INHERITED, "", 0, "shard 3/8"},
        {ARRAY(3, 8, 0, 7, 1) INHERITED "PMI_RANK=0 PMI_SIZE=4", "", 0, "shard 3/8"},
        {ARRAY(3, 8, 0, 7, 1) STEP_OF_4
         "SLURM_STEP_TASKS_PER_NODE='1(x4)' SLURM_PROCID=0 SLURM_GTIDS=0 SLURM_STEP_NUM_NODES=4 "
         "SLURM_JOB_NUM_NODES=1",
         "", 0, "shard 3/8"},
        {INHERITED "PMI_RANK=1 PMI_SIZE=2 MPI_LOCALNRANKS=2", "", 0, "shard 1/2"},
        {INHERITED, "", 2, "found no Slurm array"},
        {"SLURM_STEP_ID=4294967290 SLURM_PROCID=0 SLURM_NTASKS=4", "", 2, "found no Slurm array"},
    };
    check_cases(cases, COUNT_OF(cases), "fresh.db");
}

TEST(submit_refuses_shards_that_the_study_does_not_have)
{
    succeed(
        "glauca copy slurm; mkdir mock; printf '#!/bin/sh\necho \"$@\" >>submitted; env >>seen; "
        "echo 1\n' >mock/sbatch; chmod +x mock/sbatch");
    const char *submit = "PATH=$PWD/mock:$PATH " INHERITED "SLURM_CONF=mine ./submit.sh";
    const char *study = project_path("tests/faults/design-a.ini");
    succeed("%s --array 1,4-7:3%%20 %s out 8 --set study.replicates=1", submit, study);
    assert_contains(read_file("submitted"), "--array=1,4-7:3%20 ");
    assert_contains(read_file("submitted"), " out --shards 8 --set study.replicates=1\n");
    assert_contains(read_file("seen"), "SLURM_CONF=mine");
    assert_null(strstr(read_file("seen"), "SLURM_STEP"));
    assert_exits(format("%s %s out 8 --array=7-8 --set study.replicates=1", submit, study), 2,
                 "there is no shard 8");
    assert_exits(format("%s %s out 4 --array=3 --set study.replicates=1", submit, study), 2,
                 "was submitted as 8 shards");
}

TEST(a_nodes_cpus_are_shared_among_its_own_tasks)
{
    static const struct {
        const char *layout;
        size_t node, threads;
    } cases[] = {{"2,1", 0, 6},      {"2,1", 1, 12},        {"2(x3),1", 2, 6},
                 {"2(x3),1", 3, 12}, {"1,3(x10),4", 10, 4}, {"1,3(x10),4", 11, 3}};
    const size_t quota = cpu_quota("/proc/self");
    const size_t cpus = quota < 12 ? quota : 12;
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        const size_t share = cases[i].threads * cpus / 12;
        assert_contains(succeed("OMP_NUM_THREADS=64 SLURM_CPUS_ON_NODE=12 SLURM_NODEID=%zu "
                                "SLURM_STEP_TASKS_PER_NODE='%s' " DRY_RUN,
                                cases[i].node, cases[i].layout),
                        format("on %zu thread", share > 0 ? share : 1));
    }
}

static long count_threads(pid_t process)
{
    char status[4096] = "";
    FILE *file = fopen(format("/proc/%d/status", process), "r");
    assert_non_null(file);
    const size_t length = fread(status, 1, sizeof status - 1, file);
    assert_int_equal(fclose(file), 0);
    const char *line = length > 0 ? strstr(status, "Threads:") : NULL;
    return line != NULL ? strtol(line + strlen("Threads:"), NULL, 10) : 0;
}

static long most_threads(const char *variables, const char *command)
{
    const char *line = format("exec env %s %s >/dev/null 2>&1", variables, command);
    const pid_t child = fork();
    if (child == 0) {
        execl("/bin/sh", "sh", "-c", line, (char *)NULL);
        _exit(127);
    }
    assert_true(child > 0);
    long most = 0;
    int status = 0;
    while (waitpid(child, &status, WNOHANG) == 0) {
        const long count = count_threads(child);
        most = count > most ? count : most;
        usleep(500);
    }
    assert_int_equal(status, 0);
    return most;
}

#define CHAINS                                                                                     \
    "--set estimator.engine=state_space --set estimator.warmup=50 --set estimator.draws=20 "
#define SMALL "small.ini --set study.replicates=1 "

TEST(no_command_runs_more_threads_than_it_was_given)
{
    static const char *const nestings[] = {"OMP_NUM_THREADS=8 SLURM_CPUS_ON_NODE=8",
                                           "OMP_NUM_THREADS=8,8 OMP_MAX_ACTIVE_LEVELS=4"};
    succeed("sed /^initial_depletion/d %s >small.ini; cp %s prior.ini; "
            "glauca simulate " SMALL ">data.csv",
            project_path("tests/faults/design-a.ini"),
            project_path("scenarios/priors/swordfish-steepness.ini"));
    static const char *const commands[] = {
        "glauca run " SMALL CHAINS "--set stock.steepness=0.8 --db t.db --overwrite",
        "glauca run " SMALL CHAINS "--set stock.steepness=0.8 --dry-run",
        "glauca run " STUDY "--set joint.prior_file=prior.ini --set 'stock.steepness=0.4, 0.6' "
        "--set fishery.catch_scale=0.1 --db t.db --overwrite",
        "glauca fit data.csv --config jabba --r-prior 'lognormal(0.5, 0.4)' --set model.warmup=200 "
        "--set model.draws=200 --set model.max_rhat=2",
        "glauca prior prior.ini --set derivation.draws=5000",
    };
    for (size_t i = 0; i < COUNT_OF(commands); i++) {
        for (size_t j = 0; j < COUNT_OF(nestings); j++) {
            assert_int_equal(most_threads(nestings[j], format("%s --threads 1", commands[i])), 1);
        }
    }
    assert_int_equal(most_threads(nestings[1], format("%s --threads 2", commands[0])), 2);
    assert_int_equal(most_threads("OMP_NUM_THREADS=8 SLURM_CPUS_PER_TASK=1", commands[0]), 1);
}

RUN_TESTS(T(an_array_runs_the_share_that_was_meant_or_is_refused),
          T(part_of_an_earlier_array_is_not_taken_for_a_whole_one),
          T(the_step_of_the_submitting_shell_is_ignored),
          T(submit_refuses_shards_that_the_study_does_not_have),
          T(a_nodes_cpus_are_shared_among_its_own_tasks),
          T(no_command_runs_more_threads_than_it_was_given))

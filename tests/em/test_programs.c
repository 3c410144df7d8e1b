/* How users' programs are started, kept, restarted and ended. */
#include "tests/support/programs.h"

#define RUN "glauca run loop.ini " ALLOWED
#define FAIR "echo msy $seed; echo depletion $last"
#define SOMETIMES(fault) "if [ $((seed % 4)) = 0 ]; then " fault "; fi; " FAIR

/* The program, a child of it, and a grandchild that has left its session, all hanging. */
#define BROOD                                                                                      \
    "(setsid sh -c 'echo $$ >> started; exec sleep 600' &); sleep 600 & echo $! >> started; wait"

static void assert_all_ended(void)
{
    succeed("for try in $(seq 100); do left=; for id in $(cat started); do "
            "[ ! -d /proc/$id ] || left=$id; done; [ -n \"$left\" ] || exit 0; sleep 0.1; done; "
            "exit 1");
}

TEST(a_program_starts_once_for_each_thread)
{
    own_program(FAIR);
    loop_succeeds(OWN_METHOD
                  "[prior.S]\nr = 0.1\n[model.N]\nengine = command\ncommand = sh own.sh\n",
                  ALLOWED "--set study.replicates=30 --threads 2");
    succeed("[ $(wc -l < started) -le 2 ]");
    assert_near(loop_number("SELECT count(DISTINCT msy) FROM fits"), 120, 0);
    assert_all_ended();
}

TEST(threads_shards_and_extension_change_nothing)
{
    own_program(SOMETIMES("echo oh no >&2; exit 1"));
    loop_succeeds(OWN_METHOD, ALLOWED "--set study.replicates=24 --threads 1");
    assert_in_range(loop_number("SELECT count(*) FROM messages"), 1, 23);
    succeed(RUN "--db a.db --set study.replicates=11 --threads 3 && " RUN
                "--db a.db --set study.replicates=24");
    assert_string_equal(dump("a.db"), dump("loop.db"));
    succeed("for i in 0 1; do " RUN "--db s$i.db --shard $i/2 --set study.replicates=24; done; "
            "glauca merge b.db s0.db s1.db");
    assert_string_equal(dump("b.db"), dump("loop.db"));
}

TEST(a_crash_a_hang_or_a_flood_fails_one_fit_and_the_run_goes_on)
{
    static const char *const cases[][2] = {
        {SOMETIMES("echo out of memory >&2; exit 9"),
         "exited with status 9 without answering. It last wrote: out of memory"},
        {SOMETIMES("kill -KILL $$"), "ended by signal 9"},
        {SOMETIMES(BROOD), "did not answer within its time_limit"},
        {SOMETIMES("yes ''"), "wrote over 64 kB"},
        {SOMETIMES("yes >&2"), "wrote over 16 MB to standard error"},
    };
    double expected = NAN;
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        own_program(cases[i][0]);
        loop_succeeds(OWN_METHOD,
                      format(ALLOWED
                             "--set study.replicates=8 --threads 2 --set model.M.time_limit=%d",
                             strstr(cases[i][0], "sleep") != NULL ? 1 : 60));
        const double failed = loop_number("SELECT count(*) FROM fits WHERE status = 'failed'");
        expected = i == 0 ? failed : expected;
        assert_in_range(failed, 1, 7);
        assert_near(failed, expected, 0);
        assert_near(
            loop_number("SELECT count(*) FROM messages WHERE instr(message, '%s')", cases[i][1]),
            failed, 0);
        assert_near(loop_number("SELECT count(msy) FROM fits"), 8 - failed, 0);
        assert_all_ended();
    }
}

TEST(a_run_whose_first_fits_all_fail_stops_and_stores_nothing)
{
    own_program("echo there is no package called spict >&2; exit 1");
    loop_file("[model.OURS]\n" OWN_METHOD);
    const char *run = RUN "--db first.db --set study.replicates=500";
    assert_exits(run, 1, "R_M failed in all of its first fits");
    assert_exits(run, 1, "It last wrote: there is no package called spict");
    assert_near(query("first.db", "SELECT count(*) FROM fits").number, 0, 0);
    succeed("[ $(wc -l < started) -lt 200 ]");
    own_program(FAIR);
    succeed(RUN "--db first.db --set study.replicates=3");
    assert_near(query("first.db", "SELECT count(msy) FROM fits").number, 6, 0);
}

TEST(a_changed_script_is_a_different_study)
{
    own_program(FAIR);
    loop_succeeds(OWN_METHOD, ALLOWED);
    own_program("echo msy 2");
    assert_exits(RUN "--db loop.db --set study.replicates=2", 2, "holds a different study");
}

TEST(no_child_outlives_the_run_and_nothing_half_done_is_stored)
{
    loop_file(OWN_METHOD);
    for (const char *const *signal = LIST("INT", "TERM", "KILL"); *signal != NULL; signal++) {
        own_program("if [ $id = 4 ] && [ -e hang ]; then " BROOD "; fi; " FAIR);
        succeed(
            "rm -f cut.db*; touch hang started; " RUN
            "--db cut.db --threads 1 --set study.replicates=6 & "
            "for try in $(seq 600); do [ $(wc -l < started) -lt 3 ] || break; sleep 0.05; done; "
            "kill -%s $!; ! wait $!",
            *signal);
        assert_string_equal(succeed("wc -l < started"), "3\n");
        assert_all_ended();
        succeed("rm hang; " RUN "--db cut.db --set study.replicates=6 --threads 2 && " RUN
                "--db whole.db --overwrite --set study.replicates=6");
        assert_string_equal(dump("cut.db"), dump("whole.db"));
    }
}

/* As a scheduler does it, with the program the first to hear. */
TEST(a_signal_to_the_whole_job_is_no_failed_fit)
{
    own_program("if [ $id = 4 ]; then touch ready; sleep 600; fi; " FAIR);
    loop_file(OWN_METHOD);
    succeed(RUN "--db job.db --threads 1 --set study.replicates=6 & "
                "for try in $(seq 600); do [ ! -e ready ] || break; sleep 0.05; done; "
                "kill $(cat started); sleep 0.2; kill $!; ! wait $!");
    assert_string_equal(succeed("glauca query job.db --csv 'SELECT status FROM fits'"),
                        "status\nok\nok\nok\n");
}

/* The second answer, which has no time for starting up, comes only after the job goes on. */
TEST(time_while_suspended_does_not_count_towards_the_limit)
{
    loop_file(OWN_METHOD);
    for (const char *const *stopped = LIST("$!", "$! $(cat started)"); *stopped != NULL;
         stopped++) {
        own_program("if [ $id = 2 ]; then touch ready; until [ -e go ]; do sleep 0.05; done; "
                    "fi; " FAIR);
        succeed("rm -f ready go; " RUN "--db paused.db --overwrite --threads 1 "
                "--set study.replicates=2 --set model.M.time_limit=2 & "
                "for try in $(seq 600); do [ ! -e ready ] || break; sleep 0.05; done; "
                "kill -STOP %s; sleep 2.5; kill -CONT %s; sleep 0.3; touch go; wait $!",
                *stopped, *stopped);
        assert_near(query("paused.db", "SELECT count(msy) FROM fits").number, 2, 0);
    }
}

TEST(a_relative_folder_on_the_path_is_relative_to_where_the_user_is)
{
    loop_file("[prior.R]\n[model.M]\nengine = command\ncommand = mine\n");
    own_program("echo msy 7");
    succeed("mkdir tools elsewhere && mv loop.ini elsewhere && chmod +x own.sh && "
            "cp own.sh mine && cp own.sh tools/mine");
    const char *run = "glauca run elsewhere/loop.ini --db path.db --overwrite --allow-commands";
    for (const char *const *folder = LIST("tools", "./tools/", ".", ""); *folder != NULL;
         folder++) {
        succeed("PATH=%s:$PATH; %s", *folder, run);
        assert_near(query("path.db", "SELECT msy FROM fits").number, 7, 0);
    }
    succeed("mv tools elsewhere");
    assert_exits(format("PATH=tools:$PATH; %s", run), 2, "no program mine on the PATH");
}

TEST(a_command_runs_only_if_it_is_allowed)
{
    own_program(FAIR);
    loop_file(OWN_METHOD);
    write_file("fit.ini", "[model]\nengine = command\ncommand = sh own.sh\n");
    succeed("glauca truth loop.ini && glauca simulate loop.ini > data.csv");
    for (const char *const *command =
             LIST("run loop.ini --db no.db", "run loop.ini --dry-run",
                  "run loop.ini --db no.db --allow-set-commands", "fit data.csv --config fit.ini");
         *command != NULL; command++) {
        assert_exits(format("glauca %s", *command), 2, "only if you add --allow-commands");
    }
    assert_false(file_exists("started") || file_exists("no.db"));
}

TEST(a_command_is_run_beside_its_file_and_by_no_shell)
{
    own_program("echo \"message [$1] [$2] [$3]\"; " FAIR);
    loop_file("[prior.R]\n[model.M]\nengine = command\ncommand = sh own.sh $(touch x) 'a \"b'c\n");
    succeed("mkdir 'a folder' && mv own.sh loop.ini 'a folder' && glauca run 'a folder/loop.ini' "
            "--db loop.db --overwrite --allow-commands");
    assert_string_equal(query("loop.db", "SELECT message FROM messages").text,
                        "[$(touch] [x)] [a \"bc]");
}

TEST(a_command_that_cannot_work_is_refused_before_any_work)
{
    static const char *const cases[][2] = {
        {"", "needs the program to run"},
        {"command = no-such-program\n", "no program no-such-program on the PATH"},
        {"command = sh absent.sh\n", "there is no file absent.sh"},
        {"command = ./own.sh\n", "is not executable"},
        {"command = sh own.sh | tee log\n", "no shell reads the command"},
        {"command = sh 'own.sh\n", "not closed"},
        {"command = sh own.sh\n[model.N]\n[management]\n[procedure.R_N]\nrule = method\n",
         "gives estimates and no limit"},
    };
    own_program(FAIR);
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        loop_file(format("[prior.R]\n[model.M]\nengine = command\n%s", cases[i][0]));
        assert_exits(RUN "--db refused.db", 2, cases[i][1]);
        assert_false(file_exists("refused.db"));
    }
}

RUN_TESTS(T(a_program_starts_once_for_each_thread), T(threads_shards_and_extension_change_nothing),
          T(a_crash_a_hang_or_a_flood_fails_one_fit_and_the_run_goes_on),
          T(a_run_whose_first_fits_all_fail_stops_and_stores_nothing),
          T(a_changed_script_is_a_different_study),
          T(no_child_outlives_the_run_and_nothing_half_done_is_stored),
          T(a_signal_to_the_whole_job_is_no_failed_fit),
          T(time_while_suspended_does_not_count_towards_the_limit),
          T(a_relative_folder_on_the_path_is_relative_to_where_the_user_is),
          T(a_command_runs_only_if_it_is_allowed),
          T(a_command_is_run_beside_its_file_and_by_no_shell),
          T(a_command_that_cannot_work_is_refused_before_any_work))

/* Runs that are killed, stopped, starved of disk or kept waiting. */
#include "base/os/process.h"
#include "tests/support/support.h"

#include <signal.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

#define RUN                                                                                        \
    "glauca run blue-shark --set stock.steepness=0.6 --set fishery.catch_history=declining "       \
    "--set observation.cv_catch=0.1 --set observation.cv_cpue=0.4 --set model.PTPM.shape=0 "
/* With eight procedures, as that has eight methods. */
#define LOOP                                                                                       \
    RUN "--set stock.recruitment_sd=0.2 --set management.years=9 --set management.rule=islope "    \
        "--set procedure.DEM_LPM.rule=ramp $(for i in 1 2 3 4 5 6 7; do echo --set "               \
        "procedure.I$i.slope_gain=$i; done) "
#define ENDLESS RUN "--set study.replicates=1000000 --threads 1 "

static pid_t start(const char *command)
{
    const char *line = format("exec %s >/dev/null 2>started.log", command);
    const pid_t child = fork();
    if (child == 0) {
        execl("/bin/sh", "sh", "-c", line, (char *)NULL);
        _exit(127);
    }
    assert_true(child > 0);
    return child;
}

static int stop(pid_t child, int signal_number)
{
    int status = 0;
    assert_int_equal(kill(child, signal_number), 0);
    assert_int_equal(waitpid(child, &status, 0), child);
    return status;
}

/* 0 for a file that has no tables yet. */
static double stored(const char *path)
{
    Database database;
    Rows rows = {0};
    const bool ok =
        database_open(&database, path, &error) &&
        database_select(&database, &scratch, &rows, &error, "SELECT fits_stored FROM progress");
    database_close(&database);
    return ok ? rows.cells[0].number : 0;
}

static void await_fits(const char *path, double more_than)
{
    for (int tries = 0; stored(path) <= more_than; tries++) {
        assert_in_range(tries, 0, 3000);
        usleep(20000);
    }
}

static void assert_sound(const char *path)
{
    assert_string_equal(query(path, "PRAGMA integrity_check").text, "ok");
    assert_true(stored(path) == 8 * query(path, "SELECT count(*) FROM truths").number);
}

/* `make validate` asks for more, in KILLS. */
static int count_kills(int usual)
{
    const char *asked = getenv("KILLS");
    return asked != NULL ? (int)strtol(asked, NULL, 10) : usual;
}

/* At a random moment of the time that the command takes; every other one at the next write to
 * killed.db, which is the moment that matters. Returns 0 if the command had finished. */
static int kill_at_random(const char *command, double seconds, int kills, const gsl_rng *rng)
{
    const pid_t child = start(command);
    const double moment = clock_elapsed() + seconds * gsl_rng_uniform(rng);
    while (clock_elapsed() < moment || (kills % 2 == 1 && !file_exists("killed.db-journal") &&
                                        clock_elapsed() < moment + seconds)) {
        usleep(50);
    }
    const int status = stop(child, SIGKILL);
    assert_true(WIFSIGNALED(status) || status == 0);
    return WIFSIGNALED(status);
}

static double seconds_for(const char *command)
{
    const double began = clock_elapsed();
    succeed("%s", command);
    return clock_elapsed() - began;
}

/* Each run extends the last. */
static void assert_kills_lose_nothing(const char *run, int n_kills)
{
    enum { STEP = 12 };
    Random random;
    const gsl_rng *rng = random_init(&random, stream_key(5));
    const double seconds = seconds_for(
        format("rm -f timed.db killed.db* calm.db; %s --db timed.db --set study.replicates=%d", run,
               STEP));
    double before = 0;
    for (int kills = 0; kills < n_kills;) {
        kills += kill_at_random(
            format("%s --db killed.db --set study.replicates=%.0f", run, before / 8 + STEP),
            seconds, kills, rng);
        assert_true(stored("killed.db") >= before);
        before = stored("killed.db");
        if (before > 0) {
            assert_sound("killed.db");
        }
    }
    succeed("for db in killed calm; do %s --db $db.db --set study.replicates=%.0f || exit 1; done",
            run, before / 8 + STEP);
    assert_string_equal(dump("killed.db"), dump("calm.db"));
}

/* Each time from the same start, and then the same command again. */
static void assert_killed_command_resumes(const char *setup, const char *command, int n_kills)
{
    Random random;
    const gsl_rng *rng = random_init(&random, stream_key(6));
    succeed("rm -f killed.db*; %s", setup);
    const double seconds = seconds_for(command);
    const char *calm = dump("killed.db");
    for (int kills = 0; kills < n_kills;) {
        succeed("rm -f killed.db*; %s", setup);
        kills += kill_at_random(command, seconds, kills, rng);
        succeed("%s", command);
        assert_string_equal(query("killed.db", "PRAGMA integrity_check").text, "ok");
        assert_string_equal(dump("killed.db"), calm);
    }
}

TEST(kills_lose_nothing_of_a_migration)
{
    succeed("cp %s/study.* .", project_path("tests/results/format-1"));
    assert_killed_command_resumes("cp study.db killed.db",
                                  "glauca run study.ini --db killed.db --set study.replicates=4",
                                  count_kills(8));
}

TEST(kills_lose_nothing_of_a_merge)
{
    succeed("for i in 0 1 2; do " RUN
            "--set study.replicates=30 --shard $i/3 --db part$i.db || exit 1; done");
    assert_killed_command_resumes("true", "glauca merge killed.db part1.db part2.db part0.db",
                                  count_kills(8) / 2);
    assert_killed_command_resumes("! glauca merge killed.db part1.db",
                                  "glauca merge killed.db part2.db part0.db", count_kills(8) / 2);
}

TEST(kills_lose_nothing_of_an_open_loop)
{
    assert_kills_lose_nothing(RUN, count_kills(30));
}

TEST(kills_lose_nothing_of_a_closed_loop)
{
    assert_kills_lose_nothing(LOOP, count_kills(16));
}

TEST(a_signal_stores_what_is_done_and_exits_with_a_failure)
{
    static const int signals[] = {SIGTERM, SIGINT};
    for (size_t i = 0; i < COUNT_OF(signals); i++) {
        const double before = stored("stopped.db");
        const pid_t child = start(ENDLESS "--db stopped.db");
        await_fits("stopped.db", before);
        assert_exits(ENDLESS "--db stopped.db", 1, "another glauca is writing");
        const int status = stop(child, signals[i]);
        assert_true(WIFEXITED(status) && WEXITSTATUS(status) == 1);
        assert_contains(
            read_file("started.log"),
            format("stopped with %s of", number_count((size_t)stored("stopped.db")).text));
        assert_string_equal(query("stopped.db", "SELECT state FROM progress").text, "incomplete");
        assert_sound("stopped.db");
    }
}

TEST(a_full_disk_leaves_a_database_that_resumes)
{
    succeed(RUN "--db full.db --set study.replicates=5");
    assert_exits("ulimit -f 700; " RUN "--db full.db --set study.replicates=100", 1,
                 "free some space");
    assert_sound("full.db");
    assert_string_equal(query("full.db", "SELECT state FROM progress").text, "incomplete");
    succeed("for db in full roomy; do " RUN
            "--db $db.db --set study.replicates=100 || exit 1; done");
    assert_string_equal(dump("full.db"), dump("roomy.db"));
}

TEST(a_long_query_delays_storing_but_does_not_end_the_run)
{
    const pid_t child = start(ENDLESS "--db read.db");
    await_fits("read.db", 0);
    Database reader;
    assert_ok(database_open(&reader, "read.db", &error) &&
              database_run(&reader, &error, "BEGIN; SELECT count(*) FROM fits"));
    for (int tries = 0; strstr(read_file("started.log"), "another program is reading") == NULL;
         tries++) {
        assert_in_range(tries, 0, 3000);
        usleep(20000);
    }
    database_close(&reader);
    await_fits("read.db", stored("read.db"));
    assert_true(WIFSIGNALED(stop(child, SIGKILL)));
    assert_sound("read.db");
}

/* Leaves in `folder` what a run leaves when it is killed in the middle of a write. */
static void copy_while_writing(const char *path, const char *folder)
{
    Database writer;
    assert_ok(database_open_to_write(&writer, path, &error) &&
              database_run(&writer, &error, "BEGIN; DELETE FROM fits"));
    assert_int_equal(sqlite3_db_cacheflush(writer.handle), SQLITE_OK);
    succeed("mkdir '%s'; cp %s %s-journal '%s'", folder, path, path, folder);
    database_close(&writer);
}

TEST(a_reader_who_may_not_repair_a_killed_run_is_told_what_to_do)
{
    static const char *const read_only[] = {". *", "k.db", "k.db-journal", "."};
    /* Root obeys permissions only without this capability. */
    const char *reader = geteuid() == 0 ? "setpriv --bounding-set=-dac_override" : "";
    succeed(RUN "--db k.db --set study.replicates=3");
    for (size_t i = 0; i < COUNT_OF(read_only); i++) {
        const char *theirs = format("their folder %zu", i);
        copy_while_writing("k.db", theirs);
        succeed("mkdir mine%zu; cd '%s'; chmod a-w %s", i, theirs, read_only[i]);
        const Outcome refusal = shell("%s glauca report '%s/k.db' --out k.html", reader, theirs);
        assert_int_equal(refusal.status, 1);
        assert_contains(refusal.err, "a run was killed while writing");
        (void)write_file("message", refusal.err);

        succeed("sed -n '/^  cp /s/FOLDER$/mine%zu/p' message | %s sh -e", i, reader);
        succeed("%s glauca report mine%zu/k.db", reader, i);
        assert_string_equal(dump(format("mine%zu/k.db", i)), dump("k.db"));

        succeed("chmod -R u+w '%s'; grep '^  glauca ' message | sh -e", theirs);
        succeed("chmod a-w '%s/k.db'; %s glauca report '%s/k.db'", theirs, reader, theirs);
        assert_string_equal(dump(format("%s/k.db", theirs)), dump("k.db"));
    }
}

RUN_TESTS(T(kills_lose_nothing_of_a_migration), T(kills_lose_nothing_of_a_merge),
          T(kills_lose_nothing_of_an_open_loop), T(kills_lose_nothing_of_a_closed_loop),
          T(a_signal_stores_what_is_done_and_exits_with_a_failure),
          T(a_full_disk_leaves_a_database_that_resumes),
          T(a_long_query_delays_storing_but_does_not_end_the_run),
          T(a_reader_who_may_not_repair_a_killed_run_is_told_what_to_do))

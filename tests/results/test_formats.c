/* Databases that released versions wrote. contents.csv has the count and sum of each column, with
 * text counted by its length. */
#include "results/schema.h"
#include "tests/support/support.h"

static void copy_format(const char *folder)
{
    succeed("cp %s/* .", project_path(format("tests/results/%s", folder)));
}

static double format_of(const char *path)
{
    return query(path, "PRAGMA user_version").number;
}

/* Every column that format 1 had, in the rows of its quantities, to the last bit. */
static void assert_keeps_format_1(const char *path)
{
    const char *old = project_path("tests/results/format-1/study.db");
    Database database;
    Rows sources = {0};
    assert_ok(
        database_open(&database, path, &error) &&
        database_run(&database, &error, "ATTACH '%s' AS old", old) &&
        database_select(&database, &scratch, &sources, &error,
                        "SELECT m.name, group_concat('[' || c.name || ']') FROM old.sqlite_master "
                        "m, pragma_table_info(m.name, 'old') c GROUP BY 1"));
    assert_int_equal(sources.n_rows, 20); /* its tables and views */
    for (size_t i = 0; i < sources.n_rows; i++) {
        const Datum *source = rows_at(&sources, i);
        Rows lost = {0};
        assert_ok(database_select(&database, &scratch, &lost, &error,
                                  "SELECT * FROM old.%s EXCEPT SELECT %s FROM main.%s",
                                  source[0].text, source[1].text, source[0].text));
        assert_int_equal(lost.n_rows, 0);
    }
    database_close(&database);
}

static void assert_has_its_contents(void)
{
    const Table contents = read_table("contents.csv", "source");
    assert_true(contents.n_rows > 200);
    for (size_t row = 0; row < contents.n_rows; row++) {
        const char *file = cell(&contents, row, "file");
        const char *from = format("FROM (SELECT [%s] AS x FROM %s)", cell(&contents, row, "column"),
                                  cell(&contents, row, "source"));
        assert_near(query(file, format("SELECT count(x) %s", from)).number,
                    number(&contents, row, "values"), 0);
        assert_near(
            query(file,
                  format("SELECT total(CASE typeof(x) WHEN 'text' THEN length(x) ELSE x END) %s",
                         from))
                .number,
            number(&contents, row, "sum"), 1e-9);
    }
}

TEST(format_1_opens_whole)
{
    copy_format("format-1");
    succeed("glauca report study.db && glauca query fit.db 'SELECT * FROM summary' && glauca merge "
            "merged.db study.db");
    assert_true(format_of("merged.db") == FORMAT_VERSION);
    assert_keeps_format_1("merged.db");
    assert_has_its_contents();
}

TEST(format_2_opens_whole_and_extends)
{
    copy_format("format-2");
    assert_has_its_contents();
    succeed("glauca report loop.db && glauca merge loops.db loop.db");
    assert_has_its_contents();
    succeed("for db in loop anew; do glauca run loop.ini --db $db.db --set study.replicates=4 || "
            "exit 1; done");
    const char *sql = "SELECT sum(catch) FROM projection_years WHERE replicate = 4";
    assert_near(query("loop.db", sql).number, query("anew.db", sql).number, 0);
    succeed("glauca report loop.db && glauca report anew.db");
    assert_only_first_has(read_file("loop.html"), read_file("anew.html"),
                          "came from an approximation");
    assert_contains(read_file("loop.html"), "mixes old and corrected results");
}

TEST(format_2_is_not_changed_until_something_is_added)
{
    copy_format("format-2");
    succeed(
        "cp loop.db before.db && glauca report loop.db && glauca run loop.ini --db loop.db && "
        "glauca merge other.db loop.db && glauca merge loop.db other.db && cmp loop.db before.db");
    assert_contains(read_file("loop.html"), "closed loops run before glauca 0.3.0");
    const char *extend = "glauca run loop.ini --db loop.db --set study.replicates=4";
    edit_database("loop.db", "CREATE VIEW warnings AS SELECT 7");
    assert_exits(extend, 2, "your own view \"warnings\"");
    assert_true(format_of("loop.db") == 2 &&
                query("loop.db", "SELECT * FROM warnings").number == 7);
    succeed("cp before.db loop.db");
    assert_exits(extend, 0, "warning: the database now mixes old and corrected results");
    assert_true(format_of("loop.db") == FORMAT_VERSION);
    assert_near(query("loop.db", "SELECT min(replicate) FROM warnings").number, 4, 0);
    assert_exits("glauca merge both.db before.db loop.db", 0, "mixes old and corrected results");
    assert_near(query("both.db", "SELECT count(*) FROM warnings").number,
                query("loop.db", "SELECT count(*) FROM warnings").number, 0);
    succeed("rm *.db");
}

TEST(bounds_on_log_q_were_a_default_only_in_older_versions)
{
    copy_format("format-2");
    succeed("glauca run loop.ini --db new.db --set 'model.LPM.log_q=uniform(-20,0)'");
    assert_exits("glauca run loop.ini --db new.db", 2, "log_q is gone");
    succeed("rm *.db");
}

TEST(format_1_extends_with_the_data_that_it_would_have_had)
{
    copy_format("format-1");
    succeed("glauca run study.ini --db study.db --set study.replicates=4 && glauca run study.ini "
            "--db new.db --set study.replicates=4");
    const char *sql = "SELECT sum(estimate) FROM estimates WHERE quantity = 'depletion'";
    assert_near(query("study.db", sql).number, query("new.db", sql).number, 0.002);
    assert_near(query("study.db", "SELECT count(*) FROM fits").number, 16, 0);
}

TEST(format_1_is_not_changed_until_something_is_added)
{
    copy_format("format-1");
    succeed(
        "cp study.db before.db && glauca report study.db && glauca run study.ini --db study.db && "
        "glauca merge other.db study.db && glauca merge study.db other.db before.db");
    assert_exits("glauca run study.ini --db study.db --set study.replicates=4 --set study.seed=9",
                 2, "different study");
    assert_exits("glauca report study.db --quantity msy,Bmsy", 2, "did not store Bmsy");
    succeed("cmp study.db before.db");
}

TEST(a_run_or_a_merge_that_adds_to_format_1_migrates_it)
{
    static const char *const commands[] = {
        "glauca run study.ini --db study.db --set study.replicates=5",
        "glauca merge study.db five.db", "mv study.db in.db; glauca merge study.db in.db five.db"};
    copy_format("format-1");
    succeed("glauca run study.ini --db five.db --set study.replicates=5");
    for (size_t i = 0; i < COUNT_OF(commands); i++) {
        copy_format("format-1");
        edit_database(
            "study.db",
            "CREATE TABLE fit AS SELECT 7 AS x; CREATE VIEW mine AS SELECT x, n FROM fit, mare");
        succeed("%s", commands[i]);
        assert_true(format_of("study.db") == FORMAT_VERSION);
        assert_true(query(i < 2 ? "study.db" : "in.db", "SELECT sum(x) FROM mine").number > 0);
        const char *columns =
            "SELECT group_concat(c.name || c.type) FROM (SELECT name FROM sqlite_master WHERE name "
            "NOT IN ('fit', 'mine') ORDER BY 1) m, pragma_table_info(m.name) c";
        assert_string_equal(query("study.db", columns).text, query("five.db", columns).text);

        /* Only the last two replicates have steepness. */
        const char *where = "WHERE scenario = 1 AND model = 'AGE' AND quantity = 'h'";
        assert_true(
            query("study.db", format("SELECT n = 2 AND n_failed = 0 FROM mare %s", where)).number ==
            1);
        assert_near(
            query("study.db", format("SELECT mare_se FROM mare %s", where)).number,
            query("five.db",
                  format("SELECT (max(are) - min(are)) / 2 FROM estimates %s AND replicate > 3",
                         where))
                .number,
            1e-9);
        succeed("glauca report study.db --quantity h --tables .");
        assert_contains(read_file("study.html"),
                        "steepness is missing from 6 of the successful fits");
    }
}

TEST(a_migration_keeps_every_value_and_one_cut_short_changes_nothing)
{
    copy_format("format-1");
    Database database;
    assert_ok(database_open_to_write(&database, "study.db", &error) &&
              database_run(&database, &error, "BEGIN") && schema_migrate(&database, &error));
    assert_int_equal(sqlite3_db_cacheflush(database.handle), SQLITE_OK);
    succeed("cp study.db killed.db && cp study.db-journal killed.db-journal");
    assert_ok(database_run(&database, &error, "COMMIT"));
    database_close(&database);
    assert_true(format_of("study.db") == FORMAT_VERSION && format_of("killed.db") == 1);
    assert_keeps_format_1("study.db");
    succeed("cmp killed.db %s", project_path("tests/results/format-1/study.db"));
}

TEST(a_study_and_a_fit_are_told_apart)
{
    copy_format("format-1");
    edit_database("study.db", "CREATE TABLE fit (mine)");
    assert_exits("glauca report fit.db", 2, "not a study");
    assert_exits("glauca simulate study.ini >data.csv; glauca fit data.csv --engine state_space "
                 "--db study.db --overwrite",
                 2, "holds a study");
}

TEST(a_default_that_an_older_version_lacked_is_no_change)
{
    copy_format("format-1");
    edit_database("study.db", "DELETE FROM settings WHERE key = 'cpue_creep'");
    succeed("glauca run study.ini --db study.db");
    assert_exits("glauca run study.ini --db study.db --set observation.cpue_creep=0.01", 2,
                 "cpue_creep is new");
}

TEST(adding_to_fits_that_let_a_stock_collapse_warns_of_it)
{
    static const char *const warning = "let a collapsed stock go on yielding its catch";
    copy_format("format-1");
    assert_no_warning("glauca run study.ini --db study.db");
    assert_no_warning("glauca merge alone.db study.db");
    succeed("cp study.db old.db; glauca run study.ini --db later.db --set study.replicates=4");
    assert_exits("glauca merge both.db old.db later.db", 0, warning);
    assert_exits("glauca merge alone.db later.db", 0, warning);
    const Outcome extended = shell("glauca run study.ini --db study.db --set study.replicates=4");
    assert_int_equal(extended.status, 0);
    assert_contains(extended.err, warning);
    assert_contains(extended.err, "--overwrite");
    assert_only_first_has(extended.err,
                          succeed("glauca run study.ini --db study.db --overwrite 2>&1"), "0.1.0");
}

TEST(only_the_engines_whose_rule_changed_warn_of_a_collapse)
{
    static const struct {
        const char *engines;
        bool warns;
    } cases[] = {{"mcmc", true}, {"aspm_fast, ml", true}, {"state_space", false}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        copy_format("format-1");
        edit_database(
            "study.db",
            format(
                "INSERT INTO runs VALUES ('later', 0, 1, '0.2.0', 'avx2', 1); UPDATE settings SET "
                "value = '%s' WHERE section = 'model.LPM' AND key = 'engine'",
                cases[i].engines));
        const Outcome merged = shell("rm -f out.db; glauca merge out.db study.db");
        assert_contains(merged.err, "different versions");
        assert_true((strstr(merged.err, "collapsed") != NULL) == cases[i].warns);
    }
}

RUN_TESTS(T(format_2_is_not_changed_until_something_is_added),
          T(bounds_on_log_q_were_a_default_only_in_older_versions),
          T(adding_to_fits_that_let_a_stock_collapse_warns_of_it),
          T(only_the_engines_whose_rule_changed_warn_of_a_collapse), T(format_1_opens_whole),
          T(format_2_opens_whole_and_extends),
          T(format_1_extends_with_the_data_that_it_would_have_had),
          T(format_1_is_not_changed_until_something_is_added),
          T(a_run_or_a_merge_that_adds_to_format_1_migrates_it),
          T(a_migration_keeps_every_value_and_one_cut_short_changes_nothing),
          T(a_study_and_a_fit_are_told_apart),
          T(a_default_that_an_older_version_lacked_is_no_change))

/* Databases that released versions wrote. contents.csv has the count and sum of each column, with
 * text counted by its length. */
#include "tests/support/support.h"

static void copy_format(const char *folder)
{
    succeed("cp %s/* .", project_path(format("tests/results/%s", folder)));
}

TEST(format_1_opens_whole)
{
    copy_format("format-1");
    succeed("glauca report study.db && glauca query fit.db 'SELECT * FROM summary' && glauca merge "
            "merged.db study.db");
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

TEST(format_1_extends_with_the_data_that_it_would_have_had)
{
    copy_format("format-1");
    succeed("glauca run study.ini --db study.db --set study.replicates=4 && glauca run study.ini "
            "--db new.db --set study.replicates=4");
    const char *sql = "SELECT sum(estimate) FROM estimates WHERE quantity = 'depletion'";
    assert_near(query("study.db", sql).number, query("new.db", sql).number, 0.002);
    assert_near(query("study.db", "SELECT count(*) FROM fits").number, 16, 0);
}

TEST(a_default_that_an_older_version_lacked_is_no_change)
{
    copy_format("format-1");
    sqlite3 *handle = NULL;
    assert_int_equal(sqlite3_open("study.db", &handle), SQLITE_OK);
    assert_int_equal(
        sqlite3_exec(handle, "DELETE FROM settings WHERE key = 'cpue_creep'", NULL, NULL, NULL),
        SQLITE_OK);
    assert_int_equal(sqlite3_close(handle), SQLITE_OK);
    succeed("glauca run study.ini --db study.db");
    assert_exits("glauca run study.ini --db study.db --set observation.cpue_creep=0.01", 2,
                 "cpue_creep is new");
}

RUN_TESTS(T(format_1_opens_whole), T(format_1_extends_with_the_data_that_it_would_have_had),
          T(a_default_that_an_older_version_lacked_is_no_change))

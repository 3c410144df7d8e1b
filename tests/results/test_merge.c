/* Merging refuses what resuming refuses, and accepts what it accepts. Editing a database stands in
 * for another version of the program. */
#include "base/version.h"
#include "tests/support/support.h"

#define RUN "glauca run --set study.replicates=1 "

static void run_two_shards(void)
{
    succeed("rm -f *.db; cp %s/design-?.ini .; for i in 0 1; do " RUN
            "design-a.ini --shard $i/2 --db s$i.db || exit 1; done",
            project_path("tests/faults"));
}

/* Shard 0 of one design, against shard 1 of the other. */
static void assert_different(const char *first, const char *second, const char *difference)
{
    succeed(RUN "%s --shard 0/2 --db a.db --overwrite", first);
    succeed(RUN "%s --shard 1/2 --db b.db --overwrite", second);
    assert_exits(format(RUN "%s --shard 0/2 --db a.db", second), 2, difference);
    assert_exits("glauca merge new.db a.db b.db", 2, difference);
    assert_exits("glauca merge new.db b.db a.db", 2, "different study");
    assert_false(file_exists("new.db"));
    assert_exits("rm -f old.db; glauca merge old.db a.db", 1, "shard 1/2 is missing");
    const char *before = dump("old.db");
    assert_exits("glauca merge old.db b.db", 2, "name a new file for the output");
    assert_string_equal(dump("old.db"), before);
}

TEST(equal_settings_that_cross_differently_are_refused)
{
    run_two_shards();
    assert_different("design-a.ini", "design-b.ini", "x model_B_initial_depletion (2)");
    succeed(RUN "design-a.ini --shard 1/2 --db b.db --overwrite; glauca merge new.db a.db b.db");
    succeed(RUN "design-a.ini --db whole.db");
    assert_string_equal(dump("new.db"), dump("whole.db"));
    succeed("rm new.db");
    /* The number of scenarios is the same too. */
    assert_different("design-a.ini --set 'model.A.initial_depletion=0.5, 0.9'",
                     "design-a.ini --set 'model.B.initial_depletion=0.5, 0.9'", "the factors were");
}

TEST(reordered_renamed_and_added_parts_are_refused)
{
    static const char *const cases[][2] = {
        {"s/0.6, 0.8/0.8, 0.6/", "stock.steepness was"},
        {"s/0.6, 0.8/0.6, 0.8, 0.9/", "stock.steepness was"},
        {"s/^cv_catch = 0.2/&, 0.3/", "observation.cv_catch was"},
        {"s/model.B/model.C/", "model.C."},
        {"s/model.A/model.X/; s/model.B/model.A/; s/model.X/model.B/; "
         "s/^shape = 1/shape = 9/; s/^shape = 0/shape = 1/; s/^shape = 9/shape = 0/",
         "model.names was \"A, B\" and is now \"B, A\""},
        {"$a [prior.V]\\nr = uniform(0, 2)", "prior.names was"},
        {"s/one_way/rising/", "catch.names was"},
        {"/catch.one_way/{N;h;d}; /catch.rebuilding/{N;G}", "catch.names was"},
        {"/index.longline/{N;N;h;d}; /cpue_interval/G", "index.names was"},
    };
    run_two_shards();
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        succeed("sed '%s' design-a.ini >other.ini", cases[i][0]);
        assert_different("design-a.ini", "other.ini", cases[i][1]);
    }
}

TEST(a_default_that_another_version_lacked_is_no_change)
{
    run_two_shards();
    edit_database("s0.db",
                  "DELETE FROM settings WHERE key IN ('cpue_creep', 'tolerance', 'log_q')");
    succeed("glauca merge one.db s0.db s1.db && glauca merge two.db s1.db s0.db");
    succeed(RUN "design-a.ini --shard 1/2 --db crept.db --set observation.cpue_creep=0.01");
    edit_database("s0.db", "UPDATE runs SET version = '0.0.9'");
    assert_exits("glauca merge new.db s0.db crept.db", 2, "cpue_creep is new");
    assert_exits("glauca merge new.db crept.db s0.db", 2, "and is now 0.0.9");
    edit_database("s1.db", "INSERT INTO settings VALUES ('stock', 'of_a_later_version', '1')");
    assert_exits("glauca merge new.db s0.db s1.db", 2, "stock.of_a_later_version is new");
}

TEST(shards_of_different_versions_are_named)
{
    run_two_shards();
    edit_database("s0.db", "UPDATE runs SET cpu_path = 'avx2'");
    edit_database("s1.db", "UPDATE runs SET cpu_path = 'avx512'");
    assert_no_warning("glauca merge same.db s0.db s1.db");
    edit_database("s1.db", "UPDATE runs SET version = '0.0.9'");
    assert_exits("glauca merge both.db s0.db s1.db", 0,
                 "glauca 0.0.9 with CPU path avx512 ran shard 1/2\n  glauca " GLAUCA_VERSION
                 " with CPU path avx2 ran shard 0/2");
    assert_exits("glauca merge in_turn.db s1.db; glauca merge in_turn.db s0.db", 0,
                 "different versions");
    assert_exits(RUN "design-a.ini --shard 1/2 --db s1.db --set study.replicates=2", 0,
                 "another version");
    assert_exits("glauca merge part.db s1.db", 1, "different versions");
}

RUN_TESTS(T(equal_settings_that_cross_differently_are_refused),
          T(reordered_renamed_and_added_parts_are_refused),
          T(a_default_that_another_version_lacked_is_no_change),
          T(shards_of_different_versions_are_named))

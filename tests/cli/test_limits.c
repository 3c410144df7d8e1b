/* Input beyond each stated limit is refused at once, within little memory, and leaves nothing. */
#include "tests/support/support.h"

/* The address sanitizer reserves terabytes, so only its time can be capped. */
#if defined(__SANITIZE_ADDRESS__)
#define CAPPED "ulimit -t 20; "
#else
#define CAPPED "ulimit -t 5; ulimit -v 600000; "
#endif

static void assert_refusals(const char *const *commands_and_messages)
{
    for (const char *const *pair = commands_and_messages; *pair != NULL; pair += 2) {
        assert_exits(format(CAPPED "%s", pair[0]), 2, pair[1]);
    }
}

TEST(studies_beyond_a_limit)
{
    succeed("glauca copy marlin && cp marlin.ini many.ini && seq 25 | sed 's/.*/[model.M&]/' "
            ">>many.ini");
    succeed("{ cat marlin.ini; seq 6000 | sed 's/.*/[stock]/'; } >long.ini");
    assert_refusals(
        LIST("glauca run marlin --db x.db --set study.replicates=1000001", "replicates cannot be",
             "glauca run blue-shark --db x.db --set study.replicates=1000000",
             "the limit is 100,000,000",
             "glauca run marlin --set 'female.age_2=1 to 999' --set 'female.length_2=1 to 999'",
             "the limit is 1,000,000",
             "glauca run marlin --db x.db --set 'stock.log_r0=1 to 10 by 1e-9'", "10000",
             "glauca run marlin --db x.db --set stock.max_age=201", "max_age cannot be",
             "glauca run marlin --db x.db --set fishery.last_year=2970", "to 1000 years",
             "glauca run many.ini --db x.db", "limit of 24", "glauca run long.ini --db x.db",
             "5000", "glauca run /dev/zero --db x.db", "limit of 4 MB"));
    assert_false(file_exists("x.db"));
}

TEST(data_and_fits_beyond_a_limit)
{
    succeed("glauca simulate marlin >data.csv && awk 'BEGIN { print \"year,catch,index\"; for (y = "
            "1; y <= 1000; y++) print y \",1,\" 1 + y %% 3 }' >most.csv");
    succeed("{ cat most.csv; echo 1001,1,1; } >years.csv && { echo year,catch,index; yes 1,1,1 | "
            "head -n 100001; } >rows.csv");
    succeed("for n in 17 1001; do { printf year,catch; seq $n | sed 's/^/,index/' | tr -d '\\n'; "
            "for y in 1 2 3; do echo; printf $y,1; "
            "seq $n | sed 's/^/,/' | tr -d '\\n'; done; } >wide$n.csv; done");
    assert_refusals(
        LIST("glauca fit years.csv", "limit of 1000", "glauca fit rows.csv", "100000",
             "glauca fit wide17.csv", "limit of 16 indices", "glauca fit wide1001.csv", "1000",
             "glauca fit /dev/zero", "limit of 4 MB",
             "glauca fit data.csv --engine mcmc --set model.iterations=1e8 --set model.thin=1",
             "the limit over all", "glauca fit most.csv --config jabba --set model.draws=100000",
             "beyond the limit", "glauca fit data.csv --config jabba --forecast 101",
             "forecast_years cannot be",
             "glauca fit data.csv --config jabba --forecast 5 --forecast-catch $(seq -s, 25)",
             "limit of 24 forecasts",
             "glauca fit most.csv --config white-marlin-aspm --set model.recruitment_cv=1",
             "the limit for a mode is 1500",
             "glauca prior swordfish-steepness --set derivation.draws=2000001", "draws cannot be"));
}

TEST(a_damaged_or_newer_database_is_named_and_left_as_it_is)
{
    succeed("glauca run marlin --set study.replicates=2 --db whole.db && head -c $(($(wc -c "
            "<whole.db) / 2)) whole.db >cut.db");
    succeed("cp whole.db newer.db && printf '\\143' | dd of=newer.db bs=1 seek=63 conv=notrunc && "
            "cksum cut.db newer.db >before");
    for (const char *const *command =
             LIST("glauca report %s", "glauca query %s 'SELECT count(*) FROM estimates'",
                  "glauca run marlin --db %s", "glauca merge merged.db %s");
         *command != NULL; command++) {
        const int length = (int)(strstr(*command, "%s") - *command);
        assert_exits(format("%.*scut.db%s", length, *command, *command + length + 2), 2,
                     "damaged or cut short");
        assert_exits(format("%.*snewer.db%s", length, *command, *command + length + 2), 2,
                     "newer glauca");
    }
    succeed("cksum cut.db newer.db | cmp - before");
}

TEST(copy_brings_what_a_file_needs_and_overwrites_nothing)
{
    succeed("glauca copy blue-shark mine && glauca copy blue-shark.ini mine && glauca run "
            "mine/blue-shark.ini --dry-run");
    succeed("glauca copy marlin-equilibrium mine && glauca prior mine/marlin-equilibrium.ini --set "
            "derivation.draws=100");
    succeed("glauca copy slurm mine && test -x mine/submit.sh && echo '; mine' "
            ">>mine/blue-shark.ini && rm -r mine/published");
    assert_exits("glauca copy blue-shark mine", 2, "already there, and differs");
    assert_contains(read_file("mine/blue-shark.ini"), "; mine");
    assert_exits("glauca copy red-shark", 2, "nothing shipped is named");
    assert_contains(succeed("glauca copy"), "jabba, ");
}

RUN_TESTS(T(studies_beyond_a_limit), T(data_and_fits_beyond_a_limit),
          T(a_damaged_or_newer_database_is_named_and_left_as_it_is),
          T(copy_brings_what_a_file_needs_and_overwrites_nothing))

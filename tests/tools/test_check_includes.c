/* tools/check-includes, on mock trees. */
#include "tests/support/support.h"

/* Starts a tree that passes, and returns the command that checks it. */
static const char *mock_tree(void)
{
    succeed("rm -rf tree; mkdir tree; cd tree; mkdir -p base stock om em mp results analysis cli "
            "study/fit study/sweep study/runner em/inference em/posterior em/models stock/reader "
            "analysis/sweep analysis/advice base/os extra");
    (void)write_file("tree/base/a.h", "#include <gsl/gsl_rng.h>\n#include \"base/b.h\"\n");
    (void)write_file("tree/base/b.c", "#include \"base/b.h\"\n#include \"base/a.h\"\n");
    (void)write_file("tree/study/fit/a.c", "#include \"study/sweep/a.h\"\n");
    (void)write_file("tree/study/sweep/a.c", "#include \"study/shared.h\"\n");
    (void)write_file("tree/base/os/a.c", "#include <unistd.h>\n");
    (void)write_file("tree/em/models/a.c", "#include \"em/inference/a.h\"\n#include \"em/a.h\"\n");
    (void)write_file("tree/results/a.c", "#include \"results/b.h\"\n");
    (void)write_file("tree/stock/reader/a.c", "#include \"stock/reader/b.h\"\n");
    (void)write_file("tree/analysis/sweep/a.c", "#include \"analysis/advice/a.h\"\n");
    const char *check = format("cd tree && %s", project_path("tools/check-includes"));
    succeed("%s", check);
    return check;
}

TEST(each_folder_may_include_only_those_in_its_row)
{
    static const char *const rows[][2] = {
        {"base", ""},
        {"stock", "base"},
        {"om", "base stock"},
        {"em", "base stock"},
        {"mp", "base stock em"},
        {"results", "base stock"},
        {"study", "base stock om em mp results"},
        {"analysis", "base stock results"},
        {"cli", "base stock om em mp results study analysis"},
    };
    for (size_t from = 0; from < COUNT_OF(rows); from++) {
        const char *check = mock_tree();
        for (size_t to = 0; to < COUNT_OF(rows); to++) {
            (void)write_file(format("tree/%s/new.c", rows[from][0]),
                             format("#include \"%s/a.h\"\n", rows[to][0]));
            if (from == to ||
                strstr(format(" %s ", rows[from][1]), format(" %s ", rows[to][0])) != NULL) {
                succeed("%s", check);
            } else {
                assert_exits(
                    check, 1,
                    format("new.c:1: %s/ may not include %s/a.h", rows[from][0], rows[to][0]));
            }
        }
    }
}

TEST(each_other_fault_is_named)
{
    static const char *const cases[][3] = {
        {"extra/a.c", "", "extra is not a folder in the table"},
        {"cli/a.c", "#include \"extra/a.h\"\n", "cli/ may not include extra/a.h"},
        {"em/a.c", "\n#  include <om/a.h>\n", "em/a.c:2: em/ may not include om/a.h"},
        {"em/a.c", "#include \"em/../om/a.h\"\n", "from the root of the project"},
        {"em/a.c", "#include \"a.h\"\n", "from the root of the project"},
        {"base/b.h", "#include \"base/a.h\"\n", "among headers:\n    base/"},
        {"study/sweep/b.c", "#include \"study/fit/b.h\"\n", "among parts:\n    study/"},
        {"results/b.c", "#include \"results/a.h\"\n", "    results/b\n"},
        {"stock/reader/b.c", "#include \"stock/reader/a.h\"\n", "    stock/reader/b\n"},
        {"analysis/advice/b.c", "#include \"analysis/sweep/b.h\"\n", "    analysis/sweep\n"},
        {"em/inference/a.c", "#include \"stock/a.h\"\n", "em/inference/ may not include stock/a.h"},
        {"em/posterior/a.c", "#include \"em/a.h\"\n", "em/posterior/ may not include em/a.h"},
        {"em/models/a.c", "#include \"em/posterior/a.h\"\n", "em/models/ may not include"},
        {"study/runner/a.c", "#include \"study/sweep/a.h\"\n", "study/runner/ may not include"},
        {"cli/a.c", "#include <sys/stat.h>\n", "only base/os/ may include sys/stat.h"},
        {"study/shared.c", "#include \"study/fit/b.h\"\n", "    study/shared\n"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        const char *check = mock_tree();
        (void)write_file(format("tree/%s", cases[i][0]), cases[i][1]);
        assert_exits(check, 1, cases[i][2]);
    }
}

RUN_TESTS(T(each_folder_may_include_only_those_in_its_row), T(each_other_fault_is_named))

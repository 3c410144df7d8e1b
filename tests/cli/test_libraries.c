/* The least versions of the libraries, which docs/install.md states. */
#include "tests/support/support.h"

/* Those that GSL's NEWS lists for 2.6 and 2.7, by the start of their names. */
TEST(nothing_later_than_gsl_2_5_is_called)
{
    static const char later[] =
        "gsl_(matrix_(norm1|scale_rows|scale_columns|complex_conjtrans)|vector_(sum|axpby)|bst_|"
        "spmatrix_|linalg_(ldlt|cholesky_band|LU_band|QL_|QR_U|complex_QR|LQ_lssolve|tri_invert)|"
        "multifit_linear_lcurvature)";
    const Outcome found = shell("cd %s; grep -rnE --include='*.[ch]' --exclude-dir=build '%s' .",
                                project_path("."), later);
    assert_string_equal(found.out, "");
    assert_int_equal(found.status, 1);
}

TEST(a_library_that_is_too_old_is_named)
{
    static const char *const cases[][4] = {
        {"gsl/gsl_version.h", "#define GSL_MAJOR_VERSION 2\n#define GSL_MINOR_VERSION 4\n",
         "#define GSL_MAJOR_VERSION 2\n#define GSL_MINOR_VERSION 5\n", "GSL 2.5"},
        {"sqlite3.h", "#define SQLITE_VERSION_NUMBER 3025003\n",
         "#define SQLITE_VERSION_NUMBER 3026000\n", "SQLite 3.26"},
    };
    /* The mock apt-get sees to it that nothing is installed, whatever happens. */
    succeed("mkdir -p mock/gsl; ln -s /bin/false mock/apt-get; ln -s /bin/false mock/sudo");
    const char *need = format("PATH=$PWD/mock:$PATH CPPFLAGS=\"-Imock $CPPFLAGS\" %s build",
                              project_path("tools/need"));
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        (void)write_file(format("mock/%s", cases[i][0]), cases[i][1]);
        assert_exits(need, 1, format("finds older ones:\n    %s", cases[i][3]));
        (void)write_file(format("mock/%s", cases[i][0]), cases[i][2]);
    }
    succeed("%s", need);
}

RUN_TESTS(T(nothing_later_than_gsl_2_5_is_called), SLOW(a_library_that_is_too_old_is_named))

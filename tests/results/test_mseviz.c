/* The table that mseviz's kobeTS stacks. */
#include "tests/support/loops.h"

#define GREEN_IN_2025 "FROM mseviz_years WHERE statistic = 'green' AND year = 2025 AND mp = 'A'"

TEST(the_quadrants_of_a_procedure_and_year_are_shares_that_add_up_to_one)
{
    loop_succeeds("[management]\nyears = 10\n[procedure.A]\nrule = constant_catch\n"
                  "tonnes = 1000, 2000, 1e6\n[procedure.B]\nrule = true_fmsy\n",
                  "--set fishery.catch_scale=0.1 --set study.replicates=3");
    assert_near(loop_number("SELECT count(*) FROM mseviz_years"), 2 * 10 * 4, 0);
    assert_near(loop_number("SELECT count(*) FROM (SELECT sum(data) AS height FROM mseviz_years "
                            "GROUP BY mp, year) WHERE abs(height - 1) < 1e-12"),
                2 * 10, 0);
    assert_near(loop_number("SELECT data " GREEN_IN_2025), 2.0 / 3, 1e-12);
}

RUN_TESTS(T(the_quadrants_of_a_procedure_and_year_are_shares_that_add_up_to_one))
